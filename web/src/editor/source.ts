import { json } from "@codemirror/lang-json";
import { lintGutter } from "@codemirror/lint";
import { Compartment, EditorState } from "@codemirror/state";
import { EditorView, tooltips, type ViewUpdate } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { stemOf } from "../service/curl.js";
import type { Diagnostic } from "../service/types.js";
import { graphText, isC, isJson } from "../state/json-text.js";
import type { Session } from "../state/session.js";
import { showInField } from "../ui/controls.js";
import { byId, changeDetector, setText } from "../ui/dom.js";
import { count } from "../ui/words.js";
import { c, look, syndex } from "./look.js";
import { reveal, showProblems } from "./problems.js";

function summaryOf(session: Session): [tone: string, text: string] {
  const reading = session.reading.value;
  if (!reading) return ["", ""];
  const errors = reading.diagnostics.filter(({ severity }) => severity === "error").length;
  const warnings = reading.diagnostics.length - errors;
  if (errors > 0) return ["error", count(errors, "error")];
  if (warnings > 0) return ["warning", count(warnings, "warning")];
  return ["", `${count(reading.outline?.nodes.size ?? 0, "node")}, ${count(session.frontiers.length, "frontier")}`];
}

/** The editor, with the diagnostics on its lines and listed under it. */
export class SourcePane {
  private readonly view = new EditorView({ parent: byId("source-text") });
  private readonly language = new Compartment();
  private readonly graphChanged = changeDetector();
  private readonly languageChanged = changeDetector();
  private readonly readingChanged = changeDetector();
  private readonly selectionChanged = changeDetector();

  constructor(private readonly session: Session) {
    byId("convert").addEventListener("click", () => this.convert());
    for (const name of ["types", "operators", "function"] as const) {
      const field = byId(name, HTMLInputElement);
      field.addEventListener("change", () => session.update({ [name]: field.value }));
      showInField(session, field, () => session.settings[name]);
    }
    session.watch(() => this.show());
  }

  /** Moves the keyboard to the editor, at the selected node. */
  focus(): void {
    if (this.session.settings.maximized !== "") this.session.update({ maximized: "" });
    queueMicrotask(() => this.view.focus());
  }

  private show(): void {
    const { settings, reading, selection, opened } = this.session;
    if (this.graphChanged(opened)) this.load(settings.text);
    const language = isJson(settings.text) ? undefined : isC(settings.text) ? c : syndex;
    if (this.languageChanged(opened, language)) {
      this.view.dispatch({ effects: this.language.reconfigure(language ?? json()) });
      byId("meanings").hidden = !language;
      [byId("operators-label").hidden, byId("function-label").hidden] = [language === c, language !== c];
      byId("types", HTMLInputElement).placeholder = language === c ? "float=s24.16" : "int=s16, coef=s8";
    }
    // Marks for an older text are left to move with the edits.
    if (this.readingChanged(reading.fresh, opened) && (reading.fresh || !reading.value))
      this.mark(reading.fresh?.diagnostics ?? []);
    if (this.selectionChanged(selection) && selection && selection.by !== "source") {
      const span = reading.fresh?.spans?.[selection.kind].get(selection.id);
      if (span) reveal(this.view, { from: span.from, to: span.from });
    }
    const [tone, summary] = summaryOf(this.session);
    const included = settings.includes.length > 0 ? ` + ${count(settings.includes.length, "include")}` : "";
    setText(byId("file-name"), settings.fileName + included);
    setText(byId("source-state"), summary);
    byId("source-state").className = tone;
    byId("convert").hidden = !reading.fresh?.imported;
  }

  private load(doc: string): void {
    const extensions = [
      basicSetup,
      look,
      lintGutter(),
      this.language.of([]),
      tooltips({ parent: document.body }),
      EditorView.contentAttributes.of({ "aria-label": "Source text" }),
      EditorView.updateListener.of((update) => this.follow(update)),
    ];
    this.view.setState(EditorState.create({ doc, extensions }));
    this.view.scrollDOM.scrollTo(0, 0);
  }

  private follow({ docChanged, state, transactions }: ViewUpdate): void {
    const { session } = this;
    if (docChanged) session.update({ text: state.doc.toString(), example: "", isEdited: true });
    else if (transactions.some((transaction) => transaction.isUserEvent("select"))) {
      const { head } = state.selection.main;
      for (const kind of ["node", "frontier"] as const) {
        for (const [id, { from, to }] of session.reading.fresh?.spans?.[kind] ?? []) {
          if (from <= head && head <= to + 1) session.select({ kind, id, by: "source" });
        }
      }
    }
  }

  private mark(diagnostics: readonly Diagnostic[]): void {
    showProblems(this.view, byId("problems"), diagnostics, ({ node }) => {
      if (node !== undefined) this.session.select({ kind: "node", id: node, by: "source" });
    });
  }

  /** Replaces C or SynDEx text with the graph that it means, and keeps the plan. */
  private convert(): void {
    const { settings, reading } = this.session;
    const graph = reading.fresh?.imported;
    if (!graph) return;
    const fileName = `${stemOf(settings.fileName)}.json`;
    this.session.open({ ...settings, fileName, text: graphText(graph), includes: [], isEdited: true });
  }
}
