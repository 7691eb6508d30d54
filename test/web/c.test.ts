import { expect, test } from "vitest";
import { eventually, useWorkbench } from "./workbench.js";

const { openWithoutChart } = useWorkbench();

test("C is dropped with its header, its faults are marked, and its floats show their errors", async () => {
  const bench = await openWithoutChart();
  const { page } = bench;
  const rows = () => page.locator("#outputs tbody tr").allTextContents();
  const source = '// Scales a sample.\n#include "gain.h"\nfloat scale(float x) { return x * GAIN; }\n';
  await bench.drop({ "gain.h": "#define GAIN 1.5f\n", "scale.c": source, "x.csv": "0.25\n1\n" });
  await bench.opened("scale.c");
  await eventually(() => bench.text("#problems")).toMatch(/3:7.*fixed point/);

  await bench.enter("Types", "float=s8.2");
  await eventually(rows).toEqual([
    "Largest error0.125",
    "RMS error0.0884",
    expect.stringContaining("SNR"),
    expect.stringMatching(/0\.5$/),
    expect.stringMatching(/1\.5$/),
  ]);
  bench.excused.push(/status of 422/);

  await page.getByLabel("Example").selectOption("fir.c");
  await bench.opened("fir.c");
  expect(await page.getByRole("slider", { name: /taps/ }).count()).toBe(1);
});
