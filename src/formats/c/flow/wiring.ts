import { at, flatMapped, sumOf, times } from "../../../model/support/collections.js";
import { hull, least, most, type Range, ZERO } from "../../../model/values/numbers.js";
import { affineOf, split } from "./affine.js";
import type { Flow } from "./flow.js";
import { type Axis, constantIn, isIndexOf, isInside, kindOf, type Loop, type Term } from "./terms.js";

// Arrays that are made of others' elements, at places that no data decide.

export const sizeOf = (axes: readonly Axis[]): number => axes.reduce((size, { count }) => size * count, 1);
export const lengthOf = ({ length }: Term): number => Math.max(1, length);

/** The indices that a view or a paste lies between. */
export function hullOf(range: Range, axes: readonly Axis[]): Range {
  const reach = (sign: number): bigint =>
    BigInt(sumOf(axes, ({ stride, count }) => (Math.sign(stride) === sign ? stride * (count - 1) : 0)));
  return { lo: range.lo + reach(-1), hi: range.hi + reach(1) };
}

export const areApart = (a: Range, b: Range): boolean => a.hi < b.lo || b.hi < a.lo;

/** How far a view's element lies from its first. */
export function distanceTo(position: number, axes: readonly Axis[]): number {
  let [rest, distance] = [position, 0];
  for (const { stride, count } of axes.toReversed())
    [rest, distance] = [Math.floor(rest / count), distance + stride * (rest % count)];
  return distance;
}

/** The same elements along as few axes as can be. */
function merged(axes: readonly Axis[]): Axis[] {
  const fewer: Axis[] = [];
  for (const axis of axes.filter(({ count }) => count > 1)) {
    const outer = fewer.at(-1);
    if (outer?.stride === axis.stride * axis.count) fewer.splice(-1, 1, { ...axis, count: outer.count * axis.count });
    else fewer.push(axis);
  }
  return fewer.length > 0 ? fewer : [{ stride: 1, count: 1 }];
}

const isRun = (axes: readonly Axis[]): boolean => axes.length === 1 && at(axes, 0).stride === 1;

export function table(flow: Flow, values: readonly bigint[]): Term {
  flow.report.enforce("elements", values.length, flow.place);
  flow.report.spend("translation", values.length / 16, flow.place);
  const range = { lo: values.reduce(least), hi: values.reduce(most) };
  return flow.fresh({ kind: "table", values }, [], range, values.length, undefined);
}

function valuesOf({ operation, length }: Term): readonly bigint[] | undefined {
  if (operation.kind === "blank") return times(length, () => 0n);
  return operation.kind === "const" ? [operation.value] : operation.kind === "table" ? operation.values : undefined;
}

/** The array and the index from which a number or a run of them is taken, if it is. */
function sourceOf(part: Term): readonly [array: Term, start: number] | undefined {
  const { operation, operands } = part;
  const isTaken = operation.kind === "load" || (operation.kind === "view" && isRun(operation.axes));
  const start = isTaken ? constantIn(at(operands, 1)) : undefined;
  const isThere = start !== undefined && start >= 0n && Number(start) + lengthOf(part) <= at(operands, 0).length;
  return isThere ? [at(operands, 0), Number(start)] : undefined;
}

/** Two neighbouring parts as one, if they are. */
function joined(flow: Flow, a: Term, b: Term): Term | undefined {
  const [first, second] = [sourceOf(a), sourceOf(b)];
  if (first && second && first[0] === second[0] && first[1] + lengthOf(a) === second[1])
    return run(flow, first[0], first[1], lengthOf(a) + lengthOf(b));
  if (kindOf(a) === "blank" && kindOf(b) === "blank") return flow.blank(a.length + b.length);
  const [head, tail] = [valuesOf(a), valuesOf(b)];
  return head && tail && table(flow, head.concat(tail));
}

/** Numbers and arrays end to end. */
export function concat(flow: Flow, given: readonly Term[]): Term {
  const parts: Term[] = [];
  for (const part of flatMapped(given, (one) => (kindOf(one) === "concat" ? one.operands : [one]))) {
    const last = parts.at(-1);
    const both = last && joined(flow, last, part);
    parts.splice(parts.length - (both ? 1 : 0), 1, both ?? part);
  }
  if (parts.length === 1 && at(parts, 0).length > 0) return at(parts, 0);
  return flow.shared({ kind: "concat" }, parts, parts.map(({ range }) => range).reduce(hull), sumOf(parts, lengthOf));
}

export const run = (flow: Flow, array: Term, start: number, count: number): Term =>
  view(flow, array, flow.constant(start), [{ stride: 1, count }]);

function runOfParts(flow: Flow, parts: readonly Term[], start: number, count: number): Term {
  let offset = 0;
  const taken = flatMapped(parts, (part) => {
    const [from, to] = [Math.max(0, start - offset), Math.min(lengthOf(part), start + count - offset)];
    offset += lengthOf(part);
    return from < to ? [part.length === 0 ? part : run(flow, part, from, to - from)] : [];
  });
  return concat(flow, taken);
}

/** The elements at `offset` plus each multiple of the axes' strides, all of which lie in the array. */
export function view(flow: Flow, array: Term, offset: Term, given: readonly Axis[]): Term {
  const [axes, size, start] = [merged(given), sizeOf(given), constantIn(offset)];
  const { operation, operands, range } = array;
  if (start === 0n && isRun(axes) && size === array.length) return array;
  if (operation.kind === "blank") return flow.blank(size);
  if (operation.kind === "table" && (start !== undefined || range.lo === range.hi))
    return table(
      flow,
      times(size, (position) => at(operation.values, Number(offset.range.lo) + distanceTo(position, axes))),
    );
  if (operation.kind === "concat" && start !== undefined && isRun(axes))
    return runOfParts(flow, operands, Number(start), size);
  if (operation.kind === "view" && operation.axes.length === 1) {
    const { stride } = at(operation.axes, 0);
    const scaled = axes.map((axis) => ({ ...axis, stride: axis.stride * stride }));
    return view(flow, at(operands, 0), flow.add(flow.times(offset, stride), at(operands, 1)), scaled);
  }
  const term = flow.shared({ kind: "view", axes }, [array, offset], range, size, JSON.stringify(axes));
  term.name ??= array.name;
  return term;
}

/** An array with the elements of a view replaced. */
export function paste(flow: Flow, array: Term, start: number, given: readonly Axis[], values: Term): Term {
  // The values are first put in the order in which they will lie.
  const turned = given
    .map(({ stride, count }, position) => ({
      stride,
      count,
      own: Math.sign(stride) * sizeOf(given.slice(position + 1)),
    }))
    .sort((a, b) => Math.abs(b.stride) - Math.abs(a.stride));
  const order = turned.map(({ own, count }) => ({ stride: own, count }));
  const ordered = view(flow, values, flow.constant(-hullOf(ZERO, order).lo), order);
  const axes = merged(turned.map(({ stride, count }) => ({ stride: Math.abs(stride), count })));
  const first = Number(hullOf(ZERO, given).lo) + start;
  const end = first + values.length;
  if (isRun(axes)) {
    const before = first > 0 ? [run(flow, array, 0, first)] : [];
    return concat(flow, [
      ...before,
      ordered,
      ...(end < array.length ? [run(flow, array, end, array.length - end)] : []),
    ]);
  }
  const operands = [array, flow.constant(first), ordered];
  return flow.shared(
    { kind: "paste", axes },
    operands,
    hull(array.range, values.range),
    array.length,
    JSON.stringify(axes),
  );
}

/** The array of a number, or of an array, in every repetition. A loop that only copies or fills leaves no loop. */
export function join(flow: Flow, loop: Loop, count: number, value: Term): Term {
  const { operation, operands } = value;
  const [array, offset] = operands;
  const size = lengthOf(value);
  const values = valuesOf(value);
  if (values)
    return table(
      flow,
      times(count * size, (position) => at(values, position % size)),
    );
  if ((operation.kind === "load" || operation.kind === "view") && array && offset && !isInside(array, loop)) {
    const { multiple, rest } = split(affineOf(offset), (term) => isIndexOf(loop, term));
    const inner = operation.kind === "view" ? operation.axes : [];
    const { lo, hi } = hullOf(offset.range, inner);
    const isCopy = multiple !== 0n && rest.multiples.size === 0 && lo >= 0n && hi < array.length;
    if (isCopy) return view(flow, array, flow.constant(rest.constant), [{ stride: Number(multiple), count }, ...inner]);
  }
  return flow.fresh({ kind: "join", loop }, [value], value.range, count * size, loop.parent);
}
