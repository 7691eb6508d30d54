import { asRefusal, type Refusal } from "../service/client.js";
import type { Leader, Progress } from "../service/types.js";

export type Work<T> = (signal: AbortSignal, onProgress: (progress: Progress) => void) => Promise<T>;
/** A search that is `stopped` has no answer, but keeps its progress. */
export type Status = "idle" | "running" | "done" | "failed" | "cancelled" | "stopped";

/**
 * A request this young is left to finish before the next one starts. Figures then keep up with a dragged slider,
 * and the service is not made to drop work that is nearly done.
 */
const GRACE_MS = 300;
/** To show quicker work would only make the page flicker. */
export const SHOWN_AFTER_MS = 400;

/** The plans that a search has told of. */
export const leadersOf = (progress: Progress | undefined): readonly Leader[] =>
  progress?.points ?? (progress?.best ? [progress.best] : []);

interface Question<T> {
  readonly key: string;
  readonly work: Work<T>;
  readonly notBefore: number;
}

/** One question that keeps changing, and its newest answer. Only one request is alive, so answers come in order. */
export class Job<T> {
  status: Status = "idle";
  /** Unless the status is `done`, this answers an earlier question. */
  value: T | undefined;
  refusal: Refusal | undefined;
  /** The last report on the present question, while its search runs or is stopped. */
  progress: Progress | undefined;
  /** Since when the user has been waiting. */
  since = 0;
  private answered: string | undefined;
  private question: Question<T> | undefined;
  private flight: { readonly controller: AbortController; readonly start: number } | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    /** What the job does, as in "Pricing the plan". */
    readonly label: string,
    private readonly onChange: () => void,
  ) {}

  /** The answer to the present question, if it has come. */
  get fresh(): T | undefined {
    return this.status === "done" ? this.value : undefined;
  }

  /** Whether a search runs that has a plan to keep. */
  get canStop(): boolean {
    return this.status === "running" && leadersOf(this.progress).length > 0;
  }

  /** Asks a question, unless `key` shows it to be the present one. */
  want(key: string, work: Work<T>, delayMs = 0): void {
    if (key === this.question?.key) return;
    this.question = { key, work, notBefore: performance.now() + delayMs };
    this.since = this.question.notBefore;
    if (key === this.answered) {
      this.abort();
      this.settle("done");
    } else {
      this.settle("running");
      this.startWhenDue();
    }
  }

  /** Stops asking, but keeps the last answer. */
  rest(): void {
    if (this.status === "idle") return;
    this.abort();
    this.question = undefined;
    this.settle("idle");
  }

  clear(): void {
    this.rest();
    [this.value, this.answered] = [undefined, undefined];
  }

  cancel(): void {
    if (this.status !== "running") return;
    this.abort();
    this.settle("cancelled");
  }

  /** Ends a search with what it has found. The service stops when the connection closes. */
  stop(): void {
    if (!this.canStop) return;
    this.abort();
    this.settle("stopped");
  }

  /** Asks again what came to no answer. */
  retry(): void {
    const { question, status } = this;
    if (!question || !["cancelled", "failed", "stopped"].includes(status)) return;
    this.question = undefined;
    this.want(question.key, question.work);
  }

  private settle(status: Status, refusal?: Refusal): void {
    [this.status, this.refusal] = [status, refusal];
    if (status !== "stopped") this.progress = undefined;
    this.onChange();
  }

  private abort(): void {
    clearTimeout(this.timer);
    this.flight?.controller.abort();
    this.flight = undefined;
  }

  private startWhenDue(): void {
    const { question, flight } = this;
    if (!question) return;
    clearTimeout(this.timer);
    const due = Math.max(question.notBefore, flight ? flight.start + GRACE_MS : 0);
    this.timer = setTimeout(() => this.run(question), due - performance.now());
  }

  private async run(question: Question<T>): Promise<void> {
    this.abort();
    const flight = { controller: new AbortController(), start: performance.now() };
    this.flight = flight;
    let latest: Progress | undefined;
    const show = (): void => {
      if (this.flight !== flight || this.question !== question || this.progress === latest) return;
      this.progress = latest;
      this.onChange();
    };
    const onProgress = (progress: Progress): void => {
      latest = progress;
      setTimeout(show, flight.start + SHOWN_AFTER_MS - performance.now());
    };
    const outcome = await question.work(flight.controller.signal, onProgress).then(
      (value) => ({ value }),
      (error: unknown) => asRefusal(error),
    );
    if (this.flight !== flight) return;
    this.flight = undefined;
    const isAnswer = "value" in outcome;
    if (isAnswer) [this.value, this.answered] = [outcome.value, question.key];
    if (question !== this.question) {
      this.startWhenDue();
      this.onChange();
    } else if (isAnswer) this.settle("done");
    // A search that runs out of time, or loses its service, has still found its plans.
    else this.settle(this.canStop && outcome.isPassing ? "stopped" : "failed", outcome);
  }
}
