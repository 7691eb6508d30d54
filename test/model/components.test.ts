import { expect, test } from "vitest";
import { times } from "../../src/model/support/collections.js";
import { componentsOf } from "../../src/model/support/components.js";
import { Random } from "../../src/model/support/random.js";
import { SEED } from "../support/cases.js";

test(`two items share a group only if each reads the other, and groups follow their sources (seed ${SEED})`, () => {
  const random = new Random(SEED);
  for (let round = 0; round < 300; round++) {
    const items = times(random.between(0, 10), (item) => item);
    // One source is no item, and must be passed over.
    const sources = items.map(() => times(random.between(0, 3), () => random.between(0, items.length)));
    const behind = items.map((item) => {
      const reached = new Set([item]);
      for (const one of reached) for (const source of sources[one] ?? []) reached.add(source);
      return reached;
    });
    const groups = componentsOf(items, (item) => sources[item]);
    const placeOf = (item) => groups.findIndex((group) => group.includes(item));
    expect(groups.flat().sort((a, b) => a - b)).toEqual(items);
    for (const a of items) {
      for (const b of items) {
        expect(placeOf(a) === placeOf(b)).toBe(behind[a].has(b) && behind[b].has(a));
        if (behind[a].has(b)) expect(placeOf(b)).toBeLessThanOrEqual(placeOf(a));
      }
    }
  }
});
