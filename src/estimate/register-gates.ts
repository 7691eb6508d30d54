import type { Cell, Net } from "../circuit/netlist.js";
import { at, remember, times } from "../model/collections.js";
import { counterBits } from "../model/numbers.js";
import { counter, flipFlop } from "./control-gates.js";
import { type Gates, Kind, ONE, ZERO } from "./gates.js";
import { multiplexerLuts } from "./logic-gates.js";
import { eachBit, type Run } from "./runs.js";
import type { Target } from "./target.js";

/** Lookup-table RAM with a port to write and one to read: 16 words in two tables. */
const LUT_RAM = { depth: 16, luts: 2 };

export function blockRamsFor({ fabric }: Target, depth: number, width: number): { blocks: number; banks: number } {
  const layouts = fabric.blockRamShapes.map((shape) => {
    const banks = Math.ceil(depth / shape.depth);
    return { blocks: banks * Math.ceil(width / shape.width), banks };
  });
  return layouts.reduce((best, other) =>
    other.blocks < best.blocks || (other.blocks === best.blocks && other.banks < best.banks) ? other : best,
  );
}

/** The flip-flops and RAMs of a circuit. */
export class RegisterGates {
  /** Synthesis merges flip-flops that take the same bit at the same time. Keyed by enable, then by bit. */
  private readonly merged = new Map<number, Map<number, number>>();
  private readonly resets = new Set<string>();

  constructor(
    private readonly gates: Gates,
    private readonly target: Target,
    private readonly mayMerge: boolean,
  ) {}

  /** Registers that nothing before them depends on. `used` is the part of their elements that is read. */
  plain(net: Net, runs: readonly Run[], enable: number, used: number): Run[] {
    const { gates } = this;
    const known = remember(this.merged, enable, () => new Map<number, number>());
    return runs.map(({ count, bits }) => {
      const copies = net.scope.copies * count;
      const store = (bit: number): number => {
        const d = bits[bit] as number;
        if (d === ZERO) return d;
        const isShared =
          this.mayMerge && d > ONE && gates.copies(d) === copies && gates.owner(d).stage === net.tag.stage;
        const q =
          (isShared ? known.get(d) : undefined) ??
          gates.add(Kind.Q, copies, [gates.add(Kind.D, copies * used, [d, enable])]);
        if (isShared) known.set(d, q);
        return q;
      };
      return { count, bits: eachBit([bits], store) };
    });
  }

  /** The outputs of registers whose inputs come later, through `close`. */
  open(net: Net): Run {
    const kind = net.cell.kind === "rom" || (net.cell.kind === "delay" && net.cell.inRam) ? Kind.RamOutput : Kind.Q;
    return { count: net.count, bits: times(net.width, () => this.gates.add(kind, net.scope.copies * net.count, [])) };
  }

  /** `depth` registers in a row for each element. `front` puts logic before each bit of the first. */
  close(
    net: Net,
    q: Run,
    runs: readonly Run[],
    enable: number,
    depth: number,
    front: (copies: number, d: number, bit: number) => number,
  ): void {
    const { gates } = this;
    const sinks = q.bits.map((): number[] => []);
    for (const { count, bits } of runs) {
      const copies = net.scope.copies * count;
      for (const [bit, d] of bits.entries()) {
        const own = at(sinks, bit);
        if (d === ZERO && net.cell.kind === "shift") continue;
        if (bit > 0 && d === bits[bit - 1] && net.cell.kind === "shift")
          own.push(...at(sinks, bit - 1).slice(depth > 1 ? -2 : -1));
        else {
          own.push(gates.add(Kind.D, copies, [front(copies, d, bit), enable]));
          if (depth > 1)
            own.push(
              gates.add(Kind.D, copies * (depth - 1), [front(copies * (depth - 1), at(q.bits, bit), bit), enable]),
            );
        }
      }
    }
    for (const [bit, gate] of q.bits.entries()) gates.connect(gate, at(sinks, bit));
  }

  /** The logic that a reset takes: on each bit where the flip-flops have none, and once for each enable. */
  resetting(net: Net, enable: number, when: number): (copies: number, d: number) => number {
    const { gates } = this;
    const key = `${net.tag.stage} ${enable} ${when}`;
    if (!this.resets.has(key) && when > ONE) gates.roots.push(gates.add(Kind.Wide, 1, [], 1));
    this.resets.add(key);
    if (this.target.fabric.hasSynchronousReset) return (_, d) => d;
    return (copies, d) => gates.add(Kind.Lut, copies, [d, when > ONE ? when : enable]);
  }

  /** What a RAM's words go through on their way out: the choice among its banks. */
  private banks(copies: number, bits: readonly number[], banks: number): readonly number[] {
    const levels = Math.max(1, this.target.delays.selectLevels * Math.log2(banks));
    return banks === 1
      ? bits
      : bits.map((bit) => this.gates.add(Kind.Wide, copies, [bit], multiplexerLuts(this.target, banks), levels));
  }

  rom(net: Net, address: readonly number[], enable: number): Run {
    const { gates } = this;
    const { blocks, banks } = blockRamsFor(this.target, at(net.operands, 0).count, net.width);
    const input = gates.add(Kind.RamInput, net.scope.copies, [...address, enable], blocks);
    const { bits } = this.open(net);
    for (const bit of bits) gates.connect(bit, [input]);
    return { count: 1, bits: this.banks(net.scope.copies, bits, banks) };
  }

  /** A delay in RAM: its output, and a way to give it its input later. */
  ring(
    net: Net,
    { depth }: Cell & { kind: "delay" },
  ): { output: Run; close(runs: readonly Run[], enable: number): void } {
    const { gates, target } = this;
    const [width, addressBits] = [net.count * net.width, counterBits(depth)];
    const inBlocks = target.fabric.blockRamShapes.length > 0;
    const { blocks, banks } = inBlocks
      ? blockRamsFor(target, depth, width)
      : { blocks: 0, banks: Math.ceil(depth / LUT_RAM.depth) };
    const [address, primed] = [counter(gates, 1, addressBits), flipFlop(gates, 1)];
    const words = this.open(net);
    const read = inBlocks ? this.banks(net.count, words.bits, banks) : words.bits;
    const close = (runs: readonly Run[], enable: number): void => {
      const wraps = gates.tree(1, address.bits);
      const ahead =
        depth === 2 ** addressBits ? [] : address.bits.map((bit) => gates.add(Kind.Wide, 1, [bit, wraps], 1, 2));
      const decoder = gates.add(Kind.Wide, 1, [enable], banks, 1);
      const sinks = [
        gates.add(Kind.RamInput, 1, [...runs.flatMap(({ bits }) => bits), ...address.bits, ...ahead, decoder], blocks),
      ];
      if (!inBlocks) {
        const levels = 1 + target.delays.selectLevels * Math.log2(banks);
        const word = gates.add(
          Kind.Wide,
          width,
          [...address.bits, ...ahead],
          banks * LUT_RAM.luts + multiplexerLuts(target, banks),
          levels,
        );
        sinks.push(gates.add(Kind.D, width, [word, enable]));
      }
      for (const bit of words.bits) gates.connect(bit, sinks);
      primed.close(gates.add(Kind.Lut, 1, [primed.q, wraps]), enable);
      address.close(enable);
    };
    return {
      output: { count: net.count, bits: read.map((bit) => gates.add(Kind.Lut, net.count, [bit, primed.q])) },
      close,
    };
  }

  /** The data registers of a pipeline's output. All but the last choose between the new value and the one behind. */
  queue(depth: number, runs: readonly Run[], load: number, hasCredits: boolean): void {
    const { gates } = this;
    // One of the flags is the port's own tvalid, which the control has counted.
    const count = depth * (hasCredits ? 2 : 1) - 1;
    const flags = flipFlop(gates, count);
    const enable = gates.add(Kind.Wide, depth, [flags.q], 1, 1);
    flags.close(gates.add(Kind.Wide, count, [flags.q, load], 1.5, 1));
    for (const { count, bits } of runs) {
      for (const d of new Set(bits)) {
        if (d <= ONE) continue;
        gates.roots.push(gates.add(Kind.D, count, [d, enable]));
        if (depth > 1)
          gates.roots.push(
            gates.add(Kind.D, count * (depth - 1), [
              gates.add(Kind.Wide, count * (depth - 1), [d, flags.q], 1, 1),
              enable,
            ]),
          );
      }
    }
  }
}
