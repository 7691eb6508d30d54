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

/** The indices of the element that is at `position` in row order. */
export function indicesAt(position: number, shape: Shape): number[] {
  return shape.map((length, axis) => Math.floor(position / elementsIn(shape.slice(axis + 1))) % length);
}

export const positionOf = (indices: readonly number[], shape: Shape): number =>
  shape.reduce((position, length, axis) => position * length + (indices[axis] ?? 0), 0);

export const brackets = (shape: Shape): string => shape.map((length) => `[${length}]`).join("");

export const describeShape = (shape: Shape): string => (shape.length ? `an array ${brackets(shape)}` : "a scalar");

export const typeText = ({ signed, width }: Format, shape: Shape = SCALAR): string =>
  `${signed ? "s" : "u"}${width}${brackets(shape)}`;

const HEAD = /\s*([us])\s*(\d+)\s*/iy;
const DIMENSION = /\[\s*(\d+)\s*\]\s*/y;

const [MOST_REMEMBERED, LONGEST_REMEMBERED] = [4096, 32];
/** Every rewrite of a graph reads its types again. */
const remembered = new Map<string, ValueType>();

/** Reads `u8` or `s12[6][4]`, in either case and with spaces between the parts. */
export function parseType(text: string): ValueType | undefined {
  const known = remembered.get(text);
  if (known) return known;
  const type = parseAnew(text);
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  if (type && text.length <= LONGEST_REMEMBERED) remembered.set(text, type);
  return type;
}

function parseAnew(text: string): ValueType | undefined {
  HEAD.lastIndex = 0;
  const head = HEAD.exec(text);
  const width = Number(head?.[2] ?? 0);
  if (width < 1) return undefined;
  const shape: number[] = [];
  for (DIMENSION.lastIndex = HEAD.lastIndex; DIMENSION.lastIndex < text.length; ) {
    const length = Number(DIMENSION.exec(text)?.[1] ?? 0);
    if (length === 0) return undefined;
    shape.push(length);
  }
  return { signed: head?.[1] === "s" || head?.[1] === "S", width, shape };
}
