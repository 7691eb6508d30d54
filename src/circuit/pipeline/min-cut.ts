import { at } from "../../model/support/collections.js";
import type { Meter } from "../../model/support/meter.js";
import { zeros } from "../../model/support/slabs.js";

export const [SOURCE, SINK] = [0, 1];

/** A flow network whose smallest cut is found by Dinic's algorithm. */
export class Network {
  private readonly outgoing: number[][] = [[], []];
  /** Edge 2n is one that was added, and 2n + 1 its reverse. */
  private readonly targets: number[] = [];
  private readonly capacities: number[] = [];

  constructor(private readonly meter: Meter) {}

  addVertex(): number {
    return this.outgoing.push([]) - 1;
  }

  addEdge(from: number, to: number, capacity: number): void {
    at(this.outgoing, from).push(this.targets.length);
    at(this.outgoing, to).push(this.targets.length + 1);
    this.targets.push(to, from);
    this.capacities.push(capacity, 0);
  }

  /** Each vertex's distance from the source along edges with room, or -1. */
  private distances(): Int32Array {
    this.meter.spend("timedArc", this.targets.length / 2);
    const distances = zeros(Int32Array, this.outgoing.length).fill(-1);
    distances[SOURCE] = 0;
    const queue = [SOURCE];
    for (const vertex of queue) {
      for (const edge of at(this.outgoing, vertex)) {
        const target = at(this.targets, edge);
        if (at(this.capacities, edge) <= 0 || at(distances, target) >= 0) continue;
        distances[target] = at(distances, vertex) + 1;
        queue.push(target);
      }
    }
    return distances;
  }

  private saturate(distances: Int32Array): void {
    const { targets, capacities } = this;
    const tried = zeros(Int32Array, this.outgoing.length);
    const path: number[] = [];
    for (let vertex = SOURCE; ; vertex = path.length > 0 ? at(targets, at(path, path.length - 1)) : SOURCE) {
      if (vertex === SINK) {
        this.meter.spend("timedArc", path.length);
        const flow = path.reduce((least, edge) => Math.min(least, at(capacities, edge)), Infinity);
        for (const edge of path.splice(0)) {
          capacities[edge] = at(capacities, edge) - flow;
          capacities[edge ^ 1] = at(capacities, edge ^ 1) + flow;
        }
        continue;
      }
      const edge = at(this.outgoing, vertex)[at(tried, vertex)];
      if (edge === undefined) {
        if (path.pop() === undefined) return;
        distances[vertex] = -1;
      } else if (at(capacities, edge) > 0 && distances[at(targets, edge)] === at(distances, vertex) + 1)
        path.push(edge);
      else tried[vertex] = at(tried, vertex) + 1;
    }
  }

  /** Tells which vertices lie on the sink's side of a smallest cut. */
  cut(): (vertex: number) => boolean {
    let distances = this.distances();
    for (; at(distances, SINK) >= 0; distances = this.distances()) this.saturate(distances);
    return (vertex) => at(distances, vertex) < 0;
  }
}
