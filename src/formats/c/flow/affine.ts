import { at } from "../../../model/support/collections.js";
import { plus, product } from "../../../model/values/intervals.js";
import { exactly, type Range } from "../../../model/values/numbers.js";
import { type Affine, constantIn, type Operation, type Term } from "./terms.js";

/** A sum of more terms is no index, and is not followed. */
const MOST_MULTIPLES = 10;
const MOST_WRAPS = 32;
const NONE: Affine["multiples"] = new Map();

export const fixedAffine = (constant: bigint): Affine => ({ constant, multiples: NONE });

export function affineOf(term: Term): Affine {
  term.affine ??= { constant: 0n, multiples: new Map([[term, 1n]]) };
  return term.affine;
}

/** a + factor × b. */
export function combined(a: Affine, b: Affine, factor: bigint): Affine {
  const multiples = new Map(a.multiples);
  for (const [term, multiple] of b.multiples) {
    const sum = (multiples.get(term) ?? 0n) + factor * multiple;
    if (sum === 0n) multiples.delete(term);
    else multiples.set(term, sum);
  }
  return { constant: a.constant + factor * b.constant, multiples };
}

export const difference = (a: Term, b: Term): Affine => combined(affineOf(a), affineOf(b), -1n);

export function rangeOfAffine({ constant, multiples }: Affine): Range {
  let range = exactly(constant);
  for (const [term, multiple] of multiples) range = plus(range, product(term.range, exactly(multiple)));
  return range;
}

/** The multiple of one term, and all the rest. */
export function split(affine: Affine, isIt: (term: Term) => boolean): { multiple: bigint; rest: Affine } {
  const others = [...affine.multiples].filter(([term]) => !isIt(term));
  const [, multiple = 0n] = [...affine.multiples].find(([term]) => isIt(term)) ?? [];
  return { multiple, rest: { constant: affine.constant, multiples: new Map(others) } };
}

/** Undefined where the result of an operation is a term of its own. */
export function affineFrom({ kind }: Operation, [a, b]: readonly Term[]): Affine | undefined {
  if (!a || !b) return undefined;
  const by = constantIn(b);
  let affine: Affine | undefined;
  if (kind === "add" || kind === "sub") affine = combined(affineOf(a), affineOf(b), kind === "add" ? 1n : -1n);
  else if (by !== undefined && (kind === "mul" || kind === "shl"))
    affine = combined(fixedAffine(0n), affineOf(a), kind === "mul" ? by : 1n << by);
  return affine && affine.multiples.size <= MOST_MULTIPLES ? affine : undefined;
}

/** The one value that a sum has wherever a flag is 1, if the flag is an equation that gives it one. */
export function valueWhere({ operation, operands: [a, b] }: Term, affine: Affine): bigint | undefined {
  const equation = operation.kind === "eq" && a && b ? difference(a, b) : undefined;
  const [[term, multiple] = []] = equation?.multiples ?? [];
  if (!equation || !term || !multiple) return undefined;
  const { constant, multiples } = combined(affine, equation, -(affine.multiples.get(term) ?? 0n) / multiple);
  return multiples.size === 0 ? constant : undefined;
}

/** The same number in its lowest `width` bits, seen through the wraps that leave those alone. */
export function modular(start: Affine, width: number): Affine {
  let affine = start;
  for (let wraps = 0; wraps < MOST_WRAPS; wraps++) {
    const found = [...affine.multiples].find(
      ([{ operation }]) => operation.kind === "wrap" && operation.format.width >= width,
    );
    if (!found) break;
    const [wrap, multiple] = found;
    affine = combined(affine, difference(at(wrap.operands, 0), wrap), multiple);
  }
  return affine;
}
