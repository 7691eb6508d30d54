import { collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Dispatcher } from "./dispatch.js";

export interface Metrics {
  readonly registry: Registry;
  readonly requests: Histogram<"route" | "status">;
}

export function newMetrics({ pools }: Dispatcher): Metrics {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  new Gauge({
    name: "defactor_pool_tasks",
    help: "Requests that run in a pool of workers, or wait for it.",
    labelNames: ["pool"],
    registers: [registry],
    collect() {
      for (const [pool, { pending }] of Object.entries(pools)) this.set({ pool }, pending);
    },
  });
  const requests = new Histogram({
    name: "defactor_request_duration_seconds",
    help: "The time to answer a request.",
    labelNames: ["route", "status"] as const,
    buckets: [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 60],
    registers: [registry],
  });
  return { registry, requests };
}
