import type { BusShape } from "../../circuit/external/bus.js";
import type { Circuit, Net, Scope } from "../../circuit/netlist.js";
import { elementsPerBeat, hasLast, type Layout, slotWidth } from "../../model/analysis/layout.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { sure } from "../../model/support/collections.js";
import { rangeOf, within } from "../../model/values/numbers.js";
import type { Namer } from "../names.js";
import { asKind, bits, extend, HIGH, named, not, slice } from "../rtl/expressions.js";
import { assign, comment, input, output } from "../rtl/statements.js";
import type { Expression, Port, Statement } from "../rtl/syntax.js";
import { portsOfBus } from "./bus.js";
import type { Context } from "./net-writer.js";
import { numericKind, resizedEach } from "./operands.js";

/** The names of one channel's ports. */
export interface Channel {
  readonly id: string;
  readonly direction: "in" | "out";
  readonly width: number;
  /** The count of numbers in `tdata`. */
  readonly elementsPerBeat: number;
  readonly fraction?: number;
  readonly data: string;
  readonly valid: string;
  readonly ready: string;
  /** Not every output has it. */
  readonly last?: string;
}

/** The ports of the top. */
export interface Pins {
  readonly clock: string;
  readonly reset: { readonly name: string; readonly activeLow: boolean };
  readonly channels: readonly Channel[];
  /** Only with external arrays. */
  readonly bus?: BusShape | undefined;
}

export type Channels = ReadonlyMap<GraphNode, Channel>;

/** What each interface calls its ports. */
export const NAMING = {
  plain: { clock: "clk", reset: { name: "rst", activeLow: false }, in: "", out: "" },
  axi: { clock: "aclk", reset: { name: "aresetn", activeLow: true }, in: "s_axis_", out: "m_axis_" },
} as const;

function channelOf(node: GraphNode, stem: string, layout: Layout): Channel {
  const count = elementsPerBeat(layout, node);
  return {
    id: node.id,
    direction: node.kind === "input" ? "in" : "out",
    width: slotWidth(layout, node) * count,
    elementsPerBeat: count,
    ...(node.fields.fraction === undefined ? {} : { fraction: node.fields.fraction }),
    data: `${stem}_tdata`,
    valid: `${stem}_tvalid`,
    ready: `${stem}_tready`,
    ...(hasLast(layout, node) ? { last: `${stem}_tlast` } : {}),
  };
}

/** Ids that are names already get to keep them. */
export function channelsOf({ inputs, outputs, design: { layout } }: Circuit, namer: Namer): Channels {
  const nodes = [...inputs, ...outputs].map(({ node }) => node);
  const isPlain = (id: string): number => Number(/^[A-Za-z](_?[A-Za-z0-9])*$/.test(id));
  const stemOf = ({ kind, id }: GraphNode): string =>
    namer.port(NAMING[layout.interface][kind === "input" ? "in" : "out"], id);
  const stems = new Map(nodes.toSorted((a, b) => isPlain(b.id) - isPlain(a.id)).map((node) => [node, stemOf(node)]));
  return new Map(nodes.map((node) => [node, channelOf(node, sure(stems.get(node)), layout)]));
}

export const spellsItsId = ({ id, direction, data }: Channel, layout: Layout): boolean =>
  data === `${NAMING[layout.interface][direction]}${id}_tdata`;

/** The clock and the reset come first. */
export function portsOf({ clock, reset, channels, bus }: Pins): Port[] {
  const ofChannel = ({ direction, width, data, valid, ready, last }: Channel): Port[] => {
    const [along, against] = direction === "in" ? [input, output] : [output, input];
    return [along(data, bits(width)), along(valid), against(ready), ...(last ? [along(last)] : [])];
  };
  return [input(clock), input(reset.name), ...channels.flatMap(ofChannel), ...portsOfBus(bus)];
}

/** What the top makes of its pins goes before all else in it. */
const PIN_ORDER = -3;

/** An input's numbers, without the spare bits that fill their bytes. */
function numbersOf({ operands }: Context, node: GraphNode, channel: Channel, top: Scope) {
  const { width } = sure(node.type);
  const slot = channel.width / channel.elementsPerBeat;
  const pin = named(channel.data, bits(channel.width));
  const cut =
    channel.elementsPerBeat > 1 ? resizedEach(pin, { width: slot, signed: false }, width) : slice(pin, 0, width);
  return slot === width ? { ...pin, home: top } : operands.signalWith(cut, `${node.id}_numbers`, top, PIN_ORDER);
}

/** Tells the writers which ports the circuit's pins are. */
export function namePins(context: Context, { nets, top }: Circuit, { reset }: Pins, channels: Channels): void {
  const { hierarchy, operands, rst } = context;
  if (reset.activeLow) hierarchy.add(top, PIN_ORDER, assign(hierarchy.define(rst), not(named(reset.name))));
  for (const net of nets) {
    const { cell } = net;
    if (cell.kind === "reset") operands.signals.set(net, rst);
    if (cell.kind !== "pin") continue;
    const channel = sure(channels.get(cell.port));
    const flag = { ...named(channel[cell.signal]), home: top };
    operands.signals.set(net, cell.signal === "data" ? numbersOf(context, cell.port, channel, top) : flag);
  }
}

/** An output's numbers, each extended to fill its place in `tdata`. */
function beatOf({ operands }: Context, node: GraphNode, data: Net, channel: Channel, top: Scope): Expression {
  const type = sure(node.type);
  const slot = channel.width / channel.elementsPerBeat;
  if (slot === type.width || within(data.range, rangeOf(type))) return operands.vector(data, { width: slot }, top);
  const wrapped = operands.vector(data, type, top);
  return data.count > 1
    ? resizedEach(wrapped, type, slot)
    : asKind(extend(asKind(wrapped, numericKind(type)), slot), "bits");
}

/** Drives the top's outputs, at its foot. */
export function drivePorts(context: Context, { inputs, outputs, top }: Circuit, channels: Channels): void {
  const { operands, hierarchy } = context;
  const emit = (statement: Statement): void => hierarchy.add(top, Infinity, statement);
  for (const { node, ready } of inputs) emit(assign(named(sure(channels.get(node)).ready), operands.flag(ready, top)));
  for (const { node, data, valid, last } of outputs) {
    const channel = sure(channels.get(node));
    if (node.fields.description) emit(comment("", node.fields.description));
    emit(assign(named(channel.data, bits(channel.width)), beatOf(context, node, data, channel, top)));
    emit(assign(named(channel.valid), operands.flag(valid, top)));
    if (channel.last) emit(assign(named(channel.last), last ? operands.flag(last, top) : HIGH));
  }
}
