import { BIT, within } from "../../../model/values/numbers.js";
import { constantIn, kindOf, type Term } from "./terms.js";

// What holds of flags whatever their conditions are, by a table of truth. Large formulas are not looked into.

const [MOST_CONDITIONS, MOST_VISITS] = [8, 48];
const ROWS = 2 ** MOST_CONDITIONS;
const ALWAYS = (1n << BigInt(ROWS)) - 1n;

/** The rows in which the condition of each number holds. */
const COLUMNS = Array.from({ length: MOST_CONDITIONS }, (_, condition) => {
  const run = 2 ** condition;
  return BigInt(`0b${`${"1".repeat(run)}${"0".repeat(run)}`.repeat(ROWS / (2 * run))}`);
});

export const isFlag = ({ range }: Term): boolean => within(range, BIT);

/** The tables of two flags, over the same conditions. The recursion ends with the visits. */
function tablesOf(a: Term, b: Term): [bigint, bigint] | undefined {
  const conditions = new Map<Term, bigint>();
  let [visits, isTooLarge] = [0, false];
  const tableOf = (term: Term): bigint => {
    const [kind, [first, second]] = [kindOf(term), term.operands];
    if (kind === "const") return constantIn(term) === 0n ? 0n : ALWAYS;
    if (first && ++visits <= MOST_VISITS && term.operands.every(isFlag)) {
      if (kind === "not") return ALWAYS ^ tableOf(first);
      if (second && kind === "and") return tableOf(first) & tableOf(second);
      if (second && kind === "or") return tableOf(first) | tableOf(second);
    }
    const column = conditions.get(term) ?? COLUMNS[conditions.size];
    if (column === undefined) isTooLarge = true;
    else conditions.set(term, column);
    return column ?? 0n;
  };
  const tables: [bigint, bigint] = [tableOf(a), tableOf(b)];
  return isTooLarge ? undefined : tables;
}

export interface Relation {
  /** Whether b is 1 wherever a is, and the other way round. */
  readonly implies: boolean;
  readonly follows: boolean;
  /** Whether they are never both 1, and never both 0. */
  readonly excludes: boolean;
  readonly completes: boolean;
}

export function relationOf(a: Term, b: Term): Relation {
  const tables = tablesOf(a, b);
  if (!tables) return { implies: a === b || constantIn(b) === 1n, follows: a === b, excludes: false, completes: false };
  const [both, either] = [tables[0] & tables[1], tables[0] | tables[1]];
  return {
    implies: both === tables[0],
    follows: both === tables[1],
    excludes: both === 0n,
    completes: either === ALWAYS,
  };
}
