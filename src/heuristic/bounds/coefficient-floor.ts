import type { Target } from "../../estimate/targets/target.js";
import { graphOf } from "../../model/check/check.js";
import type { NodeDocument, Style } from "../../model/graph/document.js";
import type { Graph } from "../../model/graph/graph.js";
import { at, maxOf, times } from "../../model/support/collections.js";
import type { Limits } from "../../model/support/limits.js";
import { toJson } from "../../model/values/data.js";
import { typeText } from "../../model/values/value-type.js";
import type { Factors } from "../../transform/factors.js";
import { LaneFloor } from "./lane-floor.js";
import { Catalogue, Part } from "./parts.js";
import type { WeightedSum } from "./weighted-sums.js";

/** The work for pricing one sum under its least unfolded plans, and the most lanes that those have. */
const [PRICING_WORK, MOST_PRICED_LANES] = [300_000, 128];
/** No more coefficients are written out. With many more, the lanes would not get their own constants. */
const MOST_WRITTEN = 1024;

interface Sample {
  readonly factors: Factors;
  readonly area: number;
}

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
 * their runs side by side would compute the whole sum at once, so one run takes its share of the sum written out, and no less than
 * its lanes need.
 */
export class CoefficientFloor {
  private readonly priced: Sample[] = [];
  /** Corners of the table. Their factors are their sizes. */
  private readonly writtenOut: Sample[];
  private readonly lanes: LaneFloor | undefined;

  constructor(
    private readonly sum: WeightedSum,
    style: Style,
    target: Target,
    limits: Limits,
  ) {
    const { rows } = sum;
    const { length } = at(rows, 0);
    this.lanes = style === "lanes" ? new LaneFloor(sum, new Catalogue(target, limits)) : undefined;
    // Lanes that take a little over half of the table need four runs for it, but only one for a quarter.
    this.writtenOut = [1, 2].map((parts) => {
      const across = Math.min(MOST_WRITTEN, Math.ceil(length / parts));
      const down = Math.min(Math.floor(MOST_WRITTEN / across), Math.ceil(rows.length / parts));
      const corner = rows.slice(0, down).map((row) => row.slice(0, across));
      const part = Part.of(graphFor(sum, corner, limits), "lanes", [down, across], target, limits);
      return { factors: [down, across], area: part?.area ?? 0 };
    });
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

  /** The factors over the rows and over the terms. */
  private own(factors: Factors): number[] {
    const along = this.sum.tableAxes.map(({ parallel, repeat, index }) => (parallel ? repeat : at(factors, index)));
    return [1, ...along].slice(-2);
  }

  /** For one copy, under every plan whose factors lie between `lo` and `hi`. */
  area(lo: Factors, hi: Factors, isPipelined: boolean): number {
    const [least, most] = [this.own(lo), this.own(hi)];
    let [area, unpriced] = [Infinity, least.reduce((count, factor, axis) => count * (at(most, axis) - factor + 1), 1)];
    for (const one of this.priced) {
      if (one.factors.some((factor, axis) => factor < at(least, axis) || factor > at(most, axis))) continue;
      [area, unpriced] = [Math.min(area, one.area), unpriced - 1];
    }
    if (unpriced === 0) return area;
    const runsOver = (sizes: Factors): number =>
      least.reduce((runs, factor, axis) => runs * Math.ceil(at(sizes, axis) / factor), 1);
    const ofRun = maxOf(this.writtenOut, (corner) => corner.area / runsOver(corner.factors));
    const ofLanes = this.lanes?.of(least, most)[isPipelined ? "openArea" : "area"] ?? 0;
    return Math.min(area, Math.max(ofLanes, ofRun));
  }

  /** The least multiplier that each of those plans has. */
  multiplier(lo: Factors, hi: Factors): Part | undefined {
    return this.lanes?.multiplierOf(this.lanes.of(this.own(lo), this.own(hi)).rows);
  }
}
