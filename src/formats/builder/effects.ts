import { sure } from "../../model/support/collections.js";
import { quote } from "../../model/support/diagnostic.js";
import { toJson } from "../../model/values/data.js";
import { rangeOf, within } from "../../model/values/numbers.js";
import { describeShape, sameShape, typeText } from "../../model/values/value-type.js";
import type { DelayOptions } from "./api.js";
import { type Declared, readInteger, readKeys } from "./arguments.js";
import { mistake } from "./mistake.js";
import { toFit } from "./points.js";
import type { Fields, Sketch, Term } from "./sketch.js";
import { literalOf } from "./terms.js";

// Inputs, outputs and delays act each time their region runs, so they stay in the loop in which they are written.

function effect(sketch: Sketch, id: string, fields: Fields, type: Declared, operands: Term[]): Term {
  const { region } = sketch;
  const parallel = sketch.openRegions().find(({ frontier }) => frontier?.parallel)?.frontier;
  if (parallel) {
    const message = `This ${fields.kind} is inside the parallel loop ${quote(parallel.id)}.`;
    mistake("parallel-effect", message, "Move it outside, or use loop in place of parallel.");
  }
  const placed = { type: typeText(type, type.shape), ...fields, frontier: region.frontier?.id };
  const node = sketch.add(id, placed, operands, true);
  return sketch.term(node, {
    shape: type.shape,
    range: rangeOf(type),
    region,
    declared: type,
    fraction: type.fraction,
  });
}

export const addInput = (sketch: Sketch, id: string, type: Declared): Term =>
  effect(sketch, id, { kind: "input", fraction: type.fraction }, type, []);

export function addOutput(sketch: Sketch, id: string, type: Declared, value: Term, condition: Term | undefined): void {
  if (condition && condition.shape.length > 0)
    mistake("shape", `An output's condition is a scalar, but this is ${describeShape(condition.shape)}.`);
  effect(
    sketch,
    id,
    { kind: "output", fraction: type.fraction },
    type,
    [toFit(value, type), ...(condition ? [condition] : [])].map((term) => sketch.bring(term)),
  );
}

/** A delay that still lacks its operand. */
export function addDelay(sketch: Sketch, type: Declared, options: DelayOptions = {}): Term {
  const { init = 0, depth = 1 } = readKeys(options, ["init", "depth"]);
  readInteger(depth, "A delay's depth", 1);
  const start = literalOf(init, type.fraction) ?? mistake("wrong-value", "A delay's init must be plain numbers.");
  if (start.shape.length > 0 && !sameShape(start.shape, type.shape))
    mistake("shape", `This delay holds ${describeShape(type.shape)}, but its init is ${describeShape(start.shape)}.`);
  const allowed = rangeOf(type);
  if (!within(start.range, allowed)) {
    const stray = start.range.lo < allowed.lo ? start.range.lo : start.range.hi;
    const message = `This delay starts at ${stray}, which does not fit ${typeText(type)}.`;
    mistake("out-of-range", message, "Give it a wider type, or cast its operand to one.");
  }
  const fields: Fields = { kind: "delay", init: toJson(start.data), depth: depth > 1 ? depth : undefined };
  const term = effect(sketch, sketch.scoped("delay"), fields, type, []);
  term.node.isNameless = true;
  return term;
}

export function feedDelay({ sketch, node, region, shape, declared }: Term, next: Term): void {
  if (node.operands.length > 0) mistake("arity", "This delay has already been fed.");
  if (region !== sketch.region)
    mistake(
      "region",
      "A delay must be fed in the loop that made it.",
      "Return the value from the loop, and feed that.",
    );
  if (!sameShape(shape, next.shape))
    mistake("shape", `This delay holds ${describeShape(shape)}, but is fed ${describeShape(next.shape)}.`);
  node.operands.push(sketch.bring(toFit(next, sure(declared))));
  sketch.unfedDelays.delete(node);
}
