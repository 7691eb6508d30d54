import { describe, expect, test } from "vitest";
import { inWorkspace } from "../../scripts/flow/workspace.js";
import { abc } from "../../scripts/prove/abc.js";
import { CLAIM_NAMES, type Claim } from "../../scripts/prove/claims.js";
import { modelsOf } from "../../scripts/prove/models.js";
import { type Effort, ENGINE_NAMES, prove } from "../../scripts/prove/prover.js";
import { type Subject, subjectOf } from "../../scripts/prove/subject.js";
import { exampleTask } from "../../scripts/prove/tasks.js";
import { graph, input, node, output } from "../support/nodes.js";

const EFFORT: Effort = { engines: ENGINE_NAMES, seconds: 20 };

const whole = (nodes: object[]): Subject => subjectOf({ graph: graph(nodes), plan: {}, target: "ice40" });

const DESIGNS = {
  plain: subjectOf(exampleTask("mvp", "plain")),
  pipelined: subjectOf(exampleTask("mvp", "pipelined")),
  memories: subjectOf(exampleTask("mvp", "memories")),
  axi: subjectOf(exampleTask("mvp", "axi")),
  overlapped: subjectOf(exampleTask("line-filter", "overlapped")),
  resting: subjectOf(exampleTask("lms", "thrifty")),
  conditional: subjectOf(exampleTask("run-length", "plain")),
  widened: subjectOf({
    graph: graph([input("x", "u2"), output("y", "x", "u2")]),
    plan: { rootFactor: 3 },
    target: "ice40",
  }),
  /** Its registers are cut away. */
  wide: whole([input("x", "u8[40]"), output("y", "x", "u8[40]")]),
  /** Its `order` has many parts. */
  forked: whole([
    input("a", "u2"),
    input("b", "u2"),
    node("total", "add", ["a", "b"]),
    output("y", "total", "u3"),
    output("z", "a", "u2"),
  ]),
};

type Design = keyof typeof DESIGNS;

function edited(design: Design, from: string | RegExp, to: string): Subject {
  const subject = DESIGNS[design];
  const files = subject.files.map((file) =>
    file.role === "design" ? { ...file, content: file.content.replace(from, to) } : file,
  );
  expect(files).not.toEqual(subject.files);
  return { ...subject, files };
}

/** The design with another equation for one signal. */
const broken = (design: Design, signal: string, value: string): Subject =>
  edited(design, new RegExp(`assign ${signal} = [^;]*;`), `assign ${signal} = ${value};`);

const verdictOn = async (subject: Subject, claim: Claim, effort: Partial<Effort> = {}) =>
  (await prove(subject, [claim], { ...EFFORT, ...effort })).get(claim);

const refuted = (fault: string) => ({
  kind: "refuted",
  trace: { broken: expect.arrayContaining([expect.stringContaining(fault)]) },
});

test.each(Object.entries(DESIGNS))("every claim is proved of a design that is %s", async (_, subject) => {
  const verdicts = await prove(subject, CLAIM_NAMES, EFFORT);
  expect([...verdicts].map(([claim, { kind }]) => [claim, kind])).toEqual(CLAIM_NAMES.map((name) => [name, "proved"]));
});

test.each<[Claim, string, Design, string, string, string]>([
  ["steady", "an offer is taken back", "plain", "C_offering", "root_en", "C changes its offer"],
  ["steady", "a join runs on under its offer", "plain", "rows_rfu", "cols_rsd", "C changes its offer"],
  ["steady", "a queue moves under its offer", "memories", "C_moves", "1'b1", "C changes its offer"],
  ["steady", "a wide register is loaded under its offer", "wide", "y_space", "1'b1", "y changes its offer"],
  ["steady", "an offer lasts into a reset", "axi", "C_offered", "C_filled_0", "during a reset"],
  ["room", "credits are ignored", "memories", "C_space", "1'b1", "C loses or invents a beat"],
  ["room", "a full input is ready", "pipelined", "A_ready", "accepting", "A loses or invents a beat"],
  ["room", "a worker runs into a full link", "overlapped", "worker_1_open", "1'b1", "loses or invents a repetition"],
  [
    "steady",
    "a withheld beat is shown late",
    "conditional",
    "run_offered",
    "run_valid & ~rst & (run_given | run_tready) ^ run_tready",
    "run changes its offer",
  ],
  ["onTime", "a unit does not rest", "resting", "root_open", "root_due", "another time than promised"],
  ["order", "a frontier does not wait for an input", "plain", "rows_rsu", "A_full", "C ends a step before B"],
  ["order", "an offer is made twice", "forked", "z_offering", "root_en | z_valid", "z ends a step before a"],
  ["order", "tlast is stuck", "axi", "m_axis_C_tlast", "1'b1", "C has a wrong tlast"],
  ["onTime", "a loop runs once too often", "pipelined", "cols_last", "cols_cpt == 6", "another time than promised"],
  ["onTime", "a loop ends early", "memories", "B_load_last", "B_load_cpt == 4", "another time than promised"],
  ["recovers", "a ready output blocks the control", "plain", "C_space", "~C_valid & ~C_tready", "waited too long"],
])("%s is refuted if %s", async (claim, _, design, signal, value, fault) => {
  expect(await verdictOn(broken(design, signal, value), claim)).toMatchObject(refuted(fault));
});

describe.each(ENGINE_NAMES)("%s alone", (by) => {
  test("proves a sound design", async () => {
    expect(await verdictOn(DESIGNS.plain, "order", { engines: [by] })).toMatchObject({ kind: "proved", by });
  });

  test("refutes one that is late", async () => {
    const subject = broken("plain", "rows_last", "rows_cpt == 6");
    expect(await verdictOn(subject, "onTime", { engines: [by] })).toMatchObject({ ...refuted("another time"), by });
  });
});

test("a part of a claim holds with the other ports left free, but not of a broken control, nor with all free", async () => {
  const findings = (subject: Subject, isAllFree = false) =>
    inWorkspace(subject, async (workspace) => {
      const [[, model]] = await modelsOf(workspace, subject, ["order"]);
      const kinds = [];
      for (const part of model.parts) {
        expect(part.free).not.toEqual([]);
        const free = isAllFree ? [...model.aig.latches.keys()] : part.free;
        kinds.push((await abc(workspace, { ...model, bad: part.bad, free }, "pdr -T 20", 20)).kind);
      }
      return kinds;
    });
  const [holds, suspects] = [Array(3).fill("holds"), Array(3).fill("suspects")];
  expect(await findings(DESIGNS.forked)).toEqual([...holds, ...holds]);
  expect(await findings(broken("forked", "z_offering", "1'b1"))).toEqual([...holds, ...suspects]);
  expect(await findings(DESIGNS.forked, true)).toEqual([...suspects, ...suspects]);
});

test("a design that offers nothing is no pass", async () => {
  expect(await verdictOn(broken("plain", "C_offered", "1'b0"), "steady")).toEqual({
    kind: "vacuous",
    why: "never seen: a stalled offer of C",
  });
});

test("a claim that no engine decides is no pass", async () => {
  // The search of states takes data as unknown, and so cannot see that it stays the same.
  expect(await verdictOn(DESIGNS.plain, "steady", { engines: ["states"] })).toMatchObject({ kind: "undecided" });
});

test("a write to a wide register that the cut overlooks is an error", async () => {
  const subject = edited("wide", "y_held <= x;", "$& if (rst) y_held <= 0;");
  await expect(verdictOn(subject, "steady")).rejects.toThrow("is assigned in a block");
});
