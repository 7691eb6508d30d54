import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { at } from "../../src/model/support/collections.js";
import type { Workspace } from "../flow/workspace.js";
import { type Aig, readAiger } from "./aiger.js";
import { CLAIMS, type Claim } from "./claims.js";
import { DESIGN, flatten } from "./flatten.js";
import { Harness } from "./harness.js";
import { codeOf, linksIn, probesIn } from "./probes.js";
import type { Subject } from "./subject.js";

export interface Signal {
  readonly name: string;
  readonly literal: number;
}

/** A design and the monitors of one claim, as one circuit. The numbers are its literals, as harness.ts names them. */
export interface Model {
  readonly aig: Aig;
  readonly resets: number;
  readonly choices: readonly number[];
  /** The claim is that these two stay low. */
  readonly bad: number;
  readonly overdue: number;
  /** Latches that ABC lets take any value. That can make a true claim fail, but not a false one pass. */
  readonly free: readonly number[];
  /** `bad` is high just when that of a part is. A part may free the handshakes of the ports that it does not speak of. */
  readonly parts: readonly Pick<Model, "bad" | "free">[];
  /** `overdue` rises once `waits` has been high for more than `patience` cycles on end. */
  readonly waits: number;
  readonly patience: number;
  readonly faults: readonly Signal[];
  readonly events: readonly Signal[];
  readonly watched: readonly Signal[];
}

async function readModel({ folder }: Workspace, harness: Harness): Promise<Model> {
  const stem = join(folder, harness.name);
  const aig = readAiger(await readFile(`${stem}.aig`), await readFile(`${stem}.map`, "utf8"));
  const { flags, shown, portProbes } = harness;
  const flag = (value: string): number => at(aig.outputs, flags.indexOf(value));
  const signals = (group: keyof typeof shown): Signal[] =>
    shown[group].map(({ name, value }) => ({ name, literal: flag(value) }));
  const overdue = flag("overdue");
  const handshakes = new Map(
    [...portProbes].map(([port, { label }]) => {
      // An instance also has names for flip-flops that it only reads.
      const own = new RegExp(String.raw`^subject\.${label}\.\w*(full|valid|filled|spent)(_\d+)*$`);
      return [port, aig.latchNames.filter(([name]) => own.test(name)).map(([, latch]) => latch)];
    }),
  );
  return {
    aig,
    resets: aig.input("resets"),
    choices: harness.choices.map(aig.input),
    bad: flag("bad"),
    overdue,
    free: [],
    parts: harness.parts.map(({ bad, ports }) => ({
      bad: flag(bad),
      free: [...handshakes].flatMap(([port, latches]) => (ports.includes(port) ? [] : latches)),
    })),
    waits: flag("waits"),
    patience: harness.wait.patience,
    faults: [...signals("faults"), { name: "willing ports have waited too long for a step to end", literal: overdue }],
    events: signals("events"),
    watched: signals("watched"),
  };
}

export async function modelsOf(
  workspace: Workspace,
  subject: Subject,
  claims: readonly Claim[],
): Promise<Map<Claim, Model>> {
  const source = codeOf(subject);
  const probes = probesIn(source, subject);
  const links = linksIn(source);
  const witnesses = await flatten(workspace, subject, source, probes, links);
  await workspace.write("monitors.v", await readFile(new URL("monitors.v", import.meta.url)));
  const harnesses = new Map(
    claims.map((claim) => [claim, new Harness(subject, `claim_${claim}`, probes, links, witnesses)]),
  );
  for (const [claim, harness] of harnesses) CLAIMS[claim](harness);
  await workspace.write("claims.v", [...harnesses.values()].map((harness) => harness.text()).join(""));
  const unwatched = [...subject.inputs, ...subject.outputs].filter((port) => !witnesses.get(port)?.bits.length);
  const script = [
    `read_rtlil ${DESIGN}`,
    ...unwatched.map(({ data }) => `delete -port w:${data}`),
    "opt_clean -purge; setundef -undriven -anyseq",
    "read_verilog monitors.v; read_verilog -noautowire claims.v; hierarchy -check; proc -noopt -norom",
    "flatten claim_*; delete proof_* $paramod*",
    // All that a claim cannot see goes before it is taken apart into gates.
    "opt_clean -purge; check -assert; techmap; setundef -anyseq; aigmap; opt_clean -purge",
    ...[...harnesses.values()].map(
      ({ name }) => `setattr -mod -set top 1 ${name}; write_aiger -zinit -map ${name}.map ${name}.aig; delete ${name}`,
    ),
  ];
  await workspace.run("yosys", ["-q", "-p", script.join("; ")]);
  const models = new Map<Claim, Model>();
  for (const [claim, harness] of harnesses) models.set(claim, await readModel(workspace, harness));
  return models;
}
