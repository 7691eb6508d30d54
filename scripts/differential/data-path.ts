import { locate } from "../../src/circuit/arrays.js";
import { fixedValue, isRegister, type Macro, type Net } from "../../src/circuit/netlist.js";
import { at, sure, times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";
import { wrap } from "../../src/model/values/numbers.js";

/** The elements of a net in each copy of its scope. */
type Copies = readonly (readonly bigint[])[];

/** Gives the value of a net that the control or a pin drives. */
export type Driver = (net: Net) => readonly bigint[];

const LOGIC = {
  and: (a: bigint, b: bigint) => a & b,
  or: (a: bigint, b: bigint) => a | b,
  xor: (a: bigint, b: bigint) => a ^ b,
  not: (a: bigint) => ~a,
};

/** The nets of a circuit, simulated as `netlist.ts` describes them. Registers power up with garbage. */
export class DataPath {
  private readonly values = new Map<Net, Copies>();
  /** For a delay, this holds all its values, oldest first. */
  private stored = new Map<Net, Copies>();

  constructor(
    private readonly nets: readonly Net[],
    private readonly random: Random,
  ) {
    for (const net of nets.filter(isRegister))
      this.stored.set(net, this.garbage(net, net.cell.kind === "delay" ? net.cell.depth : 1));
  }

  private garbage(net: Net, depth = 1): Copies {
    return times(net.scope.copies, () => times(depth * net.count, () => wrap(this.random.bits(net.width), net)));
  }

  /** As one copy of `reader` sees it. */
  read(net: Net, reader = net, copy = 0): readonly bigint[] {
    return at(sure(this.values.get(net)), Math.floor((copy * net.scope.copies) / reader.scope.copies));
  }

  settle(drive: Driver): void {
    const feedbacks = this.nets.filter(({ cell }) => cell.kind === "feedback");
    for (const net of feedbacks) this.values.set(net, this.garbage(net));
    // Each pass makes at least one more lane of a chain right.
    for (let isSettled = false; !isSettled; ) {
      for (const net of this.nets) if (net.cell.kind !== "feedback") this.update(net, drive);
      const before = feedbacks.map((net) => this.values.get(net)).join();
      for (const net of feedbacks) this.update(net, drive);
      isSettled = before === feedbacks.map((net) => this.values.get(net)).join();
    }
  }

  private update(net: Net, drive: Driver): void {
    if (net.cell.kind === "const" && this.values.has(net)) return;
    const fixed = fixedValue(net);
    const inCopy = (copy: number): bigint[] =>
      fixed === undefined ? this.compute(net, copy, drive).map((one) => wrap(one, net)) : times(net.count, () => fixed);
    this.values.set(net, times(net.scope.copies, inCopy));
  }

  private compute(net: Net, copy: number, drive: Driver): readonly bigint[] {
    const { cell, count, operands, scope } = net;
    const array = (position: number): readonly bigint[] => this.read(at(operands, position), net, copy);
    const scalar = (position: number): bigint => at(array(position), 0);
    const part = (index: number): bigint[] => array(0).slice(index * count, (index + 1) * count);
    switch (cell.kind) {
      case "const":
        return cell.values;
      case "argument":
      case "pin":
      case "taken":
      case "control":
      case "run":
        return drive(net);
      case "bits":
        return [
          cell.pieces.reduceRight((high, piece, position) => {
            const bits = scalar(position) >> BigInt(piece.from);
            return (high << BigInt(piece.count)) | BigInt.asUintN(piece.count, piece.repeats ? -(bits & 1n) : bits);
          }, 0n),
        ];
      case "view":
        return times(count, (index) => at(array(0), locate(cell.offset, cell.axes, index)));
      case "recast":
      case "seam":
      case "feedback":
        return array(0);
      case "concat":
        return operands.flatMap((_, position) => array(position));
      case "lane":
        return part(copy % scope.count);
      case "gather": {
        const lanes = at(operands, 0).scope.lanes.count;
        return sure(this.values.get(at(operands, 0)))
          .slice(copy * lanes, (copy + 1) * lanes)
          .flat();
      }
      case "laneIndex":
        return [BigInt(cell.first + (copy % scope.count))];
      case "add":
        return [cell.mode === "add" ? scalar(0) + scalar(1) : scalar(0) - scalar(1)];
      case "logic":
        return [LOGIC[cell.operation](scalar(0), scalar(operands.length - 1))];
      case "compare":
        return [BigInt(cell.relation === "less" ? scalar(0) < scalar(1) : scalar(0) === scalar(1))];
      case "select":
        return array(scalar(0) & 1n ? 1 : 2);
      case "mux":
        return scalar(1) >= 0 && scalar(1) < cell.entries ? part(Number(scalar(1))) : part(0).map((one) => ~one);
      case "macro":
        return this.throughMacro(cell.macro, [scalar(0), scalar(1)]);
      case "call":
        throw new Error("A user's own operator cannot be simulated");
      default:
        return at(sure(this.stored.get(net)), copy).slice(0, count);
    }
  }

  private throughMacro({ nets, inputs, output }: Macro, given: readonly bigint[]): readonly bigint[] {
    const inner = new DataPath(nets, this.random);
    inner.settle((argument) => [at(given, inputs.indexOf(argument))]);
    return inner.read(output);
  }

  /** One rising edge. */
  clock(isReset: boolean): void {
    const next = (net: Net, now: readonly bigint[], copy: number): readonly bigint[] => {
      const loaded = this.load(net, now, copy, isReset);
      return loaded ? loaded.map((one) => wrap(one, net)) : now;
    };
    this.stored = new Map(
      [...this.stored].map(([net, copies]) => [net, copies.map((now, copy) => next(net, now, copy))]),
    );
  }

  /** What a register takes at this edge, if anything. */
  private load(net: Net, now: readonly bigint[], copy: number, isReset: boolean): readonly bigint[] | undefined {
    const { cell, operands } = net;
    const array = (position: number): readonly bigint[] => this.read(at(operands, position), net, copy);
    const isHigh = (position: number): boolean => array(position)[0] === 1n;
    if (cell.kind === "rom") return isHigh(2) ? [at(array(0), Number(array(1)[0]) % array(0).length)] : undefined;
    if (cell.kind === "pipe" && cell.resets && isReset) return [0n];
    if (cell.kind === "delay" && isReset) return times(cell.depth, () => array(2)).flat();
    if (cell.kind === "iterate" && operands.length > 2 && (isReset || (isHigh(1) && isHigh(2)))) return array(3);
    if (operands.length === 1 || isHigh(1)) return [...now.slice(array(0).length), ...array(0)];
    if (cell.kind !== "capture" || !cell.rotation || !isHigh(2)) return undefined;
    const { period, step } = cell.rotation;
    return now.map((_, index) => at(now, index - (index % period) + ((index + step) % period)));
  }
}
