import type { Place } from "../../report.js";
import type { Holder, Term } from "../flow/terms.js";
import type { IntegerType, PointerType, RealType, ScalarType, StructType, Type } from "./types.js";

/** One number, or a flat array of them. A struct is a variable for each member, and an array of structs an array for each. */
export interface Variable extends Holder {
  readonly type: ScalarType;
  readonly shape: readonly number[];
  /** 0 for one number, and Infinity for a parameter that has none. */
  readonly length: number;
  /** How many loops and calls are open around its declaration. */
  readonly depth: number;
  /** What it holds, if it is const, and what it holds at first, if it is static. */
  fixed?: Term;
  initial?: Term;
  /** For a const real: its value before it was rounded. */
  exact?: number;
  /** For a pointer, which holds only an index: what it points into, or null. */
  target?: Storage | null;
}

export type Storage = Variable | ReadonlyMap<string, Storage>;

export const isVariable = (storage: Storage): storage is Variable => "length" in storage;

/** The recursion follows structs, whose nesting is limited. */
export const variablesIn = (storage: Storage): Variable[] =>
  isVariable(storage) ? [storage] : [...storage.values()].flatMap(variablesIn);

/** An object, or a part of one. */
export interface Location {
  readonly type: Type;
  readonly storage: Storage;
  /** Among the numbers or the structs of its storage. */
  readonly index: Term;
  /** The subscripts on the way to it, each with the length of its dimension. */
  readonly subscripts?: readonly (readonly [index: Term, length: number])[] | undefined;
}

export interface Integer {
  readonly kind: "integer";
  readonly type: IntegerType;
  readonly term: Term;
}

/** A whole number of 2^-fraction. */
export interface Real {
  readonly kind: "real";
  readonly type: RealType;
  readonly term: Term;
  readonly fraction: number;
}

/** A real constant. It stays a double until it meets a number that is not constant. */
export interface Exact {
  readonly kind: "exact";
  readonly type: RealType;
  readonly real: number;
}

export interface Pointer extends Omit<Location, "storage" | "type"> {
  readonly kind: "pointer";
  readonly type: PointerType;
  /** Undefined for NULL. */
  readonly storage: Storage | undefined;
  /** That of the array which it stands for, if it does. */
  readonly length?: number;
}

export interface Struct {
  readonly kind: "struct";
  readonly type: StructType;
  readonly location: Location;
}

export type Numeric = Integer | Real | Exact;
export type Value = Numeric | Pointer | Struct | { readonly kind: "void" };

export const NOTHING: Value = { kind: "void" };

export const integerOf = (type: IntegerType, term: Term): Integer => ({ kind: "integer", type, term });

export const isNumeric = (value: Value): value is Numeric =>
  value.kind === "integer" || value.kind === "real" || value.kind === "exact";

/** For messages. */
export const nounFor = ({ kind }: Value | Type): string =>
  ({
    integer: "an integer",
    real: "a real number",
    exact: "a real number",
    pointer: "a pointer",
    struct: "a struct",
    array: "an array",
    function: "a function",
    void: "void",
  })[kind];

export interface Named {
  readonly name: string;
  readonly place: Place;
}
