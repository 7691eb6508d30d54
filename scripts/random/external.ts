import type { GraphDocument, Plan } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import type { Random } from "../../src/model/support/random.js";
import { holdsArray } from "../../src/transform/layout.js";

/** A plan with some of its arrays off the chip, and tiles so small that small arrays have several. */
export function withExternal(random: Random, graph: GraphDocument, plan: Plan): Plan {
  const chance = random.pick([0.3, 0.7, 1]);
  const arrays = graphOf(graph).nodes.filter(
    (node) => holdsArray(node) && node.kind !== "const" && random.chance(chance),
  );
  return {
    ...plan,
    storage: Object.fromEntries(arrays.map(({ id }) => [id, "external" as const])),
    memoryLatency: random.pick([1, 2, 5, 16]),
    tileWords: random.chance(0.8) ? random.pick([2, 4, 8, 32]) : undefined,
  };
}
