import type { Unit } from "../../model/analysis/schedule.js";
import { type Gap, type Rest, timingOf } from "../../model/analysis/timing.js";
import { at, groupBy, maxOf, sumOf, sure, times } from "../../model/support/collections.js";
import { greatestDivisor } from "../../model/values/numbers.js";
import { countOf } from "../arithmetic/arrays.js";
import type { Draft } from "../draft.js";
import { isAround, Turns } from "../storage/turns.js";
import { type BusShape, burstCycles, longestBurstOf, pageOf, shapeOfBus } from "./bus.js";
import type { Mover, OffChip } from "./offchip.js";
import { repetitionsOf } from "./tiles.js";

// Units wait for as long as their tiles can take at worst, and not only until those are there. So the cycles are the
// same for every memory that answers in time. The master gives each of its clients a burst in turn.

/** From the end of a tile in the last stage to its first burst, and from its last burst to the unit that waits. */
const HANDING_OVER = 4;

const modulo = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

export const busOf = ({ arrays, words }: OffChip): BusShape =>
  shapeOfBus(
    maxOf(arrays, ({ width }) => width),
    words,
  );

export const wordsMovedBy = ({ extents }: Mover): number => countOf(extents);

export function tilesPerStep({ anchor, unit, runs, outer }: Mover): number {
  return anchor ? (countOf(outer) * repetitionsOf(anchor)) / anchor.repeat : repetitionsOf(unit) / runs;
}

/** The most times that the rows of any one tile cross from a page to the next. */
function crossingsOf({ outer, extents, origin, grain }: Mover, page: number): number {
  const { count: length } = at(extents, extents.length - 1);
  const starts = extents
    .slice(0, -1)
    .reduce((all, { count, stride }) => all.flatMap((start) => times(count, (row) => start + row * stride)), [origin]);
  // For each shift of the tile, how many more rows are cut than for the shift before.
  const changes = new Int32Array(2 * page);
  const rest = (length - 1) % page;
  for (const start of starts) {
    const first = modulo(-start - rest, page);
    changes[first] = at(changes, first) + 1;
    changes[first + rest] = at(changes, first + rest) - 1;
  }
  let sum = 0;
  const cut = changes.map((change) => {
    sum += change;
    return sum;
  });
  const strides = outer.filter(({ count }) => count > 1).map(({ stride }) => Math.abs(stride));
  const step = [grain, ...strides].reduce(greatestDivisor, page);
  const shifts = times(page / step, (turn) => turn * step);
  return (
    starts.length * Math.floor((length - 1) / page) + maxOf(shifts, (shift) => at(cut, shift) + at(cut, shift + page))
  );
}

/** What a tile asks of the bus, at most. */
interface Load {
  readonly bursts: number;
  readonly cycles: number;
  readonly longestBurst: number;
}

export class BusTimes {
  private readonly loads = new Map<Mover, Load>();
  private readonly turns: Turns;
  readonly clients: number;

  constructor(
    private readonly draft: Draft,
    private readonly offChip: OffChip,
  ) {
    const { memoryLatency } = draft.design.layout;
    const shape = busOf(offChip);
    this.turns = new Turns(draft.builder.meter);
    this.clients = offChip.movers.length + offChip.caches.length;
    for (const mover of offChip.movers) {
      const { count: length } = at(mover.extents, mover.extents.length - 1);
      const longest = Math.min(longestBurstOf(shape), length);
      const bursts = (wordsMovedBy(mover) / length) * Math.ceil(length / longest) + crossingsOf(mover, pageOf(shape));
      const cycles = bursts * burstCycles(memoryLatency, 0) + wordsMovedBy(mover);
      this.loads.set(mover, { bursts, cycles, longestBurst: burstCycles(memoryLatency, longest) });
    }
  }

  loadOf(mover: Mover): Load {
    return sure(this.loads.get(mover));
  }

  private mayMeet(a: Unit | undefined, b: Unit | undefined): boolean {
    return !a || !b || !(this.turns.between(a, b) ?? this.turns.between(b, a));
  }

  /** How many of a rival's tiles can want the bus while one of a mover's does. */
  private tilesMet({ anchor, unit, runs }: Mover, rival: Mover): number {
    if (rival.unit === unit && rival.runs === runs && rival.anchor === anchor) return 1;
    if (!isAround(unit, rival.unit)) return isAround(rival.unit, unit) ? 3 : Infinity;
    const inEachRun = rival.anchor && !isAround(rival.anchor, unit) ? 2 : 0;
    return 3 + Math.ceil(((1 + inEachRun) * runs * tilesPerStep(rival)) / repetitionsOf(unit));
  }

  private get handingOver(): number {
    return HANDING_OVER + (this.draft.stages?.last ?? 0);
  }

  /** From the end of one tile until the mover has the next but one in its place. */
  tileCycles(mover: Mover): number {
    const { bursts, cycles } = this.loadOf(mover);
    const rivals = this.offChip.movers.filter((other) => other !== mover && this.mayMeet(mover.anchor, other.anchor));
    const held = sumOf(rivals, (rival) => {
      const load = this.loadOf(rival);
      return Math.min(bursts * load.longestBurst, this.tilesMet(mover, rival) * load.cycles);
    });
    return this.handingOver + cycles + bursts * (this.clients - 1) + held;
  }

  /** The tiles of a writer that may not have gone out when its run has ended. */
  private tilesLeft({ anchor, unit, runs, outer }: Mover): number {
    return !anchor || (unit.repeat % runs !== 0 && countOf(outer) > 1) ? 2 : 1;
  }

  /** Before a run, what was written goes out, and then the first tiles come in. */
  leadOf(anchor: Unit): number {
    const { movers } = this.offChip;
    const own = movers.filter((mover) => mover.anchor === anchor);
    const rivals = movers.filter((other) => other.anchor !== anchor && this.mayMeet(anchor, other.anchor));
    const isAwaited = (writer: Mover): boolean =>
      !rivals.includes(writer) || own.some(({ array }) => array === writer.array);
    const writers = movers.filter((mover) => mover.isWrite && isAwaited(mover));
    const readers = own.filter(({ isWrite }) => !isWrite);
    const jobs = [
      ...writers.map((writer) => [writer, rivals.includes(writer) ? 2 : this.tilesLeft(writer)] as const),
      ...readers.map((reader) => [reader, 1] as const),
    ];
    const rounds = sumOf(jobs, ([mover, tiles]) => tiles * this.loadOf(mover).bursts);
    const round = this.clients - 1 + sumOf(rivals, (rival) => this.loadOf(rival).longestBurst);
    // A reader that is through with its first tile goes on to its second while others wait.
    const eager = jobs.length - 1 > writers.filter(({ array }) => readers.every((one) => one.array === array)).length;
    const second = sumOf(eager ? readers : [], (reader) => {
      const { cycles, longestBurst } = this.loadOf(reader);
      return Math.min(cycles, (rounds - this.loadOf(reader).bursts) * longestBurst);
    });
    const busy = sumOf(jobs, ([mover, tiles]) => tiles * this.loadOf(mover).cycles);
    return 2 * this.handingOver + busy + second + rounds * round;
  }
}

/** The waits that keep each unit from getting ahead of its tiles. `slow` are the rests of its loops. */
export function paceForTiles(
  draft: Draft,
  offChip: OffChip,
  slow: ReadonlyMap<Unit, Rest>,
  isAfter: (unit: Unit) => boolean,
): Pick<Draft, "leads" | "rests" | "gaps"> {
  const bus = new BusTimes(draft, offChip);
  const leads = new Map([...offChip.anchors.keys()].map((anchor) => [anchor, bus.leadOf(anchor)]));
  const waits = { leads, rests: new Map(slow), gaps: new Map<Unit, Gap>() };
  const following = offChip.movers.filter(({ anchor, outer }) => !anchor || countOf(outer) > 1);
  // A unit comes after its parent, so what the inner ones wait is counted for the outer.
  for (const [unit, movers] of [...groupBy(following, (mover) => mover.unit)].sort(([a], [b]) => b.index - a.index)) {
    const interval = timingOf(draft.schedule, { ...draft, ...waits }, undefined).intervalOf(unit);
    const missing = (mover: Mover): number => bus.tileCycles(mover) - mover.runs * interval;
    const rest = maxOf(movers, (mover) => Math.ceil(missing(mover) / mover.runs));
    const { runs } = at(movers, 0);
    // One wait for each tile is shorter than whole cycles in each repetition. But a delay's tiles know no steps.
    const mayGap = !slow.has(unit) && movers.every((mover) => mover.anchor && mover.runs === runs);
    if (rest > 0 && mayGap) waits.gaps.set(unit, { runs, cycles: maxOf(movers, missing) });
    else if (rest > 0) waits.rests.set(unit, { cycles: rest + (slow.get(unit)?.cycles ?? 0), isAfter: isAfter(unit) });
  }
  return waits;
}
