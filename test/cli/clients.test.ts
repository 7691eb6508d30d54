import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { ROOT } from "../support/cases.js";
import { scratch } from "../support/harness.js";
import { COMMAND, startService } from "../support/service.js";

const service = await startService();
afterAll(() => service.stop());

const run = (program, args, options = {}) =>
  execFileSync(program, args, { encoding: "utf8", cwd: ROOT, stdio: "pipe", ...options });

test("curl gets a zip whose bench passes from one command", () => {
  const cwd = scratch();
  run(
    "curl",
    [
      "--fail",
      "--data-binary",
      `@${ROOT}examples/mvp.json`,
      `${service.url}/v1/synthesize?latencyNs=800&format=zip`,
      "-o",
      "mvp.zip",
    ],
    { cwd },
  );
  run("unzip", ["mvp.zip"], { cwd });
  expect(run("./run_mvp.sh", [], { cwd })).toMatch(/^PASS/);
});

test("the Python example writes a design, or says why there is none", () => {
  const folder = scratch();
  const python = (latency) =>
    spawnSync("python3", ["examples/clients/synthesize.py", "examples/mvp.json", latency, folder], {
      encoding: "utf8",
      cwd: ROOT,
      env: { ...process.env, DEFACTOR_URL: service.url },
    });
  expect(python("1.2us")).toMatchObject({ status: 0, stdout: expect.stringContaining("CLB") });
  expect(run("sh", [join(folder, "run_mvp.sh")])).toMatch(/^PASS/);
  expect(python("1")).toMatchObject({ status: 1, stderr: expect.stringContaining("No plan meets") });
});

test("a client that sends a whole body before it reads still learns that it was too large", () => {
  const large = join(scratch(), "large.json");
  writeFileSync(large, " ".repeat(17 * 2 ** 20));
  const env = { ...process.env, DEFACTOR_URL: service.url };
  const { stderr } = spawnSync("python3", ["examples/clients/synthesize.py", large, "800", "unused"], {
    encoding: "utf8",
    cwd: ROOT,
    env,
  });
  expect(stderr).toContain("The limit on bytes in a body is 16777216");
});

test("the Makefile example tests and places a design", () => {
  const build = scratch();
  expect(run("make", ["-C", "examples/clients", "test", "place", `DEFACTOR=${COMMAND}`, `BUILD=${build}`])).toContain(
    "PASS",
  );
  expect(JSON.parse(readFileSync(join(build, "report.json"), "utf8")).utilization.ICESTORM_LC.used).toBeGreaterThan(
    100,
  );
});

test("a client generated from the OpenAPI document type-checks, and does the main job", async () => {
  const cwd = scratch();
  symlinkSync(`${ROOT}node_modules`, join(cwd, "node_modules"));
  writeFileSync(join(cwd, "openapi.json"), await (await fetch(`${service.url}/openapi.json`)).text());
  run("node_modules/.bin/openapi-typescript", ["openapi.json", "-o", "api.d.mts"], { cwd });
  writeFileSync(
    join(cwd, "client.mts"),
    `import createClient from "openapi-fetch";
    import type { paths } from "./api.mjs";
    const client = createClient<paths>({ baseUrl: "${service.url}" });
    const { data: graph } = await client.GET("/v1/examples/{name}", { params: { path: { name: "mvp" } } });
    const { data } = await client.POST("/v1/synthesize", { body: { graph, constraints: { latencyNs: 800 } } });
    if (typeof data !== "object") throw new Error("No design");
    const latencyNs: number = data.estimate.latencyNs;
    const factor: number = data.plan.factors["cols"];
    // @ts-expect-error The types are not so loose as to allow anything.
    data.estimate.weight;
    console.log(JSON.stringify([data.top, latencyNs <= 800, factor > 1, data.files.map(({ role }) => role)]));`,
  );
  run(
    "node_modules/.bin/tsc",
    ["--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", "--types", "node", "client.mts"],
    { cwd },
  );
  expect(JSON.parse(run("node", ["client.mjs"], { cwd }))).toEqual([
    "mvp",
    true,
    true,
    ["library", "design", "testbench", "script"],
  ]);
});
