import {
  createScanner,
  findNodeAtLocation,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import type { Diagnostic, GraphDocument } from "../service/types.js";

export interface Span {
  readonly from: number;
  readonly to: number;
}

/** How a text starts, after any comments of JSON or of C. */
function headOf(text: string): string {
  const scanner = createScanner(text, true);
  scanner.scan();
  return text.slice(scanner.getTokenOffset(), scanner.getTokenOffset() + 200);
}

/** C and SynDEx text start with a word, a `#`, a string or a parenthesis. */
export const isJson = (text: string): boolean => /^(?:[{[/]|$)/.test(headOf(text));

/** Good enough to colour it by. The service tells for itself. */
export const isC = (text: string): boolean =>
  /^(#\s*(include\s*[<"]|define|if|pragma)|(?!def |include |main |application )[a-z_]\w*[\s*]+\w)/i.test(headOf(text));

const COMPLAINTS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: "This is not JSON. Keys and texts need double quotes.",
  InvalidNumberFormat: "This number is malformed.",
  PropertyNameExpected: "A key in double quotes should come here.",
  ValueExpected: "A value should come here.",
  ColonExpected: "A colon is missing before this.",
  CommaExpected: "A comma is missing before this.",
  CloseBraceExpected: "A closing } is missing.",
  CloseBracketExpected: "A closing ] is missing.",
  EndOfFileExpected: "There is text after the end of the graph.",
  UnexpectedEndOfComment: "This comment is never closed.",
  UnexpectedEndOfString: "This text lacks its closing quote.",
};

function syntaxFault(text: string, offset: number, message: string): Diagnostic {
  const lines = text.slice(0, offset).split("\n");
  const column = (lines.at(-1)?.length ?? 0) + 1;
  return { severity: "error", code: "syntax", message, pointer: "", line: lines.length, column };
}

/** A string, a comment, or a number such as 0xFF, which the service reads and the parser does not. */
const STRING_COMMENT_OR_BASED = /"(?:[^"\\\n]|\\.)*"?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|([+-]?\b0[xb]\w*)/gi;

/** Such a number is parsed as digits of its length, which keeps every place, and then gets its own text back. */
function parseWithBasedNumbers(text: string, errors: ParseError[]): Node | undefined {
  const plain = text.replace(STRING_COMMENT_OR_BASED, (token, based) => (based ? "1".repeat(token.length) : token));
  const tree = parseTree(plain, errors, { allowTrailingComma: true });
  const nodes = tree && plain !== text ? [tree] : [];
  for (const node of nodes) {
    const { offset, length, children = [] } = node;
    for (const child of children) nodes.push(child);
    if (text[offset] !== plain[offset]) Object.assign(node, { value: text.slice(offset, offset + length) });
  }
  return tree;
}

/** The syntax tree, or the first fault: those after it are mostly its echoes. */
export function parseJson(text: string): { tree: Node } | { fault: Diagnostic } {
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseWithBasedNumbers(text, errors);
  } catch {
    return { fault: syntaxFault(text, 0, "The text is nested too deeply.") };
  }
  const [first] = errors;
  if (!tree && text.trim() === "") return { fault: syntaxFault(text, 0, "Type a graph, or pick an example.") };
  if (tree && !first) return { tree };
  const complaint = first && COMPLAINTS[printParseErrorCode(first.error)];
  return { fault: syntaxFault(text, first?.offset ?? 0, complaint ?? "This is not valid JSON.") };
}

const spanOf = ({ offset, length }: Node): Span => ({ from: offset, to: offset + length });

/** Where each item of `nodes` or `frontiers` is written, by its id. */
export function spansOf(tree: Node, list: "nodes" | "frontiers"): Map<string, Span> {
  const spans = new Map<string, Span>();
  for (const item of findNodeAtLocation(tree, [list])?.children ?? []) {
    const id: unknown = findNodeAtLocation(item, ["id"])?.value;
    if (typeof id === "string" && !spans.has(id)) spans.set(id, spanOf(item));
  }
  return spans;
}

/** A graph as the examples are written: one line for each node. */
export function graphText(graph: GraphDocument): string {
  const inline = (value: unknown): string =>
    JSON.stringify(value, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "");
  const members = Object.entries(graph).map(([key, value]) => {
    const isList = Array.isArray(value) && value.length > 0;
    const text = isList ? `[\n${value.map((item) => `    ${inline(item)}`).join(",\n")}\n  ]` : inline(value);
    return `  ${JSON.stringify(key)}: ${text}`;
  });
  return `{\n${members.join(",\n")}\n}\n`;
}
