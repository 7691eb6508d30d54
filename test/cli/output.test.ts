import { execFileSync, spawnSync } from "node:child_process";
import {
  chmodSync,
  chownSync,
  constants,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writeDesign, writeWhole } from "../../src/cli/write.js";
import { exportGraph, vhdl } from "../../src/index.js";
import { example, ROOT } from "../support/cases.js";
import { command, scratch } from "../support/harness.js";
import { product } from "../support/nodes.js";
import { COMMAND } from "../support/service.js";

const MVP = `${ROOT}examples/mvp.json`;
const DOT = exportGraph(example("mvp"));
const read = (path) => readFileSync(path, "utf8");
const contents = (folder) => Object.fromEntries(readdirSync(folder).map((name) => [name, read(join(folder, name))]));

/** Runs a line of bash, in which `defactor` is the command. */
function shell(line, cwd = scratch()) {
  const script = `defactor() { "$NODE" "$COMMAND" "$@"; }; set -o pipefail; ${line}`;
  const env = { ...process.env, NODE: process.execPath, COMMAND, MVP };
  const { status, stdout, stderr } = spawnSync("bash", ["-c", script], { cwd, env, encoding: "utf8" });
  return { status, stdout, stderr };
}

const designOf = (...names) => names.map((name) => ({ name, role: "design", content: "new" }));

describe.each([
  ["the one file", (folder) => writeWhole(join(folder, "out"), "new")],
  ["a file of a design", (folder) => writeDesign(folder, designOf("out"), true)],
])("%s", (_, write) => {
  function folderWith(make) {
    const folder = scratch();
    make(join(folder, "out"), join(folder, "other"));
    return [folder, join(folder, "out")];
  }

  test("keeps its mode and its owner", () => {
    const [folder, out] = folderWith((out) => writeFileSync(out, "the old text"));
    const [uid, gid] = process.getuid() === 0 ? [1234, 4321] : [process.getuid(), process.getgid()];
    chownSync(out, uid, gid);
    chmodSync(out, 0o762);
    write(folder);
    expect([contents(folder), statSync(out)]).toMatchObject([{ out: "new" }, { uid, gid, mode: 0o100762 }]);
  });

  test("is refused if it is read-only", () => {
    const [folder] = folderWith((out) => writeFileSync(out, "old", { mode: 0o444 }));
    expect(() => write(folder)).toThrow(/out: it is read-only\.$/);
    expect(contents(folder)).toEqual({ out: "old" });
  });

  test.each(["", "the old text"])("keeps its hard links, when it held %j", (old) => {
    const [folder] = folderWith((out, other) => {
      writeFileSync(out, old);
      linkSync(out, other);
    });
    write(folder);
    expect(contents(folder)).toEqual({ out: "new", other: "new" });
  });

  test("is written through a link, whether that dangles or not", () => {
    const [folder, out] = folderWith((out) => symlinkSync("short/../next", out));
    mkdirSync(join(folder, "a/b"), { recursive: true });
    symlinkSync("a/b", join(folder, "short"));
    symlinkSync("end", join(folder, "a/next"));
    for (const _ of ["dangling", "there"]) {
      write(folder);
      expect([readlinkSync(out), read(join(folder, "a/end"))]).toEqual(["short/../next", "new"]);
      writeFileSync(join(folder, "a/end"), "the old text");
    }
  });

  test("is refused if its link leads nowhere", () => {
    expect(() => write(folderWith((out) => symlinkSync("out", out))[0])).toThrow("its links lead in a circle");
    expect(() => write(folderWith((out) => symlinkSync("no/file", out))[0])).toThrow("there is no such file");
  });

  test("may be a named pipe or a device", () => {
    const [folder, out] = folderWith((out) => execFileSync("mkfifo", [out]));
    const reader = openSync(out, constants.O_RDONLY | constants.O_NONBLOCK);
    write(folder);
    // Only once a pipe is known to be left in its place is a device tried.
    expect([read(reader), lstatSync(out).isFIFO()]).toEqual(["new", true]);
    write(folderWith((out) => symlinkSync("/dev/null", out))[0]);
    expect(() => write(folderWith((out) => symlinkSync("/dev/full", out))[0])).toThrow("out: the disk is full.");
  });
});

test("a design's folder may be a dangling link, but two of its files may not be one", () => {
  const folder = scratch();
  symlinkSync("real", join(folder, "link"));
  writeDesign(join(folder, "link"), designOf("a"), false);
  expect(contents(join(folder, "real"))).toEqual({ a: "new" });
  for (const [name, link] of [
    ["soft", symlinkSync],
    ["hard", linkSync],
  ]) {
    link(join(folder, "real/a"), join(folder, "real", name));
    expect(() => writeDesign(join(folder, "link"), designOf("a", name), true)).toThrow("are the same file");
  }
});

test("a link to a file of the user's needs --force, and one to ours does not", () => {
  const [folder, design] = [scratch(), vhdl(example("mvp")).files];
  writeFileSync(join(folder, "kept"), "mine");
  symlinkSync("kept", join(folder, "mvp.vhd"));
  expect(() => writeDesign(folder, design, false)).toThrow("--force");
  for (const mayReplace of [true, false]) writeDesign(folder, design, mayReplace);
  expect(read(join(folder, "kept"))).toContain("entity mvp is");
});

test("a descriptor is written where it stands", () => {
  const line = `echo old > log; defactor export $MVP -o /dev/stdout >> log
    { echo before >&7; defactor export $MVP -o /dev/fd/7; echo after >&7; } 7> shared
    cat log shared; defactor export $MVP -o >(cat)`;
  expect(shell(line)).toEqual({ status: 0, stdout: `old\n${DOT}before\n${DOT}after\n${DOT}`, stderr: "" });
});

test("a descriptor that the caller has not opened is refused, though Node may use its number", () => {
  const program = `const { writeWhole } = await import(${JSON.stringify(`${ROOT}dist/cli/write.js`)});
    for (let number = 3; number < 40; number++)
      try { writeWhole("/dev/fd/" + number, "12345678"); } catch (error) { console.log(error.message); }`;
  const lines = execFileSync(process.execPath, ["--input-type=module", "-e", program], { encoding: "utf8" });
  expect(lines.match(/it is not open for that/g)).toHaveLength(37);
});

test.each([
  ["vhdl $MVP -o -", "A design is several files, and - is not a folder. Name one, or add --format zip or vhdl."],
  ["export $MVP -o new/", "Cannot write new/: it names a folder."],
  ["export $MVP > /dev/full", "Cannot write to standard output: the disk is full."],
  ["--help 1< /dev/null", "Cannot write to standard output: it is not open for that."],
])("%s fails in one line, and leaves nothing", (line, message) => {
  const folder = scratch();
  expect(shell(`defactor ${line}`, folder)).toEqual({ status: 2, stdout: "", stderr: `defactor: ${message}\n` });
  expect(readdirSync(folder)).toEqual([]);
});

test("when the room runs out halfway, all is as it was", () => {
  const folder = scratch();
  const old = { "mvp.vhd": "a", "mvp_df_library.vhd": "b", twin: "b" };
  writeFileSync(join(folder, "mvp.vhd"), "a");
  writeFileSync(join(folder, "twin"), "b");
  linkSync(join(folder, "twin"), join(folder, "mvp_df_library.vhd"));
  for (const out of [". --force", "new/deeper"]) {
    const { status, stderr } = shell(`ulimit -f 1; defactor vhdl $MVP -o ${out}`, folder);
    expect([status, stderr, contents(folder)]).toEqual([2, expect.stringMatching(/^defactor: .*too large\.\n$/), old]);
  }
  symlinkSync(`/dev/fd/${openSync("/dev/full", "w")}`, join(folder, "last"));
  expect(() => writeDesign(folder, designOf("mvp.vhd", "twin", "last"), true)).toThrow("last: the disk is full");
  expect([read(join(folder, "mvp.vhd")), read(join(folder, "twin"))]).toEqual(["a", "b"]);
});

/** Descriptor 5 is a pipe whose reader has gone. */
const BROKEN_PIPE = "mkfifo pipe; exec 4<> pipe 5> pipe 4<&-";

test("a reader that has gone is a fault for --out, but not for standard output", () => {
  const line = `${BROKEN_PIPE}; defactor export $MVP >&5; echo $?; defactor export $MVP -o /dev/fd/5; echo $?`;
  expect(shell(line)).toMatchObject({
    stdout: "0\n2\n",
    stderr: "defactor: Cannot write /dev/fd/5: its reader has gone.\n",
  });
});

test("with standard error broken, the answer still comes, and the status tells of a lost warning", () => {
  const line = `${BROKEN_PIPE}; defactor estimate $MVP --cycles 9 2>&5; echo $?
    defactor export $MVP --factor none=2 2> /dev/full; echo $?`;
  expect(shell(line).stdout).toMatch(/rows.*\n2\n1\n$/s);
});

test("a full heap gets one line", () => {
  const input = JSON.stringify({ graph: product(256), plan: { style: "split", factors: { rows: 256, cols: 256 } } });
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=48" };
  expect(command(["estimate", "-"], { input, env })).toEqual({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/^defactor: This needs more memory .*\n$/),
  });
});
