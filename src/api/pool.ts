import { Piscina } from "piscina";
import { DefactorError, fault, LIMITS } from "../operations/index.js";
import type { Outcome, Task } from "./answer.js";
import type { Config } from "./config.js";

/** A thread runs compiled code, also when this file is run from its source. */
const WORKER = new URL("../../dist/api/worker.js", import.meta.url).href;
/** Workers give way to the event loop, so that small requests stay quick on a busy machine. */
const NICENESS = 10;
/** A search makes many short-lived circuits, which are cheapest to collect while they are young. */
const YOUNG_MEBIBYTES = 192;
const IDLE_MILLISECONDS = 60_000;

/** Worker threads with a bounded queue. A task whose signal is raised is stopped with its thread. */
export class Pool {
  /** Tasks running or waiting. */
  pending = 0;
  private readonly threads: Piscina<Task, Outcome>;

  constructor(
    private readonly config: Config,
    onFault: (error: unknown) => void,
  ) {
    const heap = config.limits.workerMebibytes;
    this.threads = new Piscina({
      filename: WORKER,
      minThreads: 1,
      maxThreads: config.workers,
      idleTimeout: IDLE_MILLISECONDS,
      niceIncrement: NICENESS,
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: heap, maxYoungGenerationSizeMb: Math.min(YOUNG_MEBIBYTES, heap / 4) },
    });
    this.threads.on("error", onFault);
  }

  async run(task: Task, signal: AbortSignal): Promise<Outcome> {
    const { workers, queue, limits } = this.config;
    if (this.pending >= workers + queue) {
      const message = `Every worker is busy, and the queue of ${queue} is full.`;
      throw new DefactorError([
        fault("busy", "", message, { hint: "Try again soon. DEFACTOR_QUEUE sets its length." }),
      ]);
    }
    this.pending++;
    try {
      return await this.threads.run(task, { signal });
    } catch (error) {
      if (signal.aborted) throw signal.reason;
      if (Object(error).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      const { counts, variable } = LIMITS.workerMebibytes;
      const message = `The limit on ${counts} is ${limits.workerMebibytes}, and this needs more.`;
      throw new DefactorError([fault("limit-exceeded", "", message, { hint: `${variable} sets this limit.` })]);
    } finally {
      this.pending--;
    }
  }

  close(): Promise<void> {
    return this.threads.destroy();
  }
}
