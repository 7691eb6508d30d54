#!/usr/bin/env node
import { run } from "./program.js";

// A reader that has seen enough, such as head, closes the pipe. That is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

process.exitCode = await run(process.argv.slice(2));
