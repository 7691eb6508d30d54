import { tightRanges } from "../../../model/analysis/bounds.js";
import { checkGraph } from "../../../model/check/check.js";
import type { GraphDocument, NodeDocument } from "../../../model/graph/document.js";
import { at } from "../../../model/support/collections.js";
import type { Limits } from "../../../model/support/limits.js";
import { formatOf } from "../../../model/values/numbers.js";
import { typeText } from "../../../model/values/value-type.js";

/** Gives each node but the ports the narrowest type that holds all its values. A graph with faults is left for the checker. */
export function narrowed(document: GraphDocument, limits: Limits): GraphDocument {
  const { graph } = checkGraph(document, limits);
  if (!graph) return document;
  const ranges = tightRanges(graph);
  const nodes = graph.nodes.map(({ kind, type, fields, value }): NodeDocument => {
    const format = formatOf(at(ranges, value.index));
    const mayChange = type && kind !== "input" && kind !== "output" && kind !== "shl";
    return mayChange && format.width < type.width ? { ...fields, type: typeText(format, type.shape) } : fields;
  });
  return { ...document, nodes };
}
