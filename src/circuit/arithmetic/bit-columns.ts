import { at, times } from "../../model/support/collections.js";

const DIGIT_ZERO = "0".charCodeAt(0);

/** For each bit, lowest first, a string of the 0s and 1s that it has in some numbers. */
export function bitColumnsOf(values: readonly bigint[], width: number): string[] {
  const numbers = width < 32 ? values.map(Number) : undefined;
  const digits = Buffer.allocUnsafe(values.length);
  return times(width, (bit) => {
    for (let word = 0; word < values.length; word++) {
      const digit = numbers ? (at(numbers, word) >> bit) & 1 : Number((at(values, word) >> BigInt(bit)) & 1n);
      digits[word] = DIGIT_ZERO + digit;
    }
    return digits.toString("latin1");
  });
}
