import type { ServerResponse } from "node:http";
import { createContext, Script } from "node:vm";
import type { Limits } from "../model/limits.js";
import { DefactorError, fault, LIMITS, limitsFrom, searches } from "../operations/index.js";
import { answer, type Outcome, type Task } from "./answer.js";
import type { Config } from "./config.js";
import { Pool } from "./pool.js";

/** What the event loop may try by itself. A request that needs more is started again in a worker. */
const SMALL: Partial<Limits> = {
  bodyBytes: 32_768,
  unfoldedNodes: 3000,
  gates: 40_000,
  operations: 100_000,
  answerBytes: 2 ** 18,
};
const SMALL_MILLISECONDS = 100;

const sandbox = createContext({ work: undefined });
const callWork = new Script("work()");

/** Only a script can be stopped from outside, so `work` is called from one. Undefined if it took too long. */
function withinTime(milliseconds: number, work: () => Outcome): Outcome | undefined {
  sandbox.work = work;
  try {
    return callWork.runInContext(sandbox, { timeout: milliseconds });
  } catch (error) {
    if (Object(error).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  } finally {
    sandbox.work = undefined;
  }
}

/** Decides where a task runs. Searches have a pool of their own, so that nothing else ever waits behind them. */
export class Dispatcher {
  readonly pools: Readonly<Record<"search" | "other", Pool>>;
  private readonly small: Limits;

  constructor(config: Config, onFault: (error: unknown) => void) {
    this.pools = { search: new Pool(config, 1, onFault), other: new Pool(config, 0, onFault) };
    this.small = limitsFrom((name) => Math.min(config.limits[name], SMALL[name] ?? Infinity));
  }

  run(task: Task, response: ServerResponse): Outcome | Promise<Outcome> {
    const { small } = this;
    if (searches(task.name)) return this.inPool(this.pools.search, task, response);
    if (task.body.length <= small.bodyBytes) {
      const outcome = withinTime(Math.min(SMALL_MILLISECONDS, small.milliseconds), () =>
        answer({ ...task, limits: small }),
      );
      if (outcome && !outcome.metLimit) return outcome;
    }
    return this.inPool(this.pools.other, task, response);
  }

  private async inPool(pool: Pool, task: Task, response: ServerResponse): Promise<Outcome> {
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
      // A small buffer is a view of a shared slab, all of which would be copied to the thread.
      return await pool.run({ ...task, body: new Uint8Array(task.body) }, stop.signal);
    } finally {
      clearTimeout(timer);
      response.off("close", onGone);
    }
  }

  async close(): Promise<void> {
    await Promise.all(Object.values(this.pools).map((pool) => pool.close()));
  }
}
