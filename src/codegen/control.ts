import { type Condition, handshakesOf } from "../circuit/handshake.js";
import type { Circuit, InputPort, Net, OutputPort } from "../circuit/netlist.js";
import type { Unit } from "../model/analysis/schedule.js";
import type { GraphNode } from "../model/graph/graph.js";
import { remember, sure } from "../model/support/collections.js";
import { plural } from "../model/support/diagnostic.js";
import { counterBits } from "../model/values/numbers.js";
import { elementsIn } from "../model/values/value-type.js";
import type { Signal } from "./hierarchy.js";
import type { LibraryPart } from "./library.js";
import type { Context } from "./net-writer.js";
import { typeOf } from "./operands.js";
import {
  type Association,
  allOf,
  assign,
  comment,
  type Expression,
  FLAG,
  HIGH,
  infix,
  type SignalType,
  type Statement,
  word,
} from "./syntax.js";

/** The VHDL names of one channel. */
export interface Channel {
  readonly id: string;
  readonly direction: "in" | "out";
  readonly width: number;
  /** The count of numbers in `tdata`. */
  readonly elementsPerBeat: number;
  readonly data: string;
  readonly valid: string;
  readonly ready: string;
  /** Only an output of several beats has it. */
  readonly last?: string;
}

export function channelOf(node: GraphNode, stem: string): Channel {
  const { width, shape } = sure(node.type);
  const direction = node.kind === "input" ? "in" : "out";
  return {
    id: node.id,
    direction,
    width: width * elementsIn(shape),
    elementsPerBeat: elementsIn(shape),
    data: `${stem}_tdata`,
    valid: `${stem}_tvalid`,
    ready: `${stem}_tready`,
  };
}

/** Control goes at the head of the top entity, and the outputs at its foot. */
const [HEAD, FOOT] = [-2, Infinity];
const CLOCKING: Association[] = [
  ["clk", word("clk")],
  ["rst", word("rst")],
];

/** Writes the control units and the ports' handshakes, all in the top entity. */
export class ControlWriter {
  private readonly signals = new Map<Unit | GraphNode | null, Map<string, Signal>>();

  constructor(
    private readonly context: Context,
    private readonly circuit: Circuit,
    private readonly channels: ReadonlyMap<GraphNode, Channel>,
  ) {
    for (const net of circuit.nets) {
      const signal = this.signalFor(net);
      if (signal) context.operands.signals.set(net, signal);
    }
  }

  private signalFor(net: Net): Signal | undefined {
    const { cell } = net;
    if (cell.kind === "pin")
      return { name: sure(this.channels.get(cell.input)).data, type: typeOf(net), home: this.circuit.top };
    if (cell.kind === "taken") return this.signal(cell.input, "taken");
    if (cell.kind === "run") return this.signal(null, "run");
    return cell.kind === "control" ? this.signal(cell.unit, cell.signal, typeOf(net)) : undefined;
  }

  private signal(owner: Unit | GraphNode | null, role: string, type: SignalType = FLAG): Signal {
    const { hierarchy, namer } = this.context;
    const stem = owner === null ? "" : "after" in owner ? `${owner.region.frontier?.id ?? "root"}_` : `${owner.id}_`;
    const known = remember(this.signals, owner, () => new Map<string, Signal>());
    return remember(known, role, () =>
      hierarchy.define({ name: namer.signal(stem + role), type, home: this.circuit.top }),
    );
  }

  private wire(owner: Unit | GraphNode | null, role: string): Expression {
    return word(this.signal(owner, role).name);
  }

  private readonly condition = (condition: Condition): Expression =>
    this.wire("unit" in condition ? condition.unit : "port" in condition ? condition.port : null, condition.signal);

  private emit(order: number, ...statements: Statement[]): void {
    for (const statement of statements) this.context.hierarchy.add(this.circuit.top, order, statement);
  }

  private instance(
    part: LibraryPart,
    stem: string,
    generics: Association[],
    inputs: Association[],
    outputs: Association[],
  ): Statement {
    const label = this.context.namer.label(
      "u",
      stem,
      outputs.map(([formal]) => formal),
    );
    return {
      kind: "instance",
      label,
      unit: this.context.units.library(part),
      generics,
      ports: [...CLOCKING, ...inputs, ...outputs],
    };
  }

  /** The outputs of an owner that something reads. */
  private wanted(owner: Unit | GraphNode, roles: readonly string[]): Association[] {
    return roles.filter((role) => this.signals.get(owner)?.has(role)).map((role) => [role, this.wire(owner, role)]);
  }

  private input({ node, unit }: InputPort): void {
    const { valid, ready } = sure(this.channels.get(node));
    const inputs: Association[] = [
      ["tvalid", word(valid)],
      ["en", this.wire(unit, "en")],
    ];
    this.emit(
      HEAD,
      this.instance("input", `${node.id}_port`, [], inputs, [
        ["tready", word(ready)],
        ...this.wanted(node, ["taken", "full"]),
      ]),
    );
  }

  private output({ node, unit, net, queue }: OutputPort): void {
    const { operands } = this.context;
    const { top, backPressure } = this.circuit;
    const { data, valid, ready } = sure(this.channels.get(node));
    const tready: Association = ["tready", word(ready)];
    if (node.fields.description) this.emit(FOOT, comment("", node.fields.description));
    if (!queue) {
      const outputs: Association[] = [
        ["tvalid", word(valid)],
        ["space", this.wire(node, "space")],
      ];
      this.emit(FOOT, this.instance("output", `${node.id}_port`, [], [["en", this.wire(unit, "en")], tready], outputs));
      this.emit(FOOT, assign(word(data), operands.vector(net, sure(node.type), top)));
      return;
    }
    const type = { name: "std_logic_vector" as const, width: net.count * net.width };
    const head: Net = {
      ...net,
      cell: { kind: "pin", input: node },
      range: { lo: net.range.lo, hi: net.range.hi + 1n },
    };
    operands.signals.set(head, this.signal(node, "head", type));
    const DEPTH: Association = ["DEPTH", word(queue.depth)];
    const offered: Association = ["tvalid", this.wire(node, "offered")];
    const inputs: Association[] = [
      ["load", operands.actual(operands.flag(queue.load, top), FLAG, `${node.id}_load`, top, FOOT)],
      tready,
      ["d", operands.actual(operands.vector(net, net, top), type, `${node.id}_d`, top, FOOT)],
    ];
    const outputs: Association[] = [offered, ...this.wanted(node, ["room"]), ["q", this.wire(node, "head")]];
    this.emit(FOOT, this.instance("queue", `${node.id}_port`, [DEPTH, ["WIDTH", word(type.width)]], inputs, outputs));
    if (backPressure === "credits") {
      const counted: Association[] = [["en", this.wire(unit, "en")], offered, tready];
      this.emit(
        FOOT,
        this.instance("credits", `${node.id}_credits`, [DEPTH], counted, [["space", this.wire(node, "space")]]),
      );
    }
    this.emit(FOOT, assign(word(valid), offered[1]), assign(word(data), operands.vector(head, sure(node.type), top)));
  }

  write(): void {
    const { circuit } = this;
    const wiring = [...handshakesOf(circuit)].map(([unit, { operands, done }]) => ({
      unit,
      operands: operands.map(this.condition),
      done: done.map(this.condition),
      asd: unit.parent ? this.wire(unit.parent, "en") : HIGH,
      en: this.wire(unit, "en"),
    }));
    for (const port of circuit.inputs) this.input(port);
    if (circuit.awaitsInput) {
      const offered = this.wire(null, "offered");
      this.emit(
        HEAD,
        assign(offered, infix("or", ...circuit.inputs.map(({ node }) => word(sure(this.channels.get(node)).valid)))),
      );
      this.emit(
        HEAD,
        this.instance("starter", "starter", [], [["offered", offered]], [["started", this.wire(null, "started")]]),
      );
    }
    if (circuit.backPressure === "freeze") {
      this.emit(HEAD, comment("Everything waits while an output's queue is full."));
      this.emit(
        HEAD,
        assign(this.wire(null, "run"), allOf(circuit.outputs.map(({ node }) => this.wire(node, "room")))),
      );
    }
    for (const { unit, operands, done, asd, en } of wiring) {
      const { region, repeat, cycles } = unit;
      const name = region.frontier?.id ?? "root";
      const gate = (role: string, terms: Expression[]): Expression => {
        if (terms.length < 2 && !this.signals.get(unit)?.has(role)) return terms[0] ?? HIGH;
        this.emit(HEAD, assign(this.wire(unit, role), allOf(terms)));
        return this.wire(unit, role);
      };
      const what = region.frontier
        ? `Frontier ${JSON.stringify(name)}: ${plural(repeat, "repetition")} in`
        : "The root region: one step in";
      this.emit(HEAD, comment(`${what} ${plural(cycles, "cycle")}.`));
      if (!unit.parent) {
        this.emit(HEAD, assign(en, allOf([...(operands.length > 0 ? [gate("rsu", operands)] : []), ...done])));
        continue;
      }
      const inputs: Association[] = [
        ["rsu", gate("rsu", operands)],
        ["done", gate("done", done)],
        ["asd", asd],
      ];
      const generics: Association[] = [
        ["REPEAT", word(repeat)],
        ["WIDTH", word(counterBits(repeat))],
      ];
      this.emit(
        HEAD,
        this.instance(
          "control",
          `${name}_control`,
          generics,
          inputs,
          this.wanted(unit, ["rsd", "en", "first", "last", "cpt"]),
        ),
      );
    }
    for (const port of circuit.outputs) this.output(port);
  }
}
