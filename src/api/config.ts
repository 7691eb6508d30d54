import { availableParallelism } from "node:os";
import type { Limits } from "../model/support/limits.js";
import { countFrom, type Environment, limitsOf } from "../operations/index.js";

export interface Config {
  readonly host: string;
  readonly port: number;
  readonly limits: Limits;
  /** The threads of each pool, and how many requests may wait for them. */
  readonly workers: number;
  readonly queue: number;
  readonly warmUpMilliseconds: number;
  readonly token: string | undefined;
  readonly corsOrigins: readonly string[];
  readonly logLevel: string;
}

export function configFrom(environment: Environment): Config {
  return {
    host: environment.HOST || "127.0.0.1",
    port: countFrom(environment, "PORT", 3000, 0),
    limits: limitsOf(environment),
    workers: countFrom(environment, "DEFACTOR_WORKERS", Math.max(2, Math.min(8, availableParallelism()))),
    queue: countFrom(environment, "DEFACTOR_QUEUE", 32, 0),
    warmUpMilliseconds: countFrom(environment, "DEFACTOR_WARM_UP_MILLISECONDS", 3000, 0),
    token: environment.DEFACTOR_TOKEN || undefined,
    corsOrigins: (environment.DEFACTOR_CORS_ORIGINS ?? "").split(/[\s,]+/).filter(Boolean),
    logLevel: environment.LOG_LEVEL || "info",
  };
}
