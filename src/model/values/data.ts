import { at } from "../support/collections.js";
import { type Diagnostic, fault, quote } from "../support/diagnostic.js";
import { type Limits, pastLimit } from "../support/limits.js";
import { bitLength, least, magnitude, most, type Range } from "./numbers.js";
import { readNumeral, SCALE_FRACTIONS } from "./numerals.js";
import { scaled } from "./reals.js";
import { describeShape, type Shape } from "./value-type.js";

/** A value as the simulator holds it. Arrays are never changed, so they are shared freely. */
export type Data = bigint | readonly Data[];

/** A value as JSON holds it: numbers of magnitude 2^53 or more are decimal strings. */
export type Numbers = number | string | Numbers[];

export interface Literal {
  readonly data: Data;
  readonly shape: Shape;
  readonly range: Range;
}

const LARGEST_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

// The functions below recurse over an array's dimensions, whose number is limited.

export function toJson(data: Data): Numbers {
  if (typeof data !== "bigint") return data.map(toJson);
  return magnitude(data) <= LARGEST_SAFE ? Number(data) : data.toString();
}

export const mapData = (data: Data, change: (value: bigint) => bigint): Data =>
  typeof data === "bigint" ? change(data) : data.map((item) => mapData(item, change));

export function flatten(data: Data, into: bigint[] = []): bigint[] {
  if (typeof data === "bigint") into.push(data);
  else for (const item of data) flatten(item, into);
  return into;
}

type Nested<T> = T | Nested<T>[];

/** Groups numbers, in row order, into as many values of a shape as they make. */
export function nestAll<T>(numbers: readonly T[], shape: Shape): readonly Nested<T>[] {
  let level: readonly Nested<T>[] = numbers;
  for (const length of shape.toReversed()) {
    const grouped: Nested<T>[] = [];
    for (let start = 0; start < level.length; start += length) grouped.push(level.slice(start, start + length));
    level = grouped;
  }
  return level;
}

export const nest = (numbers: readonly bigint[], shape: Shape): Data => at(nestAll(numbers, shape), 0);

export function filled<T>(value: T, shape: Shape): T | T[] {
  return shape.reduceRight<T | T[]>((inner, length) => new Array(length).fill(inner), value);
}

type Refusal = (pointer: string) => Diagnostic | undefined;

const bad =
  (message: string, hint: string): Refusal =>
  (pointer) =>
    fault("bad-number", pointer, message, { hint });

const REAL = /^[+-]?(\d{1,400}\.?\d{0,400}|\.\d{1,400})(e[+-]?\d{1,4})?$/i;

function readReal(json: unknown, fraction: number): bigint | Refusal {
  const text = typeof json === "string" ? json.trim().replace("−", "-") : "";
  const real = typeof json === "number" ? json : REAL.test(text) ? Number(text) : Number.NaN;
  if (Number.isFinite(real)) return scaled(real, fraction);
  const found = typeof json === "string" ? quote(json) : Array.isArray(json) ? "An array" : "This";
  return bad(`${found} is not a real number.`, "Write it with a point and no comma, such as 0.25 or -1.5e-3.");
}

function readNumber(json: unknown, limits: Limits): bigint | Refusal {
  if (typeof json === "number") {
    if (Number.isSafeInteger(json)) return BigInt(json);
    return Math.abs(json) >= 2 ** 53
      ? bad(
          `${json} is too large for a JSON number, and may already have been rounded.`,
          "Write it as a decimal string.",
        )
      : bad(`${json} is not a whole number.`, SCALE_FRACTIONS);
  }
  if (typeof json !== "string") {
    const found = json === null ? "null" : Array.isArray(json) ? "An array" : `This ${typeof json}`;
    return bad(`${found} is not a whole number.`, "Write an integer, or its digits as a string.");
  }
  const value = readNumeral(json, limits.width);
  if (typeof value === "object" && "message" in value) return bad(value.message, value.hint);
  const bits = typeof value === "bigint" ? bitLength(magnitude(value)) : value.leastBits;
  return typeof value === "bigint" && bits <= limits.width
    ? value
    : (pointer) => pastLimit(limits, "width", bits, pointer);
}

/** Reads a number or a rectangular nest of arrays, or says what is wrong with it. With `fraction`, it rounds real numbers to so many bits. */
export function readLiteral(json: unknown, pointer: string, limits: Limits, fraction?: number): Literal | Diagnostic {
  const shape: number[] = [];
  let elements = 1;
  for (let level = json; Array.isArray(level); level = level[0]) {
    if (level.length === 0) {
      return fault("shape", pointer + "/0".repeat(shape.length), "There are no empty arrays.", {
        hint: "Give the array at least one element.",
      });
    }
    shape.push(level.length);
    elements *= level.length;
    const refusal =
      pastLimit(limits, "dimensions", shape.length, pointer) ?? pastLimit(limits, "elements", elements, pointer);
    if (refusal) return refusal;
  }

  const path: number[] = [];
  const here = (): string => pointer + path.map((index) => `/${index}`).join("");
  let lo: bigint | undefined;
  let hi: bigint | undefined;
  let problem: Diagnostic | undefined;
  const read = (item: unknown): Data => {
    const length = shape[path.length];
    if (length === undefined && !Array.isArray(item)) {
      const value = fraction === undefined ? readNumber(item, limits) : readReal(item, fraction);
      if (typeof value !== "bigint") problem = value(here());
      else [lo, hi] = [least(lo ?? value, value), most(hi ?? value, value)];
      return typeof value === "bigint" ? value : 0n;
    }
    if (!Array.isArray(item) || item.length !== length) {
      const expected = describeShape(shape.slice(path.length));
      problem = fault(
        "shape",
        here(),
        `The array is not rectangular: this element should be ${expected}, like the first.`,
        {
          hint: "Give every row the same length.",
        },
      );
      return 0n;
    }
    const items: Data[] = [];
    for (let index = 0; index < item.length && !problem; index++) {
      path.push(index);
      // The padding of an unfolded table is one row many times over, so a repeated row is read only once.
      items.push(index > 0 && item[index] === item[index - 1] ? at(items, index - 1) : read(item[index]));
      path.pop();
    }
    return items;
  };
  const data = read(json);
  return problem ?? { data, shape, range: { lo: lo ?? 0n, hi: hi ?? 0n } };
}
