import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { scratch } from "../support/harness.js";

/** About 60 logic cells, in two frontiers. */
export const SMALL = `unsigned char tally(unsigned char x) {
  unsigned char crc = x, ones = 0;
  divide: for (int i = 0; i < 8; i++) crc = crc & 128 ? crc << 1 ^ 7 : crc << 1;
  count: for (int i = 0; i < 8; i++) ones += crc >> i & 1;
  return crc + ones;
}
`;
export const ON_HX1K = { source: SMALL, constraints: { device: "HX1K", cycles: 40 }, search: { effort: 1 } };

/** A PATH on which a tool is a shell script, in which $REAL is the tool itself. */
export function pathWith(tool: string, script: string) {
  const folder = scratch();
  const real = execFileSync("sh", ["-c", `command -v ${tool}`], { encoding: "utf8" }).trim();
  writeFileSync(join(folder, tool), `#!/bin/sh\nREAL=${real}\nHERE=${folder}\n${script}\n`, { mode: 0o755 });
  return { folder, PATH: folder + delimiter + process.env.PATH };
}
