import { at, flatMapped, times } from "../../model/support/collections.js";
import { formatOf, type Range, rangeOf } from "../../model/values/numbers.js";
import { bitColumnsOf } from "../arithmetic/bit-columns.js";
import { type Bits, constantOf, splice, take } from "../arithmetic/bits.js";
import { mux } from "../arithmetic/mux.js";
import type { Builder } from "../builder.js";
import type { Net } from "../netlist.js";
import { blocksFor } from "./blocks.js";

/** The widest word of a block. It is also within what an integer of the HDL can hold. */
const WIDEST_PART = 16;

type Tables = readonly (readonly bigint[])[];

/** Only the words that an address can reach. That of a lane has fixed bits, and so needs just its own part. */
function reachableBy(builder: Builder, tables: Tables, address: Net): { tables: Tables; address: Net } {
  const bits = times(address.width, (bit) => at(take(builder, address, bit, 1), 0));
  const fixed = bits.flatMap((bit, place) =>
    constantOf(bit) === undefined ? [] : [[place, Number(constantOf(bit))] as const],
  );
  const free = bits.filter((bit) => constantOf(bit) === undefined);
  const isReached = (_: bigint, word: number): boolean =>
    fixed.every(([place, value]) => ((word >> place) & 1) === value);
  if (fixed.length === 0 || free.length === 0 || !at(tables, 0).some(isReached)) return { tables, address };
  return {
    tables: tables.map((values) => values.filter(isReached)),
    address: splice(builder, free, rangeOf({ width: free.length, signed: false })),
  };
}

/**
 * The numbers at one address of some tables, and the reads that give them. Synthesis keeps only the columns of bits that
 * vary, so only those are asked for, and each once.
 */
export function readTables(
  builder: Builder,
  whole: Tables,
  range: Range,
  wholeAddress: Net,
): { numbers: Net[]; reads: Net[] } {
  const { tables, address } = reachableBy(builder, whole, wholeAddress);
  const format = formatOf(range);
  const words = at(tables, 0).length;
  builder.meter.spend("tableBit", tables.length * words * format.width);
  const columns = tables.map((values) => bitColumnsOf(values, format.width));
  const varying = [...new Set(columns.flat())].filter((column) => column.includes("0") && column.includes("1"));
  const bits = new Map<string, Bits[]>();
  const reads: Net[] = [];
  for (let from = 0; from < varying.length; from += WIDEST_PART) {
    const part = varying.slice(from, from + WIDEST_PART);
    const wordAt = (word: number): bigint =>
      BigInt(part.reduceRight((high, column) => 2 * high + Number(column[word] === "1"), 0));
    const memory = builder.table(times(words, wordAt));
    const isInBlocks = blocksFor(builder.fabric, words, part.length, false).blocks > 0;
    const net = isInBlocks
      ? builder.fresh({ kind: "read", memory, address }, 1, rangeOf({ width: part.length, signed: false }))
      : mux(builder, memory, address, 1);
    if (isInBlocks) reads.push(net);
    for (const [bit, column] of part.entries()) bits.set(column, take(builder, net, bit, 1));
  }
  const bitOf = (column: string): Bits[] =>
    bits.get(column) ?? take(builder, builder.constant(BigInt(column.charAt(0))), 0, 1);
  return { numbers: columns.map((own) => splice(builder, flatMapped(own, bitOf), rangeOf(format))), reads };
}
