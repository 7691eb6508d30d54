import { sendersOf } from "../../model/analysis/design.js";
import { type Unit, unitsById } from "../../model/analysis/schedule.js";
import { GLUE_ZONE } from "../../model/analysis/zones.js";
import type { GraphNode, Region } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, remember, sure } from "../../model/support/collections.js";
import { slice } from "../arithmetic/arrays.js";
import { field } from "../arithmetic/bits.js";
import { select } from "../arithmetic/logic.js";
import { counter } from "../control/counters.js";
import type { Term } from "../control/flags.js";
import { not } from "../control/flags.js";
import { countOn, type Naming, tally } from "../control/tally.js";
import type { Net } from "../netlist.js";
import { type Index, indexOf, plus } from "../storage/indices.js";
import type { Store } from "../storage/store.js";
import type { Lowered } from "../storage/stored.js";
import type { Lowering } from "./lowering.js";
import { StackedLink } from "./stacks.js";

// The links between workers. Each counts the repetitions that one has ended and the other has not.

interface Tally {
  readonly from: Unit;
  readonly to: Unit;
  readonly flags: readonly Net[];
  readonly signal: Naming;
}

export class Links {
  private readonly tallies: Tally[] = [];
  private readonly tallyOf = new Map<string, Tally>();
  private readonly gates = new Map<Unit, Term[]>();
  private readonly senderOf = new Map<GraphNode, GraphNode>();
  private readonly senders: ReadonlySet<GraphNode>;
  /** For each sender: its memory, or else its latest values, oldest first. */
  private readonly contents = new Map<GraphNode, Store | Net>();
  private readonly slots = new Map<string, Net>();
  private readonly places = new Map<GraphNode, number>();
  private readonly stacks = new Map<GraphNode, StackedLink>();

  constructor(
    private readonly lowering: Lowering,
    units: readonly Unit[],
  ) {
    const { builder, design } = lowering;
    for (const [sender, { receivers, places }] of sendersOf(design)) {
      this.places.set(sender, places);
      for (const receiver of receivers) this.senderOf.set(receiver, sender);
    }
    this.senders = new Set(this.places.keys());
    const byId = unitsById(design.overlap ? units : []);
    for (const { from, to, places, ends } of design.overlap?.links ?? []) {
      const purpose = `Counts the repetitions that ${JSON.stringify(from)} has ended and ${JSON.stringify(to)} has not, up to ${places}.`;
      const scope = builder.newControl(`${from}_to_${to}_link`, purpose, undefined);
      const signal: Naming = (role, build) =>
        builder.within(scope, () => builder.named(`${from}_to_${to}_${role}`, build, GLUE_ZONE));
      const own = {
        from: sure(byId.get(from)),
        to: sure(byId.get(to)),
        flags: tally(builder, signal, "ahead", places),
        signal,
      };
      this.tallies.push(own);
      for (const { receiver } of ends) this.tallyOf.set(receiver, own);
      remember(this.gates, own.from, () => []).push(not(at(own.flags, places - 1)));
      remember(this.gates, own.to, () => []).push(at(own.flags, 0));
    }
    for (const [receiver, sender] of this.senderOf) {
      const keeping = lowering.stores.plan.keepings.get(sender);
      if (keeping?.form !== "link" || !keeping.stack) continue;
      const { signal, flags } = sure(this.tallyOf.get(receiver.id));
      this.stacks.set(
        sender,
        new StackedLink(lowering, keeping.stack, ({ id }) => sure(byId.get(id)), signal, at(flags, 0)),
      );
    }
  }

  /** Whether an input or an output is an end of a link, and no port. */
  readonly has = (node: GraphNode): boolean => this.senders.has(node) || this.senderOf.has(node);

  /** A unit works only while it has something to take from each link, and a place to fill in each. */
  readonly gatesOf = (unit: Unit): readonly Term[] => this.gates.get(unit) ?? [];

  /** A unit that writes into stacks moves on only where they have room. */
  readonly roomOf = (unit: Unit): Net[] =>
    [...this.stacks.values()].filter(({ writer }) => writer === unit).map(({ hasRoom }) => hasRoom);

  /** Lets the counts follow the control units. */
  start(): void {
    const { lowering } = this;
    for (const { from, to, flags, signal } of this.tallies)
      countOn(lowering.builder, signal, "ahead", flags, lowering.controlOf(from).enable, lowering.controlOf(to).enable);
    for (const stack of this.stacks.values()) stack.start();
  }

  /** Counts a unit's repetitions round the places of a link. */
  private slotOf(unit: Unit, places: number): Net {
    const { builder } = this.lowering;
    return remember(this.slots, `${unit.index} ${places}`, () => {
      const { enable } = this.lowering.controlOf(unit);
      const bits = Math.log2(places);
      const isInStep = Number.isInteger(bits) && unit.repeat % places === 0;
      return isInStep
        ? field(builder, this.lowering.counterOf(unit), 0, bits)
        : builder.named(`${builder.tag.label}_slot`, () => counter(builder, places, enable).count);
    });
  }

  /** Where each element of the present repetition's array lies in a link's memory. A stack is asked for one at a time. */
  private placesOf(sender: GraphNode, unit: Unit, end: "writers" | "readers"): (index: Index) => Index {
    const slot = this.slotOf(unit, sure(this.places.get(sender)));
    const place = this.stacks.get(sender)?.placeOf(end, slot);
    return (index) => place ?? plus(index, indexOf(slot), countOf(sender.value));
  }

  /** Makes the memories that a region's frontiers write into. */
  open({ outputs }: Region, unit: Unit): void {
    const { stores } = this.lowering;
    for (const sender of outputs.filter((output) => stores.plan.keepings.has(output))) {
      this.lowering.turnTo(sender);
      const [store, placeOf] = [stores.claim(sender), this.placesOf(sender, unit, "writers")];
      store.isStack = this.stacks.has(sender);
      store.epochs = [unit];
      this.contents.set(sender, store);
      stores.freshHomes.set(sender, (index) => [store, placeOf(index)]);
    }
  }

  send(sender: GraphNode, unit: Unit): void {
    const { lowering } = this;
    if (this.contents.has(sender)) return;
    const item = lowering.operand(sender, 0);
    const cell = { kind: "shift", item, enable: lowering.controlOf(unit).enable } as const;
    this.contents.set(
      sender,
      lowering.builder.shared(cell, "", item.count * sure(this.places.get(sender)), item.range),
    );
  }

  receive(receiver: GraphNode, unit: Unit): Lowered {
    const { builder, stores } = this.lowering;
    const sender = sure(this.senderOf.get(receiver));
    const [contents, count] = [sure(this.contents.get(sender)), countOf(receiver.value)];
    if ("reads" in contents) {
      const placeOf = this.placesOf(sender, unit, "readers");
      contents.epochs = [...sure(contents.epochs), unit];
      return { count, holders: contents.holders, read: (index) => stores.read(contents, placeOf(index)) };
    }
    const aged = (age: number): Net => slice(builder, contents, contents.count - (age + 1) * count, count);
    const { flags } = sure(this.tallyOf.get(receiver.id));
    return flags.slice(1).reduce((newer, isThere, age) => select(builder, isThere, aged(age + 1), newer), aged(0));
  }
}
