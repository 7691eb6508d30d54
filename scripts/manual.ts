import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { startService } from "./service.js";

// Runs the shell commands of the README and the manual on an installed package, each page in a folder of its own.
// Name some pages to run only those.

const ROOT = fileURLToPath(new URL("../", import.meta.url));
/** These work on a clone, on the machine, or on a board. */
const ELSEWHERE = /^(npm|npx|sudo|docker|iceprog) /;

const folder = mkdtempSync(join(tmpdir(), "defactor-manual-"));
const npm = (cwd: string, ...args: string[]): string => execFileSync("npm", args, { cwd, encoding: "utf8" }).trim();
const archive = join(folder, npm(ROOT, "pack", "--ignore-scripts", "--silent", "--pack-destination", folder));
writeFileSync(join(folder, "package.json"), "{}");
npm(folder, "install", "--prefer-offline", "--no-audit", "--no-fund", archive);
const programs = join(folder, "node_modules/.bin");
const service = await startService({}, join(programs, "defactor"));

function passes(page: string): boolean {
  const blocks = [...readFileSync(ROOT + page, "utf8").matchAll(/```sh\n(.*?)```/gs)];
  const linesOf = ([, block = ""]: RegExpExecArray): string[] => block.trimEnd().split("\n");
  const isOwn = (line: string): boolean => !ELSEWHERE.test(line);
  const lines = blocks.flatMap(linesOf);
  const own = lines.filter(isOwn);
  const shells = blocks.map((block) => ["(:", ...linesOf(block).filter(isOwn), ")"].join("\n"));
  const cwd = join(folder, page);
  mkdirSync(cwd, { recursive: true });
  cpSync(join(folder, "node_modules/defactor/examples"), join(cwd, "examples"), { recursive: true });
  // Left to itself, curl calls a refusal a success.
  const script = ['curl() { command curl --silent --fail "$@"; }', ...shells]
    .join("\n")
    .replaceAll("localhost:3000", new URL(service.url).host);
  const env = { ...process.env, PATH: `${programs}${delimiter}${process.env.PATH}`, DEFACTOR_URL: service.url };
  const { status, stderr } = spawnSync("bash", ["-exo", "pipefail", "-c", script], {
    cwd,
    env,
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
  });
  console.log(
    `${status === 0 ? "ok  " : "FAIL"} ${page}: ${own.length} lines, and ${lines.length - own.length} left out`,
  );
  if (status !== 0) console.log(stderr.split("\n").slice(-12).join("\n"));
  return status === 0;
}

try {
  const pages = readdirSync(`${ROOT}docs`).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : []));
  const named = process.argv.slice(2);
  process.exitCode =
    (named.length > 0 ? named : ["README.md", ...pages]).filter((page) => !passes(page)).length > 0 ? 1 : 0;
} finally {
  await service.stop();
  rmSync(folder, { recursive: true, force: true });
}
