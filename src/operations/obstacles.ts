import type { Estimate, Figures } from "../estimate/estimate.js";
import { beatsPerStep } from "../heuristic/beats.js";
import { figuresFrom, type Goal } from "../heuristic/goal.js";
import type { Space } from "../heuristic/space.js";
import { DEFAULT_LAYOUT } from "../model/analysis/layout.js";
import { type Frontier, type Graph, type GraphNode, nodePointer } from "../model/graph/graph.js";
import { type Diagnostic, fault, plural, pointerStep, quote } from "../model/support/diagnostic.js";
import { readLayout } from "../transform/layout.js";
import { pathText } from "./clock.js";
import { pinsAdvice } from "./room.js";

// Why no plan meets the constraints, told from the best plan that there is.

const MOST_OF_A_KIND = 8;

const missedTimes = (goal: Goal, best: Figures) => goal.times.filter(([name, limit]) => best[name] > limit);

/** Only a plan that has a storage needs this: without one, the search has tried the others itself. */
function storageAdvice({ plan: { storage } }: Estimate, isAboutArea: boolean): string {
  const isAgainst =
    typeof storage === "object" || storage === "auto" || storage === (isAboutArea ? "registers" : "ram");
  return isAgainst ? ` Or try the "storage" ${isAboutArea ? '"ram"' : '"registers"'}.` : "";
}

export function verdict(graph: Graph, goal: Goal, best: Figures, estimate: Estimate, isProven: boolean): Diagnostic {
  const { area, pins } = estimate;
  const opening = isProven ? "No plan meets the constraints" : "No plan that meets the constraints was found";
  const more = isProven ? "" : ' A larger "search.effort" may find one.';
  const say = (name: string, text: string, hint: string): Diagnostic =>
    fault("infeasible", `/constraints/${name}`, `${opening}: ${text}.${more}`, { hint });
  const { device, constraints, room } = goal;
  if (pins > room.pins) {
    const advice = pinsAdvice(graph, estimate, room.pins);
    return device && device.pins === room.pins
      ? say(
          "device",
          `the ports need ${pins} pins, and ${device.name} has ${device.pins}`,
          `${advice} Or choose a larger device.`,
        )
      : say("pins", `the ports need ${pins} pins, and the limit is ${room.pins}`, `${advice} Or allow ${pins} pins.`);
  }
  const smallest = `the smallest design takes ${area.total} ${area.unit}`;
  const rams = plural(area.blockRams, "block RAM");
  const advice = storageAdvice(estimate, area.total > room.area);
  if (area.total > (constraints.area ?? Infinity))
    return say("area", `${smallest}, and the limit is ${constraints.area}`, `Allow an area of ${area.total}.${advice}`);
  if (area.blockRams > (constraints.blockRams ?? Infinity))
    return say(
      "blockRams",
      `${smallest} and ${rams}, and the limit is ${constraints.blockRams}`,
      `Allow ${rams}.${advice}`,
    );
  if (device && !goal.fits(best)) {
    const text = `${smallest} and ${rams}, and ${device.name} has ${device.area} and ${device.blockRams}`;
    return say("device", text, `Choose a larger device.${advice}`);
  }
  const missed = missedTimes(goal, best);
  const figures = missed.map(([name, limit]) => `${name} is ${best[name]}, against a limit of ${limit}`);
  const among = Object.values(room).some(Number.isFinite) ? " that fits" : "";
  const allowed = missed.map(([name]) => `${name} ${best[name]}`).join(" and ");
  const text = `for the fastest design${among}, ${figures.join(", and ") || "a larger search is needed"}`;
  return say(missed[0]?.[0] ?? "latencyNs", text, allowed ? `Ask for ${allowed}.` : 'Ask for the figures of "best".');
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
  const [missed] = missedTimes(goal, figuresFrom(0, beats, best.periodNs));
  if (!missed || beats === beatsPerStep(graph, DEFAULT_LAYOUT)) return [];
  const message = `The busiest port takes ${beats} beats for each step, one a cycle.`;
  const hint = 'A larger "elementsPerBeat" takes fewer beats, and more pins.';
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
    if (!pinnedBy) return undefined;
    const message = `The frontier ${quote(id)} is pinned by the ${pinnedBy.kind} ${quote(pinnedBy.id)}, so its ${repeat} repetitions run one after another.`;
    const hint = "Move its ports and delays out of it, so that it can be unfolded.";
    return fault("infeasible", `/frontiers/${index}`, message, { node: pinnedBy.id, hint });
  });
  const fixed = each((frontier) => {
    const factor = space.fixed.get(frontier) ?? Infinity;
    if (frontier.pinnedBy || frontier.parallel || factor >= frontier.repeat) return undefined;
    const message = `The frontier ${quote(frontier.id)} is fixed at factor ${factor} of ${frontier.repeat}.`;
    return fault("infeasible", `/search/fixed${pointerStep(frontier.id)}`, message, {
      hint: "Let the search choose it.",
    });
  });
  const chained = each(({ id, iterates, pinnedBy, repeat }) => {
    const iterate = iterates.find((one) => one.live && chainsThrough(one, onPath));
    if (!iterate || pinnedBy) return undefined;
    const result =
      (factors.get(id) ?? repeat) === repeat
        ? "even unfolded, their results must be combined along one path"
        : "unfolding them saves cycles only by lengthening the path";
    const message = `The iterate ${quote(iterate.id)} chains the ${repeat} repetitions of ${quote(id)}, so ${result}.`;
    const hint =
      space.style === "split"
        ? 'The style "lanes" builds a tree where it can.'
        : "Do less work between one repetition and the next.";
    return fault("infeasible", nodePointer(iterate), message, { node: iterate.id, hint });
  });
  const { clockNs } = goal.constraints;
  const [first] = missedTimes(goal, best);
  const timing =
    clockNs === undefined
      ? `The critical path takes ${best.criticalPathNs} ns, through ${path.length > 0 ? pathText(path) : "the control"}, in each of ${plural(best.cycles, "cycle")}.`
      : `A clock of ${clockNs} ns cuts the critical path into ${plural(best.cycles - best.interval + 1, "stage")}.`;
  const hint =
    clockNs === undefined ? 'Narrower values shorten it, and "clockNs" pipelines it.' : "A slower clock needs fewer.";
  const isAboutCycles = clockNs === undefined && missedTimes(goal, best).every(([name]) => !name.endsWith("Ns"));
  const slow = first && !isAboutCycles ? [fault("infeasible", `/constraints/${first[0]}`, timing, { hint })] : [];
  return [...slowPorts(space.graph, goal, best, estimate), ...pinned, ...fixed, ...chained, ...slow];
}
