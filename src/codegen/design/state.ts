import type { Cell } from "../../circuit/cells.js";
import { hasSinglePort, type Net, type Scope, wordsOf } from "../../circuit/netlist.js";
import { singlePortsFor } from "../../circuit/storage/blocks.js";
import { at, groupBy, sure } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import { all, any, isHigh, slice } from "../rtl/expressions.js";
import { integer, product } from "../rtl/integers.js";
import { assign, comment, onEdge, when } from "../rtl/statements.js";
import type { Expression, Statement } from "../rtl/syntax.js";
import { type Context, NetWriter } from "./net-writer.js";
import { mayStartAtZero } from "./operands.js";

/** Writes the cells that hold values from one cycle to the next, and the reads of memories. */
export class StateWriter extends NetWriter {
  shift({ item, enable, isCleared }: Cell<"shift">): void {
    const sizes = { COUNT: this.net.count / item.count, WIDTH: item.count * this.net.width };
    const inputs = { en: this.flag(enable), item: this.vector(item) };
    this.emit(this.instanceOf(this.context.modules.part(isCleared ? "cleared_join" : "join"), sizes, inputs));
  }

  delay({ value, enable, initial, depth }: Cell<"delay">): void {
    const sizes = { DEPTH: depth, WIDTH: this.net.count * this.net.width };
    const inputs = { en: this.flag(enable), init: this.vector(initial), d: this.vector(sure(value)) };
    const { modules, fabric } = this.context;
    const part = mayStartAtZero(this.net, fabric) ? "delay" : "preset_delay";
    this.emit(this.instanceOf(modules.part(part), sizes, inputs));
  }

  /** Each group of `period` elements turns in a register of its own. */
  rotator({ value, load, enable, period, step }: Cell<"rotator">): void {
    const { net, signal, scope } = this;
    const { modules, namer, operands } = this.context;
    const [WIDTH, count] = [period * net.width, net.count / period];
    const turning = (d: Expression, q: Expression): Statement =>
      this.instanceOf(
        modules.part("rotator"),
        { WIDTH, STEP: step * net.width },
        { load: this.flag(load), en: this.flag(enable), d },
        q,
      );
    this.emit(comment(`${signal.name} turns at each repetition, so its fork finds the current element at the bottom.`));
    if (count === 1) {
      this.emit(turning(this.vector(value), signal));
      return;
    }
    const all = operands.throughSignal(this.vector(value), `${signal.name}_d`, scope, net.id);
    const variable = integer(namer.shared("i"));
    const low = product(WIDTH, variable);
    const body = [turning(slice(all, low, WIDTH), slice(signal, low, WIDTH))];
    this.emit({ kind: "generate", label: namer.label("g", signal.name), variable, count, declarations: [], body });
  }

  /** Each read or fetch is a RAM of its own, with the memory's write port. */
  memory(cell: Cell<"read" | "fetch">): void {
    const { modules, fabric } = this.context;
    const { memory, address } = cell;
    // GHDL cannot synthesize a RAM of one word. Nothing addresses the second.
    const [words, WIDTH] = [Math.max(2, wordsOf(this.net)), this.net.count * this.net.width];
    const isSinglePort = hasSinglePort(this.net);
    const DEPTH = isSinglePort ? singlePortsFor(sure(fabric.singlePortRam), words, WIDTH).words : words;
    const format = { width: counterBits(DEPTH), signed: false };
    const reading = {
      address: this.number(address, format),
      en: this.flag(cell.kind === "fetch" ? cell.enable : undefined),
    };
    if (memory.cell.kind !== "memory") {
      this.emit(this.instanceOf(modules.table(this.net, memory), {}, reading));
      return;
    }
    const { enable, address: place, value } = memory.cell;
    const writing = {
      write: this.flag(enable),
      write_address: this.number(sure(place), format),
      d: this.vector(sure(value)),
    };
    const part = isSinglePort ? "single_port_ram" : cell.kind === "fetch" ? "ram" : "lut_ram";
    this.emit(
      this.instanceOf(modules.part(part), { DEPTH, WIDTH, ADDRESS_WIDTH: format.width }, { ...reading, ...writing }),
    );
  }
}

const registerOf = ({ cell }: Net): Cell<"register"> => sure(cell.kind === "register" ? cell : undefined);

/** One process for the registers of a scope that have the same enable and the same restart. */
function processOf(context: Context, scope: Scope, nets: readonly Net[]): Statement {
  const { hierarchy, operands, clk, rst } = context;
  const { enable, restart } = registerOf(at(nets, 0));
  const loading = (net: Net, source: Net | undefined) =>
    source ? [assign(operands.signalOf(net), new NetWriter(context, net).value(source))] : [];
  const resets = nets.flatMap((net) => loading(net, registerOf(net).initial));
  const loads = nets.flatMap((net) => loading(net, registerOf(net).next));
  const clock = hierarchy.use(clk, scope);
  const isReset = (): Expression => isHigh(hierarchy.use(rst, scope));
  const enabled = enable && operands.flag(enable, scope);
  // In these forms, synthesis gives both the reset and the restart to the flip-flops' own reset.
  if (restart && enabled && context.fabric.resetsWithoutEnable)
    return onEdge(clock, [
      when(any(isReset(), all(enabled, operands.flag(restart, scope))), resets, [when(enabled, loads)]),
    ]);
  if (restart) {
    const choice = when(any(isReset(), operands.flag(restart, scope)), resets, loads);
    return onEdge(clock, [enabled ? when(any(isReset(), enabled), [choice]) : choice]);
  }
  return onEdge(clock, [
    ...(enabled ? [when(enabled, loads)] : loads),
    ...(resets.length > 0 ? [when(isReset(), resets)] : []),
  ]);
}

export function writeRegisters(context: Context, registers: readonly Net[]): void {
  const timingOf = (net: Net): string => {
    const { enable, restart, use } = registerOf(net);
    return [enable?.id, restart?.id, use === "pipe"].join();
  };
  for (const [scope, inScope] of groupBy(registers, (net) => net.scope)) {
    for (const nets of groupBy(inScope, timingOf).values()) {
      const { id: order } = sure(nets.at(-1));
      const description = nets.find(({ isResult }) => isResult)?.tag.node?.fields.description;
      if (registerOf(at(nets, 0)).use === "pipe") context.hierarchy.add(scope, order, comment("Pipeline registers."));
      else if (description) context.hierarchy.add(scope, order, comment("", description));
      context.hierarchy.add(scope, order, processOf(context, scope, nets));
    }
  }
}
