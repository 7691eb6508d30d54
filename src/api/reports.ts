import { writeFileSync } from "node:fs";
import type { Readable } from "node:stream";
import type { Progress } from "../operations/index.js";

// How progress leaves a worker: as lines of JSON down a pipe of its own, with an empty line after each task's.
// A message would not do: what the system does not take at once waits for the event loop, which a search holds.

export const REPORTS_DESCRIPTOR = 4;

/** Takes a Progress as JSON, which the service only passes on. */
export type OnReport = (json: string) => void;

export const writeReport = (progress: Progress): void =>
  writeFileSync(REPORTS_DESCRIPTOR, `${JSON.stringify(progress)}\n`);

export const endReports = (): void => writeFileSync(REPORTS_DESCRIPTOR, "\n");

/** Node's readline may also end a line at U+2028, which an id can hold. */
export function readReports(pipe: Readable, onLine: (line: string) => void): void {
  let begun = "";
  pipe.setEncoding("utf8").on("data", (text: string) => {
    const [first, ...others] = text.split("\n");
    const lines = [begun + first, ...others];
    begun = lines.pop() ?? "";
    for (const line of lines) onLine(line);
  });
  // The worker's end tells why.
  pipe.on("error", () => undefined);
}
