import { at, flatMapped, sumOf } from "../../../model/support/collections.js";
import { plural, quote } from "../../../model/support/diagnostic.js";
import { invalid, type Place, type Report } from "../../report.js";
import { CHARACTERS_PER_TOKEN, type Token, textOf, tokenAt } from "./tokens.js";

interface Macro {
  /** Undefined for one without parentheses. */
  readonly parameters: readonly string[] | undefined;
  readonly isVariadic: boolean;
  readonly body: readonly Token[];
}

function comesFrom({ origin }: Token, name: string): boolean {
  for (let own = origin; own; own = own.outer) if (own.name === name) return true;
  return false;
}

/** Spelled out, since a spread takes most of the time of a large expansion. */
function moved(token: Token, { source, offset }: Place, origin: Token["origin"]): Token {
  const { kind, text, startsLine, followsSpace, isSpent = false } = token;
  return { kind, text, source, offset, startsLine, followsSpace, origin, isSpent };
}

function readParameters(name: Token, rest: readonly Token[]): Macro {
  const end = rest.findIndex(({ text }) => text === ")");
  const list = textOf(rest.slice(1, end)).replaceAll(" ", "");
  const isVariadic = list.endsWith("...");
  const names =
    list === ""
      ? []
      : list
          .replace(/(^|,)\.\.\.$/, "$1__VA_ARGS__")
          .replace(/\.\.\.$/, "")
          .split(",");
  if (end < 0 || !names.every((one) => /^[\p{L}_$][\p{L}\d_$]*$/u.test(one)))
    invalid(
      name,
      `The parameters of the macro ${quote(name.text)} cannot be read.`,
      "Write names with commas between.",
    );
  return { parameters: names, isVariadic, body: rest.slice(end + 1) };
}

function pasted(left: Token, right: Token, use: Token): Token {
  const text = left.text + right.text;
  const [kind, end] = tokenAt(text, 0);
  if (end < text.length) invalid(use, `Pasting ${quote(left.text)} to ${quote(right.text)} gives no single token.`);
  return { ...use, kind, text };
}

export class Macros {
  private readonly known = new Map<string, Macro>();

  constructor(private readonly report: Report) {}

  has(name: string): boolean {
    return this.known.has(name);
  }

  define(name: Token, rest: readonly Token[]): void {
    const [first] = rest;
    const hasParameters = first?.text === "(" && !first.followsSpace;
    const plain = { parameters: undefined, isVariadic: false, body: rest };
    this.known.set(name.text, hasParameters ? readParameters(name, rest) : plain);
  }

  remove(name: string): void {
    this.known.delete(name);
  }

  /** The recursion follows uses inside arguments, whose depth is limited. */
  expand(tokens: readonly Token[], depth = 0): Token[] {
    const [pending, done]: [Token[], Token[]] = [tokens.toReversed(), []];
    for (let token = pending.pop(); token; token = pending.pop()) {
      const macro = token.kind === "name" && !token.isSpent ? this.known.get(token.text) : undefined;
      if (token.text === "__LINE__")
        done.push({ ...token, kind: "number", text: String(token.source.locate(token.offset).line) });
      else if (macro && comesFrom(token, token.text)) done.push({ ...token, isSpent: true });
      else if (!macro || (macro.parameters && pending.at(-1)?.text !== "(")) done.push(token);
      else for (const made of this.use(token, macro, pending, depth).reverse()) pending.push(made);
    }
    return done;
  }

  private use(name: Token, macro: Macro, pending: Token[], depth: number): Token[] {
    const { given, last } = macro.parameters ? this.takeArguments(name, macro, pending) : { given: [], last: name };
    const outer = last.origin && name.origin && (last.origin.depth < name.origin.depth ? last : name).origin;
    const origin = { name: name.text, outer, depth: 1 + (outer?.depth ?? 0) };
    this.report.enforce("sourceNesting", depth + origin.depth, name);
    return this.substitute(name, macro, given, depth).map((token) => moved(token, token, origin));
  }

  private takeArguments(name: Token, { parameters = [], isVariadic }: Macro, pending: Token[]) {
    const given: Token[][] = [[]];
    pending.pop();
    let open = 1;
    for (let token = pending.pop(); token; token = pending.pop()) {
      this.report.spend("translation", 1, name);
      if (token.text === "(") open++;
      if (token.text === ")" && --open === 0) {
        if (parameters.length === 0 && given.length === 1 && at(given, 0).length === 0) given.pop();
        if (isVariadic && given.length === parameters.length - 1) given.push([]);
        if (given.length === parameters.length) return { given, last: token };
        const wanted = plural(parameters.length, "argument");
        invalid(name, `The macro ${quote(name.text)} takes ${wanted}, but has ${given.length}.`);
      }
      if (token.text === "," && open === 1 && !(isVariadic && given.length === parameters.length)) given.push([]);
      else at(given, given.length - 1).push(token);
    }
    return invalid(
      name,
      `The arguments of the macro ${quote(name.text)} are never closed.`,
      "Add a closing parenthesis.",
    );
  }

  private substitute(use: Token, macro: Macro, given: readonly Token[][], depth: number): Token[] {
    const { body, parameters = [] } = macro;
    const argumentOf = (token?: Token): Token[] | undefined => given[parameters.indexOf(token?.text ?? "")];
    const parts: Token[][] = [];
    for (let position = 0; position < body.length; position++) {
      const token = at(body, position);
      const quoted = token.text === "#" ? argumentOf(body[position + 1]) : undefined;
      const isGlued = body[position - 1]?.text === "##";
      if (token.text === "##") continue;
      let part = argumentOf(token) ?? [moved(token, use, undefined)];
      if (quoted) [part, position] = [[{ ...use, kind: "string", text: JSON.stringify(textOf(quoted)) }], position + 1];
      else if (argumentOf(token) && !isGlued && body[position + 1]?.text !== "##") part = this.expand(part, depth + 1);
      this.report.spend("tokens", part.length + sumOf(part, ({ text }) => text.length) / CHARACTERS_PER_TOKEN, use);
      const before = isGlued ? (parts.pop() ?? []) : [];
      const [left, right] = [before.at(-1), part[0]];
      // As in gcc, a comma that is glued to no further arguments goes with them.
      if (left?.text === ",") parts.push(right ? [...before, ...part] : before.slice(0, -1));
      else if (left && right) parts.push([...before.slice(0, -1), pasted(left, right, use), ...part.slice(1)]);
      else parts.push([...before, ...part]);
    }
    return flatMapped(parts, (part) => part);
  }
}
