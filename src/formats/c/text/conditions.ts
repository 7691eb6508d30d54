import { quote } from "../../../model/support/diagnostic.js";
import { wrap } from "../../../model/values/numbers.js";
import { invalid, type Report } from "../../report.js";
import { readLiteral } from "./literals.js";
import type { Macros } from "./macros.js";
import type { Token } from "./tokens.js";

// The value of an #if. The parser cannot give it, since it sees only the text that the conditions leave.

/** Every number here has 64 bits. A division by zero is a fault only where its result counts. */
type Wide = { readonly value: bigint; readonly signed: boolean } | undefined;

const truth = (holds: boolean): bigint => (holds ? 1n : 0n);
const wide = (value: bigint, signed = true): Wide => ({ value: wrap(value, { width: 64, signed }), signed });

// biome-ignore format: a table reads better than a column
const BINARY = new Map<string, readonly [precedence: number, run: (a: bigint, b: bigint) => bigint]>([
  ["||", [1, (a, b) => truth(a !== 0n || b !== 0n)]], ["&&", [2, (a, b) => truth(a !== 0n && b !== 0n)]],
  ["|", [3, (a, b) => a | b]], ["^", [4, (a, b) => a ^ b]], ["&", [5, (a, b) => a & b]],
  ["==", [6, (a, b) => truth(a === b)]], ["!=", [6, (a, b) => truth(a !== b)]],
  ["<", [7, (a, b) => truth(a < b)]], [">", [7, (a, b) => truth(a > b)]],
  ["<=", [7, (a, b) => truth(a <= b)]], [">=", [7, (a, b) => truth(a >= b)]],
  ["<<", [8, (a, b) => a << (b & 63n)]], [">>", [8, (a, b) => a >> (b & 63n)]],
  ["+", [9, (a, b) => a + b]], ["-", [9, (a, b) => a - b]],
  ["*", [10, (a, b) => a * b]], ["/", [10, (a, b) => a / b]], ["%", [10, (a, b) => a % b]],
]);
const TESTS = new Set(["||", "&&", "==", "!=", "<", ">", "<=", ">="]);

function combined(operator: string, run: (a: bigint, b: bigint) => bigint, a: Wide, b: Wide): Wide {
  if (a && (operator === "&&" ? a.value === 0n : operator === "||" && a.value !== 0n)) return wide(run(a.value, 0n));
  if (!a || !b || (b.value === 0n && (operator === "/" || operator === "%"))) return undefined;
  const format = { width: 64, signed: a.signed && (b.signed || operator === "<<" || operator === ">>") };
  return wide(run(wrap(a.value, format), wrap(b.value, format)), format.signed || TESTS.has(operator));
}

class Condition {
  private position = 0;
  private depth = 0;

  constructor(
    private readonly directive: Token,
    private readonly tokens: readonly Token[],
    private readonly report: Report,
  ) {}

  holds(): boolean {
    const result = this.choice();
    if (this.position < this.tokens.length) this.refuse();
    return (result ?? invalid(this.directive, "This condition divides by zero.")).value !== 0n;
  }

  private refuse(): never {
    const token = this.tokens[this.position];
    const fault = token ? `cannot have ${quote(token.text)} here` : "ends too soon";
    return invalid(token ?? this.directive, `The condition of this #${this.directive.text} ${fault}.`);
  }

  private take(text: string): boolean {
    const isThere = this.tokens[this.position]?.text === text;
    if (isThere) this.position++;
    return isThere;
  }

  private nested(read: () => Wide): Wide {
    this.report.enforce("sourceNesting", ++this.depth, this.directive);
    const result = read();
    this.depth--;
    return result;
  }

  private choice(): Wide {
    const condition = this.binary(1);
    if (!this.take("?")) return condition;
    const chosen = this.nested(() => this.choice());
    const otherwise = this.take(":") ? this.nested(() => this.choice()) : this.refuse();
    return condition && (condition.value === 0n ? otherwise : chosen);
  }

  private binary(least: number): Wide {
    let left = this.nested(() => this.unary());
    for (;;) {
      const operator = this.tokens[this.position]?.text ?? "";
      const [precedence = 0, run] = BINARY.get(operator) ?? [];
      if (!run || precedence < least) return left;
      this.position++;
      left = combined(operator, run, left, this.binary(precedence + 1));
    }
  }

  private unary(): Wide {
    if (this.take("(")) {
      const inner = this.choice();
      return this.take(")") ? inner : this.refuse();
    }
    const sign = ["-", "+", "~", "!"].find((text) => this.take(text));
    if (sign) {
      const operand = this.nested(() => this.unary());
      if (!operand || sign === "+") return operand;
      const { value, signed } = operand;
      return sign === "!" ? wide(truth(value === 0n)) : wide(sign === "-" ? -value : ~value, signed);
    }
    const token = this.tokens[this.position];
    const literal = token?.kind === "number" || token?.kind === "character" ? readLiteral(token) : undefined;
    if (literal ? "real" in literal : token?.kind !== "name") this.refuse();
    this.position++;
    if (!literal || "real" in literal) return wide(0n);
    return wide(literal.value, literal.value < 2n ** 63n && !/\d.*u/i.test(token?.text ?? ""));
  }
}

export function conditionHolds(directive: Token, tokens: readonly Token[], macros: Macros, report: Report): boolean {
  const asked: Token[] = [];
  for (let position = 0, token = tokens[0]; token; token = tokens[++position]) {
    if (token.text !== "defined") {
      asked.push(token);
      continue;
    }
    const isEnclosed = tokens[position + 1]?.text === "(" && tokens[position + 3]?.text === ")";
    const name = tokens[position + (isEnclosed ? 2 : 1)];
    if (name?.kind !== "name") invalid(token, '"defined" needs the name of a macro.');
    asked.push({ ...token, kind: "number", text: macros.has(name.text) ? "1" : "0" });
    position += isEnclosed ? 3 : 1;
  }
  return new Condition(directive, macros.expand(asked), report).holds();
}
