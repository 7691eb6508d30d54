import { times } from "../../../src/model/support/collections.js";
import type { Random } from "../../../src/model/support/random.js";
import { type Counter, Expressions, type Scope, TYPES, type Variable } from "./expressions.js";

/** Where a statement stands. */
export interface Site extends Scope {
  readonly depth: number;
  /** Those that may be used here. */
  readonly jumps: readonly string[];
  /** Each takes a pointer to a word and a number. */
  readonly procedures: readonly string[];
}

export const LENGTHS = [2, 3, 4, 4, 6, 6, 12, 20];
const MOST_LOOPS = 3;

export class Statements {
  readonly expressions: Expressions;
  private names = 0;

  constructor(private readonly random: Random) {
    this.expressions = new Expressions(random);
  }

  fresh(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  variable(prefix: string, arrays: number): Variable {
    const { random } = this;
    const shape = random.chance(arrays)
      ? random.chance(0.3)
        ? times(2, () => random.pick([2, 3, 4, 6]))
        : [random.pick(LENGTHS)]
      : [];
    return { name: this.fresh(prefix), type: random.pick(TYPES), shape };
  }

  declaration({ name, type, shape }: Variable, value: () => string): string {
    const { random } = this;
    const count = random.between(
      1,
      Math.min(
        8,
        shape.reduce((a, b) => a * b, 1),
      ),
    );
    const start = shape.length === 1 && count < (shape[0] ?? 0) && random.chance(0.2) ? "[1] = " : "";
    const first = shape.length > 0 ? `{${start}${times(count, value).join(", ")}}` : value();
    return `${type} ${name}${shape.map((length) => `[${length}]`).join("")} = ${first};`;
  }

  block(site: Site, size: number, ending = (_site: Site): string => ""): string {
    const { random, expressions } = this;
    let inner = { ...site, depth: site.depth + 1 };
    const lines = times(size, () => {
      if (!random.chance(site.depth === 0 ? 0.3 : 0.12)) return this.statement(inner);
      const [variable, scope] = [this.variable("v", 0.3), inner];
      const isStatic = site.procedures.length > 0 && random.chance(0.25);
      inner = { ...inner, variables: [...inner.variables, variable] };
      return `${isStatic ? "static " : ""}${this.declaration(variable, () => expressions.any(isStatic ? { variables: [], counters: [], functions: [] } : scope, isStatic ? 0 : 1))}`;
    });
    return `{\n${[...lines, ending(inner)].join("\n")}\n}`;
  }

  private changeable({ variables }: Site): Variable[] {
    return variables.filter(({ isConst }) => !isConst);
  }

  private assignment(site: Site): string {
    const { random, expressions } = this;
    const variable = random.pick(this.changeable(site));
    const target = expressions.element(site, variable, 1);
    const value = expressions.any(site, random.between(0, 3));
    // No other part of the expression may touch what a side effect changes.
    const others = { ...site, variables: site.variables.filter((one) => one !== variable) };
    const second = this.changeable(others).length > 0 ? random.pick(this.changeable(others)) : undefined;
    const rest = { ...others, variables: others.variables.filter((one) => one !== second) };
    const own = expressions.element(rest, variable, 0);
    const effect = random.pick([`${own}++`, `--${own}`, `(${own} += 3)`, `(${own} = ${expressions.any(rest, 1)})`]);
    const forms = [
      ...times(4, () => `${target} = ${value};`),
      ...times(3, () => `${target} ${random.pick(["+=", "+=", "-=", "*=", "^=", "|=", "&="])} ${value};`),
      `${target} ${random.pick([">>=", "<<=", "/=", "%="])} ${random.between(1, 9)};`,
      `${target} = ${expressions.element(site, variable, 0)};`,
      `${expressions.any(site, 1)} ${random.pick(["&&", "||"])} ${effect};`,
      ...(second
        ? [
            `${expressions.element(rest, second, 0)} = ${random.pick(["", "-", `${expressions.any(rest, 1)} ? 5 : `])} ${effect}, ${target} += 1;`,
          ]
        : []),
    ];
    return random.pick(forms);
  }

  /** A head, and the counter that it gives the body. */
  private head(site: Site, name: string): { head: string; counter: Counter; tail?: string } {
    const { random, expressions } = this;
    const lengths = site.variables.flatMap(({ shape }) => shape);
    const count = Math.max(1, Math.min(12, random.pick([2, 3, ...lengths])) - random.pick([0, 0, 0, 1, 2]));
    const [type, stride, from] = [
      random.pick(["int", "int", "unsigned", "uint8_t", "size_t", "short"]),
      random.pick([1, 2, 3]),
      random.between(0, 2),
    ];
    const outer = site.counters.length > 0 ? random.pick(site.counters) : { name: "0", lo: 0, hi: 0 };
    const upTo = (hi: number, lo = 0): Counter => ({ name, lo, hi: Math.max(lo, hi) });
    const plain = { head: `for (${type} ${name} = 0; ${name} < ${count}; ${name}++)`, counter: upTo(count - 1) };
    return random.pick([
      ...times(8, () => plain),
      {
        head: `for (${type} ${name} = ${from}; ${name} <= ${count}; ${name} += ${stride})`,
        counter: upTo(count, from),
      },
      { head: `for (int ${name} = ${count - 1}; ${name} >= ${from}; --${name})`, counter: upTo(count - 1, from) },
      { head: `for (${type} ${name} = ${count}; ${name}-- > 0;)`, counter: upTo(count - 1) },
      { head: `for (${type} ${name} = 0; ${name} != ${count}; ${name} = ${name} + 1)`, counter: upTo(count - 1) },
      { head: `for (int ${name} = 0; ${name} < (int)${outer.name}; ${name}++)`, counter: upTo(outer.hi - 1) },
      { head: `for (int ${name} = ${outer.name}; ${name} < ${count}; ${name}++)`, counter: upTo(count - 1, outer.lo) },
      {
        head: `for (int ${name} = ${outer.name}; ${name} < (int)${outer.name} + 2; ${name}++)`,
        counter: upTo(outer.hi + 1, outer.lo),
      },
      { head: `for (${type} ${name} = 1; ${name} < 9; ${name} *= 2)`, counter: upTo(8, 1) },
      {
        head: `for (int ${name} = (${expressions.any(site, 1)}) & 7; ${name}; ${name} ${random.pick([">>=", "-="])} 1)`,
        counter: upTo(7, 1),
      },
      {
        head: `for (int ${name} = 0; ${name} < ${count} && (${expressions.condition(site)}); ${name}++)`,
        counter: upTo(count - 1),
      },
      { head: `int ${name} = (${expressions.any(site, 1)}) & 3; while (${name}--)`, counter: upTo(2) },
      { head: `${type} ${name} = 0; do`, counter: upTo(count - 1), tail: `while (++${name} < ${count});` },
      { head: `int ${name} = -1; while (1) if (++${name} == ${count}) break; else`, counter: upTo(count - 1) },
    ]);
  }

  private loop(site: Site): string {
    const { head, counter, tail = "" } = this.head(site, this.fresh("i"));
    const jumps = [...site.jumps.filter((jump) => jump.startsWith("return")), "break;", "continue;"];
    return `{ ${head} ${this.block({ ...site, counters: [...site.counters, counter], jumps }, this.random.between(1, 3))} ${tail} }`;
  }

  private dispatch(site: Site): string {
    const { random } = this;
    const inner = { ...site, jumps: [...site.jumps, "break;"] };
    const labels = ["case 0", "case SLOW", "default", "case 3", "case -1"].filter(() => random.chance(0.6));
    const sections = labels.map(
      (label) => `${label}: ${this.block(inner, random.between(0, 1))} ${random.chance(0.6) ? "break;" : ""}`,
    );
    return `switch ((${this.expressions.any(site, 1)}) % 4) {\n${sections.join("\n")}\n}`;
  }

  /** What walks along a whole array. */
  private sweep(site: Site): string {
    const { random, expressions } = this;
    const arrays = this.changeable(site).filter(({ shape }) => shape.length === 1);
    if (arrays.length === 0) return this.assignment(site);
    const { name, type, shape } = random.pick(arrays);
    const [last, cursor, value] = [(shape[0] ?? 1) - 1, this.fresh("p"), expressions.any(site, 1)];
    return random.pick([
      `for (int ${cursor} = ${last}; ${cursor} > 0; ${cursor}--) ${name}[${cursor}] = ${name}[${cursor} - 1];\n${name}[0] = ${value};`,
      `memmove(${name}, ${name} + 1, ${last} * sizeof *${name});\n${name}[${last}] = ${value};`,
      `memset(${name}, ${type === "bool" ? 1 : random.pick([0, 0, 0xff, 7])}, ${random.between(1, last + 1)} * sizeof(${type}));`,
      `for (${type} *${cursor} = ${name}; ${cursor} < &${name}[${last}]; ${cursor}++) ${cursor}[1] ${random.pick(["+=", "^=", "="])} *${cursor} + (${value});`,
      `{ ${type} *${cursor} = ${name} + ${last}; if (${expressions.condition(site)}) ${cursor}--; *${cursor} = ${cursor} - ${name}; }`,
    ]);
  }

  /** Two pointers that the data and a loop move between two arrays, and one that may be NULL. */
  private roaming(site: Site): string {
    const { random, expressions } = this;
    const arrays = this.changeable(site).filter(({ shape }) => shape.length === 1);
    if (arrays.length === 0) return this.assignment(site);
    const { name, type, shape } = random.pick(arrays);
    const [length = 1] = shape;
    const [own, p, q, spare, turn] = ["v", "p", "p", "p", "i"].map((prefix) => this.fresh(prefix));
    const place = (): string => expressions.subscript(site, length, 0);
    const body = random.pick([
      `${p}[${place()}] += ${q}[${place()}]; ${spare} = ${p}; ${p} = ${q}; ${q} = ${spare};`,
      `if (${expressions.condition(site)}) ${spare} = ${turn} ? ${p} : ${q} + 1; if (${spare}) *${spare} ^= ${turn} + 1;`,
      `${spare} = (${expressions.condition(site)}) ? ${q} : 0; if (${spare} != 0) ${p} = ${spare}; ${p}[${place()}] += ${p} == ${own};`,
    ]);
    return `{ ${type} ${own}[${length}] = {${expressions.any(site, 1)}}, *${p} = ${name}, *${q} = ${own}, *${spare} = 0;
for (int ${turn} = 0; ${turn} < ${random.between(1, 3)}; ${turn}++) { ${body} } ${name}[0] -= ${q}[1]; }`;
  }

  statement(site: Site): string {
    const { random, expressions } = this;
    const body = (): string => this.block(site, random.between(1, 2));
    const words = this.changeable(site).filter(({ type }) => type === "word");
    const forms = [
      ...times(6, () => () => this.assignment(site)),
      () => (random.chance(0.25) ? this.roaming(site) : this.sweep(site)),
      ...(site.depth < 4
        ? [() => `if (${expressions.condition(site)}) ${body()}${random.chance(0.5) ? ` else ${body()}` : ""}`]
        : []),
      ...(site.depth < 3 && random.chance(0.5) ? [() => this.dispatch(site)] : []),
      ...times(
        site.depth < 5 && site.counters.length < MOST_LOOPS ? 5 - 2 * site.counters.length : 0,
        () => () => this.loop(site),
      ),
      ...(site.jumps.length > 0 && random.chance(0.6)
        ? [() => `if (${expressions.condition(site)}) ${random.pick(site.jumps)}`]
        : []),
      ...(words.length > 0 ? site.procedures : []).map(
        (name) => () => `${name}(&${expressions.element(site, random.pick(words), 1)}, ${expressions.any(site, 1)});`,
      ),
    ];
    return random.pick(forms)();
  }
}
