import { once } from "node:events";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import type { Estimate, Optimum, Pareto } from "../../src/index.js";
import { startService } from "../support/service.js";
import { filterBank } from "./graphs.js";
import { eventually, example, exampleText, useWorkbench, type Workbench } from "./workbench.js";

const { open, openWithoutChart, visit, ask } = useWorkbench();
const mvp = example("mvp");
const priced = (factors: Record<string, number>) => ask<Estimate>("estimate", { graph: mvp, plan: { factors } });

test("a late answer never overwrites a newer one, nor a search a plan chosen since", async () => {
  const bench = await openWithoutChart();
  const estimate = await bench.hold("estimate");
  await bench.slider("rows").fill("2");
  await estimate.arrived;
  await bench.slider("rows").fill("6");
  await bench.shows(await priced({ rows: 6 }));
  await estimate.aborted;
  await estimate.release();

  const search = await bench.hold("optimize");
  await bench.enter("Cycles", "1");
  await search.arrived;
  await bench.slider("rows").fill("3");
  await search.release();
  await eventually(() => bench.text("#verdict")).toContain("Take this plan");
  await bench.settled();
  await bench.shows(await priced({ rows: 3 }));
});

test("long work shows its progress, can be cancelled, and can be run again", async () => {
  const bench = await openWithoutChart();
  const search = await bench.hold("optimize");
  await bench.enter("Cycles", "6");
  await bench.page.getByRole("progressbar").waitFor();
  expect(await bench.text("#activity")).toMatch(/Searching for the best plan\s+\d+\.\d s/);
  await bench.press("Cancel");
  await search.aborted;
  expect(await bench.text("#verdict")).toContain("was cancelled");
  expect(await bench.page.getByRole("progressbar").isVisible()).toBe(false);
  await bench.press("Run again");
  await bench.shows((await ask<Optimum>("optimize", { graph: mvp, constraints: { cycles: 6 } })).estimate);
});

test("a reload loses nothing", async () => {
  const bench = await open();
  const { page } = bench;
  const source = exampleText("mvp.json").replace('"mul"', '"max"');
  await bench.type(source);
  await bench.enter("Cycles", "100");
  await page.getByLabel("Target").selectOption("ice40");
  await page.getByLabel("Theme").selectOption("dark");
  await bench.enter("Clock", "20");
  await bench.slider("rows").fill("5");
  await bench.slider("cols").fill("2");
  await bench.tab("Defactorized");
  await bench.tab("Area");
  await bench.settled();
  await bench.press("Zoom in");
  const state = () =>
    page.evaluate(() => ({
      fields: [...document.querySelectorAll<HTMLInputElement>("input, select")].map(({ value }) => value),
      tabs: [...document.querySelectorAll('[aria-selected="true"]')].map(({ id }) => id),
      camera: document.querySelector("#canvas svg > g")?.getAttribute("transform"),
      colour: getComputedStyle(document.body).backgroundColor,
    }));
  const before = await state();
  await page.reload();
  await bench.opened("mvp.json");
  await bench.shows(
    await ask("estimate", { source, target: "ice40", plan: { clockNs: 20, factors: { rows: 5, cols: 2 } } }),
  );
  expect(await state()).toEqual(before);
});

test("it works by keyboard alone", async () => {
  const bench = await open();
  const { keyboard } = bench.page;
  const tabTo = async (selector: string, key = "Tab"): Promise<void> => {
    for (let presses = 0; presses < 60; presses++) {
      await keyboard.press(key);
      if (await bench.page.evaluate((wanted) => document.activeElement?.matches(wanted), selector)) return;
    }
    throw new Error(`${key} never reaches ${selector}`);
  };
  await tabTo('[type="range"][aria-label="cols"]');
  await keyboard.press("ArrowRight");
  await keyboard.press("ArrowRight");
  await bench.shows(await priced({ cols: 3 }));

  await tabTo("#limit-cycles");
  await keyboard.type("3\n");
  await bench.shows((await ask<Optimum>("optimize", { graph: mvp, constraints: { cycles: 3 } })).estimate);

  await tabTo("#find");
  await keyboard.type("prod");
  expect(await bench.nodes(".selected")).toEqual(["product"]);
  await tabTo("#canvas");
  const camera = () => bench.page.locator("#canvas svg > g").getAttribute("transform");
  const fitted = await camera();
  for (const key of ["+", "ArrowLeft"]) {
    const before = await camera();
    await keyboard.press(key);
    expect(await camera()).not.toBe(before);
  }
  await keyboard.press("0");
  expect(await camera()).toBe(fitted);
  await keyboard.press("n");
  expect(await bench.text("#spoken")).toMatch(/^sum, kind add/);
  await keyboard.press("Enter");
  await eventually(() => bench.text(".cm-focused .cm-activeLine")).toContain('"id": "sum"');

  await bench.settled();
  await tabTo(".point");
  await keyboard.press("Home");
  await keyboard.press("Enter");
  await bench.shows((await ask<Pareto>("pareto", { graph: mvp })).points.at(-1) as Estimate);

  await tabTo("#graph-tab", "Shift+Tab");
  await keyboard.press("End");
  await keyboard.press("ArrowLeft");
  await tabTo("#download");
  const [zip] = await Promise.all([bench.page.waitForEvent("download"), keyboard.press("Enter")]);
  expect(zip.suggestedFilename()).toBe("mvp.zip");
});

/** What is wrong with the drawing: shapes that overlap, leave the pane or spill their text, and badges off their border. */
function flawsOf({ page }: Workbench): Promise<string[]> {
  return page.evaluate(() => {
    const all = (selector: string) =>
      [...document.querySelectorAll(selector)].map((element) => ({ element, box: element.getBoundingClientRect() }));
    const overlap = (a: DOMRect, b: DOMRect) =>
      Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
      Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.5;
    const holds = (a: DOMRect, b: DOMRect) =>
      b.left > a.left - 1 && b.right < a.right + 1 && b.top > a.top - 1 && b.bottom < a.bottom + 1;
    const [pane, frontiers, solids] = [all("#canvas"), all(".box > .face"), all(".shape, .box > text")];
    const flaws: string[] = [];
    for (const [index, { element, box }] of solids.entries()) {
      const say = (flaw: string) => flaws.push(`${element.textContent} ${flaw}`);
      if (box.width === 0) continue;
      if (!pane.some((outer) => holds(outer.box, box))) say("is cut off");
      if (solids.slice(0, index).some((other) => overlap(box, other.box))) say("overlaps");
      const face = element.querySelector(".face")?.getBoundingClientRect();
      if (!face) continue;
      const side = element.matches(".entry") ? "left" : element.matches(".exit") ? "right" : undefined;
      const isOnBorder = ({ box: outer }: { box: DOMRect }) =>
        side && overlap(outer, face) && Math.abs(outer[side] - face.left - face.width / 2) < 2;
      if (side ? !frontiers.some(isOnBorder) : !holds(face, box)) say(side ? "is off its border" : "spills");
    }
    const labels = all(".wire text").filter(({ box }) => box.width > 0);
    for (const path of labels.length > 0 ? document.querySelectorAll<SVGPathElement>(".wire path") : []) {
      for (let along = 0; along < path.getTotalLength(); along += 10) {
        const { x, y } = path.getPointAtLength(along).matrixTransform(path.getScreenCTM() ?? undefined);
        const crossed = labels.find(({ box }) => overlap(box, new DOMRect(x - 0.5, y - 0.5, 1, 1)));
        if (crossed) flaws.push(`${crossed.element.textContent} is crossed by a wire`);
      }
    }
    return flaws;
  });
}

test("drawings fit their pane without overlaps, up to 500 nodes", async () => {
  const bench = await openWithoutChart();
  // Without the chart, no search runs.
  await bench.tab("Area");
  for (const name of ["mvp", "sobel", "deriche", "lms"]) {
    await bench.pick(name);
    expect(await bench.nodes()).toEqual(
      example(name)
        .nodes.map(({ id }) => id)
        .sort(),
    );
    expect(await flawsOf(bench)).toEqual([]);
  }
  await bench.slider("filter").fill("3");
  for (const view of ["Defactorized", "Neighbourhood", "Graph"]) {
    await bench.tab(view);
    await bench.settled();
    expect(await flawsOf(bench)).toEqual([]);
  }
  const bank = filterBank(10, 5);
  await bench.drop({ "bank.json": JSON.stringify(bank) });
  await bench.opened("bank.json");
  expect((await bench.nodes()).length).toBe(bank.nodes.length);
  expect(await flawsOf(bench)).toEqual([]);
});

test("it works under a proxy's sub-path, and asks for the token of a service that has one", async () => {
  const service = await startService({ DEFACTOR_TOKEN: "open-sesame" });
  const proxy = createServer((incoming, outgoing) => {
    const { url = "", method, headers } = incoming;
    const forwarded = request(service.url + url.replace("/tools/defactor", ""), { method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers)),
    );
    incoming.pipe(forwarded.on("error", () => outgoing.destroy()));
  });
  onTestFinished(async () => {
    proxy.close().closeAllConnections();
    await service.stop();
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const bench = await visit(`http://127.0.0.1:${(proxy.address() as AddressInfo).port}/tools/defactor/`);
  await bench.enter("Bearer token", "wrong");
  await eventually(() => bench.text("#token-note")).toContain("refused");
  await bench.enter("Bearer token", "open-sesame");
  await bench.opened("mvp.json");
  await bench.shows(await priced({}));
  await bench.tab("VHDL");
  expect(await bench.text("#curl")).toMatch(/Bearer \$TOKEN.*\/tools\/defactor\/v1\/vhdl/);
  await bench.excuse(401);
});
