import { at, groupBy, sumOf, times } from "../../model/support/collections.js";
import { formatOf } from "../../model/values/numbers.js";
import { Banking, type Digit, digitsApart, digitsFor, type Place, rowsFor, withDigit } from "./banks.js";
import { type Blocks, blocksFor, type RamFabric } from "./blocks.js";
import { areSame, type Indices, keyOf, termsKey } from "./indices.js";
import type { Read, Store, Write } from "./store.js";
import type { Turns } from "./turns.js";

// Finds the banks and the ports that serve all the accesses of a store in the fewest blocks.

export interface Placed<Access> extends Place {
  readonly access: Access;
}

/** Reads that have one address at a time. */
export type Port = Placed<Read>[];

/** Banks that are always read and written at the same address: one memory, with a wide word. */
export interface Column {
  readonly banks: readonly number[];
  /** For each bank, in step with each other. */
  readonly writes: readonly (readonly Placed<Write>[])[];
  /** For each port, and then for each bank. Each port is a copy of the memory. */
  readonly ports: readonly (readonly Port[])[];
}

export interface Arrangement {
  readonly banking: Banking;
  readonly reads: readonly Placed<Read>[];
  readonly columns: readonly Column[];
  readonly blocks: number;
  /** Whether any of it is RAM in lookup tables, on a target that has blocks too. */
  readonly hasLutRam: boolean;
  /** What it costs, in bits of RAM. */
  readonly weight: number;
}

/** More banks times accesses are a job for registers. */
const MOST_CROSSINGS = 4096;
const MOST_TRIED = 8;

export class Arranger {
  constructor(
    private readonly indices: Indices,
    private readonly turns: Turns,
    private readonly fabric: RamFabric,
  ) {}

  private portsFor(reads: readonly Placed<Read>[]): Port[] {
    const ports: Port[] = [];
    for (const read of reads.toSorted((a, b) => a.access.unit.index - b.access.unit.index)) {
      const isSame = ({ word }: Place): boolean => areSame(word, read.word);
      const fits = (other: Placed<Read>): boolean =>
        other.access.unit === read.access.unit
          ? isSame(other)
          : this.turns.between(other.access.unit, read.access.unit) !== undefined;
      const port = ports.find((others) => others.every(isSame)) ?? ports.find((others) => others.every(fits));
      if (port) port.push(read);
      else ports.push([read]);
    }
    return ports;
  }

  /** Whether two writes to one bank never happen in the same cycle. */
  private areApart(a: Placed<Write>, b: Placed<Write>): boolean {
    const [first, second] = [a.access, b.access];
    if (!first.unit || !second.unit) return first.unit !== second.unit;
    if (first.unit !== second.unit) return this.turns.moveApart(first.unit, second.unit);
    const differs = (digit: Place["word"], position: number): boolean => {
      const other = at(b.digits, position);
      return termsKey(digit) === termsKey(other) && digit.constant !== other.constant;
    };
    return first.slot !== second.slot || a.digits.some(differs);
  }

  private attempt(store: Store, digits: readonly Digit[]): Arrangement | undefined {
    const banking = new Banking(digits, store.size);
    if (banking.banks > MOST_CROSSINGS) return undefined;
    let crossings = 0;
    const dealt = <Access extends Read | Write>(accesses: Iterable<Access>) => {
      const placed = [...accesses].map((access) => ({ access, ...banking.placeOf(this.indices, access.index) }));
      const ofBank = times(banking.banks, (): Placed<Access>[] => []);
      for (const one of placed) {
        for (const bank of crossings <= MOST_CROSSINGS ? banking.banksOf(one) : []) {
          at(ofBank, bank).push(one);
          crossings++;
        }
      }
      return { placed, ofBank };
    };
    const [reads, writes] = [dealt(store.reads.values()), dealt(store.writes)];
    const collide = (list: readonly Placed<Write>[]): boolean =>
      list.some((a, position) => list.slice(0, position).some((b) => !this.areApart(a, b)));
    if (crossings > MOST_CROSSINGS || writes.ofBank.some(collide)) return undefined;

    const ports = reads.ofBank.map((list) => this.portsFor(list));
    const signature = (bank: number): string => {
      const values = banking.digitsOf(bank);
      const written = at(writes.ofBank, bank).map(({ access, word, digits: own }) => {
        const conditions = own.map((digit, position) =>
          digit.terms.length > 0 ? `${keyOf(digit)}=${values[position]}` : "",
        );
        return [access.strobe.id, access.guard.id, keyOf(word), conditions];
      });
      const read = at(ports, bank).map((port) => [
        ...new Set(port.map(({ access, word }) => `${access.unit.index} ${keyOf(word)}`)),
      ]);
      return JSON.stringify([written, read]);
    };
    const used = [...ports.keys()].filter((bank) => at(ports, bank).length > 0);
    const columns = [...groupBy(used, signature).values()].map((banks) => ({
      banks,
      writes: banks.map((bank) => at(writes.ofBank, bank)),
      ports: at(ports, at(banks, 0)).map((_, port) => banks.map((bank) => at(at(ports, bank), port))),
    }));
    const { width } = formatOf(store.range);
    const blocksOf = ({ banks }: Column): Blocks =>
      blocksFor(this.fabric, banking.words, banks.length * width, !store.contents);
    const weightOf = (column: Column): number =>
      blocksOf(column).partsWeight || banking.words * column.banks.length * width;
    return {
      banking,
      reads: reads.placed,
      columns,
      blocks: sumOf(columns, (column) => column.ports.length * blocksOf(column).blocks),
      hasLutRam: columns.some((column) => blocksOf(column).luts > 0),
      // Each bank that a read may find its element in is one more input of a multiplexer.
      weight: sumOf(columns, (column) => column.ports.length * weightOf(column)) + (width * crossings) / 4,
    };
  }

  /** Writes in one cycle must go to different banks. Reads may, or else to copies, whichever is smaller. */
  arrange(store: Store): Arrangement | undefined {
    const reads = [...store.reads.values()];
    const indices = [...reads, ...store.writes].map(({ index }) => index);
    let best: Arrangement | undefined;
    const improve = (more: readonly Digit[]): void => {
      const digits = best?.banking.digits ?? [];
      const rows = more.reduce(withDigit, []).flatMap((digit) => rowsFor(digit, indices));
      for (const added of rows.length > 0 ? [more, [...more, ...rows]] : [more]) {
        const other = this.attempt(store, added.reduce(withDigit, [...digits]));
        if (other && other.weight < (best?.weight ?? Infinity)) best = other;
      }
    };
    improve(digitsFor(store.writes, ({ unit, slot }) => `${unit?.index} ${slot}`));
    // A cache serves its reads in turn.
    if (!best || store.cache) return best;
    const wanted = [
      ...digitsFor(reads, ({ unit }) => `${unit.index}`),
      ...digitsApart(reads.map(({ index }) => index)),
    ];
    const distinct = [...new Map(wanted.map((digit) => [`${digit.stride} ${digit.count}`, digit])).values()];
    for (const digit of distinct.slice(0, MOST_TRIED)) improve([digit]);
    return best;
  }
}
