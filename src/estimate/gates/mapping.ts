import { valuesOf } from "../../circuit/arithmetic/arrays.js";
import type { Cell } from "../../circuit/cells.js";
import { type Absorption, absorptionOf } from "../../circuit/dsp/absorption.js";
import { fixedValue, isConstant, type Macro, type Net } from "../../circuit/netlist.js";
import { at, flatMapped, maxOf, remember, sumOf, sure, times } from "../../model/support/collections.js";
import { NO_LIMITS } from "../../model/support/limits.js";
import { Meter } from "../../model/support/meter.js";
import { formatOf, hull } from "../../model/values/numbers.js";
import { ownerOf } from "../owners.js";
import { costOf } from "../targets/operator-cost.js";
import { type CostClass, carryChainOf, lutInputsOf, type Target } from "../targets/target.js";
import { joinMultiplexers } from "./cascades.js";
import { distinctParts } from "./duplicates.js";
import { FlagGates, incremented } from "./flag-gates.js";
import { Gate, Gates, ONE, ZERO } from "./gates.js";
import { adder, belowConstant, equalBits, inverted, lessThan, multiplexer, table } from "./logic-gates.js";
import { pack } from "./packing.js";
import { shiftTablesOf } from "./shift-tables.js";
import { type Operands, StateMapper } from "./state-mapping.js";
import {
  append,
  columnsOf,
  constantBits,
  eachBit,
  merged,
  paired,
  resizedBits,
  resizedStretches,
  type Stretch,
  viewed,
} from "./stretches.js";

/** The gates of a circuit or a macro, with the dead ones marked and small ones packed together. */
export interface Mapped {
  readonly gates: Gates;
  /** For each Macro gate: what is inside, and the gate on each bit of its operands. */
  readonly macros: ReadonlyMap<number, { readonly inner: MappedMacro; readonly operands: readonly number[] }>;
  /** The Seam gates of each seam by its name, element by element. */
  readonly seams: ReadonlyMap<string, readonly number[]>;
  /** Which gates were live before any was packed into another. */
  readonly wasLive: Uint8Array;
  /** For the nets that repeat others or lie in DSP blocks, the part that still takes area. */
  readonly kept: ReadonlyMap<Net, number>;
  /** The part of each register that DSP blocks have a copy of. */
  readonly copied: ReadonlyMap<Net, number>;
  /** The flip-flops that lie in lookup tables, each with the tables that it stands for. */
  readonly inTables: ReadonlyMap<number, number>;
}

export interface MappedMacro extends Mapped {
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
}

/** Arrays up to this length keep a time for each element across a seam. */
const LONGEST_TIMED_APART = 64;
const LONGEST_CONSTANT_FOLLOWED = 1024;

const mappedMacros = new WeakMap<Target, WeakMap<Macro, MappedMacro>>();

/** A macro is mapped and packed once, however often and in however many plans it is used. */
function mapMacro(macro: Macro, target: Target): MappedMacro {
  const known = remember(mappedMacros, target, () => new WeakMap<Macro, MappedMacro>());
  return remember(known, macro, () => {
    const mapper = new Mapper(macro.nets, target, true, new Meter(NO_LIMITS), macro.kind);
    const outputs = mapper.bits(macro.output);
    return { inputs: flatMapped(macro.inputs, (input) => mapper.bits(input)), outputs, ...mapper.finish(outputs) };
  });
}

class Mapper implements Operands {
  readonly gates: Gates;
  /** By the id of each net. */
  private readonly stretchesOf: (readonly Stretch[] | undefined)[];
  private readonly macros = new Map<number, { inner: MappedMacro; operands: readonly number[] }>();
  private readonly seams = new Map<string, number[]>();
  private readonly tables = new Map<string, Map<string, number>>();
  private readonly state: StateMapper;
  private readonly flags: FlagGates;
  private readonly absorption: Absorption;
  private readonly kept: Map<Net, number>;
  /** For each array, how many of its elements its readers take. */
  private readonly elementsRead = new Map<Net, number>();
  private readonly closings: (() => void)[] = [];

  constructor(
    nets: readonly Net[],
    private readonly target: Target,
    private readonly mayMerge: boolean,
    meter: Meter,
    inside?: CostClass,
  ) {
    this.stretchesOf = new Array<undefined>(1 + maxOf(nets, ({ id }) => id)).fill(undefined);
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
    const { limits } = meter;
    const gates = new Gates(Math.min(2 * expected, limits.gates), limits, lutInputsOf(target), carryChainOf(target));
    this.absorption = absorptionOf(nets, target.fabric.dsp);
    this.kept = distinctParts(nets, meter);
    joinMultiplexers(nets, target, this.kept);
    for (const [net, part] of this.absorption.registers) this.kept.set(net, 1 - part);
    this.gates = gates;
    this.state = new StateMapper(this, target, mayMerge);
    this.flags = new FlagGates(gates, target.delays.chainLevels, target.delays.levelsPerLink);
    for (const net of nets) {
      if (isConstant(net)) continue;
      gates.bookTo(ownerOf(net, inside));
      const before = gates.count;
      const stretches = this.map(net);
      this.stretchesOf[net.id] = stretches;
      meter.spend("gate", gates.count - before);
      // Wiring makes no gates, but an array of unlike elements is as long as it is.
      meter.spend("piece", stretches.length + sumOf(net.operands, (one) => this.stretchesOf[one.id]?.length ?? 0));
    }
    for (const close of this.closings) {
      const before = gates.count;
      close();
      meter.spend("gate", gates.count - before);
    }
    meter.spend(
      "timedGate",
      sumOf(this.macros.values(), ({ inner }) => inner.gates.count),
    );
  }

  finish(roots: readonly number[]): Mapped {
    const { gates, macros, seams, kept } = this;
    for (const root of roots) gates.roots.push(root);
    const { fabric } = this.target;
    const wasLive = pack(gates, macros, fabric, this.mayMerge);
    this.flags.settle();
    return {
      gates,
      macros,
      seams,
      wasLive,
      kept,
      copied: this.absorption.copied,
      inTables: shiftTablesOf(gates, kept, fabric.shiftTableDepth),
    };
  }

  isMapped(net: Net): boolean {
    return isConstant(net) || this.stretchesOf[net.id] !== undefined;
  }

  partRead(net: Net): number {
    return Math.min(1, (this.elementsRead.get(net) ?? net.count) / net.count);
  }

  allBits(net: Net | undefined): number[] {
    return net ? flatMapped(this.stretches(net), ({ bits }) => bits) : [];
  }

  stretches(net: Net, width = net.width): readonly Stretch[] {
    return resizedStretches(this.stretchesOf[net.id] ?? this.constant(net), net, width);
  }

  bits(net: Net, width = net.width): readonly number[] {
    return resizedBits(at(this.stretches(net), 0).bits, net.signed, width);
  }

  flag(net: Net | undefined): number {
    return net ? at(this.bits(net), 0) : ONE;
  }

  private constant(net: Net): readonly Stretch[] {
    const { count, width } = net;
    const fixed = fixedValue(net);
    const stretches: Stretch[] = [];
    if (fixed !== undefined) stretches.push({ count, bits: constantBits(fixed, width) });
    else if (count > LONGEST_CONSTANT_FOLLOWED)
      stretches.push({ count, bits: times(width, () => this.gates.add(Gate.Free, count, [])) });
    else for (const value of valuesOf(net)) stretches.push({ count: 1, bits: constantBits(value, width) });
    this.stretchesOf[net.id] = stretches;
    return stretches;
  }

  later(close: () => void): void {
    const marker = this.gates.add(Gate.Free, 0, []);
    this.closings.push(() => {
      this.gates.bookLike(marker);
      close();
    });
  }

  private map(net: Net): readonly Stretch[] {
    const { gates } = this;
    const { cell, count, width } = net;
    const { copies } = net.scope;
    const free = (): Stretch[] => [{ count, bits: times(width, () => gates.add(Gate.Free, copies * count, [])) }];
    switch (cell.kind) {
      case "view": {
        const stretches = viewed(gates, copies, this.stretches(cell.array), cell.offset, cell.axes);
        return count === 1 ? [{ count, bits: merged(gates, copies, stretches) }] : stretches;
      }
      case "recast":
        return this.stretches(cell.array, width);
      case "fence":
      case "known":
        return this.stretches(cell.value);
      case "wire":
        return cell.source ? this.stretches(cell.source, width) : free();
      case "concat": {
        const stretches: Stretch[] = [];
        for (const part of cell.parts)
          for (const stretch of this.stretches(part, width)) append(stretches, stretch.count, stretch.bits);
        return stretches;
      }
      case "lane":
        return columnsOf(this.stretches(cell.array), count).map((columns) => ({
          count: columns.count,
          bits: merged(gates, copies * columns.count, columns.rows),
        }));
      case "gather": {
        const [stretches, lanes] = [this.stretches(cell.value), count / cell.value.count];
        if (stretches.length > 1 && stretches.length * lanes <= LONGEST_CONSTANT_FOLLOWED)
          return times(lanes, () => stretches).flat();
        return [
          { count, bits: stretches.length > 1 ? merged(gates, copies * count, stretches) : at(stretches, 0).bits },
        ];
      }
      case "feedback": {
        const bits = times(width, () => gates.add(Gate.Feedback, copies * count, [], cell.lanes));
        this.later(() => {
          for (const [bit, gate] of bits.entries())
            gates.connect(
              gate,
              this.stretches(sure(cell.array), width).map((stretch) => at(stretch.bits, bit)),
            );
        });
        return [{ count, bits }];
      }
      case "seam":
        return this.seam(net, cell);
      case "select": {
        const flag = this.flag(cell.condition);
        return paired(this.stretches(cell.chosen, width), this.stretches(cell.otherwise, width)).map(
          ([length, then, otherwise]) => ({
            count: length,
            bits: eachBit([then, otherwise], (bit) =>
              gates.choose(copies * length, flag, then[bit] as number, otherwise[bit] as number),
            ),
          }),
        );
      }
      case "mux":
        return this.mux(net, cell);
      case "pin":
      case "bus":
      case "reset":
      case "argument":
      case "laneIndex":
        return free();
      case "register":
      case "shift":
      case "delay":
      case "rotator":
        return this.state.register(net, cell);
      case "memory":
        return [this.state.writePort(net)];
      case "read":
      case "fetch":
        return [this.state.word(net, cell)];
      default:
        return [{ count, bits: this.scalar(net) }];
    }
  }

  private scalar(net: Net): readonly number[] {
    const { gates, target } = this;
    const { cell, width } = net;
    const { copies } = net.scope;
    const operand = (source: Net, bits = width): readonly number[] => this.bits(source, bits);
    const invert = (bits: readonly number[]): readonly number[] =>
      target.fabric.invertsOnCarry ? bits.map((bit) => (bit <= ONE ? ONE - bit : bit)) : inverted(gates, copies, bits);
    const opaque = (kind: typeof Gate.Dsp | typeof Gate.Call, size: number, ns = 0): number[] => {
      const inputs = flatMapped(net.operands, (source) => this.allBits(source));
      const gate = gates.add(kind, copies, inputs, size, ns);
      return times(width, () => gates.add(Gate.Tap, copies, [gate]));
    };
    switch (cell.kind) {
      case "product":
        return opaque(Gate.Dsp, 1, target.delays.product);
      case "quorum":
        return [
          this.flags.quorum(
            net,
            cell,
            cell.flags.map((flag) => this.flag(flag)),
          ),
        ];
      case "increment":
        return incremented(gates, copies, operand(cell.value));
      case "not":
        return inverted(gates, copies, operand(cell.value));
      case "bits": {
        const bits: number[] = [];
        for (const [position, { from, count, repeats }] of cell.pieces.entries()) {
          const source = at(cell.sources, position);
          const all = this.bits(source, Math.max(source.width, repeats ? from + 1 : from + count));
          for (let bit = 0; bit < count; bit++) bits.push(all[repeats ? from : from + bit] as number);
        }
        return bits;
      }
      case "add":
        if (this.absorption.adders.has(net)) return opaque(Gate.Dsp, 0, target.delays.productSum);
        if (cell.mode === "add") return adder(gates, copies, operand(cell.a), operand(cell.b), ZERO);
        if (cell.mode === "subtract") return adder(gates, copies, operand(cell.a), invert(operand(cell.b)), ONE);
        return invert(adder(gates, copies, invert(operand(cell.a)), operand(cell.b), ZERO));
      case "logic": {
        const { operation } = cell;
        const [a, b] = [operand(cell.a), operand(cell.b)];
        return eachBit([a, b], (bit) => gates[operation](copies, a[bit] as number, b[bit] as number));
      }
      case "compare": {
        const format = formatOf(hull(cell.a.range, cell.b.range));
        const [a, b] = [operand(cell.a, format.width), operand(cell.b, format.width)];
        if (cell.relation === "equal") return [equalBits(gates, copies, a, b)];
        return [
          isConstant(cell.b)
            ? belowConstant(gates, copies, a, b)
            : lessThan(gates, copies, a, b, format.signed, invert),
        ];
      }
      case "macro": {
        const inner = mapMacro(cell.macro, target);
        const bits = flatMapped(cell.macro.inputs.entries(), ([position, input]) =>
          operand(position === 0 ? cell.a : cell.b, input.width),
        );
        const gate = gates.add(Gate.Macro, copies, bits);
        this.macros.set(gate, { inner, operands: bits });
        const results = eachBit([inner.outputs], (bit) =>
          at(inner.outputs, bit) <= ONE ? at(inner.outputs, bit) : gates.add(Gate.MacroBit, copies, [gate], bit),
        );
        return resizedBits(results, cell.macro.output.signed, width);
      }
      case "call": {
        const { luts, delayNs } = costOf(cell.operator, target);
        return opaque(Gate.Call, luts, delayNs);
      }
      default:
        throw new Error(`A ${cell.kind} cell is not a scalar function`);
    }
  }

  /** A seam has the same gates under every plan, whatever is known of the value that crosses it. */
  private seam(net: Net, { value, name }: Cell<"seam">): Stretch[] {
    const { gates } = this;
    const { count, width } = net;
    const stretches = this.stretches(value, width);
    const cross = (length: number, sources: readonly Stretch[]): Stretch => ({
      count: length,
      bits: times(width, (bit) =>
        gates.add(
          Gate.Seam,
          length,
          sources.map(({ bits }) => bits[bit] as number),
        ),
      ),
    });
    const crossed =
      count > LONGEST_TIMED_APART
        ? [cross(count, stretches)]
        : flatMapped(stretches, (stretch) => times(stretch.count, () => cross(1, [stretch])));
    const all = flatMapped(crossed, ({ bits }) => bits);
    this.seams.set(name, all);
    for (const gate of all) gates.roots.push(gate);
    return crossed;
  }

  private mux(net: Net, { array, position: address, entries }: Cell<"mux">): Stretch[] {
    const { gates, target } = this;
    const { copies } = net.scope;
    const position = this.bits(address);
    if (!isConstant(array)) {
      return columnsOf(this.stretches(array), net.count).map(({ count, rows }) => ({
        count,
        bits: multiplexer(gates, target, copies * count, rows, position),
      }));
    }
    const values = valuesOf(array);
    const known = this.mayMerge
      ? remember(this.tables, `${net.tag.zone} ${address.id}`, () => new Map<string, number>())
      : new Map<string, number>();
    return times(net.count, (column) => {
      const own = times(entries, (entry) => at(values, entry * net.count + column));
      return { count: 1, bits: table(gates, target, copies, own, net.width, position, known) };
    });
  }
}

/**
 * The gates of some nets, of which only `roots` are seen from outside. Without `mayMerge`, every gate belongs to a
 * net that its readers read, as a pipeline's planner needs.
 */
export function mapNets(
  nets: readonly Net[],
  roots: readonly Net[],
  target: Target,
  meter: Meter,
  mayMerge = true,
): Mapped {
  const mapper = new Mapper(nets, target, mayMerge, meter);
  return mapper.finish(flatMapped(roots, (net) => (net.cell.kind === "seam" ? [] : mapper.allBits(net))));
}
