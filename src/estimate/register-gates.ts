import { type Cell, fixedValue, type Net } from "../circuit/netlist.js";
import { at, remember, times } from "../model/support/collections.js";
import { counterBits } from "../model/values/numbers.js";
import { counter, flipFlop } from "./control-gates.js";
import { Gate, type Gates, ONE, ZERO } from "./gates.js";
import { multiplexerLuts } from "./logic-gates.js";
import { constantBits, eachBit, merged, type Stretch } from "./stretches.js";
import type { Target } from "./target.js";

/** Lookup-table RAM with a port to write and one to read: 16 words in two tables. */
const LUT_RAM = { depth: 16, luts: 2 };

/** As Yosys weighs them: a block is worth this many bits of the multiplexer among banks. */
const CHOICES_PER_BLOCK = 128;
/** The elements of a join are told apart while there are no more stretches than this. */
const MOST_STRETCHES = 1024;

function blockRamsFor({ fabric }: Target, depth: number, width: number): { blocks: number; banks: number } {
  const layouts = fabric.blockRamShapes.map((shape) => {
    const banks = Math.ceil(depth / shape.depth);
    const blocks = shape.hasBitMask ? Math.ceil((banks * width) / shape.width) : banks * Math.ceil(width / shape.width);
    return { blocks, banks, weight: blocks * CHOICES_PER_BLOCK + (banks - 1) * (width + 1) };
  });
  return layouts.reduce((best, other) => (other.weight < best.weight ? other : best));
}

/** The flip-flops that hold one bit's latest `depth` values. */
interface Row {
  readonly q: number;
  readonly sinks: readonly number[];
  readonly depth: number;
  readonly copies: number;
}

/** The flip-flops and RAMs of a circuit. */
export class RegisterGates {
  /** Synthesis merges flip-flops that take the same bit at the same time. Keyed by zone and enable, then by bit. */
  private readonly rows = new Map<string, Map<number, Row>>();
  private readonly resets = new Set<string>();

  constructor(
    private readonly gates: Gates,
    private readonly target: Target,
    private readonly mayMerge: boolean,
  ) {}

  private rowsOf(net: Net, enable: number): Map<number, Row> {
    return this.mayMerge ? remember(this.rows, `${net.tag.zone} ${enable}`, () => new Map()) : new Map();
  }

  /** What the later flip-flops of a row read: the one before, with no logic between. */
  private anyFlipFlop(): number {
    return this.gates.add(Gate.Free, 1, []);
  }

  /** Registers on no loop of their own, `depth` in a row for each bit. `used` is the part of their elements that is read. */
  plain(net: Net, stretches: readonly Stretch[], enable: number, depth: number, used: number): readonly Stretch[] {
    const { gates } = this;
    const known = this.rowsOf(net, enable);
    const stored = stretches.map(({ count, bits }) => {
      const store = (bit: number): number => {
        const d = bits[bit] as number;
        if (d === ZERO) return d;
        const copies = Math.min(net.scope.copies * count, gates.copies(d));
        const found = known.get(d);
        const row = found && found.copies >= gates.copies(d) ? found : undefined;
        if (row?.depth === depth) return row.q;
        const sinks = row && row.depth < depth ? [...row.sinks] : [gates.add(Gate.D, copies * used, [d, enable])];
        const more = depth - (row && row.depth < depth ? row.depth : 1);
        if (more > 0) sinks.push(gates.add(Gate.D, copies * more, [this.anyFlipFlop(), enable]));
        const q = gates.add(Gate.Q, copies * depth, sinks);
        known.set(d, { q, sinks, depth, copies });
        return q;
      };
      return { count, bits: eachBit([bits], store) };
    });
    if (depth === 1) return stored;
    if (stored.length > 1 && stored.length * depth <= MOST_STRETCHES) return times(depth, () => stored).flat();
    const bits = stored.length > 1 ? merged(gates, net.scope.copies * net.count, stored) : at(stored, 0).bits;
    return [{ count: net.count, bits }];
  }

  /** The outputs of registers whose inputs come later, through `close`. */
  open(net: Net): Stretch {
    const kind = net.cell.kind === "rom" || (net.cell.kind === "delay" && net.cell.inRam) ? Gate.RamOutput : Gate.Q;
    return { count: net.count, bits: times(net.width, () => this.gates.add(kind, net.scope.copies * net.count, [])) };
  }

  /** `depth` registers in a row for each element. `front` puts logic before each bit of the first. */
  close(
    net: Net,
    q: Stretch,
    stretches: readonly Stretch[],
    enable: number,
    depth: number,
    front: (copies: number, d: number, bit: number) => number,
  ): void {
    const { gates } = this;
    const sinks = q.bits.map((): number[] => []);
    const known = this.rowsOf(net, enable);
    const init = net.cell.kind === "delay" ? fixedValue(at(net.operands, 2)) : undefined;
    const initBits = init === undefined ? undefined : constantBits(init, net.width);
    for (const { count, bits } of stretches) {
      const copies = net.scope.copies * count;
      const alike = new Map<number, readonly number[]>([[ZERO, []]]);
      for (const [bit, d] of bits.entries()) {
        const own = at(sinks, bit);
        // Bits of a delay that take the same values from the same start are one row, and zeros need none.
        const key = initBits && 2 * d + at(initBits, bit);
        const twin = key === undefined ? undefined : alike.get(key);
        if (key !== undefined && !twin) alike.set(key, own);
        // A join of an iterate's next value holds the iterate too, unless that has a reset.
        const row = net.cell.kind === "iterate" && net.operands.length === 2 ? known.get(d) : undefined;
        if (twin) own.push(...twin.slice(depth > 1 ? -2 : -1));
        else if (row && row.copies >= copies) own.push(at(row.sinks, 0));
        else {
          own.push(gates.add(Gate.D, copies, [front(copies, d, bit), enable]));
          if (depth > 1)
            own.push(
              gates.add(Gate.D, copies * (depth - 1), [front(copies * (depth - 1), at(q.bits, bit), bit), enable]),
            );
        }
      }
    }
    for (const [bit, gate] of q.bits.entries()) gates.connect(gate, at(sinks, bit));
  }

  /** The logic that a reset takes: on each bit where the flip-flops have none, and once for each enable. */
  resetting(net: Net, enable: number, when: number): (copies: number, d: number) => number {
    const { gates } = this;
    const key = `${net.tag.zone} ${enable} ${when}`;
    if (!this.resets.has(key) && when > ONE) gates.roots.push(gates.add(Gate.Wide, 1, [], 1));
    this.resets.add(key);
    if (this.target.fabric.hasSynchronousReset) return (_, d) => d;
    return (copies, d) => gates.add(Gate.Lut, copies, [d, when > ONE ? when : enable]);
  }

  /** What a RAM's words go through on their way out: the choice among its banks. */
  private banks(copies: number, bits: readonly number[], banks: number): readonly number[] {
    const levels = Math.max(1, this.target.delays.selectLevels * Math.log2(banks));
    return banks === 1
      ? bits
      : bits.map((bit) => this.gates.add(Gate.Wide, copies, [bit], multiplexerLuts(this.target, banks), levels));
  }

  rom(net: Net, address: readonly number[], enable: number): Stretch {
    const { gates } = this;
    const { blocks, banks } = blockRamsFor(this.target, at(net.operands, 0).count, net.width);
    const input = gates.add(Gate.RamInput, net.scope.copies, [...address, enable], blocks);
    const { bits } = this.open(net);
    for (const bit of bits) gates.connect(bit, [input]);
    return { count: 1, bits: this.banks(net.scope.copies, bits, banks) };
  }

  /** A delay in RAM: its output, and a way to give it its input later. */
  ring(
    net: Net,
    { depth }: Cell & { kind: "delay" },
  ): { output: Stretch; close(stretches: readonly Stretch[], enable: number): void } {
    const { gates, target } = this;
    const [width, addressBits] = [net.count * net.width, counterBits(depth)];
    const inBlocks = target.fabric.blockRamShapes.length > 0;
    const { blocks, banks } = inBlocks
      ? blockRamsFor(target, depth, width)
      : { blocks: 0, banks: Math.ceil(depth / LUT_RAM.depth) };
    const [address, primed] = [counter(gates, 1, addressBits), flipFlop(gates, 1)];
    const words = this.open(net);
    const read = inBlocks ? this.banks(net.count, words.bits, banks) : words.bits;
    const close = (stretches: readonly Stretch[], enable: number): void => {
      const wraps = gates.tree(1, address.bits);
      const ahead =
        depth === 2 ** addressBits ? [] : address.bits.map((bit) => gates.add(Gate.Wide, 1, [bit, wraps], 1, 2));
      const decoder = gates.add(Gate.Wide, 1, [enable], banks, 1);
      const sinks = [
        gates.add(
          Gate.RamInput,
          1,
          [...stretches.flatMap(({ bits }) => bits), ...address.bits, ...ahead, decoder],
          blocks,
        ),
      ];
      if (!inBlocks) {
        const levels = 1 + target.delays.selectLevels * Math.log2(banks);
        const word = gates.add(
          Gate.Wide,
          width,
          [...address.bits, ...ahead],
          banks * LUT_RAM.luts + multiplexerLuts(target, banks),
          levels,
        );
        sinks.push(gates.add(Gate.D, width, [word, enable]));
      }
      for (const bit of words.bits) gates.connect(bit, sinks);
      primed.close(gates.add(Gate.Lut, 1, [primed.q, wraps]), enable);
      address.close(enable);
    };
    return {
      output: { count: net.count, bits: read.map((bit) => gates.add(Gate.Lut, net.count, [bit, primed.q])) },
      close,
    };
  }

  /** The data registers of a pipeline's output. All but the last choose between the new value and the one behind. */
  queue(depth: number, stretches: readonly Stretch[], load: number, hasCredits: boolean): void {
    const { gates } = this;
    // One of the flags is the port's own tvalid, which the control has counted.
    const count = depth * (hasCredits ? 2 : 1) - 1;
    const flags = flipFlop(gates, count);
    const enable = gates.add(Gate.Wide, depth, [flags.q], 1, 1);
    flags.close(gates.add(Gate.Wide, count, [flags.q, load], 1.5, 1));
    for (const { count, bits } of stretches) {
      for (const d of new Set(bits)) {
        if (d <= ONE) continue;
        gates.roots.push(gates.add(Gate.D, count, [d, enable]));
        if (depth > 1)
          gates.roots.push(
            gates.add(Gate.D, count * (depth - 1), [
              gates.add(Gate.Wide, count * (depth - 1), [d, flags.q], 1, 1),
              enable,
            ]),
          );
      }
    }
  }
}
