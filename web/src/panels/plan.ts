import { LAYOUT_ADVICE, LAYOUT_FIELDS } from "../state/layout.js";
import { readClock } from "../state/limits.js";
import type { Frontier } from "../state/reading.js";
import type { Session } from "../state/session.js";
import { bindCheckbox, bindSelect, showInField } from "../ui/controls.js";
import { byId, changeDetector, fill, html, setText } from "../ui/dom.js";
import { Slider } from "./slider.js";

/** Each frontier with its depth, after its parent and before its parent's next child. */
function inTreeOrder(frontiers: readonly Frontier[]): [Frontier, number][] {
  const childrenOf = (parent: string | null, depth: number): [Frontier, number][] =>
    frontiers.filter((frontier) => frontier.parent === parent).map((frontier) => [frontier, depth]);
  const ordered: [Frontier, number][] = [];
  const stack = childrenOf(null, 0).reverse();
  for (let next = stack.pop(); next; next = stack.pop()) {
    ordered.push(next);
    stack.push(...childrenOf(next[0].frontier, next[1] + 1).reverse());
  }
  return ordered;
}

function mountSliders(session: Session): void {
  const host = byId("sliders");
  const [listChanged, contentChanged, selectionChanged] = [changeDetector(), changeDetector(), changeDetector()];
  let sliders: Slider[] = [];
  session.watch(() => {
    const { frontiers, selection, plan } = session;
    const isKnown = session.reading.value?.isValid === true;
    // An edit that leaves the frontiers alone must not take a slider from under the user's hand.
    if (
      listChanged(frontiers, plan.widenPorts) &&
      contentChanged(JSON.stringify(frontiers), frontiers.length === 0 && isKnown, plan.widenPorts)
    ) {
      sliders = inTreeOrder(frontiers).map(([frontier, depth]) => new Slider(session, frontier, depth));
      const isEmpty = isKnown && frontiers.length === 0;
      const note =
        isEmpty && html("p", { class: "hint" }, "This graph has no frontier, so there is nothing to unfold.");
      fill(host, [...sliders.map(({ element }) => element), note]);
    }
    const [factors, locked] = [new Map(Object.entries(plan.factors)), new Set(session.settings.locked)];
    const isNewSelection = selectionChanged(selection);
    for (const slider of sliders) {
      const id = slider.frontier.frontier;
      const isSelected = selection?.kind === "frontier" && selection.id === id;
      slider.show(factors.get(id) ?? 1, plan.style, locked.has(id));
      slider.element.classList.toggle("selected", isSelected);
      if (isSelected && isNewSelection) slider.element.scrollIntoView({ block: "nearest" });
    }
  });
}

function mountTarget(session: Session): void {
  const select = byId("target", HTMLSelectElement);
  const [listChanged, targetChanged] = [changeDetector(), changeDetector()];
  // A device belongs to its target.
  select.addEventListener("change", () =>
    session.update({ target: select.value, limits: { ...session.settings.limits, device: "" } }),
  );
  session.watch(() => {
    const targets = session.catalogue.value?.targets;
    if (listChanged(targets)) fill(select, targets?.map(({ name }) => html("option", { value: name }, name)) ?? []);
    if (!targetChanged(session.target)) return;
    select.value = session.target?.name ?? "";
    select.title = session.target?.description ?? "";
  });
}

function mountClock(session: Session): void {
  const field = byId("clock", HTMLInputElement);
  field.addEventListener("change", () =>
    session.update({ clock: field.value, found: session.settings.found.filter((name) => name !== "clock") }),
  );
  showInField(session, field, () => session.settings.clock);
  session.watch(() => {
    const { clock } = session.settings;
    const isWrong = clock.trim() !== "" && readClock(clock) === undefined;
    field.ariaInvalid = String(isWrong);
    field.classList.toggle("found", session.settings.found.includes("clock"));
    setText(
      byId("clock-fault"),
      isWrong ? "Write the clock as a period or a rate, such as 12ns or 80MHz. It is ignored until then." : "",
    );
  });
}

const RATE_FIELDS = LAYOUT_FIELDS.slice(LAYOUT_FIELDS.indexOf("rootFactor"));

function mountLayout(session: Session): void {
  const fields = LAYOUT_FIELDS.map((name) => [name, byId(name, HTMLInputElement)] as const);
  for (const [name, field] of fields) {
    field.addEventListener("change", () =>
      session.update({ [name]: field.value, found: session.settings.found.filter((other) => other !== name) }),
    );
    showInField(session, field, () => session.settings[name]);
  }
  session.watch(() => {
    const { settings, plan, estimate } = session;
    const wrong = LAYOUT_FIELDS.filter((name) => settings[name].trim() !== "" && plan[name] === undefined);
    for (const [name, field] of fields) {
      field.ariaInvalid = String(wrong.includes(name));
      field.classList.toggle("found", settings.found.includes(name));
    }
    setText(byId("layout-fault"), wrong.map((name) => `${LAYOUT_ADVICE[name]} It is ignored until then.`).join(" "));
    const chosen = RATE_FIELDS.filter((name) => settings[name].trim() !== "").length;
    setText(byId("rates-count"), chosen > 0 ? ` · ${chosen} set` : "");
    const ignored = estimate.value?.diagnostics?.filter(({ pointer }) => pointer.startsWith("/plan/storage")) ?? [];
    setText(byId("layout-advice"), ignored.map(({ message }) => message).join(" "));
  });
}

/** Target, style, clock, beats, storage, interface, the choices of rates and a slider for each frontier. */
export function mountPlan(session: Session): void {
  mountTarget(session);
  bindSelect(session, "style", "style");
  bindSelect(session, "interface", "interface");
  bindCheckbox(session, "external", "mayUseExternal");
  mountClock(session);
  mountLayout(session);
  mountSliders(session);
  byId("fold").addEventListener("click", () => session.choose({}));
  byId("unfold").addEventListener("click", () =>
    session.choose(
      Object.fromEntries(session.frontiers.filter(session.canUnfold).map(({ frontier, repeat }) => [frontier, repeat])),
    ),
  );
}
