import { hasSinglePort, isRegister } from "../circuit/netlist.js";
import { COMMON_ZONE } from "../model/analysis/zones.js";
import { remember, sumOf, sure } from "../model/support/collections.js";
import { Gate, type Gates, type Owner } from "./gates/gates.js";
import type { Mapped } from "./gates/mapping.js";
import { type CostClass, scaleOf, type Target } from "./targets/target.js";

/** So many lookup tables in a row are worth flattening. */
const DEEP = 3;

/** What an owner's gates come to, before any scaling. */
interface Tally {
  luts: number;
  /** The lookup tables among `luts` that lie on a carry chain. */
  sums: number;
  /** Those that lie deep in a run of others. */
  deep: number;
  /** Carry cells whose sum is not used. */
  loneCarries: number;
  /** The sums in a macro that share their lookup table with a choice. */
  sharedSums: number;
  /** The lookup tables that no scale applies to: a user's operator's, and those that hold values. */
  declared: number;
  flipFlops: number;
  /** The flip-flops that cannot share a cell with the lookup table before them. */
  looseFlipFlops: number;
  blockRams: number;
  dsps: number;
  sprams: number;
}

export interface Share {
  readonly owner: Owner;
  readonly luts: number;
  readonly flipFlops: number;
  readonly dsps: number;
  /** In the target's unit. */
  total: number;
}

/** An area as a device holds it, and as a search weighs it. */
export interface Cost {
  readonly total: number;
  readonly weighted: number;
}

export const NO_COST: Cost = { total: 0, weighted: 0 };

/** Unrounded. The shares and the target's fixed area add up to the total, and so do the zones. */
export interface Area {
  readonly total: number;
  readonly luts: number;
  readonly flipFlops: number;
  readonly blockRams: number;
  readonly dsps: number;
  readonly sprams: number;
  /** `total`, and each block at its weight. */
  readonly weighted: number;
  readonly withoutCarry: number;
  readonly shares: readonly Share[];
  readonly ofZone: ReadonlyMap<number, Cost>;
}

const emptyTally = (): Tally => ({
  luts: 0,
  sums: 0,
  deep: 0,
  loneCarries: 0,
  sharedSums: 0,
  declared: 0,
  flipFlops: 0,
  looseFlipFlops: 0,
  blockRams: 0,
  dsps: 0,
  sprams: 0,
});

/** The kind of cell that a gate belongs to, if it is a lookup table that drives nothing but the flip-flop asking. */
function hostOf({ gates, macros }: Mapped, driver: number): CostClass | undefined {
  let gate = driver;
  while (gates.reads(gate) <= gates.copies(gate)) {
    const kind = gates.kind(gate);
    if (kind === Gate.MacroBit) {
      const inner = macros.get(gates.input(gate, 0))?.inner;
      return inner && hostOf(inner, inner.outputs[gates.size(gate)] as number);
    }
    if (kind !== Gate.Tap || gates.arity(gate) === 0) {
      const isTable =
        kind === Gate.Lut ||
        kind === Gate.Inverter ||
        kind === Gate.Sum ||
        (kind === Gate.Wide && gates.size(gate) >= 1);
      return isTable ? gates.owner(gate).kind : undefined;
    }
    gate = gates.input(gate, 0);
  }
  return undefined;
}

/** A carry cell without a sum still has room for the inverter of one of its operands. */
function isLone(gates: Gates, carry: number): boolean {
  const before = gates.kind(carry - 1);
  if (before === Gate.MovedSum || (before === Gate.Sum && gates.reads(carry - 1) > 0)) return false;
  for (let position = 0; position < gates.arity(carry); position++) {
    const input = gates.input(carry, position);
    if (gates.kind(input) === Gate.Inverter && gates.ownerIndex(input) === gates.ownerIndex(carry)) return false;
  }
  return true;
}

const macroTallies = new WeakMap<Mapped, Tally>();

function tallyOfMacro(macro: Mapped, target: Target): Tally {
  let whole = macroTallies.get(macro);
  if (!whole) {
    const parts = tallyOf(macro, target);
    const total = (key: "luts" | "sums" | "loneCarries"): number => sumOf(parts, (part) => part?.[key] ?? 0);
    whole = { ...emptyTally(), luts: total("luts"), sums: total("sums"), loneCarries: total("loneCarries") };
    for (let gate = 0; gate < macro.gates.count; gate++)
      if (macro.gates.kind(gate) === Gate.MovedSum) whole.sharedSums++;
    macroTallies.set(macro, whole);
  }
  return whole;
}

/** A tally for each owner that has any area, by its index. */
function tallyOf(mapped: Mapped, target: Target): (Tally | undefined)[] {
  const { gates, kept, copied, inTables } = mapped;
  // Where the tables come before a chain, its cells and their inverters are apart from them.
  const hasFreeSums = gates.chain.tables === "before";
  const tallies: (Tally | undefined)[] = new Array(gates.owners.length);
  for (let gate = 0; gate < gates.count; gate++) {
    const kind = gates.kind(gate);
    if (gates.reads(gate) <= 0 || kind <= Gate.Feedback || kind === Gate.Q || kind === Gate.MacroBit) continue;
    const { net } = gates.owner(gate);
    const copies = gates.copies(gate) * (net && kept.size > 0 ? (kept.get(net) ?? 1) : 1);
    const tally = tallies[gates.ownerIndex(gate)] ?? emptyTally();
    tallies[gates.ownerIndex(gate)] = tally;
    const isTable = kind === Gate.Lut || (!hasFreeSums && (kind === Gate.Inverter || kind === Gate.Sum));
    if (isTable) tally.luts += copies;
    if (kind === Gate.Lut && gates.levels(gate) >= DEEP && gates.owner(gate).kind !== "control") tally.deep += copies;
    if (kind === Gate.Sum) tally.sums += copies;
    else if (kind === Gate.Wide) tally.luts += copies * gates.size(gate);
    else if (kind === Gate.Carry) tally.loneCarries += isLone(gates, gate) ? copies : 0;
    else if (kind === Gate.Call) tally.declared += copies * gates.size(gate);
    else if (kind === Gate.Dsp) tally.dsps += copies * gates.size(gate);
    else if (kind === Gate.RamInput)
      tally[net && hasSinglePort(net) ? "sprams" : "blockRams"] += copies * gates.size(gate);
    else if (kind === Gate.D && inTables.has(gate)) tally.declared += copies * sure(inTables.get(gate));
    else if (kind === Gate.D) {
      tally.flipFlops += copies;
      const host = gates.arity(gate) > 0 ? hostOf(mapped, gates.input(gate, 0)) : undefined;
      // Synthesis may find a way to do without the lookup table, but not without the flip-flop's cell.
      const hosted = host ? Math.min(1, scaleOf(target, host)) * (1 - ((net && copied.get(net)) ?? 0)) : 0;
      tally.looseFlipFlops += copies * (1 - hosted);
    } else if (kind === Gate.Macro) {
      const inner = tallyOfMacro(mapped.macros.get(gate)?.inner as Mapped, target);
      tally.luts += copies * inner.luts;
      tally.loneCarries += copies * inner.loneCarries;
      if (gates.owner(gate).kind === "multiplier") tally.sharedSums += copies * inner.sharedSums;
    }
  }
  return tallies;
}

export const isWeighted = ({ area, fabric }: Target): boolean =>
  (area.blockRamWeight ?? fabric.dsp ?? fabric.singlePortRam) !== undefined;

/** What some blocks are worth, in a target's unit of area. */
export const weightOf = (
  { area, fabric }: Target,
  { blockRams, dsps, sprams }: Record<"blockRams" | "dsps" | "sprams", number>,
): number =>
  blockRams * (area.blockRamWeight ?? 0) +
  dsps * (fabric.dsp?.weight ?? 0) +
  sprams * (fabric.singlePortRam?.weight ?? 0);

export function areaOf(mapped: Mapped, target: Target): Area {
  const { fabric, area } = target;
  const shares: Share[] = [];
  const zones = new Map<number, { logic: number; registers: number; blocks: number; holders: [Share, number][] }>();
  let [blockRams, sprams, withoutCarry] = [0, 0, 0];
  const tallies = tallyOf(mapped, target);
  for (let index = 0; index < tallies.length; index++) {
    const tally = tallies[index];
    const owner = mapped.gates.owners[index];
    if (!tally || !owner) continue;
    const scale = scaleOf(target, owner.kind);
    const luts =
      tally.luts * scale +
      tally.deep * (area.deepLogic ?? 0) +
      tally.loneCarries * area.loneCarry +
      tally.sharedSums * area.unpackedChoice +
      tally.declared;
    const share = { owner, luts, flipFlops: tally.flipFlops, dsps: tally.dsps, total: luts / fabric.lutsPerCell };
    const inFabric = owner.isPortRegister && fabric.portRegisters === "io-block" ? 0 : 1 / fabric.flipFlopsPerCell;
    const zone = remember(zones, owner.zone, () => ({ logic: 0, registers: 0, blocks: 0, holders: [] }));
    if (fabric.flipFlops === "behind-lut") share.total += tally.looseFlipFlops * inFabric;
    else if (tally.flipFlops > 0) {
      zone.registers += tally.flipFlops * inFabric;
      zone.holders.push([share, tally.flipFlops * inFabric]);
    }
    zone.logic += share.total;
    blockRams += tally.blockRams;
    sprams += tally.sprams;
    zone.blocks += weightOf(target, tally);
    // The published tables leave out the cells of adders, but for those that also hold an accumulator.
    withoutCarry +=
      (luts - tally.sums * scale) / fabric.lutsPerCell +
      (owner.net && isRegister(owner.net, "iterate") ? tally.flipFlops * inFabric : 0);
    shares.push(share);
  }
  const ofZone = new Map([[COMMON_ZONE, { total: area.fixed, weighted: area.fixed }]]);
  for (const [number, { logic, registers, blocks, holders }] of zones) {
    // Independent flip-flops first fill the cells that their zone's logic takes anyway.
    const excess = Math.max(0, registers - logic);
    if (excess > 0) for (const [share, cells] of holders) share.total += (excess * cells) / registers;
    const total = (ofZone.get(number)?.total ?? 0) + logic + excess;
    ofZone.set(number, { total, weighted: total + blocks });
  }
  return {
    total: sumOf(ofZone.values(), ({ total }) => total),
    weighted: sumOf(ofZone.values(), ({ weighted }) => weighted),
    luts: sumOf(shares, ({ luts }) => luts),
    flipFlops: sumOf(shares, ({ flipFlops }) => flipFlops),
    blockRams,
    dsps: sumOf(shares, ({ dsps }) => dsps),
    sprams,
    withoutCarry,
    shares,
    ofZone,
  };
}

/** Whole cells. The allowance keeps a sum that is whole but for rounding error from gaining one. */
export const wholeCells = (cells: number): number => Math.ceil(cells - 1e-6);
