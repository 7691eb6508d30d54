import { at } from "../../../model/support/collections.js";
import type { Format, Range } from "../../../model/values/numbers.js";
import type { Shape } from "../../../model/values/value-type.js";
import type { Place } from "../../report.js";

// What a C function computes, as values that never change. Arithmetic is exact, as in a graph, and arrays are flat.

/** A variable, as far as a port, a delay or an iterate needs it. */
export interface Holder {
  readonly name: string;
  readonly place: Place;
  readonly format: Format;
  /** Whether it is the flag that is 1 until its loop has ended. */
  readonly isRunning?: boolean | undefined;
}

export interface Port extends Holder {
  /** As declared. A first length of Infinity is left to the accesses. */
  readonly shape: Shape;
  readonly fraction: number | undefined;
  /** Whether it was declared as a pointer, and so may be one value. */
  readonly mayBeSingle: boolean;
}

/** A subscript, and the length that it must stay below if C is to define the result. */
export interface Subscript {
  readonly index: Term;
  readonly length: number;
  /** Whether each repetition makes it, and not only an inner loop that may have none. */
  readonly isSure: boolean;
}

/** When a loop stops, for as long as that has not been turned into a count and a flag. */
export interface Ending {
  readonly entered: Term;
  /** Whether another repetition follows this one. */
  readonly again: Term;
  readonly subscripts: readonly Subscript[];
}

export interface Loop {
  /** In the order in which the loops begin. */
  readonly number: number;
  readonly name: string;
  readonly place: Place;
  readonly parent: Loop | undefined;
  readonly depth: number;
  /** It repeats no more often than this. */
  readonly count: number | undefined;
  ending: Ending | undefined;
}

/** A value that a loop hands from one repetition to the next. */
export interface Carry extends Holder {
  readonly loop: Loop;
  /** All that it can be while the loop runs. */
  readonly reach: Range;
  /** Its value as a repetition starts. The first is that term's operand. */
  self: Term;
  next: Term;
  /** Its value if the loop is left in this repetition. Without an ending, this is `next`. */
  left: Term;
}

export interface Axis {
  readonly stride: number;
  readonly count: number;
}

// biome-ignore format: a table reads better than a column
export type Arithmetic =
  | "add" | "sub" | "mul" | "div" | "rem" | "and" | "or" | "xor" | "min" | "max" | "abs" | "shl" | "shr" | "lt" | "eq" | "select";

export type Operation =
  | { readonly kind: Arithmetic }
  | { readonly kind: "const"; readonly value: bigint }
  /** Of a flag. */
  | { readonly kind: "not" }
  /** Its operand, which is in this range for as long as its loop runs. */
  | { readonly kind: "known"; readonly range: Range }
  | { readonly kind: "wrap"; readonly format: Format }
  | { readonly kind: "input"; readonly port: Port }
  /** What the call before has left in a static variable. */
  | { readonly kind: "past"; readonly holder: Holder; readonly initial: readonly bigint[] }
  /** `active` is 1 until the loop has ended. `join` is the array of its operand in every repetition. */
  | { readonly kind: "index" | "active" | "join"; readonly loop: Loop }
  | { readonly kind: "carried" | "final"; readonly carry: Carry }
  /** A blank array has not been written. */
  | { readonly kind: "blank" }
  | { readonly kind: "table"; readonly values: readonly bigint[] }
  /** Of [array, index], of [array, index, value, guard], and of numbers and arrays. */
  | { readonly kind: "load" | "store" | "concat" }
  /** Of [array, offset]: its elements along some axes. Of [array, offset, values]: it with those replaced. */
  | { readonly kind: "view" | "paste"; readonly axes: readonly Axis[] };

/** A number as a constant plus multiples of other terms. */
export interface Affine {
  readonly constant: bigint;
  readonly multiples: ReadonlyMap<Term, bigint>;
}

export interface Term {
  /** Operands have lower ones. */
  readonly id: number;
  readonly operation: Operation;
  readonly operands: readonly Term[];
  /** In a loop that has ended it may be anything, since nothing that it computes then counts. */
  readonly range: Range;
  /** 0 for a number. */
  readonly length: number;
  /** The innermost loop in which it changes. */
  readonly region: Loop | undefined;
  readonly place: Place;
  /** That of the first variable to take it. */
  name: string | undefined;
  affine: Affine | undefined;
  /** Whether some load reads this very version of an array. */
  isRead: boolean;
}

export interface Program {
  readonly inputs: readonly Term[];
  readonly outputs: ReadonlyMap<Port, Term>;
  /** What a call leaves in each static variable. */
  readonly kept: ReadonlyMap<Holder, Term>;
}

export const firstOf = ({ self }: Carry): Term => at(self.operands, 0);

export const kindOf = ({ operation }: Term): Operation["kind"] => operation.kind;

export const constantIn = ({ operation }: Term): bigint | undefined =>
  operation.kind === "const" ? operation.value : undefined;

/** The loop that a term stands for some part of. */
export function loopOf({ operation }: Term): Loop | undefined {
  if ("carry" in operation) return operation.carry.loop;
  return "loop" in operation ? operation.loop : undefined;
}

const OPAQUE = new Set(["load", "final", "active", "carried", "index"]);

/** Whether a number in a loop is no function of other numbers. */
export const isOpaque = (term: Term): boolean => OPAQUE.has(kindOf(term));

export const isIndexOf = (loop: Loop, term: Term): boolean => kindOf(term) === "index" && loopOf(term) === loop;

/** Whether a term changes in a loop, or in one inside it. */
export function isInside({ region }: Term, loop: Loop): boolean {
  let around = region;
  while (around && around.depth > loop.depth) around = around.parent;
  return around === loop;
}

export const termsOf = ({ entered, again, subscripts }: Ending): Term[] => [
  entered,
  again,
  ...subscripts.map(({ index }) => index),
];

function neededBy(term: Term, { kept }: Program): readonly (Term | undefined)[] {
  const { operation } = term;
  const { ending } = loopOf(term) ?? {};
  const ends = ending ? termsOf(ending) : [];
  if (operation.kind === "past") return [kept.get(operation.holder)];
  if (!("carry" in operation)) return ends;
  const { self, next, left } = operation.carry;
  return [next, left, ending && self, ...ends];
}

/** All that the outputs depend on, each after its operands. */
export function liveTerms(program: Program): Term[] {
  const live = new Set(program.outputs.values());
  for (const term of live) {
    for (const operand of term.operands) live.add(operand);
    for (const other of neededBy(term, program)) if (other) live.add(other);
  }
  return [...live].sort((a, b) => a.id - b.id);
}

/** For each term, those that have it as an operand. */
export function readersAmong(terms: readonly Term[]): (term: Term) => readonly Term[] {
  const readers = new Map<Term, Term[]>(terms.map((term) => [term, []]));
  for (const term of terms) for (const operand of term.operands) readers.get(operand)?.push(term);
  return (term) => readers.get(term) ?? [];
}
