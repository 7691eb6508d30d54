import { deepStrictEqual, ok } from "node:assert";
import { stimulusOf } from "../../scripts/differential/trial.js";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { randomArrayGraph } from "../../scripts/random/arrays.js";
import { randomChain } from "../../scripts/random/chains.js";
import { AWKWARD, DENSE, randomGraph } from "../../scripts/random/graphs.js";
import { withDecisions } from "../../scripts/random/rates.js";
import { Ledger } from "../../src/heuristic/effort.js";
import { Goal } from "../../src/heuristic/goal.js";
import { estimate, simulate } from "../../src/index.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { Random } from "../../src/model/support/random.js";
import { describePartition, readTask } from "../../src/operations/partition/partitioning.js";
import { runJob } from "../../src/operations/requests/job.js";
import { Assembler } from "../../src/partition/assembly.js";
import { cutsOf } from "../../src/partition/cuts.js";
import { Linker } from "../../src/partition/links.js";
import { piecesOf } from "../../src/partition/pieces.js";
import { partOf } from "../../src/partition/spans.js";
import { readText } from "../support/cases.js";

/** A target whose only device is "D", all of which may be used. */
export const targetWith = (device: object, name = "ice40") => ({
  ...JSON.parse(readText(`targets/${name}.json`)),
  fill: 1,
  devices: [{ name: "D", pins: 200, blockRams: 8, ...device }],
});

const portsOf = ({ nodes }, kind?: string) =>
  nodes.filter((node) => (kind ? node.kind === kind : node.kind === "input" || node.kind === "output"));

/** Simulates each part on what the earlier ones gave, and gives the outputs that no link takes. */
export function simulateParts({ parts, links }, inputs, steps?: number) {
  const given = [];
  for (const [part, { graph }] of parts.entries()) {
    const own = portsOf(graph, "input").map(({ id }) => {
      const link = links.find(({ to }) => to.part === part && to.port === id);
      return [id, link ? given[link.from.part][link.from.port] : inputs[id]];
    });
    given.push(simulate({ graph, inputs: Object.fromEntries(own), steps }).outputs);
  }
  const isSent = (part, port) => links.some(({ from }) => from.part === part && from.port === port);
  return Object.fromEntries(given.flatMap((own, part) => Object.entries(own).filter(([id]) => !isSent(part, id))));
}

/** Throws unless an answer keeps the contract: ordinary parts that fit, the user's ports once each, and links that match. */
export function checkParts({ graph, target }, { parts, links }, { area, pins, blockRams }) {
  const ends = links.flatMap(({ from, to }) => [from, to]);
  const users = parts.flatMap((one, part) =>
    portsOf(one.graph).filter(({ id }) => !ends.some((end) => end.part === part && end.port === id)),
  );
  const described = (ports) => ports.map(({ id, kind, type, fraction }) => `${id} ${kind} ${type} ${fraction}`).sort();
  deepStrictEqual(described(users), described(portsOf(graph)));
  deepStrictEqual(new Set(ends.map((end) => JSON.stringify(end))).size, ends.length);
  for (const { from, to } of links) {
    const [sender, receiver] = [from, to].map(({ part, port }) => {
      const { kind, type } = parts[part].graph.nodes.find(({ id }) => id === port);
      const beats = parts[part].plan.elementsPerBeat;
      const numbers = [...type.matchAll(/\[(\d+)/g)].reduce((count, [, length]) => count * length, 1);
      return { kind, type, beat: Math.min(numbers, (typeof beats === "object" ? beats[port] : beats) ?? numbers) };
    });
    deepStrictEqual([sender, receiver.kind], [{ ...receiver, kind: "output" }, "input"]);
    ok(from.part < to.part && graph.nodes.every(({ id }) => id !== from.port && id !== to.port));
  }
  for (const part of parts) {
    const again = estimate({ graph: part.graph, plan: part.plan, target: target ?? part.estimate.target });
    for (const name of ["area", "cycles", "interval", "periodNs", "pins"])
      deepStrictEqual(again[name], part.estimate[name]);
    ok(again.area.total <= area && again.pins <= pins && again.area.blockRams <= blockRams);
  }
}

/** Runs the script of an answer that has files. It throws unless the bench passes. */
export const runParts = (answer, choice?) => inWorkspace(answer, (workspace) => runBench(workspace, choice));

/** A random graph, and a request for a device that holds only some of it. */
export function drawRequest(seed: number) {
  const random = new Random(seed);
  const makers = [
    () => randomGraph(seed, DENSE),
    () => randomGraph(seed, AWKWARD),
    () => randomArrayGraph(seed),
    () => randomChain(seed),
  ];
  const plain = makers[seed % makers.length]();
  const graph = random.chance(0.3) ? withDecisions(random, plain) : plain;
  const form = random.chance(0.15) ? "axi" : "plain";
  const family = random.chance(0.8) ? "ice40" : "xc4000";
  const whole = estimate({ graph, target: family, plan: { interface: form } });
  const device = {
    area: Math.ceil((whole.area.total * random.between(55, 90)) / 100),
    pins: random.chance(0.3) ? Math.max(40, Math.ceil(0.8 * whole.pins)) : 2 * whole.pins + 100,
    blockRams: whole.area.blockRams + 2,
  };
  const loads = { over: "configurations", batch: random.between(1, 5), reloadNs: 1000 };
  const limit = random.pick([{}, {}, { interval: 3 * whole.interval }, { clockNs: Math.ceil(whole.periodNs) }]);
  const request = {
    graph,
    target: targetWith(device, family),
    constraints: { device: "D", ...limit },
    search: { interface: form, effort: 200, bitsPerCycle: {}, share: 1 },
    ...(random.chance(0.3) && loads),
  };
  return { request, device, stimulus: stimulusOf({ seed, graph, plan: {}, target: family }) };
}

/** Cuts a graph at random, with a random wiring and random plans, whatever would fit. Undefined if that is turned down. */
export function cutAtRandom(seed: number, request: object) {
  const random = new Random(~seed);
  const work = (job) => {
    const task = readTask(job);
    const ledger = new Ledger(12);
    const allowance = ledger.allowance(Infinity);
    const workshop = {
      task,
      ledger,
      goal: new Goal(task.constraints, task.device, { objective: "area" }),
      onPlan() {},
    };
    const pieces = piecesOf(job.graph);
    const cuts = cutsOf(pieces, () => 1 / pieces.all.length);
    const chain = [cuts[0]];
    for (let left = random.between(1, 3); left > 0; left--) {
      const later = cuts
        .slice(0, -1)
        .filter(({ before, size }) => size > chain.at(-1).size && before.includes(chain.at(-1).before));
      if (later.length > 0) chain.push(random.pick(later.slice(0, Math.ceil(later.length / left))));
    }
    chain.push(cuts.at(-1));
    const relays = random.chance(0.5);
    const wiring = {
      beat: random.pick([1, 2, Infinity]),
      relays,
      packs: relays && random.chance(0.5),
      leaves: random.pick(["none", "none", "unpinned", "all"] as const),
    };
    const linker = new Linker(task);
    const parts = chain.slice(1).map((to, place) => {
      const own = pieces.all.filter((piece) => to.before.has(piece) && !chain[place].before.has(piece));
      return partOf(workshop, pieces, own, linker.bordersOf(chain[place], to, wiring));
    });
    if (parts.length < 2 || parts.includes(undefined)) return undefined;
    for (const part of parts) {
      part.shrink({ plans: () => 12 }, allowance);
      if (part.fitting.length === 0) return undefined;
      part.points.splice(0, Infinity, random.pick(part.fitting));
    }
    const assembly = new Assembler(workshop).assemble(parts, allowance);
    return assembly && describePartition(job, task, assembly);
  };
  return runJob(request, { limits: DEFAULT_LIMITS }, work).answer;
}
