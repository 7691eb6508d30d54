import { runsAlone } from "../../model/analysis/design.js";
import type { Unit } from "../../model/analysis/schedule.js";
import type { Rest } from "../../model/analysis/timing.js";
import { sure } from "../../model/support/collections.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, any, flipFlop, not } from "../control/flags.js";
import type { Resting } from "../control/units.js";
import type { Draft } from "../draft.js";
import { paceForTiles } from "../external/pacing.js";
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

/** Has each unit rest between its repetitions if its loop was opened, or if its tiles take longer than it does. */
export function restUnits(draft: Draft): Draft {
  const { design, builder, wires, lags, clearing, run, offChip, stages } = draft;
  // The last word that is cleared has to come round too, before the first repetition.
  const isAfter = ({ region }: Unit): boolean => runsAlone(design, region) && clearing === 0;
  const slow = new Map<Unit, Rest>();
  for (const { writers, cycles } of lags.filter(({ isResult }) => !isResult)) {
    for (const unit of writers)
      slow.set(unit, { cycles: Math.max(cycles, slow.get(unit)?.cycles ?? 0), isAfter: isAfter(unit) });
  }
  const paced = { ...draft, rests: slow, ...(offChip && paceForTiles(draft, offChip, slow, isAfter)) };
  const close = (unit: Unit, resting: Resting, rest: Rest | undefined): void => {
    builder.tag = resting.rested.tag;
    const source = rest
      ? builder.within(resting.rested.scope, () => restOf(builder, unit, rest, resting, run))
      : builder.constant(1n);
    connect(resting.rested, "wire", { source });
  };
  const copyOf = (net: Net): Net => sure(stages).staged.copyOf(net);
  for (const [unit, { resting }] of wires) {
    const gap = paced.gaps.get(unit);
    const mover = gap && offChip?.movers.find((own) => own.unit === unit && own.anchor && own.runs === gap.runs);
    if (resting && mover) close(unit, { ...resting, moves: copyOf(mover.ends) }, { ...gap, isAfter: false });
    else if (resting) close(unit, resting, paced.rests.get(unit));
  }
  for (const [unit, { lead }] of offChip?.anchors ?? []) {
    const own = { isDue: copyOf(lead.isDue), rested: copyOf(lead.rested), moves: copyOf(lead.moves) };
    close(unit, own, { cycles: sure(paced.leads.get(unit)), isAfter: false });
  }
  return paced;
}
