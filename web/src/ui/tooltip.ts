import { byId, fill, html } from "./dom.js";

/** What the page has to say about one thing: a title, and facts by name. */
export interface Card {
  readonly title: string;
  readonly facts: readonly (readonly [name: string, value: string | false | undefined])[];
  readonly note?: string | undefined;
}

const GAP = 8;

export const cardText = ({ title, facts }: Card): string =>
  [title, ...facts.filter(([, value]) => value).map(([name, value]) => `${name} ${value}`)].join(", ");

export function showTooltip({ title, facts, note }: Card, anchor: Element): void {
  const tooltip = byId("tooltip");
  const rows = facts.flatMap(([name, value]) => (value ? [html("dt", {}, name), html("dd", {}, value)] : []));
  fill(tooltip, [html("strong", {}, title), html("dl", {}, ...rows), note && html("p", {}, note)]);
  tooltip.hidden = false;
  const { left, top, bottom, width } = anchor.getBoundingClientRect();
  const { offsetWidth, offsetHeight } = tooltip;
  const x = Math.min(left + (width - offsetWidth) / 2, innerWidth - offsetWidth - GAP);
  const y = bottom + offsetHeight + 2 * GAP < innerHeight ? bottom + GAP : top - offsetHeight - GAP;
  tooltip.style.translate = `${Math.round(Math.max(GAP, x))}px ${Math.round(Math.max(GAP, y))}px`;
}

export function hideTooltip(): void {
  byId("tooltip").hidden = true;
}
