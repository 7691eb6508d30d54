import { deepStrictEqual, ok } from "node:assert";
import type { Circuit, Net } from "../../src/circuit/netlist.js";
import { elementsPerBeat } from "../../src/model/analysis/layout.js";
import type { GraphNode } from "../../src/model/graph/graph.js";
import { at, sure, times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";
import { wrap } from "../../src/model/values/numbers.js";
import { NetSimulator } from "./net-simulator.js";
import { Slave } from "./slave.js";

interface Beat {
  readonly numbers: readonly bigint[];
  readonly isLast: boolean;
}

/** The source or the sink on a port. */
interface Channel {
  /** All that it should send or get. */
  readonly beats: readonly Beat[];
  moved: number;
  /** A source's tvalid, or a sink's tready. */
  isWilling: boolean;
  /** Whether a sink was offered a beat that it did not take. */
  isOwed: boolean;
  /** The edge at which each beat moved. */
  edges: number[];
}

/** A circuit between sources and sinks. It knows the protocol of the ports, and nothing of the control. */
export class Machine {
  private readonly nets: NetSimulator;
  private readonly channels = new Map<GraphNode, Channel>();
  /** The external memory, if there is one. */
  readonly slave: Slave | undefined;
  private isReset = false;
  private edges = 0;
  /** The edge after a reset at which the first beat was taken. */
  firstTaken: number | undefined;

  constructor(
    private readonly circuit: Circuit,
    valuesOf: (port: GraphNode) => bigint[][],
    private readonly random: Random,
  ) {
    this.nets = new NetSimulator(circuit.nets, random);
    const { external, design } = circuit;
    const { dataWidth = 0 } = external?.shape ?? {};
    // The cycles must be the same for a memory that is early, and for one that uses the two to spare.
    const latency = (): number => random.pick([1, design.layout.memoryLatency, design.layout.memoryLatency + 2]);
    this.slave = external && new Slave(dataWidth, (external.words * dataWidth) / 8, latency(), random);
    for (const { node } of [...circuit.inputs, ...circuit.outputs]) {
      const size = elementsPerBeat(circuit.design.layout, node);
      const padding = (): bigint => (node.kind === "input" ? random.bits(sure(node.type).width) : 0n);
      const beats = valuesOf(node).flatMap((value) =>
        times(Math.ceil(value.length / size), (beat) => ({
          numbers: times(size, (place) => value[beat * size + place] ?? padding()),
          isLast: (beat + 1) * size >= value.length,
        })),
      );
      this.channels.set(node, { beats, moved: 0, isWilling: false, isOwed: false, edges: [] });
    }
  }

  private channel(port: GraphNode): Channel {
    return sure(this.channels.get(port));
  }

  /** The part of its beats that the output furthest behind has given. */
  get progress(): number {
    return Math.min(
      ...this.circuit.outputs.map(({ node }) => (this.channel(node).moved + 1) / (this.channel(node).beats.length + 1)),
    );
  }

  /** The edge at which the last beat of one of `steps` steps was taken. */
  endOf(step: number, steps: number): number {
    return Math.max(
      ...this.circuit.outputs.map(({ node }) => {
        const { beats, edges } = this.channel(node);
        return at(edges, ((step + 1) * beats.length) / steps - 1);
      }),
    );
  }

  private readonly drive = ({ cell, count, width }: Net): readonly bigint[] => {
    if (cell.kind === "bus") return [sure(this.slave).valueOf(cell.signal)];
    if (cell.kind !== "pin") return [BigInt(this.isReset)];
    const { isWilling, beats, moved } = this.channel(cell.port);
    if (cell.signal !== "data") return [BigInt(isWilling)];
    return isWilling ? at(beats, moved).numbers : times(count, () => this.random.bits(width));
  };

  private isHigh(flag: Net): boolean {
    return this.nets.read(flag)[0] === 1n;
  }

  /** One cycle of reset, after which every port starts its values again. */
  reset(): void {
    for (const channel of this.channels.values())
      Object.assign(channel, { moved: 0, isWilling: false, isOwed: false, edges: [] });
    [this.edges, this.firstTaken] = [0, undefined];
    this.slave?.reset();
    this.isReset = true;
    this.nets.settle(this.drive);
    this.nets.clock(true);
    this.isReset = false;
  }

  /** One cycle, in which each port stalls with the chance given for it. Throws at a wrong beat. */
  cycle(stalling: (port: GraphNode) => number): void {
    for (const [port, channel] of this.channels) {
      const isWaiting = port.kind === "input" && channel.isWilling;
      const hasMore = port.kind === "output" || channel.moved < channel.beats.length;
      channel.isWilling = hasMore && (isWaiting || !this.random.chance(stalling(port)));
    }
    this.slave?.begin();
    this.nets.settle(this.drive);
    const offers = Object.entries(this.circuit.external?.outputs ?? {}).map(([name, net]) => [
      name,
      this.nets.read(net)[0],
    ]);
    this.slave?.clock(Object.fromEntries(offers));
    this.edges++;
    for (const { node, ready } of this.circuit.inputs) {
      const channel = this.channel(node);
      ok(this.edges > this.circuit.clearing || !this.isHigh(ready), `${node.id} is ready while memories are cleared`);
      if (channel.isWilling && this.isHigh(ready)) this.firstTaken ??= this.edges;
      if (channel.isWilling && this.isHigh(ready))
        Object.assign(channel, { moved: channel.moved + 1, isWilling: false });
    }
    for (const { node, data, valid, last } of this.circuit.outputs) {
      const channel = this.channel(node);
      const [isOffered, expected] = [this.isHigh(valid), channel.beats[channel.moved]];
      ok(isOffered || !channel.isOwed, `Beat ${channel.moved} of ${node.id} went away`);
      if (isOffered && expected) {
        const numbers = this.nets.read(data).map((one) => wrap(one, sure(node.type)));
        const beat = { numbers, isLast: !last || this.isHigh(last) };
        deepStrictEqual(beat, expected, `Beat ${channel.moved} of ${node.id} is wrong`);
      }
      channel.isOwed = isOffered && !channel.isWilling;
      if (isOffered && channel.isWilling) channel.moved = channel.edges.push(this.edges);
    }
    this.nets.clock(false);
  }
}
