import { locate } from "../../circuit/arithmetic/arrays.js";
import { fixedValue, isConstant, type Net } from "../../circuit/netlist.js";
import { at, groupBy, remember, times } from "../../model/support/collections.js";
import type { Meter } from "../../model/support/meter.js";

// Synthesis builds equal things once. Gates stand for whole arrays, and so cannot tell where windows or delays overlap.

/** Larger arrays are not followed element by element. */
const MOST_ELEMENTS = 4096;

/** One element, of one copy, of a net. */
interface Element {
  readonly net: Net;
  readonly copy: number;
  readonly index: number;
}

const inOperand = ({ net, copy }: Element, operand: Net, index: number): Element => ({
  net: operand,
  copy: Math.floor((copy * operand.scope.copies) / net.scope.copies),
  index,
});

function wiredTo(element: Element): Element | undefined {
  const { net, copy, index } = element;
  const { cell } = net;
  if (cell.kind === "view") return inOperand(element, cell.array, locate(cell.offset, cell.axes, index));
  if (cell.kind === "lane") return inOperand(element, cell.array, (copy % net.scope.count) * net.count + index);
  if (cell.kind !== "concat") return undefined;
  let rest = index;
  for (const part of cell.parts) {
    if (rest < part.count) return inOperand(element, part, rest);
    rest -= part.count;
  }
  return undefined;
}

function originOf(element: Element): Element {
  let origin = element;
  for (let next = wiredTo(origin); next; next = wiredTo(origin)) origin = next;
  return origin;
}

const keyOf = ({ net, copy, index }: Element): string => `${net.id} ${copy} ${index}`;
const sizeOf = ({ count, scope }: Net): number => count * scope.copies;
const elementsOf = (net: Net): Element[] =>
  times(sizeOf(net), (place) => ({ net, copy: Math.floor(place / net.count), index: place % net.count }));

/** Whether a view shows some element twice, as a window does. */
function overlaps({ cell }: Net): boolean {
  if (cell.kind !== "view" || cell.axes.length < 2) return false;
  let reach = 0;
  for (const { count, stride } of cell.axes.toSorted((a, b) => Math.abs(a.stride) - Math.abs(b.stride))) {
    if (stride !== 0 && Math.abs(stride) <= reach) return true;
    reach += (count - 1) * Math.abs(stride);
  }
  return false;
}

/** Lanes on overlapping windows choose among the same elements. */
function mergeMultiplexers(nets: readonly Net[], kept: Map<Net, number>, meter: Meter): void {
  const built = new Set<string>();
  const windowed = new Set<Net>();
  for (const net of nets) {
    const { cell } = net;
    const handsOn = cell.kind === "view" || cell.kind === "lane" || cell.kind === "concat" || cell.kind === "mux";
    if (overlaps(net) || (handsOn && net.operands.some((operand) => windowed.has(operand)))) windowed.add(net);
    if (
      cell.kind !== "mux" ||
      !windowed.has(net) ||
      isConstant(cell.array) ||
      sizeOf(net) * cell.entries > MOST_ELEMENTS
    )
      continue;
    meter.spend("piece", sizeOf(net) * cell.entries);
    const before = built.size;
    for (const element of elementsOf(net)) {
      const items = times(cell.entries, (entry) => inOperand(element, cell.array, entry * net.count + element.index));
      built.add(
        [net.tag.zone, ...[inOperand(element, cell.position, 0), ...items].map((one) => keyOf(originOf(one)))].join(),
      );
    }
    kept.set(net, (built.size - before) / sizeOf(net));
  }
}

/** Delays of one value share their first registers, if they have one enable and one first value. */
function mergeDelays(alike: readonly Net[], kept: Map<Net, number>, meter: Meter): void {
  const depths = new Map(alike.map((net) => [net, net.cell.kind === "delay" ? net.cell.depth : 0]));
  const sourceOf = (element: Element): Element =>
    originOf(inOperand(element, at(element.net.operands, 0), element.index));
  const rows = new Map<string, { root: string; end: number }>();
  const lengths = new Map<string, number>();
  for (const start of alike.flatMap(elementsOf)) {
    const path = new Map<string, Element>();
    let source = start;
    for (; depths.has(source.net) && !rows.has(keyOf(source)) && !path.has(keyOf(source)); source = sourceOf(source))
      path.set(keyOf(source), source);
    meter.spend("piece", path.size);
    let { root, end } = rows.get(keyOf(source)) ?? { root: keyOf(source), end: 0 };
    for (const [key, { net }] of [...path].reverse()) {
      const [depth, length] = [depths.get(net) ?? 0, remember(lengths, root, () => 0)];
      end += depth;
      rows.set(key, { root, end });
      lengths.set(root, Math.max(length, end));
      kept.set(net, (kept.get(net) ?? 0) + Math.max(0, end - length) / depth / sizeOf(net));
    }
  }
}

/** The multiplexers and the delays that may repeat others, each with the part of it that does not. */
export function distinctParts(nets: readonly Net[], meter: Meter): Map<Net, number> {
  const kept = new Map<Net, number>();
  if (nets.some(overlaps)) mergeMultiplexers(nets, kept, meter);
  const timingOf = ({ cell, tag }: Net): string | undefined => {
    const first = cell.kind === "delay" ? fixedValue(cell.initial) : undefined;
    return cell.kind === "delay" && first !== undefined ? `${tag.zone} ${cell.enable.id} ${first}` : undefined;
  };
  const delays = nets.filter((net) => net.cell.kind === "delay" && sizeOf(net) <= MOST_ELEMENTS);
  for (const [timing, alike] of groupBy(delays, timingOf))
    if (timing && alike.length > 1) mergeDelays(alike, kept, meter);
  return kept;
}
