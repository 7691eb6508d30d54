import { constants, getPriority, setPriority } from "node:os";
import { Worker } from "node:worker_threads";
import type { Outcome, Task } from "./answer.js";
import { endReports, writeReport } from "./reports.js";
import type { Practice } from "./warm-up.js";

// What a worker's process runs: one task at a time, from the service that started it.

export interface Order {
  readonly task: Task;
  readonly wantsReports: boolean;
}

/** An answer, or a fault of our own. */
export type Reply = { readonly outcome: Outcome } | { readonly error: unknown };

const NICENESS = 10;

// A terminal or a service manager signals every process at once. It is for the service to say when work stops.
for (const signal of ["SIGTERM", "SIGINT"]) process.on(signal, () => undefined);
new Worker(new URL("lifeline.js", import.meta.url)).unref();

const { practise } = await import("./warm-up.js");
const { answer } = await import("./answer.js");
const { throttled } = await import("../operations/index.js");

const lowPriority = Math.min(getPriority() + NICENESS, constants.priority.PRIORITY_LOW);

/** Work gives way to the service, so that small requests stay quick on a busy machine. Practice comes before there are any. */
function giveWay(): void {
  try {
    setPriority(lowPriority);
  } catch {
    // Some sandboxes forbid it, and the answers are the same without.
  }
}

function replyTo({ task, wantsReports }: Order): Reply {
  giveWay();
  try {
    const { content, ...rest } = answer(task, undefined, wantsReports ? throttled(writeReport) : undefined);
    // Bytes lie outside the heap, so no answer can fill that of the service.
    return { outcome: { ...rest, content: typeof content === "string" ? Buffer.from(content) : content } };
  } catch (error) {
    return { error };
  } finally {
    if (wantsReports) endReports();
  }
}

process.on("message", (order: Order | Practice) =>
  "until" in order ? practise(order) : process.send?.(replyTo(order)),
);
