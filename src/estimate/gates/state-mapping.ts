import type { Cell } from "../../circuit/cells.js";
import { isConstant, type Net } from "../../circuit/netlist.js";
import { at, flatMapped, sure } from "../../model/support/collections.js";
import type { Target } from "../targets/target.js";
import { Gate, type Gates, ZERO } from "./gates.js";
import { MemoryGates } from "./memory-gates.js";
import { RegisterGates } from "./register-gates.js";
import type { Stretch } from "./stretches.js";

/** The gates of the nets that have been mapped so far. */
export interface Operands {
  readonly gates: Gates;
  isMapped(net: Net): boolean;
  stretches(net: Net, width?: number): readonly Stretch[];
  bits(net: Net): readonly number[];
  /** All the gates of a net, whatever its elements. */
  allBits(net: Net | undefined): number[];
  /** A flag that is not there is always 1. */
  flag(net: Net | undefined): number;
  /** The part of an array's elements that its readers take. */
  partRead(net: Net): number;
  /** For what closes a loop: it is done once every net is mapped. */
  later(close: () => void): void;
}

/** Maps the cells that hold values, whose operands may come after them. */
export class StateMapper {
  private readonly registers: RegisterGates;
  private readonly memories: MemoryGates;

  constructor(
    private readonly operands: Operands,
    private readonly target: Target,
    mayMerge: boolean,
  ) {
    this.registers = new RegisterGates(operands.gates, target, mayMerge);
    this.memories = new MemoryGates(operands.gates, target);
  }

  /** A link that keeps a memory's write port alive. Its inputs are timed like a register's. */
  writePort(net: Net): Stretch {
    const { operands } = this;
    const { gates } = operands;
    const { copies } = net.scope;
    const link = gates.add(Gate.Q, copies, []);
    const inputs = (): number[] => flatMapped(net.operands, (one) => operands.allBits(one));
    operands.later(() => gates.connect(link, [gates.add(Gate.RamInput, copies, inputs())]));
    return { count: 1, bits: [link] };
  }

  word(net: Net, cell: Cell<"read" | "fetch">): Stretch {
    const writer = (): readonly number[] => (isConstant(cell.memory) ? [] : this.operands.allBits(cell.memory));
    if (cell.kind === "read" && this.target.fabric.blockRamShapes.length === 0)
      return this.memories.atOnce(net, this.operands.bits(cell.address), writer());
    const { words, close } = this.memories.open(net, cell);
    this.operands.later(() =>
      close(
        [
          ...this.operands.bits(cell.address),
          ...this.operands.allBits(cell.kind === "fetch" ? cell.enable : undefined),
        ],
        writer(),
      ),
    );
    return words;
  }

  register(net: Net, cell: Cell<"register" | "shift" | "delay" | "rotator">): readonly Stretch[] {
    const { registers } = this;
    const { gates } = this.operands;
    const source = sure(cell.kind === "register" ? cell.next : cell.kind === "shift" ? cell.item : cell.value);
    const data = (): readonly Stretch[] => this.operands.stretches(source, net.width);
    const isInOrder = net.operands.every((operand) => this.operands.isMapped(operand));
    const isPlain =
      cell.kind === "shift" ||
      (cell.kind === "register" && cell.use !== "iterate" && (cell.use === "pipe" || !cell.initial));
    const depth = cell.kind === "delay" ? cell.depth : net.count / source.count;
    if (isPlain && isInOrder) {
      const used = cell.kind === "shift" ? 1 : this.operands.partRead(net);
      return registers.plain(net, data(), this.operands.flag(cell.enable), depth, used);
    }
    const q = registers.open(net);
    this.operands.later(() => {
      const enable = this.operands.flag(cell.enable);
      if (cell.kind === "rotator") {
        const load = this.operands.flag(cell.load);
        const either = gates.add(Gate.Wide, 1, [load, enable], 1, 0);
        registers.close(net, q, data(), either, 1, (copies, d, bit) =>
          gates.add(Gate.Lut, copies, [load, d, at(q.bits, bit)]),
        );
        return;
      }
      const restart = cell.kind === "register" && cell.restart ? this.operands.flag(cell.restart) : ZERO;
      const resets = cell.kind !== "shift" && cell.initial;
      registers.close(net, q, data(), enable, depth, resets ? registers.resetting(net, enable, restart) : (_, d) => d);
    });
    return [q];
  }
}
