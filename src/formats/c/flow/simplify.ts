import { at } from "../../../model/support/collections.js";
import { holdsZero } from "../../../model/values/intervals.js";
import { bitLength, within } from "../../../model/values/numbers.js";
import { affineOf, difference, rangeOfAffine } from "./affine.js";
import { isFlag, relationOf } from "./flags.js";
import type { Flow } from "./flow.js";
import { type Affine, type Arithmetic, constantIn, kindOf, type Term } from "./terms.js";

// What C has to spell out, as the one operation that a person would draw: a minimum, a magnitude, a plain index.

const LONGEST_PATH = 32;
const COMMUTING = new Set(["add", "mul", "and", "or", "xor", "min", "max", "eq"]);
/** The second operand that changes nothing. */
// biome-ignore format: a table reads better than a column
const NEUTRAL = new Map([["add", 0n], ["sub", 0n], ["mul", 1n], ["div", 1n], ["or", 0n], ["xor", 0n], ["shl", 0n], ["shr", 0n]]);

const isPowerOfTwo = (value: bigint): boolean => value > 0n && (value & (value - 1n)) === 0n;

/** Whether some term of one sum has cancelled against the other. */
const hasCancelled = ({ multiples }: Affine, operands: readonly Term[]): boolean =>
  operands.some((operand) => [...affineOf(operand).multiples.keys()].some((term) => !multiples.has(term)));

function comparison(flow: Flow, kind: "lt" | "eq", a: Term, b: Term): Term | undefined {
  const gap = difference(a, b);
  const range = rangeOfAffine(gap);
  if (kind === "eq" ? !holdsZero(range) : range.lo >= 0n) return flow.never;
  if (kind === "eq" ? range.lo === range.hi : range.hi < 0n) return flow.always;
  if (hasCancelled(gap, [a, b]))
    return flow.apply(kind, flow.sum({ ...gap, constant: 0n }), flow.constant(-gap.constant));
  if (kind === "eq" && isFlag(a) && constantIn(b) !== undefined) return constantIn(b) === 0n ? flow.not(a) : a;
  return kind === "lt" && constantIn(a) === 0n && isFlag(b) ? b : undefined;
}

/** A path, and each shorter one that it adds a condition to. */
function stepsBack(path: Term): Term[] {
  const steps = [path];
  for (const step of steps)
    if (kindOf(step) === "and" && step.operands.every(isFlag) && steps.length < LONGEST_PATH)
      steps.push(at(step.operands, 0));
  return steps;
}

function ofFlags(flow: Flow, kind: "and" | "or", a: Term, b: Term): Term | undefined {
  const { implies, follows, excludes, completes } = relationOf(a, b);
  if (implies || follows) return implies === (kind === "and") ? a : b;
  if (kind === "and") return excludes ? flow.never : undefined;
  if (completes) return flow.always;
  // Two paths that have parted meet again as what they had in common, and whatever is left of the rest.
  const [mine, theirs] = [stepsBack(a), stepsBack(b)];
  const common = mine.find((path) => theirs.includes(path));
  if (!common) return undefined;
  const since = (steps: readonly Term[]): Term =>
    steps
      .slice(0, steps.indexOf(common))
      .reduceRight((rest, { operands }) => flow.apply("and", rest, at(operands, 1)), flow.always);
  return flow.apply("and", common, flow.apply("or", since(mine), since(theirs)));
}

/** Whether `limit` may stand for `bound` as what x is clamped to. They may be neighbours, as in x >= 256 ? 255 : x. */
function isLimit(limit: Term, bound: Term, slack: bigint): boolean {
  const { constant, multiples } = difference(limit, bound);
  return multiples.size === 0 && (constant === 0n || (constant === slack && kindOf(bound) === "const"));
}

/** For a < b ? chosen : otherwise. */
function extreme(flow: Flow, [a, b]: readonly [Term, Term], chosen: Term, otherwise: Term): Term | undefined {
  const isOpposite = (x: Term, y: Term): boolean =>
    kindOf(x) === "sub" && constantIn(at(x.operands, 0)) === 0n && x.operands[1] === y;
  if (constantIn(b) === 0n && otherwise === a && isOpposite(chosen, a)) return flow.apply("abs", a);
  if (constantIn(a) === 0n && chosen === b && isOpposite(otherwise, b)) return flow.apply("abs", b);
  if ((chosen === a && isLimit(otherwise, b, -1n)) || (otherwise === b && isLimit(chosen, a, 1n)))
    return flow.apply("min", chosen, otherwise);
  if ((chosen === b && isLimit(otherwise, a, 1n)) || (otherwise === a && isLimit(chosen, b, -1n)))
    return flow.apply("max", chosen, otherwise);
  // The second half of a clamp tests the number itself, and not what the first half has made of it.
  const [inner, limit] = otherwise.operands;
  if (!limit || kindOf(chosen) !== "const" || kindOf(limit) !== "const") return undefined;
  if (kindOf(otherwise) === "max" && inner === b && isLimit(chosen, a, 1n) && limit.range.hi <= chosen.range.lo)
    return flow.apply("min", otherwise, chosen);
  if (kindOf(otherwise) === "min" && inner === a && isLimit(chosen, b, -1n) && limit.range.lo >= chosen.range.hi)
    return flow.apply("max", otherwise, chosen);
  return undefined;
}

function choice(flow: Flow, condition: Term, chosen: Term, otherwise: Term): Term | undefined {
  if (chosen === otherwise || constantIn(condition) === 1n) return chosen;
  if (constantIn(condition) === 0n) return otherwise;
  if (kindOf(condition) === "not") return flow.apply("select", at(condition.operands, 0), otherwise, chosen);
  const repeats = (arm: Term): boolean => kindOf(arm) === "select" && arm.operands[0] === condition;
  if (repeats(chosen)) return flow.apply("select", condition, at(chosen.operands, 1), otherwise);
  if (repeats(otherwise)) return flow.apply("select", condition, chosen, at(otherwise.operands, 2));
  if (isFlag(chosen) && isFlag(otherwise)) {
    if (constantIn(otherwise) === 0n) return flow.apply("and", condition, chosen);
    if (constantIn(chosen) === 1n) return flow.apply("or", condition, otherwise);
    if (constantIn(chosen) === 0n) return flow.apply("and", flow.not(condition), otherwise);
  }
  return kindOf(condition) === "lt" ? extreme(flow, condition.operands as [Term, Term], chosen, otherwise) : undefined;
}

function byConstant(flow: Flow, kind: Arithmetic, a: Term, by: bigint): Term | undefined {
  const [inner, offset] = a.operands;
  if (NEUTRAL.get(kind) === by) return a;
  if (kind === "sub") return flow.add(a, -by);
  if (kind === "add" && kindOf(a) === "add" && inner && offset && kindOf(offset) === "const")
    return flow.add(inner, offset.range.lo + by);
  if (kind === "mul" && by === -1n) return flow.apply("sub", flow.never, a);
  if (kind === "and" && isPowerOfTwo(by + 1n) && within(a.range, { lo: 0n, hi: by })) return a;
  if (kind === "rem" && within(a.range, { lo: 0n, hi: by - 1n })) return a;
  if (a.range.lo < 0n || !isPowerOfTwo(by)) return undefined;
  if (kind === "div") return flow.apply("shr", a, flow.constant(bitLength(by) - 1));
  return kind === "rem" ? flow.apply("and", a, flow.constant(by - 1n)) : undefined;
}

/** A simpler term for some arithmetic that is no constant, if there is one. */
export function simplified(flow: Flow, kind: Arithmetic, operands: readonly Term[], affine?: Affine): Term | undefined {
  const [a, b, c] = operands as [Term, Term?, Term?];
  if (!b) return a.range.lo >= 0n ? a : undefined;
  if (c) return choice(flow, a, b, c);
  if (COMMUTING.has(kind) && kindOf(a) === "const") return flow.apply(kind, b, a);
  if (affine && hasCancelled(affine, operands)) return flow.sum(affine);
  if (kind === "lt" || kind === "eq") return comparison(flow, kind, a, b);
  if ((kind === "and" || kind === "or") && isFlag(a) && isFlag(b)) return ofFlags(flow, kind, a, b);
  if (kind === "min" || kind === "max") {
    const { lo, hi } = rangeOfAffine(difference(a, b));
    return hi <= 0n || lo >= 0n ? (hi <= 0n === (kind === "min") ? a : b) : undefined;
  }
  const by = constantIn(b);
  return by === undefined ? undefined : byConstant(flow, kind, a, by);
}
