import { buildIn, type OpenedBuild } from "../state/build-record.js";
import type { Session } from "../state/session.js";
import { byId, type Child, changeDetector, fill, html } from "../ui/dom.js";

const HINT =
  "Open or drop the file NAME.build.json that “defactor build” wrote, to see its floorplan and what was measured.";

function figures({ estimate, placed }: OpenedBuild): HTMLElement {
  const { area, criticalPathNs } = estimate;
  // The tools cut paths at DSP blocks.
  const [least, most] = placed.dsps > 0 ? ["≥ ", "≤ "] : ["", ""];
  const rateOf = (ns: number): string => (Math.floor(10_000 / ns) / 10).toFixed(1);
  const rows = [
    ["Logic cells", area.total, placed.logicCells],
    ["Block RAMs", area.blockRams, placed.blockRams],
    ...(area.dsps === undefined ? [] : [["DSP blocks", area.dsps, placed.dsps]]),
    ["Period, ns", criticalPathNs, least + placed.periodNs],
    ["Fastest clock, MHz", rateOf(criticalPathNs), most + rateOf(placed.periodNs)],
    ["With the pins, ns", "", least + placed.withPinsNs],
  ];
  const heads = [`${placed.device} in ${placed.package}`, "Estimated", "Measured"];
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, ...heads.map((head) => html("th", { scope: "col" }, head)))),
    html("tbody", {}, ...rows.map((row) => html("tr", {}, ...row.map((cell) => html("td", {}, String(cell)))))),
  );
}

function notes({ placed, diagnostics = [] }: OpenedBuild): HTMLElement {
  const verdict = `Placed by ${placed.placer}. It ${placed.meetsLimits ? "meets" : "misses"} its limits.`;
  return html(
    "ul",
    {},
    ...[verdict, ...diagnostics.map(({ message }) => String(message))].map((text) => html("li", {}, text)),
  );
}

/** As an image, the drawing can run no script and fetch nothing. */
const picture = ({ floorplan, top }: OpenedBuild): Child =>
  floorplan &&
  html("img", {
    alt: `The floorplan of ${top}`,
    src: `data:image/svg+xml,${encodeURIComponent(floorplan.replace(/\p{Cs}/gu, ""))}`,
  });

/** The result of a build that the user has opened. The service makes none. */
export function mountBuild(session: Session): void {
  const [host, hasChanged] = [byId("build"), changeDetector()];
  session.watch(() => {
    if (!hasChanged(session.settings.build)) return;
    const build = buildIn(session.settings.build);
    fill(
      host,
      build
        ? [html("div", { class: "table" }, figures(build), notes(build)), picture(build)]
        : [html("p", { class: "hint" }, HINT)],
    );
  });
}
