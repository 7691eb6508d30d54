import {
  BUS_SIGNALS,
  type BusOutput,
  type BusShape,
  type BusSignal,
  isBusInput,
  widthOnBus,
} from "../../circuit/external/bus.js";
import type { Circuit } from "../../circuit/netlist.js";
import { bits, FLAG } from "../rtl/expressions.js";
import { assign, comment, input, output } from "../rtl/statements.js";
import type { Port } from "../rtl/syntax.js";
import type { Context } from "./net-writer.js";

// The ports of the AXI4 master.

export const BUS_PREFIX = "m_axi_";

/** The flag of an error is no signal of AXI4, so it keeps clear of the prefix by which tools find those. */
export const nameOnBus = (signal: BusSignal): string => (signal === "error" ? "memory_error" : BUS_PREFIX + signal);

/** As the master has it. */
export function portOnBus(shape: BusShape, signal: BusSignal): Port {
  const width = widthOnBus(shape, signal);
  return (isBusInput(signal) ? input : output)(nameOnBus(signal), width === undefined ? FLAG : bits(width));
}

export const portsOfBus = (shape: BusShape | undefined): Port[] =>
  shape ? BUS_SIGNALS.map((signal) => portOnBus(shape, signal)) : [];

export function nameBusPins({ operands }: Context, { nets, top, external }: Circuit): void {
  for (const net of nets) {
    if (external && net.cell.kind === "bus") {
      const { direction: _, ...name } = portOnBus(external.shape, net.cell.signal);
      operands.signals.set(net, { ...name, home: top });
    }
  }
}

export function driveBus({ operands, hierarchy }: Context, { external, top }: Circuit): void {
  if (!external) return;
  hierarchy.add(top, Infinity, comment("The AXI4 master."));
  for (const [signal, net] of Object.entries(external.outputs)) {
    const width = widthOnBus(external.shape, signal as BusOutput);
    const value = width === undefined ? operands.flag(net, top) : operands.vector(net, { width }, top);
    hierarchy.add(top, Infinity, assign(portOnBus(external.shape, signal as BusOutput), value));
  }
}
