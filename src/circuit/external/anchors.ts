import type { Unit } from "../../model/analysis/schedule.js";
import { GLUE_ZONE } from "../../model/analysis/zones.js";
import { groupBy, sure } from "../../model/support/collections.js";
import { connect } from "../cells.js";
import { all, allOf, any, flipFlop, not } from "../control/flags.js";
import type { Lowering } from "../lowering/lowering.js";
import type { Net } from "../netlist.js";
import type { Anchor, Mover } from "./offchip.js";

function anchorAt(lowering: Lowering, unit: Unit, movers: readonly Mover[]): Anchor & { hasLed: Net } {
  const { builder } = lowering;
  const { isFed, finish, enable, last } = lowering.controlOf(unit);
  const name = sure(unit.region.frontier).id;
  const signal = (role: string, build: () => Net): Net => builder.named(`${name}_${role}`, build, GLUE_ZONE);
  const purpose = `Starts the movers of ${JSON.stringify(name)} before each of its runs, and waits for their first tiles.`;
  return builder.within(builder.newControl(`${name}_lead`, purpose, undefined), () => {
    const isDue = signal("lead_due", () => all(builder, isFed, finish && not(finish.finished)));
    const ends = signal("run_ends", () => all(builder, enable, last));
    const hasBegun = signal("begun", () => flipFlop(builder));
    // A writer keeps its address until its last run has gone out.
    const idle = movers.filter(({ isWrite }) => isWrite).map(({ isIdle }) => isIdle);
    const begins = signal("begins", () => allOf(builder, [isDue, not(hasBegun), ...idle]));
    connect(hasBegun, "register", { next: any(builder, begins, all(builder, hasBegun, not(ends))) });
    const rested = signal("lead", () => builder.wire());
    return {
      begins,
      ends,
      lead: { isDue, rested, moves: ends },
      hasLed: signal("led", () => all(builder, hasBegun, rested)),
    };
  });
}

/** Has each unit wait for its movers. */
export function waitForTiles(lowering: Lowering, movers: readonly Mover[]): Map<Unit, Anchor> {
  const { builder, controls } = lowering;
  const anchors = new Map<Unit, ReturnType<typeof anchorAt>>();
  for (const [unit, own] of groupBy(movers, ({ anchor }) => anchor))
    if (unit) anchors.set(unit, anchorAt(lowering, unit, own));
  for (const [unit, { supplied }] of controls) {
    if (!supplied) continue;
    const flags = movers.filter((mover) => mover.unit === unit).map(({ isReady }) => isReady);
    builder.tag = supplied.tag;
    connect(supplied, "wire", {
      source: builder.within(supplied.scope, () => all(builder, ...flags, anchors.get(unit)?.hasLed)),
    });
  }
  return anchors;
}
