import { loopThrough } from "../../circuit/passes/stage.js";
import { stopsOn, worstEnds } from "../../estimate/paths.js";
import { type Priced, priceDesign } from "../../estimate/price.js";
import { roundedNs } from "../../estimate/timing.js";
import type { Design } from "../../model/analysis/design.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { type Diagnostic, fault, quote } from "../../model/support/diagnostic.js";
import type { Job } from "../requests/job.js";

// What to say of a clock that no pipeline meets.

const BISECTIONS = 10;
/** Past this work, a design gets a clock that is met, though not the very best. It is then tried with some to spare. */
const [MOST_WORK, SPARE] = [5e6, 1.15];
const MOST_NAMED = 24;

export const pathText = (nodes: readonly GraphNode[], between = " -> "): string =>
  [...nodes.slice(0, MOST_NAMED).map(({ id }) => quote(id)), ...(nodes.length > MOST_NAMED ? ["..."] : [])].join(
    between,
  );

interface Attempt {
  readonly clockNs: number;
  readonly priced: Priced;
}

export interface Clocked extends Attempt {
  /** False if the work ran out first. */
  readonly isShortest: boolean;
}

/** The shortest clock that is found to be met, with the design at that clock. `first` is the design that missed `missedNs`. */
export function shortestClock({ target, shouldStop }: Job, design: Design, first: Priced, missedNs: number): Clocked {
  const { meter } = first;
  const lastWork = meter.spent + MOST_WORK;
  let latestWork = 0;
  // A tighter clock takes more work than the last one did.
  const canGoOn = (): boolean => !shouldStop?.() && meter.spent + 2 * latestWork < lastWork;
  const attempt = (clockNs: number) => {
    const before = meter.spent;
    const priced = priceDesign(design, target, clockNs, meter);
    latestWork = meter.spent - before;
    return { clockNs, priced };
  };
  const isMet = ({ clockNs, priced }: Attempt): boolean => priced.criticalPathNs <= clockNs;
  let missed = missedNs;
  let best = { clockNs: missedNs, priced: first };
  while (!isMet(best)) {
    missed = best.clockNs;
    best = attempt(roundedNs(best.priced.criticalPathNs * (canGoOn() ? 1 : SPARE)));
  }
  // A clock that is too tight cuts a loop's adders into slower pieces, so the first one that is met may not be the best.
  for (let step = 0; step < BISECTIONS && canGoOn() && best.clockNs - missed > 0.015; step++) {
    const { criticalPathNs } = best.priced;
    const isSlack = criticalPathNs < best.clockNs && criticalPathNs > missed;
    const next = attempt(isSlack ? criticalPathNs : Math.round(50 * (missed + best.clockNs)) / 100);
    if (isMet(next)) best = next;
    else missed = next.clockNs;
  }
  return { ...best, isShortest: canGoOn() };
}

/** The longest path of a design at its best clock is what no register can cut. */
export function clockObstacle(
  { priced: { circuit, timer }, clockNs: bestNs, isShortest }: Clocked,
  askedNs: number,
  pointer: string,
  hint: string,
): Diagnostic {
  const owners = worstEnds(timer, 1).flatMap((end) => stopsOn(timer, end).map(({ owner }) => owner));
  const nodesOf = (nodes: readonly (GraphNode | undefined)[]): GraphNode[] =>
    [...new Set(nodes)].filter((node) => node !== undefined);
  const end = owners.at(-1)?.net;
  const loop = nodesOf((end ? loopThrough(circuit, end) : []).map(({ tag }) => tag.node));
  const path = nodesOf(owners.map(({ node }) => node));
  const call = path.find(({ kind }) => kind === "call");
  const verdict = (cause: string): string =>
    `No pipeline meets a clock of ${askedNs} ns: ${cause}. The best period ${isShortest ? "possible" : "found"} is ${bestNs} ns.`;
  const [closing] = loop.filter(({ kind }) => kind === "iterate" || kind === "delay");
  if (closing) {
    return fault("infeasible", pointer, verdict(`no register can cut the loop through ${pathText(loop, ", ")}`), {
      node: closing.id,
      hint: `${hint} Or take work out of the loop.`,
    });
  }
  const cause = call
    ? `no register can cut your operator in ${quote(call.id)}`
    : path.length > 0
      ? `one stage of ${pathText(path)} takes longer`
      : "the control takes longer";
  return fault("infeasible", pointer, verdict(cause), {
    node: (call ?? path.at(-1))?.id,
    hint,
  });
}
