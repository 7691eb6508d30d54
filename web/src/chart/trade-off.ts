import type { Estimate } from "../service/types.js";
import { deviceNamed } from "../state/devices.js";
import { brokenLimits } from "../state/limits.js";
import type { Factors, Session } from "../state/session.js";
import { bindCheckbox } from "../ui/controls.js";
import { Cover, hasSetback } from "../ui/cover.js";
import { button, byId, changeDetector, fill, html, roveAmongButtons } from "../ui/dom.js";
import { type Card, cardText, hideTooltip, showTooltip } from "../ui/tooltip.js";
import { area, blocksOf, count, factorsText, number, time } from "../ui/words.js";
import { Plot, type Plotted, type Spot } from "./plot.js";

/** A plan that can be taken from the chart. */
interface Offer extends Spot {
  readonly factors: Factors;
  readonly card: Card;
}

const spotOf = ({ latencyNs, area }: Estimate): Spot => ({ x: latencyNs, y: area.weighted ?? area.total });

function offerOf(estimate: Estimate): Offer {
  const { plan, latencyNs, cycles, periodNs, interval, device } = estimate;
  const facts: Card["facts"] = [
    ["area", [area(estimate), ...blocksOf(estimate)].join(", ")],
    ["latency", `${time(latencyNs)} (${number(cycles)} × ${time(periodNs)})`],
    ["interval", count(interval, "cycle")],
    ["device", device ?? "none fits"],
  ];
  return { ...spotOf(estimate), factors: plan.factors, card: { title: factorsText(plan.factors), facts } };
}

function offersOf({ pareto, greedy, target }: Session): Offer[] {
  const best = (pareto.value?.points ?? []).map(offerOf);
  const start = greedy.fresh ? [offerOf(greedy.fresh.start)] : [];
  const moves = (greedy.fresh?.trace ?? []).map(({ factors, area, latencyNs }, index): Offer => {
    const facts: Card["facts"] = [
      ["area", `${number(area)} ${target?.unit}`],
      ["latency", time(latencyNs)],
      ["greedy", `move ${index + 1}`],
    ];
    return { x: latencyNs, y: area, factors, card: { title: factorsText(factors), facts } };
  });
  const others = [...start, ...moves].filter((move) => !best.some(({ x, y }) => x === move.x && y === move.y));
  return [...best, ...others].sort((a, b) => a.x - b.x);
}

function plottedOf(session: Session): Plotted {
  const { pareto, greedy, estimate, limits, plan, settings } = session;
  const points = pareto.value?.points ?? [];
  const [smallest] = points;
  // While another target is being searched, the chart still shows the last one.
  const target = session.catalogue.value?.targets.find(({ name }) => name === smallest?.target);
  const { constraints } = limits;
  const device = deviceNamed(target, constraints.device);
  // A device and a limit hold the logic alone, so they have no place on an axis that weighs blocks too.
  const isWeighted = smallest?.area.weighted !== undefined;
  const least = (...amounts: (number | undefined)[]): number | undefined =>
    amounts.filter((amount) => amount !== undefined).sort((a, b) => a - b)[0];
  const start = greedy.fresh?.start;
  const moves = greedy.fresh?.trace?.map(({ area, latencyNs }) => ({ x: latencyNs, y: area })) ?? [];
  return {
    unit: `${target?.unit ?? ""}${isWeighted ? ", weighted" : ""}`,
    isLogarithmic: settings.isLogarithmic,
    best: points.map((point) => ({ ...spotOf(point), isAllowed: brokenLimits(point, constraints, target).size === 0 })),
    greedy: moves.length > 0 && start ? [spotOf(start), ...moves] : moves,
    current:
      estimate.value && !estimate.refusal && estimate.value.target === target?.name
        ? spotOf(estimate.value)
        : undefined,
    limit: {
      x: least(constraints.latencyNs, constraints.cycles && plan.clockNs && constraints.cycles * plan.clockNs),
      y: isWeighted ? undefined : least(constraints.area, device?.area),
    },
    capacities: (isWeighted ? [] : (target?.devices ?? []))
      .map(({ name, area, pins }) => ({ name, area, hasPins: pins >= (smallest?.pins ?? 0) }))
      .sort((a, b) => a.area - b.area),
  };
}

function legendOf({ best, greedy, limit, capacities }: Plotted, isComplete: boolean): (HTMLElement | false)[] {
  const key = (kind: string, meaning: string, title?: string) =>
    html("span", { title }, html("i", { class: `key ${kind}` }), meaning);
  return [
    isComplete
      ? key("best", "best plans")
      : key("best", "best found", "The search ran out of effort, so there may be better plans."),
    key("current", "current"),
    greedy.length > 0 && key("greedy", "greedy's path"),
    (limit.x ?? limit.y) !== undefined && key("limit", "limit"),
    best.some(({ isAllowed }) => !isAllowed) && key("barred", "over a limit"),
    capacities.some(({ hasPins }) => !hasPins) && html("span", {}, "* too few pins"),
  ];
}

function pointButton(session: Session, { factors, card }: Offer): HTMLButtonElement {
  const point = button("", () => session.choose(factors), {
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
    if (offersChanged(pareto.value, greedy.fresh)) {
      const focused = host.contains(document.activeElement) ? document.activeElement?.ariaLabel : undefined;
      if (host.matches(":hover")) hideTooltip();
      points = new Map(offersOf(session).map((offer) => [offer, pointButton(session, offer)]));
      fill(host, [...points.values()]);
      [...points.values()].find(({ ariaLabel }) => ariaLabel === focused)?.focus();
    }
    const { limits, isLogarithmic, theme } = settings;
    if (
      !plotChanged(
        pareto.value,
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
    const plotted = plottedOf(session);
    plot ??= new Plot(byId("chart", HTMLCanvasElement), placePoints);
    plot.show(plotted);
    const capacities = plotted.capacities.filter((capacity) => plot?.reaches(capacity));
    const again =
      hasSetback(greedy) &&
      button("Run greedy again", () => greedy.retry(), { class: "link", title: greedy.refusal?.message });
    fill(
      byId("chart-legend"),
      pareto.value ? [...legendOf({ ...plotted, capacities }, pareto.value.complete), again] : [],
    );
    for (const [{ factors }, point] of points) point.ariaPressed = String(session.hasFactors(factors));
    const buttons = [...points.values()];
    const stop =
      buttons.find((point) => point === document.activeElement) ??
      buttons.find(({ ariaPressed }) => ariaPressed === "true") ??
      buttons[0];
    for (const point of buttons) point.tabIndex = point === stop ? 0 : -1;
  };
  bindCheckbox(session, "logarithmic", "isLogarithmic");
  roveAmongButtons(host);
  darkness.addEventListener("change", show);
  session.watch(show);
}
