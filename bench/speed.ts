import { execFileSync } from "node:child_process";
import { example } from "../scripts/calibrate/tables.js";
import { place } from "../scripts/flow/open-flow.js";
import { startService } from "../scripts/service.js";
import { at, times } from "../src/model/support/collections.js";
import { ask, LIBRARY_URL, library, medianOf, quantile, report, shown, timesOf } from "./support.js";
import { chainOfNodes, matrixProduct, matrixVector } from "./workloads.js";

const MOST_NODES = 50_000;
const NODE_COUNTS = [MOST_NODES / 100, MOST_NODES / 10, MOST_NODES];
const [NEW_SERVICES, FIRST_REQUESTS] = [3, 5];

/** Pairs of widths from 2 to 16 bits. */
const PAIRS = 15 * 15;
const SETTLING_REQUESTS = 5000;
const WITH_MEMORIES = { target: "ice40", plan: { elementsPerBeat: 1 } } as const;

/** Requests for mvp, no two with the same widths and factors. Each run of PAIRS has every pair of widths once. */
export function unseenEstimates(sign = "u"): string[] {
  const graphs = times(PAIRS, (index) => matrixVector(6, 2 + (index % 15), 2 + Math.floor(index / 15), sign));
  return times(PAIRS * 36, (position) => {
    const plan = (7 * (position % PAIRS) + Math.floor(position / PAIRS)) % 36;
    const factors = { rows: 1 + (plan % 6), "rows/cols": 1 + Math.floor(plan / 6) };
    return JSON.stringify({ graph: at(graphs, (position * 97) % PAIRS), plan: { factors } });
  });
}

/** Requests for gemm32 with its memories, no two with the same widths. */
function unseenProducts(sign: string): string[] {
  const graph = example("gemm32");
  return times(PAIRS, (position) => {
    const index = (position * 97) % PAIRS;
    const [a, b] = [2 + (index % 15), 2 + Math.floor(index / 15)];
    const widthOf = (id: string): number => (id === "A" ? a : id === "B" ? b : a + b + 5);
    const nodes = graph.nodes.map((node) => ({ ...node, type: node.type?.replace(/^s\d+/, sign + widthOf(node.id)) }));
    return JSON.stringify({ graph: { ...graph, nodes }, ...WITH_MEMORIES });
  });
}

/** A new service settles on `seen`, and is then timed on `unseen`. */
async function benchOverHttp(name: string, flowMs: number, seen: string[], unseen: string[]): Promise<void> {
  const { url, stop } = await startService();
  const estimate = (bodies: string[], index: number) => ask(`${url}/v1/estimate`, bodies[index % bodies.length]);
  try {
    const first = await medianOf(PAIRS, (index) => estimate(seen, index));
    await medianOf(SETTLING_REQUESTS, (index) => estimate(seen, PAIRS + index));
    const settled = await medianOf(PAIRS, (index) => estimate(unseen, index));
    const detail = `${shown(settled)} ms; just after the start, ${shown(flowMs / first)} and ${shown(first)} ms`;
    report(`the flow against one estimate of ${name} over HTTP`, flowMs / settled, { least: 1000 }, detail);
  } finally {
    await stop();
  }
}

async function benchEstimates(flowMs: number): Promise<void> {
  await benchOverHttp("mvp", flowMs, unseenEstimates("s"), unseenEstimates("u"));

  const [small, large] = [matrixVector(6), matrixVector(256)];
  await medianOf(500, () => [small, large].map(library.estimate));
  const [smallMs, largeMs] = [
    await medianOf(500, () => library.estimate(small)),
    await medianOf(500, () => library.estimate(large)),
  ];
  report("mvp at 256x256 against 6x6", largeMs / smallMs, { most: 3 }, `${shown(largeMs)} and ${shown(smallMs)} ms`);
}

async function benchMemories(): Promise<void> {
  const design = library.vhdl({ graph: example("gemm32"), ...WITH_MEMORIES });
  const flowMs = await medianOf(3, () => place(design));
  console.log(`One run of the open flow on gemm32 with its memories, the median of three: ${shown(flowMs)} ms`);
  await benchOverHttp("gemm32", flowMs, unseenProducts("u"), unseenProducts("s"));

  const timeOf = async (size: number): Promise<number> => {
    const request = { graph: matrixProduct(size), ...WITH_MEMORIES };
    await medianOf(200, () => library.estimate(request));
    return medianOf(200, () => library.estimate(request));
  };
  await timeOf(64);
  const [smallMs, largeMs] = [await timeOf(32), await timeOf(256)];
  const detail = `${shown(largeMs)} and ${shown(smallMs)} ms`;
  report("a matrix product with memories at 256x256 against 32x32", largeMs / smallMs, { most: 3 }, detail);
}

/** In a process of its own, so that its peak of memory is that of this graph alone. */
function costOfEstimate(nodes: number): { ms: number; mebibytes: number } {
  const script = `const { estimate } = await import(${JSON.stringify(LIBRARY_URL)});
    const [small, graph] = JSON.parse((await import("node:fs")).readFileSync(0, "utf8"));
    for (let run = 0; run < 40; run++) estimate(small);
    const start = performance.now();
    // As many nodes in all for each size, so that each pays its share of collecting garbage.
    const runs = ${MOST_NODES / nodes};
    for (let run = 0; run < runs; run++) estimate(graph);
    const ms = (performance.now() - start) / runs;
    console.log(JSON.stringify({ ms, mebibytes: process.resourceUsage().maxRSS / 1024 }));`;
  const input = JSON.stringify([chainOfNodes(200), chainOfNodes(nodes)]);
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script], { input, encoding: "utf8" }));
}

function benchGrowth(): void {
  const costs = NODE_COUNTS.map((nodes) => ({
    nodes,
    ...at(
      times(3, () => costOfEstimate(nodes)).sort((a, b) => a.ms - b.ms),
      1,
    ),
  }));
  for (const [position, large] of costs.slice(1).entries()) {
    const small = at(costs, position);
    for (const key of ["ms", "mebibytes"] as const)
      report(
        `${key === "ms" ? "time" : "peak memory"} for ${large.nodes} nodes against ${small.nodes}`,
        large[key] / small[key],
        { most: 15 },
        `${shown(large[key])} and ${shown(small[key])} ${key}`,
      );
  }
}

/** For each of NODE_COUNTS, the times of a new service's first estimates of that size. */
async function firstTimes(): Promise<number[][]> {
  const bodies = NODE_COUNTS.map((nodes) => JSON.stringify(chainOfNodes(nodes)));
  const { url, stop } = await startService();
  try {
    // Otherwise the smallest graph would pay for the connection, which would flatter the ratio.
    await ask(`${url}/health`);
    const all: number[][] = [];
    for (const body of bodies) all.push(await timesOf(FIRST_REQUESTS, () => ask(`${url}/v1/estimate`, body)));
    return all;
  } finally {
    await stop();
  }
}

async function benchGrowthOverHttp(): Promise<void> {
  const services: number[][][] = [];
  while (services.length < NEW_SERVICES) services.push(await firstTimes());
  for (const count of [1, FIRST_REQUESTS]) {
    const which = count === 1 ? "first request" : `first ${count} requests`;
    const medianAt = (size: number): number =>
      quantile(
        services.flatMap((all) => at(all, size).slice(0, count)),
        0.5,
      );
    for (let size = 1; size < NODE_COUNTS.length; size++) {
      const [smallMs, largeMs] = [medianAt(size - 1), medianAt(size)];
      report(
        `${NODE_COUNTS[size]} nodes against ${NODE_COUNTS[size - 1]} over HTTP, a new service's ${which} of each`,
        largeMs / smallMs,
        { most: 15 },
        `${shown(largeMs)} and ${shown(smallMs)} ms`,
      );
    }
  }
}

export async function benchSpeed(): Promise<void> {
  const design = library.vhdl({ graph: example("mvp"), target: "ice40" });
  const flowMs = await medianOf(3, () => place(design));
  console.log(`One run of the open flow on mvp, not unfolded, the median of three: ${shown(flowMs)} ms`);
  await benchEstimates(flowMs);
  await benchMemories();
  benchGrowth();
  await benchGrowthOverHttp();
}
