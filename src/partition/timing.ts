import type { Circuit } from "../circuit/netlist.js";
import type { Allowance } from "../heuristic/effort.js";
import { elementsPerBeat } from "../model/analysis/layout.js";
import type { Connection, End } from "../model/graph/connections.js";
import type { GraphNode } from "../model/graph/graph.js";
import { runsPerStep } from "../model/simulation/simulate.js";
import { at, maxOf, sumOf } from "../model/support/collections.js";
import { numbersIn } from "../transform/layout.js";
import { type Handshake, handshakeOf, stagesOf } from "./handshake.js";

// The cycles of several devices on one clock. Links hold up their senders and their receivers, so no formula gives them.

export interface Timing {
  readonly cycles: number;
  /** The longest between two steps. */
  readonly interval: number;
  /** False if a step may come sooner. */
  readonly isExact: boolean;
}

/** What one run may take, in statements. Steps that are longer get a bound instead. */
const MOST_STATEMENTS = 2e9;
/** The cycles between two looks for a deadlock. */
const BETWEEN_LOOKS = 1024;
const STATEMENTS_PER_UNIT = 1500;
/** A run ends when a step leaves the control as an earlier one did, and after the first of these in any case. */
const STEPS = { most: 256, least: 3 };

export const beatsOfPort = ({ design }: Circuit, port: GraphNode): number =>
  (runsPerStep(port.value.region) *
    design.layout.rootFactor *
    Math.ceil(numbersIn(port) / elementsPerBeat(design.layout, port))) /
  (design.layout.widened.get(port) ?? 1);

const outputAt = (circuits: readonly Circuit[], { part, port }: End): number =>
  at(circuits, part).outputs.findIndex(({ node }) => node.id === port);

/** Parts cannot wait for each other in a circle if their links form none, or if all move one beat in each run of one region. */
function cannotDeadlock(circuits: readonly Circuit[], connections: readonly Connection[]): boolean {
  let groups = circuits.map((_, part) => part);
  const isForest = connections.every(({ from, to }) => {
    const [a, b] = [at(groups, from.part), at(groups, to.part)];
    groups = groups.map((group) => (group === b ? a : group));
    return a !== b;
  });
  const paces = connections.map(({ from }) => {
    const { outputs, design } = at(circuits, from.part);
    const { node } = at(outputs, outputAt(circuits, from));
    return design.layout.beats.has(node) ? undefined : (node.value.region?.frontier?.id ?? null);
  });
  return isForest || paces.every((pace) => pace !== undefined && pace === paces[0]);
}

/** The cycles of a step if only one part worked at a time, and each beat of a link went all the way before the next. */
function inTurns(circuits: readonly Circuit[], connections: readonly Connection[]): number {
  const stages = circuits.map(stagesOf);
  const crossing = sumOf(connections, ({ from, to }) => {
    const sender = at(circuits, from.part);
    const beats = beatsOfPort(sender, at(sender.outputs, outputAt(circuits, from)).node);
    return beats * (2 + at(stages, from.part) + at(stages, to.part));
  });
  return crossing + sumOf(circuits, ({ cycles, interval }) => Math.max(cycles, interval));
}

interface Channel {
  /** Undefined for an input of the user's. */
  readonly sender: Handshake | undefined;
  readonly output: number;
  readonly input: number;
  /** The cycles until it may move a beat again. */
  rest: number;
}

/** An output of the user's. */
interface Sink {
  readonly part: Handshake;
  readonly output: number;
  readonly stepBeats: number;
  taken: number;
  /** The edge at which each step's last beat was taken. */
  readonly ends: number[];
}

/** The parts' handshakes, wired together, between sources and sinks that never stall. */
class Board {
  private readonly parts: { readonly handshake: Handshake; readonly channels: Channel[] }[];
  readonly sinks: Sink[];
  readonly size: number;
  edges = 0;

  /** After each beat, every input and link rests for `rest` cycles. */
  constructor(
    circuits: readonly Circuit[],
    handshakes: readonly Handshake[],
    connections: readonly Connection[],
    private readonly rest: number,
  ) {
    this.size = sumOf(handshakes, ({ size }) => size);
    this.parts = handshakes
      .map((handshake, part) => {
        const { clearing, inputs } = at(circuits, part);
        for (let cycle = 0; cycle < clearing; cycle++) handshake.advance();
        const channels = inputs.map(({ node }, input): Channel => {
          const from = connections.find(({ to }) => to.part === part && to.port === node.id)?.from;
          return {
            sender: from && at(handshakes, from.part),
            output: from ? outputAt(circuits, from) : 0,
            input,
            rest: 0,
          };
        });
        return { handshake, channels };
      })
      .reverse();
    this.sinks = circuits.flatMap((circuit, part) =>
      circuit.outputs.flatMap(({ node }, output) =>
        isSent(connections, part, node)
          ? []
          : [{ part: at(handshakes, part), output, stepBeats: beatsOfPort(circuit, node), taken: 0, ends: [] }],
      ),
    );
  }

  /** `tready` flows back, so the last part goes first. Gives whether some output has ended a step. */
  private cycle(): boolean {
    this.edges++;
    for (const { handshake } of this.parts) handshake.offer();
    for (const { handshake, channels } of this.parts) {
      for (const { sender, output, input, rest } of channels)
        handshake.inputValid[input] = rest > 0 ? 0 : sender ? (sender.outputValid[output] as number) : 1;
      handshake.advance();
      for (const channel of channels) {
        const { sender, output, input, rest } = channel;
        const isReady = rest === 0 && handshake.inputReady[input] === 1;
        if (sender) sender.outputReady[output] = isReady ? 1 : 0;
        if (rest > 0) channel.rest--;
        else if (isReady && handshake.inputValid[input] === 1) channel.rest = this.rest;
      }
    }
    let hasEnded = false;
    for (const sink of this.sinks) {
      if (sink.part.outputValid[sink.output] === 0 || ++sink.taken < sink.stepBeats) continue;
      sink.taken = 0;
      sink.ends.push(this.edges);
      hasEnded = true;
    }
    return hasEnded;
  }

  /** Whether a cycle changes nothing, though no channel rests and no output gives a beat. */
  private isStuck(): boolean {
    if (this.parts.some(({ channels }) => channels.some(({ rest }) => rest > 0))) return false;
    const { state } = this;
    this.cycle();
    return state === this.state && this.sinks.every(({ part, output }) => part.outputValid[output] === 0);
  }

  /** The edge at which a step ends. Undefined if it has not within `patience` cycles from now. */
  endOf(step: number, patience: number): number | undefined {
    const last = this.edges + patience;
    const haveAllEnded = (): boolean => this.sinks.every(({ ends }) => ends.length > step);
    while (!haveAllEnded()) {
      let hasEnded = false;
      for (let left = BETWEEN_LOOKS; left > 0 && !hasEnded; left--) hasEnded = this.cycle();
      if ((this.edges > last && !haveAllEnded()) || (!hasEnded && this.isStuck())) return undefined;
    }
    return maxOf(this.sinks, ({ ends }) => at(ends, step));
  }

  get state(): string {
    return this.parts.map(({ handshake }) => handshake.state.join()).join(";");
  }
}

const isSent = (connections: readonly Connection[], part: number, { id }: GraphNode): boolean =>
  connections.some(({ from }) => from.part === part && from.port === id);

/** Runs steps at full speed until they repeat. Undefined if the parts deadlock. */
function measure(board: Board, patience: number, hasInputs: boolean): Timing | undefined {
  const ends: number[] = [];
  const states = new Set<string>();
  let hasRepeated = false;
  const canGoOn = (): boolean => ends.length < STEPS.most && 20 * board.edges * board.size < MOST_STATEMENTS;
  while (ends.length < STEPS.least || (!hasRepeated && canGoOn())) {
    const end = board.endOf(ends.length, patience);
    if (end === undefined) return undefined;
    ends.push(end);
    hasRepeated ||= states.size === states.add(board.state).size;
  }
  const gaps = ends.slice(1).map((end, step) => end - at(ends, step));
  // An output that is still ahead of the others will set the pace in the end, if it is slower.
  const interval = Math.max(
    ...gaps,
    maxOf(hasRepeated ? [] : board.sinks, (sink) => at(sink.ends, ends.length - 1) - at(sink.ends, ends.length - 2)),
  );
  // The first beat is taken at the first edge, and the last is offered an edge before it is taken.
  const cycles = at(ends, 0) - (hasInputs ? 2 : 1);
  return { cycles, interval, isExact: hasRepeated && gaps.every((gap) => gap === interval) };
}

/** Undefined if the parts can deadlock, or if that cannot be ruled out. */
export function timingOf(
  circuits: readonly Circuit[],
  connections: readonly Connection[],
  allowance: Allowance,
): Timing | undefined {
  const { cycles, interval } = at(circuits, 0);
  if (circuits.length === 1) return { cycles, interval, isExact: true };
  const isSafe = cannotDeadlock(circuits, connections);
  const bound = inTurns(circuits, connections);
  const makers = circuits.flatMap(
    (circuit, part) => handshakeOf(circuit, (port) => !isSent(connections, part, at(circuit.outputs, port).node)) ?? [],
  );
  const handshakes = makers.map((make) => make());
  const slowest = maxOf(circuits, (circuit) => Math.max(circuit.cycles, circuit.interval));
  const statements = (STEPS.least + circuits.length) * slowest * sumOf(handshakes, ({ size }) => size);
  if (makers.length < circuits.length || statements > MOST_STATEMENTS)
    return isSafe ? { cycles: bound, interval: bound, isExact: false } : undefined;

  const run = <T>(board: Board, work: (board: Board) => T): T => {
    const result = work(board);
    allowance.spend((board.edges * board.size) / STATEMENTS_PER_UNIT);
    return result;
  };
  const hasInputs = sumOf(circuits, ({ inputs }) => inputs.length) > connections.length;
  const timing = run(new Board(circuits, handshakes, connections, 0), (board) => measure(board, 2 * bound, hasInputs));
  const stages = maxOf(handshakes, (handshake) => handshake.stages);
  if (timing && !isSafe && stages > 0) {
    // A pipeline that freezes holds more beats if they came close together, and the parts must not depend on that.
    const rest = stages + 2;
    if (rest * statements > 2 * MOST_STATEMENTS) return undefined;
    const sparse = new Board(
      circuits,
      makers.map((make) => make()),
      connections,
      rest,
    );
    if (run(sparse, (board) => board.endOf(1, 2 * (rest + 1) * bound)) === undefined) return undefined;
  }
  // A part without inputs gets a head start if the first input comes late.
  const startsAlone = hasInputs && circuits.some(({ inputs }) => inputs.length === 0);
  return timing && { ...timing, isExact: timing.isExact && !startsAlone };
}
