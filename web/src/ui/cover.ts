import type { Refusal } from "../service/client.js";
import { type Job, leadersOf } from "../state/job.js";
import type { Session } from "../state/session.js";
import { button, type Child, changeDetector, fill, html } from "./dom.js";

const MOST_REASONS = 12;

export function reasonsOf({ message, diagnostics }: Refusal): HTMLElement[] {
  const errors = diagnostics.filter(({ severity }) => severity === "error").slice(0, MOST_REASONS);
  if (errors.length === 0) return [html("p", {}, message)];
  return errors.map(({ message, hint }) => html("p", {}, message, hint && html("span", { class: "hint" }, ` ${hint}`)));
}

/** Why a job has stopped short of an answer, and a way to run it again if that could help. */
export function setbackOf(job: Job<unknown>): Child[] {
  const again = button("Run again", () => job.retry());
  if (job.status === "cancelled") return [html("p", {}, `${job.label} was cancelled.`), again];
  return job.refusal ? [...reasonsOf(job.refusal), job.refusal.isPassing && again] : [];
}

export const hasSetback = ({ status }: Job<unknown>): boolean => status === "failed" || status === "cancelled";

/** Dims a part of the page while it is out of date, and says why if it will stay so. */
export class Cover {
  private readonly element = html("div", { class: "cover", role: "status", hidden: "" });
  private readonly hasChanged = changeDetector();

  constructor(
    private readonly host: HTMLElement,
    private readonly session: Session,
  ) {
    host.append(this.element);
  }

  /** `needsValid` is false for what can be shown of a wrong graph too. `awaited` is what the user must do first. */
  follow(job: Job<unknown>, needsValid = true, awaited?: string): void {
    const { catalogue, reading } = this.session;
    const stopped = [catalogue, reading, ...(awaited ? [] : [job])].find(hasSetback);
    const isBlocked = reading.fresh?.isValid === false && (needsValid || !reading.fresh.outline);
    const hasLeaders = leadersOf(job.progress).length > 0;
    const isEmpty = job.value === undefined && !hasLeaders;
    const isReady = job.status === "done" || hasLeaders;
    this.host.dataset.state = stopped || isBlocked || awaited ? "stopped" : isReady ? "ready" : "busy";
    if (!this.hasChanged(stopped, stopped?.status, stopped?.refusal, isBlocked, isEmpty, awaited)) return;
    let content: Child[] = [];
    if (stopped) content = setbackOf(stopped);
    else if (isBlocked) content = [html("p", {}, "Waiting for the errors in the source to be mended.")];
    else if (awaited) content = [html("p", {}, awaited)];
    else if (isEmpty) content = [html("p", { class: "hint" }, `${job.label}…`)];
    fill(this.element, [html("div", {}, ...content)]);
    this.element.hidden = content.length === 0;
  }
}
