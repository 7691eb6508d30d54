import type { Device, Target } from "../estimate/targets/target.js";
import type { Constraints } from "../heuristic/goal.js";
import type { Style } from "../model/graph/document.js";
import type { Graph } from "../model/graph/graph.js";
import type { Limits } from "../model/support/limits.js";
import type { LayoutFields } from "../transform/layout.js";

/** One device, loaded with each part in turn. */
export interface Reloading {
  /** The steps that a part computes before the next is loaded. */
  readonly batch: number;
  readonly reloadNs: number;
}

export interface Task {
  readonly graph: Graph;
  readonly target: Target;
  readonly device: Device;
  /** The part of the device's area that a part may take. */
  readonly fill: number;
  /** Those on time are for the whole, and the others for each part. */
  readonly constraints: Constraints;
  /** Undefined if each part has a device of its own. */
  readonly reloading: Reloading | undefined;
  readonly style: Style;
  /** The factors and the other fields that every part keeps, by the user's ids. */
  readonly fixed: ReadonlyMap<string, number>;
  readonly given: LayoutFields;
  readonly mayUseExternal: boolean;
  readonly limits: Limits;
}
