import { remember, sumOf } from "../../model/support/collections.js";
import type { Ration } from "../fabric.js";
import type { Net } from "../netlist.js";

// Where a design may not have a DSP block for every product, the largest products get them.

const sizeOf = (a: Net, b: Net): number => a.width * b.width;

/** Undefined if the products among some nets need no more than `most` blocks. */
export function rationFor(nets: readonly Net[], most: number): Ration | undefined {
  const wanted = new Map<number, number>();
  for (const { cell, scope } of nets) {
    if (cell.kind !== "product") continue;
    const size = sizeOf(cell.a, cell.b);
    wanted.set(size, (wanted.get(size) ?? 0) + scope.copies);
  }
  if (sumOf(wanted.values(), (count) => count) <= most) return undefined;
  const ration = new Map<number, number>();
  let left = most;
  for (const [size, count] of [...wanted].sort(([a], [b]) => b - a)) {
    ration.set(size, Math.min(left, count));
    left -= Math.min(left, count);
  }
  return ration;
}

/** The first lane of groups that halve in size. Any count of blocks can be dealt out over those. */
export function halvingStarts(lanes: number): number[] {
  const starts: number[] = [];
  for (let start = 0; start < lanes; start += Math.ceil((lanes - start) / 2)) starts.push(start);
  return starts;
}

/** Deals a ration out to the products as they are built. */
export class DspShare {
  private readonly left: Map<number, number> | undefined;
  private readonly granted = new Map<string, boolean>();

  constructor(ration: Ration | undefined) {
    this.left = ration && new Map(ration);
  }

  /** Whether all the copies of a product get a block. Asking again gives the same answer, and takes no more. */
  grants(a: Net, b: Net, zone: number, copies: number): boolean {
    const { left } = this;
    if (!left) return true;
    return remember(this.granted, `${zone} ${a.id} ${b.id}`, () => {
      const rest = (left.get(sizeOf(a, b)) ?? 0) - copies;
      if (rest >= 0) left.set(sizeOf(a, b), rest);
      return rest >= 0;
    });
  }
}
