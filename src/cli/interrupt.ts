import { workerData } from "node:worker_threads";
import type { Context } from "../operations/index.js";

// Ctrl-C. Only the main thread hears it, and the thread that works is too busy for messages, so they share memory.

/** `npx` and `timeout` pass on a signal that the command has had already, and that is no second Ctrl-C. */
const ECHO_MILLISECONDS = 250;
const LONGEST_WRITE_MILLISECONDS = 5000;

const [SEARCH, FILES] = [0, 1];
const [IDLE, BUSY, ENDED] = [0, 1, 2];

/** What the main thread hands to the other as its `workerData`. */
export const shared: Int32Array = workerData ?? new Int32Array(new SharedArrayBuffer(8));

/** For the main thread. The first Ctrl-C in a search stops the search, and any other ends the command. */
export function hearInterrupts(): void {
  let stoppedAt = -Infinity;
  const hear = (): void => {
    if (Atomics.compareExchange(shared, SEARCH, BUSY, ENDED) === BUSY) stoppedAt = performance.now();
    if (performance.now() - stoppedAt < ECHO_MILLISECONDS) return;
    if (Atomics.compareExchange(shared, FILES, IDLE, ENDED) === BUSY)
      Atomics.wait(shared, FILES, BUSY, LONGEST_WRITE_MILLISECONDS);
    process.off("SIGINT", hear).kill(process.pid, "SIGINT");
  };
  process.on("SIGINT", hear);
}

type Hooks = Pick<Context, "shouldStop" | "onProgress">;

/** Runs a search that Ctrl-C may stop. It has begun once it calls a hook, since before that there is nothing to keep. */
export function stoppable<T>(onProgress: Hooks["onProgress"], search: (hooks: Hooks) => T): T {
  const begin = (): number => Atomics.compareExchange(shared, SEARCH, IDLE, BUSY);
  try {
    return search({
      shouldStop: () => begin() === ENDED,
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
