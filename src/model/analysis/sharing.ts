import { ARITHMETIC_KINDS } from "../graph/document.js";
import { enclosing, type Frontier, type GraphNode, type Region, type Value, workplace } from "../graph/graph.js";
import { at, chunks, groupBy, remember, sure } from "../support/collections.js";
import { formatOf } from "../values/numbers.js";
import { type Design, keptFormat, keptRange } from "./design.js";
import type { Pacing } from "./schedule.js";

// Which nodes take turns on one piece of hardware, and the order that this puts on their frontiers.

/** From so many pairs of bits on, an operator costs more than the choices and the register that sharing it takes. */
const COSTLY_BITS = { multiplier: 36, divider: 16 };
const NARROWEST_FACTOR = 4;

const FREE = new Set(["shl", "shr", "cast"]);
const ON_NUMBERS = new Set<string>(ARITHMETIC_KINDS.filter((kind) => kind !== "lookup" && kind !== "update"));

export type CostlyKind = keyof typeof COSTLY_BITS;

/** Nodes of different frontiers that one piece of hardware serves, in the order of their turns. */
export type Class = readonly GraphNode[];

export interface Sharing extends Pick<Pacing, "finishing" | "awaited"> {
  readonly classes: readonly Class[];
}

/** The operator that a node needs, if that is large. */
export function costlyKind(design: Design, node: GraphNode): CostlyKind | undefined {
  const { kind, operands, live } = node;
  const operator = kind === "mul" ? "multiplier" : kind === "div" || kind === "rem" ? "divider" : undefined;
  if (!operator || !live || operands.length !== 2 || at(design.nodeOrigins, node.index).role !== "copy")
    return undefined;
  const varying = operator === "divider" ? operands.slice(1) : operands;
  if (varying.some(({ region, range }) => !region || range.lo === range.hi)) return undefined;
  const most = operator === "multiplier" ? formatOf(keptRange(design, node)).width : Infinity;
  const [a = 0, b = 0] = operands.map((operand) => Math.min(most, keptFormat(design, operand).width));
  return a * b >= COSTLY_BITS[operator] && (operator === "divider" || Math.min(a, b) >= NARROWEST_FACTOR)
    ? operator
    : undefined;
}

/** Whether nothing else works while a frontier's body does, once it is put in order with its siblings. */
export const takesOneCycle = ({ frontier, children }: Region): boolean =>
  frontier !== null && !children.some(({ live }) => live);

/** The regions outside all lanes, and their nodes, in an order in which they can run. */
function walk(region: Region, nodes: GraphNode[] = []): GraphNode[] {
  for (const item of region.items) {
    if (item.live && item.kind !== "frontier") nodes.push(item);
    // The recursion follows the nesting of frontiers, which is limited.
    else if (item.live && item.kind === "frontier" && !item.parallel) walk(item.body, nodes);
  }
  return nodes;
}

/** The costly nodes of a region that would share operators, `share` to each. */
export function operatorClasses(design: Design, region: Region): Class[] {
  const byKind = groupBy(walk(region), (node) => costlyKind(design, node));
  byKind.delete(undefined);
  return [...byKind.values()].flatMap((nodes) => chunks(nodes, design.layout.share)).filter(({ length }) => length > 1);
}

interface Body {
  readonly region: Region;
  /** Its arithmetic on single numbers, and the iterates that carry those. */
  readonly nodes: readonly GraphNode[];
  /** The same for bodies that do the same. */
  readonly key: string;
  /** Whether it has more hardware than operands to choose. */
  readonly pays: boolean;
}

function bodyOf(design: Design, region: Region): Body {
  const isShared = ({ kind, value, index }: GraphNode): boolean =>
    (ON_NUMBERS.has(kind) || kind === "iterate") &&
    value.shape.length === 0 &&
    at(design.nodeOrigins, index).role === "copy";
  const nodes = walk(region).filter(isShared);
  const positions = new Map(nodes.map(({ value }, position) => [value, position]));
  const chosen = new Set<Value>();
  const nameOf = (operand: Value): string | number => {
    if (!operand.region) return `=${operand.range.lo}`;
    if (!positions.has(operand)) chosen.add(operand);
    return positions.get(operand) ?? "?";
  };
  const key = nodes.map(({ kind, fields, operands }) => `${kind} ${fields.by} ${operands.map(nameOf)}`).join(";");
  return { region, nodes, key, pays: nodes.filter(({ kind }) => !FREE.has(kind)).length > chosen.size };
}

/** Bodies that are alike share all their arithmetic. Others share only their costly operators. */
function classesIn(design: Design, outermost: Region): Class[] {
  const regionOf = ({ value }: GraphNode): Region => sure(value.region);
  const regions = new Set(walk(outermost).map((node) => sure(workplace(node))));
  const free = new Map([...regions].filter(takesOneCycle).map((region) => [region, bodyOf(design, region)]));
  const together = (bodies: readonly Body[]): Class[] =>
    at(bodies, 0).nodes.map((_, position) => bodies.map(({ nodes }) => at(nodes, position)));
  const ofOperators = operatorClasses(design, outermost).flatMap((nodes) => {
    // Only a node that is alone in a body of one cycle can wait for its turn.
    const members = nodes.filter(
      (node) =>
        free.has(regionOf(node)) && nodes.every((other) => other === node || regionOf(other) !== regionOf(node)),
    );
    const bodies = members.map((node) => sure(free.get(regionOf(node))));
    for (const { region } of bodies) free.delete(region);
    if (members.length < 2) return [];
    return bodies.every(({ key }) => key === at(bodies, 0).key) ? together(bodies) : [members];
  });
  const alike = groupBy(
    [...free.values()].filter(({ pays }) => pays),
    ({ key }) => key,
  );
  const teams = [...alike.values()].flatMap((bodies) => chunks(bodies, design.layout.share));
  return [...ofOperators, ...teams.filter(({ length }) => length > 1).flatMap(together)];
}

export function sharingOf(design: Design): Sharing {
  const { graph, layout, overlap } = design;
  const [finishing, awaited] = [new Set<Region>(), new Map<Frontier, Set<Frontier>>()];
  if (layout.share === 1) return { classes: [], finishing, awaited };
  // Workers run at the same time, so each has hardware of its own.
  const classes = (overlap ? graph.root.children.map(({ body }) => body) : [graph.root]).flatMap((region) =>
    classesIn(design, region),
  );
  const sharers = new Set<Frontier>();
  for (const nodes of classes) {
    const nests = nodes.map(({ value }) => enclosing(value.region).reverse());
    for (const [turn, nest] of nests.entries()) {
      for (const frontier of nest.slice(overlap ? 1 : 0)) sharers.add(frontier);
      const before = nests[turn - 1];
      const depth = before ? nest.findIndex((frontier, level) => frontier !== before[level]) : -1;
      if (before) remember(awaited, at(nest, depth), () => new Set()).add(at(before, depth));
    }
  }
  // All but the last keep their results in registers. So no path leads from a shared operator back into one.
  for (const region of new Set([...sharers].map(({ outside }) => outside))) {
    for (const { body } of region.children.filter((child) => sharers.has(child)).slice(0, -1)) finishing.add(body);
  }
  return { classes, finishing, awaited };
}
