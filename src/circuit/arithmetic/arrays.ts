import { at, flatMapped, sumOf, sure, times } from "../../model/support/collections.js";
import { type Format, hull, rangeOf, within, wrap, wrapRange } from "../../model/values/numbers.js";
import type { Builder } from "../builder.js";
import type { Cell } from "../cells.js";
import { type Axis, fixedValue, isConstant, type Net, type Scope } from "../netlist.js";
import { wrapScalar } from "./bits.js";

// Wiring among the elements of arrays. An array stays one net, however long, until something needs its parts.

/** How far a view looks through the wiring below it. It bounds the recursion; a view that stops is still right. */
const DEEPEST = 24;
/** Longer lists of parts stay nested, so that appending one element at a time is not quadratic. */
const MOST_PARTS = 256;

export function valuesOf(net: Net): readonly bigint[] {
  if (net.cell.kind !== "const") throw new Error("Only a constant has values");
  const { values } = net.cell;
  return values.length === net.count ? values : new Array<bigint>(net.count).fill(at(values, 0));
}

export const countOf = (axes: readonly Axis[]): number => axes.reduce((count, axis) => count * axis.count, 1);

/** Where element `index` of a view lies in its operand. */
export function locate(offset: number, axes: readonly Axis[], index: number): number {
  let [position, rest] = [offset, index];
  for (let axis = axes.length - 1; axis >= 0; axis--) {
    const { count, stride } = at(axes, axis);
    position += (rest % count) * stride;
    rest = Math.floor(rest / count);
  }
  return position;
}

export function simplified(axes: readonly Axis[]): Axis[] {
  const merged: Axis[] = [];
  for (const axis of axes) {
    if (axis.count === 1) continue;
    const outer = merged.at(-1);
    if (outer && outer.stride === axis.count * axis.stride)
      merged[merged.length - 1] = { count: outer.count * axis.count, stride: axis.stride };
    else merged.push(axis);
  }
  return merged;
}

export const isContiguous = (axes: readonly Axis[]): boolean =>
  axes.length === 0 || (axes.length === 1 && axes[0]?.stride === 1);

/** The array of which a net is a part or a lane's share, or else that net. */
export function wholeOf(net: Net): Net {
  let whole = net;
  while (whole.cell.kind === "view" || whole.cell.kind === "lane") whole = whole.cell.array;
  return whole;
}

/** The cell of a multiplexer over a constant, whose lanes each have a table of their own. */
export const tableOf = ({ cell }: Net): Cell<"mux"> | undefined =>
  cell.kind === "mux" && isConstant(cell.array) ? cell : undefined;

export function tableLookup(builder: Builder, values: readonly bigint[], position: Net, entries: number): Net {
  const table = builder.table(values);
  return builder.shared(
    { kind: "mux", array: table, position, entries },
    entries,
    values.length / entries,
    table.range,
  );
}

function viewOfView(builder: Builder, net: Net, offset: number, axes: readonly Axis[], depth: number): Net | undefined {
  if (net.cell.kind !== "view") return undefined;
  const base = net.cell.array;
  const [outer, ...inner] = net.cell.axes;
  const start = locate(net.cell.offset, net.cell.axes, offset);
  if (axes.length === 0) return view(builder, base, start, axes, depth);
  if (!outer) return undefined;
  if (inner.length === 0)
    return view(
      builder,
      base,
      start,
      axes.map(({ count, stride }) => ({ count, stride: stride * outer.stride })),
      depth,
    );
  const [row, count] = [countOf(inner), countOf(axes)];
  if (!isContiguous(axes) || offset % row !== 0 || count % row !== 0) return undefined;
  return view(builder, base, start, [{ count: count / row, stride: outer.stride }, ...inner], depth);
}

function viewOfConcat(
  builder: Builder,
  net: Net,
  offset: number,
  axes: readonly Axis[],
  depth: number,
): Net | undefined {
  const reach = axes.map(({ count, stride }) => (count - 1) * stride);
  const lowest = offset + sumOf(reach, (span) => Math.min(0, span));
  const highest = offset + sumOf(reach, (span) => Math.max(0, span));
  const parts: Net[] = [];
  // With nothing but scalars, the position is the part's number, which spares a scan for each element.
  const skipped = net.operands.length === net.count ? lowest : 0;
  for (let position = skipped, start = skipped; start <= highest; position++) {
    const part = at(net.operands, position);
    const end = start + part.count - 1;
    if (lowest >= start && highest <= end) return view(builder, part, offset - start, axes, depth);
    if (end >= lowest) {
      if (!isContiguous(axes)) return undefined;
      const from = Math.max(lowest, start);
      parts.push(view(builder, part, from - start, [{ count: Math.min(highest, end) - from + 1, stride: 1 }], depth));
    }
    start = end + 1;
  }
  return concat(builder, parts);
}

/** The elements at `offset` plus a multiple of each axis's stride, outermost axis first. */
export function view(builder: Builder, net: Net, offset: number, rawAxes: readonly Axis[], depth = 0): Net {
  const axes = simplified(rawAxes);
  const count = countOf(axes);
  if (count === net.count && offset === 0 && isContiguous(axes)) return net;
  const fixed = fixedValue(net);
  if (fixed !== undefined) return builder.constant(fixed, count);
  const { cell } = net;
  if (cell.kind === "const") {
    builder.spend(count);
    return builder.table(times(count, (index) => at(cell.values, locate(offset, axes, index))));
  }
  if (cell.kind === "mux" && isConstant(cell.array) && count <= net.count) {
    const values = valuesOf(cell.array);
    const column = (index: number): bigint =>
      at(values, Math.floor(index / count) * net.count + locate(offset, axes, index % count));
    return tableLookup(builder, times(cell.entries * count, column), cell.position, cell.entries);
  }
  let simpler: Net | undefined;
  if (depth < DEEPEST) {
    if (cell.kind === "view") simpler = viewOfView(builder, net, offset, axes, depth + 1);
    else if (cell.kind === "concat") simpler = viewOfConcat(builder, net, offset, axes, depth + 1);
    else if (cell.kind === "recast" && count < net.count) {
      simpler = wrapEach(builder, view(builder, cell.array, offset, axes, depth + 1), net);
    }
  }
  if (simpler) return simpler;
  const detail = `${offset}${axes.map((axis) => `,${axis.count}x${axis.stride}`).join("")}`;
  return builder.shared({ kind: "view", array: net, offset, axes }, detail, count, net.range);
}

export const slice = (builder: Builder, net: Net, start: number, count: number): Net =>
  view(builder, net, start, [{ count, stride: 1 }]);

/** Some copies of a net, end to end. */
export const repeated = (builder: Builder, net: Net, copies: number): Net =>
  view(builder, net, 0, [
    { count: copies, stride: 0 },
    { count: net.count, stride: 1 },
  ]);

export const elementsOf = (builder: Builder, net: Net): Net[] =>
  times(net.count, (index) => slice(builder, net, index, 1));

/** One net for two neighbours that are consecutive slices of one array. */
function rejoined(builder: Builder, low: Net, high: Net): Net | undefined {
  if (low.cell.kind !== "view" || high.cell.kind !== "view" || low.cell.array !== high.cell.array) return undefined;
  if (!isContiguous(low.cell.axes) || !isContiguous(high.cell.axes) || high.cell.offset !== low.cell.offset + low.count)
    return undefined;
  return view(builder, low.cell.array, low.cell.offset, [{ count: low.count + high.count, stride: 1 }], DEEPEST);
}

export function concat(builder: Builder, given: readonly Net[]): Net {
  if (given.length === 1) return at(given, 0);
  const range = given.map((part) => part.range).reduce(hull);
  const count = sumOf(given, (part) => part.count);
  if (range.lo !== range.hi && given.every(isConstant)) return builder.table(flatMapped(given, valuesOf));
  const parts: Net[] = [];
  for (const whole of given) {
    const isShort = whole.cell.kind === "concat" && whole.operands.length + given.length <= MOST_PARTS;
    for (const part of isShort ? whole.operands : [whole]) {
      const previous = parts.at(-1);
      const longer = previous && rejoined(builder, previous, part);
      if (longer) parts[parts.length - 1] = longer;
      else parts.push(part);
    }
  }
  return parts.length === 1 ? at(parts, 0) : builder.shared({ kind: "concat", parts }, "", count, range);
}

/** Every element wrapped into a format. */
export function wrapEach(builder: Builder, net: Net, format: Format, intoParts = true): Net {
  if (net.count === 1) return wrapScalar(builder, net, format);
  if (within(net.range, rangeOf(format))) return net;
  const range = wrapRange(net.range, format);
  if (range.lo === range.hi) return builder.constant(range.lo, net.count);
  if (isConstant(net)) return builder.table(valuesOf(net).map((value) => wrap(value, format)));
  if (net.cell.kind === "concat" && intoParts)
    return concat(
      builder,
      net.cell.parts.map((part) => wrapEach(builder, part, format, false)),
    );
  return builder.shared({ kind: "recast", array: net }, "", net.count, range);
}

/** Each lane's share of an array that has one for every lane of the current scope. */
export function laneOf(builder: Builder, array: Net): Net {
  const { lanes } = builder.scope;
  const count = array.count / lanes.count;
  const isRepeated =
    array.cell.kind === "view" && array.cell.axes[0]?.stride === 0 && at(array.cell.axes, 0).count % lanes.count === 0;
  if (isRepeated || fixedValue(array) !== undefined) return slice(builder, array, 0, count);
  return builder.fresh({ kind: "lane", array }, count, array.range, lanes, array.depth);
}

/** The values of all the lanes of a scope, end to end. */
export function gather(builder: Builder, net: Net, lanes: Scope): Net {
  if (net.scope.lanes !== lanes) return repeated(builder, net, lanes.count);
  if (net.cell.kind === "lane") return net.cell.array;
  return builder.fresh(
    { kind: "gather", value: net },
    net.count * lanes.count,
    net.range,
    sure(lanes.parent),
    net.depth,
  );
}

/** Builds the same logic for each element of some arrays of one length. */
export function eachElement(builder: Builder, arrays: readonly Net[], build: (...elements: Net[]) => Net): Net {
  const { count } = at(arrays, 0);
  if (count === 1) return build(...arrays);
  if (arrays.every(isConstant))
    return concat(
      builder,
      times(count, (index) => build(...arrays.map((array) => slice(builder, array, index, 1)))),
    );
  const lanes = builder.within(builder.scopeFor(arrays), () => builder.newScope("lanes", builder.tag.label, count));
  return gather(
    builder,
    builder.within(lanes, () => build(...arrays.map((array) => laneOf(builder, array)))),
    lanes,
  );
}
