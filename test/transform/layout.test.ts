import { expect, test } from "vitest";
import { estimate, optimize, pareto, synthesize, validate, vhdl } from "../../src/index.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { performOn, readQuery } from "../../src/operations/index.js";
import { example, readText, thrownBy } from "../support/cases.js";

const graph = example("mvp");
const told = ({ diagnostics }) => diagnostics.map(({ code, pointer, hint }) => [code, pointer, hint]);

function withOptions(name, query: string) {
  const { settings } = readQuery(name, [...new URLSearchParams(query)]);
  return performOn(name, Buffer.from(readText("examples/mvp.json")), { limits: DEFAULT_LIMITS, settings });
}

test("a plan that names no layout is answered without one", () => {
  expect(Object.keys(estimate(graph).plan)).toEqual(["style", "factors"]);
  expect(Object.keys(optimize(graph).plan)).toEqual(["style", "factors"]);
});

test.each([
  [{ elementsPerBeat: 1 }],
  [{ elementsPerBeat: { A: 6 }, storage: "registers" }],
  [{ storage: { A: "ram" }, clockNs: 40 }],
])("every answer records %j, and its plan gives the same design", (plan) => {
  const request = { graph, target: "ice40", plan };
  const answers = [estimate(request), vhdl(request).estimate, synthesize(request).estimate, ...pareto(request).points];
  for (const { diagnostics: _, ...one } of answers) {
    expect(one.plan).toMatchObject(plan);
    expect(estimate({ ...request, plan: one.plan })).toMatchObject(one);
  }
});

test("the plan that comes with a clock that is missed keeps its layout", () => {
  const { best } = thrownBy(() => estimate({ graph, plan: { clockNs: 1, elementsPerBeat: 2, storage: "ram" } }));
  expect(best.plan).toMatchObject({ elementsPerBeat: 2, storage: "ram" });
});

test("a count at or above a value's numbers leaves its port whole", () => {
  const pins = (elementsPerBeat) => estimate({ graph, plan: { elementsPerBeat } }).pins;
  const whole = estimate(graph).pins;
  expect([pins(36), pins({ B: 6, C: 100 }), pins({ A: 35 })]).toEqual([whole, whole, whole - 3]);
});

test("wrong ids are all named at once, where they stand", () => {
  const fields = { elementsPerBeat: { AA: 1, product: 2 }, storage: { BB: "ram" } };
  const faults = (place: string) => [
    ["unknown-node", `/${place}/elementsPerBeat/AA`, 'Did you mean "A"?'],
    ["not-a-port", `/${place}/elementsPerBeat/product`, 'The ports are "A", "B", "C".'],
    ["unknown-node", `/${place}/storage/BB`, 'Did you mean "B"?'],
  ];
  expect(told(thrownBy(() => estimate({ graph, plan: fields })))).toEqual(faults("plan"));
  expect(told(thrownBy(() => optimize({ graph, search: fields })))).toEqual(faults("search"));
  expect(told(validate({ graph, plan: fields }))).toEqual(faults("plan"));
});

test("storage for a node that holds no array is a warning, and changes nothing", () => {
  const { diagnostics, plan: _, ...answer } = estimate({ graph, plan: { storage: { product: "ram" } } });
  expect(diagnostics).toMatchObject([{ severity: "warning", code: "ignored", pointer: "/plan/storage/product" }]);
  expect(estimate(graph)).toMatchObject(answer);
});

test.each([
  ["elementsPerBeat=1&storage=RAM", { elementsPerBeat: 1, storage: "ram" }],
  ["elementsPerBeat=A=2, B=1&elementsPerBeat=C=3", { elementsPerBeat: { A: 2, B: 1, C: 3 } }],
  ["storage=A=ram,B=registers", { storage: { A: "ram", B: "registers" } }],
])("the options %s reach a plan and a search", (query, fields) => {
  for (const name of ["estimate", "optimize"]) expect(withOptions(name, query).plan).toMatchObject(fields);
});

test.each([
  ["storage=ram&storage=A=registers", "conflicting-options"],
  ["storage=A=registers&storage=ram", "conflicting-options"],
  ["elementsPerBeat=A=1,2", "conflicting-options"],
  ["elementsPerBeat=0", "wrong-value"],
  ["elementsPerBeat=1,2", "wrong-value"],
  ["storage=A=auto", "wrong-value"],
])("the options %s are refused", (query, code) => {
  expect(thrownBy(() => withOptions("estimate", query)).code).toBe(code);
});
