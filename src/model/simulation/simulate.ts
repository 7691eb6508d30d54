import {
  conditionOf,
  enclosing,
  type Frontier,
  finalOf,
  type Graph,
  type GraphNode,
  nodePointer,
  type Region,
  workplace,
} from "../graph/graph.js";
import { isPure, PURE } from "../graph/kinds.js";
import { at, remember, sumOf, sure } from "../support/collections.js";
import { quote, refuse } from "../support/diagnostic.js";
import { type Data, filled, mapData } from "../values/data.js";
import { formatOf, wrap } from "../values/numbers.js";
import { elementsIn } from "../values/value-type.js";
import { ChangingWork, changingNodes } from "./changing.js";
import { dataOf, elementAt, type Held, withElement, wrapped } from "./tree.js";

/** The values of each port, in order. */
export type Streams = Map<GraphNode, Data[]>;

/** Stands in an output's stream for a run in which its condition did not hold. No value is an empty array. */
export const WITHHELD: Data = [];

/** How many times a region runs in one step. */
export const runsPerStep = (region: Region | null): number =>
  enclosing(region).reduce((runs, frontier) => runs * frontier.repeat, 1);

const isNeeded = (item: GraphNode | Frontier): boolean => item.live;

/** The work of one step. An array counts by the elements that are visited, and a number by its 64-bit words. */
export function operationsPerStep(graph: Graph): number {
  const changing = new ChangingWork(graph);
  const nodeWork = sumOf(
    graph.nodes.filter((node) => node.live || node.kind === "input"),
    (node) => {
      const words = Math.ceil(formatOf(node.value.range).width / 64);
      if (changing.nodes.has(node)) {
        const starts = node.kind === "iterate" ? runsPerStep(finalOf(node).region) * changing.ofStart(node) : 0;
        return words * (starts + runsPerStep(workplace(node)) * changing.ofRun(node));
      }
      const isShared =
        node.kind === "fork" || node.kind === "diffuse" || node.kind === "join" || node.kind === "explode";
      const size = isShared ? 1 : elementsIn(node.value.shape) * words;
      return runsPerStep(workplace(node)) * Math.max(size, node.operands.length - 1);
    },
  );
  const wholeReads = sumOf(changing.readWhole(), ({ region, shape }) => runsPerStep(region) * elementsIn(shape));
  return nodeWork + wholeReads + sumOf(graph.frontiers.filter(isNeeded), (frontier) => runsPerStep(frontier.body));
}

export const firstCall = (graph: Graph): GraphNode | undefined =>
  graph.nodes.find((node) => node.live && node.kind === "call");

export function refuseCalls(graph: Graph): void {
  const call = firstCall(graph);
  if (!call) return;
  const message = `The graph cannot be simulated: ${quote(call.id)} calls ${quote(sure(call.fields.operator))}, whose meaning is in your own HDL.`;
  refuse("not-simulable", nodePointer(call), message, {
    node: call.id,
    hint: "Simulate the generated design together with your entity or module.",
  });
}

const typed = ({ type }: GraphNode, data: Data): Data => (type ? mapData(data, (value) => wrap(value, type)) : data);

/** Is told of each value as it is computed, and may ask for the node's operands. */
export type Watcher = (node: GraphNode, held: Held, operand: (position: number) => Held) => void;

/** Values may be added to `inputs` between steps. */
export class Simulation {
  readonly outputs: Streams = new Map();
  private readonly current: Held[] = [];
  /** For an input, how many values it has given; for a delay, how many it has taken. */
  private readonly counts: Float64Array;
  private readonly pasts = new Map<GraphNode, Held[]>();
  private readonly changing: ReadonlySet<GraphNode>;
  /** What a delay gives before it has a past, and a lookup outside its array. */
  private readonly fillers = new Map<GraphNode, Data>();

  constructor(
    private readonly graph: Graph,
    private readonly inputs: Streams,
    private readonly watch?: Watcher,
  ) {
    this.counts = new Float64Array(graph.nodes.length);
    this.changing = changingNodes(graph);
    for (const node of graph.nodes) {
      if (node.kind === "output") this.outputs.set(node, []);
      if (node.kind === "delay") this.pasts.set(node, []);
    }
    for (const node of graph.constants) if (node.live) this.evaluate(node, 0);
  }

  step(): void {
    this.runRegion(this.graph.root, 0);
  }

  private held(node: GraphNode, position: number): Held {
    const { index, node: source, part } = at(node.operands, position);
    if (typeof part !== "number") return at(this.current, index);
    return at(at(this.current, source.value.index) as readonly Data[], part);
  }

  private operand(node: GraphNode, position: number): Data {
    return dataOf(this.held(node, position));
  }

  /** An operand of an iterate or a delay, wrapped into its type. */
  private carried(node: GraphNode, position: number): Held {
    const held = this.held(node, position);
    return this.changing.has(node) ? wrapped(held, sure(node.type)) : typed(node, dataOf(held));
  }

  private filler(node: GraphNode, value: bigint): Data {
    return remember(this.fillers, node, () => filled<Data>(value, node.value.shape));
  }

  // Recursion here follows the nesting of frontiers, which is limited.
  private runRegion(region: Region, repetition: number): void {
    for (const item of region.items) {
      if (!isNeeded(item)) continue;
      if (item.kind === "frontier") this.runFrontier(item);
      else this.evaluate(item, repetition);
    }
    for (const delay of region.delays) {
      if (!delay.live) continue;
      const taken = at(this.counts, delay.index);
      sure(this.pasts.get(delay))[taken % (delay.fields.depth ?? 1)] = this.carried(delay, 0);
      this.counts[delay.index] = taken + 1;
    }
  }

  private runFrontier(frontier: Frontier): void {
    const iterates = frontier.iterates.filter(isNeeded);
    const joins = frontier.joins.filter(isNeeded);
    const gathered = joins.map((): Data[] => []);
    let carried = iterates.map((iterate) => this.carried(iterate, 0));
    for (let repetition = 0; repetition < frontier.repeat; repetition++) {
      for (const [position, iterate] of iterates.entries()) this.current[iterate.value.index] = at(carried, position);
      this.runRegion(frontier.body, repetition);
      for (const [position, join] of joins.entries()) at(gathered, position).push(this.operand(join, 0));
      carried = iterates.map((iterate) => this.carried(iterate, 1));
    }
    for (const [position, iterate] of iterates.entries()) this.current[finalOf(iterate).index] = at(carried, position);
    for (const [position, join] of joins.entries()) this.current[join.value.index] = at(gathered, position);
  }

  private evaluate(node: GraphNode, repetition: number): void {
    const data = this.compute(node, repetition);
    if (data === undefined) return;
    if (node.kind === "output") sure(this.outputs.get(node)).push(dataOf(data));
    else this.current[node.value.index] = data;
    this.watch?.(node, data, (position) => this.held(node, position));
  }

  /** An update, or a lookup, select or cast of its result. They mean what their rules say, but copy no array. */
  private change(node: GraphNode): Held {
    const first = this.held(node, 0);
    if (node.kind === "cast") return first;
    if (node.kind === "select") return this.held(node, first === 0n ? 2 : 1);
    const position = Number(this.held(node, 1));
    const isInside = position >= 0 && position < at(at(node.operands, 0).shape, 0);
    if (node.kind === "lookup") return isInside ? elementAt(first, position) : this.filler(node, 0n);
    return isInside ? withElement(first, position, this.held(node, 2)) : first;
  }

  private compute(node: GraphNode, repetition: number): Held | undefined {
    const { kind } = node;
    if (isPure(kind)) {
      if (this.changing.has(node)) return node.type ? wrapped(this.change(node), node.type) : this.change(node);
      const operands = node.operands.map((_, position) => this.operand(node, position));
      return typed(node, PURE[kind].run(operands, node, node.value.shape));
    }
    switch (kind) {
      case "const":
        return typed(node, sure(node.literal).data);
      case "fork":
        return at(this.operand(node, 0) as readonly Data[], repetition);
      case "diffuse":
        return this.held(node, 0);
      case "index":
        return BigInt(repetition);
      case "input": {
        const given = at(this.counts, node.index);
        this.counts[node.index] = given + 1;
        return at(sure(this.inputs.get(node)), given);
      }
      case "delay": {
        const { data } = sure(node.literal);
        const past = sure(this.pasts.get(node))[at(this.counts, node.index) % (node.fields.depth ?? 1)];
        return past ?? (typeof data === "bigint" ? this.filler(node, data) : data);
      }
      case "output":
        return conditionOf(node) && this.held(node, 1) === 0n ? WITHHELD : typed(node, this.operand(node, 0));
      case "iterate":
      case "join":
      case "call":
        return undefined;
    }
  }
}

/** Runs a graph on inputs that fit it and fill `steps` steps. */
export function simulateSteps(graph: Graph, inputs: Streams, steps: number): Streams {
  refuseCalls(graph);
  const simulation = new Simulation(graph, inputs);
  for (let step = 0; step < steps; step++) simulation.step();
  return simulation.outputs;
}
