import { partsOf } from "../state/devices.js";
import { TYPED_FIELDS } from "../state/limits.js";
import type { Session } from "../state/session.js";
import { type LimitTexts, NO_LIMITS } from "../state/settings.js";
import { bindSelect, showInField } from "../ui/controls.js";
import { byId, changeDetector, fill, html, setText } from "../ui/dom.js";
import { count, number } from "../ui/words.js";
import { mountVerdict } from "./verdict.js";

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
