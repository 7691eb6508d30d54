import type { Format } from "./numbers.js";

/** The length of each dimension, outermost first. A scalar has none. */
export type Shape = readonly number[];

export interface ValueType extends Format {
  readonly shape: Shape;
}

export const SCALAR: Shape = [];

export function elementsIn(shape: Shape): number {
  let count = 1;
  for (const length of shape) count *= length;
  return count;
}

export const sameShape = (a: Shape, b: Shape): boolean =>
  a.length === b.length && a.every((length, axis) => length === b[axis]);

const brackets = (shape: Shape): string => shape.map((length) => `[${length}]`).join("");

export const describeShape = (shape: Shape): string => (shape.length ? `an array ${brackets(shape)}` : "a scalar");

export const typeText = ({ signed, width }: Format, shape: Shape = SCALAR): string =>
  `${signed ? "s" : "u"}${width}${brackets(shape)}`;

/** Reads `u8` or `s12[6][4]`, in either case and with spaces between the parts. */
export function parseType(text: string): ValueType | undefined {
  const [head = "", ...dimensions] = text.split("[");
  const scalar = /^([us])\s*(\d+)$/i.exec(head.trim());
  if (!scalar) return undefined;
  const width = Number(scalar[2]);
  const shape = dimensions.map((dimension) => Number(/^(\d+)\s*\]$/.exec(dimension.trim())?.[1] ?? 0));
  if (width < 1 || shape.includes(0)) return undefined;
  return { signed: scalar[1]?.toLowerCase() === "s", width, shape };
}
