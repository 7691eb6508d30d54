import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export interface Sources {
  readonly top: string;
  readonly files: readonly { readonly name: string; readonly role: string; readonly content: string }[];
}

const execute = promisify(execFile);

export const designFiles = ({ files }: Sources): Sources["files"] =>
  files.filter(({ role }) => role === "library" || role === "design");

/** A scratch folder that holds a design's files, and in which tools run. */
export class Workspace {
  constructor(
    readonly sources: Sources,
    readonly folder: string,
  ) {}

  /** Gives what a tool printed. If it fails, that is in the error's message. */
  async run(
    command: string,
    args: readonly string[],
    options: { timeout?: number; env?: NodeJS.ProcessEnv } = {},
  ): Promise<string> {
    try {
      return (await execute(command, args, { cwd: this.folder, maxBuffer: 2 ** 30, killSignal: "SIGKILL", ...options }))
        .stdout;
    } catch (error) {
      const { message, stdout = "" } = Object(error);
      throw new Error(`${String(message).slice(0, 3000)}\n${stdout.slice(-2000)}`);
    }
  }

  write(name: string, content: string | Uint8Array): Promise<void> {
    return writeFile(join(this.folder, name), content);
  }

  read(name: string): Promise<string> {
    return readFile(join(this.folder, name), "utf8");
  }

  /** Writes the design to d.v: its own Verilog, or what GHDL makes of its VHDL. */
  async exportVerilog(...generics: string[]): Promise<void> {
    const sources = designFiles(this.sources);
    const names = sources.map(({ name }) => name);
    if (names.every((name) => name.endsWith(".v")))
      return this.write("d.v", sources.map(({ content }) => content).join(""));
    await this.write(
      "d.v",
      await this.run("ghdl", [
        "--synth",
        "--std=08",
        "--no-formal",
        "--out=verilog",
        ...generics,
        ...names,
        "-e",
        this.sources.top,
      ]),
    );
  }

  yosys(script: string, program = "yosys"): Promise<string> {
    return this.run(program, ["-q", "-p", `read_verilog d.v; ${script}`]);
  }
}

export async function inWorkspace<T>(sources: Sources, work: (workspace: Workspace) => Promise<T>): Promise<T> {
  const workspace = new Workspace(sources, await mkdtemp(join(tmpdir(), "defactor-")));
  try {
    for (const { name, content } of sources.files) await workspace.write(name, content);
    return await work(workspace);
  } finally {
    await rm(workspace.folder, { recursive: true, force: true });
  }
}

/** Maps items with one job for each core. */
export async function inParallel<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, worker));
  return results;
}
