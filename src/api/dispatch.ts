import type { ServerResponse } from "node:http";
import type { Limits } from "../model/support/limits.js";
import { DefactorError, fault, LIMITS, limitsFrom, searches, writesHdl } from "../operations/index.js";
import { answer, type Outcome, type Task } from "./answer.js";
import type { Config } from "./config.js";
import { Pool } from "./pool.js";
import type { OnReport } from "./reports.js";

/** What the event loop may try by itself. A request that needs more is started again in a worker. */
const SMALL: Partial<Limits> = {
  bodyBytes: 32_768,
  tokens: 4000,
  translation: 20_000,
  nodes: 1000,
  width: 256,
  elements: 2 ** 17,
  unfoldedNodes: 1500,
  gates: 40_000,
  work: 200_000,
  operations: 100_000,
  answerBytes: 2 ** 18,
};
const SMALL_MILLISECONDS = 20;

/** Limits bound all but the search for a clock that can be met, which is stopped by the time that it has taken. */
function tryAtOnce(task: Task): Outcome | undefined {
  const deadline = performance.now() + SMALL_MILLISECONDS;
  const outcome = answer(task, () => {
    if (performance.now() <= deadline) return false;
    throw new DefactorError([fault("limit-exceeded", "", "This is work for a worker.")]);
  });
  return outcome.metLimit ? undefined : outcome;
}

/** Decides where a task runs. Searches have a pool of their own, so that nothing else ever waits behind them. */
export class Dispatcher {
  readonly pools: Readonly<Record<"search" | "other", Pool>>;
  private readonly small: Limits;

  constructor(config: Config) {
    this.pools = { search: new Pool(config), other: new Pool(config) };
    this.small = limitsFrom((name) => Math.min(config.limits[name], SMALL[name] ?? Infinity));
  }

  run(task: Task, response: ServerResponse, onReport?: OnReport): Outcome | Promise<Outcome> {
    const { small } = this;
    if (searches(task.name)) return this.inPool(this.pools.search, task, response, onReport);
    // Lower limits would shorten a test bench, and not refuse it.
    const isSmall = !writesHdl(task.name) && task.body.length <= small.bodyBytes;
    return (isSmall && tryAtOnce({ ...task, limits: small })) || this.inPool(this.pools.other, task, response);
  }

  private async inPool(pool: Pool, task: Task, response: ServerResponse, onReport?: OnReport): Promise<Outcome> {
    const stop = new AbortController();
    const { milliseconds } = task.limits;
    const { counts, variable } = LIMITS.milliseconds;
    const hint = `Lower "search.effort", or fix some factors. ${variable} sets this limit.`;
    const abort = (message: string) => (): void =>
      stop.abort(new DefactorError([fault("timeout", "", message, { hint })]));
    const timer = setTimeout(
      abort(`The request ran out of time: the limit on ${counts} is ${milliseconds}.`),
      Math.min(milliseconds, 2 ** 31 - 1),
    );
    const onGone = abort("The client has gone.");
    if (response.destroyed) onGone();
    response.once("close", onGone);
    try {
      return await pool.run(task, stop.signal, onReport);
    } finally {
      clearTimeout(timer);
      response.off("close", onGone);
    }
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.pools).map((pool) => pool.close()));
  }
}
