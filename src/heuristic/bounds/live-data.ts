import { lutInputsOf, type Target } from "../../estimate/targets/target.js";
import type { Facts } from "../../model/analysis/design.js";
import type { Graph, GraphNode, Value } from "../../model/graph/graph.js";
import { bitsShiftedAway } from "../../model/storage/readers.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, maxOf, remember, sure } from "../../model/support/collections.js";
import { flatten } from "../../model/values/data.js";
import { formatOf } from "../../model/values/numbers.js";
import type { Goal } from "../goal.js";
import { addendOf } from "./irreducible.js";

// An array that is read out of order, or more than once, has to be somewhere all at once. It may be worked out again from
// what it was made of, so only as many numbers count as the narrowest place on its way from the inputs has.

export interface Numbers {
  readonly count: number;
  /** The bits of the narrowest. */
  readonly width: number;
}

export interface LiveData extends Numbers {
  /** What needs them. */
  readonly node: GraphNode;
}

const NONE: Numbers = { count: 0, width: 1 };
const HOLDING = new Set(["transpose", "reverse", "diffuse", "delay"]);
/** Each number of the result depends on its own number of each operand. */
// biome-ignore format: a table reads better than a column
const ONE_TO_ONE = new Set([
  "reshape", "transpose", "reverse", "cast", "saturate", "shl", "shr", "abs", "neg", "not", "add", "sub", "xor", "mul",
]);

/** These may change no bit. */
const IDLE = new Set(["cast", "saturate", "reshape", "diffuse"]);

/** The nodes with two operands that are written alike, which may cancel. */
function cancellingIn({ order }: Graph): Set<GraphNode> {
  const [numbers, known] = [new Map<Value, number>(), new Map<string, number>()];
  const cancelling = new Set<GraphNode>();
  for (const value of order) {
    const { node, part } = value;
    const { kind, operands, fields } = node;
    const own = operands.map((operand) => numbers.get(operand) ?? 0).sort();
    const name = kind === "input" ? node.id : [part, fields.by, fields.start, own];
    const number = remember(known, `${kind} ${name}`, () => known.size + 1);
    numbers.set(value, IDLE.has(kind) || fields.by === 0 ? at(own, 0) : number);
    if (new Set(own).size < own.length) cancelling.add(node);
  }
  return cancelling;
}

/** Whether an operand is a constant, or a table, with no 0 in it. A lane that multiplies by 0 is not built. */
function isNeverZero(operand: Value): boolean {
  let { node } = operand;
  while (node.kind === "fork" || node.kind === "diffuse") node = at(node.operands, 0).node;
  return node.kind === "const" && !node.type && !flatten(sure(node.literal).data).includes(0n);
}

type Sources = ReadonlyMap<Value, Numbers>;

const isOneToOne = (node: GraphNode, cancelling: ReadonlySet<GraphNode>, sources: Sources): boolean =>
  ONE_TO_ONE.has(node.kind) &&
  !cancelling.has(node) &&
  (node.kind !== "mul" || node.operands.every((operand) => sources.has(operand) || isNeverZero(operand)));

/** For each value, the numbers from the inputs that it stands for. Within a frontier, those of one repetition. */
function sourcesOf({ graph, ranges, bits }: Facts, cancelling: ReadonlySet<GraphNode>): Sources {
  const sources = new Map<Value, Numbers>();
  for (const value of graph.order) {
    const { node, part } = value;
    const range = at(ranges, node.index);
    if (!node.live || part !== undefined || range.lo === range.hi) continue;
    const [before = NONE] = node.operands.flatMap((one) => sources.get(one) ?? []).sort((a, b) => b.count - a.count);
    const repeat = node.frontier?.repeat ?? 1;
    const counts = new Map([
      ["input", Infinity],
      ["fork", before.count / repeat],
      ["join", before.count * repeat],
      // It is the same in every repetition, so all of those share it.
      ["diffuse", before.count / repeat],
    ]);
    const count = Math.min(
      countOf(value),
      counts.get(node.kind) ?? (isOneToOne(node, cancelling, sources) ? before.count : 0),
    );
    const kept = Math.min(formatOf(range).width, at(bits, node.index));
    if (count > 0)
      sources.set(value, { count, width: Math.max(1, node.kind === "input" ? kept : Math.min(kept, before.width)) });
  }
  return sources;
}

/** For each value, a part of its numbers that is sure to reach an output. */
function partsUsed({ graph, ranges }: Facts, cancelling: ReadonlySet<GraphNode>, sources: Sources): Map<Value, number> {
  const used = new Map<Value, number>();
  const pass = (operand: Value | undefined, part: number): void => {
    if (operand) used.set(operand, Math.max(part, used.get(operand) ?? 0));
  };
  for (const value of graph.order.toReversed()) {
    const { node, part } = value;
    const { kind, operands } = node;
    const [own, range, [first]] = [used.get(value) ?? 0, at(ranges, node.index), operands];
    if (kind === "output") pass(first, 1);
    if (own === 0 || range.lo === range.hi || !first) continue;
    const share = (own * countOf(value)) / countOf(first);
    if (part === "final") pass(addendOf(node), own);
    else if (kind === "explode" || kind === "slice") pass(first, share);
    else if (kind === "window") pass(first, share / sure(node.fields.size));
    else if (kind === "fork" || kind === "diffuse" || kind === "join" || kind === "delay") pass(first, own);
    else if (isOneToOne(node, cancelling, sources))
      for (const operand of operands) pass(operand, countOf(operand) === countOf(value) ? own : 0);
  }
  return used;
}

/** The most bits that any one node needs. Arrays that are not alive together may share a memory, so they do not add up. */
export function liveDataOf(facts: Facts): LiveData | undefined {
  const holders = facts.graph.nodes.filter(
    ({ live, kind, value, fields }) => live && HOLDING.has(kind) && countOf(value) * (fields.depth ?? 1) > 1,
  );
  if (holders.length === 0) return undefined;
  const cancelling = cancellingIn(facts.graph);
  const sources = sourcesOf(facts, cancelling);
  const used = partsUsed(facts, cancelling, sources);
  const all = holders.flatMap((node) => {
    const { count, width } = sources.get(at(node.operands, 0)) ?? NONE;
    const kept = Math.min(width, at(facts.bits, node.index), node.type?.width ?? Infinity);
    const needed = Math.floor(count * (node.fields.depth ?? 1) * (used.get(node.value) ?? 0));
    return needed > 0 ? [{ node, count: needed, width: Math.max(1, kept) }] : [];
  });
  const [most] = all.sort((a, b) => b.count * b.width - a.count * a.width);
  return most && { ...most, width: Math.max(1, most.width - bitsShiftedAway(most.node)) };
}

/** The bits of all the block RAMs and single-port RAMs that a goal allows. */
export function ramBitsIn({ fabric }: Target, { room }: Goal): number {
  const inBlock = maxOf(fabric.blockRamShapes, ({ depth, width, blocks = 1 }) => (depth * width) / blocks);
  const { singlePortRam } = fabric;
  return (
    (inBlock && inBlock * room.blockRams) +
    (singlePortRam ? singlePortRam.depth * singlePortRam.width * room.sprams : 0)
  );
}

/** The most bits that a unit of area can hold. */
export function bitsInCell(target: Target): number {
  const { flipFlopsPerCell, lutsPerCell, blockRamShapes, lutRamShapes, shiftTableDepth } = target.fabric;
  const holdsInTables = blockRamShapes.length === 0 || lutRamShapes !== undefined || shiftTableDepth !== undefined;
  const inTable = holdsInTables ? Math.max(2 ** lutInputsOf(target), shiftTableDepth ?? 0) : 0;
  return flipFlopsPerCell + lutsPerCell * inTable;
}

/** The least area for the numbers that neither `ramBits` nor `pins` hold. In flip-flops, all but one bit of each may fall away. */
export const areaToHold = ({ count, width }: Numbers, target: Target, ramBits: number, pins: number): number =>
  Math.max(0, count - pins - ramBits / width) / bitsInCell(target);
