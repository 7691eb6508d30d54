import { expect, test } from "vitest";
import { runNetlist } from "../../scripts/flow/netlist.js";
import { buildGraph, verilog } from "../../src/index.js";

const designOf = (type, compute) =>
  verilog({
    graph: buildGraph("chooser", ({ input, output }) => output("y", compute(input("x", type)))),
    target: "ice40",
    steps: 40,
  });

// Debian's Yosys gets each of these wrong unless it is fenced.
test.concurrent.for([
  ["an array read at one of its own elements", "u6[4]", (x) => x.at(x.at(0).and(3))],
  ["a number shifted by its own low bits", "u6", (x) => x.shr(x.and(7))],
  [
    "two choices in a row on the bits of their data",
    "u6",
    (x) => {
      const first = x.and(1).select(x.shr(2), x);
      return x.shr(4).and(1).select(first.shr(1), first);
    },
  ],
])("the netlist of %s passes its bench", async ([, type, compute], { expect }) => {
  expect((await runNetlist(designOf(type, compute), "ice40")).luts).toBeGreaterThan(0);
});

test("a choice on bits that no earlier choice carries has no fence", () => {
  const { files } = designOf("s6[2]", (x) => x.at(0).abs().shr(x.at(1).abs().add(1)));
  expect(files.filter(({ content }) => content.includes("fenced_bits"))).toEqual([]);
});
