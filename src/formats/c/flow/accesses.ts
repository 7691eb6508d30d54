import { at } from "../../../model/support/collections.js";
import { holdsZero } from "../../../model/values/intervals.js";
import { hull } from "../../../model/values/numbers.js";
import { difference, rangeOfAffine, valueWhere } from "./affine.js";
import { relationOf } from "./flags.js";
import type { Flow } from "./flow.js";
import { constantIn, kindOf, type Term } from "./terms.js";
import { areApart, distanceTo, hullOf, lengthOf } from "./wiring.js";

/** How many versions of an array a load looks back through, and a store. */
const [FURTHEST_LOAD, FURTHEST_STORE] = [512, 16];

type Stored = readonly [array: Term, index: Term, value: Term, guard: Term];
export const storedBy = ({ operands }: Term): Stored => operands as Stored;

/** Undefined if that depends on the data, or on the repetition. */
export function isSameIndex(a: Term, b: Term): boolean | undefined {
  const gap = rangeOfAffine(difference(a, b));
  return holdsZero(gap) ? gap.lo === gap.hi || undefined : false;
}

/** Where an element of some wiring comes from: an array and an index in it, or else the number itself. */
function behind(
  flow: Flow,
  { operation, operands, range }: Term,
  index: Term,
): readonly [Term, Term] | Term | undefined {
  const position = constantIn(index);
  if (range.lo === range.hi) return flow.constant(range.lo);
  if (operation.kind === "table" && position !== undefined)
    return flow.constant(operation.values[Number(position)] ?? 0n);
  if (operation.kind === "view" && (operation.axes.length === 1 || position !== undefined)) {
    const { axes } = operation;
    const distance = axes.length === 1 ? flow.times(index, at(axes, 0).stride) : distanceTo(Number(position), axes);
    return [at(operands, 0), flow.add(at(operands, 1), distance)];
  }
  if (operation.kind === "paste" && areApart(index.range, hullOf(at(operands, 1).range, operation.axes)))
    return [at(operands, 0), index];
  let start = 0;
  for (const part of operation.kind === "concat" ? operands : []) {
    const isThere = index.range.lo >= start && index.range.hi < start + lengthOf(part);
    if (isThere) return part.length === 0 ? part : [part, flow.add(index, -start)];
    start += lengthOf(part);
  }
  return undefined;
}

/** An element, which matters only where `when` is 1. What was just stored there is taken as it is. */
export function load(flow: Flow, whole: Term, wanted: Term, when = flow.always): Term {
  let [array, index] = [whole, whole.length === 1 ? flow.never : wanted];
  const maybe: Stored[] = [];
  let found: Term | undefined;
  for (let steps = 0; !found && steps < FURTHEST_LOAD; steps++) {
    flow.report.spend("translation", 1, flow.place);
    if (kindOf(array) !== "store") {
      const source = behind(flow, array, index);
      if (!source) break;
      if ("id" in source) found = source;
      else [array, index] = source;
      continue;
    }
    const [before, written, value, guard] = storedBy(array);
    const isSame = isSameIndex(index, written);
    const relation = isSame === false ? undefined : relationOf(when, guard);
    if (relation && !relation.excludes) {
      if (!isSame) break;
      if (relation.implies) found = value;
      else maybe.push(storedBy(array));
    }
    array = before;
  }
  array.isRead ||= !found;
  found ??= flow.shared({ kind: "load" }, [array, index], array.range);
  return maybe.reduceRight((old, [, , value, guard]) => flow.apply("select", guard, value, old), found);
}

function plainStore(flow: Flow, operands: Stored): Term {
  const [array, , value] = operands;
  const term = flow.shared({ kind: "store" }, operands, hull(array.range, value.range), array.length);
  term.name ??= array.name;
  return term;
}

/** The array with an element replaced where `guard` is 1. Two stores at one index, as in the arms of an if, become one. */
export function store(flow: Flow, array: Term, wanted: Term, value: Term, guard: Term): Term {
  const index = array.length === 1 ? flow.never : wanted;
  if (constantIn(guard) === 0n) return array;
  const between: Stored[] = [];
  for (let version = array; kindOf(version) === "store" && !version.isRead && between.length < FURTHEST_STORE; ) {
    const [before, written, old, oldGuard] = storedBy(version);
    const isSame = isSameIndex(index, written);
    // As in if (i == 0) a[0] = x; else a[i] = y;
    const meetsIn = (flag: Term): boolean =>
      !isSame && between.length === 0 && valueWhere(flag, difference(index, written)) === 0n;
    const common = isSame || meetsIn(oldGuard) ? index : meetsIn(guard) ? written : undefined;
    if (!common && isSame === undefined) break;
    if (common) {
      const rest = between.reduceRight((base, [, ...others]) => plainStore(flow, [base, ...others]), before);
      const either = relationOf(oldGuard, guard).implies ? value : flow.apply("select", guard, value, old);
      return plainStore(flow, [rest, common, either, flow.apply("or", oldGuard, guard)]);
    }
    between.push(storedBy(version));
    version = before;
  }
  return plainStore(flow, [array, index, value, guard]);
}
