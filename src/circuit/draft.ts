import type { Design } from "../model/analysis/design.js";
import type { Schedule, Unit } from "../model/analysis/schedule.js";
import type { AddedCycles } from "../model/analysis/timing.js";
import type { GraphNode } from "../model/graph/graph.js";
import type { Builder } from "./builder.js";
import type { Finish, Resting } from "./control/units.js";
import { netsKeptFor, type OffChip } from "./external/offchip.js";
import type { Bus, InputPort, Memory, Net, OutputPort } from "./netlist.js";

/** The beats of an output, before they have a handshake. */
export interface Offer {
  /** The user's node. */
  readonly node: GraphNode;
  readonly unit: Unit;
  /** In a pipeline, the beat as it is computed. Otherwise the registers that hold it. */
  readonly value: Net;
  /** Whether it is a value's last beat, if a value has several. */
  readonly last: Net | undefined;
  /** Whether the beat is given, if the output has a condition. It comes at the same time as `value`. */
  readonly condition: Net | undefined;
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
  readonly resting: Resting | undefined;
}

/** A memory whose readers wait for its writers to finish, so that the two may lie in different stages. */
export interface Handover {
  readonly memory: Net;
  readonly writers: readonly Unit[];
  /** By how many stages its writes come after its earliest read. */
  readonly lag: number;
}

/** State at which a pipeline may open a loop, by reading it in an earlier stage than it is written. */
export interface Opening {
  /** They then rest in each repetition, until their last write has come round. */
  readonly writers: readonly Unit[];
  /** Whether it is read only once they have finished, so that they need no rests. */
  readonly isResult?: boolean;
  /** The cycles that pass in any case between a write and its first reading. */
  readonly spareCycles?: number;
}

/** An opening that a pipeline has used. */
export interface Lag extends Opening {
  readonly node: GraphNode | undefined;
  readonly cycles: number;
}

/** A circuit on its way through the passes. */
export interface Draft extends AddedCycles {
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
  readonly openings: ReadonlyMap<Net, Opening>;
  readonly lags: readonly Lag[];
  /** The memories of links. No word is read until the cycle after its repetition has ended. */
  readonly linked: ReadonlySet<Net>;
  readonly hasStacks: boolean;
  readonly offChip: OffChip | undefined;
  readonly bus: Bus | undefined;
  readonly stages: Stages | undefined;
}

/** The nets of a draft that had no stages yet, in the one that has. */
export interface Staged {
  has(net: Net): boolean;
  copyOf(net: Net): Net;
  /** As the last stage sees them. */
  valueAtEnd(net: Net): Net;
  strobeAtEnd(net: Net): Net;
}

export interface Stages {
  readonly staged: Staged;
  readonly last: number;
  /** How the pipeline meets a stalled output: it freezes, or it starts no more than the queue can take. */
  readonly backPressure: "freeze" | "credits";
}

/** All that the outside or a later pass needs. */
export function rootsOf({ inputs, offers, outputs, wires, run, kept, offChip, bus, stages }: Draft): Net[] {
  const roots: (Net | undefined)[] = [...inputs.map(({ ready }) => ready), ...kept];
  for (const { data, valid, last } of outputs) roots.push(data, valid, last);
  roots.push(
    ...(bus ? Object.values(bus.outputs) : netsKeptFor(offChip).map((net) => stages?.staged.copyOf(net) ?? net)),
  );
  if (outputs.length === 0) {
    for (const { value, last, condition, start, load } of offers) roots.push(value, last, condition, start, load);
    for (const { space, finish, resting } of wires.values())
      roots.push(
        space,
        finish?.finished,
        finish?.settled,
        finish?.release,
        resting?.isDue,
        resting?.rested,
        resting?.moves,
      );
    roots.push(run);
  }
  return roots.filter((net) => net !== undefined);
}
