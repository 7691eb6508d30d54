import { lintGutter } from "@codemirror/lint";
import { Compartment, EditorState } from "@codemirror/state";
import { EditorView, placeholder, tooltips } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { stemOf } from "../service/curl.js";
import type { Diagnostic, Simulation } from "../service/types.js";
import type { Job } from "../state/job.js";
import { linesOf, outputsCsv, valueText } from "../state/outputs.js";
import { type Session, TYPING_PAUSE_MS } from "../state/session.js";
import { showInField } from "../ui/controls.js";
import { Cover } from "../ui/cover.js";
import { byId, changeDetector, fill, html, saveFile } from "../ui/dom.js";
import { count, list, shorten } from "../ui/words.js";
import { look } from "./look.js";
import { showProblems } from "./problems.js";

const [MOST_LINES, MOST_PORTS, LONGEST_VALUE] = [500, 40, 200];

const isOfInputs = ({ pointer }: Diagnostic): boolean => /^\/inputs(\/|$)/.test(pointer);

/** How far each output is from the same code in real numbers. */
function errorRows(errors: readonly (NonNullable<Simulation["errors"]>[string] | undefined)[]): HTMLElement[] {
  const labels = { max: "Largest error", rms: "RMS error", snrDb: "SNR, dB" };
  return (["max", "rms", "snrDb"] as const).map((key) =>
    html(
      "tr",
      {},
      html("td", {}, labels[key]),
      ...errors.map((error) => html("td", {}, error?.[key]?.toPrecision(3) ?? "")),
    ),
  );
}

function outputTable({ outputs, errors }: Simulation): HTMLElement {
  const ports = Object.entries(outputs);
  const [shown, lines] = [ports.slice(0, MOST_PORTS), linesOf(outputs)];
  const cell = (value: (typeof outputs)[string][number] | undefined) =>
    html("td", {}, value !== undefined && shorten(valueText(value), LONGEST_VALUE));
  const rows = Array.from({ length: Math.min(lines, MOST_LINES) }, (_, line) =>
    html("tr", {}, html("td", {}, String(line + 1)), ...shown.map(([, values]) => cell(values[line]))),
  );
  const heads = ["#", ...shown.map(([id]) => id)].map((head) => html("th", { scope: "col" }, head));
  const isCut = lines > MOST_LINES || ports.length > MOST_PORTS;
  const rest = `Save outputs has all ${count(lines, "line")} of ${count(ports.length, "output")}.`;
  return html(
    "table",
    { "aria-label": "Outputs" },
    html("thead", {}, html("tr", {}, ...heads)),
    errors && html("tbody", { class: "errors" }, ...errorRows(shown.map(([id]) => errors[id]))),
    html("tbody", {}, ...rows),
    isCut && html("tfoot", {}, html("tr", {}, html("td", { colspan: heads.length }, rest))),
  );
}

/** The text of the inputs, with its faults, and the outputs that it gives. */
export class SimulationPane {
  private readonly view = new EditorView({ parent: byId("inputs-text") });
  private readonly prompt = new Compartment();
  private readonly job: Job<Simulation>;
  private readonly cover: Cover;
  private readonly graphChanged = changeDetector();
  private readonly promptChanged = changeDetector();
  private readonly verdictChanged = changeDetector();
  private readonly answerChanged = changeDetector();
  /** What the editor holds. Any other text in the settings has come from a file. */
  private text = "";

  constructor(private readonly session: Session) {
    this.job = session.job("Simulating");
    this.cover = new Cover(byId("outputs"), session);
    const steps = byId("steps", HTMLInputElement);
    steps.addEventListener("change", () => session.update({ steps: steps.value }));
    showInField(session, steps, () => session.settings.steps);
    byId("save-outputs").addEventListener("click", () => {
      const { fresh } = this.job;
      if (fresh) saveFile(`${stemOf(session.settings.fileName)}.outputs.csv`, new Blob([outputsCsv(fresh.outputs)]));
    });
    session.watch(() => this.show());
  }

  private show(): void {
    const { session, job, view } = this;
    const { settings, stimulus, opened, outline } = session;
    if (settings.view !== "simulation") {
      job.rest();
      return;
    }
    const ports = [...(outline?.nodes.values() ?? [])].filter(({ kind }) => kind === "input");
    const isWaiting = ports.length > 0 && stimulus.inputs === undefined;
    if (isWaiting) job.clear();
    else session.post(job, "simulate", stimulus, TYPING_PAUSE_MS);

    if (this.graphChanged(opened)) this.load();
    // As an edit, a file that replaces typed text can be undone.
    if (settings.inputs !== this.text)
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: settings.inputs } });
    const named = ports.map(
      ({ id, type, fields }) => `${shorten(id, 24)} (${fields.has("fraction") ? "real numbers" : type})`,
    );
    const forms = ports.length > 1 ? "CSV with their ids as its header, or JSON" : "A number a line, CSV, or JSON";
    const prompt = ports.length > 0 ? `Values for ${list(named, 4)}.\n${forms}.` : "This graph has no input.";
    if (this.promptChanged(prompt, opened)) view.dispatch({ effects: this.prompt.reconfigure(placeholder(prompt)) });

    const problems = (job.refusal ?? job.fresh)?.diagnostics?.filter(isOfInputs) ?? [];
    if (job.status !== "running" && this.verdictChanged(job.refusal, job.fresh, opened))
      showProblems(view, byId("inputs-problems"), problems);
    const isWrong = job.refusal && problems.length > 0;
    const mend = isWrong ? "Waiting for the errors in the inputs to be mended." : undefined;
    this.cover.follow(job, true, isWaiting ? "Type or paste the inputs, or drop a file of them." : mend);
    byId("save-outputs", HTMLButtonElement).disabled = !job.fresh;
    if (this.answerChanged(job.value)) fill(byId("outputs-table"), [job.value && outputTable(job.value)]);
  }

  private load(): void {
    this.text = this.session.settings.inputs;
    const extensions = [
      basicSetup,
      look,
      lintGutter(),
      this.prompt.of([]),
      tooltips({ parent: document.body }),
      EditorView.contentAttributes.of({ "aria-label": "Inputs" }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged) return;
        this.text = state.doc.toString();
        this.session.update({ inputs: this.text });
      }),
    ];
    this.view.setState(EditorState.create({ doc: this.text, extensions }));
  }
}
