import { spawn } from "node:child_process";
import {
  accessSync,
  constants,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { DefactorError, fault, refuse, refuseIfWrong } from "../model/support/diagnostic.js";

// Finds and runs the open tools. No shell is involved, and users' text reaches them only in files.

/** Each program, and its package in Debian. */
const PACKAGES = {
  yosys: "yosys",
  "nextpnr-ice40": "nextpnr-ice40",
  icetime: "fpga-icestorm",
  icepack: "fpga-icestorm",
};
export type Tool = keyof typeof PACKAGES;

export const installing = (packages: string): string =>
  `On Debian or Ubuntu, run "sudo apt install ${packages}". Elsewhere, YosysHQ's OSS CAD Suite has it.`;

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Every file of that name on the PATH, the one that would be run first. */
export function pathsOf(tool: Tool): string[] {
  const name = process.platform === "win32" ? `${tool}.exe` : tool;
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => resolve(folder, name))
    .filter(isProgram);
}

export function requireTools(): void {
  const missing = (Object.keys(PACKAGES) as Tool[]).filter((tool) => pathsOf(tool).length === 0);
  refuseIfWrong(
    missing.map((tool) =>
      fault("missing-tool", "", `A build needs ${tool}, which is not on the PATH.`, {
        hint: installing(PACKAGES[tool]),
      }),
    ),
  );
}

/** A tool that ended badly, or that was ended because it made no progress. */
export class ToolFailure extends DefactorError {
  constructor(
    /** Its own words. */
    readonly reason: string,
    readonly isStuck: boolean,
    doing: string,
  ) {
    super([fault("tool-failed", "", `${doing}: ${reason}`)]);
  }
}

export interface Call {
  readonly tool: Tool;
  readonly args: readonly string[];
  /** For messages, as in "Yosys could not synthesize the design". */
  readonly failing: string;
  /** Is told each line, and says whether it shows progress. With it, a tool that shows none for too long is ended. */
  readonly watch?: { readonly seconds: number; isProgress(line: string): boolean };
}

const [MOST_LINES, LONGEST_REASON] = [4000, 600];

/** Its errors, or else the last that it wrote to standard error. */
function reasonIn(lines: readonly string[], complaint: string, ending: string): string {
  const errors = lines.filter((line) => /\berror:/i.test(line));
  const told = (errors.length > 0 ? errors.slice(0, 2) : [complaint]).map((line) => line.replace(/ERROR: /, "").trim());
  return [...told, ...(errors.length > 0 ? [] : [ending])].join(" ").trim().slice(0, LONGEST_REASON);
}

/** A folder in which tools run. Closing it ends them, and removes it. */
export class Scratch {
  private readonly folder: string;
  private readonly running = new Set<Promise<unknown>>();
  private readonly closing = new AbortController();
  private readonly forward = (): void => this.closing.abort(this.outer?.reason);

  constructor(private readonly outer?: AbortSignal) {
    outer?.throwIfAborted();
    try {
      this.folder = realpathSync(mkdtempSync(join(tmpdir(), "defactor-")));
    } catch (error) {
      refuse("tool-failed", "", `No folder can be made in ${tmpdir()}: ${Object(error).code}.`, {
        hint: "TMPDIR names another place.",
      });
    }
    outer?.addEventListener("abort", this.forward);
  }

  get signal(): AbortSignal {
    return this.closing.signal;
  }

  write(name: string, content: string): void {
    writeFileSync(join(this.folder, name), content);
  }

  read(name: string): Uint8Array {
    try {
      return readFileSync(join(this.folder, name));
    } catch {
      return refuse("tool-failed", "", `A tool ended without writing its result, ${name}.`);
    }
  }

  readText(name: string): string {
    return new TextDecoder().decode(this.read(name));
  }

  /** Gives the last of what the tool printed. */
  run({ tool, args, failing, watch }: Call): Promise<string[]> {
    const { signal, folder } = this;
    signal.throwIfAborted();
    // In a group of its own, Ctrl-C does not reach it, and it can be ended with all that it has started.
    const detached = process.platform !== "win32";
    const env = { ...process.env, TMPDIR: folder };
    const child = spawn(pathsOf(tool)[0] ?? tool, args, {
      cwd: folder,
      env,
      detached,
      stdio: ["ignore", "pipe", "pipe"],
    });
    const end = (): void => {
      try {
        if (child.pid !== undefined) process.kill(detached ? -child.pid : child.pid, "SIGKILL");
      } catch {}
    };
    let isStuck = false;
    const giveUp = (): void => {
      isStuck = true;
      end();
    };
    const timer = watch && setTimeout(giveUp, 1000 * watch.seconds);
    const lines: string[] = [];
    const hear = (line: string): void => {
      if (lines.push(line) > 2 * MOST_LINES) lines.splice(0, MOST_LINES);
      if (watch?.isProgress(line)) timer?.refresh();
    };
    let complaint = "";
    createInterface({ input: child.stdout }).on("line", hear);
    createInterface({ input: child.stderr }).on("line", (line) => {
      complaint = line.trim() || complaint;
      hear(line);
    });
    child.on("error", (error) => lines.push(`ERROR: ${error.message}`));
    signal.addEventListener("abort", end);
    const done = new Promise<string[]>((succeed, fail) =>
      child.on("close", (status, killer) => {
        clearTimeout(timer);
        signal.removeEventListener("abort", end);
        this.running.delete(done);
        const ending = killer ? `${tool} was ended by ${killer}.` : `${tool} ended with status ${status}.`;
        const reason = isStuck ? `it made no progress for ${watch?.seconds} s.` : reasonIn(lines, complaint, ending);
        if (signal.aborted) fail(signal.reason);
        else if (status === 0) succeed(lines);
        else fail(new ToolFailure(reason, isStuck, failing));
      }),
    );
    this.running.add(done);
    return done;
  }

  async close(): Promise<void> {
    this.outer?.removeEventListener("abort", this.forward);
    this.closing.abort();
    await Promise.allSettled(this.running);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
