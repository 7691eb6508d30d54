import { expect, test } from "vitest";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { optimize, partition, simulate, verilog } from "../../src/index.js";
import { Random } from "../../src/model/support/random.js";
import { example, oneIn, thrownBy } from "../support/cases.js";
import { checkParts, runParts, simulateParts } from "./support.js";

const graph = example("partition/cascade");
const HX1K = { area: 1152, pins: 96, blockRams: 16 };
const random = new Random(7);
const inputs = { x: Array.from({ length: 48 }, () => random.between(-2048, 2047)) };

/** The six filters, written out apart from the graph. */
function filtered(samples: number[]): number[] {
  return graph.nodes
    .filter(({ id }) => /^h\d$/.test(id))
    .reduce(
      (signal, { value: taps }) =>
        signal.map((_, now) => {
          const sum = taps.reduce((all, tap, age) => all + tap * (signal[now - age] ?? 0), 0);
          return Math.max(-2048, Math.min(2047, Math.floor(sum / 256)));
        }),
      samples,
    );
}

/** Places and routes a part with its pins, and gives its logic cells. */
function placed({ graph, plan }) {
  const design = verilog({ graph, plan, target: "ice40", steps: 1 });
  return inWorkspace(design, async (workspace) => {
    await workspace.exportVerilog();
    await workspace.yosys(`synth_ice40 -top ${design.top} -json d.json`);
    const flags = "--hx1k --package tq144 --json d.json --timing-allow-fail -q --report r.json";
    await workspace.run("nextpnr-ice40", flags.split(" "));
    return JSON.parse(await workspace.read("r.json")).utilization.ICESTORM_LC.used;
  });
}

const KINDS = [
  { over: "devices", constraints: { device: "HX1K", interval: 1 } },
  { over: "configurations", batch: 16, reloadNs: 1000, constraints: { device: "HX1K", latencyNs: 4000 } },
] as const;
const requestFor = (kind, language) => ({ graph, ...kind, search: { effort: 60 }, inputs, language });

test.each(
  KINDS.flatMap((kind, turn) => oneIn(2, ["vhdl", "verilog"], turn).map((language) => ({ kind, language, turn }))),
)("the cascade is split over $kind.over, and passes its bench in $language", async ({ kind, language, turn }) => {
  const answer = partition(requestFor(kind, language));
  const { parts, links, latencyNs } = answer;
  expect(parts).toHaveLength(2);
  checkParts({ graph }, answer, HX1K);
  expect(simulateParts(answer, inputs)).toEqual({ y: filtered(inputs.x) });
  const measured = await runParts(answer);
  if (kind.over === "devices") {
    expect(links.map(({ wires }) => wires)).toEqual([12 + 2]);
    expect(parts.map(({ plan }) => plan.clockNs)).toEqual([answer.periodNs, answer.periodNs]);
    expect(answer.exact).toBe(true);
    expect(measured).toEqual({ cycles: parts[0].estimate.cycles + 1 + parts[1].estimate.cycles, interval: 1 });
    expect(latencyNs).toBeCloseTo(measured.cycles * answer.periodNs);
    expect(answer.diagnostics).toBeUndefined();
  } else {
    const runs = parts.map(({ estimate }) => 1000 + estimate.latencyNs + 15 * estimate.intervalNs);
    expect(latencyNs).toBeCloseTo(runs[0] + runs[1]);
    expect(latencyNs).toBeLessThanOrEqual(4000);
    expect(answer.waitingBytes).toEqual([(16 * 12) / 8]);
    const [first, second] = parts.map(({ estimate }) => estimate.area.total);
    expect(Math.abs(first - second) / first).toBeLessThan(0.1);
    expect(answer.diagnostics.map(({ code }) => code)).toEqual(["delays-restart"]);
    for (const { id } of graph.nodes.filter((node) => node.kind === "delay"))
      expect(answer.diagnostics[0].message).toContain(`"${id}"`);
  }
  // One part of the four, unless the run is thorough.
  for (const part of oneIn(4, parts, 2 * turn)) expect(await placed(part)).toBeLessThanOrEqual(1280);
});

test("the cascade fits no one HX1K, and the refusal says that a partition would help", () => {
  expect(simulate({ graph, inputs }).outputs).toEqual({ y: filtered(inputs.x) });
  const error = thrownBy(() => optimize({ graph, constraints: { device: "HX1K" }, search: { effort: 10 } }));
  expect(error.code).toBe("infeasible");
  expect(error.diagnostics[0].hint).toMatch(
    /Or use the operation "partition" with device "HX1K": it then takes at most \d parts\.$/,
  );
});
