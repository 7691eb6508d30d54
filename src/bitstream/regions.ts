import { enclosing, type Graph } from "../model/graph/graph.js";
import { didYouMean, quote, refuse } from "../model/support/diagnostic.js";
import type { Die, Rectangle } from "../place/die.js";
import type { Cell } from "../place/netlist.js";

// The tiles that a user gives to a frontier, and to those inside it.

export type Corners = readonly [x0: number, y0: number, x1: number, y1: number];

export interface Regions {
  readonly given: ReadonlyMap<string, Rectangle>;
  /** For every frontier that is confined, by its own region or by one round it. */
  readonly all: ReadonlyMap<string, Rectangle>;
}

export const NO_REGIONS: Regions = { given: new Map(), all: new Map() };
const POINTER = "/regions";

export function regionsOf({ frontiers }: Graph, corners: Readonly<Record<string, Corners>>): Regions {
  const ids = frontiers.map(({ id }) => id);
  const given = new Map<string, Rectangle>();
  for (const [id, numbers] of Object.entries(corners)) {
    if (!ids.includes(id))
      refuse("unknown-frontier", POINTER, `There is no frontier ${quote(id)} to give a region.`, {
        hint: didYouMean(id, ids),
      });
    if (
      !Array.isArray(numbers) ||
      numbers.length !== 4 ||
      !numbers.every((number) => Number.isInteger(number) && number >= 0)
    )
      refuse("bad-region", POINTER, `The region of ${quote(id)} must be four whole numbers.`, {
        hint: "Give the tiles at two corners, as in 1,1,12,16.",
      });
    const [xa, ya, xb, yb] = numbers as Corners;
    given.set(id, { x0: Math.min(xa, xb), y0: Math.min(ya, yb), x1: Math.max(xa, xb), y1: Math.max(ya, yb) });
  }
  const all = new Map<string, Rectangle>();
  for (const frontier of frontiers) {
    const region = enclosing(frontier.body)
      .map(({ id }) => given.get(id))
      .find(Boolean);
    if (region) all.set(frontier.id, region);
  }
  return { given, all };
}

/** Only logic is confined, since blocks have their own columns. A carry chain goes as a whole, with the first region that it has. */
export function confine(
  owners: ReadonlyMap<Cell, string | null>,
  { given, all }: Regions,
  { width, height }: Die,
): void {
  for (const [id, { x1, y1 }] of given)
    if (x1 >= width || y1 >= height)
      refuse(
        "bad-region",
        POINTER,
        `The region of ${quote(id)} leaves the die, whose tiles go from 0,0 to ${width - 1},${height - 1}.`,
      );
  for (const [cell, owner] of owners) {
    const region = owner === null || cell.kind !== "logic" ? undefined : all.get(owner);
    for (const one of cell.chain ?? [cell]) one.region ??= region;
  }
}
