import { type ChildProcess, fork } from "node:child_process";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { DefactorError, fault, LIMITS } from "../operations/index.js";
import type { Outcome, Task } from "./answer.js";
import { type OnReport, REPORTS_DESCRIPTOR, readReports } from "./reports.js";
import type { Practice } from "./warm-up.js";
import type { Order, Reply } from "./worker.js";

/** A worker runs compiled code, also when this file is run from its source. */
const WORKER = fileURLToPath(new URL("../../dist/api/worker.js", import.meta.url));
/** A search makes many short-lived circuits, which are cheapest to collect while they are young. */
const SEMI_SPACE_MEBIBYTES = 64;
const LAST_WORDS_LENGTH = 16_384;
/** V8 says so before it aborts, when the heap is full or one table outgrows what it can hold. */
const OUT_OF_MEMORY = /out of memory|\bOOM\b|invalid (table )?size/i;

function outOfMemory(mebibytes: number): DefactorError {
  const { counts, variable } = LIMITS.workerMebibytes;
  const message = `The limit on ${counts} is ${mebibytes}, and this needs more.`;
  return new DefactorError([fault("limit-exceeded", "", message, { hint: `${variable} sets this limit.` })]);
}

/** A thread would not do: when one large allocation passes its limit, V8 aborts the whole process. */
export class WorkerProcess {
  isAlive = true;
  /** Gives the cause, once the process has gone. */
  readonly ended: Promise<unknown>;
  private readonly child: ChildProcess;
  private settle: ((reply: Reply) => void) | undefined;
  private hear: ((line: string) => void) | undefined;

  constructor(mebibytes: number) {
    const semiSpace = Math.min(SEMI_SPACE_MEBIBYTES, Math.ceil(mebibytes / 12));
    this.child = fork(WORKER, {
      execArgv: [`--max-old-space-size=${mebibytes}`, `--max-semi-space-size=${semiSpace}`],
      serialization: "advanced",
      stdio: ["pipe", "ignore", "pipe", "ipc", "pipe"],
    });
    let lastWords = "";
    this.child.stderr?.on("data", (text) => {
      lastWords = `${lastWords}${text}`.slice(-LAST_WORDS_LENGTH);
    });
    this.child.on("message", (reply: Reply) => this.settle?.(reply));
    // A process that could not be started may have no pipes.
    const reports = this.child.stdio?.[REPORTS_DESCRIPTOR];
    if (reports instanceof Readable) readReports(reports, (line) => this.hear?.(line));
    this.ended = new Promise((resolve) => {
      const end = (error: unknown): void => {
        this.isAlive = false;
        this.hear?.("");
        this.settle?.({ error });
        resolve(error);
      };
      this.child.on("error", end).on("close", (status, signal) => {
        if (OUT_OF_MEMORY.test(lastWords)) end(outOfMemory(mebibytes));
        else end(new Error(`A worker ended with ${signal ?? `status ${status}`}. ${lastWords}`.trim()));
      });
    });
  }

  async run(task: Task, onReport?: OnReport): Promise<Outcome> {
    // The reports come another way than the reply, which may overtake them.
    const reported =
      onReport &&
      new Promise<void>((resolve) => {
        this.hear = (line) => (line === "" ? resolve() : onReport(line));
      });
    const reply = await new Promise<Reply>((resolve) => {
      this.settle = resolve;
      const order: Order = { task, wantsReports: onReport !== undefined };
      // A task cannot be sent to a process that is ending, and its end tells why.
      if (this.child.connected) this.child.send(order, () => undefined);
    });
    await reported;
    [this.settle, this.hear] = [undefined, undefined];
    if ("error" in reply) throw reply.error;
    return reply.outcome;
  }

  practise(practice: Practice): void {
    if (this.child.connected) this.child.send(practice, () => undefined);
  }

  readonly stop = (): void => {
    this.isAlive = false;
    if (this.child.pid !== undefined) this.child.kill("SIGKILL");
  };
}
