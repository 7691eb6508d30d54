import type { Estimate, NeighbourhoodAnswer, Target } from "../../../src/index.js";

export type {
  Constraints,
  Diagnostic,
  Estimate,
  GraphDocument,
  NeighbourhoodAnswer,
  Optimum,
  Pareto,
  Plan,
  Problem,
  Validation,
  Vhdl,
} from "../../../src/index.js";

export type Style = Estimate["plan"]["style"];
export type Vertex = NeighbourhoodAnswer["vertices"][number];
export type TargetSummary = Pick<Target, "name" | "unit" | "description" | "devices">;
export type Device = Target["devices"][number];

export interface Example {
  readonly name: string;
  readonly description?: string;
}

/** The user's text, as every request carries it. */
export interface SourceBody {
  readonly source: string;
  readonly files?: Record<string, string>;
}
