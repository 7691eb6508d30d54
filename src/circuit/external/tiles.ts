import type { Unit } from "../../model/analysis/schedule.js";
import { at, maxOf, sumOf, times } from "../../model/support/collections.js";
import type { Meter } from "../../model/support/meter.js";
import type { Axis } from "../netlist.js";
import { digitsFor } from "../storage/banks.js";
import { fixedIndex } from "../storage/indices.js";
import { burstCycles, LONGEST_BURST } from "./bus.js";
import type { Addend, Loop } from "./nests.js";
import { pathTo } from "./nests.js";

// Cuts the loops around an access in two. The inner ones stay within a tile, and the outer ones go from tile to tile.

/** The words that a tile holds. They lie in its buffer in the order in which they are moved. */
export interface Box {
  /** Outermost first. The last has a stride of 1. */
  readonly extents: readonly Axis[];
  readonly size: number;
  /** The address of its first word, if the inner loops are all at 0. */
  readonly origin: number;
  /** The same for the place in the buffer of each access. */
  readonly places: readonly number[];
  /** How far a place moves with each inner loop. */
  readonly moves: readonly number[];
}

export interface Tiling {
  /** Tiles are fetched ahead only within one of its runs. */
  readonly anchor: Unit;
  readonly steady: readonly Addend[];
  /** A tile lasts for `runs` repetitions of this unit. */
  readonly unit: Unit;
  readonly runs: number;
  readonly outer: readonly Axis[];
  readonly inner: readonly Loop[];
  readonly box: Box;
  /** About how long its loops then take in a step, and the words of a tile in all the copies of its buffer. */
  readonly cycles: number;
  readonly words: number;
}

/** Accesses of one unit that differ only by their constants. */
export interface Sweep {
  readonly isWrite: boolean;
  readonly constants: readonly number[];
  /** For each unit that could be the anchor, outermost first. */
  readonly nests: readonly { readonly loops: readonly Loop[]; readonly steady: readonly Addend[] }[];
}

export interface Terms {
  readonly tileWords: number;
  readonly latency: number;
  /** How many sweeps have the bus at once. */
  readonly sharers: number;
}

const MOST_PITCHES = 5;
/** What a cycle on the bus counts for, which others may want, and a buffer of the largest size, as parts of the time. */
const [BUS_WEIGHT, BUFFER_WEIGHT] = [0.25, 0.25];
/** The reads of a sliding window each need a copy of their buffer. More than these mostly find banks. */
const MOST_COPIES = 4;

export const repetitionsOf = (unit: Unit): number => pathTo(unit).reduce((count, { repeat }) => count * repeat, 1);

/** The box that has its rows at these pitches, the largest first. */
function boxAt(pitches: readonly number[], inner: readonly Loop[], constants: readonly number[]): Box {
  const strides = [...pitches, 1];
  const digitsOf = (distance: number): number[] => {
    let rest = distance;
    return strides.map((stride) => {
      const digit = Math.round(rest / stride);
      rest -= digit * stride;
      return digit;
    });
  };
  const first = at(constants, 0);
  const steps = inner.map(({ factor, count }) => digitsOf(count > 1 ? factor : 0));
  const offsets = constants.map((constant) => digitsOf(constant - first));
  const reach = (level: number, sign: number): number =>
    maxOf(offsets, (digits) => sign * at(digits, level)) +
    sumOf(steps.entries(), ([loop, digits]) => Math.max(0, sign * at(digits, level) * (at(inner, loop).count - 1)));
  const below = strides.map((_, level) => reach(level, -1));
  const extents = strides.map((stride, level) => ({ count: 1 + at(below, level) + reach(level, 1), stride }));
  const placeOf = (digits: readonly number[]): number =>
    extents.reduce((place, { count }, level) => place * count + at(digits, level), 0);
  return {
    extents,
    size: extents.reduce((size, { count }) => size * count, 1),
    origin: first - sumOf(strides.entries(), ([level, stride]) => stride * at(below, level)),
    places: offsets.map((digits) => placeOf(digits) + placeOf(below)),
    moves: steps.map(placeOf),
  };
}

/** Whether each word of a box is written exactly once, so that nothing stale goes out with it. */
function isFilled({ size, places, moves }: Box, inner: readonly Loop[]): boolean {
  const written = inner.reduce(
    (all, { count }, loop) => all.flatMap((place) => times(count, (turn) => place + turn * at(moves, loop))),
    places,
  );
  return new Set(written).size === size;
}

function busCyclesOf({ extents, size }: Box, latency: number): number {
  const { count: length } = at(extents, extents.length - 1);
  return size + (size / length) * Math.ceil(length / LONGEST_BURST) * burstCycles(latency, 0);
}

/** Each choice of up to three. */
function subsetsOf(pitches: readonly number[]): number[][] {
  const grown = (subsets: number[][], pitch: number): number[][] => [
    ...subsets,
    ...subsets.filter(({ length }) => length < 3).map((subset) => [...subset, pitch]),
  ];
  return pitches.reduce(grown, [[]]);
}

function pitchesOf(loops: readonly Loop[], constants: readonly number[]): number[] {
  const accesses = constants.map((constant) => ({ index: fixedIndex(constant) }));
  const strides = [...digitsFor(accesses, () => "").map(({ stride }) => stride), ...loops.map(({ factor }) => factor)];
  const distinct = new Set(strides.map(Math.abs).filter((stride) => stride > 1));
  return [...distinct].slice(-MOST_PITCHES).sort((a, b) => b - a);
}

/** How many turns of a loop a tile could take. Only the outermost may end within a tile. */
function lengthsOf({ count }: Loop, isOutermost: boolean, most: number): number[] {
  const fits = (length: number): boolean =>
    count % length === 0 || (isOutermost && Number.isInteger(Math.log2(length)));
  const lengths = times(Math.min(count - 1, most), (less) => less + 1).filter(fits);
  return isOutermost ? [...lengths, count] : lengths;
}

export const costOf = (tilings: readonly Tiling[], tileWords: number): number =>
  sumOf(tilings, ({ cycles }) => cycles) * (1 + (BUFFER_WEIGHT * sumOf(tilings, ({ words }) => words)) / tileWords);

type Cut = Omit<Tiling, "cycles">;

function* cutsOf({ isWrite, constants, nests }: Sweep, tileWords: number, meter: Meter): Generator<Cut> {
  const isRagged = ({ unit, stride }: Loop): boolean => unit.repeat % stride !== 0;
  for (const { loops, steady } of nests) {
    const subsets = subsetsOf(pitchesOf(loops, constants));
    if (isWrite && loops.some(isRagged)) continue;
    for (const [level, loop] of loops.entries()) {
      if (level > 0 && loops.slice(0, level + 1).some(isRagged)) break;
      for (const length of lengthsOf(loop, level === 0, tileWords)) {
        const inner = [{ ...loop, count: length }, ...loops.slice(level + 1)];
        const accesses = inner.reduce((all, { count }) => all * count, constants.length);
        const outer = [
          ...loops.slice(0, level).map(({ count, factor }) => ({ count, stride: factor })),
          { count: Math.ceil(loop.count / length), stride: loop.factor * length },
        ];
        const runs = Math.min(loop.unit.repeat, length * loop.stride);
        meter.spend("turn", subsets.length * (inner.length + constants.length));
        for (const pitches of subsets) {
          const box = boxAt(pitches, inner, constants);
          const words = box.size * (box.size < accesses ? Math.min(MOST_COPIES, constants.length) : 1);
          if (words <= Math.max(tileWords, constants.length) && (!isWrite || box.size === accesses))
            yield { anchor: at(loops, 0).unit, steady, unit: loop.unit, runs, outer, inner, box, words };
        }
      }
    }
  }
}

/** The tile that costs least. Undefined if none is small enough. */
export function tilingFor(sweep: Sweep, { tileWords, latency, sharers }: Terms, meter: Meter): Tiling | undefined {
  const [outermost] = sweep.nests[0]?.loops ?? [];
  if (!outermost) return undefined;
  const startsOf = (unit: Unit): number => repetitionsOf(unit) / unit.repeat;
  const work = outermost.unit.cycles * startsOf(outermost.unit);
  const tilings = [...cutsOf(sweep, tileWords, meter)].map((cut): Tiling => {
    const { anchor, unit, runs, box } = cut;
    const bus = busCyclesOf(box, latency);
    const rest =
      runs < anchor.repeat || unit !== anchor ? (bus + (sharers - 1) * box.size) / runs - unit.cycles / unit.repeat : 0;
    const waits = startsOf(anchor) * bus + repetitionsOf(unit) * Math.max(0, rest);
    const cycles = work + waits + (BUS_WEIGHT * bus * repetitionsOf(unit)) / runs;
    return { ...cut, cycles };
  });
  return tilings
    .sort((a, b) => costOf([a], tileWords) - costOf([b], tileWords))
    .find(({ box, inner }) => !sweep.isWrite || isFilled(box, inner));
}
