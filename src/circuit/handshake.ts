import { essential, type Unit } from "../model/analysis/schedule.js";
import type { GraphNode } from "../model/graph/graph.js";
import { remember } from "../model/support/collections.js";
import type { Circuit } from "./netlist.js";

/** One term of a control unit's AND gates. */
export type Condition =
  | { readonly signal: "rsu" | "rsd"; readonly unit: Unit }
  | { readonly signal: "full" | "space"; readonly port: GraphNode }
  | { readonly signal: "started" | "run" };

export interface Handshake {
  /** Its operands are there when all of these hold: `rsu`. */
  readonly operands: readonly Condition[];
  /** This repetition is done when these hold too: `rfu`. */
  readonly done: readonly Condition[];
}

const conditionOf = (wait: Unit | GraphNode): Condition =>
  "after" in wait ? { signal: "rsd", unit: wait } : { signal: "full", port: wait };

/** The wiring of each control unit, without the terms that other terms imply. */
export function handshakesOf({ units, outputs, awaitsInput, backPressure }: Circuit): Map<Unit, Handshake> {
  const spaces = new Map<Unit, Condition[]>();
  for (const { node, unit, guards } of backPressure === "freeze" ? [] : outputs) {
    for (const waiting of guards.length > 0 ? guards : [unit])
      remember(spaces, waiting, () => []).push({ signal: "space", port: node });
  }
  const rootOperands: Condition[] = [];
  if (awaitsInput) rootOperands.push({ signal: "started" });
  if (backPressure === "freeze") rootOperands.push({ signal: "run" });
  return new Map(
    units.map((unit) => {
      const { parent, after, needs, children, region } = unit;
      const operands = parent ? [...after, ...needs].map(conditionOf) : rootOperands;
      // A sibling's results already imply the parent's operands, and a root that waits for nothing is always ready.
      if (parent && after.length === 0 && (parent.parent || rootOperands.length > 0))
        operands.unshift({ signal: "rsu", unit: parent });
      return [
        unit,
        {
          operands,
          done: [...essential([...children, ...region.inputs]).map(conditionOf), ...(spaces.get(unit) ?? [])],
        },
      ];
    }),
  );
}
