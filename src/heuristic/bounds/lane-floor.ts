import { at, remember } from "../../model/support/collections.js";
import { formatOf } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import type { Factors } from "../../transform/factors.js";
import type { Catalogue, Part } from "./parts.js";
import type { WeightedSum } from "./weighted-sums.js";

// A lane whose coefficient changes from run to run cannot fold it in. It needs a row of a multiplier for each bit that one
// of its coefficients sets, and an adder that takes the product. Only a lane with the same data and coefficients can spare it that.

/** Looking at only some of a plan's lanes, and some of each one's runs, can only lower its floor. */
const [MOST_LANES_SEEN, MOST_RUNS_SEEN] = [1024, 16];
/** A larger table has too many plans to look at. */
const MOST_COEFFICIENTS = 2 ** 15;
/** With fewer runs, lanes share the rows of their multipliers. */
const FEWEST_RUNS_APART = 5;
const WIDEST_COEFFICIENT = 30;

interface Least {
  readonly area: number;
  /** Where a pipeline builds the rows in the open, so that lanes may share them. */
  readonly openArea: number;
  /** Those of the largest multiplier. */
  readonly rows: number;
}

const NOTHING: Least = { area: 0, openArea: 0, rows: 0 };

const leastOf = (a: Least, b: Least): Least => ({
  area: Math.min(a.area, b.area),
  openArea: Math.min(a.openArea, b.openArea),
  rows: Math.min(a.rows, b.rows),
});

function onesIn(bits: number): number {
  let ones = 0;
  for (let rest = bits; rest !== 0; rest &= rest - 1) ones++;
  return ones;
}

/** The most bits that one of some numbers sets, of the lowest `room`, when all are written in one format. */
function mostOnesIn(words: readonly number[], room: number): number {
  let [sizes, signs, most] = [0, 0, 0];
  for (const word of words) [sizes, signs] = [sizes | (word < 0 ? ~word : word), signs | (word >>> 31)];
  const mask = 2 ** Math.min(room, 32 - Math.clz32(sizes) + signs) - 1;
  for (const word of words) most = Math.max(most, onesIn(word & mask));
  return most;
}

/** The same for two lanes on one column that may be one: their words differ only by a shift, or above the lowest `room` bits. */
function hashOf(words: readonly number[], room: number, column: number): number {
  const mask = 2 ** room - 1;
  let [used, hash] = [0, column];
  for (const word of words) used |= word & mask;
  const zeros = 31 - Math.clz32(used & -used);
  for (const word of words) hash = (Math.imul(hash, 0x01000193) + ((word << (32 - room)) >> (32 - room + zeros))) >> 1;
  return hash;
}

/** What the lanes of a sum over a table take, in the `lanes` style. */
export class LaneFloor {
  private readonly table: number[][];
  /** The bits of a coefficient whose rows are needed whole. */
  private readonly room: number;
  private readonly plans = new Map<number, Least>();
  private readonly boxes = new Map<string, Least>();

  constructor(
    private readonly sum: WeightedSum,
    private readonly catalogue: Catalogue,
  ) {
    const { rows, total, data } = sum;
    const isSmall = (word: bigint): boolean => formatOf({ lo: word, hi: word }).width <= WIDEST_COEFFICIENT;
    const isInReach = rows.length * at(rows, 0).length <= MOST_COEFFICIENTS && rows.every((row) => row.every(isSmall));
    this.table = rows.map((row) => row.map(Number));
    this.room = isInReach ? Math.min(WIDEST_COEFFICIENT, total.width - data.width) : 0;
  }

  multiplierOf(rows: number): Part | undefined {
    const { data } = this.sum;
    const [coefficient, product] = [`u${rows}`, typeText({ ...data, width: data.width + rows })];
    return rows > 1 ? this.catalogue.of("mul", typeText(data), coefficient, product) : undefined;
  }

  /** For every plan whose factors over the rows and the terms lie between `lo` and `hi`. */
  of(lo: Factors, hi: Factors): Least {
    if (this.room < 1) return NOTHING;
    return remember(this.boxes, `${lo} ${hi}`, () => {
      let least = this.ofPlan(at(lo, 0), at(lo, 1));
      for (let down = at(lo, 0); down <= at(hi, 0) && least.area > 0; down++)
        for (let across = at(lo, 1); across <= at(hi, 1); across++) least = leastOf(least, this.ofPlan(down, across));
      return least;
    });
  }

  private ofPlan(down: number, across: number): Least {
    return remember(this.plans, down * MOST_COEFFICIENTS + across, () => this.weigh(down, across));
  }

  /** The first coefficients of a lane. A last run that is short is left out, since its padding could be anything. */
  private wordsOf(down: number, across: number, row: number, column: number): number[] {
    const { table } = this;
    const [height, width] = [
      table.length - (table.length % down),
      at(table, 0).length - (at(table, 0).length % across),
    ];
    const words: number[] = [];
    for (let own = row; own < height && words.length < MOST_RUNS_SEEN; own += down)
      for (let term = column; term < width && words.length < MOST_RUNS_SEEN; term += across)
        words.push(at(at(table, own), term));
    return words;
  }

  private weigh(down: number, across: number): Least {
    const { room, sum } = this;
    const type = typeText(sum.data);
    const adder = this.catalogue.of("add", type, type, type)?.area ?? 0;
    const lanes = new Set<number>();
    const counts = new Array<number>(room + 1).fill(0);
    const seen = Math.min(down * across, MOST_LANES_SEEN);
    let runs = 0;
    for (let lane = 0; lane < seen; lane++) {
      const words = this.wordsOf(down, across, Math.floor(lane / across), lane % across);
      const changes = words.some((word) => ((word ^ at(words, 0)) & (2 ** room - 1)) !== 0);
      const hash = changes ? hashOf(words, room, lane % across) : undefined;
      if (hash === undefined || lanes.has(hash)) continue;
      lanes.add(hash);
      const rows = mostOnesIn(words, room);
      [counts[rows], runs] = [at(counts, rows) + 1, words.length];
    }
    // However the sums of the rows share their parts, all but one product of each needs an adder.
    const joining = Math.max(0, lanes.size - Math.ceil(seen / across)) * adder;
    const openArea = joining + (lanes.size - at(counts, 1)) * adder;
    if (runs < FEWEST_RUNS_APART) return { area: openArea, openArea, rows: 0 };
    let [area, most] = [joining, 0];
    for (const [rows, count] of counts.entries())
      if (count > 0) [area, most] = [area + count * (this.multiplierOf(rows)?.area ?? 0), rows];
    return { area, openArea, rows: most };
  }
}
