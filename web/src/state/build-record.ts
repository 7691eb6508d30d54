import type { BuildRecord } from "../service/types.js";
import { isRecord, isText } from "./settings.js";

/** What `defactor build` prints with --json lacks the graph and the floorplan. */
export type OpenedBuild = Omit<BuildRecord, "graph" | "floorplan"> & Partial<BuildRecord>;

const isListOf = (value: unknown, check: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(check);

function isBuild(json: unknown): json is OpenedBuild {
  const { placed, estimate, plan, graph = {}, floorplan = "", diagnostics = [] } = Object(json);
  return (
    [placed, estimate?.area, plan?.factors, graph].every(isRecord) &&
    [placed.periodNs, placed.logicCells, estimate.criticalPathNs].every(Number.isFinite) &&
    [floorplan, estimate.target].every(isText) &&
    isListOf(placed.attempts, isRecord) &&
    isListOf(diagnostics, isRecord)
  );
}

/** The result of a build, if a text is one. */
export function buildIn(text: string): OpenedBuild | undefined {
  if (!text.includes('"placed"')) return undefined;
  try {
    const json: unknown = JSON.parse(text);
    return isBuild(json) ? json : undefined;
  } catch {
    return undefined;
  }
}
