import { at } from "../../../model/support/collections.js";
import { invalid, type Place, type Report, type Source } from "../../report.js";

/** A stray token is no part of C. It is a fault only if the preprocessor does not drop it. */
export type TokenKind = "name" | "number" | "character" | "string" | "mark" | "stray";

/** The macros that a token came out of, innermost first. None of them is expanded again in it. */
interface Origin {
  readonly name: string;
  readonly outer: Origin | undefined;
  readonly depth: number;
}

/** Its place is where the user wrote it, or else the use of the macro that made it. */
export interface Token extends Place {
  readonly kind: TokenKind;
  readonly text: string;
  readonly startsLine: boolean;
  readonly followsSpace: boolean;
  readonly origin?: Origin | undefined;
  /** It named a macro inside that macro, and so stays a plain name for good. */
  readonly isSpent?: boolean;
}

const SPLICE = /\\[ \t]*(?:\r\n?|\n)/g;
const SPACE = /[^\S\r\n]+|\/\/[^\r\n]*/y;
const PATTERNS: readonly (readonly [TokenKind, RegExp])[] = [
  ["name", /[\p{L}_$][\p{L}\d_$]{0,4095}/uy],
  ["number", /\.?\d(?:[eEpP][+-]|[\w.]){0,4095}/y],
  ["mark", /\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~?:;,.(){}[\]#]/y],
];

/** The text with its continued lines joined, and the way back to the offsets that it had. */
function spliced(whole: string): { text: string; originalOf(offset: number): number } {
  const joins: { offset: number; removed: number }[] = [];
  let [removed, passed] = [0, 0];
  const text = whole.replace(SPLICE, (splice, offset: number) => {
    joins.push({ offset: offset - removed, removed: removed + splice.length });
    removed += splice.length;
    return "";
  });
  // Tokens are made in order, so the search only ever goes on.
  const originalOf = (offset: number): number => {
    while (passed < joins.length && at(joins, passed).offset <= offset) passed++;
    return offset + (joins[passed - 1]?.removed ?? 0);
  };
  return { text, originalOf };
}

/** Where a quoted text that starts at `start` ends, or undefined if its line does first. */
function endOfQuote(text: string, start: number): number | undefined {
  for (let offset = start + 1; offset < text.length && text[offset] !== "\n"; offset++) {
    if (text[offset] === "\\") offset++;
    else if (text[offset] === text[start]) return offset + 1;
  }
  return undefined;
}

function matchEnd(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** The kind and the end of the token that starts at an offset. */
export function tokenAt(text: string, start: number): [TokenKind, number] {
  const isQuote = text[start] === '"' || text[start] === "'";
  const closed = isQuote ? endOfQuote(text, start) : undefined;
  if (closed) return [text[start] === '"' ? "string" : "character", closed];
  for (const [kind, pattern] of PATTERNS) {
    const end = matchEnd(pattern, text, start);
    if (end) return [kind, end];
  }
  return ["stray", start + 1];
}

/** A long text counts as several tokens, whether it is one token, or spaces and comments. */
export const CHARACTERS_PER_TOKEN = 64;

export function tokensOf(source: Source, report: Report): Token[] {
  report.spend("tokens", source.text.length / CHARACTERS_PER_TOKEN, { source, offset: 0 });
  const { text, originalOf } = spliced(source.text);
  const tokens: Token[] = [];
  let [startsLine, followsSpace] = [true, false];
  for (let start = 0; start < text.length; ) {
    const offset = originalOf(start);
    const isBreak = text[start] === "\n" || text[start] === "\r";
    let blank = isBreak ? start + 1 : matchEnd(SPACE, text, start);
    if (text.startsWith("/*", start)) {
      blank = text.indexOf("*/", start + 2) + 2;
      if (blank < start + 2) invalid({ source, offset }, "This comment is never closed.", "End it with */.");
    }
    if (blank) {
      [start, startsLine, followsSpace] = [blank, startsLine || isBreak, true];
      continue;
    }
    const [kind, end] = tokenAt(text, start);
    const token = { kind, text: text.slice(start, end), source, offset, startsLine, followsSpace };
    report.spend("tokens", 1, token);
    tokens.push(token);
    [start, startsLine, followsSpace] = [end, false, false];
  }
  return tokens;
}

export const textOf = (tokens: readonly Token[]): string =>
  tokens.map(({ text, followsSpace }, position) => (position > 0 && followsSpace ? ` ${text}` : text)).join("");
