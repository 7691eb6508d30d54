import { valuesOf } from "../circuit/arrays.js";
import type { Net, Scope } from "../circuit/netlist.js";
import { at, remember, sure } from "../model/support/collections.js";
import { counterBits } from "../model/values/numbers.js";
import { type Context, NetWriter, type Of } from "./net-writer.js";
import { type Assignment, assign, comment, type Expression, LOW, word } from "./syntax.js";

/** Writes the cells that hold values from one cycle to the next. */
export class StorageWriter extends NetWriter {
  register(cell: Of<"capture" | "hold" | "iterate" | "shift" | "delay">): void {
    const { units, clk, rst } = this.context;
    const WIDTH = this.operand(0).count * this.net.width;
    const [data, enable] = [this.vectorPort(cell.kind === "shift" ? "item" : "d", 0), this.flagPort("en", 1)];
    if (cell.kind === "shift") {
      this.instance(
        units.library("join"),
        { COUNT: this.net.count / this.operand(0).count, WIDTH },
        [...this.clocking(clk), enable, data],
        "items",
      );
    } else if (cell.kind === "delay") {
      const generics = { DEPTH: cell.depth, WIDTH, ...(cell.inRam ? { ADDRESS_WIDTH: counterBits(cell.depth) } : {}) };
      this.instance(
        units.library(cell.inRam ? "ram_delay" : "delay"),
        generics,
        [...this.clocking(clk, rst), enable, this.vectorPort("init", 2), data],
        "q",
      );
    } else if (cell.kind === "capture" && cell.rotation) {
      const generics = {
        WIDTH,
        PERIOD: cell.rotation.period * this.net.width,
        STEP: cell.rotation.step * this.net.width,
      };
      this.emit(comment(`${this.name} turns at each repetition, so its fork finds the current element at the bottom.`));
      this.instance(
        units.library("rotator"),
        generics,
        [...this.clocking(clk), ["load", enable[1]], this.flagPort("en", 2), data],
        "q",
      );
    } else if (this.net.operands.length > 2) {
      this.instance(
        units.library("iterate"),
        { WIDTH },
        [...this.clocking(clk, rst), enable, this.flagPort("last", 2), this.vectorPort("init", 3), data],
        "q",
      );
    } else this.instance(units.library("register"), { WIDTH }, [...this.clocking(clk), enable, data], "q");
  }

  rom(): void {
    const { hierarchy, namer, units, clk } = this.context;
    const VALUES = namer.signal(`${this.name}_list`);
    const format = { width: counterBits(this.operand(0).count), signed: false };
    hierarchy.declare(this.scope, { kind: "integers", name: VALUES, values: valuesOf(this.operand(0)) });
    const inputs = [...this.clocking(clk), this.flagPort("en", 2), this.numberPort("address", 1, format)];
    this.instance(units.library("rom"), { VALUES, WIDTH: this.net.width, ADDRESS_WIDTH: format.width }, inputs, "q");
  }
}

/** One process for each scope's pipeline registers. */
export function writePipes(context: Context, pipes: readonly Net[]): void {
  const { hierarchy, operands, clk, rst } = context;
  const processes = new Map<
    Scope,
    { kind: "registers"; enable: Expression | undefined; loads: Assignment[]; resets: Assignment[] }
  >();
  for (const net of pipes) {
    const { scope, cell } = net;
    const run = net.operands[1];
    const process = remember(processes, scope, () => ({
      kind: "registers" as const,
      enable: run && operands.flag(run, scope),
      loads: [],
      resets: [],
    }));
    const target = word(operands.signalOf(net).name);
    hierarchy.use(clk, scope);
    process.loads.push(assign(target, new NetWriter(context, net).value(at(net.operands, 0))));
    if (cell.kind !== "pipe" || !cell.resets) continue;
    hierarchy.use(rst, scope);
    process.resets.push(assign(target, LOW));
  }
  for (const [scope, process] of processes) {
    const order = sure(pipes.findLast((net) => net.scope === scope)).id;
    hierarchy.add(scope, order, comment("Pipeline registers."));
    hierarchy.add(scope, order, process);
  }
}
