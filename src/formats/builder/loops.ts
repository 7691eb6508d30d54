import { at, sure } from "../../model/support/collections.js";
import { quote } from "../../model/support/diagnostic.js";
import { filled } from "../../model/values/data.js";
import { rangeOf, within } from "../../model/values/numbers.js";
import { describeShape, SCALAR, sameShape, typeText } from "../../model/values/value-type.js";
import type { Loop, Signal } from "./api.js";
import { readFunction, readId, readInteger, readKeys, readType, shown, typeFor } from "./arguments.js";
import { entryPoints, mistake } from "./mistake.js";
import { calculate, termOf, toFit } from "./points.js";
import { signalOf } from "./signal.js";
import type { Region, Sketch, Term } from "./sketch.js";
import { TERMS } from "./terms.js";

type Body = (...items: Signal[]) => unknown;
type Step = (state: never, ...items: Signal[]) => unknown;

/** A state or a result is one value, or an object of named values. Here it is always a list of them. */
class Parts {
  private readonly keys: readonly string[] | undefined;

  constructor(
    example: unknown,
    private readonly defaultName: string,
  ) {
    const isObject = typeof example === "object" && example !== null && !Array.isArray(example);
    this.keys = isObject && !TERMS.has(example) && !(example instanceof Promise) ? Object.keys(example) : undefined;
  }

  get names(): readonly string[] {
    return this.keys?.map(readId) ?? [this.defaultName];
  }

  split(whole: unknown): unknown[] {
    if (!this.keys) return [whole];
    const given = new Map(Object.entries(readKeys(whole as object, this.keys)));
    return this.keys.map((key) => given.get(key) ?? mistake("missing-key", `The part ${quote(key)} is missing.`));
  }

  gather(terms: readonly Term[]): Signal | Record<string, Signal> {
    const signals = terms.map(signalOf);
    return this.keys ? Object.fromEntries(this.keys.map((key, index) => [key, at(signals, index)])) : at(signals, 0);
  }
}

/** One frontier, while its body is being built. */
class OpenLoop {
  constructor(
    private readonly sketch: Sketch,
    private readonly frontier: string,
    private readonly repeat: number,
    private readonly outside: Region,
  ) {}

  /** A fork of an array, or without one, the index. */
  item(array: Term | undefined): Term {
    const { sketch, frontier, repeat } = this;
    const { region } = sketch;
    if (!array) {
      const node = sketch.add(sketch.scoped("index"), { kind: "index", frontier }, [], false);
      return sketch.term(node, { shape: SCALAR, range: { lo: 0n, hi: BigInt(repeat - 1) }, region });
    }
    const node = sketch.addNameless({ kind: "fork", frontier }, [sketch.bring(array, this.outside)], false);
    const shape = array.shape.slice(1);
    return sketch.term(node, {
      shape,
      range: array.range,
      fraction: array.fraction,
      region,
      declared: array.declared && { ...array.declared, shape },
    });
  }

  /** An iterate that still lacks its next value. */
  state(name: string, typeGiven: unknown, firstGiven: unknown): Term {
    const { sketch, frontier } = this;
    const { shape, fraction } = readType(typeGiven, sketch.isIdeal);
    const isNumber = typeof firstGiven === "number" || typeof firstGiven === "bigint";
    const first = termOf(sketch, isNumber ? filled(firstGiven, shape) : firstGiven, fraction);
    const type = typeFor(typeGiven, first.shape, sketch.isIdeal);
    const fields = { kind: "iterate", frontier, type: typeText(type, type.shape) } as const;
    const node = sketch.add(sketch.scoped(name), fields, [sketch.bring(toFit(first, type), this.outside)], false);
    return sketch.term(node, {
      shape: type.shape,
      range: rangeOf(type),
      region: sketch.region,
      declared: type,
      fraction,
    });
  }

  /** Closes an iterate, and gives its value after the last repetition. */
  carry(state: Term, next: Term): Term {
    if (!sameShape(state.shape, next.shape))
      mistake(
        "shape",
        `The state is ${describeShape(state.shape)}, but the step returns ${describeShape(next.shape)}.`,
      );
    state.node.operands.push(this.sketch.bring(next));
    return { ...state, part: "final", region: this.outside };
  }

  /** A step's result as its state will hold it. */
  wrapped(state: Term, next: Term): Term {
    if (within(next.range, state.range)) return { ...next, declared: state.declared };
    const cast = calculate(this.sketch, { kind: "cast" }, [next], state.declared);
    cast.node.isWanted = false;
    return cast;
  }

  join(name: string, result: Term): Term {
    const { sketch, frontier, repeat } = this;
    const node = sketch.add(sketch.scoped(name), { kind: "join", frontier }, [sketch.bring(result)], false);
    const shape = [repeat, ...result.shape];
    const declared = result.declared && { ...result.declared, shape };
    return sketch.term(node, { shape, range: result.range, region: this.outside, declared, fraction: result.fraction });
  }
}

export function loopOf(sketch: Sketch, givenId: unknown, over: readonly unknown[], parallel: boolean): Loop {
  const id = readId(givenId);
  const arrays = over.map((sequence) => (typeof sequence === "number" ? undefined : termOf(sketch, sequence)));
  const lengths = arrays.map((array, position) => {
    if (!array) return readInteger(over[position], "The count of a loop", 1);
    const message = `The loop ${quote(id)} runs over arrays, but is given a scalar.`;
    return array.shape[0] ?? mistake("shape", message, "A body can use a value from outside as it is.");
  });
  const repeat = lengths[0] ?? mistake("arity", `The loop ${quote(id)} needs an array or a count to run over.`);
  if (lengths.some((length) => length !== repeat))
    mistake("shape", `The loop ${quote(id)} runs over arrays of different lengths: ${lengths.join(", ")}.`);

  const run = <T>(build: (loop: OpenLoop, items: Signal[]) => T): T => {
    const outside = sketch.region;
    return sketch.inLoop(id, repeat, parallel, (frontier) => {
      const loop = new OpenLoop(sketch, frontier, repeat, outside);
      return build(
        loop,
        arrays.map((array) => signalOf(loop.item(array && sketch.reachable(array)))),
      );
    });
  };

  const fold = (gives: "last" | "all") => (types: unknown, first: unknown, step: Step) =>
    run((loop, items) => {
      const parts = new Parts(types, "state");
      const [typeList, firsts] = [parts.split(types), parts.split(first)];
      const states = parts.names.map((name, index) => loop.state(name, typeList[index], firsts[index]));
      const nexts = parts.split(readFunction(step)(parts.gather(states) as never, ...items));
      const results = states.map((state, index) => {
        const next = toFit(termOf(sketch, nexts[index], state.fraction), sure(state.declared));
        const last = loop.carry(state, next);
        return gives === "last" ? last : loop.join(`${at(parts.names, index)}_all`, loop.wrapped(state, next));
      });
      return parts.gather(results);
    });

  return entryPoints({
    map: (body: Body) =>
      run((loop, items) => {
        const result = readFunction(body)(...items);
        const parts = new Parts(result, "results");
        const values = parts.split(result);
        return parts.gather(parts.names.map((name, index) => loop.join(name, termOf(sketch, values[index]))));
      }),
    reduce: fold("last"),
    scan: fold("all"),
    forEach: (body: Body) => run((_, items) => refusePromise(readFunction(body)(...items))),
  }) as Loop;
}

/** What an async function does after its first `await` would land outside the loop or the graph. */
export function refusePromise(result: unknown): void {
  if (result instanceof Promise)
    mistake("wrong-value", `The function returned ${shown(result)}.`, "Await what the graph needs before building it.");
}
