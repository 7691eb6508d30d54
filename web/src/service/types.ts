import type { Estimate, NeighbourhoodAnswer, Progress, Request, Target } from "../../../src/index.js";

export type { BuildRecord } from "../../../src/bitstream/index.js";
export type {
  Constraints,
  Diagnostic,
  Estimate,
  Estimation,
  GraphDocument,
  NeighbourhoodAnswer,
  Optimum,
  Pareto,
  Partition,
  Plan,
  Problem,
  Progress,
  Simulation,
  Validation,
  Vhdl,
} from "../../../src/index.js";

export type Style = Estimate["plan"]["style"];
/** A plan and its figures, as a search reports them. */
export type Leader = NonNullable<Progress["best"]>;
export type Block = NonNullable<NonNullable<Request["search"]>["trade"]>[number];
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
  /** For C and SynDEx text: its includes, what its types and leaves mean, and its top function. */
  readonly files?: Record<string, string>;
  readonly types?: Record<string, string>;
  readonly operators?: Record<string, string>;
  readonly function?: string;
}
