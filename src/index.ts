import { type Build, type BuildOptions, buildFrom } from "./bitstream/index.js";
import type { GraphDocument } from "./model/graph/document.js";
import { limitsOf } from "./operations/hosting/environment.js";
import { throttled } from "./operations/hosting/throttle.js";
import type { Answers, OperationName } from "./operations/operations.js";
import type { Progress } from "./operations/requests/answers.js";
import { perform, runOn } from "./operations/requests/perform.js";
import type { Request } from "./operations/requests/request.js";

// The library. All that is exported here is kept in every later release, so add to it with care.

export type { Estimate } from "./estimate/schema.js";
export type { Target } from "./estimate/targets/target.js";
export * from "./formats/builder.js";
export type { Constraints } from "./heuristic/goal.js";
export type { GraphDocument, Plan } from "./model/graph/document.js";
export { DefactorError, type Diagnostic } from "./model/support/diagnostic.js";
export type { Numbers } from "./model/values/data.js";
export type {
  Defactorization,
  Estimation,
  Import,
  NeighbourhoodAnswer,
  Optimum,
  Pareto,
  Partition,
  Problem,
  Simulation,
  Synthesis,
  Validation,
  Vhdl,
} from "./operations/requests/answers.js";
export { InfeasibleError } from "./operations/requests/problem.js";
export type { Build, BuildOptions, Progress, Request };

/** A graph as `import graph from "./mvp.json"` types it: with plain strings for kinds. It is checked when it is used. */
type LooseGraph = { readonly name: string; readonly nodes: readonly { readonly id: string; readonly kind: string }[] };

/** A request, or a bare graph. */
export type Input = Request | GraphDocument | LooseGraph | (Omit<Request, "graph"> & { graph: LooseGraph });

const operation =
  <Name extends OperationName>(name: Name) =>
  (input: Input): Answers[Name] =>
    perform(name, input, { limits: limitsOf(process.env) });

/** How to follow a search, and to end it early. Both are called on the caller's thread, from within the search. */
export interface ProgressOptions {
  /** Told of the first plan that meets the constraints, and of the search's progress at most ten times a second. */
  onProgress?(progress: Progress): void;
  /** Asked very often. Once it is true, the search ends with the best that it has, and the warning `stopped`. */
  shouldStop?(): boolean;
}

/** The second form lets `graphs.map(optimize)` pass an index. */
interface Search<Answer> {
  (input: Input, options: ProgressOptions | undefined): Answer;
  (input: Input): Answer;
}

const search =
  <Name extends OperationName>(name: Name): Search<Answers[Name]> =>
  (input: Input, options?: ProgressOptions) => {
    let isStopped = false;
    return perform(name, input, {
      limits: limitsOf(process.env),
      onProgress: options?.onProgress && throttled((progress) => options.onProgress?.(progress)),
      shouldStop: options?.shouldStop && (() => (isStopped ||= Boolean(options.shouldStop?.()))),
    });
  };

/** Finds the smallest design that meets `constraints`, and writes it in `language`. Throws InfeasibleError if none does. */
export const synthesize = search("synthesize");
/** Checks a graph. A wrong one gives `valid: false`, where every other operation throws DefactorError. */
export const validate = operation("validate");
/** The neighbourhood graph, after `plan`. */
export const neighbourhood = operation("neighbourhood");
/** Runs a graph on `inputs`, bit for bit. */
export const simulate = operation("simulate");
/** The area, cycles, period and latency of `plan` on `target`. */
export const estimate = operation("estimate");
/** The graph after `plan`. */
export const defactorize = operation("defactorize");
/** The best plan for `constraints`. Throws InfeasibleError if there is none. */
export const optimize = search("optimize");
/** The whole trade-off of area against latency. */
export const pareto = search("pareto");
/** The fewest parts that each fit `constraints.device`, and with `language` their HDL. Throws InfeasibleError if there are none. */
export const partition = search("partition");
/** The VHDL of `plan`, with its test bench. */
export const vhdl = operation("vhdl");
/** The Verilog of `plan`, with its test bench. */
export const verilog = operation("verilog");
/** The graph of the SynDEx text in `source`. */
export const importGraph = operation("import");
/** The graph after `plan`, as Graphviz DOT. */
export const exportGraph = operation("export");

/** Finds a design as `synthesize` does, and makes its bitstream with the open tools for the iCE40, which must be on the PATH. */
export const build = (input: Input, options: BuildOptions = {}): Promise<Build> =>
  buildFrom((run, onProgress) => runOn(run, input, { limits: limitsOf(process.env), onProgress }), options);

// Under the names of their routes too, which only `defactor.import(...)` can spell.
export { exportGraph as export, importGraph as import };
