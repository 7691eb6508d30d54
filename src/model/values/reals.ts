// Real numbers as whole numbers of 2^-fraction.

/** The nearest such whole number to a finite double, and the upper of two. */
export function scaled(real: number, fraction: number): bigint {
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, Math.abs(real));
  const bits = view.getBigUint64(0);
  const exponent = Number(bits >> 52n);
  const digits = BigInt.asUintN(52, bits) | (exponent > 0 ? 1n << 52n : 0n);
  const shift = BigInt(Math.max(1, exponent) - 1075 + fraction);
  const signed = real < 0 ? -digits : digits;
  return shift >= 0n ? signed << shift : (signed + (1n << (-shift - 1n))) >> -shift;
}

const MOST_DIGITS = 128;

export function realOf(value: bigint, fraction: number): number {
  // A double keeps far fewer digits, and would overflow on very many.
  const dropped = Math.max(0, value.toString(2).length - MOST_DIGITS);
  const power = dropped - fraction;
  return Number(value >> BigInt(dropped)) * 2 ** Math.ceil(power / 2) * 2 ** Math.floor(power / 2);
}
