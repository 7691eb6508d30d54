import type { Constraints, Estimate, TargetSummary } from "../service/types.js";
import { deviceNamed, isOver, largestOf, resourcesOf } from "../state/devices.js";
import { brokenLimits } from "../state/limits.js";
import type { Session } from "../state/session.js";
import { Cover } from "../ui/cover.js";
import { byId, html, setText } from "../ui/dom.js";
import { area, blocksOf, count, number, percent, rate, time } from "../ui/words.js";

interface Figure {
  readonly name: string;
  readonly meaning: string;
  readonly limits: readonly (keyof Constraints)[];
  show(estimate: Estimate, target: TargetSummary | undefined): readonly [value: string, detail: string];
}

function deviceFigure(estimate: Estimate, target: TargetSummary | undefined): [string, string] {
  const { device, pins, area } = estimate;
  const [chosen, largest] = [deviceNamed(target, device), largestOf(target)];
  if (chosen) return [chosen.name, `${percent(area.total / chosen.area)} full · ${pins}/${chosen.pins} pins`];
  if (device !== null) return [device, count(pins, "pin")];
  const lacking = largest && resourcesOf(estimate, largest).findLast(isOver);
  return ["none fits", `needs ${number(lacking?.used ?? pins)} ${lacking?.name ?? "pins"}`];
}

const FIGURES: readonly Figure[] = [
  {
    name: "Area",
    meaning: "What the design occupies",
    limits: ["area", "blockRams", "dsps"],
    show: (estimate) => {
      const { luts, flipFlops } = estimate.area;
      return [
        area(estimate),
        [...blocksOf(estimate.area), `${number(luts)} LUT`, `${number(flipFlops)} FF`].join(" · "),
      ];
    },
  },
  {
    name: "Device",
    meaning: "The smallest that holds the area, the blocks and the pins",
    limits: ["device", "pins"],
    show: deviceFigure,
  },
  {
    name: "Cycles",
    meaning: "From a step's first input to its last output",
    limits: ["cycles"],
    show: ({ cycles, external }) => [
      number(cycles),
      external?.exact === false ? "at most, with a cache" : "from input to output",
    ],
  },
  {
    name: "Period",
    meaning: "The clock if one is given, and else the longest path",
    limits: ["clockNs"],
    show: ({ periodNs, criticalPathNs, plan }) => [
      time(periodNs),
      rate(periodNs) + (plan.clockNs === undefined ? "" : ` · path ${time(criticalPathNs)}`),
    ],
  },
  {
    name: "Latency",
    meaning: "Cycles times the period",
    limits: ["latencyNs"],
    show: ({ latencyNs, cycles, periodNs }) => [time(latencyNs), `${number(cycles)} × ${time(periodNs)}`],
  },
  {
    name: "Interval",
    meaning: "From one step to the next",
    limits: ["interval", "intervalNs", "stepNs"],
    show: ({ interval, stepNs, plan: { rootFactor = 1 } }) => [
      count(interval, "cycle"),
      `${rootFactor > 1 ? `${rootFactor} steps` : time(stepNs)} · ${rate(stepNs)}`,
    ],
  },
];

/** The row of figures for the current plan. */
export function mountFigures(session: Session): void {
  const cells = FIGURES.map((figure) => {
    const value = html("output", { "aria-label": figure.name, "aria-live": "off" });
    const [detail, flag] = [html("small"), html("em")];
    const title = html("span", { title: figure.meaning }, figure.name, flag);
    return { figure, value, detail, flag, element: html("div", { class: "figure" }, title, value, detail) };
  });
  byId("figures").append(...cells.map(({ element }) => element));
  const cover = new Cover(byId("figures"), session);
  session.watch(() => {
    cover.follow(session.estimate);
    const estimate = session.estimate.value;
    const target = session.catalogue.value?.targets.find(({ name }) => name === estimate?.target);
    const broken = estimate && brokenLimits(estimate, session.limits.constraints, target);
    for (const { figure, value, detail, flag, element } of cells) {
      const [main, more] = estimate ? figure.show(estimate, target) : ["", ""];
      const isBroken = figure.limits.some((limit) => broken?.has(limit));
      setText(value, main);
      setText(detail, more);
      setText(flag, isBroken ? "over the limit" : "");
      const advice =
        figure.limits.includes("device") && estimate?.diagnostics?.find(({ code }) => code === "no-device");
      [value.title, detail.title] = advice ? [advice.message, advice.hint ?? more] : [main, more];
      element.classList.toggle("over", isBroken);
    }
  });
}
