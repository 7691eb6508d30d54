import { NO_COST } from "../../estimate/area.js";
import type { Figures } from "../../estimate/estimate.js";
import type { Estimate } from "../../estimate/schema.js";
import { beatsPerStep } from "../../heuristic/beats.js";
import { areaToHold, type LiveData, ramBitsIn } from "../../heuristic/bounds/live-data.js";
import type { Proof } from "../../heuristic/explorer.js";
import { figuresFrom, type Goal } from "../../heuristic/goal.js";
import type { Space } from "../../heuristic/space.js";
import { DEFAULT_LAYOUT } from "../../model/analysis/layout.js";
import { type Frontier, type Graph, type GraphNode, nodePointer } from "../../model/graph/graph.js";
import { sure } from "../../model/support/collections.js";
import { type Diagnostic, fault, plural, pointerStep, quote } from "../../model/support/diagnostic.js";
import { readLayout } from "../../transform/layout.js";
import type { Job } from "../requests/job.js";
import { pathText } from "./clock.js";
import { blocksText, listed } from "./wording.js";

// Why no plan meets the constraints, told from the best plan that there is. The verdict's hint has the options that help,
// so the hints of the obstacles are about the graph alone.

const MOST_OF_A_KIND = 8;

const UNFINISHED = ' The search ended before it had ruled out every plan: see "search.effort".';

/** What a refusal leaves open. */
export function caveatOf({ bound, outside }: Proof): string {
  if (bound < Infinity) return UNFINISHED;
  return outside.length > 0 ? ` Not every choice of ${listed(outside, "or")} was ruled out.` : "";
}

/** Data that must be kept at once, if the limits have no room for that under any plan. */
export function tooMuchData({ target }: Job, goal: Goal, data: LiveData | undefined): Diagnostic[] {
  const [{ room }, ramBits] = [goal, ramBitsIn(target, goal)];
  if (!data || !(areaToHold(data, target, ramBits, room.pins) > room.area)) return [];
  const { node, count, width } = data;
  const message = `The ${node.kind} ${quote(node.id)} needs ${count} numbers kept at once, which is at least ${count * width} bits. There is memory for ${ramBits} bits, and ${room.area} ${target.unit} cannot hold the rest.`;
  const hint = "Work on smaller pieces of the data, or take them in the order in which they come.";
  return [fault("infeasible", nodePointer(node), message, { node: node.id, hint })];
}

/** `hint` says what to do about it. */
export function verdict(
  goal: Goal,
  best: Figures,
  { area, pins }: Estimate,
  proof: Proof,
  isBestProven: boolean,
  hint: string,
): Diagnostic {
  const opening =
    proof.bound === Infinity ? "No plan meets the constraints" : "No plan that meets the constraints was found";
  const more = caveatOf(proof);
  const say = (name: string, text: string): Diagnostic =>
    fault("infeasible", `/constraints/${name}`, `${opening}: ${text}.${more}`, { hint });
  const { device, constraints, room } = goal;
  const found = isBestProven ? "" : " found";
  if (pins > room.pins) {
    return device && device.pins === room.pins
      ? say("device", `the ports need ${pins} pins, and ${device.name} has ${device.pins}`)
      : say("pins", `the ports need ${pins} pins, and the limit is ${room.pins}`);
  }
  const smallest = `the smallest design${found} takes ${area.total} ${area.unit}`;
  const takes = listed([smallest, ...blocksText(area)]);
  if (area.total > (constraints.area ?? Infinity))
    return say("area", `${smallest}, and the limit is ${constraints.area}`);
  if (area.blockRams > (constraints.blockRams ?? Infinity))
    return say(
      "blockRams",
      `${smallest} and ${plural(area.blockRams, "block RAM")}, and the limit is ${constraints.blockRams}`,
    );
  if (device && !goal.fits(best))
    return say(
      "device",
      `${takes}, and ${device.name} has ${listed([`${device.area} ${area.unit}`, ...blocksText(device)])}`,
    );
  const missed = goal.missedTimes(best);
  const figures = missed.map(
    ([name, limit]) => `${name} is ${Number(best[name].toPrecision(15))}, against a limit of ${limit}`,
  );
  const among = Object.values(room).some(Number.isFinite) ? " that fits" : "";
  const text =
    missed.length > 0
      ? `for the fastest design${found}${among}, ${figures.join(", and ")}`
      : '"best" meets them, but it took more effort to find';
  return say(missed[0]?.[0] ?? "latencyNs", text);
}

/** Whether an iterate's next value depends on its present one, and some of a path does too. */
function chainsThrough(iterate: GraphNode, path: ReadonlySet<GraphNode>): boolean {
  const carried = new Set(iterate.value.readers);
  for (const node of carried) {
    if (node.frontier === iterate.frontier) continue;
    for (const { readers } of [node.value, ...(node.parts?.values() ?? [])])
      for (const reader of readers) carried.add(reader);
  }
  return carried.has(iterate) && [...path].some((node) => carried.has(node));
}

/** Narrow ports, where their beats alone take longer than a limit allows. */
function slowPorts(graph: Graph, goal: Goal, best: Figures, { plan }: Estimate): Diagnostic[] {
  const layout = readLayout(graph, plan, "/plan");
  const beats = beatsPerStep(graph, layout);
  const [missed] = goal.missedTimes(figuresFrom(NO_COST, beats, best.periodNs));
  if (!missed || beats === beatsPerStep(graph, DEFAULT_LAYOUT)) return [];
  const message = `The busiest port takes ${beats} beats for each step, one a cycle.`;
  const hint = "Move fewer numbers in a step.";
  return [fault("infeasible", `/constraints/${missed[0]}`, message, { hint })];
}

export function obstacles(space: Space, goal: Goal, best: Figures, estimate: Estimate): Diagnostic[] {
  if (!goal.fits(best)) return [];
  const frontiers = space.graph.frontiers.filter(({ live, repeat }) => live && repeat > 1);
  const nodes = new Map(space.graph.nodes.map((node) => [node.id, node]));
  const path = [
    ...new Set(estimate.criticalPath.map(({ node }) => (node === null ? undefined : nodes.get(node)))),
  ].filter((node) => node !== undefined);
  const onPath = new Set(path);
  const factors = new Map(Object.entries(estimate.plan.factors));
  const each = (explain: (frontier: Frontier) => Diagnostic | undefined): Diagnostic[] =>
    frontiers.flatMap((frontier) => explain(frontier) ?? []).slice(0, MOST_OF_A_KIND);

  const pinned = each(({ id, index, repeat, pinnedBy }) => {
    if (!pinnedBy || (factors.get(id) ?? 1) > 1) return undefined;
    const message = `The frontier ${quote(id)} is pinned by the ${pinnedBy.kind} ${quote(pinnedBy.id)}, so its ${repeat} repetitions run one after another.`;
    const hint = "Move its ports out of it, so that it can be unfolded.";
    return fault("infeasible", `/frontiers/${index}`, message, { node: pinnedBy.id, hint });
  });
  const fixed = each((frontier) => {
    const factor = space.fixed.get(frontier) ?? Infinity;
    if (frontier.pinnedBy || frontier.parallel || factor >= frontier.repeat) return undefined;
    const message = `The frontier ${quote(frontier.id)} is fixed at factor ${factor} of ${frontier.repeat}.`;
    return fault("infeasible", `/search/fixed${pointerStep(frontier.id)}`, message);
  });
  const chained = each(({ id, iterates, pinnedBy, repeat }) => {
    const iterate = iterates.find((one) => one.live && chainsThrough(one, onPath));
    if (!iterate || pinnedBy) return undefined;
    const result =
      (factors.get(id) ?? repeat) === repeat
        ? "even unfolded, their results must be combined along one path"
        : "unfolding them saves cycles only by lengthening the path";
    const message = `The iterate ${quote(iterate.id)} chains the ${repeat} repetitions of ${quote(id)}, so ${result}.`;
    const hint = "Do less work between one repetition and the next.";
    return fault("infeasible", nodePointer(iterate), message, { node: iterate.id, hint });
  });
  const { clockNs } = goal.constraints;
  const loops = (estimate.slowLoops ?? []).slice(0, MOST_OF_A_KIND).map(({ node, restCycles }) => {
    const message = `The loop through ${quote(node)} cannot close within ${best.periodNs} ns, so each of its runs rests for ${plural(restCycles, "cycle")}.`;
    return fault("infeasible", nodePointer(sure(nodes.get(node))), message, {
      node,
      hint: "Take work out of the loop.",
    });
  });
  const [first] = goal.missedTimes(best);
  const timing =
    clockNs === undefined
      ? `The critical path takes ${best.criticalPathNs} ns, through ${path.length > 0 ? pathText(path) : "the control"}, in each of ${plural(best.cycles, "cycle")}.`
      : `A clock of ${clockNs} ns cuts the critical path into ${plural(best.cycles - best.interval + 1, "stage")}.`;
  const isStaged = estimate.slowLoops === undefined && !estimate.plan.overlap;
  const hint = "Make the values narrower.";
  const isAboutCycles = clockNs === undefined && goal.missedTimes(best).every(([name]) => !name.endsWith("Ns"));
  const slow =
    first && !isAboutCycles && (isStaged || clockNs === undefined)
      ? [fault("infeasible", `/constraints/${first[0]}`, timing, { hint })]
      : [];
  return [...slowPorts(space.graph, goal, best, estimate), ...pinned, ...fixed, ...chained, ...loops, ...slow];
}
