import { workerData } from "node:worker_threads";
import type { Context } from "../operations/index.js";

// Ctrl-C. Only the main thread hears it, and the thread that works is too busy for messages, so they share memory.

/** `npx` and `timeout` pass on a signal that the command has had already, and that is no second Ctrl-C. */
const ECHO_MILLISECONDS = 250;
const LONGEST_WAIT_MILLISECONDS = 5000;
const POLL_MILLISECONDS = 50;

const [SEARCH, FILES, TOOLS] = [0, 1, 2];
const [IDLE, BUSY, ENDED] = [0, 1, 2];

/** What the main thread hands to the other as its `workerData`. */
export const shared: Int32Array = workerData ?? new Int32Array(new SharedArrayBuffer(12));

/** Lets the other thread end its tools and finish its files first. */
function end(signal: NodeJS.Signals): void {
  if (Atomics.compareExchange(shared, TOOLS, BUSY, ENDED) === BUSY)
    Atomics.wait(shared, TOOLS, ENDED, LONGEST_WAIT_MILLISECONDS);
  if (Atomics.compareExchange(shared, FILES, IDLE, ENDED) === BUSY)
    Atomics.wait(shared, FILES, BUSY, LONGEST_WAIT_MILLISECONDS);
  process.removeAllListeners(signal).kill(process.pid, signal);
}

/** For the main thread. The first Ctrl-C in a search stops the search, and any other ends the command. */
export function hearInterrupts(): void {
  let stoppedAt = -Infinity;
  process.on("SIGINT", () => {
    if (Atomics.compareExchange(shared, SEARCH, BUSY, ENDED) === BUSY) stoppedAt = performance.now();
    if (performance.now() - stoppedAt >= ECHO_MILLISECONDS) end("SIGINT");
  });
  process.on("SIGTERM", end).on("SIGHUP", end);
}

/** Runs work that starts other programs. Before a signal ends the command, the work is aborted, so that it can end them. */
export async function abortable<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const poll = setInterval(() => Atomics.load(shared, TOOLS) === ENDED && controller.abort(), POLL_MILLISECONDS);
  Atomics.store(shared, TOOLS, BUSY);
  try {
    return await work(controller.signal);
  } finally {
    clearInterval(poll);
    const isEnded = Atomics.exchange(shared, TOOLS, IDLE) === ENDED;
    Atomics.notify(shared, TOOLS);
    // The process is about to end by its signal, and an abort is nothing to report.
    if (isEnded) Atomics.wait(shared, TOOLS, IDLE);
  }
}

type Hooks = Pick<Context, "shouldStop" | "onProgress">;

/** Runs a search that Ctrl-C may stop. It has begun once it calls a hook, since before that there is nothing to keep. */
export function stoppable<T>(onProgress: Hooks["onProgress"], search: (hooks: Hooks) => T): T {
  const begin = (): number => Atomics.compareExchange(shared, SEARCH, IDLE, BUSY);
  try {
    return search({
      shouldStop: () => begin() === ENDED || Atomics.load(shared, TOOLS) === ENDED,
      onProgress(report) {
        begin();
        onProgress?.(report);
      },
    });
  } finally {
    Atomics.store(shared, SEARCH, IDLE);
  }
}

/** Ctrl-C ends the command before these files are written or after, and not in between. */
export function uninterrupted(write: () => void): void {
  if (Atomics.compareExchange(shared, FILES, IDLE, BUSY) === ENDED) Atomics.wait(shared, FILES, ENDED);
  try {
    write();
  } finally {
    Atomics.store(shared, FILES, IDLE);
    Atomics.notify(shared, FILES);
  }
}
