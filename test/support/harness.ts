import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { buildApp } from "../../src/api/app.js";
import { configFrom } from "../../src/api/config.js";
import { ROOT } from "./cases.js";
import { COMMAND } from "./service.js";

/** The service inside the test's own process, for `inject`. Its workers are still processes. */
export const appWith = (environment: Record<string, string> = {}) =>
  buildApp(configFrom(environment), pino({ level: "silent" }));

/** Runs the built command. */
export function command(args: string[], options: object = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: "utf8",
    cwd: ROOT,
    ...options,
  });
  return { status, stdout, stderr };
}

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "defactor-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const post = (app, url: string, payload: unknown, headers: object = {}) =>
  app.inject({ method: "POST", url, payload, headers });
