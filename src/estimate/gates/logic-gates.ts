import { bitColumnsOf } from "../../circuit/arithmetic/bit-columns.js";
import { at, sumOf, times } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import type { Target } from "../targets/target.js";
import { Gate, type Gates, ONE, ZERO } from "./gates.js";
import { eachBit, resizedBits, type Stretch } from "./stretches.js";

// The gates that synthesis makes of adders, comparators, multiplexers and tables.

type Bits = readonly number[];

/** A carry cell, unless two constant inputs decide it. */
function carryOf(gates: Gates, copies: number, a: number, b: number, carry: number): number {
  const constants = Number(a <= ONE) + Number(b <= ONE) + Number(carry <= ONE);
  if (constants < 2) return gates.add(Gate.Carry, copies, [a, b, carry]);
  const ones = Number(a === ONE) + Number(b === ONE) + Number(carry === ONE);
  return ones >= 2 ? ONE : constants - ones >= 2 ? ZERO : Math.max(a, b, carry);
}

function sumBit(gates: Gates, copies: number, a: number, b: number, carry: number): number {
  const varying = Number(a > ONE) + Number(b > ONE) + Number(carry > ONE);
  // Even a bare carry needs a lookup table to leave its chain.
  if (varying > 1 || gates.kind(carry) === Gate.Carry) return gates.add(Gate.Sum, copies, [a, b, carry]);
  return gates.xor(copies, gates.xor(copies, a, b), carry);
}

function plainAdder(gates: Gates, copies: number, a: Bits, b: Bits, carryIn: number): number[] {
  let carry = carryIn;
  return times(a.length, (bit) => {
    const x = a[bit] as number;
    const y = b[bit] as number;
    const total = gates.xor(copies, gates.xor(copies, x, y), carry);
    carry = gates.choose(copies, gates.xor(copies, x, y), carry, x);
    return total;
  });
}

/** The bits up to the last that is not the sign or a zero again. */
function ownWidth(bits: Bits): number {
  let width = bits.length;
  while (width > 1 && (bits[width - 1] === ZERO || bits[width - 1] === bits[width - 2])) width--;
  return width;
}

/**
 * A chain that takes, for each bit, whether the operands differ and one of them. Only the other's logic can share that
 * table. Synthesis hands on the narrower of a sum's operands, or either.
 */
function adderBehindTables(gates: Gates, copies: number, a: Bits, b: Bits, carryIn: number): number[] {
  const lead = carryIn === ZERO ? ownWidth(b) - ownWidth(a) : 1;
  const differs = eachBit([a, b], (bit) => {
    const x = a[bit] as number;
    const y = b[bit] as number;
    return x <= ONE || y <= ONE ? Math.max(x, y) : gates.xor(copies, x, y);
  });
  let carry = carryIn;
  return differs.map((differ, bit) => {
    const handed = (lead > 0 || (lead === 0 && bit % 2 === 0) ? a : b)[bit] as number;
    const total = gates.add(Gate.Sum, copies, [differ, carry]);
    if (bit < a.length - 1) carry = gates.add(Gate.Carry, copies, [differ, handed, carry]);
    return total;
  });
}

/** The bits of a + b + carry. A sum is followed at once by its carry, which is how the two are known to share a cell. */
export function adder(gates: Gates, copies: number, a: Bits, b: Bits, carryIn: number): number[] {
  const { shortest, tables, bitsPerCell } = gates.chain;
  if (a.length < shortest) return plainAdder(gates, copies, a, b, carryIn);
  if (tables === "before") return adderBehindTables(gates, copies, a, b, carryIn);
  const spare = (bitsPerCell - (a.length % bitsPerCell)) % bitsPerCell;
  let carry = spare > 0 ? gates.add(Gate.Wide, copies, [], spare) : carryIn;
  return times(a.length, (bit) => {
    const x = a[bit] as number;
    const y = b[bit] as number;
    const total = tables === "alone" ? gates.add(Gate.Sum, copies, [x, y, carry]) : sumBit(gates, copies, x, y, carry);
    if (bit < a.length - 1) carry = carryOf(gates, copies, x, y, carry);
    return total;
  });
}

/** a < b, where each cell of the chain has two tables before it: whether some bits are equal, and whether they are less. */
function lessBehindTables(gates: Gates, copies: number, a: Bits, b: Bits): number {
  const size = gates.lutInputs >> 1;
  let carry = ZERO;
  for (let from = 0; from < a.length; from += size) {
    const bits = varying([...a.slice(from, from + size), ...b.slice(from, from + size)]);
    const tables = times(2, () => gates.add(Gate.Lut, copies, bits));
    carry = gates.add(a.length > 2 * size ? Gate.Carry : Gate.Lut, copies, [...tables, carry]);
  }
  return gates.add(Gate.Lut, copies, [carry]);
}

export const inverted = (gates: Gates, copies: number, bits: Bits): number[] =>
  eachBit([bits], (bit) => gates.not(copies, bits[bit] as number));

/** a < b on a carry chain. */
export function lessThan(
  gates: Gates,
  copies: number,
  a: Bits,
  b: Bits,
  signed: boolean,
  invert: (bits: Bits) => Bits,
): number {
  const { tables } = gates.chain;
  if (tables === "before") return lessBehindTables(gates, copies, a, b);
  if (tables === "alone") {
    const [x, y] = [a, b].map((bits) => resizedBits(bits, signed, a.length + 1)) as [Bits, Bits];
    return at(adder(gates, copies, x, invert(y), ONE), a.length);
  }
  const top = a.length - 1;
  const [x, y] = signed
    ? [
        [...invert(a.slice(0, top)), at(a, top)],
        [...b.slice(0, top), ...invert(b.slice(top))],
      ]
    : [invert(a), b];
  let carry = ZERO;
  for (let bit = 0; bit <= top; bit++) carry = carryOf(gates, copies, at(x, bit), at(y, bit), carry);
  return sumBit(gates, copies, ZERO, ZERO, carry);
}

const varying = (bits: Bits): number[] => [...new Set(bits)].filter((bit) => bit > ONE);

/** a < limit. The bits below the limit's lowest 1 cannot matter. */
export function belowConstant(gates: Gates, copies: number, a: Bits, limit: Bits): number {
  return gates.tree(copies, varying(a.slice(Math.max(0, limit.indexOf(ONE)))));
}

export const equalBits = (gates: Gates, copies: number, a: Bits, b: Bits): number =>
  gates.tree(copies, varying([...a, ...b]));

export function multiplexerLuts({ area }: Target, inputs: number): number {
  const known = area.multiplexerLuts;
  return inputs <= 2
    ? inputs - 1
    : (known[inputs - 3] ?? (at(known, known.length - 1) * (inputs - 1)) / (known.length + 1));
}

/** One element of a multiplexer. A constant input takes about half of what a value does. */
export function multiplexer(
  gates: Gates,
  target: Target,
  copies: number,
  rows: readonly Stretch[],
  position: Bits,
): number[] {
  const entries = sumOf(rows, ({ count }) => count);
  return eachBit(
    rows.map(({ bits }) => bits),
    (bit) => {
      const inputs: number[] = [];
      let values = 0;
      let varyingRows = 0;
      for (const { count, bits } of rows) {
        const input = bits[bit] as number;
        inputs.push(input);
        if (input <= ONE) continue;
        values += count;
        varyingRows++;
      }
      const [first = ZERO] = inputs;
      if (values === 0 && inputs.every((input) => input === first)) return first;
      // Elements of one stretch share their gates, but each is an input of its own.
      const hidden = values - varyingRows;
      if (values + position.length <= gates.lutInputs && (rows.length === entries || gates.lutInputs > 4))
        return gates.add(Gate.Lut, copies, [...position, ...inputs], 0, hidden);
      const ways = values === entries ? values : Math.max(2, values + Math.min(values, (entries - values) / 2));
      const levels = entries === 2 ? 1 : Math.max(1, target.delays.selectLevels * Math.log2(entries));
      return gates.add(Gate.Wide, copies, [...position, ...inputs], multiplexerLuts(target, Math.round(ways)), levels);
    },
  );
}

/** One bit of a table, given as a string of 0s and 1s. It takes a lookup table for each distinct segment that fits one, and a tree above. */
function tableBit(gates: Gates, target: Target, copies: number, column: string, position: Bits): number {
  if (!column.includes("0") || !column.includes("1")) return Number(column.charAt(0));
  const entries = 2 ** gates.lutInputs;
  if (column.length <= entries) {
    const matters = (_: number, bit: number): boolean =>
      [...column].some((value, entry) => (column[entry ^ (1 << bit)] ?? value) !== value);
    const support = position.filter(matters);
    const [only] = support;
    if (support.length > 1 || only === undefined)
      return gates.add(Gate.Lut, copies, support.length > 1 ? support : position);
    return column.charAt(0) === "0" ? only : gates.not(copies, only);
  }
  const segments = new Set(
    times(Math.ceil(column.length / entries), (index) => column.slice(index * entries, (index + 1) * entries)),
  );
  const luts = [...segments].filter((segment) => segment.includes("0") && segment.includes("1")).length;
  const levels = 1 + Math.max(1, target.delays.selectLevels * (counterBits(column.length) - gates.lutInputs));
  return gates.add(
    Gate.Wide,
    copies,
    position,
    luts + Math.max(1, multiplexerLuts(target, Math.max(2, segments.size))),
    levels,
  );
}

/** One element of a table. `known` holds the columns already built on this position. */
export function table(
  gates: Gates,
  target: Target,
  copies: number,
  values: readonly bigint[],
  width: number,
  position: Bits,
  known: Map<string, number>,
): number[] {
  return bitColumnsOf(values, width).map((column) => {
    const gate = known.get(column) ?? tableBit(gates, target, copies, column, position);
    known.set(column, gate);
    return gate;
  });
}
