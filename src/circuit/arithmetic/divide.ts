import { times } from "../../model/support/collections.js";
import * as interval from "../../model/values/intervals.js";
import { bitLength, formatOf, magnitude, type Range, rangeOf, trailingZeros } from "../../model/values/numbers.js";
import type { Builder } from "../builder.js";
import { fixedValue, type Net } from "../netlist.js";
import { absolute, addIf, isNegative, negate, subtract } from "./adders.js";
import { tableLookup } from "./arrays.js";
import { type Bits, bitOf, field, knownIn, shiftRight, splice, stack, take } from "./bits.js";
import { bitwise, equal, flip, select } from "./logic.js";
import { useMacro } from "./macros.js";
import { multiply } from "./multiply.js";
import { signedDigits } from "./sums.js";

/** Each is built only if it is asked for. */
interface Division {
  quotient(): Net;
  remainder(): Net;
}

/** The inputs of one lookup table. */
const TABLE_BITS = 4;

const unsigned = (width: number): Range => rangeOf({ width, signed: false });

/** Restoring division. The remainder lies in the low bits of the result, and the quotient above it. */
function restoringRows(builder: Builder, dividend: Net, divisor: Net): Net {
  const format = { width: divisor.width, signed: false };
  // A pipeline carries whole nets. There each digit is a net of its own, or its row's difference would travel to the end.
  const flipsEach = builder.fabric.isFineGrained;
  const digits: Bits[] = [];
  let rest = builder.constant(0n);
  for (let position = dividend.width - 1; position >= 0; position--) {
    const trial = stack(builder, take(builder, dividend, position, 1), rest, { lo: 0n, hi: rest.range.hi * 2n + 1n });
    const difference = subtract(builder, trial, divisor);
    const isShort = isNegative(builder, difference);
    rest = select(
      builder,
      isShort,
      field(builder, trial, 0, format.width),
      field(builder, difference, 0, Math.min(trial.width, format.width)),
    );
    digits.unshift(...take(builder, flipsEach ? flip(builder, isShort) : isShort, 0, 1));
  }
  const spliced = splice(builder, digits, unsigned(dividend.width));
  const quotient = flipsEach
    ? spliced
    : bitwise(builder, "xor", spliced, builder.constant(unsigned(dividend.width).hi));
  return stack(builder, take(builder, rest, 0, divisor.width), quotient, unsigned(dividend.width + divisor.width));
}

function byDivider(builder: Builder, dividend: Net, divisor: Net): Division {
  const recipe = { kind: "divider" as const, detail: "", build: restoringRows };
  const both = useMacro(builder, recipe, dividend, divisor, unsigned(dividend.width + divisor.width));
  const isZero = equal(builder, divisor, builder.constant(0n));
  return {
    quotient: () => select(builder, isZero, builder.constant(0n), shiftRight(builder, both, divisor.width)),
    remainder: () => select(builder, isZero, dividend, field(builder, both, 0, divisor.width)),
  };
}

/** Long division by a small odd constant, where each step is one lookup table for each bit that it gives. */
function byTables(builder: Builder, dividend: Net, divisor: bigint): Division {
  const digits: Bits[] = [];
  let rest = builder.constant(0n);
  for (let top = dividend.width; top > 0; ) {
    const step = Math.min(top, TABLE_BITS - bitLength(rest.range.hi));
    top -= step;
    const entries = Number(rest.range.hi + 1n) << step;
    const address = stack(builder, take(builder, dividend, top, step), rest, { lo: 0n, hi: BigInt(entries - 1) });
    const table = (of: (value: bigint) => bigint): Net => {
      const fixed = fixedValue(address);
      return fixed === undefined
        ? tableLookup(
            builder,
            times(entries, (value) => of(BigInt(value))),
            address,
            entries,
          )
        : builder.constant(of(fixed));
    };
    digits.unshift(
      ...take(
        builder,
        table((value) => value / divisor),
        0,
        step,
      ),
    );
    rest = table((value) => value % divisor);
  }
  return {
    quotient: () => splice(builder, digits, { lo: 0n, hi: dividend.range.hi / divisor }),
    remainder: () => rest,
  };
}

/** Multiplies by a reciprocal that is rounded up so finely that no dividend in range can tell. */
function byReciprocal(builder: Builder, dividend: Net, divisor: bigint): Division {
  const candidates: { factor: bigint; shift: number; digits: number }[] = [];
  for (let shift = bitLength(dividend.range.hi); candidates.length < 3; shift++) {
    const factor = ((1n << BigInt(shift)) + divisor - 1n) / divisor;
    const error = factor * divisor - (1n << BigInt(shift));
    if ((error * dividend.range.hi) >> BigInt(shift) === 0n)
      candidates.push({ factor, shift, digits: signedDigits(factor).length });
  }
  const { factor, shift } = candidates.reduce((best, other) => (other.digits < best.digits ? other : best));
  const quotient = shiftRight(builder, multiply(builder, dividend, builder.constant(factor)), shift);
  const range = { lo: 0n, hi: divisor - 1n };
  const remainder = (): Net => {
    const whole = multiply(builder, quotient, builder.constant(divisor), formatOf(range));
    return knownIn(builder, subtract(builder, dividend, whole, formatOf(range)), range);
  };
  return { quotient: () => quotient, remainder };
}

function byConstant(builder: Builder, dividend: Net, divisor: bigint): Division {
  const shift = trailingZeros(divisor);
  const [high, odd] = [shiftRight(builder, dividend, shift), divisor >> BigInt(shift)];
  const zero = builder.constant(0n);
  let division: Division;
  if (odd === 1n) division = { quotient: () => high, remainder: () => zero };
  else if (high.range.hi < odd) division = { quotient: () => zero, remainder: () => high };
  else division = (bitLength(odd) < TABLE_BITS ? byTables : byReciprocal)(builder, high, odd);
  const remainder = (): Net =>
    stack(builder, take(builder, dividend, 0, shift), division.remainder(), { lo: 0n, hi: divisor - 1n });
  return { quotient: division.quotient, remainder };
}

/** The quotient cut toward zero, or what remains. Dividing by 0 gives 0 and leaves the dividend. */
export function divide(builder: Builder, wanted: keyof Division, a: Net, b: Net): Net {
  const range = (wanted === "quotient" ? interval.quotient : interval.remainder)(a.range, b.range);
  if (range.lo === range.hi) return builder.constant(range.lo);
  const divisor = fixedValue(b);
  if (divisor === 0n) return a;
  if (wanted === "quotient" && divisor !== undefined && divisor > 0n && (divisor & (divisor - 1n)) === 0n) {
    // A shift rounds down, so a negative dividend is first moved up.
    const raised = a.signed
      ? addIf(builder, bitOf(builder, a, a.width - 1), true, a, builder.constant(divisor - 1n), false, undefined)
      : a;
    return knownIn(builder, shiftRight(builder, raised, trailingZeros(divisor)), range);
  }
  const dividend = absolute(builder, a);
  const division =
    divisor === undefined
      ? byDivider(builder, dividend, absolute(builder, b))
      : byConstant(builder, dividend, magnitude(divisor));
  const size = division[wanted]();
  const aSign = isNegative(builder, a);
  const sign = wanted === "quotient" ? bitwise(builder, "xor", aSign, isNegative(builder, b)) : aSign;
  const format = formatOf(range);
  return knownIn(builder, select(builder, sign, negate(builder, size, format), size, format), range);
}
