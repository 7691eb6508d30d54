import type { Shape } from "../../../model/values/value-type.js";
import type { Place } from "../../report.js";

// What is kept of a .syn file.

/** A number as it was written, or the entries of an array. A later entry overwrites an earlier one. */
export type Literal = { readonly place: Place } & (
  | { readonly number: string }
  | { readonly entries: readonly Entry[] }
);

export interface Entry {
  /** Indices start at 1. */
  readonly from: number;
  readonly to: number;
  readonly step: number;
  readonly value: Literal;
}

export interface PortType {
  readonly name: string;
  readonly shape: Shape;
}

export interface Port {
  /** Undefined for a constant input. */
  readonly name: string | undefined;
  readonly type: PortType;
  readonly constant: Literal | undefined;
  readonly place: Place;
}

export const PLAIN_KINDS = ["when", "default", "hmul", "hadd", "extract", "replace", "fork", "join", "index"] as const;

export type Instruction =
  | { readonly kind: (typeof PLAIN_KINDS)[number] | "hinput" }
  | { readonly kind: "function"; readonly procedure: string }
  | { readonly kind: "iterate"; readonly count: number; readonly isDownward: boolean }
  | {
      readonly kind: "memory";
      readonly delay: number;
      readonly window: number | undefined;
      readonly initial: Literal | undefined;
    };

export type Vertex = Instruction & {
  readonly name: string;
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly place: Place;
};

export interface PortName {
  readonly vertex: string;
  readonly port: string;
  readonly place: Place;
}

/** A vertex by its name, or a repeated pattern in braces. */
export type Listed = { readonly place: Place } & (
  | { readonly vertex: string }
  | { readonly pattern: readonly Listed[] }
);

export interface Program {
  readonly vertices: Vertex[];
  readonly connections: { readonly from: PortName; readonly to: readonly PortName[] }[];
  /** An `exec`, or without a condition an `execroots`. */
  readonly schedules: { readonly condition: PortName | undefined; readonly listed: readonly Listed[] }[];
}
