import { times } from "../../../src/model/support/collections.js";
import type { Random } from "../../../src/model/support/random.js";

// Expressions whose values C defines, given -fwrapv: no division by 0 or -1, no shift past a width, no subscript out of bounds.

// biome-ignore format: a table reads better than a column
export const TYPES = [
  "int", "int", "unsigned", "char", "signed char", "unsigned char", "short", "unsigned short", "long", "unsigned long long",
  "int8_t", "uint8_t", "uint8_t", "int16_t", "uint16_t", "int32_t", "uint32_t", "int64_t", "uint64_t", "bool", "word", "enum mode",
];

export interface Variable {
  /** Any lvalue without effects, such as a member of a struct. */
  readonly name: string;
  readonly type: string;
  readonly shape: readonly number[];
  readonly isConst?: boolean;
}

/** A variable that only a loop's head changes. */
export interface Counter {
  readonly name: string;
  readonly lo: number;
  readonly hi: number;
}

export interface Scope {
  readonly variables: readonly Variable[];
  readonly counters: readonly Counter[];
  /** Each takes two numbers, and has no effects. */
  readonly functions: readonly string[];
}

// biome-ignore format: a table reads better than a column
const CONSTANTS = [
  "0", "1", "2", "3", "7", "15", "100", "127", "128", "255", "256", "-1", "-128", "1u", "0xFFu", "0x8000", "65535", "077", "'a'", "'\\377'",
  "INT_MAX", "INT_MIN", "UINT_MAX", "0x80000000", "2147483648", "1L", "UINT64_MAX", "INT16_MIN", "true", "FAST", "SLOW", "sizeof(word)",
];
const PLAIN = ["+", "+", "-", "-", "*", "&", "|", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||"];

export class Expressions {
  constructor(private readonly random: Random) {}

  /** Most are affine in the counters, since that is what becomes wiring. */
  subscript(scope: Scope, length: number, depth: number): string {
    const { random } = this;
    if (random.chance(depth > 0 ? 0.15 : 0)) return `(unsigned)(${this.any(scope, depth - 1)}) % ${length}`;
    let [text, lo, hi] = ["", 0, 0];
    for (const counter of scope.counters.toReversed()) {
      const factor = random.pick([1, 1, 1, 1, hi - lo + 1, hi - lo + 1, -1, 2, 3]);
      const ends = [counter.lo * factor, counter.hi * factor];
      const [low, high] = [lo + Math.min(...ends), hi + Math.max(...ends)];
      if (high - low >= length || !random.chance(text === "" ? 0.8 : 0.5)) continue;
      [text, lo, hi] = [`${text}${factor === 1 ? "" : `${factor} * `}(int)${counter.name} + `, low, high];
    }
    return `${text}${random.pick([0, random.between(0, length - 1 - hi + lo)]) - lo}`;
  }

  element(scope: Scope, { name, shape }: Variable, depth: number): string {
    const [only] = shape;
    if (only && shape.length === 1 && this.random.chance(0.1))
      return `(*(${name} + (${this.subscript(scope, only, depth)})))`;
    // A loop nest usually gives each dimension a counter of its own.
    const counters = this.random.chance(0.7) ? scope.counters : scope.counters.toReversed();
    const own = (axis: number): Scope =>
      shape.length > 1 && counters.length > 1
        ? { ...scope, counters: counters.filter((_, position) => position % shape.length === axis) }
        : scope;
    return name + shape.map((length, axis) => `[${this.subscript(own(axis), length, depth)}]`).join("");
  }

  private leaf(scope: Scope, depth: number): string {
    const { random } = this;
    if (scope.counters.length > 0 && random.chance(0.12)) return random.pick(scope.counters).name;
    const isConstant = scope.variables.length === 0 || random.chance(0.2);
    return isConstant ? random.pick(CONSTANTS) : this.element(scope, random.pick(scope.variables), depth);
  }

  /** It can stand as an operand of any binary operator, though perhaps not as the same tree. */
  any(scope: Scope, depth: number): string {
    const { random } = this;
    if (depth <= 0 || random.chance(0.15)) return this.leaf(scope, depth);
    const part = (): string => this.any(scope, depth - 1);
    const forms = [
      ...times(5, () => () => `${part()} ${random.pick(PLAIN)} ${part()}`),
      () => `(${part()})`,
      () => `${random.pick(["-", "~", "!", "+"])} ${part()}`,
      () => `(${random.pick(TYPES)})${random.chance(0.5) ? `(${part()})` : part()}`,
      () => `(${part()} ? ${part()} : ${part()})`,
      () =>
        `((${part()}) ${random.pick(["<<", ">>"])} ${random.chance(0.6) ? random.between(0, 31) : `((${part()}) & 31)`})`,
      () =>
        `((${part()}) ${random.pick(["/", "%"])} ${random.chance(0.7) ? random.pick([2, 3, 8, 10, -4, "16u"]) : `(((${part()}) & 63) + 1)`})`,
      () => `${random.pick(["MIN", "MAX", ...scope.functions])}(${part()}, ${part()})`,
      () => `CLAMP(${part()}, ${random.pick(["-128, 127", "0, 255", "3, 100"])})`,
      () => `abs((short)(${part()}))`,
    ];
    return random.pick(forms)();
  }

  /** Nearer to even odds than most expressions are. */
  condition(scope: Scope): string {
    const { random } = this;
    if (scope.counters.length > 0 && random.chance(0.25)) {
      const { name, lo, hi } = random.pick(scope.counters);
      return `${name} ${random.pick(["==", "<", ">", "!="])} ${random.between(lo, hi)}`;
    }
    return random.chance(0.5) ? `(${this.any(scope, 1)}) & ${random.pick([1, 2, 3])}` : this.any(scope, 2);
  }
}
