import type { Net } from "../../circuit/netlist.js";
import { SHORTEST_SHIFT_TABLE } from "../../circuit/passes/guards/rows.js";
import { Gate, type Gates } from "./gates.js";

const NONE: ReadonlyMap<number, number> = new Map();

/**
 * The D gates of the rows that become shift registers in lookup tables: those with no reset, one enable and no reader on
 * the way. Each has the tables that one copy of it stands for.
 */
export function shiftTablesOf(
  gates: Gates,
  kept: ReadonlyMap<Net, number>,
  depth: number | undefined,
): ReadonlyMap<number, number> {
  if (depth === undefined) return NONE;
  const tables = new Map<number, number>();
  const rows = new Map<number, number[]>();
  const enableOf = (d: number): number => (gates.arity(d) > 1 ? gates.input(d, 1) : 0);
  for (let d = 0; d < gates.count; d++) {
    const { net } = gates.owner(d);
    if (gates.kind(d) !== Gate.D || gates.reads(d) <= 0 || !net || kept.has(net)) continue;
    const { cell } = net;
    if (cell.kind !== "register" || cell.initial || gates.arity(d) === 0) continue;
    const q = gates.input(d, 0);
    const isOnlyReader = gates.kind(q) === Gate.Q && gates.arity(q) === 1 && gates.reads(q) <= gates.copies(d);
    const before =
      isOnlyReader && enableOf(gates.input(q, 0)) === enableOf(d) ? rows.get(gates.input(q, 0)) : undefined;
    before?.push(d);
    rows.set(d, before ?? [d]);
  }
  for (const row of new Set(rows.values()))
    if (row.length >= SHORTEST_SHIFT_TABLE)
      for (const d of row) tables.set(d, Math.ceil(row.length / depth) / row.length);
  return tables;
}
