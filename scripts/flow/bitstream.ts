import type { Build } from "../../src/index.js";
import { sure } from "../../src/model/support/collections.js";
import { familyOf } from "./families.js";
import { modelsOf } from "./netlist.js";
import { inWorkspace } from "./workspace.js";

type Built = Pick<Build, "top" | "files" | "bitstream" | "pcf"> & {
  placed: Pick<Build["placed"], "device" | "package">;
};

/** Reads a bitstream back into Verilog, and gives what the design's own bench prints on that. */
export function runBitstream(built: Built, simulator: "icarus" | "verilator" = "icarus"): Promise<string> {
  const { top, files, bitstream, pcf, placed } = built;
  return inWorkspace(built, async (workspace) => {
    await workspace.write("d.bin", bitstream);
    // icebox_vlog knows no options of a pin.
    await workspace.write("d.pcf", pcf.replace(/ -pullup\S* \S+/g, ""));
    await workspace.run("iceunpack", ["d.bin", "d.asc"]);
    const pins = `${placed.package.toLowerCase()}${placed.device === "HX4K" ? ":4k" : ""}`;
    await workspace.write(
      "n.v",
      await workspace.run("icebox_vlog", ["-s", "-c", "-n", top, "-d", pins, "-p", "d.pcf", "d.asc"]),
    );
    const bench = sure(files.find(({ role }) => role === "testbench")).name;
    const sources = ["-DNO_ICE40_DEFAULT_ASSIGNMENTS", bench, "n.v", await modelsOf(workspace, familyOf("ice40"))];
    const module = bench.replace(/\.v$/, "");
    if (simulator === "verilator") {
      // Verilator refuses the ports that icebox_vlog declares twice.
      await workspace.run("yosys", ["-q", "-p", "read_verilog n.v; proc; write_verilog -noattr n.v"]);
      await workspace.run("verilator", [
        "--binary",
        "-Wno-fatal",
        "-Wno-lint",
        "--top-module",
        module,
        "-o",
        "bench",
        ...sources,
      ]);
      return workspace.run("obj_dir/bench", []);
    }
    await workspace.run("iverilog", ["-g2012", "-s", module, "-o", "n.vvp", ...sources]);
    return workspace.run("vvp", ["-n", "n.vvp"]);
  });
}
