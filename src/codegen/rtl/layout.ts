import type { Comment, Expression, Statement, Term } from "./syntax.js";

// What the text of every language has in common: lines, comments and sums.

const LINE_WIDTH = 120;
const INDENT = "  ";
export const HANGING = INDENT + INDENT;

export const indented = (lines: readonly string[]): string[] => lines.map((line) => (line ? INDENT + line : line));

export const separated = (items: readonly string[], mark = ","): string[] =>
  items.map((item, position) => (position < items.length - 1 ? item + mark : item));

/** Blocks of lines with an empty line between them. */
export const paragraphs = (blocks: readonly (readonly string[])[]): string[] =>
  blocks.filter(({ length }) => length > 0).flatMap((block, position) => (position > 0 ? ["", ...block] : block));

/** Fills lines with words. Lines after the first get `hanging` in front. */
export function fill(words: readonly string[], hanging = "", width = LINE_WIDTH - 8): string[] {
  const lines: string[] = [];
  let line = "";
  for (const next of words) {
    if (line.trim() && line.length + next.length >= width) {
      lines.push(line);
      line = hanging;
    }
    line += line.trim() ? ` ${next}` : next;
  }
  return [...lines, line];
}

/** A list in brackets: on the line of `head` if it is short, and else an item a line. */
export function bracketed(head: string, items: readonly string[], mark = ","): string[] {
  const line = `${head}(${items.join(`${mark} `)})`;
  return line.length <= LINE_WIDTH - 10 ? [line] : [`${head}(`, ...indented(separated(items, mark)), ")"];
}

export const terminated = (lines: readonly string[], end = ";"): string[] => [
  ...lines.slice(0, -1),
  lines.at(-1) + end,
];

/** Pads texts to the same length, unless a few are very long. */
export function padder(texts: readonly string[]): (text: string) => string {
  const width = texts.reduce((most, { length }) => (length <= 32 ? Math.max(most, length) : most), 0);
  return (text) => text.padEnd(width);
}

/** Any text in printable ASCII, since VHDL-93 allows little else even in a comment. */
function plainText(text: string): string {
  const unaccented = text
    .normalize("NFKD")
    .replace(/(?<=[A-Za-z])\p{M}+/gu, "")
    .replaceAll("\t", " ");
  return unaccented.replace(/[^ -~]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
}

/** Our own lines hold the user's ids too, and one of those may come first. */
const LIKE_A_PRAGMA = /^(verilator|synopsys|synthesis|pragma|psl|altera|cadence|ambit|exemplar|rtl_synthesis)/i;

/** The user's lines start with ">", so that no tool takes one for a pragma. */
export function commentLines(mark: string, { text, quoted }: Omit<Comment, "kind">): string[] {
  const filled = (line: string): string[] => fill(plainText(line).split(" "));
  const theirs = quoted?.split(/\r\n|[\n\v\f\r\u0085\u2028\u2029]/) ?? [];
  return [
    ...(text ? filled(text).map((line) => (LIKE_A_PRAGMA.test(line) ? `> ${line}` : line)) : []),
    ...theirs.flatMap(filled).map((line) => `> ${line}`),
    // A backslash at the end would join the next line to the comment, in some tools.
  ].map((line) => `${mark} ${line}`.trimEnd().replace(/\\$/, "\\u{5c}"));
}

/** Runs of assignments stay together; anything larger stands apart. A comment sticks to what follows it. */
export function spaced(items: readonly Statement[], print: (item: Statement) => string[]): string[] {
  return items.flatMap((item, position) => {
    const before = items[position - 1];
    const isTight = !before || before.kind === "comment" || (before.kind === "assign" && item.kind === "assign");
    return isTight ? print(item) : ["", ...print(item)];
  });
}

/** A sum of integers, with what is taken away last. */
export function sumText(offset: number, terms: readonly Term[], show: (term: Expression) => string): string {
  const parts = terms.map(([factor, of]) => ({
    isNegative: factor < 0,
    text:
      Math.abs(factor) === 1
        ? show(of)
        : `${Math.abs(factor)} * ${of.kind === "infix" && of.operator !== "*" ? `(${show(of)})` : show(of)}`,
  }));
  if (offset !== 0 || parts.length === 0) parts.push({ isNegative: offset < 0, text: String(Math.abs(offset)) });
  parts.sort((a, b) => Number(a.isNegative) - Number(b.isNegative));
  const signOf = (isNegative: boolean, position: number): string =>
    position === 0 ? (isNegative ? "-" : "") : isNegative ? " - " : " + ";
  return parts.map(({ isNegative, text }, position) => signOf(isNegative, position) + text).join("");
}

const RELATIONS = new Set(["=", "/=", "<", "<=", ">", ">="]);
const isRelation = (one: Expression): boolean => one.kind === "infix" && RELATIONS.has(one.operator);

/** Whether an operand needs brackets. They are left out only where every language and every reader agree. */
export function needsBrackets(operand: Expression, within: Expression): boolean {
  const isCompound =
    operand.kind === "infix" || operand.kind === "choice" || (operand.kind === "linear" && operand.terms.length > 0);
  if (!isCompound || within.kind !== "infix") return isCompound;
  return isRelation(within) ? operand.type.kind !== "integer" : !isRelation(operand);
}

export const binaryDigits = (value: bigint, width: number): string =>
  BigInt.asUintN(width, value).toString(2).padStart(width, "0");

/** A wide value in pieces of hexadecimal digits, the highest first, since tools read no very long literal. */
export function hexPieces(value: bigint, width: number): { digits: string; width: number }[] {
  const DIGITS = 64;
  const digits = BigInt.asUintN(width, value)
    .toString(16)
    .padStart(Math.ceil(width / 4), "0");
  const pieces = [];
  for (let end = digits.length, low = 0; end > 0; end -= DIGITS, low += 4 * DIGITS)
    pieces.push({ digits: digits.slice(Math.max(0, end - DIGITS), end), width: Math.min(4 * DIGITS, width - low) });
  return pieces.reverse();
}
