import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { delimiter } from "node:path";
import { verilog } from "../../src/index.js";
import { sure } from "../../src/model/support/collections.js";
import { familyOf } from "../flow/families.js";
import { installNewest, WITHOUT_MFS } from "../flow/newest.js";
import { checkNetlist, lint, runBench } from "../flow/simulators.js";
import { inParallel, inWorkspace, type Workspace } from "../flow/workspace.js";
import { examples } from "./examples.js";

// Each example's Verilog in the newest Yosys and Verilator, which conda-forge has. Name some to run only those.

/** Whether ABC's log shows carry cells in order until its pass &mfs, and out of order after it. */
function isFaultOfMfs(log: string): boolean {
  const disorder = log.indexOf("Boxes are not in a topological order");
  return log.includes("+ &mfs") && disorder > log.indexOf("+ &mfs");
}

/** Gives a remark if it took the way round that docs/hardware.md describes. */
async function synthesizeForXilinx(workspace: Workspace): Promise<string> {
  const script = `${familyOf("xc7").synthesis} -top ${workspace.sources.top}; check -assert`;
  try {
    await workspace.run("yosys", ["-q", "-l", "log.txt", "-p", `read_verilog d.v; ${script}`]);
    return "";
  } catch (error) {
    if (!isFaultOfMfs(await workspace.read("log.txt"))) throw error;
    await workspace.yosys(WITHOUT_MFS + script);
    return ", with abc9.nomfs for Xilinx, since &mfs made a loop";
  }
}

process.env.PATH = installNewest() + delimiter + process.env.PATH;
for (const tool of ["yosys", "verilator"]) process.stdout.write(execFileSync(tool, ["--version"]));

await inParallel(examples(process.argv.slice(2)), async ({ name, request }) => {
  const design = verilog(request);
  const { cycles, interval } = sure(design.estimate);
  const verdict = await inWorkspace(design, async (workspace) => {
    await lint(workspace);
    deepStrictEqual(await runBench(workspace, "verilator"), { cycles, interval });
    await workspace.exportVerilog();
    await checkNetlist(workspace);
    await workspace.yosys(`synth_ice40 -top ${design.top}; check -assert`);
    return `PASS${await synthesizeForXilinx(workspace)}`;
  }).catch((error: Error) => {
    process.exitCode = 1;
    return `FAIL ${error.message}`;
  });
  console.log(`${name}: ${verdict}`);
});
