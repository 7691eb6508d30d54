import { maxOf } from "../../../model/support/collections.js";
import { CELLS, connect } from "../../cells.js";
import type { Draft } from "../../draft.js";
import type { Net } from "../../netlist.js";
import { netsOf } from "../tidy.js";

/** Synthesis leaves a shorter row of flip-flops as it is. */
export const SHORTEST_SHIFT_TABLE = 3;

/** How many flip-flops with an enable and no reset a cell puts in a row, and what feeds the first. */
function rowOf({ cell, count }: Net): { length: number; source?: Net | undefined } {
  if (cell.kind === "shift") return { length: cell.isCleared ? 0 : count / cell.item.count, source: cell.item };
  if (cell.kind === "register") return { length: cell.enable && !cell.initial ? 1 : 0, source: cell.next };
  return { length: cell.kind === "fetch" && cell.enable ? 1 : 0 };
}

/** The longest such row that ends at each net, of those with no logic on the way. It counts no further than matters. */
function lengthsOf(nets: readonly Net[]): Map<Net, number> {
  let lengths = new Map<Net, number>();
  for (let round = 0; round < SHORTEST_SHIFT_TABLE; round++) {
    const [before, now] = [lengths, new Map<Net, number>()];
    for (const net of nets) {
      const { length, source } = rowOf(net);
      if (length > 0) now.set(net, length + ((source && before.get(source)) ?? 0));
      else if (CELLS[net.cell.kind].role === "wiring")
        now.set(
          net,
          maxOf(net.operands, (operand) => now.get(operand) ?? 0),
        );
    }
    lengths = now;
  }
  return lengths;
}

/**
 * Yosys up to 0.67 drops the enable of a row of flip-flops that it makes a shift-register table of.
 * A reset costs no logic, and keeps the row in flip-flops.
 */
export function guardRows(draft: Draft): Draft {
  const { builder } = draft;
  if (!builder.fabric.shiftTablesLoseEnable) return draft;
  for (const [net, length] of lengthsOf(netsOf(draft))) {
    if (length < SHORTEST_SHIFT_TABLE) continue;
    if (net.cell.kind === "shift") connect(net, "shift", { isCleared: true });
    if (net.cell.kind === "register") connect(net, "register", { initial: builder.constant(net.range.lo, net.count) });
  }
  return draft;
}
