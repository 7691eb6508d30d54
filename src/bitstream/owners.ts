import type { Cell, Netlist } from "../place/netlist.js";

// The frontier that each cell works for. Synthesis keeps only names, so this is a guess for logic that several share.

/** Yosys names a cell after a wire at one of its ports, and only its output says whose it is. */
const AFTER_OUTPUT = /^(\w+?)_(?:SB_(?:LUT4_O|DFF[A-Z]*_Q|CARRY_CO|MAC16_O))/;

function namedOwner({ name }: Cell, frontiers: ReadonlyMap<string, string | null>): string | null | undefined {
  const path = name.split(".");
  // An operator or a memory is an instance that is named after the signal it drives. The names inside it are its own.
  const instance =
    path
      .slice(0, -1)
      .findLast((label) => label.startsWith("u_"))
      ?.slice(2) ?? "";
  const signal = AFTER_OUTPUT.exec(path.at(-1) ?? "")?.[1] ?? "";
  return frontiers.get(frontiers.has(instance) ? instance : signal);
}

/** `frontiers` has that of each signal of the HDL, or null for the root. A cell without one goes with a cell that it drives. */
export function ownersOf({ cells }: Netlist, frontiers: ReadonlyMap<string, string | null>): Map<Cell, string | null> {
  const owners = new Map<Cell, string | null>();
  for (const cell of cells) {
    const owner = cell.kind === "pad" || cell.kind === "buffer" ? null : namedOwner(cell, frontiers);
    if (owner !== undefined) owners.set(cell, owner);
  }
  // This loop also visits what it adds.
  for (const [cell, owner] of owners)
    for (const { driver } of cell.inputs.values()) if (!owners.has(driver.cell)) owners.set(driver.cell, owner);
  return owners;
}
