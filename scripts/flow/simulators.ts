import type { Numbers, Vhdl } from "../../src/index.js";
import { sure, times } from "../../src/model/support/collections.js";
import { designFiles, type Workspace } from "./workspace.js";

export type PortValues = Readonly<Record<string, readonly Numbers[]>>;

export interface Counts {
  readonly cycles: number;
  readonly interval: number;
  /** Where those are upper bounds: what all the steps took. */
  readonly taken?: number;
}

/** Runs a design's own script, as a user would, for a standard of VHDL or a simulator of Verilog. It throws unless the bench passes. */
export async function runBench(
  workspace: Workspace,
  choice: "93" | "08" | "icarus" | "verilator" | "" = "",
): Promise<Counts> {
  const script = sure(workspace.sources.files.find(({ role }) => role === "script"));
  const printed = await workspace.run("sh", [script.name], { env: { ...process.env, STD: choice, SIMULATOR: choice } });
  const [, cycles, interval] = sure(/^PASS: steps=\d+ cycles=(\d+) interval=(\d+)/.exec(printed));
  const [, taken] = /the steps took (\d+)/.exec(printed) ?? [];
  return { cycles: Number(cycles), interval: Number(interval), ...(taken && { taken: Number(taken) }) };
}

export async function analyse(workspace: Workspace, standard: "93" | "08"): Promise<void> {
  const names = workspace.sources.files.map(({ name }) => name).filter((name) => name.endsWith(".vhd"));
  await workspace.run("ghdl", ["-a", `--std=${standard}`, ...names]);
}

/** Throws if Verilator has anything to say of a design's Verilog. */
export async function lint(workspace: Workspace): Promise<void> {
  const names = designFiles(workspace.sources).map(({ name }) => name);
  await workspace.run("verilator", ["--lint-only", "-Wall", "-Wno-DECLFILENAME", ...names]);
}

/** Throws if Yosys finds a latch, a loop, or a wire with no driver or two. With `isCut`, also for a path from pin to pin. */
export async function checkNetlist(workspace: Workspace, isCut = false): Promise<void> {
  const { top } = workspace.sources;
  const throughLogic = "i:* w:rst %d w:aresetn %d %co*:-$dff,$memwr_v2,$memwr o:* %i";
  const pins = isCut ? `; splitnets; opt_clean; select -assert-none ${throughLogic}` : "";
  await workspace.yosys(
    `hierarchy -top ${top}; proc; flatten; opt_clean; check -assert; select -assert-none t:$dlatch t:$adlatch${pins}`,
  );
}

export const elementsOf = (value: Numbers): bigint[] =>
  Array.isArray(value) ? value.flatMap(elementsOf) : [BigInt(value)];

type Port = Vhdl["ports"][number];

/** A value as `tdata` carries it. This is written apart from the generated bench, so that each checks the other. */
function beatsOf(value: Numbers, { direction, width, elementsPerBeat }: Port): string[] {
  const elements = elementsOf(value);
  const bits = width / elementsPerBeat;
  const padding = direction === "in" ? -1n : 0n;
  return times(Math.ceil(elements.length / elementsPerBeat), (beat) =>
    times(elementsPerBeat, (place) => elements[beat * elementsPerBeat + place] ?? padding)
      .reduceRight((word, element) => (word << BigInt(bits)) | BigInt.asUintN(bits, element), 0n)
      .toString(16),
  );
}

const sourceText = (n: number, { width }: Port, count: number): string => `
  always @(posedge clk) go${n} <= !stalls || (!rst && v${n} && !r${n}) || $random % 3 == 0;
  assign v${n} = !rst && go${n} && p${n} < ${count};
  assign d${n} = v${n} ? m${n}[p${n}] : edges[0] ? ~${width}'b0 : 0;`;

const sinkText = (n: number, { last }: Port, count: number, valueBeats: number): string => `
  reg waits${n} = 0; wire l${n}${last ? "" : " = 1"};
  assign r${n} = go${n};
  always @(posedge clk) begin
    go${n} <= !stalls || $random % 3 == 0;
    waits${n} <= !rst && v${n} && !r${n};
    if (rst && v${n} !== 0) $fatal(1, "tvalid of port ${n} is %b during a reset", v${n});
    if (!rst && (v${n} !== 0 || waits${n}) && p${n} < ${count}) begin
      if (v${n} !== 1) $fatal(1, "tvalid of port ${n} is %b on beat %0d", v${n}, p${n});
      if (d${n} !== m${n}[p${n}]) $fatal(1, "beat %0d of port ${n} is %h instead of %h", p${n}, d${n}, m${n}[p${n}]);
      if (l${n} !== ((p${n} + 1) % ${valueBeats} == 0)) $fatal(1, "tlast of port ${n} is %b on beat %0d", l${n}, p${n});
    end
  end`;

/**
 * Runs d.v in Icarus, first without stalls and then with them, and throws unless each output gives
 * `values`. Gives the counts that it measured in the first run, over `steps` steps. Only a design without inputs needs
 * `clearing` for those, since no beat shows where its first step starts.
 */
export async function runIcarus(
  workspace: Workspace,
  { top, ports, clock, reset }: Pick<Vhdl, "top" | "ports" | "clock" | "reset">,
  values: PortValues,
  steps: number,
  patience: number,
  clearing = 0,
): Promise<Counts> {
  const streams = new Map(Object.entries(values));
  const lines: string[] = [];
  const finished: string[] = [];
  const stepsDone: string[] = [];
  for (const [n, port] of ports.entries()) {
    const { id, direction, width } = port;
    const stream = sure(streams.get(id));
    const beats = stream.flatMap((value) => beatsOf(value, port));
    const count = beats.length;
    await workspace.write(`${n}.hex`, beats.join("\n"));
    lines.push(
      `reg [${width - 1}:0] m${n} [0:${Math.max(0, count - 1)}]; initial $readmemh("${n}.hex", m${n});`,
      `integer p${n}; reg go${n}; wire v${n}, r${n}; wire [${width - 1}:0] d${n};`,
      `always @(posedge clk) p${n} <= rst ? 0 : p${n} + (v${n} && r${n});`,
      direction === "in" ? sourceText(n, port, count) : sinkText(n, port, count, count / stream.length || 1),
    );
    if (direction === "in") continue;
    finished.push(`p${n} >= ${count}`);
    stepsDone.push(`p${n} >= ${count / steps} * (done + 1)`);
  }
  const readies = ports.flatMap(({ direction }, n) => (direction === "in" ? [`r${n} !== 0`] : []));
  if (readies.length > 0)
    lines.push(`always @(posedge clk) if (rst && (${readies.join(" || ")})) $fatal(1, "tready is high in a reset");`);
  const connections = ports.map(
    ({ data, valid, ready, last }, n) =>
      `.${data}(d${n}), .${valid}(v${n}), .${ready}(r${n})${last ? `, .${last}(l${n})` : ""}`,
  );
  const moves = ports.flatMap(({ direction }, n) => (direction === "in" ? [`v${n} && r${n}`] : []));
  await workspace.write(
    "tb.v",
    `module \\tb! ; reg clk = 0, rst = 1, stalls = 0; integer edges = 0, done, first;
    ${lines.join("\n")}
    ${top} \\dut! (.${clock}(clk), .${reset.name}(${reset.activeLow ? "!" : ""}rst), ${connections.join(", ")});
    task tick; begin
      #1 if (first < 0 && (${moves.join(" || ") || "1"})) first = edges + ${moves.length > 0 ? 1 : clearing};
      clk = 1; #1 clk = 0; edges = edges + 1;
    end endtask
    initial begin
      repeat (2) begin
        rst = 1; first = 0; tick; rst = 0; edges = 0; done = 0; first = -1;
        while (!(${finished.join(" && ")})) begin
          tick;
          if (edges > ${clearing + patience}) $fatal(1, "the design hangs");
          if (${stepsDone.join(" && ")}) begin done = done + 1; if (!stalls) $display("step %0d", edges - 1 - first); end
        end
        stalls = 1;
      end
      $finish;
    end endmodule`,
  );
  await workspace.run("iverilog", ["-o", "tb.vvp", "tb.v", "d.v"]);
  const ends = [...(await workspace.run("vvp", ["-n", "tb.vvp"])).matchAll(/^step (\d+)/gm)].map(([, edge]) =>
    Number(edge),
  );
  return { cycles: ends[0] ?? 0, interval: (ends.at(-1) ?? 0) - (ends.at(-2) ?? 0) };
}
