import { expect, test } from "vitest";
import { graph, input, node, output } from "../support/nodes.js";
import { eventually, useWorkbench } from "./workbench.js";

const { open } = useWorkbench();

const ECHO = graph([
  input("x", "u16"),
  node("past", "delay", ["x"], { type: "u16", depth: 100_000 }),
  output("y", "past", "u16"),
]);

test("the search puts a long delay off the chip, and the memories show it", async () => {
  const bench = await open();
  const { page } = bench;
  bench.excuseInfeasible();
  await bench.tab("Memories");
  await bench.drop({ "echo.json": JSON.stringify(ECHO) });
  await page.getByLabel("Target").selectOption("ice40");
  await page.getByText("External memory", { exact: true }).click();
  await page.getByLabel("The search may use it").check();
  await bench.enter("Answers in", "8");
  await page.locator("#limit-device").selectOption("HX8K");
  await eventually(() => page.locator("#storage").inputValue()).toBe("past=external");
  await eventually(() => bench.text("#memories-table")).toMatch(
    /keeps [\d,]+ bytes off the chip, and moves 4 bytes a step/,
  );
  expect(await page.locator("#memoryLatency").inputValue()).toBe("8");
});
