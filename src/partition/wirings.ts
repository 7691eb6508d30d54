import { enclosing } from "../model/graph/graph.js";
import { maxOf } from "../model/support/collections.js";
import { elementsIn } from "../model/values/value-type.js";
import type { Wiring } from "./links.js";
import type { Pieces } from "./pieces.js";

/** The numbers in a beat that are tried under a limit on time, between one and all. */
const BEATS = [2, 4, 8, 16, 64];

export const PLAIN_WIRING: Wiring = { beat: 1, relays: false, packs: false, leaves: "none" };

/** The plain ones come first. Those of the last resort cost time or area, so they are taken only to save a part. */
export function wiringsFor({ all }: Pieces, limitsTime: boolean): { wiring: Wiring; isLastResort: boolean }[] {
  const values = all.flatMap(({ supplies }) => supplies.map(({ value }) => value));
  const longest = maxOf(values, ({ shape, region }) =>
    enclosing(region).reduce((count, { repeat }) => count * repeat, elementsIn(shape)),
  );
  const beats = [1, ...BEATS.filter((beat) => limitsTime && beat < longest), ...(longest > 1 ? [Infinity] : [])];
  const packed: Wiring = { ...PLAIN_WIRING, relays: true, packs: true };
  const hasStreams = values.some(({ region }) => region?.frontier);
  const hurried = (change: Partial<Wiring>): Wiring[] =>
    limitsTime ? beats.map((beat) => ({ ...PLAIN_WIRING, ...change, beat })) : [];
  const usual = [
    ...beats.map((beat) => ({ ...PLAIN_WIRING, beat })),
    ...hurried({ relays: true }),
    ...(hasStreams ? hurried({ leaves: "unpinned" }) : []),
  ];
  const lastResorts: Wiring[] = [
    packed,
    ...(limitsTime ? [{ ...packed, beat: 2 }] : []),
    ...(hasStreams ? [{ ...packed, leaves: "all" } as const] : []),
  ];
  return [...usual, ...lastResorts].map((wiring) => ({ wiring, isLastResort: lastResorts.includes(wiring) }));
}
