import type { Random } from "../support/random.js";
import { type Format, rangeOf } from "../values/numbers.js";

/** What the numbers for one input are drawn from. */
export interface Well {
  readonly random: Random;
  readonly type: Format;
  /** The graph's own scalar constants. */
  readonly constants: readonly bigint[];
  /** How far each of the moods that go in order has come, so that it goes on from there. */
  readonly reached: { counting: bigint; sweeping: bigint };
}

/** Starts a run of numbers of one character. They are wrapped into the type afterwards. */
export type Mood = (well: Well) => () => bigint;

/** 2^64 over the golden ratio. Its multiples spread evenly in their high bits, and miss nothing in their low bits. */
const GOLDEN = 0x9e3779b97f4a7c15n;

function ends({ type }: Well): bigint[] {
  const { lo, hi } = rangeOf(type);
  return [lo, hi];
}

/** Numbers near zero, of a share of the type's bits, or else of any count of them. */
const smallBy =
  (share?: number): Mood =>
  ({ random, type }) => {
    const bits = share ? Math.ceil(share * type.width) : random.between(1, type.width);
    return () => (type.signed ? BigInt.asIntN(bits, random.bits(bits)) : random.bits(bits));
  };

const near =
  (small: Mood): Mood =>
  (well) => {
    const [base, offset] = [well.random.bits(well.type.width), small(well)];
    return () => base + offset();
  };

export const mixed: Mood = (well) => {
  const { random, type } = well;
  const corners = [...ends(well), 0n];
  return () => (random.chance(0.25) ? random.pick(corners) : random.bits(type.width));
};

const sparse: Mood = (well) => {
  const draw = mixed(well);
  return () => (well.random.chance(0.1) ? draw() : 0n);
};

const extreme: Mood = (well) => {
  const choices = ends(well);
  return () => well.random.pick(choices);
};

const highest: Mood = ({ type }) => {
  const { hi } = rangeOf(type);
  return () => hi;
};

const lowest: Mood = ({ type }) => {
  const { lo } = rangeOf(type);
  return () => lo;
};

/** An input meets a comparison's edge only by naming it. */
const borderline: Mood = ({ random, constants }) => {
  const choices = [0n, ...constants];
  return () => random.pick(choices) + BigInt(random.between(-1, 1));
};

const counting: Mood =
  ({ reached }) =>
  () =>
    reached.counting++;

const sweeping: Mood = ({ type, reached }) => {
  const stride = ((GOLDEN << BigInt(type.width)) >> 64n) | 1n;
  return () => stride * reached.sweeping++;
};

/** Those that may suit a graph for most of a run, the likeliest first. */
export const STEADY_MOODS: readonly Mood[] = [
  mixed,
  smallBy(1 / 2),
  smallBy(3 / 4),
  smallBy(1 / 4),
  near(smallBy(1 / 2)),
  sparse,
  smallBy(1 / 8),
];

/** Those that read a whole table without repeating themselves. */
export const ORDERLY_MOODS: readonly Mood[] = [counting, sweeping];

/** All kinds, with those first that a short run can least do without. */
export const MOODS: readonly Mood[] = [
  highest,
  mixed,
  lowest,
  extreme,
  smallBy(),
  borderline,
  sparse,
  near(smallBy()),
  ...ORDERLY_MOODS,
];
