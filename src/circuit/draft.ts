import type { Design } from "../model/analysis/design.js";
import type { Schedule, Unit } from "../model/analysis/schedule.js";
import type { GraphNode } from "../model/graph/graph.js";
import type { Builder } from "./builder.js";
import type { Finish } from "./control/units.js";
import type { InputPort, Memory, Net, OutputPort } from "./netlist.js";

/** The beats of an output, before they have a handshake. */
export interface Offer {
  /** The user's node. */
  readonly node: GraphNode;
  readonly unit: Unit;
  /** In a pipeline, the beat as it is computed. Otherwise the registers that hold it. */
  readonly value: Net;
  /** Whether it is a value's last beat, if a value has several. */
  readonly last: Net | undefined;
  /** High when a beat is started, and when it has come through any pipeline. */
  readonly start: Net;
  readonly load: Net;
  /** How many repetitions come after the last with a beat, for its unit and then for each around it. */
  readonly idle: readonly number[];
  /** The units that wait until the port has space. */
  readonly waiting: readonly Unit[];
}

/** The wires of a control unit that later passes connect. */
export interface OpenWires {
  readonly space: Net;
  readonly finish: Finish | undefined;
}

/** A memory whose readers wait for its writers to finish, so that the two may lie in different stages. */
export interface Handover {
  readonly memory: Net;
  readonly writers: readonly Unit[];
  /** By how many stages its writes come after its earliest read. */
  readonly lag: number;
}

/** A circuit on its way through the passes. */
export interface Draft {
  readonly design: Design;
  readonly builder: Builder;
  readonly schedule: Schedule;
  readonly inputs: readonly InputPort[];
  readonly offers: readonly Offer[];
  readonly outputs: readonly OutputPort[];
  readonly wires: ReadonlyMap<Unit, OpenWires>;
  /** A wire in a pipeline: 0 while a stalled output freezes it. */
  readonly run: Net | undefined;
  readonly memories: readonly Memory[];
  readonly handovers: readonly Handover[];
  /** Nets that stay although nothing reads them. */
  readonly kept: readonly Net[];
  readonly clearing: number;
  /** The cycles that each unit waits for its writes, after it has finished. */
  readonly settling: ReadonlyMap<Unit, number>;
  readonly stages: Stages | undefined;
}

export interface Stages {
  readonly last: number;
  /** How the pipeline meets a stalled output: it freezes, or it starts no more than the queue can take. */
  readonly backPressure: "freeze" | "credits";
}

/** All that the outside or a later pass needs. */
export function rootsOf({ inputs, offers, outputs, wires, run, kept }: Draft): Net[] {
  const roots: (Net | undefined)[] = [...inputs.map(({ ready }) => ready), ...kept];
  for (const { data, valid, last } of outputs) roots.push(data, valid, last);
  if (outputs.length === 0) {
    for (const { value, last, start, load } of offers) roots.push(value, last, start, load);
    for (const { space, finish } of wires.values())
      roots.push(space, finish?.finished, finish?.settled, finish?.release);
    roots.push(run);
  }
  return roots.filter((net) => net !== undefined);
}
