import type { Estimate, Optimum, Progress } from "../service/types.js";
import type { Session } from "../state/session.js";
import { reasonsOf, setbackOf } from "../ui/cover.js";
import { button, byId, type Child, changeDetector, fill, html } from "../ui/dom.js";
import { area, blocksOf, count, gapText, number, outsideText, planText, time } from "../ui/words.js";

const hint = (text: string): HTMLElement => html("p", { class: "hint" }, text);

const takeButton = (session: Session, plan: Estimate["plan"]): Child =>
  !session.hasPlan(plan) && button("Take this plan", () => session.take(plan));

const summaryOf = (estimate: Estimate): HTMLElement =>
  html("p", {}, `${area(estimate)} and ${time(estimate.latencyNs)}, with ${planText(estimate.plan)}.`);

const boundText = (objective: Optimum["objective"], bound: number, { unit, weighted }: Estimate["area"]): string =>
  objective === "area"
    ? `${number(Math.ceil(bound))} ${unit}${weighted === undefined ? "" : ", weighted"}`
    : time(bound);

function found(session: Session, optimum: Optimum): Child[] {
  const { estimate, objective, optimal, lowerBound, outsideProof, evaluated } = optimum;
  const best = objective === "area" ? "smallest" : "fastest";
  const bound = boundText(objective, lowerBound, estimate.area);
  const proof = optimal ? "Proven optimal" : `Not proven optimal; none is under ${bound}`;
  return [
    html("strong", {}, optimal ? `The ${best} plan within the limits` : "A plan within the limits"),
    summaryOf(estimate),
    hint([`${proof}.`, outsideText(outsideProof), `${count(evaluated, "plan")} priced.`].filter(Boolean).join(" ")),
    takeButton(session, estimate.plan),
  ];
}

/** What a search that runs, or was stopped, has told. */
function soFar(session: Session, { best, objective, lowerBound, gap, evaluated }: Progress): Child[] {
  const { optimum, target, estimate } = session;
  const priced = `${count(evaluated, "plan")} priced.`;
  if (!best) return [hint(`No plan within the limits yet. ${priced}`)];
  const isStopped = optimum.status === "stopped";
  const size = [`${number(best.area)} ${target?.unit}`, ...blocksOf(best)].join(", ");
  // The bound is in the unit of any estimate for this target.
  const like = estimate.value?.area;
  const bound = lowerBound !== undefined && like && `none is under ${boundText(objective, lowerBound, like)}`;
  const standing = [isStopped ? "Not proven optimal" : "Searching", gapText(gap), bound].filter(Boolean).join("; ");
  return [
    html("strong", {}, isStopped ? "Stopped: the best plan so far" : "The best plan so far"),
    html("p", {}, `${size} and ${time(best.latencyNs)}, with ${planText(best.plan)}.`),
    hint(`${standing}. ${priced}`),
    ...(optimum.refusal ? reasonsOf(optimum.refusal) : []),
    isStopped && takeButton(session, best.plan),
    isStopped && button("Search again", () => optimum.retry()),
  ];
}

function verdictOf(session: Session): [tone: string, content: Child[]] {
  const { optimum } = session;
  if (optimum.fresh) return ["met", found(session, optimum.fresh)];
  if (optimum.progress) return [optimum.progress.best ? "unfinished" : "", soFar(session, optimum.progress)];
  if (optimum.status === "running") return ["", [hint(`${optimum.label}…`)]];
  if (optimum.status === "idle")
    return ["", [hint("Type a limit on time for the smallest plan that meets it, or on area for the fastest.")]];
  const problem = optimum.refusal?.problem;
  if (problem?.code !== "infeasible") return ["stopped", setbackOf(optimum)];
  const { best } = problem;
  const nearest = best ? [html("strong", {}, "The nearest plan"), summaryOf(best), takeButton(session, best.plan)] : [];
  return ["unmet", [html("strong", {}, "No plan found"), ...setbackOf(optimum), ...nearest]];
}

/** What the search makes of the limits. */
export function mountVerdict(session: Session): void {
  const verdict = byId("verdict");
  const hasChanged = changeDetector();
  session.watch(() => {
    const { status, fresh, refusal, progress } = session.optimum;
    const offered = fresh ?? progress?.best ?? refusal?.problem?.best;
    if (!hasChanged(status, fresh, refusal, progress, offered && session.hasPlan(offered.plan))) return;
    const [tone, content] = verdictOf(session);
    verdict.className = tone;
    // A screen reader then waits for the end, and does not read out every report.
    verdict.ariaBusy = String(status === "running");
    fill(verdict, content);
  });
}
