import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { neighbourhoodDot } from "../../src/formats/dot.js";
import { exportGraph, neighbourhood } from "../../src/index.js";
import { CASES, example } from "../support/cases.js";
import { graph, input, output } from "../support/nodes.js";

const drawn = (dot, format) =>
  execFileSync("dot", [`-T${format}`], { input: dot, encoding: "utf8", maxBuffer: 2 ** 28 });

test.each(CASES)("Graphviz draws $name, its unfolded form and its neighbourhood", ({ graph, plans }) => {
  const unfolded = { graph, plan: { factors: plans[1]?.factors } };
  expect(drawn(exportGraph(graph), "svg").match(/class="node"/g)).toHaveLength(graph.nodes.length);
  expect(drawn(exportGraph(unfolded), "svg")).toContain("</svg>");
  expect(drawn(neighbourhoodDot(neighbourhood(graph)), "svg").match(/class="node"/g)).toHaveLength(
    (graph.frontiers?.length ?? 0) + 1,
  );
});

test("frontiers are nested clusters", () => {
  const { objects } = JSON.parse(drawn(exportGraph(example("mvp")), "json0"));
  const [rows, cols] = ["rows", "cols"].map((id) =>
    objects.find(({ name, label }) => name.startsWith("cluster") && label.startsWith(id)),
  );
  expect(rows.subgraphs).toEqual([cols._gvid]);
  expect(cols.nodes.map((index) => objects[index].label.split("\\n")[0])).toEqual(["a", "b", "acc", "product", "sum"]);
});

test("an id stays text", () => {
  const id = '"]; evil [label=<b>&lt;\\N\\';
  const svg = drawn(exportGraph(graph([input(id, "u1"), output("y", id, "u1")])), "svg");
  expect(svg.match(/class="node"/g)).toHaveLength(2);
  expect(svg).toContain(">&quot;]; evil [label=&lt;b&gt;&amp;lt;\\N\\</text>");
});
