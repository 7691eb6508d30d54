import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const COMMAND = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

/** Starts the built service on a free port of the loopback. `log` fills with the lines that it writes. */
export async function startService(environment: Record<string, string> = {}, command = COMMAND) {
  const child = spawn(process.execPath, [command, "serve"], {
    env: { ...process.env, PORT: "0", HOST: "127.0.0.1", LOG_LEVEL: "info", ...environment },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit").then(([status]) => status as number | null);
  const log: string[] = [];
  const url = await new Promise<string>((resolve, reject) => {
    createInterface({ input: child.stdout }).on("line", (line) => {
      if (log.length < 10_000) log.push(line);
      const address = /listening at (http:[^"]+)/.exec(line)?.[1];
      if (address) resolve(address);
    });
    exited.then((status) => reject(new Error(`The service ended with status ${status} before it listened`)));
  });
  const stop = (): Promise<number | null> => {
    child.kill("SIGTERM");
    return exited;
  };
  return { url, stop, log, pid: child.pid as number };
}
