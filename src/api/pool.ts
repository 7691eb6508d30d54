import type { Outcome, Task } from "./answer.js";
import type { Config } from "./config.js";
import { problem } from "./replies.js";
import type { OnReport } from "./reports.js";
import type { Practice } from "./warm-up.js";
import { WorkerProcess } from "./worker-process.js";

const IDLE_MILLISECONDS = 60_000;

const stopping = (): Error => problem("busy", "The service is stopping.", "Send the request again.");

/** Workers with a bounded queue. A task whose signal is raised is stopped with its worker. */
export class Pool {
  private running = 0;
  /** What starts each task that waits, oldest first. */
  private readonly waiting = new Set<() => void>();
  private readonly workers = new Set<WorkerProcess>();
  /** Each worker without a task, and the timer that retires it. */
  private readonly idle = new Map<WorkerProcess, NodeJS.Timeout>();
  private isClosed = false;

  constructor(private readonly config: Config) {
    this.rest(this.start());
  }

  /** Tasks running or waiting. */
  get pending(): number {
    return this.running + this.waiting.size;
  }

  async run(task: Task, signal: AbortSignal, onReport?: OnReport): Promise<Outcome> {
    const { workers, queue } = this.config;
    signal.throwIfAborted();
    if (this.pending >= workers + queue) {
      const message = `Every worker is busy, and the queue of ${queue} is full.`;
      throw problem("busy", message, "Try again soon. DEFACTOR_QUEUE sets its length.");
    }
    if (this.running < workers) this.running++;
    else await this.turn(signal);
    try {
      return await this.inWorker(task, signal, onReport);
    } finally {
      this.running--;
      const [next] = this.waiting;
      next?.();
    }
  }

  /** Has the idle workers practise. A task that comes before they have ended waits for them. */
  practise(practice: Practice): void {
    for (const worker of this.idle.keys()) worker.practise(practice);
  }

  /** Refuses every task that has not finished. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const worker of this.workers) worker.stop();
    await Promise.all([...this.workers].map(({ ended }) => ended));
  }

  private turn(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const begin = (): void => {
        this.waiting.delete(begin);
        this.running++;
        resolve();
      };
      this.waiting.add(begin);
      signal.addEventListener("abort", () => this.waiting.delete(begin) && reject(signal.reason));
    });
  }

  private async inWorker(task: Task, signal: AbortSignal, onReport?: OnReport): Promise<Outcome> {
    if (this.isClosed) throw stopping();
    signal.throwIfAborted();
    // The one that worked last has the most code optimized, and the others get to retire.
    const worker = [...this.idle.keys()].findLast(({ isAlive }) => isAlive) ?? this.start();
    this.wake(worker);
    signal.addEventListener("abort", worker.stop);
    try {
      return await worker.run(task, onReport);
    } catch (error) {
      signal.throwIfAborted();
      throw this.isClosed ? stopping() : error;
    } finally {
      signal.removeEventListener("abort", worker.stop);
      if (worker.isAlive) this.rest(worker);
      else if (this.idle.size === 0 && !this.isClosed) this.rest(this.start());
    }
  }

  private start(): WorkerProcess {
    const worker = new WorkerProcess(this.config.limits.workerMebibytes);
    this.workers.add(worker);
    void worker.ended.then(() => {
      this.workers.delete(worker);
      this.wake(worker);
    });
    return worker;
  }

  /** One worker always stays, so that the next task need not wait for it to load. */
  private rest(worker: WorkerProcess): void {
    const retire = (): void => {
      if (this.idle.size < 2) return;
      this.wake(worker);
      worker.stop();
    };
    this.idle.set(worker, setTimeout(retire, IDLE_MILLISECONDS));
  }

  private wake(worker: WorkerProcess): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
  }
}
