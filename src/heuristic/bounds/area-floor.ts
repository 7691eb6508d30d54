import type { CellKind } from "../../circuit/cells.js";
import type { Area, Cost } from "../../estimate/area.js";
import { multiplexerLuts } from "../../estimate/gates/logic-gates.js";
import { fabricOf } from "../../estimate/targets/fabric.js";
import { carryChainOf, type Target } from "../../estimate/targets/target.js";
import type { Facts } from "../../model/analysis/design.js";
import type { Frontier, GraphNode, Value } from "../../model/graph/graph.js";
import { at, groupBy, sure } from "../../model/support/collections.js";
import { elementsIn } from "../../model/values/value-type.js";
import type { Factors } from "../../transform/factors.js";
import { ALL_BITS, irreducibleValues, neededValues, UNKNOWN } from "./irreducible.js";
import { copiesAlong } from "./operator-floor.js";

type Role = "luts" | "joins" | "iterates" | "inputs" | "outputs" | "packable";

interface Item {
  readonly node: GraphNode;
  readonly role: Role;
  /** The frontiers along which it is copied. */
  readonly axes: readonly Frontier[];
  /** For one copy, under any factors up to these. */
  amount(hi: Factors): number;
}

const HANDS_ON = new Set(["fork", "diffuse"]);
const inTurn = ({ repeat, index, parallel }: Frontier, hi: Factors): number => (parallel ? 0 : repeat - at(hi, index));

/** The forks before a fork on its way from an input, or undefined if that input's register cannot turn to feed it. */
function forksBefore(fork: GraphNode): Frontier[] | undefined {
  const frontiers: Frontier[] = [];
  for (let { node } = at(fork.operands, 0); node.kind !== "input"; node = at(node.operands, 0).node) {
    if (node.kind === "fork") frontiers.push(sure(node.frontier));
    else if (node.kind !== "diffuse" && node.kind !== "reshape") return undefined;
  }
  return frontiers;
}

/** Whether a value goes to nothing but products, so that no flip-flop lies behind its multiplexer. */
function onlyMultiplied(value: Value): boolean {
  const readers = new Set(value.readers);
  for (const { kind, value: own } of readers)
    if (HANDS_ON.has(kind)) for (const reader of own.readers) readers.add(reader);
  return [...readers].every(
    ({ kind, operands }) =>
      HANDS_ON.has(kind) || (kind === "mul" && operands.every(({ node }) => HANDS_ON.has(node.kind))),
  );
}

/** Some nodes, and all that read their arrays or parts of those. */
function viewsOf(holders: ReadonlySet<GraphNode>): Set<GraphNode> {
  const nodes = new Set(holders);
  for (const { value, parts } of nodes) {
    for (const { shape, readers } of [value, ...(parts?.values() ?? [])])
      if (shape.length > 0) for (const reader of readers) nodes.add(reader);
  }
  return nodes;
}

/** The least area that a zone can have, from its forks, joins, sums and ports. */
export class AreaFloor {
  private readonly items: Map<number, Item[]>;

  /** `priced` is the area of any one plan. It tells which of two twins is built. */
  constructor(
    facts: Facts,
    private readonly target: Target,
    priced: Area,
    mostDsps: number,
  ) {
    // A DSP block may take in the registers and the sum next to its product.
    const mayUseDsps = mostDsps > 0 && target.fabric.dsp !== undefined;
    const hasDsps = mayUseDsps && facts.graph.nodes.some(({ kind, live }) => live && kind === "mul");
    const irreducible = irreducibleValues(facts);
    const needs = neededValues(facts, irreducible);
    const built = groupBy(priced.shares, ({ owner }) => owner.node);
    const { sharesPortRegisters: portsInFabric, fillsPortRegisters } = fabricOf(target);
    const isAlone = (value: Value): boolean =>
      (target.fabric.flipFlops === "independent" && carryChainOf(target).tables !== "before") ||
      (onlyMultiplied(value) && value.readers.every((reader) => irreducible.has(reader.value)));
    const stored = viewsOf(facts.ramCandidates);
    const items: Item[] = [];
    for (const [value, { width, axes, isPlain, overlaps }] of irreducible) {
      const { node } = value;
      const add = (role: Role, along: readonly Frontier[], amount: Item["amount"]): void => {
        items.push({ node, role, axes: along, amount });
      };
      const has = (kind: CellKind) => built.get(node)?.find(({ owner }) => owner.net?.cell.kind === kind);
      const need = node.kind === "output" ? ALL_BITS : (needs.get(value) ?? UNKNOWN);
      const bits = width * elementsIn(value.shape);
      if (node.kind === "mul" && need !== UNKNOWN) add("packable", axes, () => bits);
      if (need !== ALL_BITS || overlaps) continue;
      if (node.kind === "input" && portsInFabric && !hasDsps) add("inputs", [], () => bits);
      if (node.kind === "output" && portsInFabric && !hasDsps) add("outputs", [], () => bits);
      const { frontier } = node;
      // In RAM, an array takes neither flip-flops nor multiplexers.
      if (!frontier || stored.has(node) || (node.kind === "join" && stored.size > 0)) continue;
      if (node.kind === "join" && has("shift"))
        add("joins", axes, (hi) => (bits / frontier.repeat) * inTurn(frontier, hi));
      if (node.kind === "iterate" && has("register") && !hasDsps)
        add("iterates", axes, (hi) => (inTurn(frontier, hi) > 0 ? bits : 0));
      if (node.kind !== "fork" || !isPlain || !has("mux") || !isAlone(value)) continue;
      // The first fork of an input that still runs in turn may be done by turning the input's register.
      const before = fillsPortRegisters ? forksBefore(node) : undefined;
      add("luts", axes.slice(0, -1), (hi) =>
        before?.every((outer) => inTurn(outer, hi) === 0)
          ? 0
          : bits * inTurn(frontier, hi) * this.lutsPerChoice(Math.floor(frontier.repeat / at(hi, frontier.index))),
      );
    }
    this.items = groupBy(items, ({ node }) => at(facts.zones.ofNode, node.index));
  }

  /** The least that one more input adds to a multiplexer of `fewest` inputs or more. */
  private lutsPerChoice(fewest: number): number {
    const { multiplexerLuts: known, scales } = this.target.area;
    const widest = known.length + 2;
    let least = Infinity;
    for (let inputs = Math.min(widest, Math.max(2, fewest)); inputs <= widest; inputs++)
      least = Math.min(least, multiplexerLuts(this.target, inputs) / (inputs - 1));
    return least * scales.multiplexer;
  }

  /** For every plan whose factors lie between `lo` and `hi`. `products` is the least that the zone's multipliers take. */
  of(zone: number, lo: Factors, hi: Factors, products: Cost): Cost {
    const sums = { luts: 0, joins: 0, iterates: 0, inputs: 0, outputs: 0, packable: 0 };
    for (const { role, amount, axes } of this.items.get(zone) ?? []) {
      const total = amount(hi) * copiesAlong(axes, lo);
      // Two outputs may share their registers.
      sums[role] = role === "outputs" ? Math.max(sums[role], total) : sums[role] + total;
    }
    const { lutsPerCell, flipFlopsPerCell, flipFlops } = this.target.fabric;
    const [logic, held] = [sums.luts / lutsPerCell + products.total, Math.max(sums.joins, sums.outputs)];
    // A flip-flop takes a cell of its own, or else lies behind a lookup table. Of those, only a product's are counted already.
    const total =
      flipFlops === "independent"
        ? Math.max(logic, (sums.joins + sums.iterates + sums.inputs) / flipFlopsPerCell)
        : logic + (sums.inputs + Math.max(0, held - sums.packable)) / Math.max(flipFlopsPerCell, lutsPerCell);
    // In logic, the products that could have a block may share their cells with the flip-flops.
    return { total, weighted: Math.max(total, logic - products.total + products.weighted) };
  }
}
