import type { Unit } from "../../model/analysis/schedule.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { at, remember, sumOf, sure, times } from "../../model/support/collections.js";
import { counterBits, formatOf, hull, rangeOf } from "../../model/values/numbers.js";
import { concat, slice, wrapEach } from "../arithmetic/arrays.js";
import { stack, take } from "../arithmetic/bits.js";
import { equal, less, select } from "../arithmetic/logic.js";
import { connect } from "../cells.js";
import { all, allOf, anyOf } from "../control/flags.js";
import type { Handover } from "../draft.js";
import type { Lowering } from "../lowering/lowering.js";
import type { Memory, Net } from "../netlist.js";
import { type Arrangement, Arranger, type Column, type Placed, type Port } from "./arranger.js";
import { blocksFor, singlePortsFor } from "./blocks.js";
import { areSame, fixedIndex, type Index, indexOf, plus, scaled } from "./indices.js";
import { overlaysOf } from "./overwriting.js";
import type { Read, Store, Write } from "./store.js";
import { readTables } from "./tables.js";
import { finishingAround, Turns } from "./turns.js";
import { Unfit } from "./unfit.js";

/** With fewer words in a bank, or fewer of an array's bits in a block, `auto` prefers registers. */
const FEWEST_WORDS = 4;
const FEWEST_BITS = { paced: 32, unpaced: 192, table: 256 };
/** Sharing takes time for each pair: of memories to look through, and of arrays in one. */
const MOST_SHARING = 64;

/** The write port of a column. */
interface Writer {
  readonly enable: Net;
  readonly address: Net;
  readonly value: Net;
  /** Whether it would write if its unit moved on now. */
  readonly isAimed: Net;
}

const servesExternal = ({ mover, cache }: Store): boolean => (mover ?? cache) !== undefined;

/** Builds the memories of all the stores, once the data path has said what it reads and writes. */
export class MemoryBuilder {
  readonly memories: Memory[] = [];
  readonly handovers: Handover[] = [];
  readonly linked = new Set<Net>();
  private readonly turns: Turns;
  private readonly arranger: Arranger;
  private singlePortsLeft: number;

  constructor(private readonly lowering: Lowering) {
    this.turns = new Turns(lowering.builder.meter);
    this.arranger = new Arranger(lowering.views.indices, this.turns, lowering.builder.fabric);
    this.singlePortsLeft = lowering.builder.fabric.singlePortRam?.count ?? 0;
  }

  build(units: readonly Unit[]): void {
    const { builder, stores, external } = this.lowering;
    const arranged: [Store, Arrangement][] = [];
    const unfit: GraphNode[] = [];
    for (const store of external.substitute(
      stores.all.filter(({ reads }) => reads.size > 0),
      units,
    )) {
      builder.tag = store.tag;
      const arrangement = this.arranger.arrange(store);
      if (!arrangement || !(servesExternal(store) || this.isWorth(store, arrangement))) unfit.push(...store.holders);
      else if (!this.share(arranged, store, arrangement)) arranged.push([store, arrangement]);
    }
    if (unfit.length > 0) throw new Unfit(unfit, "too much of each is needed at once");
    for (const [store, arrangement] of arranged) {
      builder.tag = store.tag;
      this.buildStore(store, arrangement);
    }
  }

  private isWorth(
    { holders, size, range, contents }: Store,
    { banking, columns, blocks, hasLutRam }: Arrangement,
  ): boolean {
    const { builder, stores } = this.lowering;
    const { isPaced, insisted } = stores.plan;
    if (holders.some((holder) => insisted.has(holder))) return banking.words > 1;
    const bits = size * formatOf(range).width;
    const fewest = contents ? FEWEST_BITS.table : isPaced ? FEWEST_BITS.paced : FEWEST_BITS.unpaced;
    const fitsLuts = sumOf(columns, ({ ports }) => ports.length) * FEWEST_WORDS <= banking.words * banking.banks;
    const isInTables = builder.fabric.blockRamShapes.length === 0 || (hasLutRam && bits >= fewest);
    const pays = blocks > 0 ? bits >= fewest * blocks : isInTables && fitsLuts;
    return pays && banking.words >= FEWEST_WORDS;
  }

  /** Puts a store into the memory of one that is done with by then, or that it can overwrite, if that saves blocks. */
  private share(arranged: [Store, Arrangement][], store: Store, own: Arrangement): boolean {
    if (store.contents || servesExternal(store)) return false;
    for (const entry of arranged.slice(-MOST_SHARING)) {
      const [other, theirs] = entry;
      if (
        other.contents ||
        servesExternal(other) ||
        other.holders.length >= MOST_SHARING ||
        other.tag.zone !== store.tag.zone
      )
        continue;
      const follows = own.banking.banks === 1 && theirs.banking.banks === 1 && this.turns.outlives(store, other);
      let lightest = own.weight + theirs.weight;
      for (const guest of follows ? [store] : overlaysOf(this.lowering, this.turns, store, other)) {
        const both = together(other, guest);
        const shared = this.arranger.arrange(both);
        if (!shared || shared.weight >= lightest) continue;
        lightest = shared.weight;
        entry.splice(0, 2, both, shared);
      }
      if (entry[0] !== other) return true;
    }
    return false;
  }

  /** Whether the unit that lies between two others has finished. */
  private hasPassed(before: Unit | undefined, after: Unit | undefined): Net | undefined {
    const between = before && after && this.turns.between(before, after);
    return between && this.lowering.controlOf(between).finish?.finished;
  }

  private readAddress(port: Port, words: number): Net {
    const { builder, views } = this.lowering;
    let address = views.indices.address(at(port, 0).word, words);
    for (const [position, { word, access }] of port.entries()) {
      const earlier = port.slice(0, position);
      const units = new Set(earlier.map((read) => read.access.unit));
      if (units.has(access.unit) || earlier.every((read) => areSame(read.word, word))) continue;
      // Reads of one word may work side by side, so each that no other follows must be done.
      const latest = [...units].filter((unit) => ![...units].some((other) => this.turns.between(unit, other)));
      const passed = new Set(latest.map((unit) => sure(this.hasPassed(unit, access.unit))));
      address = select(builder, allOf(builder, [...passed]), views.indices.address(word, words), address);
    }
    return address;
  }

  /** An address with one more bit, which tells a cache whether the word is needed. */
  private withNeed(address: Net, port: Port, words: number): Net {
    const { builder } = this.lowering;
    const width = counterBits(words);
    const units = new Set(port.map(({ access }) => access.unit));
    const isReading = anyOf(
      builder,
      [...units].map((unit) => this.lowering.controlOf(unit).isReading),
    );
    const isNeeded = all(builder, isReading, less(builder, address, builder.constant(BigInt(words))));
    return stack(builder, take(builder, address, 0, width), isNeeded, rangeOf({ width: width + 1, signed: false }));
  }

  private writerOf(store: Store, { banking }: Arrangement, { banks, writes }: Column): Writer {
    const { builder, views } = this.lowering;
    const { indices } = views;
    const format = formatOf(store.range);
    const values = banking.digitsOf(at(banks, 0));
    const own = at(writes, 0);
    const options = own.map(({ access, word, digits }: Placed<Write>, position) => {
      const hits = digits.map((digit, place) =>
        indices.areEqual(digit, fixedIndex(at(values, place)), at(banking.digits, place).count),
      );
      const isAimed = allOf(builder, [access.guard, ...hits]);
      const value = concat(
        builder,
        writes.map((list) => wrapEach(builder, at(list, position).access.value, format)),
      );
      return {
        enable: all(builder, access.strobe, isAimed),
        address: indices.address(word, banking.words),
        value,
        isAimed,
      };
    });
    // Flags that stay as they are for long choose in less time than the enables would.
    const takeTurns = own.every(
      ({ access: { unit } }, position) =>
        unit?.pause === 0 && own.slice(0, position).every(({ access }) => this.hasPassed(access.unit, unit)),
    );
    // The word must then be right before the strobe too, for the readers of a frontier that waits in its last repetition.
    const haveOneStrobe = own.every(({ access }) => access.strobe === at(own, 0).access.strobe);
    const [never, blank] = [builder.constant(0n), builder.constant(0n, banks.length)];
    let writer = options[0] ?? { enable: never, address: never, value: blank, isAimed: never };
    for (const [position, option] of [...options.entries()].slice(1)) {
      const isChosen =
        (takeTurns && this.hasPassed(at(own, position - 1).access.unit, at(own, position).access.unit)) ||
        (haveOneStrobe ? option.isAimed : option.enable);
      const choose = (part: "address" | "value"): Net => select(builder, isChosen, option[part], writer[part]);
      writer = { ...writer, address: choose("address"), value: choose("value") };
    }
    return {
      ...writer,
      enable: anyOf(
        builder,
        options.map(({ enable }) => enable),
      ),
      isAimed: anyOf(
        builder,
        options.map(({ isAimed }) => isAimed),
      ),
    };
  }

  /** Whether a column goes into single-port RAMs: it is large, and is read only once all its writers have finished. */
  private takesSinglePorts(store: Store, { writes, ports }: Column, words: number, width: number): boolean {
    const { builder, stores } = this.lowering;
    const { singlePortRam: ram } = builder.fabric;
    if (!ram || !stores.plan.isPaced || store.isUrgent || store.form === "link" || !store.lifetime || store.cache)
      return false;
    const { count } = singlePortsFor(ram, words, width);
    const all = count * ports.length;
    // Synthesis keeps a word of less than half their width in block RAMs.
    const pays =
      2 * width >= (count * ram.width) / Math.ceil(words / ram.depth) &&
      blocksFor(builder.fabric, words, width, true).blocks >= count * ram.blocks;
    const comesFirst = ({ access: { unit } }: Placed<Write>): boolean =>
      ports.flat(2).every(({ access }) => unit && this.turns.between(unit, access.unit));
    if (!pays || all > this.singlePortsLeft || !writes.flat().every(comesFirst)) return false;
    this.singlePortsLeft -= all;
    return true;
  }

  /** Tells the pipeline how far a memory's writes may lie from its reads. */
  private tie(store: Store, memory: Net, writers: readonly (Unit | undefined)[]): void {
    const { builder, stores } = this.lowering;
    const { mover, cache } = store;
    if (mover) this.handovers.push({ memory, writers: [], lag: 0 });
    else if (store.form === "link") {
      if (!store.isStack) this.linked.add(memory);
    } else if (!store.isUrgent && (cache || builder.fabric.blockRamShapes.length > 0))
      this.handovers.push({ memory, writers: writers.map((unit) => sure(finishingAround(unit))), lag: 0 });
    else if (stores.plan.isPaced || store.form === "ring")
      this.lowering.openings.set(memory, {
        writers: writers.filter((unit) => unit !== undefined),
        isResult: !store.isUrgent,
      });
  }

  /** For each port of a column, the number that it reads from each bank. */
  private buildColumn(store: Store, arrangement: Arrangement, column: Column, banks: Net[]): Net[][] {
    const { builder, stores } = this.lowering;
    const { words } = arrangement.banking;
    const addresses = column.ports.map((port) => this.readAddress(at(port, 0), words));
    if (store.contents) {
      const tables = this.tablesOf(store.contents, arrangement, column);
      return addresses.map((address) => {
        const { numbers, reads } = readTables(builder, tables, store.range, address);
        banks.push(...reads);
        return numbers;
      });
    }
    const { mover, cache } = store;
    const { enable, address: written, value, isAimed } = this.writerOf(store, arrangement, column);
    const [count, range] = [column.banks.length, hull(store.range, { lo: 0n, hi: 0n })];
    const isSinglePort = this.takesSinglePorts(store, column, words, count * formatOf(range).width);
    const memory = builder.fresh(
      { kind: "memory", words, enable, address: written, value, isSinglePort, ...(cache && { isExternal: true }) },
      count,
      range,
      mover?.isWrite === false ? mover.scope : builder.top,
    );
    const writers = at(column.writes, 0).map(({ access }) => access.unit);
    if (cache) {
      const readers = column.ports.map((port) => at(port, 0).map(({ access }) => access.unit));
      this.lowering.external.cache(store, memory, words, { readers, writers });
    }
    this.tie(store, memory, writers);
    return addresses.map((address, port) => {
      const read = mover?.isWrite
        ? builder.fresh({ kind: "fetch", memory, address, enable: mover.enable }, count, range, mover.scope)
        : builder.fresh(
            {
              kind: "read",
              memory,
              address: cache ? this.withNeed(address, at(at(column.ports, port), 0), words) : address,
            },
            count,
            range,
          );
      banks.push(read);
      // A frontier that does not finish stays in its last repetition, so the last element is still on its way.
      const isWaiting = !stores.plan.isPaced && store.kind === "ram";
      const word = isWaiting
        ? select(builder, all(builder, isAimed, equal(builder, address, written)), value, read)
        : read;
      return times(count, (bank) => slice(builder, word, bank, 1));
    });
  }

  private tablesOf(
    contents: readonly bigint[],
    { banking }: Arrangement,
    { banks }: Column,
  ): readonly (readonly bigint[])[] {
    if (banking.banks === 1) return [contents];
    const tables = new Map(banks.map((bank) => [bank, new Array<bigint>(banking.words).fill(at(contents, 0))]));
    for (const [index, value] of contents.entries()) {
      const { bank, word } = banking.fixedPlaceOf(index);
      const table = tables.get(bank);
      if (table) table[word] = value;
    }
    return [...tables.values()];
  }

  /** The bank that a mover has fetched from is the one that it named a cycle ago. */
  private afterFetch({ mover }: Store, bank: Index, banks: number): Index {
    const { builder, views } = this.lowering;
    if (!mover?.isWrite || bank.terms.length === 0) return bank;
    const next = views.indices.address(bank, banks);
    const cell = { kind: "register", use: "state", next, enable: mover.enable } as const;
    return indexOf(builder.fresh(cell, 1, next.range, mover.scope), banks - 1);
  }

  private buildStore(store: Store, arrangement: Arrangement): void {
    const { builder, views } = this.lowering;
    const { banking } = arrangement;
    const banks: Net[] = [];
    const found = new Map<Read, Map<number, Net>>();
    for (const column of arrangement.columns) {
      const numbers = this.buildColumn(store, arrangement, column, banks);
      for (const [position, port] of column.ports.entries()) {
        for (const [place, bank] of column.banks.entries()) {
          for (const { access } of at(port, place))
            remember(found, access, () => new Map()).set(bank, at(at(numbers, position), place));
        }
      }
    }
    for (const read of arrangement.reads) {
      const candidates = banking.banksOf(read).map((bank) => sure(found.get(read.access)?.get(bank)));
      const which = read.digits.reduce(
        (index, digit, place) =>
          digit.terms.length > 0 ? plus(scaled(index, at(banking.digits, place).count), digit) : index,
        fixedIndex(0),
      );
      const { result } = read.access;
      connect(result, "wire", {
        source: wrapEach(
          builder,
          views.element(concat(builder, candidates), this.afterFetch(store, which, candidates.length)),
          result,
        ),
      });
    }
    this.memories.push({ kind: store.kind, nodes: [...store.holders, ...store.guests], banks });
  }
}

function together(host: Store, guest: Store): Store {
  const width = Math.max(formatOf(guest.range).width, formatOf(host.range).width);
  return {
    ...host,
    holders: [...host.holders, ...guest.holders],
    guests: new Set([...host.guests, ...guest.guests]),
    size: Math.max(guest.size, host.size),
    range: rangeOf({ width, signed: false }),
    lifetime: commonOf(sure(guest.lifetime), sure(host.lifetime)),
    isUrgent: guest.isUrgent || host.isUrgent,
    filler: undefined,
    // One unit may read both, at the same index.
    reads: new Map([...host.reads.values(), ...guest.reads.values()].map((read, position) => [`${position}`, read])),
    writes: [...host.writes, ...guest.writes],
  };
}

/** The innermost unit around two others. */
function commonOf(a: Unit, b: Unit): Unit {
  const around = new Set<Unit>();
  for (let unit: Unit | null = a; unit; unit = unit.parent) around.add(unit);
  let common = b;
  while (!around.has(common)) common = sure(common.parent);
  return common;
}
