import { didYouMean, quote } from "../../model/support/diagnostic.js";
import {
  describeShape,
  parseType,
  type Shape,
  sameShape,
  typeText,
  type ValueType,
} from "../../model/values/value-type.js";
import { type Fixed, IDEAL, parseFixed } from "../fixed-point.js";
import { mistake } from "./mistake.js";

// The builder is called from JavaScript too, so no argument is trusted to have its declared type.

export function shown(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (value instanceof Promise) return "a promise";
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "an array" : "an object";
  return String(value);
}

export function readId(id: unknown): string {
  if (typeof id === "string" && id !== "" && !id.includes(".")) return id;
  return mistake("wrong-value", `An id is any text without a full stop, but this is ${shown(id)}.`);
}

export function readInteger(value: unknown, what: string, least: number): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  return mistake("wrong-value", `${what} must be a plain integer from ${least}, but is ${shown(value)}.`);
}

export function readFunction<F>(body: F): F {
  return typeof body === "function" ? body : mistake("wrong-value", `A function is needed here, not ${shown(body)}.`);
}

/** An object with no keys but `known`, since a misspelt option would otherwise change the hardware silently. */
export function readKeys<T>(options: T, known: readonly string[]): T {
  if (typeof options !== "object" || options === null || Array.isArray(options))
    mistake("wrong-value", `An object with ${known.map(quote).join(", ")} is needed here, not ${shown(options)}.`);
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined) mistake("unknown-key", `There is no ${quote(stray)} here.`, didYouMean(stray, known));
  return options;
}

/** The limits of a request apply when the graph is used. This one only stops arithmetic that would never end. */
const WIDEST = 2 ** 20;

export function readWidth(bits: number): void {
  if (bits > WIDEST)
    mistake("limit-exceeded", `This value needs ${bits} bits.`, "Cast it, or its operands, to a narrower type.");
}

/** Only a type with a binary point has a `fraction`. */
export type Declared = ValueType & Partial<Fixed>;

const FIXED_PARTS = /^([^.[]*\.\s*\d+)([\d\s[\]]*)(\D*)$/;

/** In an ideal graph, every type with a binary point is as good as real numbers. */
export function readType(text: unknown, isIdeal = false): Declared {
  const hint = "Write u (unsigned) or s (signed), a width from 1, then any array lengths from 1: u8, s12, u3[6][4].";
  const [, head, lengths = "", modes = ""] = (typeof text === "string" && FIXED_PARTS.exec(text)) || [];
  const fixed = head ? parseFixed(`${head} ${modes}`) : undefined;
  const written = fixed ? typeText(fixed) + lengths : text;
  const type =
    (typeof written === "string" && parseType(written)) || mistake("bad-type", `${shown(text)} is not a type.`, hint);
  readWidth(type.width);
  return { ...type, ...(fixed && isIdeal ? IDEAL : fixed) };
}

/** A type for a value of a known shape. One without dimensions applies to each element. */
export function typeFor(text: unknown, shape: Shape, isIdeal: boolean): Declared {
  const type = readType(text, isIdeal);
  if (type.shape.length > 0 && !sameShape(type.shape, shape)) {
    const message = `The type is ${typeText(type, type.shape)}, but the value is ${describeShape(shape)}.`;
    mistake("shape", message, `Write ${typeText(type, shape)}, or change the value.`);
  }
  return { ...type, shape };
}
