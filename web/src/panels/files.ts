import { asRefusal } from "../service/client.js";
import { plainName } from "../service/curl.js";
import type { Estimate } from "../service/types.js";
import { buildIn, type OpenedBuild } from "../state/build-record.js";
import { isJson } from "../state/json-text.js";
import { holdsInputs, mainOf, type OpenedFile, readFile } from "../state/opened-file.js";
import type { Session } from "../state/session.js";
import { BLANK_GRAPH, settingsFrom } from "../state/settings.js";
import { byId, changeDetector, fill, html, saveFile, setText } from "../ui/dom.js";
import { hideNotice, showNotice } from "../ui/notice.js";

const FIRST_EXAMPLE = "mvp";

/** The service lists only graphs, so the examples in C come with the page. */
const C_EXAMPLES = new Map(
  Object.entries(
    import.meta.glob<string>("../../../examples/c/*.c", { query: "?raw", import: "default", eager: true }),
  ).map(([path, text]) => [path.slice(path.lastIndexOf("/") + 1), text]),
);

/** An example with floats names a type for them in its first line. */
function exampleOf(name: string, text: string): Parameters<Session["open"]>[0] {
  const [, type] = /^\/\/.* such as ([us][\d.]+\d)/.exec(text) ?? [];
  return {
    fileName: C_EXAMPLES.has(name) ? name : `${name}.json`,
    example: name,
    text,
    types: type ? `float=${type}` : "",
  };
}

/** Opens a graph, and offers the way back if that puts unsaved edits away. */
function replaceGraph(session: Session, graph: Parameters<Session["open"]>[0]): void {
  const before = session.settings;
  session.open(graph);
  if (!before.isEdited) {
    hideNotice();
    return;
  }
  const own = Object.entries(before).filter(([name]) => name in BLANK_GRAPH);
  const restore = (): void => replaceGraph(session, { ...BLANK_GRAPH, ...Object.fromEntries(own) });
  showNotice(`Your edits to ${before.fileName} were not saved.`, ["Bring them back", restore]);
}

function mountExamples(session: Session): void {
  const select = byId("example", HTMLSelectElement);
  const loading = session.job<{ name: string; text: string }>("Loading the example");
  const load = (name: string): void =>
    loading.want(name, async (signal) => {
      const text = C_EXAMPLES.get(name);
      if (text) return { name, text };
      const response = await session.client.send(`examples/${encodeURIComponent(name)}`, undefined, signal);
      return { name, text: await response.text() };
    });
  select.addEventListener("change", () => load(select.value));
  const [listChanged, choiceChanged] = [changeDetector(), changeDetector()];
  session.watch(() => {
    const examples = session.catalogue.value?.examples;
    if (listChanged(examples)) {
      const options = examples?.map(({ name, description }) =>
        html("option", { value: name, title: description }, name),
      );
      const inC = html(
        "optgroup",
        { label: "In C" },
        ...[...C_EXAMPLES.keys()].map((name) => html("option", { value: name }, name)),
      );
      fill(select, [html("option", { value: "", disabled: "" }, "Examples"), ...(options ?? []), inC]);
    }
    const { fresh, refusal, status } = loading;
    const { example, fileName } = session.settings;
    if (fresh) replaceGraph(session, exampleOf(fresh.name, fresh.text));
    else if (refusal || status === "cancelled") {
      if (refusal) showNotice(refusal.message);
      loading.clear();
      if (fileName === "") session.open({ fileName: "graph.json", text: "" });
    } else if (examples && fileName === "" && status === "idle") load(FIRST_EXAMPLE);
    else if (choiceChanged(example, examples, status) && status === "idle") select.value = example;
  });
}

/** A node a line, as the examples are laid out. */
const graphText = (graph: object): string =>
  `${JSON.stringify(graph, null, 2).replace(/\n {6,}|\n {4}(?=\})/g, " ")}\n`;

/** Opens a graph with a plan that was found for it. */
export function openDesign(
  session: Session,
  name: string,
  graph: object,
  plan: Estimate["plan"],
  forTarget: string,
): void {
  replaceGraph(session, { fileName: `${name}.json`, text: graphText(graph) });
  const { target, style, interface: form } = settingsFrom({ ...plan, target: forTarget });
  session.update({ target, style, interface: form });
  session.take(plan);
}

function openBuild(session: Session, { top, graph, plan, estimate }: OpenedBuild, text: string): void {
  if (graph) openDesign(session, top, graph, plan, estimate.target);
  session.update({ build: text, view: "build", maximized: "" });
}

async function openFiles(session: Session, files: readonly File[], isInputs = holdsInputs): Promise<void> {
  let opened: OpenedFile[];
  try {
    opened = await Promise.all(files.map(readFile));
  } catch (error) {
    showNotice(asRefusal(error).message);
    return;
  }
  for (const { text } of opened) {
    const build = buildIn(text);
    if (build) return openBuild(session, build, text);
  }
  const [inputs, ...surplus] = opened.filter(isInputs);
  const sources = opened.filter((file) => !isInputs(file));
  const main = mainOf(sources);
  if (main) {
    const others = isJson(main.text) ? [] : sources.filter((file) => file !== main);
    replaceGraph(session, {
      fileName: main.name,
      text: main.text,
      includes: others.map(({ name, text }) => [name, text]),
    });
  }
  if (!inputs) return;
  session.update({ inputs: inputs.text.replace(/\r\n?/g, "\n"), view: "simulation", maximized: "" });
  if (surplus.length > 0) showNotice(`Inputs come from one file, so only ${inputs.name} was read.`);
}

function mountChooser(id: string, buttonId: string, take: (files: File[]) => Promise<void>): HTMLInputElement {
  const chooser = byId(id, HTMLInputElement);
  chooser.addEventListener("change", () => {
    void take([...(chooser.files ?? [])]);
    chooser.value = "";
  });
  byId(buttonId).addEventListener("click", () => chooser.click());
  return chooser;
}

function mountDropping(session: Session): void {
  const veil = byId("drop");
  const onFiles = (type: "dragover" | "dragleave" | "drop", act: (event: DragEvent) => void): void =>
    addEventListener(
      type,
      (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        // Or the editor would paste the file, and the browser would leave the page for it.
        event.preventDefault();
        event.stopPropagation();
        act(event);
      },
      { capture: true },
    );
  onFiles("dragover", () => veil.removeAttribute("hidden"));
  onFiles("dragleave", ({ target }) => veil.toggleAttribute("hidden", target === veil));
  onFiles("drop", ({ dataTransfer }) => {
    veil.hidden = true;
    void openFiles(session, [...(dataTransfer?.files ?? [])]);
  });
}

/** How graphs and inputs come and go: examples, the file chooser, dropping and saving. */
export function mountFiles(session: Session): void {
  mountExamples(session);
  mountDropping(session);
  const chooser = mountChooser("files", "open", (files) => openFiles(session, files));
  mountChooser("inputs-file", "open-inputs", (files) => openFiles(session, files, () => true));
  const save = (): void => {
    saveFile(plainName(session.settings.fileName), new Blob([session.settings.text]));
    session.update({ isEdited: false });
  };
  byId("save").addEventListener("click", save);
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.shiftKey || !["o", "s"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "o") chooser.click();
    else save();
  });
  session.watch(() => {
    const { name, description } = session.outline ?? {};
    const about = byId("about");
    setText(about, description ?? name ?? "");
    about.title = description ?? "";
    document.title = name ? `${name} – defactor` : "defactor workbench";
  });
}
