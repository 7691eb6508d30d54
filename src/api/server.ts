import { type Logger, pino } from "pino";
import { type Environment, quote } from "../operations/index.js";
import { buildApp } from "./app.js";
import { configFrom } from "./config.js";
import { Connections } from "./connections.js";
import { Dispatcher } from "./dispatch.js";
import { listen } from "./listen.js";
import { problem } from "./replies.js";
import { warmUp } from "./warm-up.js";

/** For the last refusals to leave, and then for the last lines of the log. */
const PARTING_MILLISECONDS = 500;

/** A log that cannot be written is no reason to stop answering. */
function newLogger(level: string): Logger {
  if (level !== "silent" && !(level in pino.levels.values))
    throw problem(
      "wrong-value",
      `LOG_LEVEL must be a level of pino's, such as info or silent, but it is ${quote(level)}.`,
    );
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  process.stdout.once("error", ({ code }) => process.stderr.write(`defactor: Cannot write the log (${code}).\n`));
  return pino({ level }, process.stdout);
}

/** It listens for one only, so a second ends the process at once. */
function firstSignal(): Promise<string> {
  const signals = ["SIGTERM", "SIGINT"];
  return new Promise((resolve) => {
    const hear = (signal: string): void => {
      for (const name of signals) process.off(name, hear);
      resolve(signal);
    };
    for (const name of signals) process.on(name, hear);
  });
}

/** Serves until SIGTERM or SIGINT, and then lets the running requests finish, for as long as it may. */
export async function serve(environment: Environment): Promise<void> {
  const config = configFrom(environment);
  const logger = newLogger(config.logLevel);
  const stopSignal = firstSignal();
  const dispatcher = new Dispatcher(config);
  const app = await buildApp(config, logger, dispatcher);
  const connections = new Connections(app.server);
  warmUp(config, dispatcher);
  const stopListening = await listen(app, config.host, config.port);

  const signal = await stopSignal;
  stopListening();
  logger.info({ signal }, "finishing the running requests");
  if (!(await connections.drain(config.stopMilliseconds))) {
    logger.warn("the time to stop is up, which DEFACTOR_STOP_MILLISECONDS sets");
    await dispatcher.close();
    await connections.drain(PARTING_MILLISECONDS);
    connections.cut();
  }
  await app.close();
  // A reader of the log that has stalled would keep the process for ever.
  setTimeout(() => process.exit(), PARTING_MILLISECONDS).unref();
}
