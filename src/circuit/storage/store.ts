import type { Unit } from "../../model/analysis/schedule.js";
import type { GraphNode } from "../../model/graph/graph.js";
import type { Keeping } from "../../model/storage/plan.js";
import type { Range } from "../../model/values/numbers.js";
import type { ExternalArray, Memory, Net, Scope, Tag } from "../netlist.js";
import type { Index } from "./indices.js";

// What the data path asks of a memory. `memories.ts` finds the banks and the ports that serve it.

export interface Read {
  readonly index: Index;
  /** It is needed while this unit works. */
  readonly unit: Unit;
  /** A wire for the element. */
  readonly result: Net;
}

export interface Write {
  readonly index: Index;
  readonly value: Net;
  /** It happens when both are high. */
  readonly strobe: Net;
  readonly guard: Net;
  /** Undefined while memories are cleared. */
  readonly unit: Unit | undefined;
  /** 0 as its unit moves on, and else the cycle of the pause after that. */
  readonly slot: number;
}

/** How an array lies in the external memory, where data decides which of its rows is read. */
export interface Grid {
  /** The words from one row to the next, or from one row of tiles. */
  readonly pitch: number;
  /** If it lies tile by tile, their side. */
  readonly side?: number;
}

export interface Store {
  readonly kind: Memory["kind"];
  /** The user's nodes that it is kept for. */
  readonly holders: readonly GraphNode[];
  /** The other nodes of the user's whose arrays lie in it: what is placed there, and outputs that drain it. */
  readonly guests: Set<GraphNode>;
  readonly size: number;
  /** Of what it holds: the numbers without their lowest `dropped` bits. */
  readonly range: Range;
  readonly dropped: number;
  readonly tag: Tag;
  /** A table's numbers. */
  readonly contents: readonly bigint[] | undefined;
  /** The unit within one of whose repetitions it is filled and used up. Undefined if it lasts from step to step. */
  readonly lifetime: Unit | undefined;
  /** Whether an element may be read in the cycle after it is written. */
  isUrgent: boolean;
  /** For a join whose readers wait for it: the unit that makes a row of it in each repetition. */
  filler?: Unit | undefined;
  /** Whether a word is written again in the very cycle in which it is read. */
  isStack?: boolean;
  readonly isExternal?: boolean;
  /** The units within one of whose repetitions no element is read before it is written, or written twice. */
  epochs?: readonly Unit[] | undefined;
  /** For a buffer of an external array: the mover that has one of its ports, and the enable of that port. */
  readonly mover?: { readonly scope: Scope; readonly isWrite: boolean; readonly enable: Net };
  /** For the accesses of an external array that need a cache. It has a place already if movers write it. */
  readonly cache?: { readonly capacity: number; readonly grid: Grid | undefined; readonly array?: ExternalArray };
  /** How its holder keeps it. */
  readonly form: Keeping["form"];
  readonly reads: Map<string, Read>;
  readonly writes: Write[];
}
