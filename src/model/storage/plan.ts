import type { Design } from "../analysis/design.js";
import { originOf, runsAlone, sendersOf } from "../analysis/design.js";
import { mayAddCycles, type Storage } from "../analysis/layout.js";
import { Neighbourhood } from "../analysis/neighbourhood.js";
import type { Pacing } from "../analysis/schedule.js";
import { type Sharing, sharingOf } from "../analysis/sharing.js";
import {
  enclosing,
  type Frontier,
  finalOf,
  type GraphNode,
  isResult,
  type Region,
  type Value,
  workplace,
} from "../graph/graph.js";
import { at, sure } from "../support/collections.js";
import { rangeOf, within } from "../values/numbers.js";
import { neededWholeIn } from "./candidates.js";
import { changesOf, closingLoopOf, type History, historyOf, nextOf } from "./patterns.js";
import { countOf, isLine, PACED, reaches, TABLE } from "./sizes.js";
import { type Stack, stackOf } from "./stacks.js";

// Which arrays of a design lie in memories, and how they get there. See docs/memories.md.

/** How a node keeps its array in a memory. */
export type Keeping =
  | { readonly form: "table" }
  | { readonly form: "join" }
  /** Both ends of a link: a slot for each repetition that it can hold, or else one that is a stack. */
  | { readonly form: "link"; readonly slots: number; readonly stack: Stack | undefined }
  /** Each run writes `fresh` over the oldest row. Without a history, a row is the whole array. */
  | { readonly form: "ring"; readonly fresh: Value; readonly history: History | undefined }
  /** A loop inside another that changes the same array has no memory of its own. */
  | { readonly form: "in-place"; readonly outer: GraphNode | undefined };

/** Where a value that is made element by element ends up. */
export interface Destination {
  readonly node: GraphNode;
  readonly as: "first" | "fresh";
}

export interface StoragePlan extends Pacing, Sharing {
  /** Whether memories may cost cycles. */
  readonly isPaced: boolean;
  readonly keepings: ReadonlyMap<GraphNode, Keeping>;
  /** The values that never exist on their own: their elements go straight to the memory of what reads them. */
  readonly placed: ReadonlySet<Value>;
  readonly destinations: ReadonlyMap<Value, Destination>;
  readonly nestedUpdates: ReadonlySet<GraphNode>;
  /** The lookups whose number is kept from when a loop starts, because that changes their array. */
  readonly samples: ReadonlyMap<GraphNode, Frontier>;
  /** The operands that a loop must copy, element by element, before a memory can take them. */
  readonly copies: readonly (readonly [reader: GraphNode, position: number])[];
  /** The frontiers in which a memory is read or written. */
  readonly touching: ReadonlySet<Frontier>;
  /** The user's nodes for which the plan asks for RAM, however small. */
  readonly insisted: ReadonlySet<GraphNode>;
  /** Whether the plan has a node's array off the chip. */
  isExternal(node: GraphNode): boolean;
  /** The user's nodes whose memories are read or written in a frontier. */
  holdersIn(frontier: Frontier): GraphNode[];
}

export interface StorageRules {
  readonly hasBlockRam: boolean;
  /** The user's nodes that turned out not to suit a memory. */
  readonly unfit: ReadonlySet<GraphNode>;
}

/** Wiring that puts each element in one place at most, so that a write can follow it. */
const PLACING = new Set(["reshape", "reverse", "transpose", "slice", "cast", "saturate"]);
/** What is done on each word as it is read. */
// biome-ignore format: a table reads better than a column
const VIEWING = new Set([
  ...PLACING, "window", "concat", "implode", "explode", "select", "lookup", "update", "fork", "diffuse",
]);
/** Up to this many numbers of one memory are read at once, and written to another. More are copied in turn. */
const WIDEST_MOVE = 4;
/** How many nodes downstream are asked what the plan wants. */
const FURTHEST_WISH = 16;

const isSequentialJoin = ({ node, part }: Value): boolean =>
  node.kind === "join" && part === undefined && !sure(node.frontier).parallel;

class Planner {
  readonly isPaced: boolean;
  readonly keepings = new Map<GraphNode, Keeping>();
  readonly placed = new Set<Value>();
  readonly destinations = new Map<Value, Destination>();
  readonly nestedUpdates = new Set<GraphNode>();
  readonly samples = new Map<GraphNode, Frontier>();
  readonly copies: [GraphNode, number][] = [];
  readonly touching = new Set<Frontier>();
  readonly insisted = new Set<GraphNode>();
  readonly finishing: Set<Region>;
  readonly awaited: Sharing["awaited"];
  readonly classes: Sharing["classes"];
  readonly pauses = new Map<Region, number>();
  private whole: ReadonlySet<Value> | undefined;
  /** The values that may be views of a memory. */
  private readonly stored = new Set<Value>();

  constructor(
    private readonly design: Design,
    private readonly rules: StorageRules,
  ) {
    const { graph, facts, layout } = design;
    this.isPaced = mayAddCycles(facts.graph, layout);
    const { finishing, awaited, classes } = sharingOf(design);
    [this.finishing, this.awaited, this.classes] = [new Set(finishing), awaited, classes];
    const arrays = graph.order.filter((value) => value.node.live && countOf(value) > 1);
    for (const { node, part } of arrays)
      if (part === undefined && (node.kind === "iterate" || node.kind === "delay")) this.carry(node);
    for (const [sender, { receivers, places }] of sendersOf(design)) this.link(sender, receivers, places);
    // Readers first, so that a join inside another goes to the outer one's memory.
    for (const value of arrays.toReversed())
      if (isSequentialJoin(value) && !this.placed.has(value)) this.join(value.node);
    for (const node of graph.constants)
      if (node.live && node.kind === "const" && this.isTable(node)) this.keepings.set(node, { form: "table" });
    if (this.keepings.size === 0) return;
    // A chain through lanes takes a stored array from its next value too, which comes later.
    for (let known = -1; known < this.stored.size; ) {
      known = this.stored.size;
      for (const value of arrays) if (this.isView(value)) this.stored.add(value);
    }
    this.findTouching();
    if (!this.isPaced) return;
    for (const node of graph.nodes) if (node.live) this.findCopies(node);
    this.finishBeforeOtherReaders();
  }

  private originOf(node: GraphNode): GraphNode {
    return originOf(this.design, node);
  }

  /** What the plan asks for a node, or else for the wiring or the output that its array goes to. */
  private wishOf(node: GraphNode): Storage {
    const { storage, storageOf } = this.design.layout;
    if (this.rules.unfit.has(this.originOf(node))) return "registers";
    const nodes = new Set(storageOf.size > 0 ? [this.originOf(node)] : []);
    for (const one of nodes) {
      const wish = storageOf.get(one);
      if (wish) return wish;
      const readers = (one.kind === "iterate" ? finalOf(one) : one.value)?.readers ?? [];
      for (const reader of readers)
        if (nodes.size < FURTHEST_WISH && (PLACING.has(reader.kind) || reader.kind === "output")) nodes.add(reader);
    }
    return storage;
  }

  private wants(node: GraphNode): boolean {
    const wish = this.wishOf(node);
    const { lo, hi } = at(this.design.facts.ranges, this.originOf(node).index);
    if (lo === hi || wish === "registers" || at(this.design.nodeOrigins, node.index).role === "part") return false;
    if (!this.isPaced) return this.design.facts.ramCandidates.has(this.originOf(node));
    this.whole ??= neededWholeIn(this.design);
    if (this.whole.has(node.value)) return false;
    if (wish === "external" && isLine(node)) return false;
    if (wish !== "auto") this.insisted.add(this.originOf(node));
    return wish !== "auto" || reaches(node.value, PACED);
  }

  isExternal(node: GraphNode): boolean {
    return node.kind !== "const" && this.wishOf(node) === "external";
  }

  private isTable(node: GraphNode): boolean {
    return this.rules.hasBlockRam && reaches(node.value, TABLE) && this.wishOf(node) !== "registers";
  }

  /** The values from one back to the join that makes it in turn, if a write can follow them and nothing else reads them. */
  private chainTo(value: Value): Value[] | undefined {
    const chain: Value[] = [];
    for (let link = value; link.readers.length === 1 && link.part === undefined; link = at(link.node.operands, 0)) {
      const { kind, fields } = link.node;
      chain.push(link);
      if (isSequentialJoin(link)) return this.wishOf(link.node) === "registers" ? undefined : chain;
      if (kind !== "join" && (!PLACING.has(kind) || (fields.step ?? 1) > 1)) break;
    }
    return undefined;
  }

  /** Sends a value, and the joins inside it, straight to the memory of its reader. Gives the outermost join, if it can. */
  private place(value: Value): GraphNode | undefined {
    let outermost: GraphNode | undefined;
    for (let chain = this.chainTo(value); chain; ) {
      for (const link of chain) this.placed.add(link);
      const { node } = sure(chain.at(-1));
      outermost ??= node;
      chain = this.chainTo(at(node.operands, 0));
    }
    return outermost;
  }

  private send(value: Value, node: GraphNode, as: Destination["as"]): void {
    const join = this.isPaced ? this.place(value) : undefined;
    if (!join) return;
    this.destinations.set(value, { node, as });
    this.finishing.add(sure(join.frontier).body);
  }

  /** What is made in turn goes straight into a link's memory. The frontier need not finish, since no sibling reads it. */
  private link(sender: GraphNode, receivers: readonly GraphNode[], slots: number): void {
    const array = at(sender.operands, 0);
    if (countOf(array) === 1 || !(this.comesInTurn(array) || this.keepings.has(array.node)) || !this.wants(sender))
      return;
    if (this.place(array)) this.destinations.set(array, { node: sender, as: "fresh" });
    else this.copies.push([sender, 0]);
    const isDirect = slots === 2 && receivers.length === 1 && this.design.layout.hasStacks;
    const stack = isDirect ? stackOf(sender, at(receivers, 0), (value) => this.placed.has(value)) : undefined;
    for (const end of [sender, ...receivers]) this.keepings.set(end, { form: "link", slots: stack ? 1 : slots, stack });
  }

  private join(node: GraphNode): void {
    const { repeat, body } = sure(node.frontier);
    if (repeat === 1 || !this.wants(node)) return;
    this.keepings.set(node, { form: "join" });
    this.place(at(node.operands, 0));
    if (this.isPaced) this.finishing.add(body);
  }

  /** `isAwaited` if anything in the same run needs the array that it leaves. */
  private changeInPlace(node: GraphNode, writes: number, outer: GraphNode | undefined, isAwaited: boolean): void {
    const region = sure(node.value.region);
    this.keepings.set(node, { form: "in-place", outer });
    this.pauses.set(region, Math.max(this.pauses.get(region) ?? 0, writes - 1));
    if (!runsAlone(this.design, region) && (isAwaited || writes > 1)) this.finishing.add(region);
  }

  /** Whether a value is made element by element, so that holding it in registers would only take a wide multiplexer. */
  private comesInTurn(value: Value): boolean {
    const values = new Set([value]);
    for (const one of values) {
      const { kind, frontier, operands } = one.node;
      if (kind === "update" || (isResult(one) && !sure(frontier).parallel)) return true;
      if (VIEWING.has(kind) || frontier?.parallel)
        for (const operand of operands) if (countOf(operand) > 1) values.add(operand);
    }
    return false;
  }

  private carry(node: GraphNode): void {
    const isIterate = node.kind === "iterate";
    if (this.keepings.has(node) || (isIterate && sure(node.frontier).parallel) || !this.wants(node)) return;
    const hasFinal = isIterate && (finalOf(node)?.readers.length ?? 0) > 0;
    const changes = this.isPaced ? changesOf(node) : undefined;
    const history = changes ? undefined : historyOf(node);
    if (changes) {
      this.changeInPlace(node, changes.writes, undefined, isIterate);
      const closing = !isIterate && changes.writes === 0 ? closingLoopOf(node) : undefined;
      for (const [iterate, writes] of changes.inner) this.changeInPlace(iterate, writes, node, iterate !== closing);
      for (const update of changes.nested) this.nestedUpdates.add(update);
      for (const [loop, readers] of changes.before) {
        for (const lookup of readers.flatMap(({ samples }) => samples)) this.samples.set(lookup, loop);
        for (const { body } of readers.flatMap(({ frontiers }) => frontiers)) this.finishing.add(body);
      }
    } else if (history && (this.isPaced || !hasFinal)) {
      this.keepings.set(node, { form: "ring", fresh: history.fresh, history });
      // What reads the joint must see the new row as it came, and the memory holds it wrapped.
      if (within(history.fresh.range, rangeOf(sure(node.type)))) this.send(history.fresh, node, "fresh");
    } else if (this.isPaced && (this.comesInTurn(nextOf(node)) || this.insisted.has(this.originOf(node)))) {
      this.keepings.set(node, { form: "ring", fresh: nextOf(node), history: undefined });
      this.send(nextOf(node), node, "fresh");
    } else return;
    if (isIterate) this.send(at(node.operands, 0), node, "first");
    if (hasFinal) this.finishing.add(sure(node.value.region));
  }

  private isView(value: Value): boolean {
    const { node } = value;
    const isPassed = VIEWING.has(node.kind) || (node.frontier?.parallel ?? false);
    return (
      this.keepings.has(node) || (isPassed && node.operands.some((one) => this.stored.has(one) || this.placed.has(one)))
    );
  }

  private findTouching(): void {
    const isInMemory = (value: Value): boolean => this.stored.has(value) || this.placed.has(value);
    for (const node of this.design.graph.nodes) {
      if (!node.live || !(isInMemory(node.value) || node.operands.some(isInMemory))) continue;
      for (const frontier of enclosing(workplace(node))) this.touching.add(frontier);
    }
  }

  holdersIn(frontier: Frontier): GraphNode[] {
    const nodes = new Set(
      this.design.graph.nodes.filter((node) => node.live && enclosing(workplace(node)).includes(frontier)),
    );
    for (const node of nodes) {
      if (this.placed.has(node.value)) nodes.add(this.destinations.get(node.value)?.node ?? at(node.value.readers, 0));
      if (!this.keepings.has(node))
        for (const operand of node.operands) if (this.stored.has(operand)) nodes.add(operand.node);
    }
    return [...nodes].filter((node) => this.keepings.has(node)).map((node) => this.originOf(node));
  }

  private findCopies(node: GraphNode): void {
    const keeping = this.keepings.get(node);
    const isLarge = (value: Value): boolean =>
      !this.placed.has(value) && this.stored.has(value) && countOf(value) > WIDEST_MOVE;
    if (isSequentialJoin(node.value) && (keeping || this.placed.has(node.value))) {
      if (isLarge(at(node.operands, 0))) this.copies.push([node, 0]);
    } else if (keeping?.form === "ring") {
      const { fresh, history } = keeping;
      if (history && isLarge(fresh)) this.copies.push([history.joint, history.isNewestFirst ? 0 : 1]);
      if (!history && !this.placed.has(fresh)) this.copies.push([node, node.kind === "iterate" ? 1 : 0]);
    } else if (keeping?.form === "in-place" && node.kind === "iterate" && !keeping.outer) {
      if (!this.placed.has(at(node.operands, 0))) this.copies.push([node, 0]);
    }
  }

  /** A frontier that has finished reads no more, so the next one can have its port of the memory. */
  private finishBeforeOtherReaders(): void {
    const neighbourhood = new Neighbourhood(this.design.graph);
    for (const { entries } of this.touching) {
      for (const entry of entries.filter(({ live }) => live)) {
        for (const producer of neighbourhood.producersOf(at(entry.operands, 0))) {
          const frontier = isResult(producer) ? sure(producer.node.frontier) : undefined;
          if (frontier && !frontier.parallel && this.touching.has(frontier) && !this.placed.has(producer))
            this.finishing.add(frontier.body);
        }
      }
    }
  }
}

export const planStorage = (design: Design, rules: StorageRules): StoragePlan => new Planner(design, rules);
