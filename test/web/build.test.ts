import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { COMMAND } from "../../scripts/service.js";
import { eventually, useWorkbench } from "./workbench.js";

const { openWithoutChart } = useWorkbench();

test("a build's result opens with its floorplan, its graph and its plan", async () => {
  const folder = mkdtempSync(join(tmpdir(), "defactor-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const flags = "--name crc --device HX1K --cycles 60 --effort 1 --factor bit=2 --placer nextpnr --json".split(" ");
  const stdout = String(
    execFileSync(process.execPath, [COMMAND, "build", "examples/c/crc32.c", ...flags, "--out", folder]),
  );
  const { placed, estimate } = JSON.parse(stdout);
  const bench = await openWithoutChart();
  const { page } = bench;
  const cells = () => page.locator("#build tr", { hasText: "Logic cells" }).locator("td").allTextContents();
  const expected = ["Logic cells", String(estimate.area.total), String(placed.logicCells)];

  await bench.drop({ "answer.json": stdout });
  await eventually(cells).toEqual(expected);

  await bench.drop({ "crc.build.json": readFileSync(join(folder, "crc.build.json"), "utf8") });
  await bench.opened("crc.json");
  await eventually(() =>
    page.getByAltText("The floorplan of crc").evaluate((image: HTMLImageElement) => image.naturalWidth),
  ).toBeGreaterThan(400);
  await eventually(() => bench.text("#figures")).toContain(String(estimate.area.total));
  expect(await page.getByRole("slider", { name: /bit/ }).getAttribute("aria-valuetext")).toMatch(/\b2\b/);
  expect(await cells()).toEqual(expected);
});
