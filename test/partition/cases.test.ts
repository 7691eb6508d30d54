import { readdirSync } from "node:fs";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { estimate, optimize, partition, simulate } from "../../src/index.js";
import { example, thrownBy, upTo } from "../support/cases.js";
import { appWith, command, post, scratch } from "../support/harness.js";
import { constant, graph, input, node, output } from "../support/nodes.js";
import { checkParts, runParts, simulateParts, targetWith } from "./support.js";

const PLAIN = { bitsPerCycle: {}, share: 1, overlap: false, effort: 20 };
const ask = (document, device, more: object = {}) => ({
  graph: document,
  target: targetWith(device),
  constraints: { device: "D" },
  search: PLAIN,
  ...more,
});
const history = (id: string, operand: string, frontier?: string, type = "u8") =>
  node(id, "delay", [operand], { type, depth: 400, frontier });

/** Three histories, each of which takes a block RAM, and a sum that reads the input again. */
const echoes = (frontier?: string, [x, first]: string[] = ["x", "d1"]) =>
  graph(
    [
      { ...input(x, "u8", frontier), fraction: 3 },
      history(first, x, frontier),
      history("d2", first, frontier),
      history("d3", "d2", frontier),
      node("sum", "add", [x, "d3"]),
      { ...output("y", "sum", "u9"), fraction: 3 },
    ],
    frontier ? [{ id: frontier, repeat: 100 }] : [],
  );
const ONE_RAM = { area: 400, pins: 200, blockRams: 1 };

async function checkWhole(request, device, inputs) {
  const answer = partition({ ...request, inputs, language: "verilog" });
  checkParts(request, answer, device);
  expect(simulateParts(answer, inputs)).toEqual(simulate({ graph: request.graph, inputs }).outputs);
  await runParts(answer);
  return answer;
}

const ramp = (count: number) => upTo(count).map((value) => (value * 37) % 256);

test("a graph that fits is one part, with the plan that optimize finds", () => {
  const request = { graph: example("mvp"), constraints: { device: "XC4013XL", latencyNs: 800 } };
  const { plan, estimate } = optimize(request);
  expect(partition(request)).toMatchObject({
    parts: [{ graph: request.graph, plan, estimate }],
    links: [],
    latencyNs: estimate.latencyNs,
    intervalNs: estimate.intervalNs,
  });
});

test("a body is cut by streams, and a value may skip a part", async () => {
  const { parts, links, interval } = await checkWhole(ask(echoes("each"), ONE_RAM), ONE_RAM, { x: ramp(1300) });
  expect(parts.map((part) => part.graph.frontiers)).toEqual(upTo(3).map(() => [{ id: "each", repeat: 100 }]));
  expect(links.map(({ from, to }) => `${from.part}>${to.part}`).sort()).toEqual(["0>1", "0>2", "1>2"]);
  // The short way holds too few beats for the long way's latency.
  expect(interval).toBeGreaterThan(100);
});

test("under a limit on the rate, that value goes through the part instead", () => {
  const { links, interval } = partition(ask(echoes(), ONE_RAM, { constraints: { device: "D", interval: 1 } }));
  expect(interval).toBe(1);
  expect(links.map(({ from, to }) => to.part - from.part)).toEqual([1, 1, 1, 1]);
});

test("ids that links would take, and names that HDL cannot, stay the user's", async () => {
  const document = { ...echoes(undefined, ["d2_OUT", "d2_in"]), name: `${"é/".repeat(60)}"` };
  document.nodes.push(input("a b", "u1"), input("a-b", "u1"), node("y?", "output", ["sum", "d3"], { type: "u9" }));
  const inputs = { d2_OUT: ramp(1210), "a b": ramp(1210).map(() => 1), "a-b": ramp(1210).map(() => 0) };
  const { files, diagnostics } = await checkWhole(ask(document, ONE_RAM), ONE_RAM, inputs);
  expect(new Set(files.map(({ name }) => name)).size).toBe(files.length);
  for (const { name } of files) expect(name).toMatch(/^\w+\.\w+$/);
  expect(diagnostics.map(({ code }) => code)).toContain("respelled");
});

test("an array is narrowed, and numbers too wide for the pins share a link in words", async () => {
  const document = graph([
    input("x", "u8[6]"),
    node("row", "explode", ["x"]),
    node("wide", "shl", ["row.0", "row.1"], { type: "u50" }),
    node("first", "delay", ["mixed"], { type: "u50", depth: 200 }),
    node("mixed", "xor", ["wide", "first"]),
    node("second", "delay", ["again"], { type: "u50", depth: 200 }),
    node("again", "add", ["mixed", "second"], { type: "u50" }),
    node("top", "shr", ["again"], { by: 44 }),
    output("y", "top", "u6"),
  ]);
  const device = { area: 2000, pins: 40, blockRams: 4 };
  const inputs = { x: upTo(6).map((step) => upTo(6).map((place) => 38 + ((step * place) % 9))) };
  const { links } = await checkWhole(ask(document, device), device, inputs);
  expect(links.map(({ wires }) => wires)).toEqual([16 + 2]);
});

test("constants are copied, and a link has only the bits that are read", () => {
  const document = graph([
    input("x", "u8"),
    constant("k", 77),
    node("biased", "add", ["x", "k"]),
    history("d1", "biased"),
    node("product", "mul", ["d1", "k"]),
    history("d2", "product", undefined, "u5"),
    node("again", "mul", ["d2", "k"]),
    output("y", "again", "u12"),
  ]);
  const { parts, links } = partition(ask(document, ONE_RAM));
  expect(links.map(({ wires }) => wires)).toEqual([5 + 2]);
  expect(parts.map((part) => part.graph.nodes.some(({ id }) => id === "k"))).toEqual([true, true]);
});

test("each part declares the operators that it calls, and there is no bench", () => {
  const operators = [
    { name: "scramble", inputs: { a: "u8" }, outputs: { b: "u8" }, cost: { ice40: { luts: 200, delayNs: 9 } } },
  ];
  const calls = [
    node("c1", "call", ["x"], { operator: "scramble" }),
    node("c2", "call", ["c1.b"], { operator: "scramble" }),
  ];
  const request = ask(graph([input("x", "u8"), ...calls, output("y", "c2", "u8")], [], { operators }), { area: 300 });
  const { parts, entities, diagnostics } = partition({ ...request, language: "vhdl" });
  expect(parts.map((part) => part.graph.operators)).toEqual([operators, operators]);
  expect(entities.map(({ name }) => name)).toEqual(["scramble"]);
  expect(diagnostics.map(({ code }) => code)).toEqual(["no-testbench"]);
});

test("a loop that fits no device is named", () => {
  const document = graph([
    input("x", "u16"),
    node("state", "delay", ["next"], { type: "u16" }),
    node("product", "mul", ["state", "x"]),
    node("next", "add", ["product", "x"], { type: "u16" }),
    output("y", "next", "u16"),
  ]);
  const { code, diagnostics, best } = thrownBy(() => partition(ask(document, { area: 100 })));
  expect(code).toBe("infeasible");
  expect(diagnostics).toMatchObject([{ node: "state", pointer: "/graph/nodes/1" }]);
  expect(diagnostics[0].message).toContain('the loop through "state", "product", "next"');
  expect(best.area.total).toBeGreaterThan(100);
});

test("loads count against the limit, and the hint's figure can be had", () => {
  const within = (latencyNs: number) =>
    ask(echoes(), ONE_RAM, {
      over: "configurations",
      batch: 50,
      reloadNs: "1ms",
      constraints: { device: "D", latencyNs },
    });
  const { code, diagnostics } = thrownBy(() => partition(within(2.9e6)));
  expect(code).toBe("infeasible");
  const advised = Number(/Ask for latencyNs ([\d.]*\d)/.exec(diagnostics[0].hint)[1]);
  expect(advised).toBeGreaterThan(3e6);
  const { parts, waitingBytes } = partition(within(advised));
  expect(parts).toHaveLength(3);
  expect(waitingBytes).toEqual([100, 100]);
});

test("a bench of configurations runs several batches, and fails if a part is wrong", async () => {
  const document = graph([...echoes().nodes, node("last", "delay", ["x"], { type: "u8" }), output("z", "last", "u8")]);
  const loads = { over: "configurations", batch: 4, reloadNs: 0, inputs: { x: ramp(10) }, language: "vhdl" };
  const answer = partition(ask(document, ONE_RAM, loads));
  await runParts(answer, "93");
  const files = answer.files.map((file) => ({
    ...file,
    content: file.content.replace(/(y_tdata <= )/, file.role === "design" ? "$1not " : "$1"),
  }));
  await expect(runParts({ ...answer, files })).rejects.toThrow(/value 0 of y is/);
});

test.each([
  [{ constraints: {} }, "missing-key", "constraints.device"],
  [{ over: "configurations", batch: 3 }, "missing-key", "reloadNs"],
  [{ over: "boards" }, "wrong-value", "boards"],
  [{ over: "configurations", batch: 0, reloadNs: 1 }, "wrong-value", "batch"],
  [{ over: "configurations", batch: 1, reloadNs: 1, search: { rootFactor: 2 } }, "conflicting-options", "widened"],
  [{ search: { fixed: { rows: 2 } } }, "unknown-frontier", "rows"],
])("%j is refused as %s", (change, code, words) => {
  const error = thrownBy(() => partition(ask(echoes(), ONE_RAM, change)));
  expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
});

test("a chain of thousands of nodes is cut", () => {
  const stages = upTo(4000).map((place) =>
    place % 1000 === 0
      ? history(`n${place}`, `n${place - 1}`)
      : node(`n${place}`, "cast", [`n${place - 1}`], { type: "u8" }),
  );
  const document = graph([input("n0", "u8"), ...stages, output("y", "n4000", "u8")]);
  expect(partition(ask(document, ONE_RAM, { search: { ...PLAIN, effort: 1 } })).parts).toHaveLength(4);
});

test("a graph for more devices than are looked for is refused", () => {
  const stages = upTo(300).map((place) => history(`n${place}`, `n${place - 1}`));
  const document = graph([input("n0", "u8"), ...stages, output("y", "n300", "u8")]);
  const { message } = thrownBy(() => partition(ask(document, ONE_RAM, { search: { ...PLAIN, effort: 1 } })));
  expect(message).toContain("more than 250 parts");
});

test("a search tells of its best, can be stopped there, and otherwise repeats itself", () => {
  const request = ask(echoes(), ONE_RAM);
  const reports = [];
  const stopped = partition(request, {
    onProgress: (report) => reports.push(report),
    shouldStop: () => reports.some(({ parts }) => parts),
  });
  expect(reports.find(({ parts }) => parts)).toMatchObject({ parts: stopped.parts.length });
  expect(stopped.diagnostics.map(({ code }) => code)).toContain("stopped");
  expect(thrownBy(() => partition(request, { shouldStop: () => true })).message).toContain("stopped");
  expect(JSON.stringify(partition(request))).toBe(JSON.stringify(partition(request)));
});

test("a design that fits no device is told of a partition", () => {
  const { diagnostics } = estimate({ graph: echoes(), target: targetWith(ONE_RAM) });
  const none = estimate({ graph: echoes(), target: targetWith({ ...ONE_RAM, area: 20, blockRams: 0 }) });
  expect(none.diagnostics).toMatchObject([{ code: "no-device", hint: expect.not.stringContaining("partition") }]);
  expect(diagnostics).toMatchObject([
    { code: "no-device", hint: expect.stringContaining('"partition" with device "D": no single') },
  ]);
});

test("the service and the command give the same files", async () => {
  const request = ask(echoes(), ONE_RAM, { steps: 4 });
  const app = await appWith();
  const [plain, zip] = [
    await post(app, "/v1/partition", request),
    await post(app, "/v1/partition?format=zip&language=verilog", request),
  ];
  await app.close();
  expect(plain.json()).toEqual(partition(request));
  expect(plain.json().files).toBeUndefined();
  const folder = scratch();
  const { status, stdout } = command(["partition", "-", "--language", "verilog", "--out", folder], {
    input: JSON.stringify(request),
  });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^parts +3 devices, with 30 wires between them/)]);
  expect(readdirSync(folder).sort()).toEqual(Object.keys(unzipSync(zip.rawPayload)).sort());
  expect(readdirSync(folder)).toEqual(expect.arrayContaining(["tiny_part0.v", "tiny_part2.v", "run_tiny.sh"]));
});
