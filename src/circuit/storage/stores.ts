import type { Unit } from "../../model/analysis/schedule.js";
import type { Frontier, GraphNode, Value } from "../../model/graph/graph.js";
import type { StoragePlan } from "../../model/storage/plan.js";
import { bitsShiftedAway } from "../../model/storage/readers.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, remember, sure } from "../../model/support/collections.js";
import { shiftedRight } from "../../model/values/intervals.js";
import { formatOf } from "../../model/values/numbers.js";
import { valuesOf } from "../arithmetic/arrays.js";
import { shiftLeft, shiftRight } from "../arithmetic/bits.js";
import { saturate } from "../arithmetic/logic.js";
import { all, not } from "../control/flags.js";
import type { Lowering } from "../lowering/lowering.js";
import { rowAxes } from "../lowering/operations.js";
import type { Net } from "../netlist.js";
import { exactKeyOf, fixedIndex, type Index, inside, plus } from "./indices.js";
import type { Store } from "./store.js";
import type { Edit, Stored } from "./stored.js";
import { Unfit } from "./unfit.js";

/** Where the elements of one array go: a store, and their place in it. */
export type Home = (index: Index) => [Store, Index];

/** An array that is read or written in more places than this is a job for registers. */
const MOST_ACCESSES = 2048;

function checkCount({ reads, writes, holders }: Store): void {
  if (reads.size + writes.length > MOST_ACCESSES) throw new Unfit(holders, "too much of it is needed at once");
}

/** The memories of a design while its data path is built: who reads them, and how each element gets there. */
export class Stores {
  readonly all: Store[] = [];
  /** The repetition of each frontier that is being built. */
  readonly positions = new Map<Frontier, Index>();
  /** Where the new row of each open ring goes. */
  readonly freshHomes = new Map<GraphNode, Home>();
  /** The stores that were made for a node before its own turn, by what is placed in them. */
  private readonly early = new Map<GraphNode, Store>();
  private readonly tables = new Map<string, Store>();

  constructor(
    private readonly lowering: Lowering,
    readonly plan: StoragePlan,
    /** How many elements the memory of a node holds. */
    private readonly sizeOf: (node: GraphNode) => number,
  ) {}

  private create(
    node: GraphNode,
    size: number,
    contents?: readonly bigint[],
    range = this.lowering.rangeOf(node),
  ): Store {
    const { lowering } = this;
    const { builder, design } = lowering;
    const holder = at(design.nodeOrigins, node.index).node;
    const keeping = sure(this.plan.keepings.get(node));
    // A shift past the top still reads the sign.
    const lowBits = formatOf(range).width - 1;
    const unread = contents || keeping.form === "in-place" ? 0 : Math.min(lowBits, bitsShiftedAway(node));
    const high = shiftedRight(range, unread);
    const dropped = high.lo === high.hi ? 0 : unread;
    const store: Store = {
      kind: contents ? "rom" : keeping.form === "ring" && keeping.history ? "ring" : "ram",
      holders: [holder],
      guests: new Set(),
      size,
      range: dropped > 0 ? high : range,
      dropped,
      tag: { node: holder, label: node.id + lowering.suffix, zone: builder.tag.zone },
      isExternal: !contents && this.plan.isExternal(node),
      contents,
      form: keeping.form,
      lifetime:
        node.kind === "delay" || keeping.form === "link"
          ? undefined
          : node.frontier && lowering.unitOf(node.frontier.outside),
      isUrgent: !this.plan.isPaced || keeping.form === "in-place" || keeping.form === "link",
      reads: new Map(),
      writes: [],
    };
    this.all.push(store);
    return store;
  }

  /** The store of a node in the copy that is being built, which has not had its turn yet. */
  private awaiting(node: GraphNode): Store {
    return remember(this.early, node, () => this.create(node, this.sizeOf(node)));
  }

  /** The store of the node whose turn it is. */
  claim(node: GraphNode): Store {
    const store = this.awaiting(node);
    this.early.delete(node);
    return store;
  }

  claimJoin(join: GraphNode, unit: Unit): Store {
    const store = this.claim(join);
    if (this.plan.isPaced) store.filler = unit;
    store.epochs = [sure(unit.parent)];
    return store;
  }

  read(store: Store, index: Index): Net {
    const { builder, unit } = this.lowering;
    checkCount(store);
    if (builder.tag.node?.kind === "output") store.guests.add(builder.tag.node);
    const make = () => ({ index, unit, result: builder.wire(1, store.range) });
    return shiftLeft(builder, remember(store.reads, `${unit.index} ${exactKeyOf(index)}`, make).result, store.dropped);
  }

  arrayOf(store: Store): Stored {
    return { count: store.size, holders: store.holders, read: (index) => this.read(store, index) };
  }

  /** A constant that is read like a memory. Each zone has its own, so that its price does not depend on the others. */
  table(node: GraphNode, constant: Net): Stored {
    const { builder, design } = this.lowering;
    const contents = valuesOf(constant);
    const read = (index: Index): Net => {
      if (index.terms.length === 0) return builder.constant(contents[index.constant] ?? 0n);
      const create = (): Store => this.create(node, contents.length, contents, constant.range);
      return this.read(remember(this.tables, `${node.index} ${builder.tag.zone}`, create), index);
    };
    return { count: contents.length, holders: [at(design.nodeOrigins, node.index).node], read };
  }

  /** Writes an element as a unit moves on. */
  write([store, index]: [Store, Index], value: Net, unit: Unit, guard = this.lowering.builder.constant(1n)): void {
    checkCount(store);
    const kept = shiftRight(this.lowering.builder, value, store.dropped);
    store.writes.push({ index, value: kept, strobe: this.lowering.controlOf(unit).enable, guard, unit, slot: 0 });
  }

  /** Makes the edits of one run: the first as the unit moves on, and each of the others in a cycle of its pause. */
  commit(store: Store, edits: readonly Edit[], unit: Unit): void {
    const { builder, views } = this.lowering;
    const { enable, pauses } = this.lowering.controlOf(unit);
    if (edits.length > pauses.length + 1) throw new Unfit(store.holders, "a run changes more of it than was planned");
    for (const [slot, edit] of edits.entries()) {
      const held = (net: Net): Net =>
        slot === 0
          ? net
          : builder.shared({ kind: "register", use: "state", next: net, enable }, "", net.count, net.range);
      const start = { ...edit.index, terms: edit.index.terms.map((term) => ({ ...term, net: held(term.net) })) };
      const guard = held(edit.guard);
      for (const [index, value] of views.spread(start, held(edit.value)))
        store.writes.push({ index, value, strobe: pauses[slot - 1] ?? enable, guard, unit, slot });
    }
  }

  /** Sends one repetition's part of a join through all the wiring and the joins after it, to the memory that keeps it. */
  place(join: GraphNode, part: Net, unit: Unit): void {
    const { lowering } = this;
    const { builder, views } = lowering;
    const { indices } = views;
    for (let [index, element] of views.spread(fixedIndex(0), part)) {
      let guard = builder.constant(1n);
      let node = join;
      const joins: GraphNode[] = [];
      for (; ; node = at(node.value.readers, 0)) {
        const operand = at(node.operands, 0);
        if (node.kind === "join") index = plus(index, sure(this.positions.get(sure(node.frontier))), countOf(operand));
        else if (node.kind === "saturate") element = saturate(builder, element, sure(node.type));
        else if (node.kind === "reverse") index = indices.through(index, ...rowAxes(node));
        else if (node.kind === "transpose") index = indices.through(index, 0, transposedBack(operand));
        else if (node.kind === "slice") {
          index = plus(index, -rowAxes(node)[0]);
          guard = all(builder, guard, not(indices.isBelow(index, 0)), indices.isBelow(index, countOf(node.value)));
          index = inside(index, countOf(node.value));
        }
        element = lowering.fit(node, element);
        if (node.kind === "join") joins.push(at(lowering.design.nodeOrigins, node.index).node);
        if (!this.plan.placed.has(node.value) || this.plan.destinations.has(node.value)) break;
      }
      const destination = this.plan.destinations.get(node.value);
      const home =
        destination?.as === "fresh"
          ? sure(this.freshHomes.get(destination.node))
          : this.firstHome(destination?.node ?? node);
      const place = home(index);
      for (const guest of joins) place[0].guests.add(guest);
      this.write(place, element, unit, guard);
    }
  }

  /** Where a join's elements go, or an iterate's first ones. A ring keeps its oldest row first. */
  private firstHome(node: GraphNode): Home {
    const keeping = sure(this.plan.keepings.get(node));
    const store = this.awaiting(node);
    if (keeping.form !== "ring" || !keeping.history?.isNewestFirst) return (index) => [store, index];
    const [size, row] = [countOf(node.value), countOf(keeping.fresh)];
    const backwards = [
      { count: size / row, stride: -row },
      { count: row, stride: 1 },
    ];
    return (index) => [store, this.lowering.views.indices.through(index, size - row, backwards)];
  }
}

/** The axes that take an index of a transpose's operand to that of its result. */
function transposedBack(operand: Value) {
  const [rows = 1, columns = 1] = operand.shape;
  const size = countOf(operand) / rows / columns;
  return [
    { count: rows, stride: size },
    { count: columns, stride: rows * size },
    { count: size, stride: 1 },
  ];
}
