import type { Session } from "../state/session.js";
import type { Settings } from "../state/settings.js";
import { button, byId, changeDetector, roveAmongButtons } from "./dom.js";

// Controls that each stand for one setting.

type NamesOf<Value> = { [Name in keyof Settings]: Settings[Name] extends Value ? Name : never }[keyof Settings];

export function bindCheckbox(session: Session, id: string, name: NamesOf<boolean>): void {
  const box = byId(id, HTMLInputElement);
  box.addEventListener("change", () => session.update({ [name]: box.checked }));
  session.watch(() => {
    box.checked = session.settings[name];
  });
}

/** The options' values must be those of the setting. */
export function bindSelect(session: Session, id: string, name: NamesOf<string>): void {
  const select = byId(id, HTMLSelectElement);
  const hasChanged = changeDetector();
  select.addEventListener("change", () => session.update({ [name]: select.value }));
  session.watch(() => {
    if (hasChanged(session.settings[name])) select.value = session.settings[name];
  });
}

/** Shows a setting in a field, without undoing what is being typed there when something else changes. */
export function showInField(session: Session, field: HTMLInputElement, value: () => string): void {
  const hasChanged = changeDetector();
  session.watch(() => {
    if (hasChanged(value(), session.opened)) field.value = value();
  });
}

export function markTab(tab: HTMLElement, isSelected: boolean): void {
  tab.setAttribute("aria-selected", String(isSelected));
  tab.tabIndex = isSelected ? 0 : -1;
}

export function bindTabs<Name extends "view" | "costView">(
  session: Session,
  id: string,
  name: Name,
  tabs: readonly (readonly [value: Settings[Name], label: string, panel: string])[],
): void {
  const row = byId(id);
  const made = tabs.map(([value, label, panel]) => {
    const attributes = { role: "tab", id: `${value}-tab`, "aria-controls": panel };
    return { value, panel: byId(panel), tab: button(label, () => session.update({ [name]: value }), attributes) };
  });
  row.append(...made.map(({ tab }) => tab));
  roveAmongButtons(row, (tab) => tab.click());
  session.watch(() => {
    const chosen = made.find(({ value }) => value === session.settings[name]);
    for (const { tab, panel } of made) {
      markTab(tab, tab === chosen?.tab);
      panel.hidden = panel !== chosen?.panel;
    }
    chosen?.panel.setAttribute("aria-labelledby", chosen.tab.id);
  });
}
