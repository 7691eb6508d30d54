import { fault, pointerStep, quote } from "../../../model/support/diagnostic.js";
import { pastLimit } from "../../../model/support/limits.js";
import { rangeOf, trailingZeros, within } from "../../../model/values/numbers.js";
import { scaled } from "../../../model/values/reals.js";
import { typeText } from "../../../model/values/value-type.js";
import { FIXED_HINT, type Fixed, IDEAL, parseFixed } from "../../fixed-point.js";
import type { ImportOptions } from "../../import-options.js";
import { Overrides } from "../../overrides.js";
import { invalid } from "../../report.js";
import type { Flow } from "../flow/flow.js";
import { type Arithmetic, constantIn, type Term } from "../flow/terms.js";
import { DOUBLE, FLOAT, type RealType, type Type } from "./types.js";
import type { Exact, Numeric, Real } from "./values.js";

// float and double as fixed point. An expression is exact, and is rounded only where C converts it: as it is stored, cast,
// passed or returned.

export const exactOf = (type: RealType, real: number): Exact => ({ kind: "exact", type, real });

/** The value of a constant. */
export function doubleOf(value: Numeric): number | undefined {
  if (value.kind === "exact") return value.real;
  const whole = constantIn(value.term);
  return whole === undefined ? undefined : Number(whole) / 2 ** (value.kind === "real" ? value.fraction : 0);
}

export class Reals {
  readonly given = new Overrides<Fixed>("types");
  areUsed = false;

  constructor(
    private readonly flow: Flow,
    private readonly options: ImportOptions,
  ) {
    const { report } = flow;
    for (const [name, text] of Object.entries(options.types ?? {})) {
      const [pointer, fixed] = [`/types${pointerStep(name)}`, parseFixed(text)];
      const problem = fixed
        ? pastLimit(report.limits, "width", Math.max(fixed.width, fixed.fraction), pointer)
        : fault("import-invalid", pointer, `${quote(text)} is not the type of one number.`, { hint: FIXED_HINT });
      if (problem) report.add(problem);
      else if (fixed) this.given.set(name, fixed);
    }
    report.stopIfWrong();
  }

  /** What a typedef means, which the request may say anew. */
  renamed(name: string, type: Type): Type {
    const fixed = type.kind === "real" || type.kind === "integer" ? this.given.find(name)?.value : undefined;
    if (!fixed) return type;
    if (type.kind === "real") return { ...type, name };
    if (type.kind === "integer" && fixed.fraction === 0 && !fixed.saturates && fixed.width <= 64)
      return { kind: "integer", width: fixed.width, signed: fixed.signed, size: type.size };
    const hint = "Give it a plain width up to 64, such as u10, or declare it as a float.";
    return invalid(this.flow.place, `${quote(name)} is an integer type, so it cannot be that fixed-point type.`, hint);
  }

  /** Where only one of float and double is given, it stands for both. */
  private find({ name }: RealType): Fixed | undefined {
    return (this.given.find(name) ?? this.given.find(name === "float" ? "double" : "float"))?.value;
  }

  fixedOf(type: RealType): Fixed {
    const fixed = this.find(type);
    this.areUsed = true;
    if (fixed) return this.options.isIdeal ? IDEAL : fixed;
    const hint = `Choose one with "types": {"${type.name}": "s24.16"}, or with --type ${type.name}=s24.16: 24 bits, 16 of them after the point.`;
    return invalid(this.flow.place, `A ${type.name} becomes fixed point, but no type is given for it.`, hint);
  }

  /** The type in which two numbers meet, of which one is real. A constant takes that of what it meets. */
  commonOf(a: Numeric, b: Numeric): RealType {
    const [x, y] = [a, b].map((one) => (one.kind === "real" ? one.type : undefined));
    if (x && y) return this.fixedOf(x).fraction >= this.fixedOf(y).fraction ? x : y;
    const types = [a.type, b.type].filter((type) => type.kind === "real");
    return x ?? y ?? types.find((type) => type !== FLOAT) ?? types[0] ?? DOUBLE;
  }

  realOf(value: Numeric, type: RealType): Real {
    if (value.kind !== "exact") return { fraction: 0, ...value, kind: "real", type };
    if (!Number.isFinite(value.real)) invalid(this.flow.place, `This is ${value.real}, which fixed point cannot hold.`);
    const { fraction } = this.fixedOf(type);
    const whole = scaled(value.real, fraction);
    if (whole === 0n && value.real !== 0 && !this.options.isIdeal)
      this.warn(`The constant ${value.real} is rounded to 0.`, type);
    const zeros = whole === 0n ? fraction : Math.min(fraction, trailingZeros(whole));
    return { kind: "real", type, term: this.flow.constant(whole >> BigInt(zeros)), fraction: fraction - zeros };
  }

  private warn(message: string, type: RealType): void {
    const { report, place } = this.flow;
    report.warn(
      "out-of-range",
      `${place.offset} ${type.name}`,
      place,
      message,
      `Give ${quote(type.name)} more bits in "types".`,
    );
  }

  /** As a whole number of 2^-fraction. */
  shifted({ term, fraction: own }: Real, fraction: number, floors = true): Term {
    const { flow } = this;
    if (own <= fraction) return flow.apply("shl", term, flow.constant(fraction - own));
    const half = floors ? 0n : 1n << BigInt(own - fraction - 1);
    return flow.apply("shr", flow.add(term, half), flow.constant(own - fraction));
  }

  /** As a variable of a type holds it. */
  converted(value: Numeric, type: RealType): Real {
    const { flow } = this;
    const fixed = this.fixedOf(type);
    const [term, range] = [this.shifted(this.realOf(value, type), fixed.fraction, fixed.floors), rangeOf(fixed)];
    if (constantIn(term) !== undefined && !within(term.range, range))
      this.warn(`The constant ${doubleOf(value)} does not fit ${typeText(fixed)}.${fixed.fraction}.`, type);
    const held = fixed.saturates
      ? flow.apply("min", flow.apply("max", term, flow.constant(range.lo)), flow.constant(range.hi))
      : flow.wrap(term, fixed);
    return { kind: "real", type, term: held, fraction: fixed.fraction };
  }

  /** Cut toward zero. */
  whole(value: Real | Exact): Term {
    const { flow } = this;
    if (value.kind === "real") return flow.apply("div", value.term, flow.constant(1n << BigInt(value.fraction)));
    return Number.isFinite(value.real) ? flow.constant(Math.trunc(value.real)) : flow.never;
  }

  /** Both as whole numbers of one unit. */
  aligned(first: Numeric, second: Numeric): { type: RealType; terms: [Term, Term]; fraction: number } {
    const type = this.commonOf(first, second);
    const [a, b] = [this.realOf(first, type), this.realOf(second, type)];
    const fraction = Math.max(a.fraction, b.fraction);
    return { type, terms: [this.shifted(a, fraction), this.shifted(b, fraction)], fraction };
  }

  /** For a sum, a difference, a minimum and a maximum. */
  combined(kind: Arithmetic, first: Numeric, second: Numeric): Real {
    const { type, terms, fraction } = this.aligned(first, second);
    return { kind: "real", type, term: this.flow.apply(kind, ...terms), fraction };
  }

  /** A factor keeps no more than twice its type's bits after the point, so that a chain of products stays narrow. */
  private factorOf(value: Numeric, type: RealType): Real {
    const real = this.realOf(value, type);
    const fraction = Math.min(real.fraction, 2 * this.fixedOf(type).fraction);
    return { ...real, term: this.shifted(real, fraction), fraction };
  }

  product(first: Numeric, second: Numeric): Real {
    const type = this.commonOf(first, second);
    const [a, b] = [this.factorOf(first, type), this.factorOf(second, type)];
    return { kind: "real", type, term: this.flow.apply("mul", a.term, b.term), fraction: a.fraction + b.fraction };
  }

  quotient(first: Numeric, second: Numeric): Real {
    const { flow } = this;
    const type = this.commonOf(first, second);
    const [a, divisor] = [this.factorOf(first, type), doubleOf(second)];
    const { fraction, width } = this.fixedOf(type);
    if (divisor !== undefined && Number.isFinite(1 / divisor) && Number.isFinite(divisor)) {
      // A product is much smaller than a divider. Its constant has as many digits as the type.
      const bits = Math.max(0, width + Math.ceil(Math.log2(Math.abs(divisor))));
      const reciprocal = scaled(1 / divisor, bits);
      const zeros = Math.min(bits, trailingZeros(reciprocal));
      return {
        kind: "real",
        type,
        term: flow.times(a.term, reciprocal >> BigInt(zeros)),
        fraction: a.fraction + bits - zeros,
      };
    }
    const b = this.factorOf(second, type);
    // One more bit lets the result be rounded.
    const term = flow.apply("div", this.shifted(a, fraction + 1 + b.fraction), b.term);
    return { kind: "real", type, term, fraction: fraction + 1 };
  }
}
