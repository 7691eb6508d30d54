import autocannon from "autocannon";
import { startService } from "../scripts/service.js";
import { times } from "../src/model/support/collections.js";
import { unseenEstimates } from "./speed.js";
import { ask, quantile, report, shown, timesOf } from "./support.js";
import { matrixVector } from "./workloads.js";

const WORKERS = 2;
const SECONDS = 5;
const REQUESTS = 100_000;

async function load(
  url: string,
  extent: { duration: number } | { amount: number },
  bodies?: readonly string[],
): Promise<number> {
  let sent = 0;
  const setupRequest = (request: autocannon.Request): autocannon.Request => ({
    ...request,
    body: bodies?.[sent++ % bodies.length],
  });
  const result = await autocannon({
    url,
    connections: 8,
    ...extent,
    requests: [{ method: bodies ? "POST" : "GET", setupRequest }],
  });
  if (result.errors + result.non2xx > 0) throw new Error(`${result.errors + result.non2xx} requests to ${url} failed`);
  return result.requests.total / result.duration;
}

export async function benchLoad(): Promise<void> {
  const { url, stop } = await startService({ DEFACTOR_WORKERS: String(WORKERS) });
  const [health, estimate, bodies] = [`${url}/health`, `${url}/v1/estimate`, unseenEstimates()];
  const metric = async (name: string): Promise<number> =>
    Number(
      (await ask(`${url}/metrics`))
        .split("\n")
        .find((line) => line.startsWith(name))
        ?.split(" ")[1],
    );
  try {
    await load(estimate, { duration: 2 }, bodies);
    const [healthRate, estimateRate] = [
      await load(health, { duration: SECONDS }),
      await load(estimate, { duration: SECONDS }, bodies),
    ];
    report(
      "estimates against /health, in requests a second",
      estimateRate / healthRate,
      { least: 0.05 },
      `${shown(estimateRate)} and ${shown(healthRate)}`,
    );

    const slowest = async (): Promise<number[]> => [
      quantile(await timesOf(500, () => ask(health)), 0.99),
      quantile(await timesOf(500, (index) => ask(estimate, bodies[index])), 0.99),
    ];
    const idle = await slowest();
    const clients = new AbortController();
    const search = JSON.stringify({ graph: matrixVector(1000), search: { style: "split", effort: 1e9 } });
    const searches = times(2 * WORKERS, () => ask(`${url}/v1/pareto`, search, clients.signal).catch(() => undefined));
    await new Promise((resolve) => setTimeout(resolve, 2000));
    const busy = await slowest();
    if ((await metric('defactor_pool_tasks{pool="search"}')) < WORKERS) throw new Error("The searches ended too soon");
    clients.abort();
    await Promise.all(searches);
    for (const [position, name] of ["/health", "an estimate"].entries()) {
      const [quiet = 0, loaded = 0] = [idle[position], busy[position]];
      report(
        `${name} with every worker busy against idle, 99th percentile`,
        loaded / quiet,
        { most: 20 },
        `${shown(loaded)} and ${shown(quiet)} ms`,
      );
    }

    const resident: number[] = [];
    for (let tenth = 0; tenth < 10; tenth++) {
      await load(estimate, { amount: REQUESTS / 10 }, bodies);
      resident.push((await metric("process_resident_memory_bytes")) / 2 ** 20);
    }
    const [early, late] = [Math.max(...resident.slice(0, 3)), Math.max(...resident.slice(-3))];
    report(
      `memory at the end of ${REQUESTS} requests against the start`,
      late / early,
      { most: 1.1 },
      `${resident.map(shown).join(", ")} MiB`,
    );
  } finally {
    await stop();
  }
}
