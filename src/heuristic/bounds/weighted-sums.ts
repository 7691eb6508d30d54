import type { Facts } from "../../model/analysis/design.js";
import { rangeFrom } from "../../model/analysis/ranges.js";
import { enclosing, type Frontier, type GraphNode, type Value } from "../../model/graph/graph.js";
import { at, chunks, sure } from "../../model/support/collections.js";
import { flatten } from "../../model/values/data.js";
import { plus, product } from "../../model/values/intervals.js";
import { exactly, type Format, formatOf, overlap, type Range, rangeOf, wrapRange } from "../../model/values/numbers.js";
import { NARROWEST } from "./irreducible.js";

// Finds the sums of products with a table of coefficients that no plan can do without, such as a transform or a layer of
// a network.

/** A value whose numbers all differ, also along its axes, and are each built for at least this range. */
interface Varying {
  readonly range: Range;
  readonly axes: readonly Frontier[];
  /** How many weighted sums lie on its way from the inputs. */
  readonly depth: number;
}

export interface WeightedSum {
  /** The product. */
  readonly node: GraphNode;
  /** No two are alike, and no row or column is all zeros. */
  readonly rows: readonly (readonly bigint[])[];
  /** The frontiers that fork the table: over its rows if it has several, and then the one that sums. */
  readonly tableAxes: readonly Frontier[];
  /** The others along which its data differ. */
  readonly axes: readonly Frontier[];
  readonly data: Format;
  readonly depth: number;
  /** The bits of the sum that matter, and how many of the lowest only carry into the others. */
  readonly total: Format;
  readonly shift: number;
}

const REORDERINGS = new Set(["reshape", "transpose", "reverse", "diffuse"]);
const SCALINGS = new Set(["shr", "shl", "cast", "saturate", "abs", "neg", "max", "min", "add"]);

/** The constant that a value is, or is forked from, and the frontiers that fork it. */
function tableOf(value: Value): { node: GraphNode; axes: Frontier[] } | undefined {
  const axes: Frontier[] = [];
  let { node } = value;
  for (; node.kind === "fork" || node.kind === "diffuse"; node = at(node.operands, 0).node)
    if (node.kind === "fork") axes.unshift(sure(node.frontier));
  return node.kind === "const" ? { node, axes } : undefined;
}

/** What is left of a range whichever number of another is added to it. */
const offsetBy = (range: Range, by: Range): Range => ({ lo: range.lo + by.hi, hi: range.hi + by.lo });

const isDense = (rows: WeightedSum["rows"]): boolean =>
  new Set(rows.map(String)).size === rows.length &&
  rows.every((row) => row.some((word) => word !== 0n)) &&
  at(rows, 0).every((_, column) => rows.some((row) => row[column] !== 0n));

class Finder {
  private readonly varying = new Map<Value, Varying>();
  /** For each varying value, the one that it is made of, and the sum that does so if one does. */
  private readonly makers = new Map<Value, { readonly source: Value; readonly sum?: WeightedSum }>();

  constructor(private readonly facts: Facts) {
    for (const value of facts.graph.order) {
      const found = value.node.live ? (value.part === "final" ? this.summed(value) : this.derived(value)) : undefined;
      if (found && found.range.lo < found.range.hi && this.formatAt(value, found.range).width >= NARROWEST)
        this.varying.set(value, found);
    }
  }

  /** Those of which every number reaches an output. */
  get sums(): WeightedSum[] {
    const outputs = this.facts.graph.nodes.filter(({ kind }) => kind === "output");
    const needed = new Set(outputs.map(({ operands }) => at(operands, 0)));
    const sums: WeightedSum[] = [];
    for (const value of needed) {
      const maker = this.varying.has(value) ? this.makers.get(value) : undefined;
      if (maker) needed.add(maker.source);
      if (maker?.sum) sums.push(maker.sum);
    }
    return sums;
  }

  private formatAt({ node }: Value, range: Range): Format {
    const { width, signed } = formatOf(range);
    return { width: Math.min(width, at(this.facts.bits, node.index)), signed };
  }

  private derived(value: Value): Varying | undefined {
    const { kind, operands, frontier, type } = value.node;
    if (kind === "input") return { range: rangeOf(sure(type)), axes: enclosing(value.region), depth: 0 };
    const [source, ...others] = operands.filter((operand) => !tableOf(operand));
    const before = source && others.length === 0 && value.part === undefined ? this.varying.get(source) : undefined;
    if (!source || !before) return undefined;
    this.makers.set(value, { source });
    const { range, axes } = before;
    const constants = operands.filter((operand) => operand !== source);
    if (kind === "fork") return { ...before, axes: [...axes, sure(frontier)] };
    if (kind === "join")
      return axes.includes(sure(frontier)) ? { ...before, axes: axes.filter((axis) => axis !== frontier) } : undefined;
    if (REORDERINGS.has(kind)) return before;
    if (kind === "add" && !type) return { ...before, range: constants.map((one) => one.range).reduce(offsetBy, range) };
    if (!SCALINGS.has(kind) || constants.some((one) => one.range.lo < one.range.hi)) return undefined;
    return { ...before, range: rangeFrom(value, (operand) => (operand === source ? range : operand.range)) };
  }

  private summed(final: Value): Varying | undefined {
    const { node: iterate, readers } = final;
    const [first, { node: next }] = iterate.operands as [Value, Value];
    const [addend, other] = next.operands.filter((operand) => operand !== iterate.value);
    if (next.kind !== "add" || next.operands.length !== 2 || other || addend?.node.kind !== "mul") return undefined;
    const { node } = addend;
    const source = node.operands.find((operand) => this.varying.has(operand));
    const [data, [table]] = [source && this.varying.get(source), node.operands.flatMap((one) => tableOf(one) ?? [])];
    const frontier = sure(iterate.frontier);
    const isPlain =
      node.operands.length === 2 && addend.shape.length === 0 && !node.type && !next.type && tableOf(first);
    if (!source || !data?.axes.includes(frontier) || !isPlain || table?.axes.at(-1) !== frontier) return undefined;
    const rows = chunks(flatten(sure(table.node.literal).data), frontier.repeat);
    if (table.axes.length > 2 || table.node.type || !isDense(rows)) return undefined;
    const sums = rows.map((row) => row.map((word) => product(data.range, exactly(word))).reduce(plus));
    const reached = offsetBy(sums.reduce(overlap), first.range);
    if (reached.lo >= reached.hi) return undefined;
    const range = wrapRange(reached, sure(iterate.type));
    const sum = {
      node,
      rows,
      tableAxes: table.axes,
      axes: data.axes.filter((axis) => !table.axes.includes(axis)),
      data: this.formatAt(source, data.range),
      depth: data.depth,
      total: this.formatAt(final, range),
      shift: Math.min(...readers.map(({ kind, fields }) => (kind === "shr" ? (fields.by ?? 0) : 0))),
    };
    this.makers.set(final, { source, sum });
    return {
      range,
      axes: [...new Set([...data.axes, ...table.axes])].filter((axis) => axis !== frontier),
      depth: data.depth + 1,
    };
  }
}

export const weightedSumsOf = (facts: Facts): WeightedSum[] => new Finder(facts).sums;
