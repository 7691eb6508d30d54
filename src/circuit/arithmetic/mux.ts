import { at, times } from "../../model/support/collections.js";
import { counterBits, wrap } from "../../model/values/numbers.js";
import type { Builder } from "../builder.js";
import { fixedValue, isConstant, type Net } from "../netlist.js";
import { isNegative } from "./adders.js";
import { concat, gather, laneOf, slice, tableLookup, tableOf, valuesOf, view } from "./arrays.js";
import { field, shiftRight, splice, take } from "./bits.js";
import { equal, less, select } from "./logic.js";

/** One of the two places that decide an entry of a table of rows. */
interface Place {
  readonly position: Net;
  readonly entries: number;
  /** The elements from one entry to the next. */
  readonly stride: number;
}

const codesOf = ({ entries }: Place): number => 2 ** counterBits(entries);

/** A choice within a row of a table, as one table that both places address. */
function inOneTable(builder: Builder, values: readonly bigint[], row: Place, column: Place): Net {
  const [high, low] = row.entries * codesOf(column) <= column.entries * codesOf(row) ? [row, column] : [column, row];
  const [size, codes] = [column.stride, codesOf(low)];
  builder.spend(high.entries * codes * size);
  const valueAt = (index: number): bigint => {
    const entry = Math.floor(index / size);
    // A code that never comes repeats one that does, which costs no logic.
    const own = entry % codes < low.entries ? entry % codes : (entry % codes) - codes / 2;
    return at(values, Math.floor(entry / codes) * high.stride + own * low.stride + (index % size));
  };
  const bits = [low, high].flatMap(({ position, entries }) => take(builder, position, 0, counterBits(entries)));
  const address = splice(builder, bits, { lo: 0n, hi: BigInt(codesOf(high) * codes - 1) });
  return mux(builder, builder.table(times(high.entries * codes * size, valueAt)), address, size);
}

/**
 * Entry `position` of an array whose entries are `size` elements each. The last entry may be cut short.
 * What it lacks does not matter, so those columns choose among one entry fewer: padding costs nothing.
 */
export function mux(builder: Builder, array: Net, position: Net, size: number): Net {
  const [entries, ragged] = [Math.floor(array.count / size), array.count % size];
  if (ragged > 0) {
    const columns = (from: number, count: number, rows: number): Net =>
      mux(
        builder,
        view(builder, array, from, [
          { count: rows, stride: size },
          { count, stride: 1 },
        ]),
        position,
        count,
      );
    return concat(builder, [columns(0, ragged, entries + 1), columns(ragged, size - ragged, entries)]);
  }
  const isRepeated =
    (array.cell.kind === "view" && array.cell.axes[0]?.stride === 0 && at(array.cell.axes, 0).count % entries === 0) ||
    (array.cell.kind === "concat" && array.operands.every((part) => part === array.operands[0] && part.count === size));
  if (entries === 1 || isRepeated || fixedValue(array) !== undefined) return slice(builder, array, 0, size);
  const bits = counterBits(entries);
  const address = field(builder, position, 0, bits);
  const fixed = fixedValue(address);
  if (fixed !== undefined) return slice(builder, array, Math.min(Number(fixed), entries - 1) * size, size);

  const inLevels = builder.fabric.isFineGrained;
  // A pipeline can cut between levels: of a table, one lookup table; of a multiplexer, half as many select bits.
  const { lutInputs } = builder.fabric;
  const levelBits = lutInputs >> 1;
  if (isConstant(array)) {
    const piece = 2 ** lutInputs * size;
    if (!inLevels || array.count <= piece) return tableLookup(builder, valuesOf(array), address, entries);
    const pieces = times(Math.ceil(array.count / piece), (index) =>
      mux(builder, slice(builder, array, index * piece, Math.min(piece, array.count - index * piece)), address, size),
    );
    return mux(builder, concat(builder, pieces), shiftRight(builder, address, lutInputs), size);
  }
  const table = tableOf(array);
  // A table of so few rows leaves inputs of its lookup tables free, for this choice to use.
  if (table && counterBits(table.entries) < lutInputs) {
    const row = { position: table.position, entries: table.entries, stride: array.count };
    return inOneTable(builder, valuesOf(table.array), row, { position: address, entries, stride: size });
  }
  if (inLevels && bits > levelBits) {
    const low = bits - levelBits;
    return mux(builder, mux(builder, array, shiftRight(builder, address, low), size * 2 ** low), address, size);
  }
  return builder.shared({ kind: "mux", array, position: address, entries }, entries, size, array.range);
}

/** Entry `position`, or zeros where there is none. */
export function lookup(builder: Builder, array: Net, position: Net, size: number): Net {
  const zeros = builder.constant(0n, size);
  const { lo, hi } = position.range;
  if (hi < 0n || lo >= array.count / size) return zeros;
  const entries = Math.min(array.count / size, Number(hi) + 1);
  const codes = 2 ** position.width;
  if (isConstant(array) && codes <= Math.max(16, 2 * entries) && (lo < 0n || hi >= entries)) {
    // A table with the zeros written in needs no comparison.
    const values = valuesOf(array);
    const valueAt = (index: number): bigint =>
      values[Number(wrap(BigInt(Math.floor(index / size)), position)) * size + (index % size)] ?? 0n;
    return mux(builder, builder.table(times(codes * size, valueAt)), position, size);
  }
  const chosen = mux(builder, slice(builder, array, 0, entries * size), position, size);
  const inside = select(builder, less(builder, position, builder.constant(BigInt(entries))), chosen, zeros);
  return select(builder, isNegative(builder, position), zeros, inside);
}

/** The array with entry `position` replaced: each entry has a decoder and a choice of its own. */
export function update(builder: Builder, array: Net, position: Net, value: Net): Net {
  const entries = array.count / value.count;
  const { lo, hi } = position.range;
  if (hi < 0n || lo >= entries) return array;
  if (lo === hi) {
    const [start, end] = [Number(lo) * value.count, (Number(lo) + 1) * value.count];
    const before = start > 0 ? [slice(builder, array, 0, start)] : [];
    const after = end < array.count ? [slice(builder, array, end, array.count - end)] : [];
    return concat(builder, [...before, value, ...after]);
  }
  if (entries === 1) return select(builder, equal(builder, position, builder.constant(0n)), value, array);
  const around = builder.scopeFor([array, position, value]);
  const lanes = builder.within(around, () => builder.newScope("lanes", builder.tag.label, entries));
  const entry = builder.within(lanes, () => {
    const own = builder.fresh({ kind: "laneIndex", first: 0 }, 1, { lo: 0n, hi: BigInt(entries - 1) });
    return select(builder, equal(builder, position, own), value, laneOf(builder, array));
  });
  return gather(builder, entry, lanes);
}
