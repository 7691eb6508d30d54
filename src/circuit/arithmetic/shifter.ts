import { bitLength } from "../../model/values/numbers.js";
import type { Builder, Needed } from "../builder.js";
import type { Net } from "../netlist.js";
import { isNegative } from "./adders.js";
import { bitOf, shiftLeft, shiftRight } from "./bits.js";
import { bitwise, flip, nonzero, select } from "./logic.js";

/** A shift by a distance that data decides: a row of choices for each bit of the distance that can matter. */
export function shiftBy(builder: Builder, kind: "shl" | "shr", value: Net, distance: Net, needed: Needed): Net {
  const zero = builder.constant(0n);
  const shifted = (net: Net, by: number): Net =>
    kind === "shl" ? shiftLeft(builder, net, by, needed) : shiftRight(builder, net, by);
  // From this distance on, nothing of the value is left.
  const empty = kind === "shl" ? (needed?.width ?? Infinity) : value.width;
  const furthest = Math.min(Number(distance.range.hi), empty - 1);
  const rows = furthest > 0 ? bitLength(BigInt(furthest)) : 0;
  const isForward = flip(builder, isNegative(builder, distance));
  let result = value;
  for (let row = 0; row < rows; row++) {
    const moves = bitwise(builder, "and", bitOf(builder, distance, row), isForward);
    result = select(builder, moves, shifted(result, 2 ** row), result, kind === "shl" ? needed : undefined);
  }
  const beyond = shiftRight(builder, distance, rows);
  if (beyond.range.hi <= 0n) return result;
  const isPast = bitwise(builder, "and", nonzero(builder, beyond), isForward);
  return select(builder, isPast, kind === "shl" ? zero : shifted(value, empty), result, needed);
}
