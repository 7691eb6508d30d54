import type { Session } from "../state/session.js";
import { DEFAULTS, isDrawing, languageOf, PANES } from "../state/settings.js";
import { bindSelect, bindTabs } from "../ui/controls.js";
import { button, byId, changeDetector, icon } from "../ui/dom.js";

const [LEAST_SHARE, MOST_SHARE, KEY_STEP] = [25, 75, 5];
const MAXIMIZE_ICON = "M9.5 2.5h4v4M13.5 2.5 9 7M6.5 13.5h-4v-4M2.5 13.5 7 9";
const RESTORE_ICON = "M13 7H9V3M9 7l5-5M3 9h4v4M7 9l-5 5";

function mountSplitter(session: Session, id: string, name: "rowSplit" | "columnSplit"): void {
  const [panes, splitter, isRow] = [byId("panes"), byId(id), name === "rowSplit"];
  const move = (share: number): void => session.update({ [name]: Math.min(MOST_SHARE, Math.max(LEAST_SHARE, share)) });
  Object.assign(splitter, {
    role: "separator",
    tabIndex: 0,
    ariaLabel: isRow ? "Height of the upper pane" : "Width of the source",
    ariaOrientation: isRow ? "horizontal" : "vertical",
  });
  splitter.addEventListener("pointerdown", (event) => splitter.setPointerCapture(event.pointerId));
  splitter.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (!splitter.hasPointerCapture(pointerId)) return;
    const { left, top, width, height } = panes.getBoundingClientRect();
    move(100 * (isRow ? (clientY - top) / height : (clientX - left) / width));
  });
  splitter.addEventListener("dblclick", () => move(DEFAULTS[name]));
  splitter.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowUp" || key === "ArrowLeft") move(session.settings[name] - KEY_STEP);
    if (key === "ArrowDown" || key === "ArrowRight") move(session.settings[name] + KEY_STEP);
  });
  session.watch(() => {
    panes.style.setProperty(isRow ? "--row" : "--column", `${session.settings[name]}%`);
    splitter.ariaValueNow = String(Math.round(session.settings[name]));
  });
}

function mountMaximizer(session: Session, id: (typeof PANES)[number]): void {
  const pane = byId(id);
  const isMaximized = (): boolean => session.settings.maximized === id;
  const toggle = button("", () => session.update({ maximized: isMaximized() ? "" : id }), { class: "quiet" });
  const hasChanged = changeDetector();
  pane.querySelector(".bar")?.append(toggle);
  session.watch(() => {
    if (!hasChanged(session.settings.maximized)) return;
    pane.hidden = session.settings.maximized !== "" && !isMaximized();
    pane.classList.toggle("maximized", isMaximized());
    toggle.title = isMaximized() ? "Show all panes" : `Maximize ${pane.ariaLabel?.toLowerCase()}`;
    toggle.replaceChildren(icon(isMaximized() ? RESTORE_ICON : MAXIMIZE_ICON));
  });
}

/** Which panes and tabs are shown, how large, and in which theme. */
export function mountPanes(session: Session): void {
  bindTabs(session, "view-tabs", "view", [
    ["graph", "Graph", "graph"],
    ["defactorized", "Defactorized", "graph"],
    ["neighbourhood", "Neighbourhood", "graph"],
    ["simulation", "Simulation", "simulation"],
    ["parts", "Parts", "parts"],
    ["vhdl", "VHDL", "hdl"],
    ["verilog", "Verilog", "hdl"],
    ["build", "Build", "build"],
  ]);
  bindTabs(session, "cost-tabs", "costView", [
    ["tradeoff", "Trade-off", "tradeoff"],
    ["area", "Area", "area"],
    ["path", "Critical path", "path"],
    ["memories", "Memories", "memories"],
    ["ports", "Ports", "ports"],
    ["device", "Device", "device"],
  ]);
  bindSelect(session, "theme", "theme");
  mountSplitter(session, "row-splitter", "rowSplit");
  mountSplitter(session, "column-splitter", "columnSplit");
  for (const id of PANES) mountMaximizer(session, id);
  session.watch(() => {
    const { view, costView, theme } = session.settings;
    document.documentElement.dataset.theme = theme;
    byId("graph-tools").hidden = !isDrawing(view);
    byId("simulation-tools").hidden = view !== "simulation";
    byId("parts-tools").hidden = view !== "parts";
    byId("expand-tool").hidden = view !== "defactorized";
    byId("hdl-tools").hidden = !languageOf(view);
    byId("chart-tools").hidden = costView !== "tradeoff";
  });
}
