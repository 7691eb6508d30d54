import type { Estimate } from "../estimate/schema.js";
import type { GraphDocument } from "../model/graph/document.js";
import type { Synthesis } from "../operations/requests/answers.js";
import type { Placer } from "./nextpnr.js";

interface Size {
  readonly logicCells: number;
  readonly periodNs: number;
}

export interface Attempt {
  readonly plan: Estimate["plan"];
  readonly estimated: Size;
  /** Missing if it was not routed. */
  readonly measured?: Size;
  /** In words. */
  readonly outcome: string;
}

/** What was measured. `periodNs` is the longest path between registers, by icetime. */
export interface Placed extends Size {
  /** The longest path of all, counting those from and to the pins. */
  readonly withPinsNs: number;
  readonly blockRams: number;
  readonly dsps: number;
  /** Whose placement was kept. */
  readonly placer: Placer;
  readonly device: string;
  readonly package: string;
  /** Whether the period meets the request's limits on time. */
  readonly meetsLimits: boolean;
  readonly attempts: readonly Attempt[];
}

export interface Build extends Synthesis {
  readonly placed: Placed;
  /** The graph that the plan is for. */
  readonly graph: GraphDocument;
  readonly bitstream: Uint8Array;
  /** The pins that were used. */
  readonly pcf: string;
  /** As SVG. */
  readonly floorplan: string;
}

/** What the workbench opens. */
export type BuildRecord = Pick<Build, "top" | "graph" | "plan" | "estimate" | "placed" | "floorplan" | "diagnostics">;
