#!/usr/bin/env node
import { isMainThread, Worker } from "node:worker_threads";
import { hearInterrupts, shared } from "./interrupt.js";
import { complain } from "./terminal.js";

const args = process.argv.slice(2);

/** On the main thread, a full heap ends in pages of V8's own. That of another thread is an error like any other. */
function runInThread(): void {
  hearInterrupts();
  // The command writes to the descriptors itself, so these streams carry only Node's warnings.
  const thread = new Worker(new URL(import.meta.url), { argv: args, workerData: shared, stdout: true, stderr: true });
  thread.stderr.on("data", (text) => complain(String(text)));
  thread.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    complain("defactor: This needs more memory than Node's heap has. NODE_OPTIONS=--max-old-space-size=MIB sets it.\n");
  });
  thread.on("exit", (status) => {
    process.exitCode = status;
  });
}

// Only the main thread hears signals, which the service needs, and on Node 20 only it can run the TypeScript source.
if (isMainThread && args[0] !== "serve" && !import.meta.url.endsWith(".ts")) runInThread();
else process.exitCode = await (await import("./program.js")).run(args);
