import { parseArgs } from "node:util";
import { times } from "../../src/model/support/collections.js";
import { CLAIM_NAMES } from "./claims.js";
import { codeOf, linksIn } from "./probes.js";
import { ENGINE_NAMES, prove, type Verdict } from "./prover.js";
import { subjectOf, type Task } from "./subject.js";
import { EXAMPLES, exampleTask, isWithinReach, PLAN_NAMES, randomTask } from "./tasks.js";
import { traceText } from "./trace.js";

// Proves the claims of docs/proof.md, for the examples and for random graphs. That page has the flags.

const { values } = parseArgs({
  options: {
    examples: { type: "string" },
    plans: { type: "string" },
    claims: { type: "string" },
    engines: { type: "string" },
    graphs: { type: "string" },
    seed: { type: "string" },
    seconds: { type: "string" },
    links: { type: "string" },
  },
});

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

function chosen<T extends string>(flag: keyof typeof values, among: readonly T[]): readonly T[] {
  const known = (name: string): T =>
    among.find((one) => one === name) ?? refuse(`--${flag} has "${name}", which is none of ${among.join(", ")}.`);
  return values[flag]?.split(",").map(known) ?? among;
}

function count(flag: keyof typeof values, otherwise: number): number {
  const text = values[flag] ?? String(otherwise);
  return /^[1-9]\d{0,8}$/.test(text) ? Number(text) : refuse(`--${flag} must be a whole number from 1, not "${text}".`);
}

const claims = chosen("claims", CLAIM_NAMES);
const effort = { engines: chosen("engines", ENGINE_NAMES), seconds: count("seconds", 120) };
const mostLinks = count("links", 2);
const [firstSeed, plans] = [count("seed", 1), chosen("plans", PLAN_NAMES)];

type Job = readonly [name: string, task: () => Task];
const examples = chosen("examples", EXAMPLES).flatMap((name) =>
  plans
    .filter((plan) => isWithinReach(name, plan))
    .map((plan): Job => [`${name}, ${plan}`, () => exampleTask(name, plan)]),
);
const graphs = times(count("graphs", 100), (n): Job => [`seed ${firstSeed + n}`, () => randomTask(firstSeed + n)]);
const [asksForExamples, asksForGraphs] = [values.examples ?? values.plans, values.graphs ?? values.seed];
const jobs = [
  ...(asksForExamples || !asksForGraphs ? examples : []),
  ...(asksForGraphs || !asksForExamples ? graphs : []),
];

function verdictText(verdict: Verdict): string {
  if (verdict.kind === "proved") return `proved by ${verdict.by}`;
  if (verdict.kind === "refuted") return `REFUTED by ${verdict.by}. ${traceText(verdict.trace)}`;
  return `${verdict.kind.toUpperCase()}: ${verdict.why}`;
}

const secondsSince = (start: number): string => `${((performance.now() - start) / 1000).toFixed(1)} s`;
const tally = new Map<string, number>();
const note = (outcome: string): unknown => tally.set(outcome, (tally.get(outcome) ?? 0) + 1);

let passedOver = 0;
for (const [name, task] of jobs) {
  const start = performance.now();
  try {
    const subject = subjectOf(task());
    const links = linksIn(codeOf(subject)).length;
    if (name.startsWith("seed") && links > mostLinks) {
      console.log(`${name}: passed over, with ${links} links`);
      passedOver++;
      continue;
    }
    const verdicts = [...(await prove(subject, claims, effort))];
    const failures = verdicts.filter(([, { kind }]) => kind !== "proved");
    const proved = `${claims.length - failures.length} of ${claims.length} proved`;
    console.log(`${name}: ${proved} in ${secondsSince(start)} (cycles: ${subject.cycles})`);
    for (const [claim, verdict] of failures) console.log(`  ${claim}: ${verdictText(verdict)}`);
    for (const [, verdict] of verdicts) note(verdict.kind === "proved" ? verdictText(verdict) : verdict.kind);
    if (failures.length > 0) process.exitCode = 1;
  } catch (error) {
    console.log(`${name}: FAILED. ${error}`);
    for (const _ of claims) note("not tried");
    process.exitCode = 1;
  }
}
const outcomes = [...tally].map(([outcome, times]) => `${times} ${outcome}`).join(", ");
console.log(`Designs: ${jobs.length - passedOver}, in ${secondsSince(0)}. Claims: ${outcomes}.`);
