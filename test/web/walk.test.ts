import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { unzipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import type { Estimate, GraphDocument, Optimum, Pareto, Problem, Vhdl } from "../../src/index.js";
import { LARGE_CASES } from "../support/cases.js";
import { eventually, example, exampleText, useWorkbench, type Workbench } from "./workbench.js";

const { open, openWithoutChart, ask } = useWorkbench();
const run = promisify(execFile);
const mvp = example("mvp");

function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "defactor-web-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function download(bench: Workbench, button: string, folder: string): Promise<string> {
  const [file] = await Promise.all([bench.page.waitForEvent("download"), bench.press(button)]);
  const path = join(folder, file.suggestedFilename());
  await file.saveAs(path);
  return path;
}

/** Runs the page's curl line on the page's own input, and expects the zip of the page's button. */
async function expectSameZipFromCurl(bench: Workbench, zip: string): Promise<void> {
  const folder = scratchFolder();
  const input = await download(bench, "Save input", folder);
  await run("sh", ["-c", await bench.text("#curl")], { cwd: folder, env: { ...process.env, no_proxy: "*" } });
  expect(readdirSync(folder).sort()).toEqual([basename(input), basename(zip)].sort());
  expect(readFileSync(join(folder, basename(zip))).equals(readFileSync(zip))).toBe(true);
}

test("it opens on mvp, and the figures and marks follow the sliders, the target and the style", async () => {
  const bench = await open();
  await bench.shows(await ask("estimate", { graph: mvp }));
  expect(await bench.nodes()).toEqual(mvp.nodes.map(({ id }) => id).sort());

  const track = await bench.slider("cols").boundingBox();
  const { x = 0, y = 0, width = 0 } = track ?? {};
  await bench.page.mouse.move(x + 6, y + 8);
  await bench.page.mouse.down();
  await bench.page.mouse.move(x + width, y + 8, { steps: 6 });
  await bench.page.mouse.up();
  await bench.slider("rows").fill("2");
  const plan = { factors: { rows: 2, cols: 6 } };
  const estimate = await ask<Estimate>("estimate", { graph: mvp, plan });
  await bench.shows(estimate);
  expect(await bench.nodes(".critical")).toEqual(
    [...new Set(estimate.criticalPath.flatMap(({ node }) => node ?? []))].sort(),
  );
  const [largest] = estimate.breakdown.filter(({ node }) => node !== null).sort((a, b) => b.total - a.total);
  expect(await bench.nodes('[style*="--heat: 1.000"]')).toContain(largest?.node);

  await bench.tab("Defactorized");
  const { graph } = await ask<{ graph: GraphDocument }>("defactorize", { graph: mvp, plan });
  await eventually(() => bench.nodes()).toEqual(graph.nodes.map(({ id }) => id).sort());
  await bench.tab("Neighbourhood");
  await eventually(() => bench.page.locator(".vertex").count()).toBe(1 + (graph.frontiers?.length ?? 0));

  await bench.page.getByLabel("Target").selectOption("ice40");
  await bench.page.getByLabel("Style").selectOption("split");
  await bench.shows(await ask("estimate", { graph: mvp, target: "ice40", plan: { ...plan, style: "split" } }));

  await bench.pick("mvp-streamed");
  expect(await bench.slider("rows").isDisabled()).toBe(true);
  expect(await bench.text("#sliders")).toContain("Pinned by the input row");
});

test("a limit gives the best plan or the reason why there is none, and a point of the chart gives its plan", async () => {
  const bench = await open();
  const { points } = await ask<Pareto>("pareto", { graph: mvp });
  const [fastest, middle] = [points.at(-1), points[points.length >> 1]] as [Estimate, Estimate];
  await bench.page.locator(".point").first().click();
  await bench.shows(fastest);

  const latencyNs = Math.ceil(middle.latencyNs);
  await bench.enter("Latency", `${latencyNs / 1000} us`);
  await bench.shows((await ask<Optimum>("optimize", { graph: mvp, constraints: { latencyNs } })).estimate);
  expect(await bench.text("#verdict")).toContain("Proven optimal");
  await eventually(() => bench.text("#chart-legend")).toMatch(/greedy's path.*limit/);

  await bench.enter("Latency", "soon");
  expect(await bench.text("#limit-fault")).toContain("Write the latency as a time");

  await bench.enter("Latency", "1");
  const { diagnostics } = await ask<Problem>("optimize", { graph: mvp, constraints: { latencyNs: 1 } });
  for (const { message } of diagnostics) await eventually(() => bench.text("#verdict")).toContain(message);
  bench.excuseInfeasible();
  expect(await bench.text(".figure.over")).toContain("Latency");
  await bench.press("Take this plan");
  await bench.shows(fastest);

  await bench.press("Clear");
  await bench.slider("rows").fill("3");
  await bench.press("Keep the factor of rows in searches");
  await bench.enter("Latency", "1ms");
  const kept = { graph: mvp, constraints: { latencyNs: 1e6 }, search: { fixed: { rows: 3 } } };
  await bench.shows((await ask<Optimum>("optimize", kept)).estimate);
});

test("a clock and an interval give the smallest pipelined design", async () => {
  const bench = await open();
  const request = { graph: mvp, target: "ice40" };
  await bench.page.getByLabel("Target").selectOption("ice40");
  await bench.enter("Clock", "100MHz");
  await bench.shows(await ask("estimate", { ...request, plan: { clockNs: 10 } }));
  await bench.enter("Interval", "4");
  const { estimate } = await ask<Optimum>("optimize", { ...request, constraints: { clockNs: 10, interval: 4 } });
  expect(estimate.cycles).toBeGreaterThan(estimate.interval);
  await bench.shows(estimate);
  await bench.enter("Interval", "100 MHz");
  await bench.shows(
    (await ask<Optimum>("optimize", { ...request, constraints: { clockNs: 10, intervalNs: 10 } })).estimate,
  );
  await bench.tab("VHDL");
  expect(await bench.text("#curl")).toContain("clockNs=10");
});

test("beats and storage reach the estimate, the tables and the curl line", async () => {
  const bench = await openWithoutChart();
  await bench.page.getByLabel("Target").selectOption("ice40");
  await bench.enter("Per beat", "B=2, C=1");
  await bench.page.getByRole("combobox", { name: "Storage" }).fill("ram");
  await bench.page.keyboard.press("Enter");
  const request = { graph: mvp, target: "ice40", plan: { elementsPerBeat: { B: 2, C: 1 }, storage: "ram" } };
  const estimate = await ask<Estimate>("estimate", request);
  await bench.shows(estimate);
  const rows = (table: string) =>
    bench.page
      .locator(`#${table} tbody tr`)
      .evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent)));

  await bench.tab("Memories");
  expect(estimate.memories).not.toEqual([]);
  await eventually(() => rows("memories")).toEqual(
    estimate.memories.map(({ nodes, kind, words, width, banks, blockRams }) =>
      [nodes.join(""), "", kind, words, width, banks, blockRams].map(String),
    ),
  );
  await bench.tab("Ports");
  await eventually(() => rows("ports")).toEqual([
    ["A", "in", "u3[6][6]", "", "36", "1", "108"],
    ["B", "in", "u3[6]", "", "2", "3", "6"],
    ["C", "out", "u9[6]", "C_tlast", "1", "6", "9"],
  ]);
  await bench.tab("VHDL");
  await expectSameZipFromCurl(bench, await download(bench, "Download zip", scratchFolder()));
});

test("a limit on pins has the search fill in the beats, and it keeps those that are typed", async () => {
  const bench = await openWithoutChart();
  const field = bench.page.getByLabel("Per beat", { exact: true });
  await bench.enter("Pins", "30");
  await bench.shows((await ask<Optimum>("optimize", { graph: mvp, constraints: { pins: 30 } })).estimate);
  await eventually(() => field.inputValue()).not.toBe("");
  await bench.enter("Pins", "200");
  await eventually(() => field.inputValue()).toBe("");

  await bench.enter("Per beat", "3");
  await bench.enter("Pins", "30");
  await eventually(() => bench.text("#verdict")).toContain("the ports need 54 pins, and the limit is 30");
  bench.excuseInfeasible();
  await bench.enter("Pins", "");
  await bench.enter("Per beat", "few");
  await eventually(() => bench.text("#layout-fault")).toContain("Write the numbers in a beat");
});

test("a rate and a clock have the search fill in the choices of rates, and choose them again", async () => {
  const bench = await openWithoutChart();
  await bench.page.getByLabel("Target").selectOption("ice40");
  await bench.pick("sobel");
  await bench.enter("Clock", "74.25MHz");
  await bench.enter("Step", "148.5MHz");
  const request = {
    graph: example("sobel"),
    target: "ice40",
    constraints: { clockNs: "74.25MHz", stepNs: "148.5MHz" },
  };
  await bench.shows((await ask<Optimum>("optimize", request)).estimate);
  await bench.page.locator("#rates summary").click();
  const field = bench.page.getByLabel("Steps a beat", { exact: true });
  await eventually(() => field.inputValue()).toBe("2");
  await bench.enter("Step", "74.25MHz");
  await eventually(() => field.inputValue()).toBe("");
});

test("each resource is shown against the device, and a limit on DSP blocks moves products into logic", async () => {
  const bench = await openWithoutChart();
  await bench.page.getByLabel("Target").selectOption("ice40up");
  await bench.type(exampleText("lms.json"));
  await bench.enter("Cycles", "4");
  await bench.page.locator("#limit-dsps").fill("3");
  await bench.page.locator("#limit-device").selectOption("UP5K-SG48");
  const constraints = { cycles: 4, dsps: 3, device: "UP5K-SG48" };
  const { estimate } = await ask<Optimum>("optimize", { source: exampleText("lms.json"), constraints });
  await bench.shows(estimate);
  await bench.tab("Device");
  const rows = () =>
    bench.page
      .locator("#device tbody tr")
      .evaluateAll((all) => all.map((row) => [0, 2, 3].map((column) => row.children[column]?.textContent)));
  await eventually(rows).toEqual([
    ["LC", estimate.area.total.toLocaleString("en"), "5,280"],
    ["block RAMs", "0", "30"],
    ["DSP blocks", "3", "8"],
    ["single-port RAMs", "0", "4"],
    ["pins", String(estimate.pins), "39"],
  ]);
});

test("a frontier that holds ports gets a slider once they may be widened", async () => {
  const bench = await openWithoutChart();
  await bench.pick("line-filter");
  await bench.page.locator("#rates summary").click();
  await bench.page.getByLabel("Widen ports").fill("true");
  await bench.page.keyboard.press("Enter");
  await bench.page.getByLabel("Factor of collect", { exact: true }).fill("4");
  await bench.page.keyboard.press("Enter");
  const plan = { widenPorts: true, factors: { collect: 4 } };
  await bench.shows(await ask<Estimate>("estimate", { graph: example("line-filter"), plan }));
});

test("each large example is drawn and priced", async () => {
  const bench = await openWithoutChart();
  await bench.tab("Memories");
  await bench.page.getByLabel("Target").selectOption("ice40");
  for (const { name, graph } of LARGE_CASES) {
    await bench.pick(name);
    await bench.shows(await ask("estimate", { graph, target: "ice40" }));
    expect(await bench.nodes()).toEqual(
      example(name)
        .nodes.map(({ id }) => id)
        .sort(),
    );
  }
});

test("a broken graph shows the place in the text and in the drawing", async () => {
  const bench = await openWithoutChart();
  const text = exampleText("mvp.json");
  const line = 1 + text.split("\n").findIndex((row) => row.includes('"id": "product"'));
  await bench.type(text.replace('["a", "b"]', '["a", "bb"]'));
  await eventually(() => bench.text("#problems")).toMatch(new RegExp(`^${line}:\\d+.*"bb"`));
  await eventually(() => bench.nodes(".error")).toEqual(["product"]);
  await bench.page.locator("#problems button").first().click();
  await eventually(() => bench.text(".cm-lintRange-error")).toBe('"bb"');
  expect(await bench.page.locator("#figures").getAttribute("data-state")).toBe("stopped");

  await bench.type(text.replace('["a", "b"]', '["a", "vector"]'));
  await eventually(() => bench.page.locator(".wire.stray").count()).toBe(1);
  await bench.type(text.replace('"cols", "repeat": 6', '"cols", "repeat": 0'));
  await eventually(() => bench.text(".box.error .title")).toBe("cols");

  await bench.type(text.replace('"mul",', '"mul"'));
  await eventually(() => bench.text("#problems")).toMatch(new RegExp(`^${line}:\\d+A comma is missing`));

  const mended = text.replace('"mul"', '"max"');
  await bench.type(mended);
  await bench.shows(await ask("estimate", { source: mended }));
  expect(await bench.text("#problems")).toBe("");
  expect(await bench.nodes(".error")).toEqual([]);

  await bench.pick("prefix-sum");
  await bench.press("Bring them back");
  await bench.shows(await ask("estimate", { source: mended }));
});

test("dropped SynDEx files are drawn and priced, and convert to JSON", async () => {
  const bench = await openWithoutChart();
  for (const name of ["energy.syn", "fir.sdx"]) {
    const source = exampleText(`syndex/${name}`);
    await bench.drop({ [name]: source });
    await bench.opened(name);
    await bench.shows(await ask("estimate", { source }));
    const { graph } = await ask<{ graph: GraphDocument }>("import", { source });
    expect(await bench.nodes()).toEqual(graph.nodes.map(({ id }) => id).sort());
  }

  const whole = exampleText("syndex/mvp.sdx");
  const [start, end] = [whole.indexOf("def sensor"), whole.indexOf("def algorithm")];
  const main = `${whole.slice(0, start)}include "ports.sdx";\n${whole.slice(end).replace(/^ (?=(cst|input|output)<)/gm, " ports/")}`;
  await bench.drop({ "ports.sdx": `syndex_version : "6.8.5"\n${whole.slice(start, end)}`, "main.sdx": main });
  await bench.opened("main.sdx + 1 include");
  await bench.shows(await ask("estimate", { source: whole }));
  await bench.enter("Types", "int=u4");
  const estimate = await ask<Estimate>("estimate", { source: whole, types: { int: "u4" } });
  await bench.shows(estimate);
  await bench.press("Convert to JSON");
  await bench.opened("main.json");
  await bench.shows(estimate);
});

test("the VHDL is shown file by file, its zip passes its bench, and the curl line fetches the same zip", async () => {
  const bench = await openWithoutChart();
  await bench.slider("cols").fill("4");
  await bench.tab("VHDL");
  const { files } = await ask<Vhdl>("vhdl", { graph: mvp, plan: { factors: { cols: 4 } } });
  const testbench = files.find(({ role }) => role === "testbench");
  await bench.tab(testbench?.name ?? "");
  await eventually(async () => (await bench.text("#hdl-text .cm-line")).slice(0, 300)).toBe(
    testbench?.content.slice(0, 300),
  );
  await eventually(() => bench.text("#hdl-text .cm-line span")).toContain("library");

  const folder = scratchFolder();
  const zip = await download(bench, "Download zip", folder);
  const unpacked = new Map(
    Object.entries(unzipSync(readFileSync(zip))).map(([path, bytes]) => [basename(path), bytes]),
  );
  for (const [name, bytes] of unpacked) if (bytes.length > 0) writeFileSync(join(folder, name), bytes);
  for (const { name, content } of files) expect(readFileSync(join(folder, name), "utf8")).toBe(content);
  const script = join(folder, files.find(({ role }) => role === "script")?.name ?? "");
  const { stdout, stderr } = await run("sh", [script], { cwd: dirname(script) });
  expect(stdout + stderr).toMatch(/PASS/i);
  await expectSameZipFromCurl(bench, zip);
});

test("the Verilog has the chosen name and interface, in the page, the zip and the curl line", async () => {
  const bench = await openWithoutChart();
  await bench.page.getByLabel("Interface").selectOption("axi");
  await bench.tab("Verilog");
  await bench.enter("Name", "my product");
  const request = { graph: mvp, plan: { interface: "axi" }, name: "my product" };
  const { files, estimate } = await ask<Vhdl>("verilog", request);
  await eventually(() => bench.text("#hdl-files [role=tab]")).toContain("my_product.v");
  await eventually(() => bench.text("#hdl-text .cm-line span")).toContain("module");
  expect(await bench.text("#hdl-warnings")).toContain("the top is my_product");
  await eventually(() => bench.text("#figures")).toMatch(new RegExp(`· ${estimate?.pins}/\\d+ pins`));

  const zip = await download(bench, "Download zip", scratchFolder());
  const unpacked = Object.entries(unzipSync(readFileSync(zip)));
  expect(unpacked.map(([name, bytes]) => [name, Buffer.from(bytes).toString()])).toEqual(
    files.map(({ name, content }) => [name, content]),
  );
  await expectSameZipFromCurl(bench, zip);
  await bench.tab("VHDL");
  await eventually(() => bench.text("#hdl-files [role=tab]")).toContain("my_product.vhd");
});

test("HTML and shell syntax in ids, descriptions and file names stay text everywhere", async () => {
  const bench = await open();
  const { page } = bench;
  const [frontier, node, description] = ["<u>'$(id)&=", "<img src=x>", "<script>alert(1)</script><u>bold</u>"];
  const renamed = JSON.stringify({ ...mvp, name: "<u>name</u>", description })
    .replaceAll('"cols"', () => JSON.stringify(frontier))
    .replaceAll('"rows"', '"__proto__"')
    .replaceAll('"product"', JSON.stringify(node))
    .replace('"kind":"mul"', `"kind":"mul","description":${JSON.stringify(description)}`);
  const expectText = async (selector: string, text: string): Promise<void> => {
    await eventually(() => bench.text(selector)).toContain(text);
    expect(await page.locator("u, img[src=x], body script").count()).toBe(0);
  };
  const fileName = "<u>'; echo x > y #.json";
  await bench.drop({ [fileName]: renamed });
  await bench.opened(fileName);
  await bench.slider(frontier).fill("2");
  await bench.slider("__proto__").fill("3");
  await bench.shows(await ask("estimate", { source: renamed, plan: { factors: { [frontier]: 2, ["__proto__"]: 3 } } }));
  await expectText("#about", description);
  await expectText("#sliders", frontier);
  await expectText("#canvas", node);
  await page.locator(".operation", { hasText: node }).hover();
  await expectText("#tooltip", description);
  await page.locator(".point").first().hover();
  await expectText("#tooltip", frontier);
  await bench.enter("Cycles", "2");
  await expectText("#verdict", frontier);
  for (const [tab, selector, text] of [
    ["Area", "#area", node],
    ["Critical path", "#path", node],
    ["Defactorized", "#canvas", node],
    ["Neighbourhood", "#canvas", frontier],
    ["VHDL", "#hdl-text", "entity"],
  ] as const) {
    await bench.tab(tab);
    await expectText(selector, text);
  }
  await expectSameZipFromCurl(bench, await download(bench, "Download zip", scratchFolder()));
  await bench.type(renamed.replace('["a","b"]', '["a","<u>lost</u>"]'));
  await expectText("#problems", "<u>lost</u>");
});
