import type { Unit } from "../../model/analysis/schedule.js";
import { remember } from "../../model/support/collections.js";
import type { Builder, Counter } from "../builder.js";
import { connect } from "../cells.js";
import type { Net } from "../netlist.js";
import { Turns } from "../storage/turns.js";
import { counter } from "./counters.js";
import { anyOf } from "./flags.js";

/** Looking for a counter to share takes time for each unit that has it already. */
const MOST_SHARERS = 64;

interface Shared {
  readonly counter: Counter;
  readonly enables: Map<Unit, Net>;
}

/** The counters of control units. One that a unit has left at 0 can serve the next that counts as far. */
export class UnitCounters {
  private readonly byLength = new Map<number, Shared[]>();
  private readonly turns: Turns;

  constructor(
    private readonly builder: Builder,
    private readonly isSharing: boolean,
  ) {
    this.turns = new Turns(builder.meter);
  }

  of(unit: Unit, enable: Net): Counter {
    const { builder, turns } = this;
    if (!this.isSharing || unit.repeat <= 2) return counter(builder, unit.repeat, enable);
    const alike = remember(this.byLength, unit.repeat, () => []);
    const isFree = ({ enables }: Shared): boolean =>
      enables.size < MOST_SHARERS && [...enables.keys()].every((other) => turns.between(other, unit));
    let shared = alike.slice(-MOST_SHARERS).find(isFree);
    if (!shared) {
      const counts = builder.named(`${builder.tag.label}_counts`, () => builder.wire());
      shared = { counter: counter(builder, unit.repeat, counts), enables: new Map() };
      alike.push(shared);
    }
    shared.enables.set(unit, enable);
    return shared.counter;
  }

  connect(): void {
    const { builder } = this;
    for (const {
      counter: { enable },
      enables,
    } of [...this.byLength.values()].flat()) {
      builder.tag = enable.tag;
      connect(enable, "wire", { source: builder.within(enable.scope, () => anyOf(builder, [...enables.values()])) });
    }
  }
}
