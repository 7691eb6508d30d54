import type { OperatorDocument } from "../../model/graph/document.js";

// Everything that a user of the builder sees. It is a public contract: add to it, and change nothing.

/** A signal, a number, or an array of operands of one shape. A number with a fraction needs a signal with one beside it. */
export type Operand = Signal | number | bigint | readonly Operand[];

/**
 * A value of the graph. Arithmetic takes scalars and is exact, so nothing overflows until `cast` or a declared type
 * wraps it. Wherever a type is given, one without dimensions applies to each element of an array.
 * A type such as `s16.8` or `s16.8[4] floor saturate` has a binary point, and a value is rounded into it.
 * Iterating over an array gives its elements: `const [red, green, blue] = pixel`.
 */
export interface Signal extends Iterable<Signal> {
  /** The declared type, or else the narrowest that holds every value that can occur, as in `u6[4]`. */
  readonly type: string;
  /** The length of each dimension, outermost first. A scalar has none. */
  readonly shape: readonly number[];
  /** The length of an array's first dimension. */
  readonly length: number;

  add(other: Operand, ...more: Operand[]): Signal;
  sub(other: Operand): Signal;
  mul(other: Operand, ...more: Operand[]): Signal;
  /** The quotient, cut toward zero; x div 0 is 0. */
  div(other: Operand): Signal;
  /** The remainder of `div`; x rem 0 is x. */
  rem(other: Operand): Signal;
  min(other: Operand, ...more: Operand[]): Signal;
  max(other: Operand, ...more: Operand[]): Signal;
  and(other: Operand, ...more: Operand[]): Signal;
  or(other: Operand, ...more: Operand[]): Signal;
  xor(other: Operand, ...more: Operand[]): Signal;
  neg(): Signal;
  abs(): Signal;
  /** Every bit inverted, wrapped into `type`. */
  not(type: string): Signal;
  /** Times 2^by, and wrapped into `type` if one is given. A signal that is negative counts as 0. */
  shl(by: number | Signal, type?: string): Signal;
  /** Divided by 2^by, and rounded down. Otherwise like `shl`. */
  shr(by: number | Signal, type?: string): Signal;
  /** The bits of its type, turned toward the top. A signal counts modulo the width, so a negative one turns the other way. */
  rotl(by: number | Signal): Signal;
  /** Likewise, toward the bottom. */
  rotr(by: number | Signal): Signal;

  eq(other: Operand): Signal;
  ne(other: Operand): Signal;
  lt(other: Operand): Signal;
  le(other: Operand): Signal;
  gt(other: Operand): Signal;
  ge(other: Operand): Signal;
  /** `then` where this is not 0, and `otherwise` where it is. */
  select(then: Operand, otherwise: Operand): Signal;

  /** Wrapped into a type. */
  cast(type: string): Signal;
  /** Clamped into a type. */
  saturate(type: string): Signal;

  /** An element. A negative number counts from the end; a signal that is outside the array gives zeros. */
  at(position: number | Signal): Signal;
  /** The array with one element replaced. A position counts as in `at`; a signal outside the array changes nothing. */
  update(position: number | Signal, value: Operand): Signal;
  concat(...others: Operand[]): Signal;
  reverse(): Signal;
  transpose(): Signal;
  reshape(shape: readonly number[]): Signal;
  slice(range: { start: number; count: number; step?: number }): Signal;
  /** Every run of `size` neighbours, `step` apart. */
  window(size: number, step?: number): Signal;

  /** Its value `depth` runs ago of the loop that this call is in, or outside any loop, `depth` steps ago. */
  delay(options?: DelayOptions): Signal;
  /** Gives its node an id, and a description that becomes a comment in the HDL. A port keeps its id. */
  named(id: string, description?: string): Signal;
}

type Integers = number | bigint | readonly Integers[];

export interface DelayOptions {
  /** What it gives before it has a past (0). A scalar fills an array. */
  init?: Integers;
  /** How far it looks back (1). */
  depth?: number;
}

/** A delay that can be read before its operand exists, which is how feedback is written. */
export interface Delay extends Signal {
  /** Gives it its operand. Call this once, in the loop that made the delay. */
  feed(next: Operand): void;
}

/** A repetition that is waiting for its body. Each method calls the body once, and makes one frontier. */
export interface Loop<Items extends Signal[] = Signal[]> {
  /** The array of the body's results. */
  map(body: (...items: Items) => Operand): Signal;
  /** An array for each of the body's named results. */
  map<Key extends string>(body: (...items: Items) => Record<Key, Operand>): Record<Key, Signal>;

  /** Carries a state of `type` from `first` through every repetition, and gives its last value. */
  reduce(type: string, first: Operand, step: (state: Signal, ...items: Items) => Operand): Signal;
  /** The same for a state in several named parts. */
  reduce<Key extends string>(
    types: Record<Key, string>,
    first: Record<NoInfer<Key>, Operand>,
    step: (state: Record<Key, Signal>, ...items: Items) => Record<NoInfer<Key>, Operand>,
  ): Record<Key, Signal>;

  /** Like `reduce`, but gives the array of the states after each repetition. */
  scan(type: string, first: Operand, step: (state: Signal, ...items: Items) => Operand): Signal;
  scan<Key extends string>(
    types: Record<Key, string>,
    first: Record<NoInfer<Key>, Operand>,
    step: (state: Record<Key, Signal>, ...items: Items) => Record<NoInfer<Key>, Operand>,
  ): Record<Key, Signal>;

  /** Runs a body for its outputs. */
  forEach(body: (...items: Items) => void): void;
}

/** What a loop runs over, side by side: arrays of one length, or that length itself, which gives 0, 1, 2 and so on. */
export type Sequences = [first: Operand, ...more: Operand[]];

type ItemsOf<Over extends Sequences> = { [Position in keyof Over]: Signal };

/** Its functions need no `this`, so they can be taken apart: `({ input, loop, output }) => ...`. */
export interface GraphBuilder {
  /** A port. Inside a loop it is a stream, which takes a value in each repetition. */
  input(id: string, type: string): Signal;
  /** A port, of the value's own type unless one is given. Inside a loop it gives a value in each repetition. */
  output(id: string, value: Operand, type?: string): void;
  /** The same, but it gives a value only where `when` is not 0. */
  output(id: string, value: Operand, options: { type?: string; when?: Operand }): void;
  /** An operand as a signal: a constant, or an array of signals. Real numbers need a type with a binary point. */
  value(operand: Operand, type?: string): Signal;
  delay(type: string, options?: DelayOptions): Delay;

  /** A frontier, which a plan can unfold. Its id comes after those of the loops and scopes around it: `rows/cols`. */
  loop<Over extends Sequences>(id: string, ...over: Over): Loop<ItemsOf<Over>>;
  /** A frontier whose repetitions are always built side by side. */
  parallel<Over extends Sequences>(id: string, ...over: Over): Loop<ItemsOf<Over>>;
  /** Puts `id` in front of the ids of all that the body makes, except ports. It changes no hardware. */
  scope<Result>(id: string, body: () => Result): Result;

  /** Declares an entity or module of your own. The function takes the inputs in order, and gives the outputs by name. */
  operator<Output extends string>(
    declaration: Omit<OperatorDocument, "outputs"> & { outputs: Record<Output, string> },
  ): (...operands: Operand[]) => Record<Output, Signal>;
}
