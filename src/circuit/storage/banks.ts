import { at, flatMapped, groupBy, times } from "../../model/support/collections.js";
import { greatestDivisor } from "../../model/values/numbers.js";
import { fixedIndex, type Index, type Indices, plus, scaled, termsKey } from "./indices.js";

// Elements that are needed in one cycle go to different banks. Which bank is decided by some digits of the index.

/** The digit `floor(index / stride) mod count`. */
export interface Digit {
  readonly stride: number;
  readonly count: number;
}

const MOST_PARTS = 64;

/** The digits that tell apart some indices which differ only by constants. */
function digitsAmong(constants: readonly number[]): Digit[] {
  const least = Math.min(...constants);
  let rest = [...new Set(constants)].map((constant) => constant - least).sort((a, b) => a - b);
  const digits: Digit[] = [];
  while (rest.length > 1) {
    const [stride, present] = [at(rest, 1), new Set(rest)];
    let count = 2;
    while (present.has(count * stride)) count++;
    digits.push({ stride, count });
    rest = rest.filter((constant, position) => position === 0 || !present.has(constant - stride));
  }
  return digits;
}

/** The digits that would let some accesses happen together, for each group of them that `together` names. */
export function digitsFor<T extends { readonly index: Index }>(
  accesses: Iterable<T>,
  together: (access: T) => string,
): Digit[] {
  const groups = groupBy(accesses, (access) => `${together(access)} ${termsKey(access.index)}`);
  return flatMapped(groups.values(), (group) => digitsAmong(group.map(({ index }) => index.constant)));
}

/** The digits that would give each of some frontiers that work side by side a part of its own. */
export function digitsApart(indices: readonly Index[]): Digit[] {
  const constants = new Set(indices.map(({ constant }) => constant));
  return constants.size > MOST_PARTS ? [] : digitsAmong([...constants]);
}

/** Rows that do not hold a whole number of a digit's rounds are each begun afresh, so that the digit stays fixed. */
export function rowsFor({ stride, count }: Digit, indices: readonly Index[]): Digit[] {
  const lengths = flatMapped(indices, ({ terms }) => terms.map(({ factor }) => Math.abs(factor)));
  const ragged = lengths.filter((length) => length > stride * count && length % (stride * count) !== 0);
  return ragged.length > 0 ? [{ stride: Math.min(...ragged), count: 1 }] : [];
}

/** Some digits and one more, the largest stride first. */
export function withDigit(digits: readonly Digit[], { stride, count }: Digit): Digit[] {
  const known = digits.find((digit) => digit.stride === stride)?.count ?? 1;
  const joint = { stride, count: (known * count) / greatestDivisor(known, count) };
  return [...digits.filter((digit) => digit.stride !== stride), joint].sort((a, b) => b.stride - a.stride);
}

/** Where an element lies: the value of each digit, and its word in the bank that they name. */
export interface Place {
  readonly digits: readonly Index[];
  readonly word: Index;
}

/** An array dealt out over banks. */
export class Banking {
  readonly banks: number;
  readonly words: number;
  /** For each digit, how many values the digits above it take, as far as the next. */
  private readonly above: number[] = [];
  private readonly below: number;

  constructor(
    readonly digits: readonly Digit[],
    size: number,
  ) {
    let span = size;
    for (const { stride, count } of digits) {
      this.above.push(Math.ceil(span / (stride * count)));
      span = Math.min(span, stride);
    }
    this.below = span;
    this.banks = digits.reduce((banks, { count }) => banks * count, 1);
    this.words = this.above.reduce((words, count) => words * count, span);
  }

  placeOf(indices: Indices, index: Index): Place {
    let [word, rest] = [fixedIndex(0), index];
    const digits = this.digits.map(({ stride, count }, position) => {
      const above = at(this.above, position);
      const [quotient, remainder] = indices.divide(rest, stride);
      const [high, digit] = above === 1 ? [fixedIndex(0), quotient] : indices.divide(quotient, count);
      [word, rest] = [plus(scaled(word, above), high), remainder];
      return digit;
    });
    return { digits, word: plus(scaled(word, this.below), rest) };
  }

  /** The same for an index that is a plain number. */
  fixedPlaceOf(index: number): { bank: number; word: number } {
    let bank = 0;
    let word = 0;
    let rest = index;
    for (let position = 0; position < this.digits.length; position++) {
      const { stride, count } = at(this.digits, position);
      const quotient = Math.floor(rest / stride);
      bank = bank * count + (quotient % count);
      word = word * at(this.above, position) + Math.floor(quotient / count);
      rest %= stride;
    }
    return { bank, word: word * this.below + rest };
  }

  /** The banks that an element may lie in. The first digit counts the most, and one that is fixed has only its value. */
  banksOf({ digits }: Place): number[] {
    return this.digits.reduce(
      (banks, { count }, position) => {
        const { constant, terms } = at(digits, position);
        const values = terms.length > 0 ? times(count, (value) => value) : [Math.max(0, Math.min(constant, count - 1))];
        return flatMapped(banks, (bank) => values.map((value) => bank * count + value));
      },
      [0],
    );
  }

  /** The value of each digit in a bank. */
  digitsOf(bank: number): number[] {
    let rest = bank;
    return this.digits
      .toReversed()
      .map(({ count }) => {
        const value = rest % count;
        rest = Math.floor(rest / count);
        return value;
      })
      .reverse();
  }
}
