import { pino } from "pino";
import { type Environment, quote } from "../operations/index.js";
import { buildApp } from "./app.js";
import { configFrom } from "./config.js";
import { problem } from "./replies.js";
import { warmUp } from "./warm-up.js";

/** Listens until SIGTERM or SIGINT, and then lets the running requests finish. A second signal ends it at once. */
export async function serve(environment: Environment): Promise<void> {
  const config = configFrom(environment);
  const { host, port, limits, logLevel: level } = config;
  if (level !== "silent" && !(level in pino.levels.values))
    throw problem(
      "wrong-value",
      `LOG_LEVEL must be a level of pino's, such as info or silent, but it is ${quote(level)}.`,
    );
  const logger = pino({ level });
  const app = await buildApp(config, logger);
  warmUp(config.warmUpMilliseconds, limits);

  const signals = ["SIGTERM", "SIGINT"] as const;
  const stop = (signal: string): void => {
    for (const name of signals) process.off(name, stop);
    logger.info({ signal }, "finishing the running requests");
    void app.close();
  };
  for (const name of signals) process.on(name, stop);
  try {
    await app.listen({ host, port });
  } catch (error) {
    await app.close();
    throw problem(
      "wrong-value",
      `Cannot listen on ${host}:${port} (${Object(error).code}).`,
      "Choose another with --port or PORT.",
    );
  }
}
