import { at, flatMapped, times } from "../../model/support/collections.js";
import * as interval from "../../model/values/intervals.js";
import { type Format, formatOf, hull, type Range, ZERO } from "../../model/values/numbers.js";
import { type Builder, cutTo, type Needed, neededAbove } from "../builder.js";
import { cutFor, paysInDsp, productInDsp } from "../dsp/products.js";
import { fixedValue, type Net } from "../netlist.js";
import { add, addIf, negate, subtract } from "./adders.js";
import { tableLookup, tableOf, valuesOf } from "./arrays.js";
import { bitOf, field, knownIn, lowZeros, narrowed, shiftLeft, shiftRight, splice, take } from "./bits.js";
import { bitwise, select } from "./logic.js";
import { useMacro } from "./macros.js";
import { balanced, sum } from "./sums.js";

/** The bits of a multiplier that can be 1. A table of coefficients often leaves some out. */
function rowsOf(net: Net): number[] {
  const [table, rows] = [tableOf(net), times(net.width, (row) => row)];
  if (!table) return rows;
  const used = valuesOf(table.array).reduce((bits, value) => bits | value, 0n);
  return rows.filter((row) => (used >> BigInt(row)) & 1n);
}

/** The columns of a table this short are often alike or constant, and then so are the rows that they choose. */
const isShortTable = (net: Net): boolean => (tableOf(net)?.array.count ?? Infinity) <= 4;

function flagOf(builder: Builder, b: Net, row: number): Net {
  const table = isShortTable(b) && tableOf(b);
  if (!table) return bitOf(builder, b, row);
  const column = valuesOf(table.array).map((value) => (value >> BigInt(row)) & 1n);
  return tableLookup(builder, column, table.position, column.length);
}

/** The rows of a table in groups, of which no entry sets two. A sign's row stays alone, since it is subtracted. */
function exclusiveRows(b: Net, rows: readonly number[]): number[][] {
  const table = tableOf(b);
  if (!table) return rows.map((row) => [row]);
  const values = [...new Set(valuesOf(table.array))];
  const groups: number[][] = [];
  for (const row of rows) {
    const bit = 1n << BigInt(row);
    const isSign = b.signed && row === b.width - 1;
    const setWithIt = isSign ? -1n : values.reduce((bits, value) => (value & bit ? bits | value : bits), 0n);
    const group = groups.find((others) => !others.some((other) => (setWithIt >> BigInt(other)) & 1n));
    if (group) group.push(row);
    else groups.push([row]);
  }
  return groups;
}

/** `a` where the flag is 1, and else 0. */
function gate(builder: Builder, a: Net, flag: Net): Net {
  if (fixedValue(flag) === 1n) return a;
  const mask = splice(builder, take(builder, flag, 0, 1), { lo: -1n, hi: 0n });
  return knownIn(builder, bitwise(builder, "and", a, mask), hull(a.range, ZERO));
}

/**
 * Rows come in pairs, and the pairs meet in a tree. The second row of a pair adds `a` or leaves the first alone, in one
 * lookup table a bit; synthesis flattens any longer chain of such choices at a high price, and sometimes even this one.
 * Where there are pairs enough to share an adder for 3a, each is a choice among 0, a, 2a and 3a, which it always keeps.
 */
function sumOfRows(builder: Builder, a: Net, b: Net, rows: readonly number[], needed: Needed): Net {
  const withRow = (total: Net | undefined, row: number | undefined): Net => {
    if (row === undefined) return total ?? builder.constant(0n);
    const [flag, isSign] = [flagOf(builder, b, row), b.signed && row === b.width - 1];
    const operand = narrowed(builder, a, neededAbove(needed, row));
    if (total && builder.fabric.choosesAfterSum)
      return addIf(builder, flag, true, total, shiftLeft(builder, operand, row, needed), isSign, needed);
    if (total)
      return (isSign ? subtract : add)(
        builder,
        total,
        shiftLeft(builder, gate(builder, operand, flag), row, needed),
        needed,
      );
    return shiftLeft(builder, gate(builder, isSign ? negate(builder, operand) : operand, flag), row, needed);
  };
  const pairs = rows.length >> 1;
  // An odd row goes after the tree where the tree would have needed another level for it.
  const comesLast = pairs > 0 && (pairs & (pairs - 1)) === 0;
  const alone = rows.length % 2 === 1 && !comesLast ? 1 : 0;
  const lows = times(pairs, (pair) => alone + 2 * pair);
  const isDigit = (low: number): boolean =>
    rows[low + 1] === at(rows, low) + 1 && !(b.signed && rows[low + 1] === b.width - 1);
  const hasTriple = builder.fabric.choosesAfterSum && !isShortTable(b) && lows.filter(isDigit).length >= 2;
  const digit = (row: number): Net => {
    const rest = neededAbove(needed, row);
    const [low, high, twice] = [bitOf(builder, b, row), bitOf(builder, b, row + 1), shiftLeft(builder, a, 1, needed)];
    const larger = select(builder, low, add(builder, a, twice, needed), twice, rest);
    return shiftLeft(
      builder,
      select(builder, high, larger, gate(builder, narrowed(builder, a, rest), low), rest),
      row,
      needed,
    );
  };
  const terms = lows.map((low) =>
    hasTriple && isDigit(low) ? digit(at(rows, low)) : withRow(withRow(undefined, rows[low]), rows[low + 1]),
  );
  if (alone || pairs === 0) terms.push(withRow(undefined, rows[0]));
  const tree = balanced(terms, (x, y) => add(builder, x, y, needed));
  return comesLast ? withRow(tree, rows[2 * pairs]) : tree;
}

/** Rows that are never set together need no adder between them: one lookup table a bit chooses among two. */
function sumOfGroups(builder: Builder, a: Net, b: Net, groups: readonly (readonly number[])[], needed: Needed): Net {
  const shifted = (row: number): Net =>
    shiftLeft(
      builder,
      gate(builder, narrowed(builder, a, neededAbove(needed, row)), flagOf(builder, b, row)),
      row,
      needed,
    );
  const choice = (rows: readonly number[]): Net => {
    const nets = rows.map(shifted);
    const any = balanced(nets, (x, y) => bitwise(builder, "or", x, y, needed));
    return knownIn(builder, any, nets.map(({ range }) => range).reduce(hull));
  };
  const alone = flatMapped(groups, (rows) => (rows.length === 1 ? rows : []));
  const terms = groups.filter(({ length }) => length > 1).map(choice);
  if (alone.length > 0 || terms.length === 0) terms.push(sumOfRows(builder, a, b, alone, needed));
  return balanced(terms, (x, y) => add(builder, x, y, needed));
}

function productRange(a: Net, b: Net): Range {
  if (a !== b) return interval.product(a.range, b.range);
  const size = interval.absolute(a.range);
  return interval.product(size, size);
}

/** A product as the sum of two, for the `low` bits of one operand and for the rest. The recursion follows their widths. */
function inParts(builder: Builder, cut: Net, other: Net, low: number, needed: Format): Net {
  const lower = multiply(builder, field(builder, cut, 0, low), other, needed);
  const upper = multiply(builder, shiftRight(builder, cut, low), other, neededAbove(needed, low));
  return add(builder, lower, shiftLeft(builder, upper, low, needed), needed);
}

export function multiply(builder: Builder, x: Net, y: Net, needed?: Needed): Net {
  const [xValue, yValue] = [fixedValue(x), fixedValue(y)];
  const factor = xValue ?? yValue;
  if (factor !== undefined) {
    const base = xValue === undefined ? x : y;
    const exact = productRange(x, y);
    const range = cutTo(exact, needed);
    // The shifted copies are not independent, so their sum's own range would be too wide.
    const product = knownIn(builder, sum(builder, [{ net: base, factor }], formatOf(range)), range);
    if (range === exact && product !== base && fixedValue(product) === undefined)
      builder.multiples.set(product, { base, factor });
    return product;
  }
  const [xZeros, yZeros] = [lowZeros(x), lowZeros(y)];
  if (xZeros + yZeros > 0) {
    const high = multiply(
      builder,
      shiftRight(builder, x, xZeros),
      shiftRight(builder, y, yZeros),
      neededAbove(needed, xZeros + yZeros),
    );
    return shiftLeft(builder, high, xZeros + yZeros, needed);
  }
  const [p, q] = (x.id < y.id ? [x, y] : [y, x]).map((net) => narrowed(builder, net, needed)) as [Net, Net];
  const exact = productRange(p, q);
  const range = cutTo(exact, needed);
  const format = formatOf(range);
  const weight = (net: Net): number => rowsOf(net).length + (net.signed ? 0.5 : 0);
  const [a, b] = weight(p) < weight(q) ? [q, p] : [p, q];
  const rows = rowsOf(b).filter((row) => row < format.width);
  const groups = exclusiveRows(b, rows);
  const { dsp } = builder.fabric;
  if (
    dsp &&
    groups.length > 1 &&
    paysInDsp(
      dsp,
      a,
      groups.map((group) => at(group, 0)),
      format,
    )
  ) {
    const cut = cutFor(dsp, a, b);
    const product = cut
      ? knownIn(builder, inParts(builder, cut.net, cut.net === a ? b : a, cut.low, format), range)
      : productInDsp(builder, a, b, exact, needed);
    if (product) return product;
  }
  const build = (inner: Builder, multiplicand: Net, multiplier: Net): Net =>
    sumOfGroups(inner, multiplicand, multiplier, groups, format);
  if (groups.length < 2 || isShortTable(b)) return knownIn(builder, build(builder, a, b), range);
  return useMacro(
    builder,
    { kind: "multiplier", detail: `${format.width} ${format.signed} ${groups.join(" ")}`, build },
    a,
    b,
    range,
  );
}
