import type { Graph, GraphNode } from "../graph/graph.js";
import { at, groupBy, maxOf, sumOf, sure, times } from "../support/collections.js";
import { Random } from "../support/random.js";
import { type Data, flatten, nest } from "../values/data.js";
import { formatOf, wrap } from "../values/numbers.js";
import { elementsIn } from "../values/value-type.js";
import { Coverage, usesPosition } from "./coverage.js";
import { MOODS, type Mood, mixed, ORDERLY_MOODS, STEADY_MOODS, type Well } from "./moods.js";
import { runsPerStep, Simulation, type Streams, type Watcher } from "./simulate.js";
import { inputsOf } from "./stimulus.js";

// Chooses inputs under which faulty hardware would give other outputs, by trying them on the simulator.

/** How long a run may be, in steps. */
export interface Allowance {
  /** What `historySteps` gives. */
  readonly history: number;
  readonly least: number;
  /** The most, while bits still toggle for the first time. */
  readonly forEvents: number;
  /** The most, while entries of a table are still read for the first time. */
  readonly forEntries: number;
  /** What all the trials of moods may take together. */
  readonly forTrials: number;
}

export interface Exercise {
  readonly steps: number;
  /** Of every input and output. */
  readonly streams: Streams;
}

/** A mood is judged by so many numbers of an output, and kept at once if their variety reaches `enough`. */
const TRIAL = { numbers: 64, enough: 0.7 };
/** A mood that finds something is kept until it has given so many numbers in vain. */
const GRACE = 16;
/** The search ends after as many fruitless steps as came before them, and so many more. */
const PATIENCE = 200;

const numbersPerStep = ({ value }: GraphNode): number => runsPerStep(value.region) * elementsIn(value.shape);

/** A simulation that draws its own inputs. */
class Run {
  steps = 0;
  readonly random: Random;
  readonly inputs: Streams;
  readonly outputs: Streams;
  private readonly simulation: Simulation;
  private readonly ports: { readonly node: GraphNode; readonly well: Well; draw: () => bigint }[];

  constructor(graph: Graph, seed: number, watch?: Watcher) {
    const random = new Random(seed);
    const constants = graph.constants.flatMap(({ literal }) => (typeof literal?.data === "bigint" ? literal.data : []));
    this.random = random;
    this.ports = inputsOf(graph).map((node) => {
      const well = { random, type: sure(node.type), constants, reached: { counting: 0n, sweeping: 0n } };
      return { node, well, draw: mixed(well) };
    });
    this.inputs = new Map(this.ports.map(({ node }) => [node, []]));
    this.simulation = new Simulation(graph, this.inputs, watch);
    this.outputs = this.simulation.outputs;
  }

  /** Asks for a mood for each input. */
  changeMoods(choose: () => Mood): void {
    for (const port of this.ports) port.draw = choose()(port.well);
  }

  step(): void {
    for (const { node, well, draw } of this.ports) {
      const { shape, region } = node.value;
      for (let left = runsPerStep(region); left > 0; left--) {
        const numbers = times(elementsIn(shape), () => wrap(draw(), well.type));
        sure(this.inputs.get(node)).push(nest(numbers, shape));
      }
    }
    this.simulation.step();
    this.steps++;
  }
}

/** The entropy of an output's values, from 0 if they stick to 1 if they could not vary more. */
function varietyOf({ value }: GraphNode, values: readonly Data[]): number {
  const numbers = flatten(values);
  const shares = [...groupBy(numbers, (number) => number).values()].map(({ length }) => length / numbers.length);
  const room = Math.min(Math.log2(numbers.length), formatOf(value.range).width);
  return room > 0 ? sumOf(shares, (share) => -share * Math.log2(share)) / room : 1;
}

/** The mood in which outputs vary most once the delays are full. Full-range noise pins many a saturating one. */
function liveliestMood(graph: Graph, seed: number, { history, forTrials }: Allowance): Mood {
  const outputs = graph.nodes.filter(({ kind }) => kind === "output");
  const wanted = Math.ceil(maxOf(outputs, (output) => TRIAL.numbers / numbersPerStep(output)));
  const judged = Math.max(1, Math.min(wanted, Math.floor(forTrials / STEADY_MOODS.length) - history), wanted >> 2);
  const moods = STEADY_MOODS.slice(0, Math.floor(forTrials / (history + judged)));
  let best = { mood: mixed, variety: -1 };
  if (moods.length < 2 || inputsOf(graph).length === 0) return mixed;
  for (const mood of moods) {
    const run = new Run(graph, seed);
    run.changeMoods(() => mood);
    while (run.steps < history + judged) run.step();
    const varieties = [...run.outputs].map(([node, values]) =>
      varietyOf(node, values.slice(history * runsPerStep(node.value.region))),
    );
    const variety = sumOf(varieties, (one) => one) / varieties.length;
    if (variety > best.variety) best = { mood, variety };
    if (variety >= TRIAL.enough) break;
  }
  return best.mood;
}

/** Starts each spell of a run in turn, and gives its least length. The liveliest mood comes between the others. */
function* spellsOf(run: Run, graph: Graph, liveliest: Mood, history: number): Generator<number, never> {
  const { random } = run;
  // Only a graph with delays can tell a long spell from a short one.
  const length = (): number => (history > 0 ? Math.ceil((1 + run.steps / 4) ** (random.between(1, 8) / 8)) : 1);
  run.changeMoods(() => liveliest);
  yield history + Math.floor(history / 4) + 2;
  for (const mood of graph.nodes.some(usesPosition) ? ORDERLY_MOODS : []) {
    run.changeMoods(() => mood);
    yield 1;
  }
  for (let turn = 0; ; turn++) {
    const round = Math.floor(turn / MOODS.length);
    run.changeMoods(() => (round % 2 === 0 ? at(MOODS, turn % MOODS.length) : random.pick(MOODS)));
    yield length();
    run.changeMoods(() => liveliest);
    yield length();
  }
}

/** Seeded inputs, and the outputs that they give. The run goes on for as long as it does new things. */
export function exercise(graph: Graph, seed: number, allowance: Allowance): Exercise {
  const { history, least, forEvents, forEntries } = allowance;
  const hasTables = graph.nodes.some(usesPosition);
  const coverage = new Coverage(graph);
  const mayGoOn = forEvents > least || (hasTables && forEntries > least);
  const run = new Run(graph, seed, mayGoOn ? coverage.watch : undefined);
  const spells = spellsOf(run, graph, liveliestMood(graph, seed, allowance), history);
  const grace = Math.floor(GRACE / maxOf(inputsOf(graph), numbersPerStep, 1));
  let [lastEvent, lastEntry] = [0, 0];
  const isPromising = (last: number): boolean => run.steps < 2 * last + history + PATIENCE;
  const isWanted = (): boolean =>
    run.steps < least ||
    (run.steps < forEvents && (isPromising(lastEvent) || coverage.isOneSided)) ||
    (run.steps < forEntries && lastEntry > 0 && isPromising(lastEntry));

  for (let isOpening = true; isWanted(); isOpening = false) {
    let end = run.steps + spells.next().value;
    while (run.steps < end && isWanted()) {
      const { events, entries } = coverage;
      run.step();
      if (coverage.events > events && run.steps <= forEvents) lastEvent = run.steps;
      if (coverage.entries > entries) lastEntry = run.steps;
      // The first steps find something in any mood, and a short run needs all of them.
      const lastFind = Math.max(isOpening ? 0 : lastEntry, lastEvent > least ? lastEvent : 0);
      if (lastFind > 0) end = Math.max(end, lastFind + grace);
    }
  }
  // The last find still has to pass the delays on its way to an output.
  const steps = Math.min(run.steps, Math.max(least, Math.max(lastEvent, lastEntry) + history + 1));
  const streams = [...run.inputs, ...run.outputs];
  return {
    steps,
    streams: new Map(streams.map(([node, values]) => [node, values.slice(0, steps * runsPerStep(node.value.region))])),
  };
}
