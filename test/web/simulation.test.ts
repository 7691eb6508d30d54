import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Vhdl } from "../../src/index.js";
import { eventually, useWorkbench } from "./workbench.js";

const { openWithoutChart, ask } = useWorkbench();

const SCALE = `{"name": "scale", "nodes": [
  {"id": "x", "kind": "input", "type": "s8"},
  {"id": "gain", "kind": "const", "value": 0x10},
  {"id": "product", "kind": "mul", "in": ["x", "gain"]},
  {"id": "y", "kind": "output", "in": ["product"], "type": "s16"}
]}`;

test("a dropped CSV file is simulated, its faults are marked, and it goes into the bench", async () => {
  const bench = await openWithoutChart();
  const { page } = bench;
  const outputs = () => page.locator("#outputs tbody td:last-child").allTextContents();
  const saved = async (button: string): Promise<string> => {
    const [download] = await Promise.all([page.waitForEvent("download"), bench.press(button)]);
    return readFileSync(await download.path(), "utf8");
  };
  await bench.drop({ "x.csv": "sep=;\r\nx;\r\n1;\r\n-0b10;\r\n", "scale.json": SCALE });
  await eventually(outputs).toEqual(["16", "-32"]);
  expect(await saved("Save outputs")).toBe("y\n16\n-32\n");

  const inputs = page.getByRole("textbox", { name: "Inputs", exact: true });
  await inputs.fill("1\n0xFF");
  await eventually(() => bench.text("#inputs-problems")).toMatch(/^2:1.*write -1/);
  await bench.excuse(422);
  await inputs.fill("3 4 5");
  await eventually(outputs).toEqual(["48", "64", "80"]);
  expect(await bench.text("#inputs-problems")).toBe("");

  await bench.tab("VHDL");
  const sent = await ask<Vhdl>("vhdl", JSON.parse(await saved("Save input")));
  expect(sent.files).toEqual((await ask<Vhdl>("vhdl", { source: SCALE, inputs: { x: [3, 4, 5] } })).files);
});
