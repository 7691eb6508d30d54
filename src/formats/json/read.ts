import { createScanner, type JSONVisitor, printParseErrorCode, visit } from "jsonc-parser";
import { at } from "../../model/support/collections.js";
import {
  type Code,
  DefactorError,
  type Diagnostic,
  fault,
  pointerStep,
  quote,
} from "../../model/support/diagnostic.js";

/** The parser recurses, so deeper nesting is refused. No valid request comes near this. */
const DEEPEST = 300;
const MOST_FAULTS = 100;
const BASED_NUMBER = /[+-]?0[xb]\w*/iy;

const SYNTAX_FAULTS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  PropertyNameExpected: "A key in double quotes is expected",
  ValueExpected: "A value is expected",
  ColonExpected: "A colon is expected",
  CommaExpected: "A comma is expected",
  CloseBraceExpected: "A closing } is expected",
  CloseBracketExpected: "A closing ] is expected",
  EndOfFileExpected: "The end of the text is expected",
  UnexpectedEndOfComment: "A comment is not closed",
  UnexpectedEndOfString: "A string is not closed on its line",
  UnexpectedEndOfNumber: "A number is not complete",
  InvalidUnicode: "A \\u escape needs four hexadecimal digits",
  InvalidEscapeCharacter: "A backslash in a string must be doubled",
  InvalidCharacter: "A string holds a tab or another control character",
};

function describeSyntax(text: string, name: ReturnType<typeof printParseErrorCode>, offset: number, length: number) {
  const found = text.slice(offset, offset + length);
  const digitsBefore = /[\d.]+,$/.exec(text.slice(Math.max(0, offset - 32), offset))?.[0];
  if (digitsBefore && /^\d/.test(found)) {
    const message = `${quote(digitsBefore + found)} is ambiguous: the comma may part thousands, or decimals.`;
    return { message, hint: "Write numbers as 1200 or 1.2." };
  }
  const expected = SYNTAX_FAULTS[name] ?? "This is not JSON";
  const shown = found.length > 1 && found.startsWith('"') && found.endsWith('"') ? found.slice(1, -1) : found;
  const message = `${expected}, at ${found === "" ? "the end of the text" : quote(shown)}.`;
  if (/^['‘’“”]/.test(found)) return { message, hint: 'JSON takes only straight double quotes: ".' };
  if (/^\s/.test(found)) return { message, hint: "Replace the no-break space or other special space by a plain one." };
  return { message, hint: undefined };
}

/** The parser knows no 0xFF, so each such number is hidden behind digits of its length, which keeps every place. */
function hideBasedNumbers(text: string): string {
  if (!/0[xb]/i.test(text)) return text;
  const scanner = createScanner(text, true);
  const pieces: string[] = [];
  let done = 0;
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const offset = scanner.getTokenOffset();
    BASED_NUMBER.lastIndex = offset;
    if (!BASED_NUMBER.test(text)) continue;
    pieces.push(text.slice(done, offset), "1".repeat(BASED_NUMBER.lastIndex - offset));
    done = BASED_NUMBER.lastIndex;
    scanner.setPosition(done);
  }
  return pieces.join("") + text.slice(done);
}

/** Walks JSON that may have comments and trailing commas. A bare 0xFF or 0b101 comes as that string. */
export function visitTolerantly(text: string, visitor: JSONVisitor): void {
  const plain = hideBasedNumbers(text);
  const onLiteralValue: JSONVisitor["onLiteralValue"] = (value, offset, length, ...place) => {
    const isHidden = text[offset] !== plain[offset];
    visitor.onLiteralValue?.(isHidden ? text.slice(offset, offset + length) : value, offset, length, ...place);
  };
  visit(plain, { ...visitor, onLiteralValue }, { allowTrailingComma: true });
}

type Open = { readonly value: unknown[] } | { readonly value: Record<string, unknown>; key: string };

const [QUOTE, BACKSLASH, COLON] = [0x22, 0x5c, 0x3a];
/** Setting the bit CURLY turns [ and ] into { and }, so one comparison finds either kind of bracket. */
const [CURLY, OPENING, CLOSING] = [0x20, 0x7b, 0x7d];

/** How many keys a text gives, if it is plain JSON. Undefined if it is nested too deeply. */
function keysInText(text: string): number | undefined {
  let keys = 0;
  let depth = 0;
  for (let position = 0; position < text.length; position++) {
    let code = text.charCodeAt(position);
    if (code === COLON) keys++;
    else if ((code | CURLY) === CLOSING) depth--;
    else if ((code | CURLY) === OPENING && ++depth >= DEEPEST) return undefined;
    else if (code === QUOTE) {
      do {
        code = text.charCodeAt(++position);
        if (code === BACKSLASH) position++;
      } while (code !== QUOTE && position < text.length);
    }
  }
  return keys;
}

function keysIn(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const members = Array.isArray(value) ? value : Object.values(value);
  let keys = members === value ? 0 : members.length;
  for (const member of members) keys += keysIn(member);
  return keys;
}

/** Reads JSON that may have comments, trailing commas and 0xFF. A key given twice is refused, since either could be meant. */
export function parseJson(text: string): unknown {
  // Most text is plain, and the built-in parser is much quicker. It drops a key that is given twice, which the counts show.
  const keys = keysInText(text);
  try {
    const value = keys === undefined ? undefined : JSON.parse(text);
    if (value !== undefined && keysIn(value) === keys) return value;
  } catch {
    // The tolerant parser reads it, or says where it is wrong.
  }
  return parseTolerantly(text);
}

function parseTolerantly(text: string): unknown {
  const whole: unknown[] = [];
  const open: Open[] = [{ value: whole }];
  const faults: Diagnostic[] = [];
  const report = (code: Code, message: string, hint: string | undefined, line: number, column: number): void => {
    const steps = open.slice(1, code === "duplicate-key" ? undefined : Math.min(open.length - 1, 16));
    const pointer = steps.map((level) => pointerStep("key" in level ? level.key : level.value.length - 1)).join("");
    faults.push(fault(code, pointer, message, { hint, line: line + 1, column: column + 1 }));
    // What follows a fault of syntax cannot be trusted.
    if (code !== "duplicate-key" || faults.length === MOST_FAULTS) throw new DefactorError(faults);
  };
  const put = (value: unknown): void => {
    const level = at(open, open.length - 1);
    if (!("key" in level)) level.value.push(value);
    else if (level.key !== "__proto__") level.value[level.key] = value;
    else Object.defineProperty(level.value, level.key, { value, enumerable: true, writable: true });
  };
  const begin = (level: Open, line: number, column: number): void => {
    if (open.length > DEEPEST) {
      const message = `Brackets are nested deeper than the limit of ${DEEPEST}.`;
      report("unreadable", message, "Look for brackets that are not closed.", line, column);
    }
    put(level.value);
    open.push(level);
  };
  if (text.trim() === "") report("unreadable", "There is no text to read.", "Send a graph or a request.", 0, 0);
  visitTolerantly(text, {
    onObjectBegin: (_offset, _length, line, column) => begin({ value: {}, key: "" }, line, column),
    onArrayBegin: (_offset, _length, line, column) => begin({ value: [] }, line, column),
    onObjectEnd: () => open.pop(),
    onArrayEnd: () => open.pop(),
    onLiteralValue: put,
    onObjectProperty: (key, _offset, _length, line, column) => {
      const level = at(open, open.length - 1);
      Object.assign(level, { key });
      if (Object.hasOwn(level.value, key))
        report("duplicate-key", `The key ${quote(key)} is given twice.`, "Keep the one you mean.", line, column);
    },
    onError: (error, offset, length, line, column) => {
      const { message, hint } = describeSyntax(text, printParseErrorCode(error), offset, length);
      report("syntax", message, hint, line, column);
    },
  });
  if (faults.length > 0) throw new DefactorError(faults);
  return whole[0];
}
