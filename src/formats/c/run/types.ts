import type { Format } from "../../../model/values/numbers.js";

// C's types as gcc has them on x86-64. A long and a long long differ in nothing that a value could show.

export interface IntegerType extends Format {
  readonly kind: "integer";
  readonly isBool?: boolean;
  /** In bytes. A bit-field has none. */
  readonly size: number | undefined;
}

/** `name` is its key in the request's `types`. */
export interface RealType {
  readonly kind: "real";
  readonly name: string;
  readonly size: number;
}

export interface PointerType {
  readonly kind: "pointer";
  readonly to: Type;
}

export interface ArrayType {
  readonly kind: "array";
  readonly of: Type;
  /** Infinity until it is known. */
  readonly length: number;
}

/** It has no members until it is defined. */
export interface StructType {
  readonly kind: "struct";
  readonly members: Map<string, Type>;
  readonly isUnion: boolean;
}

export type ScalarType = IntegerType | RealType | PointerType;
export type Type = ScalarType | ArrayType | StructType | { readonly kind: "void" | "function" };

export const integer = (width: number, signed: boolean): IntegerType => ({
  kind: "integer",
  width,
  signed,
  size: width / 8,
});

export const [CHAR, INT, LONG, SIZE] = [integer(8, true), integer(32, true), integer(64, true), integer(64, false)];
export const BOOL: IntegerType = { kind: "integer", width: 1, signed: false, isBool: true, size: 1 };
export const FLOAT: RealType = { kind: "real", name: "float", size: 4 };
export const DOUBLE: RealType = { kind: "real", name: "double", size: 8 };
export const VOID: Type = { kind: "void" };

export const isScalar = (type: Type): type is ScalarType =>
  type.kind === "integer" || type.kind === "real" || type.kind === "pointer";

export const promoted = ({ width, signed }: IntegerType): IntegerType =>
  width < 32 ? INT : width === 32 || width >= 64 ? integer(width, signed) : LONG;

/** The type in which C computes on two integers. */
export function commonOf(first: IntegerType, second: IntegerType): IntegerType {
  const [a, b] = [promoted(first), promoted(second)];
  return a.width === b.width ? (a.signed ? b : a) : a.width > b.width ? a : b;
}

/** What an array holds once all its dimensions are taken, and those dimensions. */
export function unfolded(type: Type): { element: Type; shape: number[] } {
  const shape: number[] = [];
  let element = type;
  for (; element.kind === "array"; element = element.of) shape.push(element.length);
  return { element, shape };
}

export const elementsOf = (type: Type): number => unfolded(type).shape.reduce((count, length) => count * length, 1);

const roundedUp = (size: number, alignment: number): number => Math.ceil(size / alignment) * alignment;
const layouts = new WeakMap<Type, readonly [size: number, alignment: number]>();

/** The size is not finite where there is none to give. The recursion follows structs, whose nesting is limited. */
function layoutOf(type: Type): readonly [size: number, alignment: number] {
  const { element } = unfolded(type);
  const count = elementsOf(type);
  if (element.kind !== "struct") {
    const size = element.kind === "pointer" ? 8 : "size" in element ? (element.size ?? Number.NaN) : Number.NaN;
    return [count * size, size];
  }
  let layout = layouts.get(element);
  if (!layout) {
    const members = [...element.members.values()].map(layoutOf);
    const alignment = members.reduce((most, [, own]) => Math.max(most, own), 0);
    const end = members.reduce((offset, [size, own]) => roundedUp(offset, own) + size, 0);
    layout = [element.isUnion ? Number.NaN : roundedUp(end, alignment), alignment];
    layouts.set(element, layout);
  }
  return [count * layout[0], layout[1]];
}

export const bytesIn = (type: Type): number => layoutOf(type)[0];
