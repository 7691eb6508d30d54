import { sure } from "../../src/model/support/collections.js";
import type { Workspace } from "../flow/workspace.js";
import { CUT, cutConditions, cutWideRegisters, MOST_BITS, OVERLOOKED, TURN, turnOf } from "./cut.js";
import type { LinkProbes, Probes } from "./probes.js";
import type { Port, Subject } from "./subject.js";

/** The name of the flattened design, and of the file that holds it. */
export const DESIGN = "proof_design";

const ARITHMETIC = "t:$add t:$sub t:$neg t:$mul t:$lt t:$le t:$gt t:$ge t:$sh* t:$ssh*";

/** An output's `tdata` stays as it is if all of these do. */
export interface Witnesses {
  /** Positions in `tdata`. */
  readonly bits: readonly number[];
  /** The flags of the registers that were cut, and to which the other bits are wired. */
  readonly turns: readonly string[];
}

/** In Yosys's JSON, a bit is the number of a net, or a constant in a string. */
type Wire = { readonly bits: readonly (number | string)[]; readonly attributes: object };

function witnessesOf(wires: Readonly<Record<string, Wire>>, outputs: readonly Port[]): Map<Port, Witnesses> {
  const owners = new Map<number | string, string>();
  for (const [name, { bits, attributes }] of Object.entries(wires))
    if (CUT in attributes) for (const bit of bits) owners.set(bit, name);
  return new Map(
    outputs.map((port) => {
      const [bits, turns] = [[] as number[], new Set<string>()];
      for (const [position, bit] of sure(wires[port.data]).bits.entries()) {
        const owner = owners.get(bit);
        if (owner !== undefined) turns.add(turnOf(owner));
        else if (bit !== "0" && bit !== "1") bits.push(position);
      }
      return [port, { bits, turns: [...turns] }];
    }),
  );
}

/** Writes the design as one module, in which whatever was cut away may do anything. */
export async function flatten(
  workspace: Workspace,
  subject: Subject,
  source: string,
  probes: ReadonlyMap<Port, Probes>,
  links: readonly LinkProbes[],
): Promise<Map<Port, Witnesses>> {
  await workspace.write("cut.v", cutConditions(cutWideRegisters(source)));
  const probed = [...probes.values()].flatMap(({ holds, event }) => [`w:${holds}`, `w:${event}`]);
  for (const { holds, enters, leaves } of links) probed.push(`w:${holds}`, `w:${enters}`, `w:${leaves}`);
  const handshakes = [...subject.inputs, ...subject.outputs]
    .flatMap(({ valid, ready, last }) => [valid, ready, ...(last ? [last] : [])])
    .map((pin) => `w:${pin}`);
  const script = [
    `read_verilog cut.v; hierarchy -check -top ${subject.top}; proc -noopt -norom; flatten`,
    `hierarchy -top ${subject.top}; rename -top ${DESIGN}; setattr -mod -unset top`,
    `expose a:${TURN} ${probed.join(" ")}`,
    // Registers may power up with any value.
    "setattr -unset init",
    // Memories and wide logic may answer anything, and so may arithmetic on which no handshake depends.
    `select -set handshakes ${handshakes.join(" ")}; select -set arithmetic ${ARITHMETIC}`,
    "delete @arithmetic @handshakes %ci* %d",
    `delete t:$mem* t:$dff %n r:WIDTH>${MOST_BITS} r:A_WIDTH>${MOST_BITS} %u %i; opt_clean -purge`,
    `setattr -unset keep; write_rtlil ${DESIGN}; delete c:*; write_json design.json`,
  ];
  await workspace.run("yosys", ["-q", "-e", OVERLOOKED, "-p", script.join("; ")]);
  const { modules } = JSON.parse(await workspace.read("design.json"));
  return witnessesOf(modules[DESIGN].netnames, subject.outputs);
}
