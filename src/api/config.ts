import { availableParallelism } from "node:os";
import type { Limits } from "../model/support/limits.js";
import { countFrom, type Environment, limitsOf } from "../operations/index.js";

export interface Config {
  readonly host: string;
  readonly port: number;
  readonly limits: Limits;
  /** The workers of each pool, and how many requests may wait for them. */
  readonly workers: number;
  readonly queue: number;
  readonly warmUpMilliseconds: number;
  /** How long running requests and downloads may go on after SIGTERM. */
  readonly stopMilliseconds: number;
  readonly token: string | undefined;
  readonly corsOrigins: readonly string[];
  readonly logLevel: string;
}

/** What the longest request gets by default for its download, when the service stops. */
const DOWNLOAD_MILLISECONDS = 5000;

export function configFrom(environment: Environment): Config {
  const limits = limitsOf(environment);
  return {
    host: environment.HOST || "127.0.0.1",
    port: countFrom(environment, "PORT", 3000, 0),
    limits,
    workers: countFrom(environment, "DEFACTOR_WORKERS", Math.max(2, Math.min(8, availableParallelism()))),
    queue: countFrom(environment, "DEFACTOR_QUEUE", 32, 0),
    warmUpMilliseconds: countFrom(environment, "DEFACTOR_WARM_UP_MILLISECONDS", 4000, 0),
    stopMilliseconds: countFrom(
      environment,
      "DEFACTOR_STOP_MILLISECONDS",
      limits.milliseconds + DOWNLOAD_MILLISECONDS,
      0,
    ),
    token: environment.DEFACTOR_TOKEN || undefined,
    corsOrigins: (environment.DEFACTOR_CORS_ORIGINS ?? "").split(/[\s,]+/).filter(Boolean),
    logLevel: environment.LOG_LEVEL || "info",
  };
}
