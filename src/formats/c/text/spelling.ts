import { at } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { invalid, type Report } from "../../report.js";
import type { Token } from "./tokens.js";

// The grammar knows no typedef names, so it would have to guess at (a) - b and at a * b. It is therefore given each token in a
// spelling that can be read one way only. The tree points back at the tokens themselves.

// biome-ignore format: a table reads better than a column
const TYPE_WORDS = new Set(["void", "char", "short", "int", "long", "float", "double", "signed", "unsigned", "_Bool"]);
const TAG_WORDS = new Set(["struct", "union", "enum"]);
const QUALIFIERS = new Set(["const", "volatile", "restrict"]);
// biome-ignore format: a table reads better than a column
const KEYWORDS = new Set([
  ...TYPE_WORDS, ...TAG_WORDS, ...QUALIFIERS, "typedef", "static", "extern", "auto", "register", "inline", "if", "else", "for",
  "while", "do", "switch", "case", "default", "break", "continue", "return", "goto", "sizeof",
]);
const CLOSING = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);
const CLOSERS = new Set(CLOSING.values());

/** A type of the grammar's own, a plain name, and a name that can only be part of an expression. */
const [TYPE_NAME, NAME, OPERAND] = ["size_t", "x", "x.x"];

/** The parser's recovery from a stray bracket is slow, and points far from the fault. */
function checkBrackets(tokens: readonly Token[], report: Report): void {
  const open: Token[] = [];
  for (const token of tokens) {
    const { kind, text } = token;
    if (kind === "stray" || text === "#" || text === "##") {
      const isQuote = text === '"' || text === "'";
      invalid(token, isQuote ? "This quote is never closed." : `${quote(text)} has no meaning here.`);
    }
    if (CLOSING.has(text)) report.enforce("sourceNesting", open.push(token), token);
    if (!CLOSERS.has(text)) continue;
    const last = open.pop() ?? invalid(token, `This ${quote(text)} closes nothing.`);
    const { line } = last.source.locate(last.offset);
    if (CLOSING.get(last.text) !== text)
      invalid(token, `This ${quote(text)} comes while the ${quote(last.text)} of line ${line} is open.`);
  }
  const unclosed = open.at(-1);
  if (unclosed) invalid(unclosed, `This ${quote(unclosed.text)} is never closed.`);
}

/** What the parser is to read for each token. */
export function spellingsOf(tokens: readonly Token[], report: Report): string[] {
  checkBrackets(tokens, report);
  const spellings: string[] = [];
  /** For each open brace, the names that were declared in it, and whether each is a type. */
  const scopes = [new Map<string, boolean>()];
  let [brackets, typedefAt, hasType, hasValue] = [0, -1, false, false];
  const spellName = (token: Token, position: number): string => {
    const [before, after] = [tokens[position - 1]?.text ?? "", tokens[position + 1]];
    const scope = at(scopes, scopes.length - 1);
    if (TAG_WORDS.has(before) || before === "." || before === "->") return NAME;
    const isType = scopes.findLast((names) => names.has(token.text))?.get(token.text) ?? false;
    if (typedefAt === brackets && hasType) scope.set(token.text, true);
    else if (isType && !hasType) return TYPE_NAME;
    else if (isType && scopes.length > 1) scope.set(token.text, false);
    else if (after?.kind === "name" && !hasType && before !== "}" && !KEYWORDS.has(after.text))
      invalid(token, `${quote(token.text)} is not a type.`, "Declare it with typedef, or include its header.");
    return before === "(" && (brackets > 0 || hasValue) ? OPERAND : NAME;
  };
  for (const [position, token] of tokens.entries()) {
    const { kind, text } = token;
    let spelling = kind === "string" ? '""' : kind === "mark" || KEYWORDS.has(text) ? text : "0";
    if (kind === "name" && !KEYWORDS.has(text)) spelling = spellName(token, position);
    if (text === "_Bool") spelling = TYPE_NAME;
    spellings.push(spelling);

    if (text === "{") scopes.push(new Map());
    if (text === "}") scopes.pop();
    brackets += text === "{" || text === "[" ? 1 : text === "}" || text === "]" ? -1 : 0;
    if (text === "=" || text === ";") hasValue = text === "=";
    if (text === "typedef") typedefAt = brackets;
    if (text === ";" && typedefAt === brackets) typedefAt = -1;
    // Whether a name that comes next is being declared.
    const isTag = TAG_WORDS.has(tokens[position - 1]?.text ?? "");
    const goesOn: boolean = typedefAt === brackets && (/^[},*]$/.test(text) || (text === "(" && hasType));
    hasType =
      TYPE_WORDS.has(text) ||
      spelling === TYPE_NAME ||
      (isTag && text !== "{") ||
      goesOn ||
      (hasType && QUALIFIERS.has(text));
  }
  return spellings;
}
