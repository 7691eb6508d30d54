import type { Builder } from "../../builder.js";
import { drive, mapOperands } from "../../cells.js";
import type { Net } from "../../netlist.js";

/** Reads those of a net's operands through fences that `isRisky` names. */
export function fence(builder: Builder, net: Net, isRisky: (operand: Net, name: string) => boolean): void {
  builder.tag = net.tag;
  const fenced = (value: Net, name: string): Net =>
    isRisky(value, name) ? builder.fresh({ kind: "fence", value }, value.count, value.range, net.scope) : value;
  drive(net, mapOperands(net.cell, fenced));
}
