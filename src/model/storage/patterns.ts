import type { Frontier, GraphNode, Value } from "../graph/graph.js";
import { at, sure } from "../support/collections.js";
import { rangeOf, within } from "../values/numbers.js";
import { countOf } from "./sizes.js";

// How an iterate or a delay makes its next array from its last, as far as a memory can follow it.

export const nextOf = (carrier: GraphNode): Value => at(carrier.operands, carrier.kind === "iterate" ? 1 : 0);

/** An array that takes one new row in each run, and drops its oldest. */
export interface History {
  readonly fresh: Value;
  readonly isNewestFirst: boolean;
  /** The concat that puts the new row beside the old ones, and whether it has dropped the oldest already. */
  readonly joint: GraphNode;
  readonly isTrimmed: boolean;
}

/** Whether a value is the numbers of another from `start`, `count` of them. */
function isPartOf({ node, shape }: Value, whole: Value, start: number, count: number): boolean {
  if (node.kind !== "slice" || node.operands[0] !== whole || (node.fields.step ?? 1) !== 1) return false;
  const row = countOf(node.value) / at(shape, 0);
  return sure(node.fields.start) * row === start && countOf(node.value) === count;
}

export function historyOf(carrier: GraphNode): History | undefined {
  const [self, next] = [carrier.value, nextOf(carrier)];
  const joint = next.node.kind === "slice" ? at(next.node.operands, 0).node : next.node;
  if (joint.kind !== "concat" || joint.operands.length !== 2 || (carrier.fields.depth ?? 1) > 1) return undefined;
  const isTrimmed = joint === next.node;
  for (const isNewestFirst of [false, true]) {
    const [fresh, old] = [at(joint.operands, isNewestFirst ? 0 : 1), at(joint.operands, isNewestFirst ? 1 : 0)];
    const [size, row] = [countOf(self), countOf(fresh)];
    const start = isNewestFirst ? 0 : row;
    const shifts = isTrimmed
      ? isPartOf(old, self, start, size - row)
      : old === self && isPartOf(next, joint.value, start, size);
    if (shifts && size % row === 0) return { fresh, isNewestFirst, joint, isTrimmed };
  }
  return undefined;
}

/** An array whose next value is itself, but for some updates. */
export interface Changes {
  /** How many writes one run makes. */
  readonly writes: number;
  /** The iterates of the loops inside that change the same memory, each with its own writes. */
  readonly inner: ReadonlyMap<GraphNode, number>;
  /** The updates that put back a row of the same array, after updates of its own. */
  readonly nested: ReadonlySet<GraphNode>;
}

/** It bounds the recursion, and the cycles that the writes of one run can take. */
const MOST_LINKS = 256;

/** Follows the versions of one array back from its next value. */
class Versions {
  readonly inner = new Map<GraphNode, number>();
  readonly nested = new Set<GraphNode>();
  private links = 0;

  constructor(private readonly carrier: GraphNode) {}

  /**
   * The writes that lead to `value` from the value that `isStart` names, or undefined if anything else does. A memory
   * that a loop is about to change must be `settled`: no writes are waiting, and nothing else reads that version.
   */
  writesTo(
    value: Value,
    isStart: (value: Value) => boolean,
    settled: boolean,
    seen = new Set<Value>(),
  ): number | undefined {
    if (++this.links > MOST_LINKS || (settled && value.readers.length > 1)) return undefined;
    if (isStart(value) || seen.has(value)) return 0;
    seen.add(value);
    const { node } = value;
    const { kind, type, operands } = node;
    // A narrower type would change the elements that no update touches.
    if (type && !within(rangeOf(sure(this.carrier.type)), rangeOf(type))) return undefined;
    const before = (position: number, mustSettle = settled): number | undefined =>
      this.writesTo(at(operands, position), isStart, mustSettle, seen);
    if (kind === "cast" || kind === "reshape") return before(0);
    if (value.part === "final") return this.throughFrontier(node, sure(node.frontier), settled, before);
    if (settled) return undefined;
    if (kind === "select") return sum(before(1), before(2));
    return kind === "update" ? sum(before(0), this.writesOf(node)) : undefined;
  }

  private writesOf(update: GraphNode): number {
    const [array, position, row] = update.operands as [Value, Value, Value];
    const isSameRow = ({ node }: Value): boolean =>
      node.kind === "lookup" && !node.type && node.operands[0] === array && node.operands[1] === position;
    const own = new Versions(this.carrier);
    const writes = countOf(row) > 1 ? own.writesTo(row, isSameRow, false) : undefined;
    if (!writes || own.inner.size > 0) return 1;
    for (const node of [update, ...own.nested]) this.nested.add(node);
    return writes;
  }

  private throughFrontier(
    iterate: GraphNode,
    { parallel, repeat }: Frontier,
    settled: boolean,
    before: (position: number, mustSettle: boolean) => number | undefined,
  ): number | undefined {
    const inside = (mustSettle: boolean): number | undefined =>
      this.writesTo(nextOf(iterate), (value) => value === iterate.value, mustSettle);
    if (!parallel) {
      const writes = within(rangeOf(sure(iterate.type)), rangeOf(sure(this.carrier.type))) ? inside(false) : undefined;
      if (writes === undefined) return undefined;
      this.inner.set(iterate, writes);
      return before(0, true);
    }
    const loops = this.inner.size;
    const writes = inside(settled);
    // Each lane's loop starts from what the lane before it has left.
    if (this.inner.size > loops) return sum(inside(true), before(0, true));
    return sum(writes && writes * repeat, before(0, settled));
  }
}

const sum = (a: number | undefined, b: number | undefined): number | undefined =>
  a === undefined || b === undefined ? undefined : a + b;

export function changesOf(carrier: GraphNode): Changes | undefined {
  if ((carrier.fields.depth ?? 1) > 1) return undefined;
  const versions = new Versions(carrier);
  const writes = versions.writesTo(nextOf(carrier), (value) => value === carrier.value, false);
  const { inner, nested } = versions;
  const most = Math.max(writes ?? Infinity, ...inner.values());
  return writes !== undefined && most > 0 && most <= MOST_LINKS ? { writes, inner, nested } : undefined;
}
