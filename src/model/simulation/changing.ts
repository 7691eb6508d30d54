import type { Kind } from "../graph/document.js";
import { finalOf, type Graph, type GraphNode, type Value } from "../graph/graph.js";
import { at, sure } from "../support/collections.js";
import { hull, type Range, rangeOf, within } from "../values/numbers.js";
import { elementsIn } from "../values/value-type.js";
import { levelsOf } from "./tree.js";

// Which arrays the simulator holds as trees, and what they cost it.

/** The kinds that work on a tree as it is. Any other reads all of it, as nested arrays. */
const TAKES_TREES = new Set<Kind>(["update", "lookup", "select", "cast", "diffuse", "iterate", "delay"]);

/** The updates, and the nodes that pass on or look into what they make. */
export function changingNodes(graph: Graph): Set<GraphNode> {
  const nodes = new Set(graph.nodes.filter(({ kind, live }) => live && kind === "update"));
  for (const node of nodes) {
    for (const reader of arraysOf(node).flatMap(({ readers }) => readers)) {
      if (TAKES_TREES.has(reader.kind)) nodes.add(reader);
    }
  }
  return nodes;
}

function arraysOf(node: GraphNode): Value[] {
  if (node.value.shape.length === 0) return [];
  return node.kind === "iterate" ? [node.value, finalOf(node)] : [node.value];
}

/** All the numbers of a value lie in `usual`, except for some that it takes `strays` operations to visit. */
interface Spread {
  readonly usual: Range;
  readonly strays: number;
}

const levelsIn = ({ shape }: Value): number => levelsOf(at(shape, 0));

/** Counts the operations that the changing nodes of a graph take. */
export class ChangingWork {
  readonly nodes: ReadonlySet<GraphNode>;
  private readonly spreads = new Map<Value, Spread>();

  constructor(graph: Graph) {
    this.nodes = changingNodes(graph);
    for (const value of graph.order) {
      const { node } = value;
      if (!this.nodes.has(node)) continue;
      const isCarried = node.kind === "iterate" || node.kind === "delay";
      const spread = isCarried ? { usual: value.range, strays: 0 } : this.unwrapped(node);
      const allowed = node.type && rangeOf(node.type);
      this.spreads.set(value, allowed && !within(spread.usual, allowed) ? { usual: allowed, strays: 0 } : spread);
    }
  }

  private spreadOf(value: Value): Spread {
    return this.spreads.get(value) ?? { usual: value.range, strays: 0 };
  }

  /** The spread of a node's result before its type wraps it. */
  private unwrapped({ kind, operands, value }: GraphNode): Spread {
    const spread = (position: number): Spread => this.spreadOf(at(operands, position));
    if (kind === "select") {
      return { usual: hull(spread(1).usual, spread(2).usual), strays: Math.max(spread(1).strays, spread(2).strays) };
    }
    if (kind !== "update") return spread(0);
    const { usual, strays } = spread(0);
    const element = at(operands, 2);
    const isChangedRow = element.shape.length > 0 && this.spreads.has(element) && within(spread(2).usual, usual);
    const added = levelsIn(value) + (isChangedRow ? spread(2).strays : elementsIn(element.shape));
    return { usual, strays: Math.min(strays + added, elementsIn(value.shape)) };
  }

  private wrapping({ type, value }: GraphNode, { usual, strays }: Spread): number {
    const all = elementsIn(value.shape);
    return within(usual, rangeOf(sure(type))) ? Math.min(strays, all) : all;
  }

  /** The work of one run of a node. */
  ofRun(node: GraphNode): number {
    const { kind, operands, type } = node;
    if (kind === "iterate") return 1 + this.wrapping(node, this.spreadOf(at(operands, 1)));
    const path = kind === "update" || kind === "lookup" ? levelsIn(at(operands, 0)) : 1;
    return path + (type ? this.wrapping(node, this.unwrapped(node)) : 0);
  }

  /** The work of taking in an iterate's first value. */
  ofStart(iterate: GraphNode): number {
    return this.wrapping(iterate, this.spreadOf(at(iterate.operands, 0)));
  }

  /** The trees that something reads whole. Each is written out once, however often it is diffused. */
  readWhole(): Set<Value> {
    const values = new Set<Value>();
    for (let value of [...this.nodes].flatMap(arraysOf)) {
      if (value.readers.every((reader) => this.nodes.has(reader))) continue;
      while (value.node.kind === "diffuse") value = at(value.node.operands, 0);
      values.add(value);
    }
    return values;
  }
}
