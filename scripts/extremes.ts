import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { GraphDocument, Plan, Request } from "../src/index.js";
import { DEFAULT_LIMITS } from "../src/model/support/limits.js";
import type { OperationName } from "../src/operations/operations.js";
import { GRAPHS } from "./extremes/graphs.js";

// Each operation on the largest inputs that the limits allow, one at a time, with the heap and the time that the service
// gives a request. Each must end in an answer or a refusal. An argument is a pattern for "graph: use", to run only those.

const COMMAND = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const SECONDS = Number(process.env.SECONDS_EACH ?? DEFAULT_LIMITS.milliseconds / 1000);
/** Gates lie in typed arrays, which the limit on the heap does not count. */
const MOST_RESIDENT_MIB = 1.5 * DEFAULT_LIMITS.workerMebibytes;
const TELL_USAGE = `data:text/javascript,import { writeSync } from "node:fs";
  import { isMainThread } from "node:worker_threads";
  if (isMainThread) process.on("exit", () => writeSync(3, JSON.stringify(process.resourceUsage())));`;

/** Undefined where the use adds nothing for such a graph. */
type Use = (graph: GraphDocument) => Request | undefined;

const planned =
  (plan: Plan): Use =>
  () => ({ plan });
const withArrays =
  (plan: Plan): Use =>
  ({ nodes }) =>
    nodes.some(({ type, value }) => type?.includes("[") || Array.isArray(value)) ? { plan } : undefined;
const unfolded =
  (plan: Plan, factorOf: (repeat: number) => number, more: Request = {}): Use =>
  ({ frontiers = [] }) => {
    const factors = Object.fromEntries(frontiers.map(({ id, repeat }) => [id, factorOf(repeat)]));
    return frontiers.length > 0 ? { plan: { ...plan, factors }, ...more } : undefined;
  };
const whole = (repeat: number): number => repeat;
const ragged = (repeat: number): number => Math.min(repeat - 1, Math.ceil(Math.sqrt(repeat)) + 1);

const USES: [OperationName, string, Use][] = [
  ["validate", "", () => ({})],
  ["import", "", () => ({})],
  ["simulate", "", ({ nodes }) => (nodes.every(({ type }) => !type?.includes("[")) ? zeros(nodes) : undefined)],
  ["neighbourhood", "", () => ({})],
  ["export", "", () => ({})],
  ["defactorize", "split", unfolded({ style: "split" }, whole)],
  ["defactorize", "expanded", unfolded({}, ragged, { expand: true })],
  ["neighbourhood", "split", unfolded({ style: "split" }, ragged)],
  ["estimate", "with paths", () => ({ target: "xc4000", paths: 1000, slack: true })],
  ["estimate", "at 5 ns", planned({ clockNs: 5 })],
  ["estimate", "at 40 ns", planned({ clockNs: 40 })],
  ["estimate", "narrow", withArrays({ elementsPerBeat: 1 })],
  ["estimate", "narrow in RAM at 12 ns", withArrays({ elementsPerBeat: 3, storage: "ram", clockNs: 12 })],
  ["estimate", "in registers", withArrays({ storage: "registers" })],
  ["estimate", "in lanes", unfolded({}, whole)],
  ["estimate", "in ragged lanes, narrow", unfolded({ elementsPerBeat: 2 }, ragged)],
  ["estimate", "split", unfolded({ style: "split" }, ragged)],
  ["optimize", "for one cycle", () => ({ constraints: { cycles: 1 } })],
  ["optimize", "for a device at 8 ns", () => ({ constraints: { device: "HX8K", clockNs: 8 } })],
  ["pareto", "split", ({ frontiers = [] }) => (frontiers.length > 0 ? { search: { style: "split" } } : undefined)],
  ["partition", "", () => ({ constraints: { device: "HX1K" } })],
  ["vhdl", "", () => ({})],
  ["verilog", "", () => ({})],
  ["synthesize", "narrow", ({ frontiers = [] }) => (frontiers.length > 0 ? { constraints: { pins: 200 } } : undefined)],
];

function zeros(nodes: GraphDocument["nodes"]): Request {
  return { inputs: Object.fromEntries(nodes.filter(({ kind }) => kind === "input").map(({ id }) => [id, [0, 1]])) };
}

/** The time is the processor's, so that a busy machine does not fail the run. */
function run(operation: OperationName, file: string): { isRight: boolean; text: string } {
  const node = [process.execPath, `--max-old-space-size=${DEFAULT_LIMITS.workerMebibytes}`, "--import", TELL_USAGE];
  const flags = operation === "export" ? [] : ["--json"];
  const { status, signal, output } = spawnSync(
    "sh",
    ["-c", `ulimit -c 0; ulimit -t ${SECONDS}; exec "$@"`, "sh", ...node, COMMAND, operation, file, ...flags],
    { stdio: ["ignore", "pipe", "pipe", "pipe"], maxBuffer: 2 ** 30, timeout: 10_000 * SECONDS, killSignal: "SIGKILL" },
  );
  const [printed = "", told = "", usage] = output.slice(1).map((bytes) => bytes?.subarray(0, 4000).toString());
  if (signal || !usage)
    return { isRight: false, text: /heap/.test(told) ? "out of memory" : `out of time (${signal})` };
  const { userCPUTime, systemCPUTime, maxRSS }: NodeJS.ResourceUsage = JSON.parse(usage);
  const code = /"code": ?"(limit-exceeded|infeasible)"/.exec(printed)?.[1];
  const limit = code === "limit-exceeded" ? /DEFACTOR_MAX_\w+/.exec(printed)?.[0] : undefined;
  const verdict = status === 0 ? "answered" : (limit ?? code ?? `${told}${printed}`.slice(0, 300));
  const mebibytes = Math.round(maxRSS / 1024);
  return {
    isRight: (status === 0 || code !== undefined) && mebibytes <= MOST_RESIDENT_MIB,
    text: `${verdict}, ${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s, ${mebibytes} MiB`,
  };
}

const wanted = new RegExp(process.argv[2] ?? "");
const folder = mkdtempSync(join(tmpdir(), "defactor-"));
try {
  for (const [name, make] of GRAPHS) {
    let graph: GraphDocument | undefined;
    for (const [operation, manner, use] of USES) {
      const title = `${name}: ${operation} ${manner}`.trim();
      if (!wanted.test(title)) continue;
      graph ??= make();
      const request = use(graph);
      if (!request) continue;
      const file = join(folder, "request.json");
      writeFileSync(file, JSON.stringify({ graph, target: "ice40", ...request }));
      const { isRight, text } = run(operation, file);
      console.log(`${isRight ? "ok  " : "FAIL"} ${title}: ${text}`);
      if (!isRight) process.exitCode = 1;
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
