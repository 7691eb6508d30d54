import type { Unit } from "../../model/analysis/schedule.js";
import { sure } from "../../model/support/collections.js";
import type { Lowering } from "../lowering/lowering.js";
import type { Net } from "../netlist.js";
import { boundsOf, type Index, plus } from "./indices.js";
import type { Read, Store, Write } from "./store.js";
import { isAround, type Turns } from "./turns.js";

// A frontier that has read its part of an array before it writes its part of a join can put the one where the other was.

/** The distance between the parts that a counter's values read, if no two of them read the same element. */
function strideOf(index: Index, count: Net, repeat: number): number | undefined {
  const stride = index.terms.find(({ net }) => net === count)?.factor ?? 0;
  if (stride <= 0) return undefined;
  const round = stride * repeat;
  const terms = index.terms.filter(({ net, factor }) => net !== count && factor % round !== 0);
  const [lowest, highest] = boundsOf({ constant: ((index.constant % round) + round) % round, terms });
  return lowest >= 0 && highest < stride ? stride : undefined;
}

/** The ways to lay a join's store over an earlier one that only its own frontier reads, each repetition before it writes. */
export function overlaysOf(lowering: Lowering, turns: Turns, late: Store, early: Store): Store[] {
  const { filler } = late;
  const { indices } = lowering.views;
  if (!filler?.finishes || !early.filler || early.lifetime !== late.lifetime) return [];
  const reads = [...early.reads.values()];
  const isReadFirst = (reader: Unit, writer: Unit | undefined): boolean => {
    const around = writer && turns.between(reader, writer)?.parent;
    return around ? isAround(filler, around) : false;
  };
  const strides = new Set(reads.map(({ index }) => strideOf(index, lowering.counterOf(filler), filler.repeat)));
  const [stride] = strides;
  const row = late.size / filler.repeat;
  if (stride === undefined || strides.size > 1 || row % stride !== 0) return [];
  if (!early.writes.every(({ unit }) => unit && turns.between(unit, filler))) return [];
  if (!reads.every((read) => late.writes.every((write) => isReadFirst(read.unit, write.unit)))) return [];

  // A part is runs of `stride` neighbours. The join's row fills them one after another, or else goes across them.
  const runs = row / stride;
  const overlay = (isAcross: boolean): Store => {
    const moved = <Access extends Read | Write>(access: Access): Access => {
      const [part, place] = indices.divide(access.index, row);
      const [run, within] = isAcross ? indices.divide(place, runs).reverse() : indices.divide(place, stride);
      return { ...access, index: plus(plus(sure(within), part, stride), sure(run), stride * filler.repeat) };
    };
    return {
      ...late,
      reads: new Map([...late.reads].map(([key, read]) => [key, moved(read)])),
      writes: late.writes.map(moved),
    };
  };
  return stride > 1 && runs > 1 ? [overlay(false), overlay(true)] : [overlay(false)];
}
