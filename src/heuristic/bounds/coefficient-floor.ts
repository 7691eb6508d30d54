import type { Target } from "../../estimate/target.js";
import { graphOf } from "../../model/check/check.js";
import type { NodeDocument, Style } from "../../model/graph/document.js";
import type { Graph } from "../../model/graph/graph.js";
import { at, times } from "../../model/support/collections.js";
import type { Limits } from "../../model/support/limits.js";
import { toJson } from "../../model/values/data.js";
import { typeText } from "../../model/values/value-type.js";
import type { Factors } from "../../transform/factors.js";
import { Part } from "./parts.js";
import type { WeightedSum } from "./weighted-sums.js";

/** The work for pricing one sum under its least unfolded plans, and the most lanes that those have. */
const [PRICING_WORK, MOST_PRICED_LANES] = [300_000, 128];
/** No more coefficients are written out. With many more, the lanes would not get their own constants. */
const MOST_WRITTEN = 1024;

/** A sum over some of its table, from an input to an output. Its frontiers are over the rows and over the terms. */
function graphFor({ data, total, shift }: WeightedSum, rows: WeightedSum["rows"], limits: Limits): Graph {
  const [length, type] = [at(rows, 0).length, typeText(total)];
  const nodes: NodeDocument[] = [
    { id: "x", kind: "input", type: typeText(data, [length]) },
    { id: "table", kind: "const", value: toJson(rows) },
    { id: "zero", kind: "const", value: 0 },
    { id: "row", kind: "fork", in: ["table"], frontier: "rows" },
    { id: "all", kind: "diffuse", in: ["x"], frontier: "rows" },
    { id: "word", kind: "fork", in: ["row"], frontier: "terms" },
    { id: "item", kind: "fork", in: ["all"], frontier: "terms" },
    { id: "sum", kind: "iterate", in: ["zero", "next"], frontier: "terms", type },
    { id: "term", kind: "mul", in: ["item", "word"] },
    { id: "next", kind: "add", in: ["sum", "term"] },
    { id: "scaled", kind: "shr", in: ["sum.final"], by: Math.min(shift, total.width - 1) },
    { id: "sums", kind: "join", in: ["scaled"], frontier: "rows" },
    { id: "y", kind: "output", in: ["sums"], type: typeText(total, [rows.length]) },
  ];
  const frontiers = [
    { id: "rows", repeat: rows.length },
    { id: "terms", repeat: length, parent: "rows" },
  ];
  return graphOf({ name: "part", frontiers, nodes }, limits);
}

/**
 * The area of a weighted sum's arithmetic, priced alone. Plans with few lanes are priced one by one. For the others, all
 * their runs side by side would compute the whole sum at once, so one run takes its share of the sum written out.
 */
export class CoefficientFloor {
  private readonly priced: { readonly factors: Factors; readonly area: number }[] = [];
  private readonly writtenOut: number;
  private readonly repeats: Factors;

  constructor(
    private readonly sum: WeightedSum,
    style: Style,
    target: Target,
    limits: Limits,
  ) {
    const { rows } = sum;
    const { length } = at(rows, 0);
    this.repeats = [rows.length, length];
    const sample = rows.slice(0, Math.max(1, MOST_WRITTEN / length)).map((row) => row.slice(0, MOST_WRITTEN));
    const whole = [sample.length, at(sample, 0).length];
    this.writtenOut = Part.of(graphFor(sum, sample, limits), "lanes", whole, target, limits)?.area ?? 0;
    const plans = times(Math.min(rows.length, MOST_PRICED_LANES), (row) =>
      times(Math.min(length, Math.floor(MOST_PRICED_LANES / (row + 1))), (term) => [row + 1, term + 1] as const),
    );
    const graph = graphFor(sum, rows, limits);
    let work = 0;
    for (const factors of plans.flat().sort((a, b) => a[0] * a[1] - b[0] * b[1])) {
      const part = work < PRICING_WORK ? Part.of(graph, style, factors, target, limits) : undefined;
      if (!part) break;
      work += part.work + rows.length * length;
      this.priced.push({ factors, area: part.area });
    }
  }

  /** For one copy, under every plan whose factors lie between `lo` and `hi`. */
  of(lo: Factors, hi: Factors): number {
    const own = (factors: Factors): number[] =>
      [1, ...this.sum.tableAxes.map(({ parallel, repeat, index }) => (parallel ? repeat : at(factors, index)))].slice(
        -2,
      );
    const [least, most] = [own(lo), own(hi)];
    let [area, unpriced] = [Infinity, least.reduce((count, factor, axis) => count * (at(most, axis) - factor + 1), 1)];
    for (const one of this.priced) {
      if (one.factors.some((factor, axis) => factor < at(least, axis) || factor > at(most, axis))) continue;
      [area, unpriced] = [Math.min(area, one.area), unpriced - 1];
    }
    const runs = least.reduce((count, factor, axis) => count * Math.ceil(at(this.repeats, axis) / factor), 1);
    return unpriced > 0 ? Math.min(area, this.writtenOut / runs) : area;
  }
}
