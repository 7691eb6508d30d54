import { bitLength, magnitude } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import type { Terminal } from "./leaf.js";
import { type Fields, partOf, type Site, type Wire, type Writer } from "./writer.js";

/** Square and multiply. A negative exponent gives 1 div the power, which is 0 unless the base is 1 or -1. */
export function writePower(writer: Writer, site: Site, base: Terminal, exponent: Terminal, type: string): Wire {
  const node = (role: string, fields: Fields, ...operands: Wire[]): Wire => writer.helper(site, role, fields, operands);
  const one = writer.filled(site, 1);
  const product = (role: string, a: Wire, b: Wire): Wire => node(role, { kind: "mul", type }, a, b);

  if (exponent.constant !== undefined && exponent.constant >= 0n) {
    let result = exponent.constant === 0n ? one : base.wire;
    for (const bit of exponent.constant.toString(2).slice(1)) {
      result = product("square", result, result);
      if (bit === "1") result = product("product", result, base.wire);
    }
    return writer.main(site, { kind: "cast", type }, [result]);
  }

  const width = exponent.constant === undefined ? exponent.type.width : bitLength(magnitude(exponent.constant));
  const frontier = writer.loop(site, width).id;
  const carry = (role: string, carried: string, first: Wire, next: (now: Wire) => Wire): Wire => {
    const later: Wire = {};
    const now = node(role, { kind: "iterate", frontier, type: carried }, first, later);
    later.driver = next(now);
    return now;
  };
  const bits = carry("bits", typeText({ signed: false, width }), node("size", { kind: "abs" }, exponent.wire), (now) =>
    node("rest", { kind: "shr", by: 1 }, now),
  );
  const isOdd = node("odd", { kind: "and" }, bits, one);
  const factor = carry("factor", type, base.wire, (now) => product("square", now, now));
  const running = carry("running", type, one, (now) =>
    node("next", { kind: "select" }, isOdd, product("product", now, factor), now),
  );
  const power = partOf(running, "final");
  const isUnit = node("unit", { kind: "eq" }, node("magnitude", { kind: "abs" }, base.wire), one);
  const zero = writer.filled(site, 0);
  const isWhole = node("whole", { kind: "or" }, node("positive", { kind: "ge" }, exponent.wire, zero), isUnit);
  return writer.main(site, { kind: "select", type }, [isWhole, power, zero]);
}
