import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { estimate, optimize, synthesize, verilog } from "../../src/index.js";
import { listTargets } from "../../src/operations/catalogue.js";
import { example, ROOT, readText, thrownBy } from "../support/cases.js";

const graph = example("fir");
const under = (device: string, more = {}) => optimize({ graph, constraints: { device, cycles: 16 }, ...more });

test("every file of targets/ is a target, and the released ones come first", () => {
  const targets = listTargets();
  expect(targets.map(({ name }) => name)).toEqual(["xc4000", "ice40", "ice40up", "ecp5", "xc7"]);
  expect(targets).toHaveLength(readdirSync(`${ROOT}targets`).length);
});

test.each(listTargets())("a copy of $name under another name gives the same design", (target) => {
  const request = { graph: example("gemm32"), plan: { elementsPerBeat: 1, factors: { k: 2 } } };
  const [theirs, ours] = [{ ...target, name: "mine" }, target.name].map((one) => estimate({ ...request, target: one }));
  expect({ ...theirs, target: target.name, diagnostics: [] }).toEqual({ ...ours, diagnostics: [] });
});

test.each([
  ["XC4085XL", "xc4000"],
  ["hx8k", "ice40"],
  ["iCE40HX1K-TQ144", "ice40"],
  ["UP5K", "ice40up"],
  ["iCE40UP5K-SG48ITR50", "ice40up"],
  ["LFE5U-25F", "ecp5"],
  ["LFE5U-85F-8BG381C", "ecp5"],
  ["lfe5u-12f-CABGA256", "ecp5"],
  ["xc7a35tcpg236-1", "xc7"],
  ["xc7a35ticsg324-1L", "xc7"],
  ["XC7A100T-1CSG324C", "xc7"],
  ["xc7z020-1", "xc7"],
])("the device %s picks the target %s", (device, target) => {
  const small = example("sobel1920");
  expect(estimate({ graph: small, constraints: { device } })).toMatchObject({ target });
  const request = { graph: small, constraints: { device, cycles: 1e7 }, search: { effort: 5 } };
  expect(optimize(request).estimate.target).toBe(target);
});

test("a part number has the pins of its package, and a bare device those of its largest", () => {
  const mvp = example("mvp");
  const pinsUnder = (device: string) => optimize({ graph: mvp, constraints: { device, cycles: 100 } }).estimate.pins;
  expect(pinsUnder("XC7A35T")).toBe(estimate(mvp).pins);
  expect(estimate(mvp).pins).toBeGreaterThan(106);
  expect(pinsUnder("xc7a35tcpg236-1")).toBeLessThanOrEqual(106);
  expect(thrownBy(() => under("iCE40UP5K-UWG30")).message).toContain("UP5K has 21");
});

test("a design that needs more pins than the UP5K has is told so", () => {
  const error = thrownBy(() => synthesize(JSON.parse(readText("test/cases/faults/up5k.json"))));
  expect([error.code, error.best.target]).toEqual(["infeasible", "ice40up"]);
  expect(error.message).toContain("UP5K has 39");
});

test.each([
  ["XC7A50T", {}, '"XC7A35T"'],
  ["LFE5U-25", {}, 'mean "LFE5U-25F"'],
  ["25F", {}, 'mean "LFE5U-25F"'],
  ["iCE40UP6K-SG48", {}, '"UP5K"'],
  ["UP5K-SG49", {}, '"UP5K-SG48"'],
  ["HX8K", { target: "ice40up" }, 'Choose the target "ice40"'],
  ["XC7A35T", { target: "ice40" }, 'Choose the target "xc7"'],
])("the unknown device %s gets the nearest names", (device, more, hint) => {
  expect(thrownBy(() => under(device, more)).diagnostics).toMatchObject([
    { code: "unknown-device", pointer: "/constraints/device", hint: expect.stringContaining(hint) },
  ]);
});

test("a given plan is priced whatever the device, with a warning if that is unknown or too small", () => {
  const codesUnder = (device: string) =>
    estimate({ graph: example("mvp"), constraints: { device } }).diagnostics?.map(({ code }) => code);
  expect(codesUnder("XC7A35T")).toBeUndefined();
  expect(codesUnder("xc7a35tcpg236-1")).toEqual(["no-device"]);
  expect(codesUnder("Z80")).toEqual(["unknown-device"]);
});

test.each([
  ["xc4000", 80, "plain", "fir_df_clock.ucf", 'NET "clk" PERIOD = 80 ns;'],
  ["ice40", 12.5, "plain", "fir_df_clock.pcf", "set_frequency clk 80"],
  ["ice40up", 30, "plain", "fir_df_clock.pcf", "set_frequency clk 33.334"],
  ["ecp5", 10, "plain", "fir_df_clock.lpf", 'FREQUENCY PORT "clk" 100 MHZ;'],
  ["xc7", 8, "axi", "fir_df_clock.xdc", "create_clock -name aclk -period 8 [get_ports aclk]"],
])("on %s a clock comes with its constraint", (target, clockNs, form, name, line) => {
  const constraintsOf = (plan) => verilog({ graph, target, plan }).files.filter(({ role }) => role === "constraints");
  expect(constraintsOf({ clockNs, interface: form })).toMatchObject([
    { name, content: expect.stringContaining(`\n${line}\n`) },
  ]);
  expect(constraintsOf({})).toEqual([]);
});
