// Brings a fresh clone to where it can run. It is plain JavaScript, because it starts before anything is installed.
//   packages  installs the npm packages      build  also builds dist/
//   tools     also installs the test tools   start  builds, and then serves

import { spawnSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isOnPath } from "./path.mjs";

/** Each command that the tests run, and its Debian packages. */
const TOOLS = {
  ghdl: "ghdl",
  yosys: "yosys",
  "nextpnr-ice40": "nextpnr-ice40",
  icetime: "fpga-icestorm fpga-icestorm-chipdb",
  iverilog: "iverilog",
  verilator: "verilator",
  gcc: "gcc",
  "g++": "g++",
  dot: "graphviz",
  chromium: "chromium",
  unzip: "unzip",
  curl: "curl",
  git: "git",
  make: "make",
  python3: "python3",
};
const BUILT = "dist/.built";
const BUNDLER = "scripts/bundle.mjs";

/** @type {(text: string) => void} */
const say = (text) => void process.stderr.write(`defactor: ${text}\n`);

/** Its output goes to standard error, which leaves standard output to `npm pack --json` and the like.
 * @type {(command: string, ...args: string[]) => void} */
function run(command, ...args) {
  // On Windows npm is a batch file, which only a shell can start. A shell takes one line, and not a list.
  const shell = process.platform === "win32";
  const line = [command, ...args].join(" ");
  const { status } = spawnSync(shell ? line : command, shell ? [] : args, { stdio: ["inherit", 2, 2], shell });
  if (status === 0) return;
  say(`"${line}" failed.`);
  process.exit(1);
}

/** @type {(path: string) => number} */
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function installPackages() {
  const isWhole = ["typescript", "vite", "fastify"].every((name) => existsSync(`node_modules/${name}`));
  // npm writes the two lock files within moments of each other, in either order.
  if (isWhole && changedAt("node_modules/.package-lock.json") + 5000 >= changedAt("package-lock.json")) return;
  say("installing the npm packages.");
  run("npm", "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--global=false", "--dry-run=false");
}

function build() {
  const sources = ["src", "web"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => join(folder, String(file))),
  );
  const inputs = [...sources, "src", "web", "package-lock.json", BUNDLER];
  if (inputs.every((path) => changedAt(path) <= changedAt(BUILT))) return;
  say("building.");
  rmSync("dist", { recursive: true, force: true });
  run("node", "node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json");
  run("node", BUNDLER);
  run("node", "node_modules/vite/bin/vite.js", "build", "web", "--logLevel", "warn");
  // The grammar's package has an install script and native builds, which users are spared.
  copyFileSync("node_modules/tree-sitter-c/tree-sitter-c.wasm", "dist/formats/c/text/tree-sitter-c.wasm");
  copyFileSync("node_modules/tree-sitter-c/LICENSE", "dist/formats/c/text/tree-sitter-c.LICENSE");
  chmodSync("dist/cli/main.js", 0o755);
  writeFileSync(BUILT, "");
}

function installTools() {
  const isThere = (/** @type {string} */ command) =>
    isOnPath(command) || (command === "chromium" && process.env.CHROMIUM);
  const missing = Object.entries(TOOLS).flatMap(([command, name]) => (isThere(command) ? [] : name.split(" ")));
  if (missing.length === 0) return;
  const isRoot = process.getuid?.() === 0;
  if (!isOnPath("apt-get") || !(isRoot || isOnPath("sudo"))) {
    say(`the tests need these, which are not on the PATH: ${missing.join(", ")}. Install them, and run this again.`);
    process.exit(1);
  }
  say(`installing from apt${isRoot ? "" : ", with sudo"}: ${missing.join(" ")}`);
  const apt = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"];
  for (const args of [["update"], ["install", "-y", "--no-install-recommends", ...missing, "fonts-dejavu-core"]]) {
    if (isRoot) run("env", ...apt, ...args);
    else run("sudo", "env", ...apt, ...args);
  }
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const [goal, ...rest] = process.argv.slice(2);
if (goal === "tools") installTools();
installPackages();
if (goal !== "packages") build();
if (goal === "start") {
  const program = await import(new URL("../dist/cli/program.js", import.meta.url).href);
  process.exitCode = await program.run(["serve", ...rest]);
}
