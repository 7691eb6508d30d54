import type { Estimate, Optimum } from "../service/types.js";
import { partsOf } from "../state/devices.js";
import { TYPED_FIELDS } from "../state/limits.js";
import type { Session } from "../state/session.js";
import { type LimitTexts, NO_LIMITS } from "../state/settings.js";
import { bindSelect, showInField } from "../ui/controls.js";
import { setbackOf } from "../ui/cover.js";
import { button, byId, type Child, changeDetector, fill, html, setText } from "../ui/dom.js";
import { area, count, number, planText, time } from "../ui/words.js";

function offer(session: Session, estimate: Estimate): Child[] {
  const { plan } = estimate;
  return [
    html("p", {}, `${area(estimate)} and ${time(estimate.latencyNs)}, with ${planText(plan)}.`),
    !session.hasPlan(plan) && button("Take this plan", () => session.take(plan)),
  ];
}

function found(session: Session, { estimate, objective, optimal, lowerBound, evaluated }: Optimum): Child[] {
  const isArea = objective === "area";
  const bound = isArea
    ? `${number(Math.ceil(lowerBound))} ${estimate.area.unit}${estimate.area.weighted === undefined ? "" : ", weighted"}`
    : time(lowerBound);
  const title = optimal ? `The ${isArea ? "smallest" : "fastest"} plan within the limits` : "A plan within the limits";
  const proof = optimal ? "Proven optimal" : `Not proven optimal; none is under ${bound}`;
  const [summary, take] = offer(session, estimate);
  return [
    html("strong", {}, title),
    summary,
    html("p", { class: "hint" }, `${proof}. ${count(evaluated, "plan")} priced.`),
    take,
  ];
}

function verdictOf(session: Session): [tone: string, content: Child[]] {
  const { optimum } = session;
  if (optimum.fresh) return ["met", found(session, optimum.fresh)];
  if (optimum.status === "running") return ["", [html("p", { class: "hint" }, `${optimum.label}…`)]];
  if (optimum.status === "idle") {
    const advice = "Type a limit on time for the smallest plan that meets it, or on area for the fastest.";
    return ["", [html("p", { class: "hint" }, advice)]];
  }
  const problem = optimum.refusal?.problem;
  if (problem?.code !== "infeasible") return ["stopped", setbackOf(optimum)];
  const nearest = problem.best ? [html("strong", {}, "The nearest plan"), ...offer(session, problem.best)] : [];
  return ["unmet", [html("strong", {}, "No plan found"), ...setbackOf(optimum), ...nearest]];
}

function mountVerdict(session: Session): void {
  const verdict = byId("verdict");
  const hasChanged = changeDetector();
  session.watch(() => {
    const { status, fresh, refusal } = session.optimum;
    const offered = fresh?.estimate ?? refusal?.problem?.best;
    if (!hasChanged(status, fresh, refusal, offered && session.hasPlan(offered.plan))) return;
    const [tone, content] = verdictOf(session);
    verdict.className = tone;
    fill(verdict, content);
  });
}

/** The limits, and what the search makes of them. */
export function mountLimits(session: Session): void {
  const form = byId("limits", HTMLFormElement);
  const device = byId("limit-device", HTMLSelectElement);
  const fields = TYPED_FIELDS.map((name) => [name, byId(`limit-${name}`, HTMLInputElement)] as const);
  const typed = (): LimitTexts => ({
    ...NO_LIMITS,
    ...Object.fromEntries(fields.map(([name, { value }]) => [name, value.trim()])),
    device: device.value,
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    session.optimum.retry();
    session.update({ limits: typed(), followsSearch: true });
  });
  // Emptying the last field should leave the plan alone, not fold it.
  form.addEventListener("change", () =>
    session.update({ limits: typed(), followsSearch: Object.values(typed()).some(Boolean) }),
  );
  byId("clear-limits").addEventListener("click", () => session.update({ limits: NO_LIMITS, followsSearch: false }));
  bindSelect(session, "strategy", "strategy");
  for (const [name, field] of fields) showInField(session, field, () => session.settings.limits[name]);

  const [targetChanged, deviceChanged] = [changeDetector(), changeDetector()];
  session.watch(() => {
    const { target, limits, settings } = session;
    if (targetChanged(target) && target) {
      const options = target.devices.flatMap((one) => [
        html("option", { value: one.name }, `${one.name} · ${number(one.area)} ${target.unit}`),
        ...partsOf(one).map(({ name, pins }) =>
          html("option", { value: name }, `\u2003${name} · ${count(pins, "pin")}`),
        ),
      ]);
      fill(device, [html("option", { value: "" }, "any"), ...options]);
      byId("limit-area", HTMLInputElement).placeholder = target.unit;
    }
    if (deviceChanged(target, settings.limits.device)) device.value = settings.limits.device;
    for (const [name, field] of fields) field.ariaInvalid = String(limits.faults.has(name));
    setText(byId("limit-fault"), [...limits.faults.values()].join(" "));
  });
  mountVerdict(session);
}
