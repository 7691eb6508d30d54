import type { Unit } from "../../model/analysis/schedule.js";
import { connect } from "../cells.js";
import { flipFlop } from "../control/flags.js";
import type { Draft } from "../draft.js";
import { finishingAround } from "../storage/turns.js";

/** Has each unit that finishes wait until its last write can be read. */
export function settleWrites(draft: Draft): Draft {
  const { builder, wires, handovers, lags, run, offChip, stages } = draft;
  const settling = new Map<Unit, number>();
  for (const { writers, lag } of handovers) {
    for (const unit of writers) settling.set(unit, Math.max(settling.get(unit) ?? 0, 1 + lag));
  }
  for (const { writers, cycles } of lags) {
    for (const writer of writers) {
      const unit = finishingAround(writer);
      if (unit) settling.set(unit, Math.max(settling.get(unit) ?? 0, cycles + writer.pause));
    }
  }
  // A cache must have heard that its array has changed, which it does from the last stage.
  for (const { anchor, isWrite, array } of offChip?.movers ?? []) {
    const unit = isWrite && offChip?.caches.some((cached) => cached.array === array) && finishingAround(anchor);
    if (unit) settling.set(unit, Math.max(settling.get(unit) ?? 0, 1 + (stages?.last ?? 0)));
  }
  for (const [unit, { finish }] of wires) {
    if (!finish) continue;
    builder.tag = { ...finish.settled.tag, label: `${finish.settled.tag.label}_soon` };
    let source = finish.finished;
    for (let cycle = settling.get(unit) ?? 0; cycle > 0; cycle--) {
      const flag = builder.within(finish.settled.scope, () => flipFlop(builder, run));
      connect(flag, "register", { next: source, restart: finish.release });
      source = flag;
    }
    connect(finish.settled, "wire", { source });
  }
  return { ...draft, settling };
}
