import { at, sumOf, times } from "../model/support/collections.js";
import { counterBits } from "../model/values/numbers.js";
import { Gate, type Gates, ONE, ZERO } from "./gates.js";
import { constantBits, eachBit, type Stretch } from "./stretches.js";
import type { Target } from "./target.js";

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

/** The bits of a + b + carry. A sum is followed at once by its carry, which is how the two are known to share a cell. */
export function adder(gates: Gates, copies: number, a: Bits, b: Bits, carryIn: number): number[] {
  let carry = carryIn;
  return times(a.length, (bit) => {
    const [x, y] = [a[bit] as number, b[bit] as number];
    // Synthesis uses plain logic for the shortest sums.
    if (a.length <= 2) {
      const total = gates.xor(copies, gates.xor(copies, x, y), carry);
      carry = gates.choose(copies, gates.xor(copies, x, y), carry, x);
      return total;
    }
    const total = sumBit(gates, copies, x, y, carry);
    if (bit < a.length - 1) carry = carryOf(gates, copies, x, y, carry);
    return total;
  });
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
      for (const { count, bits } of rows) {
        const input = bits[bit] as number;
        inputs.push(input);
        if (input > ONE) values += count;
      }
      const [first = ZERO] = inputs;
      if (values === 0 && inputs.every((input) => input === first)) return first;
      // Elements of one stretch share their gates, but each is an input of its own.
      if (values + position.length <= 4 && rows.length === entries)
        return gates.add(Gate.Lut, copies, [...position, ...inputs]);
      const ways = values === entries ? values : Math.max(2, values + Math.min(values, (entries - values) / 2));
      const levels = entries === 2 ? 1 : Math.max(1, target.delays.selectLevels * Math.log2(entries));
      return gates.add(Gate.Wide, copies, [...position, ...inputs], multiplexerLuts(target, Math.round(ways)), levels);
    },
  );
}

const TABLE_ENTRIES = 16;

/** One bit of a table, given as a string of 0s and 1s. It takes a lookup table for each distinct segment of 16, and a tree above. */
function tableBit(gates: Gates, target: Target, copies: number, column: string, position: Bits): number {
  if (!column.includes("0") || !column.includes("1")) return Number(column.charAt(0));
  if (column.length <= TABLE_ENTRIES) {
    const matters = (_: number, bit: number): boolean =>
      [...column].some((value, entry) => (column[entry ^ (1 << bit)] ?? value) !== value);
    const support = position.filter(matters);
    const [only] = support;
    if (support.length > 1 || only === undefined)
      return gates.add(Gate.Lut, copies, support.length > 1 ? support : position);
    return column.charAt(0) === "0" ? only : gates.not(copies, only);
  }
  const segments = new Set(
    times(Math.ceil(column.length / TABLE_ENTRIES), (index) =>
      column.slice(index * TABLE_ENTRIES, (index + 1) * TABLE_ENTRIES),
    ),
  );
  const luts = [...segments].filter((segment) => segment.includes("0") && segment.includes("1")).length;
  const levels = 1 + Math.max(1, target.delays.selectLevels * (counterBits(column.length) - 4));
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
  const rows = values.map((value) => constantBits(value, width));
  return times(width, (bit) => {
    let column = "";
    for (const row of rows) column += row[bit];
    const gate = known.get(column) ?? tableBit(gates, target, copies, column, position);
    known.set(column, gate);
    return gate;
  });
}
