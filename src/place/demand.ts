import { tileAt, xOf, yOf } from "./die.js";
import { isCarry, isGlobal } from "./netlist.js";
import type { Placement } from "./placement.js";

/** In each tile, twelve spans of four and two of twelve start in each of the two directions. */
const SPANS_PER_TILE = 28;
/** Sinks share spans, and a span of twelve replaces several. This sets the demand to 1 where nextpnr no longer finishes. */
const SHARING = 0.8;

/**
 * By tile: the part of its spans that a placement is likely to need. Each net's spans are spread evenly over the box round
 * its cells, as in Spindler and Johannes's RUDY.
 */
export function demandOf(placement: Placement): Float64Array {
  const demand = new Float64Array(tileAt(0, placement.die.height));
  for (const net of placement.netlist.nets.filter((one) => !isGlobal(one) && !isCarry(one))) {
    const source = placement.tileOf(net.driver.cell);
    const isFar = (tile: number): boolean =>
      Math.abs(xOf(tile) - xOf(source)) > 1 || Math.abs(yOf(tile) - yOf(source)) > 1;
    const far = [...new Set(net.sinks.map(({ cell }) => placement.tileOf(cell)))].filter(isFar);
    if (far.length === 0) continue;
    const [xs, ys] = [[source, ...far].map(xOf), [source, ...far].map(yOf)];
    const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    const spans = Math.ceil((x1 - x0) / 4) + Math.ceil((y1 - y0) / 4) + (far.length - 1);
    const each = (SHARING * spans) / SPANS_PER_TILE / ((x1 - x0 + 1) * (y1 - y0 + 1));
    for (let y = y0; y <= y1; y++) for (let x = x0; x <= x1; x++) (demand[tileAt(x, y)] as number) += each;
  }
  return demand;
}

/** Past this, the router's detours cost clock, and it may not finish. */
export const CONGESTED = 0.9;

/** The middle of the three by three tiles that need the most of their spans, and that part. */
export function worstDemand(placement: Placement): { x: number; y: number; part: number } {
  const demand = demandOf(placement);
  let worst = { x: 0, y: 0, part: 0 };
  for (const { x, y } of placement.die.sitesOf("logic").filter(({ z }) => z === 0)) {
    let part = 0;
    for (const dy of [-1, 0, 1]) for (const dx of [-1, 0, 1]) part += (demand[tileAt(x + dx, y + dy)] ?? 0) / 9;
    if (part > worst.part) worst = { x, y, part };
  }
  return worst;
}
