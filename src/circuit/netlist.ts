import type { Design } from "../model/analysis/design.js";
import type { Unit } from "../model/analysis/schedule.js";
import type { Frontier, GraphNode } from "../model/graph/graph.js";
import { sumOf } from "../model/support/collections.js";
import type { Format, Range } from "../model/values/numbers.js";
import { CELLS, type Cell, type RegisterUse } from "./cells.js";
import type { BusOutput, BusShape } from "./external/bus.js";
import type { Fabric } from "./fabric.js";

// A circuit is plain data: the estimator prices it and the printer prints it.

/** A place in the hierarchy: the top, a frontier's body, `count` identical lanes described once, or a control unit. */
export interface Scope {
  readonly kind: "top" | "body" | "lanes" | "control";
  readonly name: string;
  readonly parent: Scope | null;
  /** The innermost lanes around it, itself included, or else the top. */
  lanes: Scope;
  readonly count: number;
  /** How many times the hardware holds what is described here. */
  readonly copies: number;
  readonly depth: number;
  /** For a control unit, the user's frontier that it is booked to. */
  readonly frontier: Frontier | undefined;
  /** What a control unit does, for the reader of the HDL. */
  readonly purpose?: string;
  /** Whether a control unit serves the external memory, and so goes on while the data path stands still. */
  readonly isEngine?: boolean;
}

/** Whom a net serves. */
export interface Tag {
  /** The user's node, or undefined for control and inside a macro. */
  readonly node: GraphNode | undefined;
  /** What to call it, before names are made legal. */
  readonly label: string;
  readonly zone: number;
}

/** `count` bits of an operand from bit `from` up, or bit `from` that many times. */
export interface Piece {
  readonly from: number;
  readonly count: number;
  readonly repeats: boolean;
}

/** `count` places, each `stride` after the one before. */
export interface Axis {
  readonly count: number;
  readonly stride: number;
}

/** A combinational circuit of its own, described once for all its uses: a multiplier or a divider. */
export interface Macro {
  readonly kind: "multiplier" | "divider";
  readonly name: string;
  readonly inputs: readonly Net[];
  readonly output: Net;
  readonly nets: readonly Net[];
}

/** `count` numbers of one format, and the cell that drives them. Shapes are gone: arrays are flat, row-major. */
export interface Net extends Format {
  id: number;
  cell: Cell;
  /** All the operands of its cell, for walks that do not care which is which. */
  operands: readonly Net[];
  readonly count: number;
  readonly range: Range;
  readonly scope: Scope;
  tag: Tag;
  /** Roughly how many adders lie before it, which guides the shape of trees. */
  readonly depth: number;
  /** Whether it is what its tag's label names, and not only a step towards it. */
  isResult: boolean;
}

export interface InputPort {
  /** The user's node. */
  readonly node: GraphNode;
  readonly ready: Net;
}

export interface OutputPort {
  /** The user's node. */
  readonly node: GraphNode;
  readonly data: Net;
  readonly valid: Net;
  readonly last: Net | undefined;
}

/** Some arrays of the user's, and the RAMs or tables that hold them. */
export interface Memory {
  readonly kind: "ram" | "ring" | "rom" | "buffer" | "cache";
  readonly nodes: readonly GraphNode[];
  /** The reads or fetches, each of which is a RAM of its own. */
  readonly banks: readonly Net[];
}

/** An iterate or a delay of the user's whose loop takes more than a cycle, and the cycles that each run rests for it. */
export interface SlowLoop {
  readonly node: GraphNode;
  readonly cycles: number;
}

/** A part of the external memory. Addresses count words. */
export interface ExternalArray {
  readonly nodes: readonly GraphNode[];
  /** The address of element 0. */
  readonly start: number;
  readonly words: number;
  readonly width: number;
}

/** The AXI4 master. */
export interface Bus {
  readonly shape: BusShape;
  readonly outputs: Readonly<Record<BusOutput, Net>>;
}

export interface External extends Bus {
  readonly arrays: readonly ExternalArray[];
  /** With what lies between the arrays. */
  readonly words: number;
  readonly wordsPerStep: number;
  /** The most cycles for which caches hold up a step, and the clearing. The circuit's counts include the first. */
  readonly stalls: number;
  readonly clearingStalls: number;
}

export interface Circuit {
  readonly design: Design;
  readonly fabric: Fabric;
  readonly top: Scope;
  /** Operands come first, except where state or a feedback closes a loop. */
  readonly nets: readonly Net[];
  readonly units: readonly Unit[];
  readonly inputs: readonly InputPort[];
  readonly outputs: readonly OutputPort[];
  readonly memories: readonly Memory[];
  readonly external: External | undefined;
  readonly slowLoops: readonly SlowLoop[];
  /** The cycles after a reset in which memories are cleared. No input is ready, and `cycles` does not count them. */
  readonly clearing: number;
  readonly cycles: number;
  readonly interval: number;
}

export const isState = ({ cell }: Net): boolean => CELLS[cell.kind].role === "state";
export const isConstant = ({ cell }: Net): boolean => cell.kind === "const";
export const isRegister = ({ cell }: Net, use: RegisterUse): boolean => cell.kind === "register" && cell.use === use;
export const isControl = ({ scope }: Net): boolean => scope.kind === "control";

/** The one number that a net always holds, if there is one. */
export const fixedValue = ({ range }: Net): bigint | undefined => (range.lo === range.hi ? range.lo : undefined);

/** The words of the memory or the constant that a read or a fetch looks into. */
export function wordsOf({ cell, count }: Net): number {
  if (cell.kind !== "read" && cell.kind !== "fetch") throw new Error(`A ${cell.kind} cell has no words`);
  return cell.memory.cell.kind === "memory" ? cell.memory.cell.words : cell.memory.count / count;
}

/** A memory counts once, however many copies of it serve its reads. Constants do not count. */
export function bitsStoredIn({ nets }: Circuit): number {
  return sumOf(nets, ({ cell, count, width, scope }) =>
    cell.kind === "memory" ? cell.words * count * width * scope.copies : 0,
  );
}

/** Whether a net is a fetch from a memory that has a single port. */
export const hasSinglePort = ({ cell }: Net): boolean =>
  cell.kind === "fetch" && cell.memory.cell.kind === "memory" && cell.memory.cell.isSinglePort === true;

/** Whether a net reads a memory that stands for a cache. */
export const isExternal = ({ cell }: Net): boolean =>
  (cell.kind === "read" || cell.kind === "fetch") &&
  cell.memory.cell.kind === "memory" &&
  cell.memory.cell.isExternal === true;
