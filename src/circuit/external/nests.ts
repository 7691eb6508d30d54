import type { Unit } from "../../model/analysis/schedule.js";
import { at, sumOf } from "../../model/support/collections.js";
import { constantOf, field } from "../arithmetic/bits.js";
import type { Lowering } from "../lowering/lowering.js";
import { fixedValue, isConstant, isControl, isState, type Net } from "../netlist.js";
import type { Index } from "../storage/indices.js";

// Which part of an access's index follows the counters of the units around it.

/** `floor(count / stride) mod modulus`, of a unit's count. */
interface Digit {
  readonly unit: Unit;
  readonly stride: number;
  readonly modulus: number;
}

export interface Addend {
  readonly net: Net;
  readonly factor: number;
  /** Undefined if the net is no digit of a counter. */
  readonly digit: Digit | undefined;
  /** For a position that could not be taken apart, the sum that it is. */
  readonly inner?: Linear;
}

/** An index, with the arithmetic behind its terms undone as far as that is a sum. */
export interface Linear {
  readonly constant: number;
  readonly addends: readonly Addend[];
}

/** One of the loops around an access: a digit of a unit's count, and how far the index moves with it. */
export interface Loop {
  readonly unit: Unit;
  readonly stride: number;
  readonly count: number;
  readonly factor: number;
}

/** A position is looked into through so many cells. */
const DEEPEST = 12;

/** A unit and those around it, outermost first. */
export function pathTo(unit: Unit): Unit[] {
  const path: Unit[] = [];
  for (let one: Unit | null = unit; one; one = one.parent) path.unshift(one);
  return path;
}

export function boundsOfSum({ constant, addends }: Linear): [lowest: number, highest: number] {
  const ends = ({ net: { range }, factor }: Addend): number[] => [Number(range.lo) * factor, Number(range.hi) * factor];
  return [
    constant + sumOf(addends, (addend) => Math.min(...ends(addend))),
    constant + sumOf(addends, (addend) => Math.max(...ends(addend))),
  ];
}

function combined(constant: number, parts: readonly (readonly [Linear, number])[]): Linear {
  const addends = new Map<Net, Addend>();
  for (const [{ addends: own }, scale] of parts)
    for (const addend of own)
      addends.set(addend.net, { ...addend, factor: (addends.get(addend.net)?.factor ?? 0) + scale * addend.factor });
  return {
    constant: constant + sumOf(parts, ([part, scale]) => scale * part.constant),
    addends: [...addends.values()].filter(({ factor }) => factor !== 0).sort((a, b) => a.net.id - b.net.id),
  };
}

function quotientOf({ unit, stride, modulus }: Digit, divisor: number): Digit | undefined {
  return modulus === Infinity || modulus % divisor === 0
    ? { unit, stride: stride * divisor, modulus: modulus / divisor }
    : undefined;
}

const remainderOf = (digit: Digit, modulus: number): Digit | undefined =>
  quotientOf(digit, modulus) && { ...digit, modulus };

/** Reads the indices of one unit's accesses. */
export class Nest {
  readonly path: readonly Unit[];
  private readonly counts = new Map<Net, Unit>();

  constructor(
    private readonly lowering: Lowering,
    unit: Unit,
  ) {
    this.path = pathTo(unit);
    for (const one of this.path.filter((own) => lowering.firstNets.has(own)))
      this.counts.set(lowering.controlOf(one).count, one).set(lowering.counterOf(one), one);
  }

  /** Some neighbouring bits of a digit. */
  private fieldOf(source: Net, from: number, count: number, depth: number): Digit | undefined {
    const whole = this.digitOf(source, depth + 1);
    const high = whole && quotientOf(whole, 2 ** from);
    return high && from + count < source.width ? remainderOf(high, 2 ** count) : high;
  }

  private digitOf(net: Net, depth: number): Digit | undefined {
    const { cell } = net;
    const unit = this.counts.get(net);
    if (unit || depth > DEEPEST) return unit && { unit, stride: 1, modulus: Infinity };
    const division = this.lowering.views.indices.divisions.get(net);
    if (division) {
      const whole = this.digitOf(division.of, depth + 1);
      return whole && (division.isQuotient ? quotientOf : remainderOf)(whole, division.divisor);
    }
    const [piece] = cell.kind === "bits" && cell.pieces.length === 1 && !net.signed ? cell.pieces : [];
    return piece && !piece.repeats ? this.fieldOf(at(net.operands, 0), piece.from, piece.count, depth) : undefined;
  }

  /** What a cell adds up, if it does. Whether that wraps round is not known yet. */
  private partsOf(net: Net, depth: number): Linear | undefined {
    const { cell } = net;
    const inner = (operand: Net): Linear => this.linearOfNet(operand, depth + 1);
    if (cell.kind === "add")
      return combined(0, [
        [inner(cell.a), 1],
        [inner(cell.b), cell.mode === "add" ? 1 : -1],
      ]);
    if (cell.kind === "increment") return combined(1, [[inner(cell.value), 1]]);
    if (cell.kind === "not") return combined(net.signed ? -1 : 2 ** net.width - 1, [[inner(cell.value), -1]]);
    if (cell.kind !== "bits") return undefined;
    let [constant, low] = [0, 0];
    const parts: [Linear, number][] = [];
    for (const [position, piece] of cell.pieces.entries()) {
      const source = at(cell.sources, position);
      const fixed = constantOf({ ...piece, net: source });
      const isWhole = piece.from === 0 && piece.count === source.width && !piece.repeats;
      const isTop = position === cell.pieces.length - 1;
      if (fixed !== undefined) constant += Number(fixed) * 2 ** low;
      else if (isWhole && (isTop || !source.signed)) parts.push([inner(source), 2 ** low]);
      else if (piece.repeats) return undefined;
      else {
        const part = field(this.lowering.builder, source, piece.from, piece.count);
        parts.push([this.opaque(part, depth), 2 ** low]);
      }
      low += piece.count;
    }
    return combined(constant, parts);
  }

  private opaque(net: Net, depth: number): Linear {
    return { constant: 0, addends: [{ net, factor: 1, digit: this.digitOf(net, depth) }] };
  }

  // The recursion is no deeper than DEEPEST.
  private linearOfNet(net: Net, depth: number): Linear {
    const fixed = fixedValue(net);
    if (fixed !== undefined) return { constant: Number(fixed), addends: [] };
    const own = this.opaque(net, depth);
    if (at(own.addends, 0).digit || depth > DEEPEST) return own;
    const position = this.lowering.views.indices.positions.get(net);
    if (position) {
      const whole = this.linearOfNet(position, depth + 1);
      const [lowest, highest] = boundsOfSum(whole);
      // Where it lies outside the array, any element will do. But the memory must reach that far.
      return highest - lowest <= 2 ** (net.width + 1)
        ? whole
        : { constant: 0, addends: [{ ...at(own.addends, 0), inner: whole }] };
    }
    const parts = this.partsOf(net, depth);
    if (!parts) return own;
    const [lowest, highest] = boundsOfSum(parts);
    const least = net.signed ? -(2 ** (net.width - 1)) : 0;
    return lowest >= least && highest < least + 2 ** net.width ? parts : own;
  }

  linearOf({ constant, terms }: Index): Linear {
    return combined(
      constant,
      terms.map(({ net, factor }) => [this.linearOfNet(net, 0), factor]),
    );
  }

  /** Whether a net keeps its value for as long as a unit runs. */
  private isSteady(net: Net, anchor: Unit): boolean {
    const [level, firstNet] = [this.path.indexOf(anchor), this.lowering.firstNets.get(anchor) ?? 0];
    const cone = new Set([net]);
    for (const one of cone) {
      const digit = this.digitOf(one, 0);
      if (digit && this.path.indexOf(digit.unit) >= level) return false;
      if (digit || isConstant(one) || (one.id < firstNet && !isControl(one))) continue;
      if (isState(one) || isControl(one) || one.operands.length === 0) return false;
      for (const operand of one.operands) cone.add(operand);
    }
    return true;
  }

  /** The digits of one unit, outermost first. Undefined if those that the index uses overlap. */
  private loopsOf(unit: Unit, addends: readonly Addend[]): Loop[] | undefined {
    const own = addends.flatMap(({ digit, factor }) => (digit?.unit === unit ? [{ ...digit, factor }] : []));
    const borders = own.flatMap(({ stride, modulus }) => [stride, stride * modulus]).filter((one) => one < unit.repeat);
    const strides = [...new Set([1, ...borders])].sort((a, b) => b - a);
    if (strides.some((stride, position) => (strides[position - 1] ?? 0) % stride !== 0)) return undefined;
    return strides.map((stride, position) => ({
      unit,
      stride,
      count: Math.ceil((strides[position - 1] ?? unit.repeat) / stride),
      factor: sumOf(own, (digit) =>
        digit.stride <= stride && stride < digit.stride * digit.modulus ? (digit.factor * stride) / digit.stride : 0,
      ),
    }));
  }

  /** The loops from a unit inwards, and what is the same in all their runs. Undefined if anything else changes. */
  split({ addends }: Linear, anchor: Unit): { loops: Loop[]; steady: Addend[] } | undefined {
    const units = this.path.slice(this.path.indexOf(anchor));
    const steady = addends.filter(({ digit }) => !digit || !units.includes(digit.unit));
    const loops = units.map((unit) => this.loopsOf(unit, addends));
    if (loops.includes(undefined) || !steady.every(({ net }) => this.isSteady(net, anchor))) return undefined;
    return { loops: loops.flatMap((own) => own ?? []), steady };
  }
}
