import { deepStrictEqual, ok } from "node:assert";
import { type Condition, type Handshake, handshakesOf } from "../../src/circuit/handshake.js";
import type { Circuit, Net } from "../../src/circuit/netlist.js";
import type { Unit } from "../../src/model/analysis/schedule.js";
import type { GraphNode } from "../../src/model/graph/graph.js";
import { at, remember, sure, times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";
import { wrap } from "../../src/model/values/numbers.js";
import { DataPath } from "./data-path.js";

/** A port, with the state of its handshake. */
interface Channel {
  /** All that it should take or give. */
  readonly values: readonly (readonly bigint[])[];
  moved: number;
  /** An input's tvalid, or an output's tready. */
  isWilling: boolean;
  /** The values that an input holds, or that an output has started and not given. */
  held: number;
  queue: (readonly bigint[])[];
}

/** A circuit with its control units and ports, by the equations of docs/hardware.md, between sources and sinks. */
export class Machine {
  private readonly data: DataPath;
  private readonly handshakes: Map<Unit, Handshake>;
  private readonly channels = new Map<GraphNode, Channel>();
  private readonly counts = new Map<Unit, number>();
  private readonly ready = { rsu: new Map<Unit, boolean>(), rfu: new Map<Unit, boolean>() };
  private hasStarted = false;

  constructor(
    private readonly circuit: Circuit,
    valuesOf: (port: GraphNode) => bigint[][],
    private readonly random: Random,
  ) {
    this.data = new DataPath(circuit.nets, random);
    this.handshakes = handshakesOf(circuit);
    for (const { node } of [...circuit.inputs, ...circuit.outputs])
      this.channels.set(node, { values: valuesOf(node), moved: 0, isWilling: false, held: 0, queue: [] });
  }

  private channel(port: GraphNode): Channel {
    return sure(this.channels.get(port));
  }

  /** The part of its values that the output furthest behind has given. */
  get progress(): number {
    const parts = this.circuit.outputs.map(({ node }) => this.channel(node).moved / this.channel(node).values.length);
    return Math.min(...parts);
  }

  private readonly holds = (condition: Condition): boolean => {
    if ("unit" in condition)
      return condition.signal === "rsu"
        ? this.rsu(condition.unit)
        : this.rfu(condition.unit) && this.isLast(condition.unit);
    const { outputs } = this.circuit;
    if (!("port" in condition))
      return condition.signal === "started"
        ? this.hasStarted
        : outputs.every(({ node, queue }) => this.channel(node).queue.length < sure(queue).depth);
    const { held, isWilling } = this.channel(condition.port);
    if (condition.signal === "full") return held > 0;
    const { queue } = sure(outputs.find(({ node }) => node === condition.port));
    return queue ? held < queue.depth : held === 0 || isWilling;
  };

  private rsu(unit: Unit): boolean {
    return remember(this.ready.rsu, unit, () => sure(this.handshakes.get(unit)).operands.every(this.holds));
  }

  private rfu(unit: Unit): boolean {
    return remember(
      this.ready.rfu,
      unit,
      () => this.rsu(unit) && sure(this.handshakes.get(unit)).done.every(this.holds),
    );
  }

  private isLast(unit: Unit): boolean {
    return (this.counts.get(unit) ?? 0) === unit.repeat - 1;
  }

  private en(unit: Unit): boolean {
    return this.rfu(unit) && (!this.isLast(unit) || !unit.parent || this.en(unit.parent));
  }

  private takes(input: GraphNode): boolean {
    const { unit } = sure(this.circuit.inputs.find(({ node }) => node === input));
    return this.channel(input).isWilling && (this.channel(input).held === 0 || this.en(unit));
  }

  private readonly drive = ({ cell, count, width }: Net): readonly bigint[] => {
    if (cell.kind === "control") {
      const { unit, signal } = cell;
      const cpt = this.counts.get(unit) ?? 0;
      return [BigInt({ cpt, first: cpt === 0, last: this.isLast(unit), en: this.en(unit) }[signal])];
    }
    if (cell.kind === "taken") return [BigInt(this.takes(cell.input))];
    if (cell.kind !== "pin") return [BigInt(this.holds({ signal: "run" }))];
    const { isWilling, values, moved } = this.channel(cell.input);
    return isWilling ? at(values, moved) : times(count, () => this.random.bits(width));
  };

  private settle(): void {
    this.ready.rsu.clear();
    this.ready.rfu.clear();
    this.data.settle(this.drive);
  }

  /** One cycle of reset, after which every port starts its values again. */
  reset(): void {
    for (const channel of this.channels.values()) channel.isWilling = false;
    this.settle();
    this.data.clock(true);
    for (const channel of this.channels.values()) Object.assign(channel, { moved: 0, held: 0, queue: [] });
    this.counts.clear();
    this.hasStarted = false;
  }

  /** One cycle, in which each port stalls with the chance given for it. Throws at a wrong value. */
  cycle(stalling: (port: GraphNode) => number): void {
    const { inputs, outputs, units } = this.circuit;
    for (const [port, channel] of this.channels) {
      const isWaiting = port.kind === "input" && channel.isWilling;
      channel.isWilling = channel.moved < channel.values.length && (isWaiting || !this.random.chance(stalling(port)));
    }
    this.settle();
    const moving = new Set(units.filter((unit) => this.en(unit)));
    const taken = new Set(inputs.filter(({ node }) => this.takes(node)));
    this.hasStarted ||= inputs.some(({ node }) => this.channel(node).isWilling);
    for (const port of inputs) {
      const channel = this.channel(port.node);
      channel.held += Number(taken.has(port)) - Number(moving.has(port.unit));
      if (taken.has(port)) Object.assign(channel, { moved: channel.moved + 1, isWilling: false });
    }
    for (const { node, unit, net, queue } of outputs) {
      const channel = this.channel(node);
      const offered = queue ? channel.queue[0] : channel.held > 0 ? this.data.read(net) : undefined;
      if (offered && channel.moved < channel.values.length) {
        const given = offered.map((one) => wrap(one, sure(node.type)));
        deepStrictEqual(given, channel.values[channel.moved], `Value ${channel.moved} of ${node.id} is wrong`);
      }
      if (offered && channel.isWilling)
        Object.assign(channel, { moved: channel.moved + 1, held: channel.held - 1, queue: channel.queue.slice(1) });
      if (moving.has(unit)) channel.held++;
      if (queue && this.data.read(queue.load)[0] === 1n) channel.queue.push(this.data.read(net));
      ok(queue ? channel.queue.length <= queue.depth : channel.held <= 1, `A value of ${node.id} is lost`);
    }
    for (const unit of moving) this.counts.set(unit, ((this.counts.get(unit) ?? 0) + 1) % unit.repeat);
    this.data.clock(false);
  }
}
