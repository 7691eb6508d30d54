import { at, sumOf, sure } from "../../../model/support/collections.js";
import { greatestDivisor, hull, type Range, within } from "../../../model/values/numbers.js";
import { storedBy } from "./accesses.js";
import { affineOf, rangeOfAffine, split } from "./affine.js";
import { type Family, indexOf, isHandedOn } from "./families.js";
import { type Affine, type Axis, firstOf, isIndexOf, isInside, kindOf, type Loop, type Term } from "./terms.js";
import { areApart, hullOf } from "./wiring.js";

/** How each repetition of a loop writes a block of an array that is its own, so that the loop can join those. */
export interface Blocks {
  readonly family: Family;
  /** Where the first block starts, how the blocks follow each other, and how the elements of one do. */
  readonly start: number;
  readonly across: Axis;
  readonly along: Axis;
  /** For each access to a repetition's own block, the index in that block. */
  readonly own: ReadonlyMap<Term, Affine>;
  /** For each load of what an earlier repetition wrote, how many ago. All other loads see the array as it was before. */
  readonly earlier: ReadonlyMap<Term, number>;
}

const FURTHEST_BACK = 8;
/** An array that is no larger lies in registers, however it is written. */
export const FEW_ELEMENTS = 16;
/** A block is copied whole, which pays only if a good part of it is written. */
const SPARSEST = 4;

interface Access {
  readonly term: Term;
  readonly stride: number;
  readonly rest: Affine;
  readonly span: Range;
}

function accessOf(term: Term, loop: Loop): Access {
  const { multiple, rest } = split(affineOf(indexOf(term)), (one) => isIndexOf(loop, one));
  return { term, stride: Number(multiple), rest, span: rangeOfAffine(rest) };
}

/** How often a store is made in one repetition of a loop around it. */
function timesIn({ region }: Term, loop: Loop): number {
  let count = 1;
  for (let inner = region; inner && inner !== loop; inner = inner.parent) count *= sure(inner.count);
  return count;
}

/** The distance that all the elements of some accesses keep from each other. */
function spacingOf(accesses: readonly Access[], lowest: bigint): number {
  const distances = accesses.flatMap(({ rest }) => [rest.constant - lowest, ...rest.multiples.values()]);
  return distances.reduce((spacing, distance) => greatestDivisor(spacing, Math.abs(Number(distance))), 0) || 1;
}

/** Whether all that a loop stores are elements of the array as it was before. */
function isShift({ stores, loads, carry }: Family, own: ReadonlyMap<Term, Affine>): boolean {
  const isOld = (value: Term): boolean =>
    kindOf(value) === "load" && (loads.includes(value) ? !own.has(value) : value.operands[0] === firstOf(carry));
  return stores.every((store) => isOld(storedBy(store)[2]));
}

export function blocksOf(family: Family): Blocks | undefined {
  const { carry } = family;
  const { loop, self } = carry;
  const stores = family.stores.map((store) => accessOf(store, loop));
  const [{ stride }, count] = [at(stores, 0), sure(loop.count)];
  const isInStep = (access: Access): boolean =>
    access.stride === stride && [...access.rest.multiples.keys()].every((term) => isInside(term, loop));
  if (stride === 0 || !stores.every(isInStep)) return undefined;

  const written = stores.map(({ span }) => span).reduce(hull);
  const everWritten = family.stores.map((store) => indexOf(store).range).reduce(hull);
  const isAhead = ({ span }: Access): boolean => (stride > 0 ? span.lo > written.hi : span.hi < written.lo);
  const [mine, earlier] = [[...stores], new Map<Term, number>()];
  for (const load of family.loads.map((one) => accessOf(one, loop))) {
    if (areApart(indexOf(load.term).range, everWritten) || (load.stride === stride && isAhead(load))) continue;
    if (!isInStep(load)) return undefined;
    const back = Number(written.lo - load.span.lo) / stride;
    const isRecent = written.lo === written.hi && load.span.lo === load.span.hi && Number.isInteger(back) && back > 0;
    if (isRecent && back <= FURTHEST_BACK) earlier.set(load.term, back);
    else mine.push(load);
  }

  const { lo, hi } = mine.map(({ span }) => span).reduce(hull);
  const spacing = spacingOf(mine, lo);
  const [across, along] = [
    { stride, count },
    { stride: spacing, count: 1 + Number(hi - lo) / spacing },
  ];
  const areRows = Number(hi - lo) < Math.abs(stride);
  const areColumns = Math.abs(stride) * (count - 1) < spacing;
  const whole = { lo: 0n, hi: BigInt(self.length - 1) };
  const isThere = within(hullOf({ lo, hi: lo }, [across, along]), whole);
  const isDense = SPARSEST * sumOf(family.stores, (store) => timesIn(store, loop)) >= along.count;
  if (!(areRows || areColumns) || !isThere || !isDense || (earlier.size > 0 && along.count > 1)) return undefined;

  const inBlock = ({ constant, multiples }: Affine): Affine => ({
    constant: (constant - lo) / BigInt(spacing),
    multiples: new Map([...multiples].map(([term, multiple]) => [term, multiple / BigInt(spacing)])),
  });
  const own = new Map(mine.map(({ term, rest }) => [term, inBlock(rest)]));
  // An array that goes round a loop stays in one memory if it is changed in place. A part made anew would copy all the rest.
  const isCheap = count * along.count === self.length || self.length <= FEW_ELEMENTS || !isHandedOn(firstOf(carry));
  return isCheap || isShift(family, own) ? { family, start: Number(lo), across, along, own, earlier } : undefined;
}
