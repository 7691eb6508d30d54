import { at, remember, sure } from "../../src/model/support/collections.js";
import { DESIGN, type Witnesses } from "./flatten.js";
import type { LinkProbes, Probes } from "./probes.js";
import type { Port, Subject } from "./subject.js";

/** The wires on one port of the design. */
export interface Wires {
  readonly port: Port;
  /** A stem for the names of other wires about it. */
  readonly stem: string;
  readonly valid: string;
  readonly ready: string;
  readonly last: string;
  /** Whether a beat has its turn on the port, and whether that ends. One whose condition failed does so unseen, at once. */
  readonly offers: string;
  readonly moves: string;
}

type Named<T> = Readonly<Record<string, T>>;

const listed = (named: Named<string | number>): string =>
  Object.entries(named)
    .map(([name, value]) => `.${name}(${value})`)
    .join(", ");

export const allOf = (terms: readonly string[]): string => `(${terms.join(" && ") || "1'b1"})`;
export const anyOf = (terms: readonly string[]): string => `(${terms.join(" || ") || "1'b0"})`;

/** A flag that the module puts out, and what it is called in a report. */
interface Shown {
  readonly name: string;
  readonly value: string;
}

/** A Verilog module around the design. Its flag `bad` or `overdue` is high when a claim is broken. */
export class Harness {
  readonly inputs: readonly Wires[];
  readonly outputs: readonly Wires[];
  readonly choices: string[] = [];
  readonly shown: Record<"faults" | "events" | "watched", Shown[]> = { faults: [], events: [], watched: [] };
  /** A condition that may hold for no more than so many cycles on end. */
  wait = { condition: "1'b0", patience: 0 };
  private readonly lines: string[] = [];
  /** Faults that can be proved without the others, and with fewer monitors. */
  private readonly groups: { faults: string[]; ports: readonly Port[] }[];
  private readonly probes = new Map<string, string>();
  private readonly connections: string[];

  constructor(
    readonly subject: Subject,
    readonly name: string,
    readonly portProbes: ReadonlyMap<Port, Probes>,
    readonly links: readonly LinkProbes[],
    private readonly witnesses: ReadonlyMap<Port, Witnesses>,
  ) {
    const { clock, reset } = subject;
    this.connections = [`.${clock}(clk)`, `.${reset.name}(${reset.activeLow ? "!" : ""}rst)`];
    this.shown.watched.push({ name: "in reset", value: "rst" });
    this.inputs = subject.inputs.map((port, n) => this.attach(port, `in${n}`));
    this.outputs = subject.outputs.map((port, n) => this.attach(port, `out${n}`));
    this.groups = [{ faults: [], ports: [...subject.inputs, ...subject.outputs] }];
  }

  private attach(port: Port, stem: string): Wires {
    const [valid, ready, last] = [`${stem}_valid`, `${stem}_ready`, `${stem}_last`];
    this.lines.push(`wire ${valid}, ${ready}, ${last}${port.last ? "" : " = 1"};`);
    this.connections.push(`.${port.valid}(${valid})`, `.${port.ready}(${ready})`);
    if (port.last) this.connections.push(`.${port.last}(${last})`);
    this.shown.watched.push({ name: port.valid, value: valid }, { name: port.ready, value: ready });
    const offers = port.hasCondition
      ? this.wire(`${stem}_offers`, `!rst && ${this.probe(sure(this.portProbes.get(port)).holds)}`)
      : valid;
    return {
      port,
      stem,
      valid,
      ready,
      last,
      offers,
      moves: this.wire(`${stem}_moves`, `${offers} && (${ready} || !${valid})`),
    };
  }

  wire(name: string, value?: string): string {
    this.lines.push(`wire ${name}${value ? ` = ${value}` : ""};`);
    return name;
  }

  /** A flag that the prover chooses anew in each cycle. */
  free(name: string): string {
    this.choices.push(name);
    return name;
  }

  /** A flag that is high from the cycle after `event` until a reset. */
  since(name: string, event: string): string {
    this.lines.push(`reg ${name} = 0; always @(posedge clk) ${name} <= !rst && (${name} || ${event});`);
    return name;
  }

  /** Drives each input's `tvalid` and each output's `tready`. Gives those. */
  drive(value: (wires: Wires) => string): string[] {
    return [...this.inputs, ...this.outputs].map((wires) => {
      const flag = wires.port.direction === "in" ? wires.valid : wires.ready;
      this.lines.push(`assign ${flag} = ${value(wires)};`);
      return flag;
    });
  }

  /** A wire on a signal inside the design. */
  probe(signal: string): string {
    return remember(this.probes, signal, () => {
      const name = `probe${this.probes.size}`;
      this.connections.push(`.\\${signal} (${name})`);
      return this.wire(name);
    });
  }

  /** Bits of which one changes whenever an output's beat does. */
  beatOf({ port, stem, last }: Wires): string[] {
    const { bits, turns } = sure(this.witnesses.get(port));
    const data = `${stem}_data`;
    if (bits.length > 0) {
      this.lines.push(`wire [${port.width - 1}:0] ${data};`);
      this.connections.push(`.${port.data}(${data})`);
    }
    return [last, ...bits.map((bit) => `${data}[${bit}]`), ...turns.map((turn) => this.probe(turn))];
  }

  /** An instance of one of monitors.v. Gives the wires on the outputs that are asked for. */
  monitor<Output extends string>(
    kind: string,
    parameters: Named<number>,
    inputs: Named<string>,
    outputs: readonly Output[],
  ): (output: Output) => string {
    const label = `${kind}${this.lines.length}`;
    const wires = outputs.map((output) => this.wire(`${label}_${output}`));
    const results = Object.fromEntries(outputs.map((output, n) => [output, at(wires, n)]));
    const connections = listed({ clk: "clk", rst: "rst", ...inputs, ...results });
    this.lines.push(`proof_${kind} #(${listed(parameters)}) ${label} (${connections});`);
    return (output) => `${label}_${output}`;
  }

  /** A monitor that must never be `bad`. */
  require(fault: string, kind: string, parameters: Named<number>, inputs: Named<string>): void {
    this.forbid(fault, this.monitor(kind, parameters, inputs, ["bad"])("bad"));
  }

  forbid(fault: string, condition: string): void {
    this.shown.faults.push({ name: fault, value: `(${condition})` });
    this.groups.at(-1)?.faults.push(`(${condition})`);
  }

  /** The faults from here on are another part of the claim, which speaks of these ports alone. */
  startPart(...ports: Port[]): void {
    this.groups.push({ faults: [], ports });
  }

  /** The flag `bad` is high just when that of a part is. */
  get parts(): { bad: string; ports: readonly Port[] }[] {
    return this.groups
      .filter(({ faults }) => faults.length > 0)
      .map(({ faults, ports }) => ({ bad: anyOf(faults), ports }));
  }

  /** Something without which the claim would say nothing. */
  expect(event: string, condition: string): void {
    this.shown.events.push({ name: event, value: `!rst && ${condition}` });
  }

  /** The bits of the module's output. */
  get flags(): string[] {
    return [
      "bad",
      "overdue",
      "waits",
      ...this.parts.map(({ bad }) => bad),
      ...Object.values(this.shown).flatMap((flags) => flags.map(({ value }) => value)),
    ];
  }

  text(): string {
    const { flags, wait } = this;
    const pins = ["clk", "resets", ...this.choices].map((pin) => `input ${pin}`);
    return [
      `module ${this.name} (${pins.join(", ")}, output [${flags.length - 1}:0] flags);`,
      "reg has_run = 0; always @(posedge clk) has_run <= 1;",
      "wire rst = !has_run || resets;",
      ...this.lines,
      `${DESIGN} subject (${this.connections.join(", ")});`,
      `wire bad = ${anyOf(this.parts.map(({ bad }) => bad))};`,
      `wire overdue, waits = !rst && ${wait.condition};`,
      `proof_patience #(${wait.patience}) patience (.clk(clk), .waits(waits), .overdue(overdue));`,
      ...flags.map((flag, n) => `assign flags[${n}] = ${flag};`),
      "endmodule\n",
    ].join("\n");
  }
}
