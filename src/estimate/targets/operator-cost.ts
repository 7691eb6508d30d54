import type { Graph, Operator } from "../../model/graph/graph.js";
import { sure } from "../../model/support/collections.js";
import { DefactorError, type Diagnostic, fault, quote } from "../../model/support/diagnostic.js";
import type { Target } from "./target.js";

interface Cost {
  readonly luts: number;
  readonly delayNs: number;
}

const declaredCost = ({ fields: { cost = {} } }: Operator, { name }: Target): Cost | undefined =>
  Object.hasOwn(cost, name) ? cost[name] : undefined;

function missingCost({ index, fields }: Operator, target: Target): Diagnostic {
  const message = `The operator ${quote(fields.name)} has no cost for the target ${quote(target.name)}.`;
  const hint = `Add "cost": {${quote(target.name)}: {"luts": ..., "delayNs": ...}} to the operator.`;
  return fault("missing-cost", `/operators/${index}`, message, { hint });
}

export function costOf(operator: Operator, target: Target): Cost {
  const cost = declaredCost(operator, target);
  if (!cost) throw new DefactorError([missingCost(operator, target)]);
  return cost;
}

export function missingCosts({ nodes }: Graph, target: Target): Diagnostic[] {
  const called = new Set(
    nodes.filter(({ kind, live }) => live && kind === "call").map(({ operator }) => sure(operator)),
  );
  return [...called]
    .filter((operator) => !declaredCost(operator, target))
    .map((operator) => missingCost(operator, target));
}
