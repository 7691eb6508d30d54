import type { Diagnostic } from "../../../model/support/diagnostic.js";
import type { Place } from "../../report.js";
import type { Notes } from "../writer.js";
import type { Expression } from "./expressions.js";

// What is kept of a .sdx file.

export interface Port {
  readonly name: string;
  readonly type: string;
  readonly size: Expression | undefined;
  readonly rank: number | undefined;
  readonly notes: Notes;
  readonly place: Place;
}

/** The use of a definition, by a reference or as the main algorithm. */
export interface Use {
  readonly library: string | undefined;
  readonly definition: string;
  readonly args: readonly Expression[];
  readonly place: Place;
}

export interface Reference extends Use {
  readonly name: string;
  readonly repeat: Expression | undefined;
  /** The Iterates that version 7 spells out. */
  readonly pairs: readonly (readonly [string, string])[];
  readonly notes: Notes;
}

export interface End {
  /** Undefined for a port of the definition itself. */
  readonly reference: string | undefined;
  readonly port: string;
  readonly place: Place;
}

export interface Branch {
  readonly condition: boolean | { readonly port: string; readonly value: number };
  readonly references: readonly Reference[];
  readonly dependences: readonly { readonly from: End; readonly to: End }[];
  readonly place: Place;
}

export const DEFINITION_KINDS = ["sensor", "actuator", "constant", "memory", "algorithm", "internal"] as const;

export interface Definition {
  readonly kind: (typeof DEFINITION_KINDS)[number];
  readonly name: string;
  readonly parameters: readonly string[];
  /** The bounds in brackets after a memory's name. */
  readonly range: readonly Expression[];
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly branches: readonly Branch[];
  readonly description: string | undefined;
  readonly place: Place;
  /** Why its text could not be read. Then no more than its name is known, and that may be empty. */
  readonly unreadable?: Diagnostic;
}

export type Item =
  | { readonly is: "definition"; readonly definition: Definition }
  | { readonly is: "include"; readonly name: string; readonly place: Place }
  | { readonly is: "main"; readonly use: Use }
  | { readonly is: "application"; readonly description: string | undefined };
