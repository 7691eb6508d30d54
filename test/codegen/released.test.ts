import { describe, expect, test } from "vitest";
import { runBench } from "../../scripts/flow/simulators.js";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { defactorize, estimate, simulate, synthesize, vhdl } from "../../src/index.js";
import { readText } from "../support/cases.js";

// What the first release answered. People have built on it, so these files are never recorded again.

const REQUESTS = JSON.parse(readText("test/cases/released/requests.json"));
const VALUES = JSON.parse(readText("test/cases/released/values.json"));

function graphIn(file: string) {
  const saved = JSON.parse(readText(file));
  return saved.graph ?? saved;
}

test.each(VALUES)("$file gives the values that it gave", ({ file, inputs, outputs }) => {
  expect(simulate({ graph: graphIn(file), inputs }).outputs).toEqual(outputs);
});

describe.each(REQUESTS)("request %#, $operation of $file,", (saved) => {
  const { operation, file, request, plan, interval, pins } = saved;
  const graph = graphIn(file);
  const { inputs, outputs } = VALUES.find((one) => one.file === file);

  test("keeps its ports and its names", () => {
    const answer = { estimate, synthesize, vhdl }[operation]({ graph, ...request });
    const priced = answer.estimate ?? answer;
    // A search may find a smaller design by a choice that is newer than the request.
    const fields = Object.keys(priced.plan).filter((name) => operation !== "synthesize" || name in plan);
    expect([priced.pins, fields]).toEqual([pins, Object.keys(plan)]);
    if (operation === "estimate") return;
    const names = answer.files.filter(({ role }) => role !== "data" && role !== "constraints").map(({ name }) => name);
    expect([answer.top, names]).toEqual([saved.top, saved.files]);
    expect(answer.ports).toMatchObject(saved.ports);
    expect(answer.ports.filter(({ last }) => last !== undefined)).toEqual([]);
  });

  test("has a plan that gives the same values, at an interval that is no longer", () => {
    const priced = estimate({ graph, target: request.target, plan });
    expect(priced.plan).toEqual(plan);
    expect(priced.interval).toBeLessThanOrEqual(interval);
    expect(simulate({ graph: defactorize({ graph, plan }).graph, inputs }).outputs).toEqual(outputs);
  });

  if (saved.bench) {
    test("passes its bench on those values", async () => {
      const design = vhdl({ graph, target: request.target, plan, inputs });
      const measured = await inWorkspace(design, (workspace) => runBench(workspace));
      expect(measured.interval).toBeLessThanOrEqual(interval);
    });
  }
});

test.each(["xc4000", "ice40"])(
  "a copy of the released target %s still prices, searches and names its devices",
  (name) => {
    const target = JSON.parse(readText(`test/cases/released/${name}.json`));
    const graph = graphIn("examples/fir.json");
    const [ours, theirs] = [estimate({ graph, target: name }), estimate({ graph, target })];
    expect(Math.abs(theirs.area.total / ours.area.total - 1)).toBeLessThan(0.1);
    expect(Object.keys(theirs.area)).toEqual(Object.keys(ours.area));
    const device = target.devices.at(-1).name;
    expect(synthesize({ graph, target, constraints: { device, cycles: 4 } }).estimate.cycles).toBeLessThanOrEqual(4);
  },
);
