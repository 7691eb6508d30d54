import { locate } from "../../src/circuit/arithmetic/arrays.js";
import type { Cell } from "../../src/circuit/cells.js";
import { fixedValue, hasSinglePort, isState, type Macro, type Net, wordsOf } from "../../src/circuit/netlist.js";
import { at, sure, times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";
import { counterBits, wrap } from "../../src/model/values/numbers.js";

/** The elements of a net in each copy of its scope. */
type Copies = readonly (readonly bigint[])[];

/** Gives the value of a pin, the reset or an argument. */
export type Driver = (net: Net) => readonly bigint[];

const LOGIC = {
  and: (a: bigint, b: bigint) => a & b,
  or: (a: bigint, b: bigint) => a | b,
  xor: (a: bigint, b: bigint) => a ^ b,
};

/** The nets of a circuit, simulated as `cells.ts` describes them. Registers and memories power up with garbage. */
export class NetSimulator {
  /** By the id of each net. Times are counts of changes. */
  private readonly values: Copies[] = [];
  private readonly changedAt: number[] = [];
  private readonly computedAt: number[] = [];
  private changes = 0;
  private readonly feedbacks: readonly Net[];
  /** For a delay this holds all its values, oldest first, and for a memory all its words. */
  private stored = new Map<Net, Copies>();

  constructor(
    private readonly nets: readonly Net[],
    private readonly random: Random,
  ) {
    this.feedbacks = nets.filter(({ cell }) => cell.kind === "feedback");
    for (const net of nets.filter(isState)) {
      const { cell } = net;
      this.stored.set(
        net,
        this.garbage(net, cell.kind === "delay" ? cell.depth : cell.kind === "memory" ? cell.words : 1),
      );
    }
  }

  private garbage(net: Net, depth = 1): Copies {
    return times(net.scope.copies, () => times(depth * net.count, () => wrap(this.random.bits(net.width), net)));
  }

  /** As one copy of `reader` sees it. */
  read(net: Net, reader = net, copy = 0): readonly bigint[] {
    return at(at(this.values, net.id), Math.floor((copy * net.scope.copies) / reader.scope.copies));
  }

  settle(drive: Driver): void {
    for (const net of this.feedbacks) this.set(net, this.garbage(net));
    // Each pass makes at least one more lane of a chain right.
    for (let isSettled = false; !isSettled; ) {
      for (const net of this.nets) if (net.cell.kind !== "feedback") this.update(net, drive);
      const before = this.changes;
      for (const net of this.feedbacks) this.update(net, drive, true);
      isSettled = before === this.changes;
    }
  }

  private set(net: Net, copies: Copies): void {
    const old = this.values[net.id];
    if (old === copies || old?.every((copy, place) => copy.every((one, index) => one === copies[place]?.[index])))
      return;
    this.values[net.id] = copies;
    this.changedAt[net.id] = ++this.changes;
  }

  private update(net: Net, drive: Driver, isForced = false): void {
    const { id, cell, operands } = net;
    if (isState(net)) {
      const stored = sure(this.stored.get(net));
      const shown = cell.kind === "delay" ? stored.map((copy) => copy.slice(0, net.count)) : stored;
      const fixed = fixedValue(net);
      this.set(net, fixed === undefined ? shown : shown.map((copy) => copy.map(() => fixed)));
      return;
    }
    // Most nets keep their value in most cycles.
    const since = this.computedAt[id];
    const isDriven = ["pin", "bus", "reset", "argument"].includes(cell.kind);
    if (since !== undefined && !isDriven && !isForced && operands.every((one) => at(this.changedAt, one.id) <= since))
      return;
    this.computedAt[id] = this.changes;
    const fixed = fixedValue(net);
    const inCopy = (copy: number): bigint[] =>
      fixed === undefined ? this.compute(net, copy, drive).map((one) => wrap(one, net)) : times(net.count, () => fixed);
    this.set(net, times(net.scope.copies, inCopy));
  }

  private compute(net: Net, copy: number, drive: Driver): readonly bigint[] {
    const { cell, count, scope } = net;
    const array = (operand: Net | undefined): readonly bigint[] => this.read(sure(operand), net, copy);
    const scalar = (operand: Net): bigint => at(array(operand), 0);
    const part = (operand: Net, index: number): bigint[] => array(operand).slice(index * count, (index + 1) * count);
    switch (cell.kind) {
      case "const":
        return cell.values;
      case "argument":
      case "pin":
      case "bus":
      case "reset":
        return drive(net);
      case "bits":
        return [
          cell.pieces.reduceRight((high, piece, position) => {
            const bits = scalar(at(cell.sources, position)) >> BigInt(piece.from);
            return (high << BigInt(piece.count)) | BigInt.asUintN(piece.count, piece.repeats ? -(bits & 1n) : bits);
          }, 0n),
        ];
      case "view":
        return times(count, (index) => at(array(cell.array), locate(cell.offset, cell.axes, index)));
      case "recast":
      case "seam":
      case "fence":
      case "known":
      case "wire":
      case "feedback":
        return array(net.operands[0]);
      case "concat":
        return cell.parts.flatMap(array);
      case "lane":
        return part(cell.array, copy % scope.count);
      case "gather": {
        const lanes = cell.value.scope.lanes.count;
        return at(this.values, cell.value.id)
          .slice(copy * lanes, (copy + 1) * lanes)
          .flat();
      }
      case "laneIndex":
        return [BigInt(cell.first + (copy % scope.count))];
      case "add":
        return [cell.mode === "add" ? scalar(cell.a) + scalar(cell.b) : scalar(cell.a) - scalar(cell.b)];
      case "increment":
        return [scalar(cell.value) + 1n];
      case "logic":
        return [LOGIC[cell.operation](scalar(cell.a), scalar(cell.b))];
      case "not":
        return [~scalar(cell.value)];
      case "quorum": {
        const holds = (flag: Net, term: number): boolean => (scalar(flag) === 1n) !== cell.inverted[term];
        return [BigInt(cell.of === "all" ? cell.flags.every(holds) : cell.flags.some(holds))];
      }
      case "compare":
        return [BigInt(cell.relation === "less" ? scalar(cell.a) < scalar(cell.b) : scalar(cell.a) === scalar(cell.b))];
      case "select":
        return array(scalar(cell.condition) & 1n ? cell.chosen : cell.otherwise);
      case "mux": {
        const position = scalar(cell.position);
        const isThere = position >= 0 && position < cell.entries;
        return isThere ? part(cell.array, Number(position)) : part(cell.array, 0).map((one) => ~one);
      }
      case "product":
        return [scalar(cell.a) * scalar(cell.b)];
      case "macro":
        return this.throughMacro(cell.macro, [scalar(cell.a), scalar(cell.b)]);
      case "read":
        return this.word(net, cell, copy);
      case "call":
        throw new Error("A user's own operator cannot be simulated");
      default:
        throw new Error(`A ${cell.kind} cell is not computed`);
    }
  }

  /** The word that a port names. The HDL sees only the low bits of an address. */
  private placeOf(address: Net | undefined, words: number, reader: Net, copy: number): number {
    return Number(BigInt.asUintN(counterBits(words), at(this.read(sure(address), reader, copy), 0)));
  }

  private word(net: Net, { memory, address }: Cell<"read" | "fetch">, copy: number): readonly bigint[] {
    const place = this.placeOf(address, wordsOf(net), net, copy);
    const word = this.read(memory, net, copy).slice(place * net.count, (place + 1) * net.count);
    return word.length > 0 ? word : at(this.garbage(net), 0);
  }

  /** The word that a memory takes at this edge, if any. */
  private writtenPlace(memory: Net, reader: Net, copy: number): number | undefined {
    const { cell } = memory;
    if (cell.kind !== "memory" || this.read(sure(cell.enable), reader, copy)[0] !== 1n) return undefined;
    const place = this.placeOf(cell.address, cell.words, reader, copy);
    if (place >= cell.words) throw new Error(`${memory.tag.label} is written past its end`);
    return place;
  }

  private throughMacro({ nets, inputs, output }: Macro, given: readonly bigint[]): readonly bigint[] {
    const inner = new NetSimulator(nets, this.random);
    inner.settle((argument) => [at(given, inputs.indexOf(argument))]);
    return inner.read(output);
  }

  /** One rising edge. */
  clock(isReset: boolean): void {
    const next = (net: Net, now: readonly bigint[], copy: number): readonly bigint[] => {
      const loaded = this.load(net, now, copy, isReset);
      return loaded ? loaded.map((one, index) => (one === now[index] ? one : wrap(one, net))) : now;
    };
    this.stored = new Map(
      [...this.stored].map(([net, copies]) => [net, copies.map((now, copy) => next(net, now, copy))]),
    );
  }

  /** What a register takes at this edge, if anything. */
  private load(net: Net, now: readonly bigint[], copy: number, isReset: boolean): readonly bigint[] | undefined {
    const { cell, count } = net;
    const array = (operand: Net | undefined): readonly bigint[] => this.read(sure(operand), net, copy);
    const isHigh = (flag: Net | undefined): boolean => flag !== undefined && array(flag)[0] === 1n;
    const isEnabled = !("enable" in cell) || !cell.enable || isHigh(cell.enable);
    const shifted = (item: Net | undefined): bigint[] => [...now.slice(array(item).length), ...array(item)];
    switch (cell.kind) {
      case "register":
        if (cell.initial && (isReset || (isEnabled && isHigh(cell.restart)))) return array(cell.initial);
        return isEnabled ? array(cell.next) : undefined;
      case "shift":
        return isEnabled ? shifted(cell.item) : undefined;
      case "delay":
        if (isReset) return times(cell.depth, () => array(cell.initial)).flat();
        return isEnabled ? shifted(cell.value) : undefined;
      case "rotator": {
        const { period, step } = cell;
        if (isHigh(cell.load)) return array(cell.value);
        return isEnabled
          ? now.map((_, index) => at(now, index - (index % period) + ((index + step) % period)))
          : undefined;
      }
      case "memory": {
        // Before the first reset a write may go anywhere.
        const place = isReset ? undefined : this.writtenPlace(net, net, copy);
        return place === undefined ? undefined : now.toSpliced(place * count, count, ...array(cell.value));
      }
      case "fetch": {
        if (!isReset && hasSinglePort(net) && this.writtenPlace(cell.memory, net, copy) !== undefined)
          return at(this.garbage(net), 0);
        if (!isEnabled) return undefined;
        const collides = isReset
          ? false
          : this.writtenPlace(cell.memory, net, copy) === this.placeOf(cell.address, wordsOf(net), net, copy);
        return collides ? at(this.garbage(net), 0) : this.word(net, cell, copy);
      }
      default:
        throw new Error(`A ${cell.kind} cell holds nothing`);
    }
  }
}
