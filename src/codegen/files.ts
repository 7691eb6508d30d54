import type { Circuit } from "../circuit/netlist.js";
import { type Vectors, writeBench, writeScript } from "./bench.js";
import { type DesignText, writeDesign } from "./design.js";

export interface VhdlFile {
  readonly name: string;
  readonly role: "library" | "design" | "testbench" | "script";
  readonly content: string;
}

export interface Vhdl extends Pick<DesignText, "top" | "channels" | "operators"> {
  /** In the order of analysis. */
  readonly files: VhdlFile[];
}

/** All the files of a design. Without vectors there is no bench. */
export function writeFiles(circuit: Circuit, vectors: Vectors | undefined): Vhdl {
  const text = writeDesign(circuit);
  const { top, channels, operators } = text;
  const files: VhdlFile[] = [
    { name: `${top}_df_library.vhd`, role: "library", content: text.library },
    { name: `${top}.vhd`, role: "design", content: text.design },
  ];
  if (vectors) {
    files.push({ name: `${top}_df_bench.vhd`, role: "testbench", content: writeBench(circuit, text, vectors) });
    files.push({
      name: `run_${top}.sh`,
      role: "script",
      content: writeScript(
        top,
        files.map(({ name }) => name),
      ),
    });
  }
  return { top, channels, operators, files };
}
