import type { External } from "../../circuit/netlist.js";
import type { Graph } from "../../model/graph/graph.js";
import { historySteps } from "../../model/simulation/history.js";
import { at, maxOf, sumOf } from "../../model/support/collections.js";
import { type Channel, type Pins, portsOf } from "../design/ports.js";
import { prefixOf } from "../names.js";
import { asFlag, bits, choice, compare, HIGH, LOW, logic, named, not, quoted, word } from "../rtl/expressions.js";
import { INTEGER, integer, quotient, sum } from "../rtl/integers.js";
import { assign, byName, comment, instance, parameter, registers, signals } from "../rtl/statements.js";
import type { Declaration, Expression, Module, Name, Statement } from "../rtl/syntax.js";
import { type Traffic, trafficOf, type Vectors } from "./beats.js";
import { pacer, sink, source } from "./channels.js";
import { type MemoryModel, memoryModule, SLOWEST_MEMORY } from "./memory.js";
import { cyclesOf, memoryPaceOf, PACES, type Pass, type Programme, programmeFor, type Timing } from "./passes.js";
import { sequencer } from "./sequencer.js";

/** All that a bench knows of the design that it tests. */
export interface Subject extends Timing {
  /** The user's own. */
  readonly graph: Graph;
  readonly rootFactor: number;
  readonly top: string;
  readonly pins: Pins;
  /** With the most cycles for which caches hold up a step, which the counts include, and the clearing. */
  readonly memory?: (MemoryModel & Pick<External, "stalls" | "clearingStalls">) | undefined;
  /** What is asked of `cycles` and `interval`, if not that they are met exactly. */
  readonly times?: "at most" | "unchecked" | undefined;
  /** Whether some output depends on no input at all, and so may run on. */
  readonly runsOn?: boolean;
}

export interface Bench {
  readonly name: string;
  /** The bench itself comes last. */
  readonly modules: readonly Module[];
  /** The files that it reads. Each needs a line of comment before its beats. */
  readonly data: readonly { readonly name: string; readonly beats: readonly string[] }[];
  /** About how many it runs. */
  readonly cycles: number;
}

type Piece = Pick<Module, "declarations" | "body">;

/** In a bench whose beats would take more characters than `bench`, each port with more than `port` gets a file. */
const INLINE = { bench: 2 ** 16, port: 2 ** 12 };
const MOST_SHOWN_BITS = 64;
const LARGEST_INTEGER = 2 ** 31 - 1;

const stemOf = ({ data }: Channel): string => data.slice(0, -"_tdata".length);
const inlineLength = ({ channel, beats }: Traffic): number => beats.length * (channel.width / 4 + 'x"", '.length);

// The bench's own names end in the channel's number, and the design's in _tdata and the like, so none clash.

const DATA_FOLDER = parameter("DATA_FOLDER", "./");
const [clk, rst, feeding, clears, dirtying] = [
  named("clk"),
  named("rst"),
  named("feeding"),
  named("clears"),
  named("dirtying"),
];
const [inputPace, outputPace, memoryPace] = [integer("input_pace"), integer("output_pace"), integer("memory_pace")];
const movesOf = (number: number): Name => named(`moves_${number}`);
const stepsOf = (number: number): Name => integer(`steps_${number}`);

const step = integer("step");

/** A table with an entry for each step, and one for after the last. */
function bySteps(name: string, values: readonly number[]): { table: Declaration; entry: Expression } {
  const words = { name, type: INTEGER, depth: values.length + 1 };
  return { table: { kind: "table", words, values: [...values, 0].map(BigInt) }, entry: word(words, step) };
}

/** Counts the steps that an output has ended. With a condition, it tells only whether the present step is among them. */
function stepsPiece({ ends, stepBeats }: Traffic, number: number, taken: Name): Piece {
  const steps = stepsOf(number);
  const due =
    ends &&
    bySteps(
      `DUE_${number}`,
      ends.map(({ beats }) => beats),
    );
  return {
    declarations: [...(due ? [due.table] : []), ...signals(taken, steps)],
    body: [
      assign(steps, due ? choice(compare(taken, ">=", due.entry), sum(step, 1), step) : quotient(taken, stepBeats)),
    ],
  };
}

/** Whether the present step ends with a beat that can be seen. */
function timingPiece(traffic: readonly Traffic[], isTimed: Name): Piece {
  const ends = traffic.flatMap((one) => (one.ends ? [one.ends] : []));
  const timed =
    ends[0] &&
    bySteps(
      "TIMED_LIST",
      ends[0].map((_, index) => Number(ends.every((own) => at(own, index).isGiven))),
    );
  return {
    declarations: [...(timed ? [timed.table] : []), ...signals(isTimed, step)],
    body: [assign(isTimed, timed ? asFlag(compare(timed.entry, "=", 1)) : HIGH)],
  };
}

function beatsPiece({ beats }: Traffic, number: number, position: Name, target: Name, file: string | undefined): Piece {
  if (file !== undefined) {
    const label = `u_reader_${number}`;
    return {
      declarations: [],
      body: [{ kind: "file", label, folder: DATA_FOLDER, file, count: beats.length, position, target }],
    };
  }
  const values = beats.length > 0 ? beats.map((beat) => BigInt(`0x${beat}`)) : [0n];
  const words = { name: `VALUES_${number}`, type: target.type, depth: values.length };
  return {
    declarations: [{ kind: "table", words, values }],
    body: [assign(target, word(words, position))],
  };
}

class BenchBuilder {
  private readonly prefix: string;
  private readonly inputs: number[];
  private readonly outputs: number[];

  constructor(
    private readonly subject: Subject,
    private readonly programme: Programme,
  ) {
    this.prefix = prefixOf(subject.top);
    const numbers = (direction: Channel["direction"]): number[] =>
      subject.pins.channels.flatMap((channel, number) => (channel.direction === direction ? [number] : []));
    [this.inputs, this.outputs] = [numbers("in"), numbers("out")];
  }

  design(): Piece {
    const { top, pins } = this.subject;
    const ports = portsOf(pins);
    const inverse = named("rst_n");
    const { activeLow } = pins.reset;
    const actuals = [clk, activeLow ? inverse : rst, ...ports.slice(2)];
    const connections = ports.map((port, position) => [port, at(actuals, position)] as const);
    return {
      declarations: signals(...(activeLow ? [inverse] : [])).concat(ports.slice(2).flatMap((port) => signals(port))),
      body: [
        ...(activeLow ? [assign(inverse, not(rst))] : []),
        { kind: "instance", label: "u_design", module: top, parameters: [], connections },
      ],
    };
  }

  memory(model: Module): Piece {
    const own = byName(...model.ports.map(({ name, type }) => named(name, type)));
    return {
      declarations: [],
      body: [instance("u_memory", model, {}, { ...own, pace: memoryPace, failing: dirtying })],
    };
  }

  /** The sequencer's actuals that say what each pass does, from a table for each. */
  private passes(pass: Name): Piece & { actuals: Record<string, Name> } {
    const [steps, linger, measures] = [integer("pass_steps"), integer("linger"), named("measures")];
    const columns: [Name, (one: Pass) => number | boolean][] = [
      [steps, (one) => one.steps],
      [linger, (one) => one.linger],
      [dirtying, (one) => one.steps === 0],
      [measures, (one) => one.inputs === "eager" && one.outputs === "eager" && this.subject.times !== "unchecked"],
      [inputPace, (one) => PACES.indexOf(one.inputs)],
      [outputPace, (one) => PACES.indexOf(one.outputs)],
    ];
    if (this.subject.memory) columns.push([memoryPace, (one) => PACES.indexOf(memoryPaceOf(one))]);
    const { passes } = this.programme;
    const declarations: Declaration[] = [];
    const body: Statement[] = [comment("What each pass does.")];
    for (const [signal, entryOf] of columns) {
      const words = { name: `${signal.name.toUpperCase()}_LIST`, type: INTEGER, depth: passes.length };
      declarations.push({ kind: "table", words, values: passes.map((one) => BigInt(entryOf(one))) });
      const entry = word(words, pass);
      body.push(assign(signal, signal.type.kind === "flag" ? asFlag(compare(entry, "=", 1)) : entry));
    }
    return {
      declarations: [...declarations, ...signals(...columns.map(([signal]) => signal))],
      body,
      actuals: byName(steps, linger, measures),
    };
  }

  sequencer(steps: number, traffic: readonly Traffic[]): Piece {
    const { inputs, outputs, programme } = this;
    const { cycles, interval, clearing } = this.subject;
    const [pass, done, inputMoves, outputMoves] = [
      integer("pass"),
      named("done"),
      named("input_moves"),
      named("output_moves"),
    ];
    const passes = this.passes(pass);
    const isTimed = named("is_timed");
    const timing = timingPiece(traffic, isTimed);
    const fewest = outputs.map((number) => integer(`fewest_steps_${number}`));
    const fewestUpTo = (place: number): Expression => {
      const [own, before] = [stepsOf(at(outputs, place)), fewest[place - 1]];
      return before ? choice(compare(own, "<", before), own, before) : own;
    };
    const anyMoves = (numbers: readonly number[]): Expression =>
      numbers.length > 0 ? logic("or", numbers.map(movesOf)) : LOW;
    const sizes = {
      ...{
        STEPS: steps,
        CYCLES: Math.min(cycles, LARGEST_INTEGER),
        INTERVAL: Math.min(interval, LARGEST_INTEGER),
        CLEARING: clearing,
      },
      ...{ PATIENCE: programme.patience, INPUTS: inputs.length, PASSES: programme.passes.length },
    };
    const actuals = {
      ...byName(clk, rst, feeding, clears, pass, done, inputMoves, outputMoves, isTimed, step),
      ...passes.actuals,
    };
    return {
      declarations: [
        ...passes.declarations,
        ...timing.declarations,
        ...registers(clk),
        ...signals(rst, feeding, clears, pass, done, inputMoves, outputMoves),
        ...fewest.flatMap((count) => signals(count)),
      ],
      body: [
        { kind: "clock", clock: clk, stop: done },
        instance("u_sequencer", sequencer(this.prefix), sizes, {
          ...actuals,
          steps_done: at(fewest, fewest.length - 1),
        }),
        ...passes.body,
        ...timing.body,
        assign(inputMoves, anyMoves(inputs)),
        assign(outputMoves, anyMoves(outputs)),
        ...fewest.map((count, place) => assign(count, fewestUpTo(place))),
      ],
    };
  }

  channel(traffic: Traffic, number: number, file: string | undefined): Piece {
    const { channel, beats, valueBeats, stepBeats, ends } = traffic;
    // A stream that needs no input may run ahead into the next step, but cannot finish it.
    const most = (count: number): number =>
      this.inputs.length > 0 && !this.subject.runsOn ? count + stepBeats - 1 : LARGEST_INTEGER;
    const { data, valid, ready, last, width, direction } = channel;
    const [value, position] = [named(`value_${number}`, bits(width)), integer(`position_${number}`)];
    const [moves, taken] = [movesOf(number), integer(`taken_${number}`)];
    const counting = direction === "out" ? stepsPiece(traffic, number, taken) : { declarations: [], body: [] };
    const sizes = {
      ...{ NAME: quoted(stemOf(channel)), WIDTH: width, SHOWN: Math.min(width, MOST_SHOWN_BITS), COUNT: beats.length },
      MOST: most(beats.length),
      // On other inputs, every condition may hold.
      MOST_DIRTY: most(ends ? ends.length * stepBeats : beats.length),
      ...{
        VALUE_BEATS: valueBeats,
        STEP_BEATS: stepBeats,
        LONG_REST: this.programme.longRest,
        PAUSE: this.programme.pause,
      },
      FIRST_SEED: 1 + (((number + 1) * 1_234_567) % 2 ** 30),
    };
    const actuals = {
      ...byName(clk, rst, dirtying, feeding, clears),
      ...{ pace: direction === "in" ? inputPace : outputPace, value, expected: value, position, moves, beats: taken },
      ...{
        tdata: named(data, value.type),
        tvalid: named(valid),
        tready: named(ready),
        tlast: last ? named(last) : HIGH,
      },
    };
    const { declarations, body } = beatsPiece(traffic, number, position, value, file);
    return {
      declarations: [...declarations, ...signals(value, position, moves), ...counting.declarations],
      body: [
        ...body,
        ...counting.body,
        instance(`u_channel_${number}`, (direction === "in" ? source : sink)(this.prefix), sizes, actuals),
      ],
    };
  }
}

/** A self-checking test bench. It reports PASS, or stops at the first fault with FAIL. */
export function describeBench(subject: Subject, vectors: Vectors): Bench {
  const { graph, rootFactor, top, pins, interval, memory } = subject;
  const prefix = prefixOf(top);
  const traffic = trafficOf(graph, rootFactor, pins.channels, vectors);
  const isLong = sumOf(traffic, inlineLength) > INLINE.bench;
  const files = traffic.map((one) =>
    isLong && inlineLength(one) > INLINE.port ? `${prefix}${stemOf(one.channel)}.hex` : undefined,
  );
  const data = traffic.flatMap(({ beats }, number) => (files[number] ? [{ name: files[number], beats }] : []));
  const steps = vectors.steps / rootFactor;
  const hasInputs = pins.channels.some(({ direction }) => direction === "in");
  // A cache's bound lies far above what a step takes, and the passes would be as much too long.
  const stalls = memory?.stalls ?? 0;
  const timing = { clearing: subject.clearing, cycles: subject.cycles - stalls, interval: interval - stalls };
  const usual = programmeFor(
    timing,
    steps,
    Math.ceil(historySteps(graph) / rootFactor),
    maxOf(traffic, ({ stepBeats }) => stepBeats),
  );
  // Without inputs, nothing moves for as long as conditions fail. Nor does it once steps have got ahead of their bound.
  const mayFallSilent = (!hasInputs || subject.times !== undefined) && traffic.some(({ ends }) => ends);
  const silence = usual.patience + (mayFallSilent ? steps * interval : 0);
  const patience = memory ? SLOWEST_MEMORY * (silence + 2 * stalls + memory.clearingStalls) : silence;
  const programme = { ...usual, patience: Math.min(LARGEST_INTEGER, patience) };
  const models = memory ? [memoryModule(`${prefix}external_memory`, memory)] : [];
  const builder = new BenchBuilder(subject, programme);
  const pieces = [
    builder.design(),
    ...models.map((model) => builder.memory(model)),
    builder.sequencer(vectors.steps, traffic),
    ...traffic.map((one, number) => builder.channel(one, number, files[number])),
  ];
  const bench: Module = {
    name: `${prefix}bench`,
    heading: [
      comment(
        `The test bench of ${top}.${data.length > 0 ? " DATA_FOLDER is where the .hex files are, with a closing slash." : ""}`,
      ),
    ],
    parameters: data.length > 0 ? [DATA_FOLDER] : [],
    ports: [],
    declarations: pieces.flatMap(({ declarations }) => declarations),
    body: pieces.flatMap(({ body }) => body),
  };
  const parts = [pacer, ...(hasInputs ? [source] : []), sink].map((part) => part(prefix));
  const modules = [...parts, sequencer(prefix, subject.times !== "at most"), ...models, bench];
  return { name: bench.name, modules, data, cycles: cyclesOf(programme.passes, timing) * (memory ? 2 : 1) };
}
