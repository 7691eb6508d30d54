import { at, times } from "../../model/support/collections.js";
import { formatOf, type Range, rangeOf } from "../../model/values/numbers.js";
import { type Bits, splice, take } from "../bits.js";
import type { Builder } from "../builder.js";
import { mux } from "../mux.js";
import type { Net } from "../netlist.js";
import { blocksFor } from "./blocks.js";

/** The widest word of a block. It is also within what an integer of the HDL can hold. */
const WIDEST_PART = 16;

/**
 * The numbers at one address of some tables, and the reads that give them. Synthesis keeps only the columns of bits that
 * vary, so only those are asked for, and each once.
 */
export function readTables(
  builder: Builder,
  tables: readonly (readonly bigint[])[],
  range: Range,
  address: Net,
): { numbers: Net[]; reads: Net[] } {
  const format = formatOf(range);
  const words = at(tables, 0).length;
  builder.meter.spend("tableBit", tables.length * words * format.width);
  const columns = tables.map((values) => {
    const numbers = format.width < 32 ? values.map(Number) : undefined;
    return times(format.width, (bit) =>
      (numbers ? numbers.map((value) => (value >> bit) & 1) : values.map((value) => (value >> BigInt(bit)) & 1n)).join(
        "",
      ),
    );
  });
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
  return { numbers: columns.map((own) => splice(builder, own.flatMap(bitOf), rangeOf(format))), reads };
}
