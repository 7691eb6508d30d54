import type { Connection, End } from "../../model/graph/connections.js";
import { at, sure } from "../../model/support/collections.js";
import { type MemoryModel, memoryModule } from "../bench/memory.js";
import { portsOfBus } from "../design/bus.js";
import { type Channel, type Pins, portsOf } from "../design/ports.js";
import { Namer, prefixOf } from "../names.js";
import { bits, LOW, named, not } from "../rtl/expressions.js";
import { asExpression } from "../rtl/integers.js";
import { assign, instance, signals } from "../rtl/statements.js";
import type { Declaration, Expression, Module, Name, Statement } from "../rtl/syntax.js";

// What surrounds the parts of a partition in its bench. From outside it is one design, with the user's ports.

/** A part, as what surrounds it sees it. */
export interface Mounted {
  readonly top: string;
  readonly pins: Pins;
  readonly clearing: number;
  readonly memory: MemoryModel | undefined;
}

/** The signals of one channel. */
export interface Wires {
  readonly data: Name;
  readonly valid: Name;
  readonly ready: Name;
  readonly last: Name | undefined;
}

export interface Board {
  readonly pins: Pins;
  /** The board itself comes last. */
  readonly modules: readonly Module[];
}

export const [clk, rst] = [named("clk"), named("rst")];

export const wiresOf = ({ data, valid, ready, last, width }: Channel): Wires => ({
  data: named(data, bits(width)),
  valid: named(valid),
  ready: named(ready),
  last: last === undefined ? undefined : named(last),
});

const renamed = (channel: Channel, stem: string): Channel => ({
  ...channel,
  data: `${stem}_tdata`,
  valid: `${stem}_tvalid`,
  ready: `${stem}_tready`,
  ...(channel.last !== undefined && { last: `${stem}_tlast` }),
});

/** Collects a board: its ports, an instance of each part, and a signal for each of their pins. */
export class BoardBuilder {
  readonly declarations: Declaration[] = [];
  readonly body: Statement[] = [];
  /** Each of the user's ports: on the board, and on the part that has it. */
  readonly ports: { readonly outer: Channel; readonly end: End }[];
  private readonly memories: Module[] = [];
  private readonly channels: ReadonlyMap<string, Channel>[];

  constructor(
    private readonly parts: readonly Mounted[],
    connections: readonly Connection[],
  ) {
    const namer = new Namer();
    const ends = connections.flatMap(({ from, to }) => [from, to]);
    this.ports = parts.flatMap(({ pins }, part) =>
      pins.channels
        .filter(({ id }) => !ends.some((end) => end.part === part && end.port === id))
        .map((channel) => ({ outer: renamed(channel, namer.port("", channel.id)), end: { part, port: channel.id } })),
    );
    this.channels = parts.map(
      ({ pins }, part) =>
        new Map(pins.channels.map((channel) => [channel.id, renamed(channel, namer.port(`part${part}_`, channel.id))])),
    );
  }

  wiresAt({ part, port }: End): Wires {
    return wiresOf(sure(at(this.channels, part).get(port)));
  }

  /** Declares a signal, and drives it. The board's own names end in a number, and those of channels in _tdata and the like. */
  define(signal: Name, value: Expression): Name {
    this.declarations.push(...signals(signal));
    this.body.push(assign(signal, value));
    return signal;
  }

  mount(part: number, isReset: Expression): void {
    const { top, pins, memory } = at(this.parts, part);
    const reset = this.define(named(`reset_${part}`), pins.reset.activeLow ? not(isReset) : isReset);
    const bus = new Map(portsOfBus(pins.bus).map(({ name, type }) => [name, named(`${name}_${part}`, type)]));
    const channels = [...at(this.channels, part).values()];
    const inner = [...portsOf({ ...pins, channels, bus: undefined }).slice(2), ...bus.values()];
    const actuals = [clk, reset, ...inner];
    this.declarations.push(...signals(...inner));
    if (memory) {
      const model = memoryModule(`${prefixOf(top)}external_memory`, memory);
      const own = { clk, rst: this.define(named(`forgets_${part}`), isReset), pace: asExpression(0), failing: LOW };
      this.memories.push(model);
      this.body.push(instance(`u_memory_${part}`, model, {}, { ...Object.fromEntries(bus), ...own }));
    }
    this.body.push({
      kind: "instance",
      label: `u_part_${part}`,
      module: top,
      parameters: [],
      connections: portsOf(pins).map((port, position) => [port, at(actuals, position)]),
    });
  }

  /** Hands `tdata` on, and `tlast` if it is taken. The handshake is left to the caller. */
  carry(from: Wires, to: Wires): void {
    this.body.push(assign(to.data, from.data), ...(from.last && to.last ? [assign(to.last, from.last)] : []));
  }

  /** The sender and the receiver of one of the user's ports. */
  sidesOf({ outer, end }: (typeof this.ports)[number]): [from: Wires, to: Wires] {
    const [outside, inside] = [wiresOf(outer), this.wiresAt(end)];
    return outer.direction === "in" ? [outside, inside] : [inside, outside];
  }

  finish(name: string, heading: Module["heading"]): Board {
    const { declarations, body } = this;
    const pins = {
      clock: clk.name,
      reset: { name: rst.name, activeLow: false },
      channels: this.ports.map(({ outer }) => outer),
    };
    return {
      pins,
      modules: [...this.memories, { name, heading, parameters: [], ports: portsOf(pins), declarations, body }],
    };
  }
}
