import { geometricMean, printTable } from "../scripts/accuracy/report.js";
import { inParallel } from "../scripts/flow/workspace.js";
import { subjectOf } from "../src/bitstream/design.js";
import { countOf, Implementation, type Routed } from "../src/bitstream/implement.js";
import { DEFAULTS } from "../src/bitstream/options.js";
import { partOf } from "../src/bitstream/parts.js";
import { pinsOf } from "../src/bitstream/pins.js";
import { NO_REGIONS } from "../src/bitstream/regions.js";
import { Scratch } from "../src/bitstream/tools.js";
import { maxOf, sumOf } from "../src/model/support/collections.js";
import { DEFAULT_LIMITS } from "../src/model/support/limits.js";
import { priceRequest } from "../src/operations/pricing.js";
import { runJob } from "../src/operations/requests/job.js";
import { METHODS, type Method } from "../src/place/anneal.js";
import { worstDemand } from "../src/place/demand.js";
import { HELD_OUT, type Sample, TUNED_ON } from "./placed-designs.js";
import { quantile, report, shown } from "./support.js";

// Our placer against nextpnr's, with the same netlist, pins and router. Periods are icetime's.

const THEIR_SEEDS = [1, 2, 3];
const METHOD_SEEDS = [1, 2];

async function timed<T>(work: () => Promise<T>): Promise<[result: T, seconds: number]> {
  const start = performance.now();
  return [await work(), (performance.now() - start) / 1000];
}

/** `work` is also told how long it took to synthesize the design, pack it and choose its pins. */
async function implemented<T>(
  { request }: Sample,
  work: (design: Implementation, seconds: number) => Promise<T>,
): Promise<T> {
  const subject = runJob(request, { limits: DEFAULT_LIMITS }, (job) =>
    subjectOf(priceRequest(job).priced.circuit),
  ).answer;
  const [part, scratch, ignore] = [partOf(request, undefined), new Scratch(), (): void => {}];
  const setup = { part, pins: pinsOf(part), pcf: undefined, regions: NO_REGIONS, patience: DEFAULTS.patience };
  try {
    return await work(
      ...(await timed(() => Implementation.of(scratch, { ...setup, onStage: ignore, onWarning: ignore }, subject))),
    );
  } finally {
    await scratch.close();
  }
}

/** Placers take turns on this thread, or each would count the other's time. */
let turn: Promise<unknown> = Promise.resolve();
function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const done = turn.then(work);
  turn = done.catch(() => {});
  return done;
}

function compared(sample: Sample) {
  return implemented(sample, async (design, before) => {
    const theirs: [Routed, number][] = [];
    for (const seed of THEIR_SEEDS) theirs.push(await timed(() => design.byNextpnr(seed, true)));
    const medianOf = (figureOf: (run: [Routed, number]) => number): number => quantile(theirs.map(figureOf), 0.5);
    const [placement, placing] = await inTurn(() => timed(() => design.place(1)));
    const [ours, routing] = await timed(() => design.routeOurs(placement, 1));
    const [theirNs, theirBuild] = [medianOf(([{ path }]) => path.ns), before + medianOf(([, seconds]) => seconds)];
    const row = {
      name: sample.name,
      cells: countOf(design.netlist, "logic"),
      theirNs,
      ourNs: ours.path.ns,
      withPins: ours.withPinsNs / medianOf(([{ withPinsNs }]) => withPinsNs),
      demand: worstDemand(placement).part,
      placing,
      // Without --placer both run, and this counts them one after the other.
      build: (theirBuild + placing + routing) / theirBuild,
    };
    process.stderr.write(`${JSON.stringify(row)}\n`);
    return row;
  });
}

/** The power of x that fits y best. */
function exponentOf(points: readonly (readonly [x: number, y: number])[]): number {
  const logs = points.map(([x, y]) => [Math.log(x), Math.log(y)] as const);
  const middle = sumOf(logs, ([x]) => x) / logs.length;
  return sumOf(logs, ([x, y]) => (x - middle) * y) / sumOf(logs, ([x]) => (x - middle) ** 2);
}

export async function benchPlacer(): Promise<void> {
  const rows = (await inParallel(HELD_OUT.toReversed(), compared)).sort((a, b) => a.cells - b.cells);
  printTable(
    "Our placer against nextpnr's",
    ["Design", "Logic cells", "nextpnr, ns", "Ours, ns", "Ratio", "With pins", "Wire demand", "Placer, s", "Build"],
    rows.map(({ name, cells, theirNs, ourNs, withPins, demand, placing, build }) => [
      ...[name, cells, theirNs, ourNs],
      ...[ourNs / theirNs, withPins, demand, placing, build].map(shown),
    ]),
  );
  const all = `${rows.length} designs`;
  report(
    "period against nextpnr's placement",
    geometricMean(rows, ({ ourNs, theirNs }) => ourNs / theirNs),
    { most: 0.93 },
    all,
  );
  report(
    "the same with the paths of the pins",
    geometricMean(rows, ({ withPins }) => withPins),
    { most: 0.93 },
    all,
  );
  const usually = `${shown(geometricMean(rows, ({ build }) => build))} as a geometric mean`;
  report(
    "the worst build's time against one with nextpnr's placer",
    maxOf(rows, ({ build }) => build),
    { most: 3 },
    usually,
  );
  const large = rows.filter(({ cells }) => cells >= 1000);
  const growthOf = (own: typeof rows): number => exponentOf(own.map(({ cells, placing }) => [cells, placing]));
  report(
    "the power of the cells by which the placer's time grows",
    growthOf(rows),
    { most: 1.4 },
    `${shown(growthOf(large))} from 1,000 cells`,
  );
}

/** What each method adds: the period without it, against that with all of them. */
export async function benchMethods(): Promise<void> {
  const periods = await inParallel(TUNED_ON.toReversed(), (sample) =>
    implemented(sample, async (design) => {
      const byMethod = new Map<Method | undefined, number>();
      for (const without of [undefined, ...METHODS]) {
        const runs: Routed[] = [];
        for (const seed of METHOD_SEEDS) runs.push(await design.routeOurs(await design.place(seed, without), seed));
        byMethod.set(
          without,
          geometricMean(runs, ({ path }) => path.ns),
        );
      }
      return byMethod;
    }),
  );
  const ratioOf = (method: Method): number =>
    geometricMean(periods, (own) => Number(own.get(method)) / Number(own.get(undefined)));
  printTable(
    "The period without each method",
    ["Without", "Period"],
    METHODS.map((method) => [method, ratioOf(method).toFixed(3)]),
  );
}
