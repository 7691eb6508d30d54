import { flatMapped, remember, sumOf } from "../../model/support/collections.js";
import { Gate, type Gates } from "./gates.js";

/** nextpnr gives an enable a global network from so many flip-flops on, and has room for so many. */
const [FEWEST_FLIP_FLOPS, MOST_ENABLES] = [16, 4];

/** The D gates whose enable goes out to a buffer at the edge of the chip, and back. */
export function onGlobalEnables(gates: Gates): Set<number> {
  const groups = new Map<number, number[]>();
  for (let gate = 0; gate < gates.count; gate++) {
    if (gates.kind(gate) !== Gate.D || gates.arity(gate) < 2 || gates.reads(gate) <= 0) continue;
    const cell = gates.owner(gate).net?.cell;
    // A flip-flop with a reset is enabled by that too, so it has another wire.
    const resets = cell !== undefined && "initial" in cell && cell.initial !== undefined;
    remember(groups, 2 * gates.input(gate, 1) + Number(resets), () => []).push(gate);
  }
  const counted = [...groups].map(([key, own]) => ({
    own,
    count: sumOf(own, (gate) => gates.copies(gate)) / gates.copies(key >> 1),
  }));
  const widest = counted.filter(({ count }) => count >= FEWEST_FLIP_FLOPS).sort((a, b) => b.count - a.count);
  return new Set(flatMapped(widest.slice(0, MOST_ENABLES), ({ own }) => own));
}
