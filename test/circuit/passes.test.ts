import { describe, expect, test } from "vitest";
import { drawStorageTrial, drawTrial } from "../../scripts/differential/trial.js";
import { withMemories } from "../../src/circuit/attempts.js";
import { drive } from "../../src/circuit/cells.js";
import { netsOf } from "../../src/circuit/passes/tidy.js";
import { finish, PASSES } from "../../src/circuit/passes.js";
import { circuitText } from "../../src/circuit/text.js";
import { verify } from "../../src/circuit/verify.js";
import { NO_CUTS, priceDesign } from "../../src/estimate/price.js";
import { builtInTarget } from "../../src/estimate/targets/built-in.js";
import { fabricOf } from "../../src/estimate/targets/fabric.js";
import { factsOf } from "../../src/model/analysis/design.js";
import { graphOf } from "../../src/model/check/check.js";
import { enclosing } from "../../src/model/graph/graph.js";
import { DEFAULT_LIMITS } from "../../src/model/support/limits.js";
import { Meter } from "../../src/model/support/meter.js";
import { Random } from "../../src/model/support/random.js";
import { defactorize } from "../../src/transform/defactorize.js";
import { canUnfold, readFactors, withDefaults } from "../../src/transform/factors.js";
import { readLayout } from "../../src/transform/layout.js";
import { seeds, TARGETS } from "../support/cases.js";
import { graph, input, node, output, product } from "../support/nodes.js";

function designOf(document, plan = {}) {
  const checked = graphOf(document);
  const factors = withDefaults(checked, readFactors(checked, plan.factors ?? {}, ""));
  return defactorize(checked, plan.style ?? "lanes", factors, DEFAULT_LIMITS, readLayout(checked, plan, ""));
}
const priced = (document, plan = {}, target = "ice40") =>
  priceDesign(designOf(document, plan), builtInTarget(target), plan.clockNs, new Meter(DEFAULT_LIMITS));

test.each(seeds(40))("every pass leaves a sound circuit, on seed %i", (seed) => {
  const { graph: document, plan, target } = seed % 2 ? drawStorageTrial(seed) : drawTrial(seed, seed % 4 === 0);
  const passed = withMemories(
    designOf(document, plan),
    fabricOf(builtInTarget(target), plan.clockNs),
    new Meter(DEFAULT_LIMITS),
    (draft) => {
      const names = [];
      verify(netsOf(draft), true);
      finish(draft, draft.run && NO_CUTS, (after, name) => {
        verify(netsOf(after), name === "stage" || name === "outputs");
        names.push(name);
      });
      return names;
    },
  );
  expect(passed).toEqual([...PASSES.keys()]);
});

describe("the verifier refuses", () => {
  const broken = (change) => {
    const { nets } = priced(product(3)).circuit;
    const find = (kind: string) => nets.find(({ cell }) => cell.kind === kind);
    verify(nets);
    change(find);
    return () => verify(nets);
  };
  const redrive = (net, fields) => drive(net, { ...net.cell, ...fields });

  test.each([
    ["a loop of logic", (find) => redrive(find("add"), { a: find("add") }), /no register between/],
    ["an enable that is a number", (find) => redrive(find("register"), { enable: find("add") }), /enable is no flag/],
    [
      "a register without its next value",
      (find) => redrive(find("register"), { next: undefined }),
      /elements that it needs/,
    ],
    ["a wire that nothing drives", (find) => drive(find("add"), { kind: "wire" }), /nothing drives it/],
  ])("%s", (_, change, message) => expect(broken(change)).toThrow(message));
});

test.each([
  ["product", product(2), {}],
  [
    "reversal",
    graph([input("x", "u8[16]"), node("back", "reverse", ["x"]), output("y", "back", "u8[16]")]),
    { elementsPerBeat: 1 },
  ],
])("the circuit of a small %s is as it was last read", async (name, document, plan) => {
  await expect(circuitText(priced(document, plan).circuit)).toMatchFileSnapshot(`${name}.expected.txt`);
});

test.each([...TARGETS, "ice40up", "xc7"])("on %s, the area of a zone depends on its own factors only", (target) => {
  let compared = 0;
  for (const seed of seeds(120)) {
    const document = drawTrial(seed, false).graph;
    const checked = graphOf(document);
    const { numbers } = factsOf(checked).zones;
    const random = new Random(seed);
    const draw = () =>
      checked.frontiers.map((frontier) => (canUnfold(frontier) ? random.between(1, Math.min(6, frontier.repeat)) : 1));
    const areasAt = (factors) =>
      priced(
        document,
        { factors: Object.fromEntries(checked.frontiers.map(({ id, index }) => [id, factors[index]])) },
        target,
      ).area.ofZone;
    const [own, other] = [draw(), draw()];
    for (const [outermost, zone] of numbers) {
      const mixed = checked.frontiers.map(
        ({ body, index }) => (enclosing(body).includes(outermost) ? own : other)[index],
      );
      const [found, expected] = [mixed, own].map((factors) => areasAt(factors).get(zone)?.weighted ?? 0);
      expect(found, `seed ${seed}, zone ${zone}`).toBeCloseTo(expected, 6);
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(30);
});
