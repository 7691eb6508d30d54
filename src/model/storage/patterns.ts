import type { Frontier, GraphNode, Value } from "../graph/graph.js";
import { at, remember, sure } from "../support/collections.js";
import { rangeOf, within } from "../values/numbers.js";
import { type EarlyReaders, earlyReadersOf } from "./readers.js";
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
  /** For each loop inside, what reads the array just before it. */
  readonly before: ReadonlyMap<Frontier, readonly EarlyReaders[]>;
}

/** It bounds the recursion, and the cycles that the writes of one run can take. */
const MOST_LINKS = 256;

/** One walk back through the versions of an array. */
interface Walk {
  isStart(value: Value): boolean;
  readonly seen: Set<Value>;
  /** The frontier that is about to change the memory, so that no write may be waiting. */
  readonly changer: Frontier | undefined;
}

/** Follows the versions of one array back from its next value. */
class Versions {
  readonly inner = new Map<GraphNode, number>();
  readonly nested = new Set<GraphNode>();
  readonly before = new Map<Frontier, EarlyReaders[]>();
  private links = 0;

  constructor(private readonly carrier: GraphNode) {}

  /** The writes that make an operand of `reader` from the walk's start, or undefined if anything else goes into it. */
  writesTo(reader: GraphNode, value: Value, walk: Walk): number | undefined {
    const { isStart, seen, changer } = walk;
    if (++this.links > MOST_LINKS) return undefined;
    if (changer && value.readers.length > 1) {
      const isPlain = !changer.parallel && !changer.outside.frontier?.parallel;
      const early = isPlain ? earlyReadersOf(value, reader, changer) : undefined;
      if (!early) return undefined;
      remember(this.before, changer, () => []).push(early);
    }
    if (isStart(value) || seen.has(value)) return 0;
    seen.add(value);
    const { node } = value;
    const { kind, type, operands } = node;
    // A narrower type would change the elements that no update touches.
    if (type && !within(rangeOf(sure(this.carrier.type)), rangeOf(type))) return undefined;
    const before = (position: number): number | undefined => this.writesTo(node, at(operands, position), walk);
    if (kind === "cast" || kind === "reshape") return before(0);
    if (value.part === "final") return this.throughFrontier(node, walk);
    if (changer) return undefined;
    if (kind === "select") return sum(before(1), before(2));
    return kind === "update" ? sum(before(0), this.writesOf(node)) : undefined;
  }

  /** The writes of one run of an iterate or a delay. */
  writesIn(carrier: GraphNode, changer?: Frontier): number | undefined {
    return this.writesTo(carrier, nextOf(carrier), {
      isStart: (value) => value === carrier.value,
      seen: new Set(),
      changer,
    });
  }

  private writesOf(update: GraphNode): number {
    const [array, position, row] = update.operands as [Value, Value, Value];
    const isStart = ({ node }: Value): boolean =>
      node.kind === "lookup" && !node.type && node.operands[0] === array && node.operands[1] === position;
    const own = new Versions(this.carrier);
    const writes =
      countOf(row) > 1 ? own.writesTo(update, row, { isStart, seen: new Set(), changer: undefined }) : undefined;
    if (!writes || own.inner.size > 0) return 1;
    for (const node of [update, ...own.nested]) this.nested.add(node);
    return writes;
  }

  private throughFrontier(iterate: GraphNode, walk: Walk): number | undefined {
    const frontier = sure(iterate.frontier);
    const first = (changer: Frontier | undefined): number | undefined =>
      this.writesTo(iterate, at(iterate.operands, 0), { ...walk, changer });
    if (!frontier.parallel) {
      const writes = within(rangeOf(sure(iterate.type)), rangeOf(sure(this.carrier.type)))
        ? this.writesIn(iterate)
        : undefined;
      if (writes === undefined) return undefined;
      this.inner.set(iterate, writes);
      return first(frontier);
    }
    const loops = this.inner.size;
    const writes = this.writesIn(iterate, walk.changer && frontier);
    // Each lane's loop starts from what the lane before it has left.
    if (this.inner.size > loops) return sum(this.writesIn(iterate, frontier), first(frontier));
    return sum(writes && writes * frontier.repeat, first(walk.changer && frontier));
  }
}

const sum = (a: number | undefined, b: number | undefined): number | undefined =>
  a === undefined || b === undefined ? undefined : a + b;

export function changesOf(carrier: GraphNode): Changes | undefined {
  if ((carrier.fields.depth ?? 1) > 1) return undefined;
  const versions = new Versions(carrier);
  const writes = versions.writesIn(carrier);
  const { inner, nested, before } = versions;
  const most = Math.max(writes ?? Infinity, ...inner.values());
  return writes !== undefined && most > 0 && most <= MOST_LINKS ? { writes, inner, nested, before } : undefined;
}

/** The iterate whose final array goes to nothing but a delay, which in turn only a loop reads. */
export function closingLoopOf(delay: GraphNode): GraphNode | undefined {
  let value = nextOf(delay);
  while (value.readers.length === 1 && value.node.kind === "reshape") value = at(value.node.operands, 0);
  const [reader, other] = delay.value.readers;
  return value.part === "final" && value.readers.length === 1 && reader?.kind === "iterate" && !other
    ? value.node
    : undefined;
}
