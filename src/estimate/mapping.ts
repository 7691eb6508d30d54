import { valuesOf } from "../circuit/arrays.js";
import { type Block, type Cell, type Circuit, fixedValue, isConstant, type Net } from "../circuit/netlist.js";
import { at, remember, sure, times } from "../model/collections.js";
import { type Limits, NO_LIMITS } from "../model/limits.js";
import { formatOf, hull } from "../model/numbers.js";
import { ControlGates } from "./control-gates.js";
import { Gates, GLUE_STAGE, Kind, ONE, ZERO } from "./gates.js";
import { adder, belowConstant, equalBits, inverted, lessThan, multiplexer, table } from "./logic-gates.js";
import { costOf } from "./operator-cost.js";
import { ownerOf } from "./owners.js";
import { pack } from "./packing.js";
import { RegisterGates } from "./register-gates.js";
import {
  append,
  columnsOf,
  constantBits,
  eachBit,
  merged,
  paired,
  type Run,
  resizedBits,
  resizedRuns,
  viewed,
} from "./runs.js";
import type { CellKind, Target } from "./target.js";

/** The gates of a circuit or a block, with the dead ones marked and small ones packed together. */
export interface Mapped {
  readonly gates: Gates;
  /** For each Block gate: what is inside, and the gate on each bit of its operands. */
  readonly blocks: ReadonlyMap<number, { readonly inner: MappedBlock; readonly operands: readonly number[] }>;
  /** The Seam gates of each seam by its name, element by element. */
  readonly seams: ReadonlyMap<string, readonly number[]>;
  /** Which gates were live before any was packed into another. */
  readonly wasLive: Uint8Array;
}

export interface MappedBlock extends Mapped {
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

/** Arrays up to this length keep a time for each element across a seam. */
const LONGEST_TIMED_APART = 64;
const LONGEST_CONSTANT_FOLLOWED = 1024;

const mappedBlocks = new WeakMap<Target, WeakMap<Block, MappedBlock>>();

/** A block is mapped and packed once, however often and in however many plans it is used. */
function mapBlock(block: Block, target: Target): MappedBlock {
  const known = mappedBlocks.get(target) ?? new WeakMap<Block, MappedBlock>();
  mappedBlocks.set(target, known);
  let mapped = known.get(block);
  if (!mapped) {
    const mapper = new Mapper(block.nets, target, undefined, true, NO_LIMITS, block.kind);
    const outputs = mapper.bits(block.output);
    mapped = { ...mapper.finish(outputs), inputs: block.inputs.flatMap((input) => mapper.bits(input)), outputs };
    known.set(block, mapped);
  }
  return mapped;
}

class Mapper {
  readonly gates: Gates;
  private readonly runsOf = new Map<Net, readonly Run[]>();
  private readonly blocks = new Map<number, { inner: MappedBlock; operands: readonly number[] }>();
  private readonly seams = new Map<string, number[]>();
  private readonly tables = new Map<string, Map<string, number>>();
  private readonly registers: RegisterGates;
  private readonly control: ControlGates | undefined;
  /** For each array, how many of its elements its readers take. */
  private readonly elementsRead = new Map<Net, number>();
  private readonly closings: (() => void)[] = [];

  constructor(
    nets: readonly Net[],
    private readonly target: Target,
    circuit: Circuit | undefined,
    private readonly mayMerge: boolean,
    limits: Limits,
    inside?: CellKind,
  ) {
    let expected = 64;
    for (const net of nets) {
      if (!isConstant(net) && net.cell.kind !== "bits") expected += net.width;
      for (const source of net.operands) {
        if (source.count > 1)
          this.elementsRead.set(
            source,
            (this.elementsRead.get(source) ?? 0) + (net.cell.kind === "view" ? net.count : source.count),
          );
      }
    }
    const gates = new Gates(Math.min(2 * expected, limits.gates), limits);
    this.gates = gates;
    this.registers = new RegisterGates(gates, target, mayMerge);
    this.control = circuit && new ControlGates(gates, circuit, target);
    for (const net of nets) {
      if (isConstant(net)) continue;
      gates.bookTo(ownerOf(net, inside));
      this.runsOf.set(net, this.map(net));
    }
    for (const close of this.closings) close();
  }

  finish(roots: readonly number[]): Mapped {
    const { gates, blocks, seams } = this;
    for (const root of roots) gates.roots.push(root);
    return { gates, blocks, seams, wasLive: pack(gates, blocks) };
  }

  outputs({ outputs, backPressure, design }: Circuit): number[] {
    return outputs.flatMap(({ net, queue, node }) => {
      if (!queue) return this.runs(net).flatMap(({ bits }) => bits);
      const user = at(design.nodeOrigins, node.index).node;
      const frontier = user.value.region?.frontier ?? null;
      this.gates.bookTo({
        net: undefined,
        node: user,
        frontier,
        stage: GLUE_STAGE,
        kind: "register",
        cell: "output",
        isPortRegister: false,
      });
      this.registers.queue(queue.depth, this.runs(net), this.flag(queue.load), backPressure === "credits");
      return [];
    });
  }

  private runs(net: Net, width = net.width): readonly Run[] {
    return resizedRuns(this.runsOf.get(net) ?? this.constant(net), net, width);
  }

  bits(net: Net, width = net.width): readonly number[] {
    return resizedBits(at(this.runs(net), 0).bits, net.signed, width);
  }

  private flag(net: Net | undefined): number {
    return net ? at(this.bits(net), 0) : ONE;
  }

  private constant(net: Net): readonly Run[] {
    const { count, width } = net;
    const fixed = fixedValue(net);
    const runs: Run[] = [];
    if (fixed !== undefined) runs.push({ count, bits: constantBits(fixed, width) });
    else if (count > LONGEST_CONSTANT_FOLLOWED)
      runs.push({ count, bits: times(width, () => this.gates.add(Kind.Free, count, [])) });
    else for (const value of valuesOf(net)) runs.push({ count: 1, bits: constantBits(value, width) });
    this.runsOf.set(net, runs);
    return runs;
  }

  private later(close: () => void): void {
    const marker = this.gates.add(Kind.Free, 0, []);
    this.closings.push(() => {
      this.gates.bookLike(marker);
      close();
    });
  }

  private map(net: Net): readonly Run[] {
    const { gates } = this;
    const { cell, count, width, operands } = net;
    const { copies } = net.scope;
    const source = operands[0] as Net;
    switch (cell.kind) {
      case "view": {
        const runs = viewed(gates, copies, this.runs(source), cell.offset, cell.axes);
        return count === 1 ? [{ count, bits: merged(gates, copies, runs) }] : runs;
      }
      case "recast":
        return this.runs(source, width);
      case "concat": {
        const runs: Run[] = [];
        for (const part of operands) for (const run of this.runs(part, width)) append(runs, run.count, run.bits);
        return runs;
      }
      case "lane":
        return columnsOf(this.runs(source), count).map((columns) => ({
          count: columns.count,
          bits: merged(gates, copies * columns.count, columns.rows),
        }));
      case "gather": {
        const [runs, lanes] = [this.runs(source), count / source.count];
        if (runs.length > 1 && runs.length * lanes <= LONGEST_CONSTANT_FOLLOWED) return times(lanes, () => runs).flat();
        return [{ count, bits: runs.length > 1 ? merged(gates, copies * count, runs) : at(runs, 0).bits }];
      }
      case "feedback": {
        const bits = times(width, () => gates.add(Kind.Feedback, copies * count, [], cell.lanes));
        this.later(() => {
          for (const [bit, gate] of bits.entries())
            gates.connect(
              gate,
              this.runs(source, width).map((run) => at(run.bits, bit)),
            );
        });
        return [{ count, bits }];
      }
      case "seam":
        return this.seam(net, cell.name);
      case "select": {
        const flag = this.flag(source);
        return paired(this.runs(at(operands, 1), width), this.runs(at(operands, 2), width)).map(
          ([length, then, otherwise]) => ({
            count: length,
            bits: eachBit([then, otherwise], (bit) =>
              gates.choose(copies * length, flag, then[bit] as number, otherwise[bit] as number),
            ),
          }),
        );
      }
      case "mux":
        return this.mux(net, cell.entries);
      case "pin":
      case "argument":
      case "laneIndex":
        return [{ count, bits: times(width, () => gates.add(Kind.Free, copies * count, [])) }];
      case "capture":
      case "hold":
      case "pipe":
      case "iterate":
      case "shift":
      case "delay":
        return this.register(net, cell);
      case "rom":
        return [this.registers.rom(net, this.bits(at(operands, 1)), this.flag(operands[2]))];
      default:
        return [{ count, bits: this.scalar(net) }];
    }
  }

  private scalar(net: Net): readonly number[] {
    const { gates, target } = this;
    const { cell, width, operands } = net;
    const { copies } = net.scope;
    const operand = (position: number, bits = width): readonly number[] => this.bits(at(operands, position), bits);
    const invert = (bits: readonly number[]): readonly number[] =>
      target.fabric.invertsOnCarry ? bits.map((bit) => (bit <= ONE ? ONE - bit : bit)) : inverted(gates, copies, bits);
    switch (cell.kind) {
      case "control":
        return sure(this.control).signal(cell.unit, cell.signal);
      case "taken":
        return [sure(this.control).taken(cell.input)];
      case "run":
        return [sure(this.control).run];
      case "bits": {
        const bits: number[] = [];
        for (const [position, { from, count, repeats }] of cell.pieces.entries()) {
          const source = at(operands, position);
          const all = this.bits(source, Math.max(source.width, repeats ? from + 1 : from + count));
          for (let bit = 0; bit < count; bit++) bits.push(all[repeats ? from : from + bit] as number);
        }
        return bits;
      }
      case "add":
        if (cell.mode === "add") return adder(gates, copies, operand(0), operand(1), ZERO);
        if (cell.mode === "subtract" || target.fabric.invertsOnCarry)
          return adder(gates, copies, operand(0), invert(operand(1)), ONE);
        return invert(adder(gates, copies, invert(operand(0)), operand(1), ZERO));
      case "logic": {
        const { operation } = cell;
        if (operation === "not") return inverted(gates, copies, operand(0));
        const [a, b] = [operand(0), operand(1)];
        return eachBit([a, b], (bit) => gates[operation](copies, a[bit] as number, b[bit] as number));
      }
      case "compare": {
        const format = formatOf(hull(at(operands, 0).range, at(operands, 1).range));
        const [a, b] = [operand(0, format.width), operand(1, format.width)];
        if (cell.relation === "equal") return [equalBits(gates, copies, a, b)];
        return [
          isConstant(at(operands, 1))
            ? belowConstant(gates, copies, a, b)
            : lessThan(gates, copies, a, b, format.signed, invert),
        ];
      }
      case "block": {
        const inner = mapBlock(cell.block, target);
        const bits = cell.block.inputs.flatMap((input, position) => operand(position, input.width));
        const gate = gates.add(Kind.Block, copies, bits);
        this.blocks.set(gate, { inner, operands: bits });
        const results = eachBit([inner.outputs], (bit) =>
          at(inner.outputs, bit) <= ONE ? at(inner.outputs, bit) : gates.add(Kind.BlockBit, copies, [gate], bit),
        );
        return resizedBits(results, cell.block.output.signed, width);
      }
      case "call": {
        const { luts, delayNs } = costOf(cell.operator, target);
        const gate = gates.add(
          Kind.Call,
          copies,
          operands.flatMap((source) => this.runs(source).flatMap(({ bits }) => bits)),
          luts,
          delayNs,
        );
        return times(width, () => gates.add(Kind.Tap, copies, [gate]));
      }
      default:
        throw new Error(`A ${cell.kind} cell is not a scalar function`);
    }
  }

  /** A seam has the same gates under every plan, whatever is known of the value that crosses it. */
  private seam(net: Net, name: string): Run[] {
    const { gates } = this;
    const { count, width } = net;
    const runs = this.runs(at(net.operands, 0), width);
    const cross = (length: number, sources: readonly Run[]): Run => ({
      count: length,
      bits: times(width, (bit) =>
        gates.add(
          Kind.Seam,
          length,
          sources.map(({ bits }) => bits[bit] as number),
        ),
      ),
    });
    const crossed =
      count > LONGEST_TIMED_APART
        ? [cross(count, runs)]
        : runs.flatMap((run) => times(run.count, () => cross(1, [run])));
    const all = crossed.flatMap(({ bits }) => bits);
    this.seams.set(name, all);
    for (const gate of all) gates.roots.push(gate);
    return crossed;
  }

  private mux(net: Net, entries: number): Run[] {
    const { gates, target } = this;
    const [array, address] = net.operands as [Net, Net];
    const { copies } = net.scope;
    const position = this.bits(address);
    if (!isConstant(array)) {
      return columnsOf(this.runs(array), net.count).map(({ count, rows }) => ({
        count,
        bits: multiplexer(gates, target, copies * count, rows, position),
      }));
    }
    const values = valuesOf(array);
    const known = this.mayMerge
      ? remember(this.tables, `${net.tag.stage} ${address.id}`, () => new Map<string, number>())
      : new Map<string, number>();
    return times(net.count, (column) => {
      const own = times(entries, (entry) => at(values, entry * net.count + column));
      return { count: 1, bits: table(gates, target, copies, own, net.width, position, known) };
    });
  }

  private register(
    net: Net,
    cell: Cell & { kind: "capture" | "hold" | "pipe" | "iterate" | "shift" | "delay" },
  ): readonly Run[] {
    const { gates, registers } = this;
    const [source, enabler, third] = net.operands as [Net, Net | undefined, Net | undefined];
    const data = (): readonly Run[] => this.runs(source, net.width);
    if (cell.kind === "shift") return registers.plain(net, data(), this.flag(enabler), net.count / source.count, 1);
    if (cell.kind === "hold" || cell.kind === "pipe" || (cell.kind === "capture" && !cell.rotation)) {
      const used = Math.min(1, (this.elementsRead.get(net) ?? net.count) / net.count);
      return registers.plain(net, data(), this.flag(enabler), 1, used);
    }
    if (cell.kind === "delay" && cell.inRam) {
      const { output, close } = registers.ring(net, cell);
      this.later(() => close(data(), this.flag(enabler)));
      return [output];
    }
    const q = registers.open(net);
    this.later(() => {
      const enable = this.flag(enabler);
      if (cell.kind === "capture") {
        const either = gates.add(Kind.Wide, 1, [enable, this.flag(third)], 1, 0);
        registers.close(net, q, data(), either, 1, (copies, d, bit) =>
          gates.add(Kind.Lut, copies, [enable, d, at(q.bits, bit)]),
        );
      } else if (cell.kind === "delay")
        registers.close(net, q, data(), enable, cell.depth, registers.resetting(net, enable, ZERO));
      else
        registers.close(
          net,
          q,
          data(),
          enable,
          1,
          third ? registers.resetting(net, enable, this.flag(third)) : (_, d) => d,
        );
    });
    return [q];
  }
}

/** Without `mayMerge`, every gate belongs to a net that its readers read, as a pipeline's planner needs. */
export function mapCircuit(circuit: Circuit, target: Target, limits: Limits, mayMerge = true): Mapped {
  const mapper = new Mapper(circuit.nets, target, circuit, mayMerge, limits);
  return mapper.finish(mapper.outputs(circuit));
}
