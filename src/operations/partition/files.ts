import type { Circuit } from "../../circuit/netlist.js";
import type { Vectors } from "../../codegen/bench/beats.js";
import type { Subject } from "../../codegen/bench/bench.js";
import type { Board, Mounted } from "../../codegen/board/board.js";
import { type Batches, boardOfConfigurations, RELOAD_CYCLES } from "../../codegen/board/configurations.js";
import { boardOfDevices } from "../../codegen/board/devices.js";
import { benchFiles, type Hdl, memoryFor, sourceFile, writeFiles } from "../../codegen/files.js";
import { LANGUAGES, type LanguageName } from "../../codegen/languages.js";
import { prefixOf, topName } from "../../codegen/names.js";
import type { Priced } from "../../estimate/price.js";
import type { Estimate } from "../../estimate/schema.js";
import type { End } from "../../model/graph/connections.js";
import type { GraphDocument } from "../../model/graph/document.js";
import { conditionOf, type Graph, type GraphNode } from "../../model/graph/graph.js";
import { runsPerStep, simulateSteps, WITHHELD } from "../../model/simulation/simulate.js";
import type { Stimulus } from "../../model/simulation/stimulus.js";
import { at, chunks, maxOf, remember, sumOf, sure, times } from "../../model/support/collections.js";
import type { Data } from "../../model/values/data.js";
import { type Assembly, batchCycles } from "../../partition/assembly.js";
import type { Reloading } from "../../partition/task.js";
import { beatsOfPort } from "../../partition/timing.js";
import { respellings } from "../advice/respelling.js";
import { entitiesOf, writeHdl } from "../hardware.js";
import type { Partition } from "../requests/answers.js";
import type { Job } from "../requests/job.js";
import { vectorsFor } from "../vectors.js";

export interface BuiltPart {
  readonly document: GraphDocument;
  readonly priced: Priced;
  readonly estimate: Estimate;
}

interface Built {
  readonly assembly: Assembly;
  readonly parts: readonly BuiltPart[];
  readonly reloading: Reloading | undefined;
}

type Bench = { board: Board; vectors: Vectors } & Pick<
  Subject,
  "cycles" | "interval" | "clearing" | "times" | "runsOn"
>;

/** A top's name is cut short, and that must not take a part's number off. */
const LONGEST_STEM = 48;

const topOf = ({ graph: { document } }: Job): string =>
  topName(document.name, ["clk", "rst", ...(document.operators ?? []).map(({ name }) => name)]);

export const partNameOf = (job: Job, part: number): string =>
  `${topOf(job).slice(0, LONGEST_STEM).replace(/_$/, "")}_part${part}`;

/** The same inputs, and the outputs of a whole graph whose delays start afresh with each batch. */
function inBatches(graph: Graph, { steps, values }: Vectors, batch: number): Vectors {
  const inputs = graph.nodes.filter(({ kind }) => kind === "input");
  const outputs = new Map<string, Data[]>();
  for (let first = 0; first < steps; first += batch) {
    const count = Math.min(batch, steps - first);
    const own = inputs.map((input): [GraphNode, Data[]] => {
      const runs = runsPerStep(input.value.region);
      return [input, sure(values.get(input.id)).slice(first * runs, (first + count) * runs)];
    });
    for (const [{ id }, given] of simulateSteps(graph, new Map(own), count)) {
      const earlier = remember(outputs, id, () => []);
      for (const value of given) earlier.push(value);
    }
  }
  return { steps, values: new Map([...values, ...outputs]) };
}

function batchesOf(circuits: readonly Circuit[], { steps, values }: Vectors, batch: number): Batches {
  const sizes = times(Math.ceil(steps / batch), (number) => Math.min(batch, steps - number * batch));
  const nodeAt = ({ part, port }: End): GraphNode => {
    const { inputs, outputs } = at(circuits, part);
    return sure([...inputs, ...outputs].find(({ node }) => node.id === port)).node;
  };
  return {
    hasCondition: (end) => conditionOf(nodeAt(end)) !== undefined,
    cycles: sizes.map((size) => circuits.map((circuit) => batchCycles(circuit, circuit.clearing, size))),
    dueAt(end) {
      const [circuit, node] = [at(circuits, end.part), nodeAt(end)];
      const [beats, runs] = [beatsOfPort(circuit, node), runsPerStep(node.value.region)];
      const given = conditionOf(node)
        ? chunks(sure(values.get(node.id)), batch * runs).map((own) => own.filter((value) => value !== WITHHELD).length)
        : sizes.map((size) => size * runs);
      let due = 0;
      return given.map((count) => (due += (count * beats) / runs));
    },
  };
}

function benchOf(
  job: Job,
  built: Built,
  mounted: readonly Mounted[],
  stimulus: Stimulus | undefined,
): Bench | undefined {
  const { assembly, parts, reloading } = built;
  const { links, timing } = assembly;
  const circuits = parts.map(({ priced }) => priced.circuit);
  const interval = timing?.interval ?? sumOf(circuits, (circuit) => circuit.interval);
  const whole = vectorsFor(job, stimulus, { ...at(circuits, 0), interval });
  if (!whole) return undefined;
  if (timing) {
    const isFed = circuits.map(({ inputs }, part) => inputs.length > links.filter(({ to }) => to.part === part).length);
    for (const { from, to } of links) isFed[to.part] ||= at(isFed, from.part);
    return {
      board: boardOfDevices(topOf(job), mounted, links),
      vectors: whole,
      cycles: timing.cycles,
      interval,
      clearing: maxOf(circuits, ({ clearing }) => clearing),
      times: timing.isExact ? undefined : "at most",
      runsOn: isFed.includes(false),
    };
  }
  const { batch } = sure(reloading);
  const vectors = inBatches(job.graph, whole, batch);
  const batches = batchesOf(circuits, vectors, batch);
  const cycles = sumOf(at(batches.cycles, 0), (own) => own + RELOAD_CYCLES);
  return {
    board: boardOfConfigurations(topOf(job), mounted, links, batches),
    vectors,
    cycles,
    interval: Math.ceil(cycles / Math.min(batch, vectors.steps)),
    clearing: 0,
    times: "unchecked",
  };
}

/** Each part's HDL, and a bench of them all together. */
export function partitionFiles(
  job: Job,
  built: Built,
  stimulus: Stimulus | undefined,
  name: LanguageName,
): Required<Pick<Partition, "top" | "files" | "entities">> {
  const { parts } = built;
  if (parts.length === 1) {
    const { priced, estimate } = at(parts, 0);
    const { top, files, entities } = writeHdl(job, priced, stimulus, name, estimate.plan.clockNs);
    return { top, files, entities };
  }
  const [language, top, format] = [LANGUAGES[name], topOf(job), job.target.clockConstraint];
  const designs = parts.map(({ priced: { circuit, meter }, estimate: { plan } }): Hdl & Mounted => {
    meter.spend("writtenPort", circuit.inputs.length + circuit.outputs.length);
    const clock = format && plan.clockNs ? { format, periodNs: plan.clockNs } : undefined;
    return {
      ...writeFiles(circuit, undefined, language, clock),
      clearing: circuit.clearing,
      memory: memoryFor(circuit),
    };
  });
  const ids = new Set(job.graph.nodes.map(({ id }) => id));
  const respelledPorts = new Set(designs.flatMap((design) => [...design.respelledPorts].filter((id) => ids.has(id))));
  const pins = { ...at(designs, 0).pins, channels: designs.flatMap((design) => design.pins.channels) };
  job.warnings.push(...respellings(job, { ...at(designs, 0), top, pins, respelledPorts }));
  const files = designs.flatMap((design) => design.files);
  const operators = new Map(designs.flatMap((design) => design.operators).map((one) => [one.fields.name, one]));
  const entities = entitiesOf([...operators.values()]);
  const bench = benchOf(job, built, designs, stimulus);
  if (!bench) return { top, files, entities };
  const { board, vectors, ...timing } = bench;
  const text = at(language.print([board.modules], `${prefixOf(top)}wiring`), 0);
  const boardFile = sourceFile(language, `${prefixOf(top)}board`, "testbench", text);
  const sources = [...files.filter(({ role }) => role !== "constraints"), boardFile];
  const subject = { ...timing, graph: job.graph, rootFactor: 1, top, pins: board.pins };
  return { top, files: [...files, boardFile, ...benchFiles(subject, vectors, sources, language)], entities };
}
