import { checkGraph } from "../model/check/check.js";
import type { GraphDocument, OperatorDocument } from "../model/graph/document.js";
import { isError } from "../model/support/diagnostic.js";
import { NO_LIMITS } from "../model/support/limits.js";
import { rangeOf, within } from "../model/values/numbers.js";
import type { DelayOptions, GraphBuilder } from "./builder/api.js";
import { readFunction, readId, readKeys, readType, shown, typeFor } from "./builder/arguments.js";
import { addDelay, addInput, addOutput } from "./builder/effects.js";
import { loopOf, refusePromise } from "./builder/loops.js";
import { callerOf, entryPoint, entryPoints, mistake, refuseAny } from "./builder/mistake.js";
import { operatorOf } from "./builder/operators.js";
import { calculate, termOf } from "./builder/points.js";
import { delayOf, signalOf } from "./builder/signal.js";
import { Sketch } from "./builder/sketch.js";
import { typeOf } from "./builder/terms.js";

export type { Delay, GraphBuilder, Loop, Operand, Signal } from "./builder/api.js";

function builderOf(sketch: Sketch): GraphBuilder {
  const { isIdeal } = sketch;
  const loops = (parallel: boolean) =>
    ((id: string, ...over: unknown[]) => loopOf(sketch, id, over, parallel)) as unknown as GraphBuilder["loop"];
  const builder = entryPoints({
    input: (id: string, type: string) => signalOf(addInput(sketch, readId(id), readType(type, isIdeal))),
    output(id: string, value: unknown, options: string | { type?: string; when?: unknown } = {}) {
      const { type, when } =
        typeof options === "object" ? readKeys(options, ["type", "when"]) : { type: options, when: undefined };
      const term = termOf(sketch, value);
      const condition = when === undefined ? undefined : termOf(sketch, when);
      addOutput(
        sketch,
        readId(id),
        type === undefined ? typeOf(term) : typeFor(type, term.shape, isIdeal),
        term,
        condition,
      );
    },
    value(operand: unknown, type?: string) {
      if (type === undefined) return signalOf(termOf(sketch, operand));
      const term = termOf(sketch, operand, readType(type, isIdeal).fraction);
      const declared = typeFor(type, term.shape, isIdeal);
      const isHeld = term.fraction === declared.fraction && within(term.range, rangeOf(declared));
      return signalOf(isHeld ? { ...term, declared } : calculate(sketch, { kind: "cast" }, [term], declared));
    },
    delay(type: string, options?: DelayOptions) {
      const term = addDelay(sketch, readType(type, isIdeal), options);
      sketch.unfedDelays.set(term.node, callerOf(builder.delay));
      return delayOf(term);
    },
    loop: loops(false),
    parallel: loops(true),
    scope: <Result>(id: string, body: () => Result) => sketch.inScope(readId(id), () => readFunction(body)()),
    operator: (declaration: OperatorDocument) => operatorOf(sketch, declaration),
  }) as GraphBuilder;
  return builder;
}

/**
 * Runs `describe` once, and returns the graph that it describes as a plain document. Forks, diffuses, joins and
 * iterates are inserted as its loops need them. A mistake throws a DefactorError that names the line which made it.
 *
 * With `ideal`, every type with a binary point is as good as real numbers. That graph is a `reference` for `simulate`.
 *
 * @example
 * const dot = buildGraph("dot", ({ input, loop, output }) => {
 *   const [x, w] = [input("x", "s8[6]"), input("w", "s8[6]")];
 *   output("y", loop("items", x, w).reduce("s18", 0, (sum, a, b) => sum.add(a.mul(b))));
 * });
 */
export const buildGraph: (
  name: string,
  describe: (builder: GraphBuilder) => void,
  options?: { description?: string; ideal?: boolean },
) => GraphDocument = entryPoint((name, describe, options = {}) => {
  const { description, ideal = false } = readKeys(options, ["description", "ideal"]);
  if (typeof name !== "string" || name === "")
    mistake("wrong-value", `A graph's name is text, but this is ${shown(name)}.`);
  const sketch = new Sketch(ideal);
  try {
    refusePromise(readFunction(describe)(builderOf(sketch)));
  } finally {
    sketch.isFinished = true;
  }
  for (const caller of sketch.unfedDelays.values())
    mistake("arity", "This delay is never fed.", "Call its feed method with the next value.", caller);

  const graph = { name, ...(description && { description }), ...sketch.contents() };
  if (!graph.nodes.some(({ kind }) => kind === "output"))
    mistake("no-output", "The graph has no output.", "Call output with an id and the result.");
  refuseAny(checkGraph(graph, NO_LIMITS).diagnostics.find(isError));
  return graph;
});
