import type { Format } from "../model/values/numbers.js";

/** A format with a binary point, and what becomes of a number that it cannot hold. */
export interface Fixed extends Format {
  /** The bits after the point. */
  readonly fraction: number;
  /** Otherwise it takes the nearest number, and the upper of two. */
  readonly floors: boolean;
  /** Otherwise it wraps. */
  readonly saturates: boolean;
}

const FIXED = /^\s*([us])\s*(\d{1,6})(?:\s*\.\s*(\d{1,4}))?((?:[\s,:]+(?:floor|round|wrap|saturate))*)\s*$/i;

export const FIXED_HINT = 'Write s24.16 for 24 bits, 16 of them after the point. "floor" or "saturate" may follow it.';

/** Reads `s24.16`, `u8.8 saturate` or `s16`. */
export function parseFixed(text: string): Fixed | undefined {
  const [, sign = "", width = "0", fraction = "0", modes = ""] = (text.length < 100 && FIXED.exec(text)) || [];
  const [floors, saturates] = [/floor/i.test(modes), /saturate/i.test(modes)];
  const isClear = !(floors && /round/i.test(modes)) && !(saturates && /wrap/i.test(modes));
  if (Number(width) < 1 || !isClear) return undefined;
  return { signed: sign.toLowerCase() === "s", width: Number(width), fraction: Number(fraction), floors, saturates };
}

/** What stands in for every fixed-point type when a design is compared with real numbers. It is finer than a double. */
export const IDEAL: Fixed = { signed: true, width: 224, fraction: 96, floors: false, saturates: false };
