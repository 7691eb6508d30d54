import type { Connection } from "../../model/graph/connections.js";
import { maxOf } from "../../model/support/collections.js";
import { any, asFlag, compare } from "../rtl/expressions.js";
import { integer, sum } from "../rtl/integers.js";
import { assign, comment, onEdge, registers, when } from "../rtl/statements.js";
import { type Board, BoardBuilder, clk, type Mounted, rst } from "./board.js";

/** The parts side by side on one clock, with nothing but wires between them. */
export function boardOfDevices(name: string, parts: readonly Mounted[], connections: readonly Connection[]): Board {
  const builder = new BoardBuilder(parts, connections);
  const longest = maxOf(parts, ({ clearing }) => clearing);
  const age = integer("age_0");
  if (parts.some(({ clearing }) => clearing < longest)) {
    builder.declarations.push(...registers(age));
    builder.body.push(
      comment("Resets end so that all the parts have cleared their memories at once, when the count of cycles starts."),
      onEdge(clk, [when(rst, [assign(age, 0)], [when(compare(age, "<", longest), [assign(age, sum(age, 1))])])]),
    );
  }
  for (const [part, { clearing }] of parts.entries())
    builder.mount(part, clearing < longest ? asFlag(any(rst, compare(age, "<", longest - clearing))) : rst);
  const pairs = [
    ...builder.ports.map((port) => builder.sidesOf(port)),
    ...connections.map(({ from, to }) => [builder.wiresAt(from), builder.wiresAt(to)] as const),
  ];
  for (const [from, to] of pairs) {
    builder.carry(from, to);
    builder.body.push(assign(to.valid, from.valid), assign(from.ready, to.ready));
  }
  return builder.finish(name, [comment(`The ${parts.length} parts of ${name}, wired together as their devices are.`)]);
}
