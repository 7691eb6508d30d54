import type { Unit } from "../../model/analysis/schedule.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { nextOf } from "../../model/storage/patterns.js";
import type { Keeping, StoragePlan } from "../../model/storage/plan.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import { subtract } from "../arithmetic/adders.js";
import { field } from "../arithmetic/bits.js";
import { equal, less, select } from "../arithmetic/logic.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, any, flipFlop, not } from "../control/flags.js";
import type { Fabric } from "../fabric.js";
import type { Lowering } from "../lowering/lowering.js";
import { fixedValue, type Net } from "../netlist.js";
import { type Blocks, blocksFor } from "./blocks.js";
import { boundsOf, fixedIndex, type Index, indexOf, plus, scaled } from "./indices.js";
import type { Store } from "./store.js";
import { isStored, type Lowered, type Stored } from "./stored.js";
import { Unfit } from "./unfit.js";

// Iterates and delays whose arrays lie in memories.

type RingKeeping = Keeping & { form: "ring" };

/** An iterate or a delay while its region is built. */
export interface Carrier {
  readonly current: Lowered;
  /** Takes the next value, once that is built, and gives the one after the last run. */
  close(): Lowered;
}

/** How many rows a ring remembers. */
const rowsOf = (node: GraphNode, { fresh, history }: RingKeeping): number =>
  history ? countOf(node.value) / countOf(fresh) : (node.fields.depth ?? 1);

/** How many elements the memory of a node holds. */
export function sizeOf(node: GraphNode, plan: StoragePlan, fabric: Fabric, width: number): number {
  const keeping = sure(plan.keepings.get(node));
  if (keeping.form === "link") return keeping.slots * countOf(node.value);
  if (keeping.form !== "ring") return countOf(node.value);
  const row = countOf(keeping.fresh);
  // A row that comes element by element must not overwrite the oldest while that is still read.
  const least = rowsOf(node, keeping) + Number(plan.placed.has(keeping.fresh));
  // With a power of two, an address comes round by itself.
  const round = 2 ** Math.ceil(Math.log2(least));
  const [tight, roomy] = [least, round].map((slots) => blocksFor(fabric, slots * row, width, true)) as [Blocks, Blocks];
  const isFree = tight.blocks + tight.luts > 0 && roomy.blocks === tight.blocks && roomy.luts === tight.luts;
  return row * (isFree ? round : least);
}

/** Rows in a circle of slots. `head` is the slot of the oldest, and moves on by one in each run. */
class Ring implements Carrier {
  readonly current: Lowered;
  private readonly store: Store;
  private readonly row: number;
  private readonly rows: number;
  private readonly slots: number;
  private readonly head: Index;

  constructor(
    private readonly lowering: Lowering,
    private readonly node: GraphNode,
    private readonly keeping: RingKeeping,
    private readonly unit: Unit,
    /** What stands for the rows that no run has written yet, unless they are in the memory or do not matter. */
    private readonly first: Lowered | undefined,
  ) {
    const { builder, stores } = lowering;
    const { fresh, history } = keeping;
    this.store = stores.claim(node);
    this.store.epochs = [unit];
    [this.row, this.rows] = [countOf(fresh), rowsOf(node, keeping)];
    this.slots = this.store.size / this.row;
    const { enable, last } = lowering.controlOf(unit);
    const restart = node.kind === "iterate" ? last : undefined;
    const bits = Math.log2(this.slots);
    const isCount = restart && (unit.repeat <= this.slots || (Number.isInteger(bits) && bits > 0));
    const own = isCount ? undefined : counter(builder, this.slots, enable, restart);
    const head = own?.count ?? field(builder, lowering.counterOf(unit), 0, counterBits(this.slots));
    this.head = indexOf(head);

    let isPrimed = builder.constant(1n);
    if (first) {
      isPrimed = builder.named(`${builder.tag.label}_primed`, () => flipFlop(builder, enable));
      const isFull =
        own && this.slots === this.rows ? own.last : equal(builder, head, builder.constant(BigInt(this.rows - 1)));
      connect(isPrimed, "register", { next: any(builder, isPrimed, isFull), restart });
    }
    this.current = this.window(this.head, isPrimed, 0, history ? this.rows : 1);
    if (!stores.plan.placed.has(fresh)) return;
    stores.freshHomes.set(node, this.freshHome);
    // The new row is in the ring before anything reads it, so the joint is just a longer view.
    if (history) {
      const from = Number(history.isTrimmed);
      lowering.preset(history.joint.value, this.window(this.head, isPrimed, from, this.rows + 1 - from));
    }
  }

  /** The slot that a row lies in, counted on from slot 0 without coming round. */
  private slotOf(position: Index): Index {
    const { builder, views } = this.lowering;
    const { slots } = this;
    const [lowest, highest] = boundsOf(position);
    if (lowest === highest) return fixedIndex(((lowest % slots) + slots) % slots);
    if (highest < slots) return position;
    if (Number.isInteger(Math.log2(slots))) return indexOf(views.indices.address(position, slots), slots - 1);
    const [total, size] = [views.indices.address(position, highest + 1), builder.constant(BigInt(slots))];
    const needed = { width: counterBits(slots), signed: false };
    const slot = select(builder, less(builder, total, size), total, subtract(builder, total, size, needed), needed);
    return indexOf(field(builder, slot, 0, needed.width), slots - 1);
  }

  private readonly freshHome = (index: Index): [Store, Index] => [
    this.store,
    plus(index, this.slotOf(plus(this.head, this.rows)), this.row),
  ];

  /** `count` rows from the `from`th oldest on, in the order of the user's array. */
  private window(head: Index, isPrimed: Net, from: number, count: number): Stored {
    const { lowering, first, row, rows, store } = this;
    const { builder, views, stores } = lowering;
    const { history } = this.keeping;
    const ordered = (age: Index, length: number): Index =>
      history?.isNewestFirst ? plus(fixedIndex(length - 1), age, -1) : age;
    const read = (index: Index): Net => {
      const [place, column] = count === 1 ? [fixedIndex(0), index] : views.indices.divide(index, row);
      const position = plus(plus(head, from), ordered(place, count));
      const isFirst = all(builder, not(isPrimed), views.indices.isBelow(position, rows));
      const initial = (): Net => {
        const element = views.element(sure(first), history ? plus(column, ordered(position, rows), row) : column);
        return lowering.fit(this.node, element);
      };
      if (fixedValue(isFirst) === 1n) return initial();
      const element = stores.read(store, plus(scaled(this.slotOf(position), row), column));
      return fixedValue(isFirst) === 0n ? element : select(builder, isFirst, initial(), element);
    };
    return {
      count: count * row,
      holders: [...store.holders, ...(first && isStored(first) ? first.holders : [])],
      read,
    };
  }

  close(): Lowered {
    const { lowering, node, unit, rows, slots } = this;
    const { builder, views, stores } = lowering;
    const { fresh, history } = this.keeping;
    if (!stores.plan.placed.has(fresh)) {
      this.store.isUrgent = true;
      for (const [index, element] of views.spread(fixedIndex(0), lowering.fit(node, lowering.read(fresh))))
        stores.write(this.freshHome(index), element, unit);
    }
    const isPrimed = !this.first || unit.repeat >= rows;
    return this.window(fixedIndex(unit.repeat % slots), builder.constant(BigInt(isPrimed)), 0, history ? rows : 1);
  }
}

/** An array whose runs only write the elements that they change. */
function inPlace(lowering: Lowering, node: GraphNode, outer: GraphNode | undefined, unit: Unit): Carrier {
  const { stores, changing } = lowering;
  const store = outer ? sure(changing.get(outer)) : stores.claim(node);
  changing.set(node, store);
  if (node.kind === "delay") sure(lowering.clearing).fill(store, lowering.fit(node, lowering.literal(node)));
  const current = { ...stores.arrayOf(store), edits: [] };
  const close = (): Lowered => {
    const next = lowering.value(nextOf(node));
    if (!isStored(next) || !next.edits)
      throw new Unfit(store.holders, "its next value is not itself with some changes");
    stores.commit(store, next.edits, unit);
    return current;
  };
  return { current, close };
}

/** An iterate or a delay, if the plan keeps it in a memory. */
export function openStored(lowering: Lowering, node: GraphNode, unit: Unit): Carrier | undefined {
  const { plan } = lowering.stores;
  const keeping = plan.keepings.get(node);
  if (keeping?.form === "in-place") return inPlace(lowering, node, keeping.outer, unit);
  if (keeping?.form !== "ring") return undefined;
  if (node.kind === "delay") return new Ring(lowering, node, keeping, unit, lowering.literal(node));
  const first = at(node.operands, 0);
  const isGiven = !plan.placed.has(first) && !lowering.isPadding(first);
  return new Ring(lowering, node, keeping, unit, isGiven ? lowering.value(first) : undefined);
}
