import type { Unit } from "../../model/analysis/schedule.js";
import type { Timing } from "../../model/analysis/timing.js";
import { sumOf } from "../../model/support/collections.js";
import type { Draft } from "../draft.js";
import type { External } from "../netlist.js";
import { burstCycles, longestBurstOf } from "./bus.js";
import { shapeOfCache } from "./cache-shape.js";
import type { Cached, OffChip } from "./offchip.js";
import { BusTimes, busOf, tilesPerStep, wordsMovedBy } from "./pacing.js";
import { repetitionsOf } from "./tiles.js";

// What a step moves, and for how long its caches can hold it up at worst: when every access misses.

/** To find that it has missed, to look again, and to write. */
const AROUND_A_MISS = 4;

type Traffic = Pick<External, "wordsPerStep" | "stalls" | "clearingStalls">;

/** `span` is the cycles that a step lasts if nothing stands still. */
export function trafficOf(draft: Draft, offChip: OffChip, { intervalOf }: Timing, span: number): Traffic {
  const { design, stages, clearing } = draft;
  const bus = new BusTimes(draft, offChip);
  const cyclesOf = (unit: Unit): number => repetitionsOf(unit) * intervalOf(unit);
  /** The cycles in which a unit needs its reads. Unless it finishes, it does until its parent moves on. */
  const needing = (unit: Unit): number =>
    unit.finishes && unit.children.length === 0
      ? repetitionsOf(unit)
      : cyclesOf(unit.finishes ? unit : (unit.parent ?? unit));
  // Workers wait for each other, and work on later steps meanwhile.
  const within = (cycles: number): number => (design.overlap ? span : Math.min(span, cycles)) + (stages?.last ?? 0) + 1;

  const ofCache = (cached: Cached): Traffic => {
    const { array, readers, writers } = cached;
    const { wordBits, slotBits, tagBits } = shapeOfCache(cached);
    const [line, slots] = [2 ** wordBits, 2 ** slotBits.length];
    const written = sumOf(new Set(writers), (unit) => (unit ? repetitionsOf(unit) * (1 + unit.pause) : 0));
    const accesses =
      sumOf(readers, (units) => within(sumOf(new Set(units), needing))) + (writers.length > 0 ? within(written) : 0);
    const anchors = offChip.movers.flatMap((mover) => (mover.isWrite && mover.array === array && mover.anchor) || []);
    const sweeps = 2 + sumOf(anchors, (anchor) => within(repetitionsOf(anchor) / anchor.repeat));
    const bursts = (count: number): number =>
      tagBits.length === 0 ? Math.min(count, slots * sweeps) : count * (writers.length > 0 ? 2 : 1);
    const stallsOf = (count: number): number =>
      count * AROUND_A_MISS +
      bursts(count) *
        (line +
          Math.ceil(line / longestBurstOf(busOf(offChip))) *
            (burstCycles(design.layout.memoryLatency, 0) + bus.clients)) +
      sweeps * (slots + AROUND_A_MISS);
    return {
      wordsPerStep: bursts(accesses) * line,
      stalls: stallsOf(accesses),
      clearingStalls: writers.includes(undefined) ? stallsOf(clearing) : 0,
    };
  };
  const caches = offChip.caches.map(ofCache);
  const movers = offChip.movers.map((mover) => {
    const [tiles, { cycles, bursts }] = [tilesPerStep(mover), bus.loadOf(mover)];
    const busy = cycles + bursts * bus.clients;
    // A cache waits for their bursts too, of the step before and the one after as well.
    const stalls = design.overlap ? span + 2 * busy : (Math.ceil(tiles) + 4) * busy;
    return { wordsPerStep: tiles * wordsMovedBy(mover), stalls: caches.length > 0 ? stalls : 0, clearingStalls: 0 };
  });
  const total = (figure: keyof Traffic): number => sumOf([...caches, ...movers], (own) => own[figure]);
  // Without inputs, a step counts from the reset.
  const stalls = total("stalls") + (draft.inputs.length === 0 ? total("clearingStalls") : 0);
  return { wordsPerStep: total("wordsPerStep"), stalls, clearingStalls: total("clearingStalls") };
}
