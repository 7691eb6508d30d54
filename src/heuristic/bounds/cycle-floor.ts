import type { Style } from "../../model/graph/document.js";
import {
  enclosing,
  type Frontier,
  finalOf,
  type Graph,
  type GraphNode,
  isEntry,
  isResult,
  type Region,
  type Value,
} from "../../model/graph/graph.js";
import { at, maxOf, sure } from "../../model/support/collections.js";
import type { Factors } from "../../transform/factors.js";

const MOST_VISITS = 4096;

const accumulators = new WeakMap<GraphNode, boolean>();

/** Whether an iterate's `next` depends on the iterate itself, under every plan. The recursion follows the nesting of frontiers. */
function isAccumulator(iterate: GraphNode): boolean {
  let answer = accumulators.get(iterate);
  if (answer !== undefined) return answer;
  const behind = new Set([at(iterate.operands, 1)]);
  for (const value of behind) {
    const { node, part, region } = value;
    const isOwnBorder = node.frontier === iterate.frontier;
    if (behind.size > MOST_VISITS || behind.has(iterate.value)) break;
    if (!region || isOwnBorder || node.kind === "delay") continue;
    if (node.kind !== "iterate") for (const operand of node.operands) behind.add(operand);
    else if (part === "final" || isAccumulator(node)) behind.add(at(node.operands, part === "final" ? 1 : 0));
  }
  answer = behind.has(iterate.value);
  accumulators.set(iterate, answer);
  return answer;
}

/** Nodes that reach an output from every copy that a rewrite makes of them. */
export function certainNodes({ nodes }: Graph, style: Style): Set<GraphNode> {
  const certain = new Set(nodes.filter(({ kind }) => kind === "output"));
  for (const node of certain) {
    // Split in blocks, an iterate that ignores its own value needs `next` from the last block only.
    if (style === "split" && node.kind === "iterate" && !isAccumulator(node)) continue;
    for (const operand of node.operands) certain.add(operand.node);
  }
  return certain;
}

/**
 * The fewest cycles that any plan can take whose factors are no larger than given, worked out on the user's graph.
 * It leaves out only waits that some such plan does not have.
 */
export class CycleFloor {
  /** For each value, the cycles that have passed in its region's run before it is there. */
  private readonly times: Float64Array;
  private readonly certain: Set<GraphNode>;
  private readonly holdingPorts = new Set<Frontier>();
  private factors: Factors = [];

  constructor(
    private readonly graph: Graph,
    private readonly style: Style,
  ) {
    this.times = new Float64Array(graph.values.length);
    this.certain = certainNodes(graph, style);
    for (const node of graph.nodes) {
      if (node.kind === "input" || node.kind === "output")
        for (const frontier of enclosing(node.value.region)) this.holdingPorts.add(frontier);
    }
  }

  timeOf({ node, part, index, region }: Value, idle = 0): number {
    return region ? (this.times[typeof part === "number" ? node.value.index : index] as number) : idle;
  }

  of(factors: Factors): number {
    this.factors = factors;
    return 1 + this.walk(this.graph.root, 0);
  }

  /** The cycles of one frontier on its own. */
  alone(frontier: Frontier, factors: Factors): number {
    this.factors = factors;
    return 1 + this.cross(frontier, 0, () => 0);
  }

  /** The cycles from an entry's operand to a result of its frontier, or -Infinity if the result need not wait for it. */
  between(entry: GraphNode | undefined, result: Value, factors: Factors): number {
    this.factors = factors;
    this.cross(sure(result.node.frontier), entry ? -Infinity : 0, (other) =>
      !entry || other === entry ? 0 : -Infinity,
    );
    return this.timeOf(result);
  }

  /** Times a region whose entries are timed, and returns when its last frontier ends. What waits for nothing is at `idle`. */
  private walk(region: Region, idle: number): number {
    let latest = idle;
    for (const item of region.items) {
      if (item.kind === "frontier")
        latest = Math.max(
          latest,
          this.cross(item, idle, (entry) => this.timeOf(at(entry.operands, 0), idle)),
        );
      else if (!isEntry(item) && !isResult(item.value)) {
        let time = idle;
        if (item.kind !== "delay")
          for (const operand of item.operands) time = Math.max(time, this.timeOf(operand, idle));
        this.times[item.value.index] = time;
      }
    }
    return latest;
  }

  private cross(frontier: Frontier, idle: number, enteringAt: (entry: GraphNode) => number): number {
    const { times, certain } = this;
    const { entries, joins, iterates, repeat, body } = frontier;
    const factor = frontier.parallel ? repeat : at(this.factors, frontier.index);
    const arrival = (entry: GraphNode): number => (certain.has(entry) ? enteringAt(entry) : idle);
    const settle = (timeOfJoin: (join: GraphNode) => number, timeOfFinal: (iterate: GraphNode) => number): number => {
      let latest = idle;
      const note = (node: GraphNode, value: Value, time: number): void => {
        times[value.index] = certain.has(node) ? time : idle;
        latest = Math.max(latest, times[value.index] as number);
      };
      for (const join of joins) note(join, join.value, timeOfJoin(join));
      for (const iterate of iterates) note(iterate, finalOf(iterate), timeOfFinal(iterate));
      return latest;
    };

    if (factor === repeat && !frontier.pinnedBy) {
      // Written out, each frontier inside waits only for what it reads.
      for (const entry of entries)
        times[entry.value.index] = entry.kind === "iterate" && !isAccumulator(entry) ? idle : arrival(entry);
      const inside = this.walk(body, idle);
      return Math.max(
        inside,
        settle(
          (join) => this.timeOf(at(join.operands, 0), idle),
          (iterate) => this.timeOf(at(iterate.operands, 1), idle),
        ),
      );
    }
    const start = maxOf(entries, arrival, idle);
    for (const entry of entries) times[entry.value.index] = 0;
    const run = 1 + this.walk(body, 0);
    const end = start + Math.ceil(repeat / factor) * run - 1;
    if (this.style === "lanes" || factor === 1)
      return Math.max(
        settle(
          () => end,
          () => end,
        ),
        this.holdingPorts.has(frontier) ? end : idle,
      );
    const isChained = (iterate: GraphNode): boolean => certain.has(iterate) && isAccumulator(iterate);
    const chainEnd = iterates.some(isChained) ? Math.max(end, start + (repeat - factor) * run) : end;
    return settle(
      () => chainEnd,
      (iterate) => (isChained(iterate) ? chainEnd : idle),
    );
  }
}
