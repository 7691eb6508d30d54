import type { PureKind } from "../../model/graph/kinds.js";
import { sure, times } from "../../model/support/collections.js";
import { quote } from "../../model/support/diagnostic.js";
import { within } from "../../model/values/numbers.js";
import { brackets, typeText } from "../../model/values/value-type.js";
import type { Delay, DelayOptions, Operand, Signal } from "./api.js";
import { readId, readInteger, readKeys, shown, typeFor } from "./arguments.js";
import { addDelay, feedDelay } from "./effects.js";
import { entryPoints, mistake } from "./mistake.js";
import { calculate, termOf } from "./points.js";
import { type Fields, isPort, type Term } from "./sketch.js";
import { elementOf, lengthOf, TERMS, typeOf } from "./terms.js";

const own = (signal: Signal): Term => sure(TERMS.get(signal));

function usable(signal: Signal): Term {
  const term = own(signal);
  return term.sketch.reachable(term);
}

function apply(signal: Signal, fields: Fields & { kind: PureKind }, others: readonly Operand[] = []): Signal {
  const term = usable(signal);
  // A real constant is as fine as the finest signal beside it.
  const fractions = [term, ...others.map((other) => TERMS.get(Object(other)))].flatMap((one) => one?.fraction ?? []);
  const fraction = fractions.length > 0 ? Math.max(...fractions) : undefined;
  return signalOf(
    calculate(term.sketch, fields, [term, ...others.map((other) => termOf(term.sketch, other, fraction))]),
  );
}

const operation = (kind: PureKind) =>
  function (this: Signal, ...others: Operand[]): Signal {
    return apply(this, { kind }, others);
  };

const shift = (kind: "shl" | "shr") =>
  function (this: Signal, by: number | Signal, type?: string): Signal {
    const term = usable(this);
    const declared = type === undefined ? undefined : typeFor(type, term.shape, term.sketch.isIdeal);
    return signalOf(
      typeof by === "number"
        ? calculate(term.sketch, { kind, by: readInteger(by, "The distance of a shift", 0) }, [term], declared)
        : calculate(term.sketch, { kind }, [term, termOf(term.sketch, by)], declared),
    );
  };

/** Two copies of the bits lie side by side, and a shift picks the rotated ones out of them. */
const rotation = (direction: "left" | "right") =>
  function (this: Signal, by: number | Signal): Signal {
    const term = usable(this);
    const { width, fraction } = typeOf(term);
    if (fraction !== undefined) mistake("bad-operand", "Only the bits of an integer can be rotated.");
    const bits = this.cast(`u${width}`);
    const twice = bits.shl(width).or(bits);
    const turn =
      typeof by === "number"
        ? readInteger(by, "The distance of a rotation", 0) % width
        : withinTurn(signalOf(termOf(term.sketch, by)), width);
    return (direction === "left" ? twice.shl(turn).shr(width) : twice.shr(turn)).cast(this.type);
  };

/** A distance modulo a width. */
function withinTurn(distance: Signal, width: number): Signal {
  const { lo, hi } = own(distance).range;
  if (lo >= 0n && hi < width) return distance;
  if ((width & (width - 1)) === 0) return distance.and(width - 1);
  const turns = lo < 0n ? -lo / BigInt(width) + 1n : 0n;
  return (turns > 0n ? distance.add(turns * BigInt(width)) : distance).rem(width);
}

const conversion = (kind: "cast" | "saturate" | "not") =>
  function (this: Signal, type: string): Signal {
    const term = usable(this);
    return signalOf(calculate(term.sketch, { kind }, [term], typeFor(type, term.shape, term.sketch.isIdeal)));
  };

/** A position that is known while building. A negative one counts from the end. */
function fixedPosition(position: number, length: number): number {
  if (!Number.isInteger(position) || position < -length || position >= length)
    mistake("bad-operand", `There is no element ${position} in an array of ${length}.`, "Elements count from 0.");
  return (position + length) % length;
}

function describe(term: Term): string {
  const { fraction, shape } = term;
  return typeText(typeOf(term)) + (fraction === undefined ? "" : `.${fraction}`) + brackets(shape);
}

const METHODS: Signal & { [Symbol.toPrimitive](hint: string): string } = entryPoints({
  get type() {
    return describe(own(this));
  },
  get shape() {
    return [...own(this).shape];
  },
  get length() {
    return lengthOf(own(this));
  },

  add: operation("add"),
  sub: operation("sub"),
  mul: operation("mul"),
  div: operation("div"),
  rem: operation("rem"),
  min: operation("min"),
  max: operation("max"),
  and: operation("and"),
  or: operation("or"),
  xor: operation("xor"),
  neg: operation("neg"),
  abs: operation("abs"),
  not: conversion("not"),
  shl: shift("shl"),
  shr: shift("shr"),
  rotl: rotation("left"),
  rotr: rotation("right"),
  eq: operation("eq"),
  ne: operation("ne"),
  lt: operation("lt"),
  le: operation("le"),
  gt: operation("gt"),
  ge: operation("ge"),
  select: operation("select"),
  cast: conversion("cast"),
  saturate: conversion("saturate"),
  concat: operation("concat"),
  reverse: operation("reverse"),
  transpose: operation("transpose"),

  at(position: number | Signal): Signal {
    const array = usable(this);
    const length = lengthOf(array);
    if (typeof position !== "number") {
      const index = termOf(array.sketch, position);
      const found = calculate(array.sketch, { kind: "lookup" }, [array, index]);
      return signalOf(
        within(index.range, { lo: 0n, hi: BigInt(length - 1) }) ? { ...found, range: array.range } : found,
      );
    }
    return signalOf(elementOf(array, fixedPosition(position, length)));
  },

  update(position: number | Signal, value: Operand): Signal {
    const length = lengthOf(usable(this));
    return apply(this, { kind: "update" }, [
      typeof position === "number" ? fixedPosition(position, length) : position,
      value,
    ]);
  },

  reshape(shape: readonly number[]): Signal {
    if (!Array.isArray(shape)) mistake("wrong-value", `A shape is an array of lengths, but this is ${shown(shape)}.`);
    return apply(this, {
      kind: "reshape",
      shape: Array.from(shape, (length) => readInteger(length, "A dimension", 1)),
    });
  },

  slice(range: { start: number; count: number; step?: number }): Signal {
    const { start, count, step } = readKeys(range, ["start", "count", "step"]);
    return apply(this, {
      kind: "slice",
      start: readInteger(start, "A slice's start", 0),
      count: readInteger(count, "A slice's count", 1),
      step: step === undefined ? undefined : readInteger(step, "A slice's step", 1),
    });
  },

  window(size: number, step?: number): Signal {
    return apply(this, {
      kind: "window",
      size: readInteger(size, "A window's size", 1),
      step: step === undefined ? undefined : readInteger(step, "A window's step", 1),
    });
  },

  delay(options?: DelayOptions): Signal {
    const term = usable(this);
    const past = addDelay(term.sketch, typeOf(term), options);
    feedDelay(past, term);
    return signalOf(past);
  },

  named(id: string, description?: string): Signal {
    const term = usable(this);
    if (description !== undefined && typeof description !== "string")
      mistake("wrong-value", `A description is text, but this is ${shown(description)}.`);
    const scoped = term.sketch.scoped(readId(id));
    // An element or one output of a call shares its node with others, so it gets a node of its own to bear the name.
    const named =
      term.part === undefined || term.part === "final"
        ? term
        : calculate(term.sketch, { kind: "cast" }, [term], typeOf(term));
    const { node } = named;
    if (!isPort(node)) [node.id, node.isNameless] = [scoped, false];
    if (description !== undefined) node.fields = { ...node.fields, description };
    return named === term ? this : signalOf(named);
  },

  [Symbol.iterator](): Iterator<Signal> {
    const array = usable(this);
    return times(lengthOf(array), (position) => signalOf(elementOf(array, position))).values();
  },

  [Symbol.toPrimitive](hint: string): string {
    const term = own(this);
    if (hint === "string") return `${quote(term.node.id)} (${describe(term)})`;
    const message = "A signal has no value while the graph is being built, so JavaScript's operators cannot take it.";
    return mistake("bad-operand", message, "Write a.add(b) for a + b, and a.lt(b).select(x, y) for a < b ? x : y.");
  },
});

const DELAY_METHODS: Delay = Object.setPrototypeOf(
  entryPoints({
    feed(this: Delay, next: Operand): void {
      const delay = own(this);
      feedDelay(delay, termOf(delay.sketch, next));
    },
  }),
  METHODS,
);

function wrap<T extends Signal>(methods: T, term: Term): T {
  const signal: T = Object.create(methods);
  TERMS.set(signal, term);
  return signal;
}

export const signalOf = (term: Term): Signal => wrap(METHODS, term);
export const delayOf = (term: Term): Delay => wrap(DELAY_METHODS, term);
