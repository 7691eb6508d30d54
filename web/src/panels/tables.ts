import type { Estimate } from "../service/types.js";
import type { Session } from "../state/session.js";
import { Cover } from "../ui/cover.js";
import { button, byId, type Child, changeDetector, fill, html, roveAmongButtons } from "../ui/dom.js";
import { count, number, percent } from "../ui/words.js";

const MOST_ROWS = 300;

type Owner = { readonly node: string | null; readonly frontier: string | null };

function ownerCell(session: Session, { node, frontier }: Owner): Child {
  if (node === null && frontier === null) return "top-level control";
  const [kind, id] = node === null ? (["frontier", frontier ?? ""] as const) : (["node", node] as const);
  const label = node === null ? `control of ${id}` : id;
  return button(label, () => session.select({ kind, id, by: "list" }), { class: "name", title: label, tabindex: -1 });
}

function bar(tone: string, from: number, share: number): HTMLElement {
  const filled = html("i", { class: tone });
  Object.assign(filled.style, { left: `${100 * from}%`, width: `${100 * share}%` });
  return html("div", { class: "meter" }, filled);
}

function table(heads: readonly string[], rows: readonly Child[][], foot: readonly Child[]): HTMLElement {
  const row = (cells: readonly Child[]) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));
  const rest = rows.length - MOST_ROWS;
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, ...heads.map((head) => html("th", { scope: "col" }, head)))),
    html("tbody", {}, ...rows.slice(0, MOST_ROWS).map(row), rest > 0 && row([`and ${count(rest, "more row")}`])),
    html("tfoot", {}, row(foot)),
  );
}

function areaTable(session: Session, { breakdown, area }: Estimate): HTMLElement {
  const items = breakdown
    .filter(({ total, luts, flipFlops }) => total + luts + flipFlops > 0)
    .sort((a, b) => b.total - a.total);
  const largest = items[0]?.total || 1;
  const rows = items.map((item) => [
    ownerCell(session, item),
    bar("area", 0, item.total / largest),
    percent(item.total / (area.total || 1)),
    ...[item.copies, item.luts, item.flipFlops, item.total].map(number),
  ]);
  const foot = ["Total", "", "", "", ...[area.luts, area.flipFlops, area.total].map(number)];
  return table(["Node", "", "Share", "Copies", "LUT", "FF", area.unit], rows, foot);
}

function pathTable(session: Session, { criticalPath, criticalPathNs }: Estimate): HTMLElement {
  const ns = (value: number): string => value.toFixed(2);
  const whole = criticalPathNs || 1;
  const rows = criticalPath.map((stop) => {
    const { logicNs, wireNs, arrivalNs } = stop;
    const span = bar("path", (arrivalNs - logicNs - wireNs) / whole, (logicNs + wireNs) / whole);
    return [ownerCell(session, stop), span, stop.cell, ns(logicNs), ns(wireNs), ns(arrivalNs)];
  });
  const sum = (part: "logicNs" | "wireNs"): string => ns(criticalPath.reduce((total, stop) => total + stop[part], 0));
  const foot = ["Total, ns", "", "", sum("logicNs"), sum("wireNs"), ns(criticalPathNs)];
  return table(["Node", "", "Cell", "Logic", "Wire", "Arrival"], rows, foot);
}

/** Where the area goes, and where the period goes. */
export function mountTables(session: Session): void {
  for (const [view, make] of [
    ["area", areaTable],
    ["path", pathTable],
  ] as const) {
    const host = byId(`${view}-table`);
    const cover = new Cover(byId(view), session);
    const hasChanged = changeDetector();
    roveAmongButtons(host);
    session.watch(() => {
      if (session.settings.costView !== view) return;
      cover.follow(session.estimate);
      const estimate = session.estimate.value;
      if (!hasChanged(estimate)) return;
      fill(host, [estimate && make(session, estimate)]);
      host.querySelector("button")?.setAttribute("tabindex", "0");
    });
  }
}
