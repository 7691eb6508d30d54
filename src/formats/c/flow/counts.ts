import { at, sure } from "../../../model/support/collections.js";
import {
  exactly,
  formatOf,
  hull,
  least,
  magnitude,
  most,
  type Range,
  rangeOf,
  within,
} from "../../../model/values/numbers.js";
import type { Report } from "../../report.js";
import { affineOf, difference, modular, rangeOfAffine, split } from "./affine.js";
import { isFlag } from "./flags.js";
import { rangeAfter } from "./flow.js";
import {
  type Carry,
  constantIn,
  type Ending,
  firstOf,
  isIndexOf,
  isInside,
  isOpaque,
  kindOf,
  type Loop,
  type Term,
} from "./terms.js";

// How often a loop can repeat. Its condition is worked out on ranges: for a stretch of repetitions at once where only the
// index moves it, and otherwise for one repetition after another.

export interface Count {
  readonly most: number;
  /** Whether it repeats so often, whatever the data. */
  readonly isExact: boolean;
  /** What the variables that decide it hold while it runs. */
  readonly ranges?: ReadonlyMap<Carry, Range>;
}

const [MOST_STRIDES, MOST_EXPLORING_WORK] = [4096, 400_000];

const isSurely = ({ lo, hi }: Range, value: bigint): boolean => lo === value && hi === value;

/** Some terms of a loop's body, with all that they are computed from there. */
class Cone {
  readonly terms: Term[];
  readonly carries: Carry[] = [];

  /** If it `follows` them, it also has the next values of the variables that it meets. */
  constructor(
    private readonly loop: Loop,
    root: Term,
    follows: boolean,
    private readonly report: Report,
  ) {
    const terms = new Set([root]);
    for (const term of terms) {
      const { operation, operands, region } = term;
      if (region !== loop) continue;
      if (!isOpaque(term)) for (const operand of operands) terms.add(operand);
      else if (operation.kind === "carried" && follows) {
        this.carries.push(operation.carry);
        terms.add(operation.carry.next);
      }
    }
    this.terms = [...terms].sort((a, b) => a.id - b.id);
  }

  /** For the repetitions in `index`, where some terms are known to be narrower than their ranges. */
  evaluate(index: Range, known?: ReadonlyMap<Term, Range>): (term: Term) => Range {
    this.report.spend("translation", this.terms.length, this.loop.place);
    const ranges = new Map(known);
    const of = (term: Term): Range => ranges.get(term) ?? term.range;
    for (const term of this.terms) {
      const { operation, operands, region } = term;
      if (region !== this.loop || ranges.has(term)) continue;
      const condition = operation.kind === "select" ? of(at(operands, 0)) : undefined;
      if (operation.kind === "index") ranges.set(term, index);
      else if (condition && condition.lo === condition.hi)
        ranges.set(term, of(at(operands, condition.lo === 0n ? 2 : 1)));
      else if (!isOpaque(term)) ranges.set(term, rangeAfter(operation, operands.map(of)));
    }
    return of;
  }
}

function conjunctsOf(flag: Term): Term[] {
  const terms = new Set([flag]);
  const isBoth = (term: Term): boolean => kindOf(term) === "and" && term.operands.every(isFlag);
  for (const term of terms) if (isBoth(term)) for (const operand of term.operands) terms.add(operand);
  return [...terms].filter((term) => !isBoth(term));
}

/** For a != b, where one steps towards the other by 1: the latest repetition in which they meet. */
function meetingOf(loop: Loop, conjunct: Term): number | undefined {
  const [test] = kindOf(conjunct) === "not" ? conjunct.operands : [];
  if (!test || kindOf(test) !== "eq") return undefined;
  const [a, b] = test.operands as [Term, Term];
  const isSound = ({ operation }: Term, other: Term): boolean =>
    operation.kind !== "wrap" || within(other.range, rangeOf(operation.format));
  const bare = (term: Term): Term => (kindOf(term) === "wrap" && isInside(term, loop) ? at(term.operands, 0) : term);
  const widths = [a, b].map((term) =>
    bare(term) !== term && term.operation.kind === "wrap" ? term.operation.format.width : 0,
  );
  if (Math.min(...widths) > 0 || !isSound(a, b) || !isSound(b, a)) return undefined;
  const width = Math.max(...widths);
  const gap = width > 0 ? modular(difference(bare(a), bare(b)), width) : difference(a, b);
  const { multiple, rest } = split(gap, (term) => isIndexOf(loop, term));
  if (magnitude(multiple) !== 1n || [...rest.multiples.keys()].some((term) => isInside(term, loop))) return undefined;
  const { lo, hi } = rangeOfAffine(rest);
  const [earliest, latest] = multiple < 0n ? [lo, hi] : [-hi, -lo];
  // What meets before the first repetition has kept the loop from being entered.
  return earliest >= -1n ? Math.max(0, Number(latest)) : undefined;
}

/** The first repetition after which a condition may fail, and one after which it must. Infinity where none was found. */
function scan(loop: Loop, conjunct: Term, limit: number, report: Report): [doubt: number, end: number] {
  const cone = new Cone(loop, conjunct, false, report);
  const is = (value: bigint, from: number, to = from): boolean =>
    isSurely(cone.evaluate({ lo: BigInt(from), hi: BigInt(to) })(conjunct), value);
  let doubt = 0;
  for (let stride = 1, strides = 0; stride >= 1 && doubt < limit && strides < MOST_STRIDES; strides++) {
    if (is(1n, doubt, doubt + stride - 1)) [doubt, stride] = [doubt + stride, 2 * stride];
    else stride >>= 1;
  }
  if (doubt >= limit) return [doubt, Infinity];
  if (is(0n, doubt)) return [doubt, doubt];
  // A narrow counter may be past its bound only just before it wraps.
  const powers = Array.from({ length: Math.ceil(Math.log2(limit)) + 1 }, (_, power) => 2 ** (power + 1));
  const tries = [...powers.flatMap((power) => [power - 3, power - 2, power - 1]), limit - 1];
  let end = tries.find((point) => point > doubt && point < limit && is(0n, point));
  if (end === undefined) return [doubt, meetingOf(loop, conjunct) ?? lastBitOf(conjunct) ?? Infinity];
  for (let before = doubt; end - before > 1; ) {
    const middle: number = Math.floor((before + end) / 2);
    if (is(0n, middle)) end = middle;
    else before = middle;
  }
  return [doubt, end];
}

/** What is left of a term's range where some conditions hold. */
function narrowedBy(conjuncts: readonly Term[], term: Term, of: (term: Term) => Range): Range {
  let { lo, hi } = of(term);
  for (const conjunct of conjuncts) {
    const holds = kindOf(conjunct) !== "not";
    const test = holds ? conjunct : at(conjunct.operands, 0);
    const [a, b] = test.operands;
    if (!a || !b || (a !== term && b !== term)) continue;
    const [other, gap] = [of(a === term ? b : a), BigInt(holds)];
    if (kindOf(test) === "lt" && holds === (a === term)) hi = least(hi, other.hi - gap);
    else if (kindOf(test) === "lt") lo = most(lo, other.lo + gap);
    else if (kindOf(test) === "eq" && !holds)
      [lo, hi] = [lo + BigInt(isSurely(other, lo)), hi - BigInt(isSurely(other, hi))];
  }
  return lo <= hi ? { lo, hi } : of(term);
}

type State = readonly Range[];

const keyOf = (state: State): string => state.map(({ lo, hi }) => `${lo} ${hi}`).join();

/** Follows every state that the variables of the condition can reach, and takes each choice that data make both ways. */
function explore(loop: Loop, { entered, again }: Ending, report: Report): Count | undefined {
  const cone = new Cone(loop, again, true, report);
  const { carries, terms } = cone;
  const flags = terms.flatMap((term) =>
    kindOf(term) === "select" && term.region === loop ? [at(term.operands, 0)] : [],
  );
  const [conjuncts, isTimed] = [conjunctsOf(again), terms.some((term) => isIndexOf(loop, term))];
  const firsts = carries.map((carry) => narrowedBy(conjunctsOf(entered), firstOf(carry), ({ range }) => range));
  let [layer, seen, work, isExact] = [new Map<string, State>([[keyOf(firsts), firsts]]), firsts, 0, true];
  for (let index = 0; carries.length > 0; index++) {
    const next = new Map<string, State>();
    const pending = [...layer.values()].map((state) => new Map(carries.map(({ self }, own) => [self, at(state, own)])));
    let mayEnd = false;
    for (let known = pending.pop(); known; known = pending.pop()) {
      work += terms.length;
      if (work > MOST_EXPLORING_WORK) return undefined;
      const of = cone.evaluate(exactly(BigInt(index)), known);
      const open = isSurely(of(again), 0n) ? undefined : flags.find((flag) => of(flag).lo < of(flag).hi);
      for (const value of open ? [0n, 1n] : []) pending.push(new Map(known).set(sure(open), exactly(value)));
      if (open) continue;
      const state = carries.map((carry) => narrowedBy(conjuncts, carry.next, of));
      mayEnd ||= !isSurely(of(again), 1n);
      if (!isSurely(of(again), 0n)) next.set(keyOf(state), state);
    }
    if (next.size === 0)
      return { most: index + 1, isExact, ranges: new Map(carries.map((one, own) => [one, at(seen, own)])) };
    if (!isTimed && [...layer.keys()].every((key) => next.has(key))) break;
    [layer, isExact] = [next, isExact && !mayEnd];
    for (const state of layer.values()) seen = seen.map((range, own) => hull(range, at(state, own)));
  }
  return undefined;
}

/** For x &= x - 1, which clears a bit in each repetition until none is left: the last repetition. */
function lastBitOf(conjunct: Term): number | undefined {
  const [test] = kindOf(conjunct) === "not" ? conjunct.operands : [];
  const [rest, zero] = test && kindOf(test) === "eq" ? test.operands : [];
  const cleared = rest && kindOf(rest) === "wrap" ? rest.operands[0] : rest;
  const self =
    cleared && kindOf(cleared) === "and" ? cleared.operands.find((one) => kindOf(one) === "carried") : undefined;
  if (self?.operation.kind !== "carried" || !zero || constantIn(zero) !== 0n || self.operation.carry.next !== rest)
    return undefined;
  const { carry } = self.operation;
  const isLess = (operand: Term): boolean => {
    const { constant, multiples } = modular(difference(operand, self), carry.format.width);
    return constant === -1n && multiples.size === 0;
  };
  const { range } = firstOf(carry);
  return cleared?.operands.some(isLess) ? (range.lo < 0n ? carry.format : formatOf(range)).width - 1 : undefined;
}

/** Undefined if its condition sets no bound. */
export function countOf(loop: Loop, report: Report): Count | undefined {
  const ending = sure(loop.ending);
  if (constantIn(ending.entered) === 0n) return { most: 0, isExact: true };
  const limit = loop.count ?? report.limits.repeat;
  const scans = conjunctsOf(ending.again).map((conjunct) => scan(loop, conjunct, limit, report));
  const [doubt, end] = [0, 1].map((side) => scans.reduce((first, own) => Math.min(first, at(own, side)), Infinity)) as [
    number,
    number,
  ];
  const count = end < limit ? { most: end + 1, isExact: doubt >= end } : explore(loop, ending, report);
  return count && count.most <= limit
    ? { ...count, isExact: count.isExact && constantIn(ending.entered) === 1n }
    : undefined;
}

/** The most repetitions in which the subscripts that a loop moves stay in their arrays. */
export function countInArrays(loop: Loop): number | undefined {
  const counts = sure(loop.ending).subscripts.flatMap(({ index, length, isSure }) => {
    const { multiple, rest } = split(modular(affineOf(index), 32), (term) => isIndexOf(loop, term));
    const isSteady = [...rest.multiples.keys()].every((term) => !isInside(term, loop) || kindOf(term) === "index");
    if (multiple === 0n || !isSteady || (!isSure && loop.count !== undefined)) return [];
    const last = BigInt(length - 1);
    const ahead = rest.multiples.size > 0 ? last : multiple > 0n ? last - rest.constant : rest.constant;
    return [Math.max(1, 1 + Number(least(last, ahead) / magnitude(multiple)))];
  });
  return counts.length > 0 ? counts.reduce((a, b) => Math.min(a, b)) : undefined;
}
