import { runsAlone } from "../../model/analysis/design.js";
import type { Unit } from "../../model/analysis/schedule.js";
import type { Rest } from "../../model/analysis/timing.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, any, flipFlop, not } from "../control/flags.js";
import type { Resting } from "../control/units.js";
import type { Draft } from "../draft.js";
import type { Net } from "../netlist.js";

/** Whether a unit's rest is over. */
function restOf(
  builder: Builder,
  unit: Unit,
  { cycles, isAfter }: Rest,
  { isDue, moves }: Resting,
  run: Net | undefined,
): Net {
  const flag = builder.named(`${builder.tag.label}_${isAfter ? "not" : "now"}`, () => flipFlop(builder));
  const counts = isAfter ? all(builder, flag, run) : all(builder, isDue, not(flag));
  // A rest that follows a repetition begins with its pause, which must not count.
  const ends = all(builder, counts, counter(builder, cycles + (isAfter ? unit.pause : 0), counts).last);
  const [sets, clears] = isAfter ? [moves, ends] : [ends, moves];
  connect(flag, "register", { next: any(builder, sets, all(builder, flag, not(clears))) });
  return isAfter ? all(builder, not(flag)) : flag;
}

/** Has each unit whose loop was opened rest between its repetitions. */
export function restUnits(draft: Draft): Draft {
  const { design, builder, wires, lags, clearing, run } = draft;
  const rests = new Map<Unit, Rest>();
  for (const { writers, cycles } of lags.filter(({ isResult }) => !isResult)) {
    for (const unit of writers) {
      // The last word that is cleared has to come round too, before the first repetition.
      const isAfter = runsAlone(design, unit.region) && clearing === 0;
      rests.set(unit, { cycles: Math.max(cycles, rests.get(unit)?.cycles ?? 0), isAfter });
    }
  }
  for (const [unit, { resting }] of wires) {
    if (!resting) continue;
    const rest = rests.get(unit);
    builder.tag = resting.rested.tag;
    const source = rest
      ? builder.within(resting.rested.scope, () => restOf(builder, unit, rest, resting, run))
      : builder.constant(1n);
    connect(resting.rested, "wire", { source });
  }
  return { ...draft, rests };
}
