import { expect, test } from "vitest";
import { estimate, importGraph, optimize, simulate, validate, vhdl } from "../../src/index.js";
import { STATUS_OF_CODE } from "../../src/model/support/diagnostic.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { perform, performOn } from "../../src/operations/requests/perform.js";
import { example, readText, thrownBy } from "../support/cases.js";
import { CALLER, constant, graph, input, node, output, product, WIRE } from "../support/nodes.js";

const LOOP = [{ id: "loop", repeat: 4 }];
const checking = (nodes, frontiers?, more?) => () => validate(graph(nodes, frontiers, more));
const reading = (text) => () => performOn("estimate", Buffer.from(text), { limits: DEFAULT_LIMITS });
const withNode = (extra) => checking([input("x", "u8"), extra, output("y", extra.id, "u8")]);

/** One small wrong request for each code. */
const WRONG = {
  unreadable: reading(" "),
  syntax: reading('{\n  "name": "small"\n  "nodes": []\n}'),
  "duplicate-key": reading('{"name": "a",\n "name": "b", "nodes": []}'),
  "unknown-key": withNode(node("z", "shl", ["x"], { bye: 1 })),
  "missing-key": withNode(node("z", "cast", ["x"])),
  "wrong-value": withNode(node("z", "multiply", ["x", "x"])),
  "conflicting-options": () => estimate({ graph: graph(WIRE), source: "{}" }),
  "duplicate-id": checking([...WIRE, constant("x", 1)]),
  "unknown-node": checking([input("pixel", "u8"), output("y", "pixle", "u8")]),
  "unknown-frontier": checking([input("x", "u8", "lop"), output("y", "x", "u8")], LOOP),
  "unknown-operator": withNode(node("z", "call", ["x"], { operator: "root" })),
  "bad-operator": checking(WIRE, [], { operators: [{ name: "two words", inputs: { a: "u1" }, outputs: { b: "u1" } }] }),
  "bad-operand": checking([input("x", "u8"), output("y", "x.final", "u8")]),
  arity: withNode(node("z", "sub", ["x"])),
  "bad-type": checking([input("x", "int8"), output("y", "x", "u8")]),
  "bad-number": checking([constant("c", 2 ** 53), output("y", "c", "u64")]),
  "out-of-range": withNode(node("z", "delay", ["x"], { type: "u8", init: 256 })),
  shape: checking([input("x", "u8[3]"), node("f", "fork", ["x"], { frontier: "loop" }), output("y", "f", "u8")], LOOP),
  region: checking(
    [
      input("x", "u8"),
      node("i", "index", undefined, { frontier: "loop" }),
      node("z", "add", ["x", "i"]),
      output("y", "z", "u8"),
    ],
    LOOP,
  ),
  parent: checking(
    [input("x", "u8"), node("d", "diffuse", ["x"], { frontier: "inner" }), output("y", "d", "u8")],
    [...LOOP, { id: "inner", repeat: 2, parent: "loop" }],
  ),
  "parallel-effect": checking(
    [input("x", "u8", "loop"), node("j", "join", ["x"], { frontier: "loop" }), output("y", "j", "u8[4]")],
    [{ ...LOOP[0], parallel: true }],
  ),
  cycle: checking([
    input("x", "u8"),
    node("sum", "add", ["x", "twice"]),
    node("twice", "shl", ["sum"], { by: 1 }),
    output("y", "sum", "u8"),
  ]),
  "no-output": checking([input("x", "u8")]),
  unused: checking([...WIRE, node("spare", "neg", ["x"])]),
  ignored: () => estimate({ graph: graph(WIRE), constraints: { latencyNs: 5 } }),
  pinned: () => estimate({ graph: example("line-filter"), plan: { factors: { collect: 2 } } }),
  "bad-factor": () => estimate({ graph: example("mvp"), plan: { factors: { rows: 7 } } }),
  "not-a-port": () => estimate({ graph: example("mvp"), plan: { elementsPerBeat: { product: 1 } } }),
  "bad-inputs": () => simulate({ graph: example("line-filter"), inputs: { pixelIn: [1, 2, 3] } }),
  "not-simulable": () => simulate({ graph: CALLER }),
  "missing-cost": () => estimate({ graph: CALLER, target: "ice40" }),
  "unknown-device": () => optimize({ graph: graph(WIRE), target: "xc4000", constraints: { device: "HX1K" } }),
  "no-device": () => estimate(product(16)),
  "tight-fit": () =>
    optimize({
      graph: example("fir"),
      target: "ice40",
      constraints: { device: "HX1K", cycles: 16 },
      search: { fill: 0.1 },
    }),
  respelled: () => vhdl({ graph: example("mvp"), name: "filter 1" }),
  "no-testbench": () => vhdl(CALLER),
  "short-testbench": () =>
    perform(
      "vhdl",
      graph([WIRE[0], node("late", "delay", ["x"], { type: "u8", depth: 500 }), output("y", "late", "u8")]),
      { limits: { ...DEFAULT_LIMITS, operations: 300 } },
    ),
  "import-assumed": () => importGraph({ source: readText("examples/syndex/mvp.sdx") }),
  "limit-exceeded": checking([input("x", "u5000"), output("y", "x", "u8")]),
  infeasible: () => optimize({ graph: example("line-filter"), constraints: { cycles: 20 } }),
};

/** These have their texts tested with the service, the importers, the partitions and the builds. */
const ELSEWHERE = [
  "delays-restart",
  "unauthorized",
  "not-found",
  "wrong-method",
  "too-large",
  "bad-range",
  "unmet-condition",
  "unsupported-encoding",
  "internal",
  "busy",
  "timeout",
  "stopped",
  "import-invalid",
  "import-unsupported",
  ...["missing-tool", "tool-failed", "bad-pins", "bad-region"],
  ...["pins-chosen", "congested", "retried", "untimed", "missed-limit"],
];

function diagnosticsOf(work) {
  try {
    return work().diagnostics;
  } catch (error) {
    return error.diagnostics;
  }
}

test("every code has a wrong request", () => {
  expect([...Object.keys(WRONG), ...ELSEWHERE].sort()).toEqual(Object.keys(STATUS_OF_CODE).sort());
});

test("each wrong request gets its code, in these words", async () => {
  const texts = Object.entries(WRONG).map(([code, work]) => {
    const diagnostics = diagnosticsOf(work);
    expect(new Set(diagnostics.map((one) => one.code))).toEqual(new Set([code]));
    const lines = diagnostics.map(
      ({ severity, pointer, line, column, message, hint }) =>
        `  ${severity} at "${pointer}"${line ? ` ${line}:${column}` : ""}: ${message}${hint ? `\n    ${hint}` : ""}`,
    );
    return `${code}\n${lines.join("\n")}\n`;
  });
  await expect(texts.join("")).toMatchFileSnapshot("diagnostics.expected.txt");
});

test("faults of form and of meaning come in one answer, and none is reported twice", () => {
  const wrong = graph([
    input("x", "u8"),
    node("a", "add", ["x", "nothing"]),
    node("b", "neg", ["x"], { tpye: "u8" }),
    node("c", "sub", ["x"]),
    node("d", "add", ["a", "b", "c"]),
    output("y", "d", "u8"),
  ]);
  const { diagnostics } = thrownBy(() => estimate({ graph: wrong, plan: { style: "fast" } }));
  expect(diagnostics.map(({ code, pointer, node }) => [code, pointer, node]).sort()).toEqual([
    ["arity", "/graph/nodes/3/in", "c"],
    ["unknown-key", "/graph/nodes/2/tpye", "b"],
    ["unknown-node", "/graph/nodes/1/in/1", "a"],
    ["wrong-value", "/plan/style", undefined],
  ]);
});
