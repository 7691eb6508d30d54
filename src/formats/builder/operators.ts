import { checkGraph } from "../../model/check/check.js";
import { OperatorCostSchema, type OperatorDocument, OperatorSchema } from "../../model/graph/document.js";
import { at } from "../../model/support/collections.js";
import { plural, quote } from "../../model/support/diagnostic.js";
import { NO_LIMITS } from "../../model/support/limits.js";
import { rangeOf } from "../../model/values/numbers.js";
import { describeShape, sameShape, typeText } from "../../model/values/value-type.js";
import type { Signal } from "./api.js";
import { readKeys, readType, shown } from "./arguments.js";
import { entryPoint, mistake, refuseAny } from "./mistake.js";
import { termOf } from "./points.js";
import { signalOf } from "./signal.js";
import type { Sketch } from "./sketch.js";
import { homeOf } from "./terms.js";

function readDeclaration(given: OperatorDocument): OperatorDocument {
  const { name, inputs, outputs, cost = {} } = readKeys(given, Object.keys(OperatorSchema.properties));
  if (typeof name !== "string" || !inputs || !outputs)
    mistake("missing-key", 'An operator needs a "name", "inputs" and "outputs".');
  for (const type of [...Object.values(inputs), ...Object.values(outputs)]) readType(type);
  for (const price of Object.values(cost)) {
    const { luts, delayNs } = readKeys(price, Object.keys(OperatorCostSchema.properties));
    for (const figure of [luts, delayNs].filter((value) => !(Number.isFinite(value) && value >= 0)))
      mistake("wrong-value", `A cost needs "luts" and "delayNs" from 0, but has ${shown(figure)}.`);
  }
  return structuredClone(given);
}

/** A function may declare its operator each time that it is called, so an equal declaration is the same operator. */
function declare(sketch: Sketch, operator: OperatorDocument): void {
  const key = operator.name.toLowerCase();
  const earlier = sketch.operators.get(key);
  if (JSON.stringify(earlier) === JSON.stringify(operator)) return;
  const operators = earlier ? [earlier, operator] : [operator];
  const { diagnostics } = checkGraph({ name: key, operators, nodes: [] }, NO_LIMITS);
  refuseAny(diagnostics.find(({ pointer }) => pointer.startsWith("/operators")));
  sketch.operators.set(key, operator);
}

export function operatorOf(
  sketch: Sketch,
  given: OperatorDocument,
): (...operands: unknown[]) => Record<string, Signal> {
  const operator = readDeclaration(given);
  declare(sketch, operator);
  const { name } = operator;
  const inputs = Object.entries(operator.inputs);
  return entryPoint((...operands: unknown[]) => {
    if (operands.length !== inputs.length)
      mistake(
        "arity",
        `The operator ${quote(name)} takes ${plural(inputs.length, "operand")}, but has ${operands.length}.`,
      );
    const terms = operands.map((operand, position) => {
      const [term, [port, text]] = [termOf(sketch, operand), at(inputs, position)];
      const type = readType(text);
      if (!sameShape(type.shape, term.shape))
        mistake(
          "shape",
          `The input ${quote(port)} takes ${typeText(type, type.shape)}, but is given ${describeShape(term.shape)}.`,
        );
      return term;
    });
    const region = homeOf(terms);
    const brought = terms.map((term) => sketch.bring(term, region));
    const node = sketch.add(sketch.scoped(name), { kind: "call", operator: name }, brought, true);
    const results = Object.entries(operator.outputs).map(([part, text]) => {
      const declared = readType(text);
      return [
        part,
        signalOf(sketch.term(node, { part, shape: declared.shape, range: rangeOf(declared), region, declared })),
      ];
    });
    return Object.fromEntries(results);
  });
}
