import type { Unit } from "../../model/analysis/schedule.js";
import { remember } from "../../model/support/collections.js";
import type { Meter } from "../../model/support/meter.js";
import type { Store } from "./store.js";

/** Which units never work at the same time, whatever the stalls. */
export class Turns {
  private readonly earlier = new Map<Unit, Set<Unit>>();

  constructor(private readonly meter: Meter) {}

  private awaitedBy(unit: Unit): Set<Unit> {
    return remember(this.earlier, unit, () => {
      const units = new Set(unit.after);
      for (const { after } of units) for (const sibling of after) units.add(sibling);
      this.meter.spend("turn", units.size);
      return units;
    });
  }

  /** The unit around `before` that has finished whenever `after` works, if there is one. */
  between(before: Unit, after: Unit): Unit | undefined {
    for (let late: Unit | null = after; late; late = late.parent) {
      this.meter.spend("turn");
      for (let early: Unit | null = before; early; early = early.parent)
        if (
          early.finishes &&
          early.parent === late.parent &&
          (late.after.includes(early) || this.awaitedBy(late).has(early))
        )
          return early;
    }
    return undefined;
  }

  /** Whether two units never move on in the same cycle. */
  moveApart(a: Unit, b: Unit): boolean {
    const hasFinished = (inner: Unit, outer: Unit): boolean => {
      const finishing = finishingAround(inner);
      return finishing?.parent ? isAround(outer, finishing.parent) : false;
    };
    return Boolean(this.between(a, b) ?? this.between(b, a)) || hasFinished(a, b) || hasFinished(b, a);
  }

  /** Whether one store is done with, in every run, before another is first written. */
  outlives(late: Store, early: Store): boolean {
    const unitsOf = ({ reads, writes }: Store) => new Set([...reads.values(), ...writes].map(({ unit }) => unit));
    const [lateLife, earlyLife] = [late.lifetime, early.lifetime];
    if (!lateLife || !earlyLife) return false;
    return [...unitsOf(early)].every((before) =>
      [...unitsOf(late)].every((after) => {
        // Neither may last from one repetition to the next of the unit in which they take turns.
        const around = before && after && this.between(before, after)?.parent;
        return around && isAround(around, lateLife) && isAround(around, earlyLife);
      }),
    );
  }
}

export function isAround(outer: Unit, inner: Unit): boolean {
  let unit: Unit | null = inner;
  while (unit && unit !== outer) unit = unit.parent;
  return unit !== null;
}

/** The innermost unit that finishes, of a unit and those around it. */
export function finishingAround(inner: Unit | undefined): Unit | undefined {
  let unit = inner;
  while (unit && !unit.finishes) unit = unit.parent ?? undefined;
  return unit;
}
