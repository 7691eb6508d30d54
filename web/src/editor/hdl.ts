import { StreamLanguage } from "@codemirror/language";
import { verilog } from "@codemirror/legacy-modes/mode/verilog";
import { vhdl } from "@codemirror/legacy-modes/mode/vhdl";
import { EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { routeUrl } from "../service/client.js";
import { curlLine, plainName, stemOf } from "../service/curl.js";
import type { Vhdl } from "../service/types.js";
import type { Job } from "../state/job.js";
import { graphText } from "../state/json-text.js";
import { bodyOf } from "../state/reading.js";
import type { Session } from "../state/session.js";
import { languageOf } from "../state/settings.js";
import { markTab, showInField } from "../ui/controls.js";
import { Cover } from "../ui/cover.js";
import { button, byId, changeDetector, fill, html, roveAmongButtons, saveFile, setText } from "../ui/dom.js";
import { showNotice } from "../ui/notice.js";
import { look } from "./look.js";

type HdlFile = Vhdl["files"][number];

const ROLES = [
  ["design", "Design"],
  ["testbench", "Test bench"],
  ["data", "Data"],
  ["script", "Scripts"],
  ["constraints", "Constraints"],
  ["library", "Library"],
] as const;
const MODES = new Map([
  ["vhd", StreamLanguage.define(vhdl)],
  ["v", StreamLanguage.define(verilog)],
]);
const COPIED_MS = 1500;

/** The generated files, their zip, and the command that fetches it. */
export class HdlPane {
  private readonly view = new EditorView({ parent: byId("hdl-text") });
  private readonly files: Job<Vhdl>;
  private readonly zip: Job<Blob>;
  private readonly cover: Cover;
  private readonly answerChanged = changeDetector();
  private readonly nameChanged = changeDetector();
  private readonly contentChanged = changeDetector();
  private tabs = new Map<HdlFile, HTMLElement>();

  constructor(private readonly session: Session) {
    this.files = session.job("Writing the design");
    this.zip = session.job("Packing the zip");
    this.cover = new Cover(byId("hdl"), session);
    roveAmongButtons(byId("hdl-files"), (tab) => tab.click());
    byId("download").addEventListener("click", () => this.download());
    byId("copy-curl").addEventListener("click", () => this.copyCommand());
    byId("save-body").addEventListener("click", () => this.saveInput());
    const name = byId("name", HTMLInputElement);
    name.addEventListener("change", () => session.update({ name: name.value }));
    showInField(session, name, () => session.settings.name);
    session.watch(() => this.show());
  }

  private get options() {
    const { target, plan, stimulus, settings } = this.session;
    // The route says the language too, but a job knows a new question by its options.
    const language = languageOf(settings.view);
    return { target: target?.name, plan, name: settings.name.trim() || undefined, language, ...stimulus };
  }

  /**
   * The file that the command sends. A source that needs more than itself goes as the graph that it comes to, and
   * a graph with inputs as a whole request.
   */
  private get input(): { name: string; text(): string } {
    const { settings, valid, stimulus } = this.session;
    const { files, types, operators, function: top } = valid?.body ?? {};
    const stem = stemOf(settings.fileName);
    if (stimulus.inputs ?? stimulus.steps)
      return {
        name: `${stem}.request.json`,
        text: () => JSON.stringify({ ...bodyOf(settings), ...stimulus }, null, 2),
      };
    const graph = valid?.imported;
    const name = (files ?? types ?? operators ?? top) && `${stem}.json`;
    return {
      name: name ?? plainName(settings.fileName),
      text: () => (name && graph ? graphText(graph) : settings.text),
    };
  }

  private saveInput(): void {
    const { name, text } = this.input;
    saveFile(name, new Blob([text()]));
  }

  private show(): void {
    const { session, files, zip } = this;
    if (zip.fresh) saveFile(`${stemOf(session.settings.fileName)}.zip`, zip.fresh);
    if (zip.refusal) showNotice(zip.refusal.message);
    if (zip.status !== "running") zip.clear();
    const { language, name } = this.options;
    if (!language) {
      files.rest();
      return;
    }
    session.post(files, language, this.options);
    this.cover.follow(files);
    byId("download", HTMLButtonElement).disabled = !session.valid || files.status === "failed";
    const { plan, target, client } = session;
    const request = { url: routeUrl(language), fileName: this.input.name, name, plan, usesToken: client.usesToken };
    setText(byId("curl"), target ? curlLine({ ...request, target: target.name }) : "");
    if (this.answerChanged(files.value)) this.list(files.value);
    const all = files.value?.files ?? [];
    const chosen =
      all.find((file) => stemOf(file.name) === session.settings.hdlFile) ??
      all.findLast(({ role }) => role === "design");
    for (const [file, tab] of this.tabs) markTab(tab, file === chosen);
    this.display(chosen);
  }

  private list(answer: Vhdl | undefined): void {
    const tabFor = ({ name }: HdlFile) =>
      button(name, () => this.session.update({ hdlFile: stemOf(name) }), { role: "tab", title: name });
    this.tabs = new Map(answer?.files.map((file) => [file, tabFor(file)]));
    const groups = ROLES.flatMap(([role, title]) => {
      const tabs = [...this.tabs].filter(([file]) => file.role === role).map(([, tab]) => tab);
      return tabs.length > 0 ? [html("span", { role: "presentation" }, title), ...tabs] : [];
    });
    fill(byId("hdl-files"), groups);
    // Warnings about the graph itself are under the source already.
    const known = new Set(this.session.reading.value?.diagnostics.map(({ message }) => message));
    const warnings = answer?.diagnostics?.filter(({ message }) => !known.has(message)) ?? [];
    fill(
      byId("hdl-warnings"),
      warnings.map(({ message }) => html("p", {}, message)),
    );
  }

  private display(file: HdlFile | undefined): void {
    const doc = file?.content ?? "";
    const isNewContent = this.contentChanged(doc);
    if (this.nameChanged(file?.name)) {
      const label = EditorView.contentAttributes.of({ "aria-label": "Generated file" });
      const language = MODES.get(file?.name.split(".").at(-1) ?? "") ?? [];
      this.view.setState(
        EditorState.create({ doc, extensions: [basicSetup, look, language, label, EditorState.readOnly.of(true)] }),
      );
      this.view.scrollDOM.scrollTo(0, 0);
    } else if (isNewContent) {
      // The same file under another plan stays where it was scrolled to.
      const { scrollTop } = this.view.scrollDOM;
      this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: doc } });
      this.view.scrollDOM.scrollTop = scrollTop;
    }
  }

  private download(): void {
    const { valid, client } = this.session;
    if (!valid) return;
    const body = { ...valid.body, ...this.options };
    this.zip.want(JSON.stringify(this.options), async (signal) =>
      (await client.send(`${body.language}?format=zip`, body, signal)).blob(),
    );
  }

  private async copyCommand(): Promise<void> {
    const [command, copy] = [byId("curl"), byId("copy-curl")];
    try {
      await navigator.clipboard.writeText(command.textContent ?? "");
      copy.textContent = "Copied";
      setTimeout(() => setText(copy, "Copy"), COPIED_MS);
    } catch {
      // Browsers keep the clipboard from pages on plain HTTP.
      getSelection()?.selectAllChildren(command);
      showNotice("The command is selected. Press Ctrl+C to copy it.");
    }
  }
}
