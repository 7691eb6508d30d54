import type { Value } from "../graph/graph.js";
import { isPure, PURE } from "../graph/kinds.js";
import { at, sure } from "../support/collections.js";
import { type Range, rangeOf, within, wrapRange, ZERO } from "../values/numbers.js";

/** The range of a value, given those of its operands. An iterate or a delay may hold anything that its type can. */
export function rangeFrom({ node, part }: Value, rangeOfOperand: (operand: Value) => Range): Range {
  const { kind, type, operands } = node;
  if (kind === "call") return typeof part === "number" ? rangeOf(at(sure(node.operator).outputs, part).type) : ZERO;
  if (kind === "index") return { lo: 0n, hi: BigInt(sure(node.frontier).repeat - 1) };
  if (kind === "input" || kind === "iterate" || kind === "delay") return rangeOf(sure(type));
  let range: Range;
  if (kind === "const") range = sure(node.literal).range;
  else if (isPure(kind)) range = PURE[kind].range(operands.map(rangeOfOperand), node);
  else range = rangeOfOperand(at(operands, 0));
  if (kind === "lookup") {
    const [array, position] = [at(operands, 0), at(operands, 1)];
    if (within(rangeOfOperand(position), { lo: 0n, hi: BigInt(at(array.shape, 0) - 1) })) range = rangeOfOperand(array);
  }
  return type ? wrapRange(range, type) : range;
}
