import { expect, test } from "vitest";
import { randomArrayGraph, randomStoragePlan } from "../../scripts/random/arrays.js";
import { DENSE, randomGraph, randomPlan } from "../../scripts/random/graphs.js";
import { DefactorError, estimate, optimize, pareto, partition } from "../../src/index.js";
import { Random } from "../../src/model/support/random.js";
import { readText, seeds, TARGETS } from "../support/cases.js";

// Hints are read as a user would read them, and each piece of advice is followed.

const ADVISING = ["infeasible", "no-device", "tight-fit"];
/** One for the pins, one for the room, one for the limits, and one for a search whose effort ran out. */
const MOST_STEPS = 4;
const ABOUT_THE_GRAPH = /^(make the |even one number|take work out|move |do less work)/i;
const VALUE = String.raw`[\d.e+]+|"[^"]*"|\{[^}]*\}`;

function withField({ operation, request }, name: string, value: unknown) {
  const isOption = ["elementsPerBeat", "storage", "style", "fixed"].includes(name);
  const part = operation === estimate ? "plan" : isOption ? "search" : "constraints";
  return { operation, request: { ...request, [part]: { ...request[part], [name]: value } } };
}

/** What to ask next after one sentence, or undefined if it is about the graph. */
function following(sentence: string, asked, best) {
  if (ABOUT_THE_GRAPH.test(sentence)) return undefined;
  const { graph, target } = asked.request;
  if (sentence.startsWith('Send the plan of "best"'))
    return { operation: estimate, request: { graph, target, plan: best.plan } };
  // This one is only a hope, and says so.
  if (sentence.startsWith('try the operation "partition"')) return undefined;
  if (sentence.startsWith('use the operation "partition"')) return { operation: partition, request: asked.request };
  const text = sentence.replace(/a clock of (\S+) ns/, "clockNs $1");
  const limits = "clockNs|device|area|blockRams|pins|latencyNs|intervalNs|stepNs|cycles|interval";
  const fields = [
    ...text.matchAll(new RegExp(`\\b(${limits}) (${VALUE})`, "g")),
    ...text.matchAll(new RegExp(`"(\\w+)" to (${VALUE})`, "g")),
    ...text.matchAll(/leave out "(\w+)"/g),
  ];
  expect(fields, `Nothing can be done with: ${sentence}`).not.toEqual([]);
  return fields.reduce((next, [, name, value]) => withField(next, name, value && JSON.parse(value)), asked);
}

function outcomeOf({ operation, request }) {
  try {
    return { diagnostics: operation(request).diagnostics ?? [], isAnswer: true };
  } catch (error) {
    if (!(error instanceof DefactorError) || error.code !== "infeasible") throw error;
    return { ...error, isAnswer: false };
  }
}

/** Follows every piece of advice to its end, and gives how many there were. */
function follow(asked, story: string[] = [], mustAnswer = false): number {
  const { diagnostics, best, isAnswer } = outcomeOf(asked);
  const advising = diagnostics.filter(({ code }) => ADVISING.includes(code));
  const told = [...story, ...advising.map(({ message, hint }) => `${message} ${hint}`)].join("\n");
  const isCutShort = advising.some(({ message }) => message.includes("search.effort"));
  if (mustAnswer) expect(isAnswer || isCutShort, told).toBe(true);
  // A warning whose advice was said to make it fit is gone.
  if (/then fits/.test(story.at(-1) ?? ""))
    expect(
      advising.map(({ code }) => code),
      told,
    ).not.toContain("no-device");
  if (asked.operation === partition) {
    expect(isAnswer, told).toBe(true);
    return 0;
  }
  let followed = 0;
  for (const sentence of advising.flatMap(({ hint = "" }) => hint.match(/.+?(?=\.( |$))/g) ?? [])) {
    const next = following(sentence.replace(/^(\. )?(Or )?/, ""), asked, best);
    if (!next) continue;
    const { graph: _, target: __, ...rest } = asked.request;
    expect(story.length, told).toBeLessThan(MOST_STEPS);
    followed +=
      1 + follow(next, [...story, `${JSON.stringify(rest)}: ${sentence}`], !isAnswer && !sentence.startsWith("To fit"));
  }
  return followed;
}

/** A graph and a plan, on a target whose devices are about the design's size. */
function draw(seed: number) {
  const random = new Random(seed);
  const hasArrays = random.chance(0.5);
  const graph = hasArrays ? randomArrayGraph(seed) : randomGraph(seed, DENSE);
  const plan = hasArrays ? randomStoragePlan(random, graph) : randomPlan(random, graph);
  const stock = JSON.parse(readText(`targets/${random.pick(TARGETS)}.json`));
  const found = estimate({ graph, target: stock, plan: { ...plan, clockNs: undefined } });
  const near = (figure: number) => (figure * random.between(20, 150)) / 100;
  const count = (figure: number) => Math.ceil(near(figure));
  const [area, pins, blockRams] = [
    count(found.area.total),
    count(1.5 * found.pins),
    Math.floor(near(found.area.blockRams)),
  ];
  const devices = [0.5, 0.7, 1].map((part, index) => ({
    name: `D${index}`,
    area: Math.ceil(part * area),
    pins: Math.ceil(part * pins),
    blockRams: Math.floor(part * blockRams),
  }));
  const some = (fields: object) => Object.fromEntries(Object.entries(fields).filter(() => random.chance(0.3)));
  const constraints = some({
    latencyNs: near(found.latencyNs),
    intervalNs: near(found.intervalNs),
    cycles: count(found.cycles),
    interval: count(found.interval),
    clockNs: near(found.periodNs) / 1.7,
    area: count(found.area.total),
    pins: count(found.pins),
    blockRams,
    device: random.pick(devices).name,
  });
  const { factors, style, storage, elementsPerBeat } = plan;
  const search = {
    effort: random.pick([3, 12, 40]),
    ...some({ fixed: factors, style, storage, elementsPerBeat, strategy: "greedy" }),
  };
  const request = { graph, target: { ...stock, devices } };
  return [
    { operation: estimate, request: { ...request, plan: { ...plan, clockNs: constraints.clockNs } } },
    { operation: random.chance(0.2) ? pareto : optimize, request: { ...request, constraints, search } },
  ];
}

test.each(seeds(2, 8))("advice that is followed helps, on the graphs of seed %i", (seed) => {
  const asked = [0, 1, 2, 3, 4, 5].flatMap((index) => draw(6 * seed + index));
  expect(asked.reduce((followed, one) => followed + follow(one), 0)).toBeGreaterThan(0);
});

test("a limit that a short search would not find again is not advised", () => {
  const { operation, request } = draw(87)[1];
  const [constraints, search] = [
    { interval: 6, device: "D2" },
    { ...request.search, fixed: undefined },
  ];
  const { diagnostics, best } = outcomeOf({ operation, request: { ...request, constraints, search } });
  expect(diagnostics[0].hint).toMatch(new RegExp(`^Send the plan of "best".*it meets interval ${best.interval}\\.`));
});
