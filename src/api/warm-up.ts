import { setFlagsFromString } from "node:v8";
import type { Limits } from "../model/support/limits.js";
import { practiceRequests } from "../operations/index.js";
import { answer } from "./answer.js";
import type { Config } from "./config.js";
import type { Dispatcher } from "./dispatch.js";

// An estimate runs through hundreds of small functions once each. Left to itself, V8 optimizes them only after some
// thousands of requests, and until then each takes several times as long.

const IS_NODE_20 = process.versions.node.startsWith("20.");

/**
 * How much a function runs before V8 optimizes it, at a fraction of the default. The V8 of Node 20 counts bytecode, and
 * later ones count calls. Each complains of the other's flag.
 */
const EAGER_FLAG = IS_NODE_20 ? "--interrupt-budget=16000" : "--invocation-count-for-turbofan=700";

/** Long graphs without frontiers are most of what a worker gets to estimate, and little of what the event loop does. */
const FLAT_SHARE = { worker: 0.7, service: 0.05 };
/** A worker ends a little sooner, so that the first request does not wait for its last estimate. */
const WORKER_PART = 0.95;

/** What a process estimates before the service listens. */
export interface Practice {
  /** By `Date.now()`, on which all processes agree. */
  readonly until: number;
  readonly limits: Limits;
  readonly isWorker: boolean;
}

/** Estimates varied graphs for a while. It keeps no answer. */
export function practise({ until, limits, isWorker }: Practice): void {
  const milliseconds = until - Date.now();
  if (milliseconds <= 0) return;
  // Unlike the date, this clock is never set back.
  const end = performance.now() + milliseconds;
  setFlagsFromString(EAGER_FLAG);
  // Cells and nodes come in more shapes than the four for which V8 optimizes a read of a field.
  if (IS_NODE_20) setFlagsFromString("--max-valid-polymorphic-map-count=12");
  // Some graphs and blocks live long, from which V8 would conclude that all do, and make them in its old generation.
  setFlagsFromString("--no-allocation-site-pretenuring");
  for (const request of practiceRequests(isWorker ? FLAT_SHARE.worker : FLAT_SHARE.service)) {
    if (performance.now() >= end) return;
    const body = Buffer.from(JSON.stringify(request));
    answer({ name: "estimate", body, encodings: [], settings: [], format: "json", limits });
  }
}

/** Has the event loop practise, and meanwhile the worker that will get the first large request. */
export function warmUp({ warmUpMilliseconds, limits }: Config, { pools }: Dispatcher): void {
  const start = Date.now();
  pools.other.practise({ until: start + WORKER_PART * warmUpMilliseconds, limits, isWorker: true });
  practise({ until: start + warmUpMilliseconds, limits, isWorker: false });
}
