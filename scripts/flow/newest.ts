import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isOnPath } from "../path.mjs";

const TOOLS = fileURLToPath(new URL("../../build/newest", import.meta.url));

/** The way round a fault of the newest Yosys, which docs/hardware.md describes. */
export const WITHOUT_MFS = "scratchpad -set abc9.nomfs 1; ";

/** Installs the newest Yosys and Verilator from conda-forge, and gives the folder of their programs. */
export function installNewest(): string {
  if (!isOnPath("micromamba")) {
    console.error("This takes its tools from conda-forge with micromamba, which is not on the PATH.");
    process.exit(1);
  }
  const verb = existsSync(join(TOOLS, "conda-meta")) ? "update" : "create";
  execFileSync("micromamba", [verb, "-q", "-y", "-p", TOOLS, "-c", "conda-forge", "yosys", "verilator"], {
    stdio: "inherit",
  });
  return join(TOOLS, "bin");
}
