import type { Design } from "../../model/analysis/design.js";
import { asksForExternal } from "../../model/analysis/layout.js";
import { essential, isUnit, type Unit, type Wait } from "../../model/analysis/schedule.js";
import { COMMON_ZONE, GLUE_ZONE, outermostUnpinned } from "../../model/analysis/zones.js";
import { enclosing, type GraphNode } from "../../model/graph/graph.js";
import { sure } from "../../model/support/collections.js";
import { plural } from "../../model/support/diagnostic.js";
import type { Builder, Counter } from "../builder.js";
import { connect } from "../cells.js";
import type { Net, Scope } from "../netlist.js";
import { isZero } from "./counters.js";
import { all, allOf, any, flipFlop, not, type Term } from "./flags.js";
import { UnitCounters } from "./unit-counters.js";

// The control units. Requests (rsu, rsd) flow with the data, and `en` flows back. See docs/hardware.md.

/** What a control unit tells the data path. */
export interface Control extends Counter {
  /** Few read it, so it is built when it is first asked for. */
  first(): Net;
  /** `rsu`: its operands are there. */
  readonly isFed: Net;
  /** High in each cycle of the pause that follows a repetition. */
  readonly pauses: readonly Net[];
  /** A wire: whether the outputs that it loads have space. */
  readonly space: Net;
  /** Only for a unit that finishes. */
  readonly finish: Finish | undefined;
  /** Only where loops may be slow, or arrays external. */
  readonly resting: Resting | undefined;
  /** A wire, where arrays are external: whether its tiles are there. */
  readonly supplied: Net | undefined;
  /** Whether anything uses what it reads now. */
  readonly isReading: Net;
}

/** What a pipeline needs to make a unit rest between two repetitions. */
export interface Resting {
  /** Whether a repetition could begin, but for the rest. */
  readonly isDue: Net;
  /** A wire: whether the rest is over. */
  readonly rested: Net;
  /** The unit's `en`. */
  readonly moves: Net;
}

export interface Finish {
  /** From after the last repetition until the parent moves on. */
  readonly finished: Net;
  /** A wire: whether all that the unit wrote can be read. */
  readonly settled: Net;
  /** The parent's `en`. */
  readonly release: Net;
}

/** What the units wait for, beside each other. */
export interface Surroundings {
  /** Whether a unit that runs alone may move. */
  openOf(unit: Unit): Net;
  /** What its links ask of a unit. */
  gatesOf(unit: Unit): readonly Term[];
  roomOf(unit: Unit): readonly Net[];
  /** 0 while a stalled output freezes the pipeline. */
  readonly run: Net | undefined;
  fullOf(input: GraphNode): Net;
}

/** Whether a unit could move on after a reset before any input has come. */
export function runsUnfed({ after, needs, children, region }: Unit): boolean {
  if (after.length + needs.length > 0) return false;
  return children.length > 0 ? children.some(runsUnfed) : region.inputs.length === 0;
}

class ControlBuilder {
  readonly controls = new Map<Unit, Control>();
  /** `rsd`: a unit's results are there. */
  private readonly results = new Map<Unit, Net>();
  private readonly isOffChip: boolean;

  constructor(
    private readonly builder: Builder,
    private readonly design: Design,
    private readonly around: Surroundings,
    private readonly counters: UnitCounters,
  ) {
    this.isOffChip = asksForExternal(design.layout);
  }

  private scopeOf({ region: { frontier }, repeat, cycles }: Unit): Scope {
    const what = frontier
      ? `the frontier ${JSON.stringify(frontier.id)}: ${plural(repeat, "repetition")}`
      : "the root region: one step";
    const origin = frontier ? this.design.frontierOrigins[frontier.index] : undefined;
    const purpose = `The control unit of ${what} in ${plural(cycles, "cycle")}.`;
    return this.builder.newControl(`${frontier?.id ?? "root"}_control`, purpose, origin);
  }

  private zoneOf({ frontier }: Scope): number {
    const outermost = outermostUnpinned(enclosing(frontier?.body ?? null));
    return (outermost && this.design.facts.zones.numbers.get(outermost)) ?? COMMON_ZONE;
  }

  private readonly hasCome = (wait: Wait): Net =>
    isUnit(wait) ? sure(this.results.get(wait)) : this.around.fullOf(wait);

  /** `open` is whether the parent may work. The recursion follows the nesting of frontiers, which is limited. */
  build(unit: Unit, open: Net, release: Net | undefined): void {
    const { builder } = this;
    const scope = this.scopeOf(unit);
    const name = unit.region.frontier?.id ?? "root";
    const zone = this.zoneOf(scope);
    // How many terms a handshake has depends on the factors of several zones.
    const signal = (role: string, build: () => Net): Net => builder.named(`${name}_${role}`, build, GLUE_ZONE);
    builder.within(scope, () => {
      builder.tag = { node: undefined, label: name, zone };
      const enable = signal("en", () => builder.wire());
      const { count, last, restart } = this.counters.of(unit, enable);
      // Any zone inside a pinned frontier may read its `first`, so that is no part of the common zone.
      const firstZone = zone === COMMON_ZONE ? GLUE_ZONE : zone;
      let isFirst: Net | undefined;
      const first = (): Net => {
        isFirst ??= builder.within(scope, () =>
          builder.named(`${name}_first`, () => isZero(builder, count), firstZone),
        );
        return isFirst;
      };
      const pauses = this.pauses(unit, enable, signal);
      const finished = unit.finishes ? signal("finished", () => flipFlop(builder)) : undefined;

      // A sibling's results already imply that the parent is open.
      const operands = [...(unit.after.length > 0 ? [] : [open]), ...[...unit.after, ...unit.needs].map(this.hasCome)];
      const rsu = signal("rsu", () => allOf(builder, operands));
      const supplied = this.isOffChip ? signal("supplied", () => builder.wire()) : undefined;
      const due = (): Net =>
        all(builder, rsu, finished && not(finished), ...pauses.map(not), ...this.around.gatesOf(unit), supplied);
      const resting =
        this.design.layout.slowLoops || supplied
          ? { isDue: signal("due", due), rested: signal("rested", () => builder.wire()), moves: enable }
          : undefined;
      const isOpen = signal("open", () => (resting ? all(builder, resting.isDue, resting.rested) : due()));
      for (const child of unit.children) this.build(child, isOpen, enable);

      const space = signal("space", () => builder.wire());
      const inside = essential([...unit.children, ...unit.region.inputs]).map(this.hasCome);
      const rfu = signal("rfu", () =>
        allOf(builder, [...(unit.children.length > 0 ? [] : [isOpen]), ...inside, ...this.around.roomOf(unit), space]),
      );
      let finish: Finish | undefined;
      if (finished && release) {
        finish = { finished, settled: signal("settled", () => builder.wire()), release };
        const stays = (): Net => any(builder, all(builder, enable, last), all(builder, finished, not(release)));
        connect(finished, "register", { next: signal("finishing", stays) });
      }
      const rsd = (): Net => (finish ? all(builder, rsu, finish.settled, ...pauses.map(not)) : all(builder, rfu, last));
      this.results.set(unit, signal("rsd", rsd));
      // Unless it finishes, a unit stays in its last repetition until its results are taken.
      const moves = (): Net => all(builder, rfu, release && !finish ? any(builder, not(last), release) : undefined);
      connect(enable, "wire", { source: signal("moves", moves) });
      const waits = { pauses, space, finish, resting, supplied };
      const isReading = unit.children.length > 0 ? isOpen : rfu;
      this.controls.set(unit, { count, last, enable, restart, first, isFed: rsu, isReading, ...waits });
    });
  }

  private pauses({ pause }: Unit, enable: Net, signal: (role: string, build: () => Net) => Net): Net[] {
    const pauses: Net[] = [];
    while (pauses.length < pause) {
      const flag = signal("pause", () => flipFlop(this.builder, this.around.run));
      connect(flag, "register", { next: pauses.at(-1) ?? enable });
      pauses.push(flag);
    }
    return pauses;
  }
}

/** `roots` are the units that run alone. */
export function buildControls(
  builder: Builder,
  design: Design,
  roots: readonly Unit[],
  around: Surroundings,
): Map<Unit, Control> {
  const counters = new UnitCounters(builder, design.layout.share > 1);
  const control = new ControlBuilder(builder, design, around, counters);
  for (const root of roots) control.build(root, around.openOf(root), undefined);
  counters.connect();
  return control.controls;
}
