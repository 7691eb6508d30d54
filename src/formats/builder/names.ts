import { constantName } from "../ids.js";
import type { SketchNode } from "./sketch.js";

// Ids for the nodes that the user has not named, so that a report says x_2_ago or y_add, and not delay_3 or add_7.

const LONGEST_NAME = 40;

const nameOf = (id: string): string => id.slice(id.lastIndexOf("/") + 1);
const scopeOf = (id: string): string => id.slice(0, id.lastIndexOf("/") + 1);

/** For each node, the nearest one with a name that its value goes to. */
function destinationsIn(nodes: readonly SketchNode[]): Map<SketchNode, string> {
  const destinations = new Map(nodes.filter(({ isNameless }) => !isNameless).map((node) => [node, nameOf(node.id)]));
  for (const [{ operands }, name] of destinations)
    for (const { node } of operands) if (!destinations.has(node)) destinations.set(node, name);
  return destinations;
}

/** What a delay holds, and from how long ago. */
function pastOf(delay: SketchNode, nameFor: (node: SketchNode) => string | undefined): string | undefined {
  let [source, runs] = [delay, 0];
  for (let links = 0; source.isNameless && source.fields.kind === "delay" && links < LONGEST_NAME; links++)
    [source, runs] = [source.operands[0]?.node ?? source, runs + (source.fields.depth ?? 1)];
  const name = nameFor(source);
  return name && `${name}_${runs}_ago`;
}

/** An id for each nameless node: after its operands where they all have names, and otherwise after where it goes. */
export function tellingIds(nodes: readonly SketchNode[]): Map<SketchNode, string> {
  const destinations = destinationsIn(nodes);
  /** For the nodes that only stand for a named value, or for a part or the past of one. */
  const aliases = new Map<SketchNode, string>();
  const nameFor = (node: SketchNode): string | undefined => (node.isNameless ? aliases.get(node) : nameOf(node.id));
  const ids = new Map<SketchNode, string>();
  for (const node of nodes.filter(({ isNameless }) => isNameless)) {
    const { kind, value } = node.fields;
    const [destination = "value", names] = [
      destinations.get(node),
      node.operands.map((operand) => nameFor(operand.node)),
    ];
    const [first, second] = names;
    let alias =
      kind === "diffuse" || kind === "explode" ? first : kind === "fork" ? first && `${first}_item` : undefined;
    if (kind === "delay") alias = pastOf(node, (source) => nameFor(source) ?? destinations.get(source));
    if (kind === "const")
      alias = Array.isArray(value) ? `${destination}_table` : constantName(BigInt(value ?? 0)).replace("const_", "");
    if (alias && alias.length <= LONGEST_NAME) aliases.set(node, alias);
    const isNumber = kind === "const" && !Array.isArray(value);
    const derived =
      names.length <= 2 && first && !names.includes(undefined)
        ? [first, kind, second].filter(Boolean).join("_")
        : undefined;
    const name = isNumber
      ? `${destination}_const_${alias}`
      : ((kind === "explode" ? undefined : aliases.get(node)) ?? derived);
    ids.set(node, scopeOf(node.id) + (name && name.length <= 2 * LONGEST_NAME ? name : `${destination}_${kind}`));
  }
  return ids;
}
