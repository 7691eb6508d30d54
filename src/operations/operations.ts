import type { TSchema } from "@sinclair/typebox";
import { LANGUAGE_NAMES, type LanguageName } from "../codegen/languages.js";
import { DefactorError, type Diagnostic } from "../model/support/diagnostic.js";
import { describeNodes, drawNeighbourhood, exportDot, unfolded } from "./graphs.js";
import { hdlRequest, synthesizeRequest } from "./hardware.js";
import { partitionRequest } from "./partition/partitioning.js";
import { priceRequest } from "./pricing.js";
import * as answers from "./requests/answers.js";
import { type Context, type Job, runJob } from "./requests/job.js";
import type { Topic } from "./requests/options.js";
import { optimizeRequest, paretoRequest } from "./searching.js";
import { simulateRequest } from "./simulation.js";

// The one table of operations, from which the routes, the subcommands and the library's functions are all made.

export type Format = "json" | "dot" | "zip" | LanguageName;

export type Run<T> = (request: unknown, context: Context) => T;

export interface Operation<T> {
  readonly summary: string;
  /** The options that it reads. */
  readonly topics: readonly Topic[];
  /** The first is the default. */
  readonly formats: readonly Format[];
  /** Of its answer as JSON, if it has that format. */
  readonly schema: TSchema | undefined;
  readonly run: Run<T>;
}

/** Warnings join the answer only if there are any. */
export function answering<T extends object>(work: (job: Job) => T): Run<T> {
  return (request, context) => {
    const { answer, warnings } = runJob(request, context, work);
    return warnings.length > 0 ? { ...answer, diagnostics: warnings } : answer;
  };
}

/** A fault of the graph is what the caller asked about. A request that cannot be read is still an error. */
const isVerdict = ({ code, pointer }: Diagnostic): boolean =>
  /^\/(graph|source|files)(\/|$)/.test(pointer)
    ? code !== "syntax" && code !== "unreadable" && code !== "duplicate-key" && code !== "conflicting-options"
    : ["pinned", "bad-factor", "unknown-frontier", "unknown-node", "not-a-port"].includes(code);

function validate(request: unknown, context: Context): answers.Validation {
  try {
    const { answer, warnings } = runJob(request, context, describeNodes);
    return { valid: true, diagnostics: warnings, nodes: answer };
  } catch (error) {
    if (!(error instanceof DefactorError) || !error.diagnostics.every(isVerdict)) throw error;
    return { valid: false, diagnostics: [...error.diagnostics], nodes: [] };
  }
}

function importGraph(request: unknown, context: Context): answers.Import {
  const { answer, warnings } = runJob(request, context, ({ graph }) => graph.document);
  return { graph: answer, diagnostics: warnings };
}

export interface Answers {
  synthesize: answers.Synthesis;
  validate: answers.Validation;
  neighbourhood: answers.NeighbourhoodAnswer;
  simulate: answers.Simulation;
  estimate: answers.Estimation;
  defactorize: answers.Defactorization;
  optimize: answers.Optimum;
  pareto: answers.Pareto;
  partition: answers.Partition;
  vhdl: answers.Vhdl;
  verilog: answers.Vhdl;
  import: answers.Import;
  export: string;
}

export type OperationName = keyof Answers;

export const OPERATIONS: { readonly [Name in OperationName]: Operation<Answers[Name]> } = {
  synthesize: {
    summary: "Find the smallest design that meets the constraints, and write its VHDL or Verilog",
    topics: ["target", "search", "language", "name", "timing", "steps", "source"],
    formats: ["json", "zip", ...LANGUAGE_NAMES],
    schema: answers.SynthesisSchema,
    run: answering((job) => synthesizeRequest(job).synthesis),
  },
  validate: {
    summary: "Check a graph, and give each node's type and region",
    topics: ["plan", "source"],
    formats: ["json"],
    schema: answers.ValidationSchema,
    run: validate,
  },
  neighbourhood: {
    summary: "Give the neighbourhood graph: which frontier feeds which",
    topics: ["plan", "expand", "source"],
    formats: ["json", "dot"],
    schema: answers.NeighbourhoodSchema,
    run: answering(drawNeighbourhood),
  },
  simulate: {
    summary: "Run a graph on inputs, bit for bit",
    topics: ["steps", "source"],
    formats: ["json"],
    schema: answers.SimulationSchema,
    run: answering(simulateRequest),
  },
  estimate: {
    summary: "Price a plan: area, cycles, period and latency",
    topics: ["target", "plan", "timing", "source"],
    formats: ["json"],
    schema: answers.EstimationSchema,
    run: answering((job) => priceRequest(job).estimate),
  },
  defactorize: {
    summary: "Unfold a graph by a plan, into another graph",
    topics: ["plan", "expand", "name", "source"],
    formats: ["json"],
    schema: answers.DefactorizationSchema,
    run: answering((job) => ({ graph: unfolded(job).graph.document })),
  },
  optimize: {
    summary: "Find the best plan for the constraints",
    topics: ["target", "search", "timing", "source"],
    formats: ["json"],
    schema: answers.OptimumSchema,
    run: answering((job) => optimizeRequest(job).optimum),
  },
  pareto: {
    summary: "Give the whole trade-off of area against latency",
    topics: ["target", "search", "trade", "timing", "source"],
    formats: ["json"],
    schema: answers.ParetoSchema,
    run: answering(paretoRequest),
  },
  partition: {
    summary: "Split a graph over the fewest devices, or over configurations of one",
    topics: ["target", "search", "partition", "language", "name", "timing", "steps", "source"],
    formats: ["json", "zip"],
    schema: answers.PartitionSchema,
    run: answering(partitionRequest),
  },
  vhdl: {
    summary: "Write the VHDL of a plan, with its test bench",
    topics: ["target", "plan", "timing", "steps", "expand", "name", "source"],
    formats: ["json", "zip", "vhdl"],
    schema: answers.VhdlSchema,
    run: answering((job) => hdlRequest(job, "vhdl")),
  },
  verilog: {
    summary: "Write the Verilog of a plan, with its test bench",
    topics: ["target", "plan", "timing", "steps", "expand", "name", "source"],
    formats: ["json", "zip", "verilog"],
    schema: answers.VhdlSchema,
    run: answering((job) => hdlRequest(job, "verilog")),
  },
  import: {
    summary: "Turn C, or a SynDEx file (.sdx or .syn), into a graph",
    topics: ["name", "source"],
    formats: ["json"],
    schema: answers.ImportSchema,
    run: importGraph,
  },
  export: {
    summary: "Draw a graph for Graphviz, after a plan",
    topics: ["plan", "expand", "source"],
    formats: ["dot"],
    schema: undefined,
    run: (request, context) => runJob(request, context, exportDot).answer,
  },
};

export const OPERATION_NAMES = Object.keys(OPERATIONS) as OperationName[];

export const writesHdl = (name: OperationName): boolean => OPERATIONS[name].formats.includes("zip");

export const searches = (name: OperationName): boolean => OPERATIONS[name].topics.includes("search");
