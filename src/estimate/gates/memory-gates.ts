import type { Cell } from "../../circuit/cells.js";
import { hasSinglePort, isConstant, type Net, wordsOf } from "../../circuit/netlist.js";
import { type Blocks, blocksFor, singlePortsFor } from "../../circuit/storage/blocks.js";
import { sure, times } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import { fabricOf } from "../targets/fabric.js";
import type { Target } from "../targets/target.js";
import { Gate, type Gates } from "./gates.js";
import { multiplexerLuts } from "./logic-gates.js";
import type { Stretch } from "./stretches.js";

/** Lookup-table RAM with a port to write and one to read: 16 words in two tables. */
const LUT_RAM = { depth: 16, luts: 2 };
/** The decoder of a memory in flip-flops, for each word. */
const LUTS_PER_WORD = 1.2;

/** What holds the words behind a read or a fetch. */
export function blocksOf(target: Target, net: Net): Pick<Blocks, "blocks" | "luts" | "layers"> & { sprams: number } {
  const [fabric, words, width] = [fabricOf(target), wordsOf(net), net.count * net.width];
  if (hasSinglePort(net)) {
    const { count, layers } = singlePortsFor(sure(fabric.singlePortRam), words, width);
    return { blocks: 0, luts: 0, layers, sprams: count };
  }
  const isTable = net.operands.some((operand) => isConstant(operand) && operand.count > 1);
  const { blocks, luts, layers } = blocksFor(fabric, words, width, !isTable);
  return { blocks, luts, layers, sprams: 0 };
}

/** The gates of RAMs and ROMs. Each read or fetch is one of its own, and all those of a memory share its write port. */
export class MemoryGates {
  constructor(
    private readonly gates: Gates,
    private readonly target: Target,
  ) {}

  /** The words of a read or a fetch, and a way to give it its address, its enable and the memory's write port later. */
  open(
    net: Net,
    cell: Cell<"read" | "fetch">,
  ): { words: Stretch; close(port: readonly number[], writer: readonly number[]): void } {
    const { gates, target } = this;
    const copies = net.scope.copies * net.count;
    const words = wordsOf(net);
    const { blocks, luts, layers, sprams } = blocksOf(target, net);
    const isInBlocks = blocks + sprams > 0;
    const outputs = times(net.width, () => gates.add(isInBlocks ? Gate.RamOutput : Gate.Q, copies, []));
    const levels = Math.max(1, target.delays.selectLevels * Math.log2(layers));
    const chosen = (bit: number, count = copies): number =>
      layers > 1 ? gates.add(Gate.Wide, count, [bit], multiplexerLuts(target, layers), levels) : bit;
    const close = (port: readonly number[], writer: readonly number[]): void => {
      const decoder =
        isConstant(cell.memory) || layers === 1 ? [] : [gates.add(Gate.Wide, net.scope.copies, [], layers)];
      const sinks = [...writer, ...decoder];
      if (isInBlocks) {
        // A single port's address is a choice between the writer's and the reader's.
        const shared = sprams > 0 ? [gates.add(Gate.Wide, net.scope.copies, port, counterBits(words), 1)] : port;
        sinks.push(gates.add(Gate.RamInput, net.scope.copies, shared, blocks + sprams));
        // The choice among the layers is made a cycle after their address.
        if (layers > 1)
          sinks.push(gates.add(Gate.D, net.scope.copies * Math.ceil(Math.log2(layers)), [gates.add(Gate.Free, 1, [])]));
      } else if (luts > 0) {
        const held = gates.add(Gate.Call, net.scope.copies, port, luts, target.delays.lut);
        sinks.push(gates.add(Gate.D, copies * net.width, [chosen(held, copies * net.width)]));
      } else {
        const bits = copies * net.width;
        sinks.push(gates.add(Gate.D, bits, [this.inLogic(bits, words, port, sinks)]));
      }
      for (const bit of outputs) gates.connect(bit, sinks);
    };
    return { words: { count: net.count, bits: isInBlocks ? outputs.map((bit) => chosen(bit)) : outputs }, close };
  }

  /** One bit of a word that is read from lookup tables or from flip-flops. What holds the words joins `sinks`. */
  private inLogic(copies: number, words: number, address: readonly number[], sinks: number[]): number {
    const { gates, target } = this;
    const hasLutRam = target.fabric.blockRamShapes.length === 0;
    const ways = hasLutRam ? Math.ceil(words / LUT_RAM.depth) : words;
    sinks.push(gates.add(Gate.Wide, 1, [], hasLutRam ? ways : words * LUTS_PER_WORD));
    if (!hasLutRam) sinks.push(gates.add(Gate.D, copies * words, [gates.add(Gate.Free, 1, [])]));
    const luts = (hasLutRam ? ways * LUT_RAM.luts : 0) + multiplexerLuts(target, ways);
    return gates.add(Gate.Wide, copies, address, luts, 1 + target.delays.selectLevels * Math.log2(ways));
  }

  /** A read of lookup-table RAM, which takes no clock. */
  atOnce(net: Net, address: readonly number[], writer: readonly number[]): Stretch {
    const { gates } = this;
    const sinks = [...writer];
    const copies = net.scope.copies * net.count;
    const held = gates.add(Gate.Q, copies, []);
    const bits = times(net.width, (bit) =>
      this.inLogic(copies, wordsOf(net), [held, ...address], bit === 0 ? sinks : []),
    );
    gates.connect(held, sinks);
    return { count: net.count, bits };
  }
}
