import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { sure, times } from "../../src/model/support/collections.js";
import { type Cells, cellsIn, type Family, familyOf } from "./families.js";
import { inWorkspace, type Sources, type Workspace } from "./workspace.js";

// A design's own bench, run on the cells that Yosys has made of it.

const pins = (letter: string, count: number): string => times(count, (bit) => letter + (count - 1 - bit)).join(", ");

/** Yosys has no model of the ECP5's multiplier. This is one without registers, which is the only way that it uses it. */
const MULT18X18D = `module MULT18X18D(input ${["A", "B", "C"].map((letter) => pins(letter, 18)).join(", ")},
  input SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, output ${pins("P", 36)});
  assign {${pins("P", 36)}} = $signed({SIGNEDA & A17, ${pins("A", 18)}}) * $signed({SIGNEDB & B17, ${pins("B", 18)}});
endmodule`;

/** The file of Yosys's that has a model of each of a family's cells. */
export async function modelsOf(workspace: Workspace, { models }: Family): Promise<string> {
  const program = realpathSync((await workspace.run("sh", ["-c", "command -v yosys"])).trim());
  return join(dirname(program), "../share/yosys", models);
}

/**
 * Throws unless the bench of a design in Verilog passes on its netlist, and gives that netlist's cells. Yosys has no
 * model of the block RAMs of the ECP5 and the 7 series, so a design with those cannot pass.
 */
export function runNetlist(design: Sources, target: string): Promise<Cells> {
  const family = familyOf(target);
  return inWorkspace(design, async (workspace) => {
    await workspace.exportVerilog();
    await workspace.yosys(
      `${family.synthesis} -top ${design.top}; check -assert; tee -q -o stat.txt stat; setundef -zero -params; splitnets; write_verilog -noattr n.v`,
    );
    const models = await modelsOf(workspace, family);
    const bench = sure(design.files.find(({ role }) => role === "testbench")).name;
    await workspace.write("m.v", MULT18X18D);
    const options = [
      "-g2012",
      "-DNO_ICE40_DEFAULT_ASSIGNMENTS",
      "-I",
      dirname(models),
      "-s",
      bench.replace(/\.v$/, ""),
    ];
    await workspace.run("iverilog", [...options, "-o", "n.vvp", bench, "n.v", "m.v", models]);
    const printed = await workspace.run("vvp", ["-n", "n.vvp"]);
    if (!/^PASS/m.test(printed)) throw new Error(printed.slice(-2000));
    return cellsIn(await workspace.read("stat.txt"), family);
  });
}
