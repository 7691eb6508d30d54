import { quote } from "../../model/support/diagnostic.js";
import { fail, type Place, type Source } from "../report.js";

/** Deeper brackets are refused, which is what lets the parsers recurse. */
const DEEPEST_BRACKETS = 128;
/** Longer names are refused, since a name is read again for each use of its definition. */
const LONGEST_NAME = 1_024;
const INTEGER = /[+-]?\d+/y;
const SHOWN = /\w{1,40}|[\s\S]/uy;

/** What differs between the two formats. Both patterns are sticky. */
export interface Lexicon {
  /** Some space and comments. The count is bounded to keep the stack of the regular expression small. */
  readonly filler: RegExp;
  readonly name: RegExp;
}

export const SDX_LEXICON: Lexicon = { filler: /(?:\s+|#[^\r\n]*){1,1000}/y, name: /[A-Za-z_][\w*-]*(?<!-(?=>))/y };
export const SYN_LEXICON: Lexicon = { filler: /(?:\s+|"[^"]*"){1,1000}/y, name: /[A-Za-z_]\w*/y };

/** Reads tokens on demand, since what a token is depends on where it stands. It always rests on the start of one. */
export class Scanner {
  private offset = 0;
  private depth = 0;

  constructor(
    readonly source: Source,
    private readonly lexicon: Lexicon,
  ) {
    this.advance(0);
  }

  get place(): Place {
    return { source: this.source, offset: this.offset };
  }

  get atEnd(): boolean {
    return this.offset >= this.source.text.length;
  }

  private advance(length: number): void {
    const { filler } = this.lexicon;
    this.offset += length;
    filler.lastIndex = this.offset;
    while (filler.test(this.source.text)) this.offset = filler.lastIndex;
  }

  rewind(place: Place): void {
    this.offset = place.offset;
  }

  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.test(this.source.text) ? this.source.text.slice(this.offset, pattern.lastIndex) : undefined;
  }

  match(pattern: RegExp): string | undefined {
    const token = this.peek(pattern);
    if (token !== undefined) this.advance(token.length);
    return token;
  }

  sees(symbol: string): boolean {
    return this.source.text.startsWith(symbol, this.offset);
  }

  take(symbol: string): boolean {
    const isThere = this.sees(symbol);
    if (isThere) this.advance(symbol.length);
    return isThere;
  }

  expect(symbol: string): void {
    if (!this.take(symbol)) this.expected(quote(symbol));
  }

  peekName(): string | undefined {
    return this.peek(this.lexicon.name);
  }

  name(what: string): string {
    const name = this.peekName() ?? this.expected(what);
    if (name.length > LONGEST_NAME)
      fail("limit-exceeded", this.place, `This name has more than ${LONGEST_NAME} characters.`);
    this.advance(name.length);
    return name;
  }

  takeWord(word: string): boolean {
    return this.peekName() === word && this.take(word);
  }

  expectWord(word: string): void {
    if (!this.takeWord(word)) this.expected(quote(word));
  }

  optionalInteger(): number | undefined {
    const { place } = this;
    const digits = this.match(INTEGER);
    if (digits === undefined) return undefined;
    const value = Number(digits);
    return Number.isSafeInteger(value) ? value : fail("limit-exceeded", place, `${quote(digits)} is 2^53 or more.`);
  }

  integer(what: string): number {
    return this.optionalInteger() ?? this.expected(what);
  }

  optionalString(): string | undefined {
    if (!this.sees('"')) return undefined;
    const end = this.source.text.indexOf('"', this.offset + 1);
    if (end < 0) this.expected("a string");
    const text = this.source.text.slice(this.offset + 1, end);
    this.advance(text.length + 2);
    return text.replace(/\r\n?/g, "\n");
  }

  string(what: string): string {
    return this.optionalString() ?? this.expected(what);
  }

  /** One or more items with `separator` between them. */
  separated<T>(separator: string, item: () => T): T[] {
    const items = [item()];
    while (this.take(separator)) items.push(item());
    return items;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > DEEPEST_BRACKETS)
      fail("limit-exceeded", this.place, `Brackets are nested more than ${DEEPEST_BRACKETS} deep.`);
    try {
      return read();
    } finally {
      this.depth--;
    }
  }

  expected(what: string, hint?: string): never {
    if (this.sees('"') && !this.source.text.includes('"', this.offset + 1))
      fail("syntax", this.place, "This quotation mark is never closed.");
    const found = this.atEnd ? "the end of the file" : quote(this.peek(SHOWN) ?? "");
    return fail("syntax", this.place, `Expected ${what}, but found ${found}.`, hint);
  }
}
