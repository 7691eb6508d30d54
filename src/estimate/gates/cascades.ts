import { wholeOf } from "../../circuit/arithmetic/arrays.js";
import { isConstant, type Net } from "../../circuit/netlist.js";
import type { Target } from "../targets/target.js";
import { multiplexerLuts } from "./logic-gates.js";

interface Cascade {
  readonly nets: readonly Net[];
  readonly entries: number;
  /** For one bit that it gives, if each multiplexer were built alone. */
  readonly luts: number;
  /** Whether each element on the way is chosen among only once. */
  readonly isTree: boolean;
}

/**
 * Synthesis sees a multiplexer over another's elements as one, which may take more lookup tables than the two or fewer.
 * This scales the part of each that is `kept`.
 */
export function joinMultiplexers(nets: readonly Net[], target: Target, kept: Map<Net, number>): void {
  const cascades = new Map<Net, Cascade>();
  const scales = new Map<Net, number>();
  for (const net of nets) {
    const { cell } = net;
    if (cell.kind !== "mux" || isConstant(cell.array)) continue;
    const source = wholeOf(cell.array);
    const before = cascades.get(source);
    const own = multiplexerLuts(target, cell.entries);
    const cascade = {
      nets: [...(before?.nets ?? []), net],
      entries: cell.entries * (before?.entries ?? 1),
      luts: own + cell.entries * (before?.luts ?? 0),
      isTree: !before || (before.isTree && source.count * source.scope.copies >= cell.array.count * net.scope.copies),
    };
    cascades.set(net, cascade);
    const scale = multiplexerLuts(target, cascade.entries) / cascade.luts;
    for (const part of before ? cascade.nets : []) scales.set(part, cascade.isTree ? scale : Math.max(1, scale));
  }
  for (const [net, scale] of scales) kept.set(net, (kept.get(net) ?? 1) * scale);
}
