import { fixedValue, isControl, isRegister, type Net } from "../../circuit/netlist.js";
import { at, remember, times } from "../../model/support/collections.js";
import type { Target } from "../targets/target.js";
import { FlipFlopRows } from "./flip-flop-rows.js";
import { Gate, type Gates, ONE, ZERO } from "./gates.js";
import { constantBits, eachBit, merged, type Stretch } from "./stretches.js";

/** The elements of a join are told apart while there are no more stretches than this. */
const MOST_STRETCHES = 1024;

/** The flip-flops of a circuit. */
export class RegisterGates {
  /** Synthesis merges flip-flops that take the same bit at the same time. */
  private readonly rows = new FlipFlopRows();
  /** The D gates of plain registers that were closed late, by their bank and their input. */
  private readonly late = new Map<string, number>();
  private readonly resets = new Set<string>();

  constructor(
    private readonly gates: Gates,
    private readonly target: Target,
    private readonly mayMerge: boolean,
  ) {}

  /** Without merging, each net has a bank of its own. */
  private bankOf(net: Net, enable: number): number {
    return this.rows.bankOf(net.tag.zone, this.mayMerge ? enable : -1 - net.id);
  }

  /** The row that holds a bit's latest values, if it has so many copies. Its Q gate's `size` is how many values. */
  private rowOf(bank: number, d: number, copies: number): number | undefined {
    const q = this.rows.get(bank, d);
    return q !== undefined && this.gates.copies(q) >= copies * this.gates.size(q) ? q : undefined;
  }

  /** What the later flip-flops of a row read: the one before, with no logic between. */
  private anyFlipFlop(): number {
    return this.gates.add(Gate.Free, 1, []);
  }

  /** Registers on no loop of their own, `depth` in a row for each bit. `used` is the part of their elements that is read. */
  plain(net: Net, stretches: readonly Stretch[], enable: number, depth: number, used: number): readonly Stretch[] {
    const { gates } = this;
    const bank = this.bankOf(net, enable);
    const stored = stretches.map(({ count, bits }) => {
      const store = (bit: number): number => {
        const d = bits[bit] as number;
        if (d === ZERO) return d;
        const copies = Math.min(net.scope.copies * count, gates.copies(d));
        const row = this.rowOf(bank, d, gates.copies(d));
        if (row !== undefined && gates.size(row) === depth) return row;
        const shorter = row !== undefined && gates.size(row) < depth ? row : undefined;
        const sinks = shorter === undefined ? [gates.add(Gate.D, copies * used, [d, enable])] : gates.inputs(shorter);
        const more = depth - (shorter === undefined ? 1 : gates.size(shorter));
        if (more > 0) sinks.push(gates.add(Gate.D, copies * more, [this.anyFlipFlop(), enable]));
        const q = gates.add(Gate.Q, copies * depth, sinks, depth);
        this.rows.set(bank, d, q);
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
    return { count: net.count, bits: times(net.width, () => this.gates.add(Gate.Q, net.scope.copies * net.count, [])) };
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
    const bank = this.bankOf(net, enable);
    const init = net.cell.kind === "delay" ? fixedValue(net.cell.initial) : undefined;
    const initBits = init === undefined ? undefined : constantBits(init, net.width);
    const hasReset = "initial" in net.cell && net.cell.initial !== undefined;
    // A join of an iterate's next value holds the iterate too, unless that has a reset.
    const mayLieInJoin = isRegister(net, "iterate") && !hasReset;
    const isPlain = this.mayMerge && isRegister(net, "state") && !hasReset;
    for (const { count, bits } of stretches) {
      const copies = net.scope.copies * count;
      const alike = initBits && new Map<number, readonly number[]>([[ZERO, []]]);
      for (const [bit, d] of bits.entries()) {
        const own = at(sinks, bit);
        // Bits of a delay that take the same values from the same start are one row, and zeros need none.
        const key = initBits && 2 * d + at(initBits, bit);
        const twin = key === undefined ? undefined : alike?.get(key);
        if (key !== undefined && !twin) alike?.set(key, own);
        const row = mayLieInJoin ? this.rowOf(bank, d, copies) : undefined;
        if (twin) own.push(...twin.slice(depth > 1 ? -2 : -1));
        else if (row !== undefined) own.push(gates.input(row, 0));
        else if (isPlain)
          own.push(remember(this.late, `${bank} ${d} ${copies}`, () => gates.add(Gate.D, copies, [d, enable])));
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
    const { hasSynchronousReset, resetsWithoutEnable } = this.target.fabric;
    const once = (what: string, luts: number): void => {
      if (!this.resets.has(`${net.tag.zone} ${what}`)) gates.roots.push(gates.add(Gate.Wide, 1, [], luts));
      this.resets.add(`${net.tag.zone} ${what}`);
    };
    if (when > ONE) once(`${enable} ${when}`, 1);
    const isFlag = isControl(net) || isRegister(net, "pipe");
    // Where a flip-flop resets only while it is enabled, those of the control have enables of their own.
    if (isControl(net) && enable > ONE && !resetsWithoutEnable) once(`${enable}`, 1);
    // Their next values are small functions, which have room for one more term.
    if (isFlag && !hasSynchronousReset) once(`net ${net.id}`, net.width * gates.lutsPerTerm);
    if (hasSynchronousReset || isFlag) return (_, d) => d;
    return (copies, d) => gates.add(Gate.Lut, copies, [d, when > ONE ? when : enable]);
  }
}
