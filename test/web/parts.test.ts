import { readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { graph, input, node, output } from "../support/nodes.js";
import { eventually, useWorkbench } from "./workbench.js";

const { open } = useWorkbench();

/** Each history takes most of an HX1K's block RAMs. */
const ECHOES = graph([
  input("<b>x</b>", "u16"),
  node("near", "delay", ["<b>x</b>"], { type: "u16", depth: 3000 }),
  node("far", "delay", ["near"], { type: "u16", depth: 3000 }),
  output("y", "far", "u16"),
]);

test("the parts and their links are drawn, downloaded and opened", async () => {
  const bench = await open();
  const { page } = bench;
  bench.excuseInfeasible();
  await bench.tab("Area");
  await bench.drop({ "echoes.json": JSON.stringify(ECHOES) });
  await bench.tab("Parts");
  await eventually(() => bench.text("#parts .cover")).toContain("Choose a device");
  await page.getByLabel("Target").selectOption("ice40");
  await page.locator("#limit-device").selectOption("HX1K");
  await eventually(() => bench.text("#parts-head")).toContain("2 devices");
  expect(await bench.text("#parts li code")).toBe("<b>x</b>\ny");
  expect(await bench.text("#parts svg text")).toBe("near_out: 18 wires");

  await page.locator("#over").selectOption("configurations");
  await bench.enter("Batch", "100");
  await bench.enter("Load", "2ms");
  await eventually(() => bench.text("#parts svg text")).toBe("near_out: 200 bytes");
  expect(await bench.text("#parts-head .warning")).toContain('"near" and "far" start afresh');
  const [download] = await Promise.all([page.waitForEvent("download"), bench.press("Verilog zip")]);
  const names = Object.keys(unzipSync(readFileSync(await download.path())));
  expect(names.filter((name) => /_part\d\.v$/.test(name))).toHaveLength(2);

  await bench.press("Open part 1");
  await bench.opened("_part1.json");
  await eventually(() => bench.nodes()).toEqual(["far", "near_in", "y"]);
});
