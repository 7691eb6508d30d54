import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { IS_THOROUGH, ROOT } from "../support/cases.js";
import { scratch } from "../support/harness.js";
import { startService } from "../support/service.js";

const run = (cwd, program, ...args) => execFileSync(program, args, { encoding: "utf8", cwd, stdio: "pipe" });

/** What a clone would hold, as the files now stand. */
function copyOfProject(folder) {
  const clone = join(folder, "clone");
  const files = run(
    ROOT,
    "git",
    "-c",
    "safe.directory=*",
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
  ).split("\0");
  for (const file of files.filter((name) => name && existsSync(ROOT + name))) cpSync(ROOT + file, join(clone, file));
  return clone;
}

const SOURCES = {
  "npm pack": (folder) =>
    join(folder, run(ROOT, "npm", "pack", "--ignore-scripts", "--silent", "--pack-destination", folder).trim()),
  "a git URL": (folder) => {
    const clone = copyOfProject(folder);
    run(clone, "git", "init", "--quiet");
    run(clone, "git", "add", ".");
    run(
      clone,
      "git",
      "-c",
      "user.name=test",
      "-c",
      "user.email=test@example.invalid",
      "commit",
      "--quiet",
      "--message",
      "All",
    );
    return `git+file://${clone}`;
  },
};

// From git, npm installs and builds the whole project again, which takes minutes.
test.each(Object.entries(SOURCES).slice(0, IS_THOROUGH ? 2 : 1))(
  "installed from %s, the command, the service and the library work",
  async (_, source) => {
    const folder = scratch();
    const user = join(folder, "user");
    mkdirSync(user);
    writeFileSync(join(user, "package.json"), '{"type": "module"}');
    run(user, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", "--engine-strict", source(folder));
    copyFileSync(`${ROOT}examples/mvp.json`, join(user, "mvp.json"));

    const defactor = join(user, "node_modules/.bin/defactor");
    run(user, defactor, "synthesize", "mvp.json", "--latency-ns", "800", "--out", "build");
    expect(run(user, "build/run_mvp.sh")).toMatch(/^PASS/);

    const service = await startService({}, defactor);
    const [page, search] = await Promise.all([
      fetch(service.url),
      fetch(`${service.url}/v1/optimize`, { method: "POST", body: run(user, "cat", "mvp.json") }),
    ]);
    expect([await page.text(), await search.json()]).toMatchObject([
      expect.stringContaining("<title>defactor"),
      { optimal: true },
    ]);
    await service.stop();

    writeFileSync(
      join(user, "script.ts"),
      `import { type Optimum, optimize, type Progress, synthesize } from "defactor";
    import graph from "./mvp.json" with { type: "json" };
    const cycles: number = synthesize({ graph, constraints: { cycles: 1 } }).estimate.cycles;
    // @ts-expect-error A misspelt constraint is caught.
    const wrong = () => synthesize({ graph, constraints: { cylces: 1 } });
    const mapped = (): Optimum[] => [graph].map(optimize);
    const followed = () => optimize(graph, { onProgress: (progress: Progress) => console.log(progress.best?.area) });
    console.log(cycles);`,
    );
    run(
      user,
      `${ROOT}node_modules/.bin/tsc`,
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "--resolveJsonModule",
      "script.ts",
    );
    const listLoaded =
      'await import("./script.js"); console.log(Object.keys((await import("node:module")).createRequire(import.meta.url).cache).join())';
    const [cycles, loaded] = run(user, "node", "--input-type=module", "-e", listLoaded).split("\n");
    expect(cycles).toBe("1");
    expect(loaded).toContain("ajv");
    expect(loaded).not.toMatch(/fastify|pino/);
  },
);
