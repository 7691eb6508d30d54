import { at, remember, sure } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { invalid, unsupported } from "../../report.js";
import type { Translation } from "../leaf.js";
import { inOrder } from "../order.js";
import { ALWAYS, type Condition, type Conditions, NEVER } from "./conditions.js";
import { describe, type Netlist } from "./netlist.js";
import type { Repeated } from "./patterns.js";
import type { Signal } from "./signals.js";
import type { Port, Vertex } from "./syntax.js";

/** A longer formula of logical functions is treated as one unknown, which keeps the diagrams small. */
const MOST_TESTS_IN_A_VALUE = 8;
const ONE_CLOCK = "Only one clock can be built. Give it a value for the other instants with a default.";
const COMPARISONS = new Map([
  ["less", { family: "less", isOpposite: false }],
  ["notless", { family: "less", isOpposite: true }],
  ["equal", { family: "equal", isOpposite: false }],
  ["notequal", { family: "equal", isOpposite: true }],
]);

const isLogical = ({ type }: Port): boolean => type.name === "logical" && type.shape.length === 0;

/** Works out when each output is present, and refuses a program that is more than selection on one clock. */
export class Clocks {
  private readonly presences = new Map<Port, Condition>();
  private readonly truths = new Map<Port, Condition>();
  private readonly comparisons = new Map<string, Condition>();
  /** For an output that can be absent, the vertex that first makes it so. */
  private readonly causes = new Map<Port, Vertex>();

  constructor(
    private readonly translation: Translation,
    private readonly netlist: Netlist,
    private readonly homes: ReadonlyMap<Vertex, Repeated>,
    private readonly signals: ReadonlyMap<Port, Signal>,
    private readonly conditions: Conditions,
  ) {
    const { report } = translation;
    const [clock, second] = netlist.vertices.filter(({ kind }) => kind === "hinput");
    if (second)
      unsupported(second.place, `The ${describe(second)} reads a second clock, and only one clock can be built.`);
    if (clock) report.assume(clock.place, `The clock ${quote(clock.name)} is taken to tick at every step.`);
    const onCycle = (cycle: Vertex[]): never => {
      const names = cycle
        .toReversed()
        .slice(0, 50)
        .map(({ name }) => quote(name));
      const message = `These vertices depend on each other: ${[...names, names[0]].join(" -> ")}.`;
      return invalid(at(cycle, 0).place, message, "A cycle must cross a memory, or the second input of an iterate.");
    };
    for (const vertex of inOrder(netlist.vertices, (vertex) => this.needs(vertex), onCycle)) this.settle(vertex);
    for (const vertex of netlist.vertices) report.attempt(() => this.verify(vertex));
    report.stopIfWrong();
  }

  /** When an input has a value. */
  presence(input: Port): Condition {
    const source = this.netlist.sources.get(input);
    return source ? sure(this.presences.get(source.port)) : ALWAYS;
  }

  private currentInputs({ kind, inputs }: Vertex): readonly Port[] {
    return kind === "memory" ? [] : kind === "iterate" ? inputs.slice(0, 1) : inputs;
  }

  private needs(vertex: Vertex): Vertex[] {
    const { sources, conditions } = this.netlist;
    const outputs = this.currentInputs(vertex).flatMap((input) => sources.get(input) ?? []);
    return [...outputs, ...(vertex.kind === "memory" ? [] : (conditions.get(vertex) ?? []))].map(
      (output) => output.vertex,
    );
  }

  private truthOfOutput(port: Port): Condition {
    return remember(this.truths, port, () => this.conditions.whenTrue(sure(this.signals.get(port))));
  }

  private truth(input: Port): Condition {
    const { constant } = input;
    if (constant) return "number" in constant && Number(constant.number) !== 0 ? ALWAYS : NEVER;
    return this.truthOfOutput(sure(this.netlist.sources.get(input)).port);
  }

  /** When a logical input is present and true. */
  private ticks(input: Port): Condition {
    return this.conditions.all([this.presence(input), this.truth(input)], input.place);
  }

  private runs(vertex: Vertex): Condition {
    const ports = (this.netlist.conditions.get(vertex) ?? []).map(({ port }) => port);
    const needed = ports.flatMap((port) => [sure(this.presences.get(port)), this.truthOfOutput(port)]);
    return this.conditions.all(needed, vertex.place);
  }

  private settle(vertex: Vertex): void {
    const { conditions } = this;
    const { kind, place, outputs } = vertex;
    const inputs = this.currentInputs(vertex);
    const given = inputs.map((input) => this.presence(input));
    if (kind === "when") given.push(this.truth(at(inputs, 0)));
    // A clock that is absent counts as false, so the union and the intersection of two always have a value.
    const fed =
      kind === "hmul" || kind === "hadd"
        ? ALWAYS
        : kind === "default"
          ? conditions.any(given, place)
          : conditions.all(given, place);
    const present = kind === "memory" ? ALWAYS : conditions.all([this.runs(vertex), fed], place);
    const cause = (fed === ALWAYS ? undefined : this.causeAmong(inputs)) ?? vertex;
    for (const output of outputs) {
      this.presences.set(output, present);
      if (present !== ALWAYS) this.causes.set(output, cause);
    }
    const [output] = outputs;
    const truth = output && outputs.length === 1 && isLogical(output) ? this.formulaOf(vertex, output) : undefined;
    if (output && truth && truth.height <= MOST_TESTS_IN_A_VALUE) this.truths.set(output, truth);
  }

  private causeAmong(inputs: readonly Port[]): Vertex | undefined {
    return inputs.map((input) => this.causes.get(this.netlist.sources.get(input)?.port ?? input)).find(Boolean);
  }

  /** When a logical output is true, if that follows from what is known of the inputs. */
  private formulaOf(vertex: Vertex, output: Port): Condition | undefined {
    const { conditions } = this;
    const { kind, inputs, place } = vertex;
    const truths = (): Condition[] => inputs.map((input) => this.truth(input));
    if (kind === "hinput") return ALWAYS;
    if (kind === "when") return this.truth(at(inputs, 1));
    if (kind === "default")
      return conditions.choose(
        this.presence(at(inputs, 0)),
        this.truth(at(inputs, 0)),
        this.truth(at(inputs, 1)),
        place,
      );
    if (kind === "hmul" || kind === "hadd") return this.combinedClock(vertex);
    if (kind !== "function" || this.translation.meanings.find(vertex.procedure)) return undefined;
    const { procedure } = vertex;
    if (inputs.length === 1 && inputs.every(isLogical) && procedure === "lognot")
      return conditions.not(at(truths(), 0), place);
    if (inputs.length !== 2) return undefined;
    if (inputs.every(isLogical) && procedure === "logand") return conditions.all(truths(), place);
    if (inputs.every(isLogical) && procedure === "logor") return conditions.any(truths(), place);
    const comparison = COMPARISONS.get(procedure);
    if (!comparison) return undefined;

    // "less" and "notless" of the same operands are opposites, and so are "equal" and "notequal".
    const operands = inputs.map((input) => {
      const { constant, place: origin } = this.netlist.sources.get(input)?.port ?? input;
      return constant && "number" in constant ? `${input.type.name} ${constant.number}` : `@${origin.offset}`;
    });
    if (comparison.family === "equal") operands.sort();
    const key = [comparison.family, this.homes.get(vertex)?.loop.id, ...operands].join("|");
    const flipped = (truth: Condition): Condition => (comparison.isOpposite ? conditions.not(truth, place) : truth);
    return flipped(remember(this.comparisons, key, () => flipped(this.truthOfOutput(output))));
  }

  /** When an `hmul` or an `hadd` is true. */
  combinedClock({ kind, inputs, place }: Vertex): Condition {
    const ticks = inputs.map((input) => this.ticks(input));
    return kind === "hmul" ? this.conditions.all(ticks, place) : this.conditions.any(ticks, place);
  }

  private verify(vertex: Vertex): void {
    const { conditions } = this;
    const { kind, inputs, outputs, place } = vertex;
    const refuse = (predicate: string): never => {
      const cause = this.causeAmong(inputs);
      const why = cause
        ? `the ${describe(cause)} on line ${cause.place.source.locate(cause.place.offset).line}`
        : "its exec";
      return unsupported(place, `The ${describe(vertex)} ${predicate}, because of ${why}.`, ONE_CLOCK);
    };
    const fed = (): Condition =>
      conditions.all([this.runs(vertex), ...inputs.map((input) => this.presence(input))], place);
    if (kind === "memory" || (kind === "function" && (inputs.length === 0 || outputs.length === 0))) {
      if (fed() !== ALWAYS) refuse("runs only at some instants");
    } else if (kind === "join") {
      if (conditions.variesIn(fed(), sure(this.homes.get(vertex)).loop, place))
        refuse("lacks a value in some repetitions");
    } else if (kind === "iterate") {
      if (fed() !== this.presences.get(at(outputs, 0))) refuse("lacks its next value in some repetitions");
    }
  }
}
