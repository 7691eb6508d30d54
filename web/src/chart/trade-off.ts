import type { Estimate } from "../service/types.js";
import { deviceNamed, hasBlocks } from "../state/devices.js";
import { leadersOf } from "../state/job.js";
import type { Session } from "../state/session.js";
import { bindCheckbox } from "../ui/controls.js";
import { Cover, hasSetback } from "../ui/cover.js";
import { button, byId, type Child, changeDetector, fill, html, roveAmongButtons } from "../ui/dom.js";
import { type Card, cardText, hideTooltip, showTooltip } from "../ui/tooltip.js";
import { count, factorsText, number, outsideText, time } from "../ui/words.js";
import { blocksLegend, markerOf } from "./blocks.js";
import { Plot, type Plotted, type Spot } from "./plot.js";
import { cardOf, type Front, frontOf, isAllowed, type Point, pointOf, spotOf } from "./points.js";

/** A plan that can be taken from the chart. */
interface Offer extends Spot {
  readonly plan: Estimate["plan"];
  readonly card: Card;
}

/** Where the greedy search set out, and each of its moves. */
function greedyOffers({ greedy: { fresh } }: Session, front: Front): Offer[] {
  if (!fresh) return [];
  const moves = (fresh.trace ?? []).map(({ factors, area, latencyNs }, index): Offer => {
    const facts: Card["facts"] = [
      ["area", `${number(area)} ${front.target?.unit}`],
      ["latency", time(latencyNs)],
      ["greedy", `move ${index + 1}`],
    ];
    return {
      x: latencyNs,
      y: area,
      plan: { ...fresh.start.plan, factors },
      card: { title: factorsText(factors), facts },
    };
  });
  return [offerOf(pointOf(fresh.start), front), ...moves];
}

const offerOf = (point: Point, front: Front): Offer => ({
  ...spotOf(point, front),
  plan: point.plan,
  card: cardOf(point, front),
});

function offersOf(session: Session, front: Front): Offer[] {
  const best = front.points.map((point) => offerOf(point, front));
  const others = greedyOffers(session, front).filter((move) => !best.some(({ x, y }) => x === move.x && y === move.y));
  return [...best, ...others].sort((a, b) => a.x - b.x);
}

function plottedOf(session: Session, front: Front): Plotted {
  const { estimate, limits, plan, settings, traded } = session;
  // A device and a limit hold the logic alone, so they have no place on an axis that weighs blocks too.
  const { points, target, isWeighted } = front;
  const { constraints } = limits;
  const device = deviceNamed(target, constraints.device);
  const least = (...amounts: (number | undefined)[]): number | undefined =>
    amounts.filter((amount) => amount !== undefined).sort((a, b) => a - b)[0];
  const path = greedyOffers(session, front);
  const markOf = markerOf(points, traded);
  const leastPins = (points[0]?.estimate ?? estimate.value)?.pins ?? 0;
  return {
    unit: `${target?.unit ?? ""}${isWeighted ? ", weighted" : ""}`,
    isLogarithmic: settings.isLogarithmic,
    best: points.map((point) => ({
      ...spotOf(point, front),
      ...markOf(point),
      isAllowed: isAllowed(point, constraints, front),
    })),
    greedy: path.length > 1 ? path : [],
    current:
      estimate.value && !estimate.refusal && estimate.value.target === target?.name
        ? spotOf(pointOf(estimate.value), front)
        : undefined,
    limit: {
      x: least(constraints.latencyNs, constraints.cycles && plan.clockNs && constraints.cycles * plan.clockNs),
      y: isWeighted ? undefined : least(constraints.area, device?.area),
    },
    capacities: (isWeighted ? [] : (target?.devices ?? []))
      .map(({ name, area, pins }) => ({ name, area, hasPins: pins >= leastPins }))
      .sort((a, b) => a.area - b.area),
  };
}

/** How far the search for the chart's plans has come, and more about that. */
function standingOf({ pareto: { status, progress, value, refusal } }: Session): [name: string, title?: string] {
  if (status === "stopped") return ["best so far, stopped", refusal?.message ?? "There may be better plans."];
  if (progress) return [`best of ${count(progress.evaluated, "plan")} so far`];
  const outside = outsideText(value?.outsideProof);
  if (!value?.complete) return ["best found", `The search ran out of effort, so there may be better plans. ${outside}`];
  return outside ? ["best plans, of the choices tried", outside] : ["best plans"];
}

function legendOf(session: Session, { points }: Front, { best, greedy: path, limit, capacities }: Plotted): Child[] {
  const { pareto, greedy, traded } = session;
  const key = (kind: string | false, meaning: string, title?: string) =>
    html("span", { title }, kind && html("i", { class: `key ${kind}` }), meaning);
  return [
    ...blocksLegend(points, traded),
    key(traded.length === 0 && "best", ...standingOf(session)),
    key("current", "current"),
    path.length > 0 && key("greedy", "greedy's path"),
    (limit.x ?? limit.y) !== undefined && key("limit", "limit"),
    best.some(({ isAllowed }) => !isAllowed) && key("barred", "over a limit"),
    capacities.some(({ hasPins }) => !hasPins) && key(false, "* too few pins"),
    pareto.status === "stopped" && button("Chart again", () => pareto.retry(), { class: "link" }),
    hasSetback(greedy) &&
      button("Run greedy again", () => greedy.retry(), { class: "link", title: greedy.refusal?.message }),
  ];
}

function mountTrade(session: Session): void {
  bindCheckbox(session, "trade-blockRams", "tradesBlockRams");
  bindCheckbox(session, "trade-dsps", "tradesDsps");
  session.watch(() => {
    for (const block of ["blockRams", "dsps"] as const)
      byId(`trade-${block}`).parentElement?.toggleAttribute("hidden", !hasBlocks(session.target, block));
  });
}

function pointButton(session: Session, { plan, card }: Offer): HTMLButtonElement {
  const point = button("", () => session.take(plan), {
    class: "point",
    "aria-label": cardText(card),
    tabindex: -1,
  });
  for (const type of ["pointerenter", "focus"]) point.addEventListener(type, () => showTooltip(card, point));
  for (const type of ["pointerleave", "blur"]) point.addEventListener(type, hideTooltip);
  return point;
}

/** The chart, with a real button over each plan, so that the keyboard and screen readers reach them too. */
export function mountTradeOff(session: Session): void {
  const host = byId("points");
  let points = new Map<Offer, HTMLButtonElement>();
  let plot: Plot | undefined;
  const placePoints = (): void => {
    for (const [offer, { style }] of points) {
      const { x, y } = plot?.pixelOf(offer) ?? offer;
      Object.assign(style, { left: `${x}px`, top: `${y}px` });
    }
  };
  const cover = new Cover(byId("tradeoff"), session);
  const [offersChanged, plotChanged] = [changeDetector(), changeDetector()];
  const darkness = matchMedia("(prefers-color-scheme: dark)");
  const show = (): void => {
    const { pareto, greedy, estimate, settings } = session;
    if (settings.costView !== "tradeoff") return;
    cover.follow(pareto);
    const front = frontOf(session);
    const traded = session.traded.join();
    // A report that brings no new plan must not take a point from under the user's hand.
    const reported = JSON.stringify(leadersOf(pareto.progress));
    if (offersChanged(pareto.value, reported, traded, greedy.fresh)) {
      const focused = host.contains(document.activeElement) ? document.activeElement?.ariaLabel : undefined;
      if (host.matches(":hover")) hideTooltip();
      points = new Map(offersOf(session, front).map((offer) => [offer, pointButton(session, offer)]));
      fill(host, [...points.values()]);
      [...points.values()].find(({ ariaLabel }) => ariaLabel === focused)?.focus();
    }
    const { limits, isLogarithmic, theme } = settings;
    if (
      !plotChanged(
        pareto.value,
        pareto.progress,
        pareto.status,
        traded,
        greedy.fresh,
        greedy.status,
        estimate.value,
        estimate.refusal,
        limits,
        isLogarithmic,
        theme,
        darkness.matches,
      )
    )
      return;
    const plotted = plottedOf(session, front);
    plot ??= new Plot(byId("chart", HTMLCanvasElement), placePoints);
    plot.show(plotted);
    const capacities = plotted.capacities.filter((capacity) => plot?.reaches(capacity));
    fill(byId("chart-legend"), front.points.length > 0 ? legendOf(session, front, { ...plotted, capacities }) : []);
    for (const [{ plan }, point] of points) point.ariaPressed = String(session.hasPlan(plan));
    const buttons = [...points.values()];
    const stop =
      buttons.find((point) => point === document.activeElement) ??
      buttons.find(({ ariaPressed }) => ariaPressed === "true") ??
      buttons[0];
    for (const point of buttons) point.tabIndex = point === stop ? 0 : -1;
  };
  bindCheckbox(session, "logarithmic", "isLogarithmic");
  mountTrade(session);
  roveAmongButtons(host);
  darkness.addEventListener("change", show);
  session.watch(show);
}
