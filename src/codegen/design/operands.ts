import { CELLS, type CellKind } from "../../circuit/cells.js";
import type { Fabric } from "../../circuit/fabric.js";
import { fixedValue, isConstant, isRegister, type Net, type Piece, type Scope } from "../../circuit/netlist.js";
import { at, remember } from "../../model/support/collections.js";
import { type Format, wrap } from "../../model/values/numbers.js";
import { CUT_EACH, EXTEND_EACH, PAD_EACH } from "../library/routines.js";
import type { Namer } from "../names.js";
import {
  asKind,
  bit,
  bits,
  call,
  concat,
  extend,
  FLAG,
  HIGH,
  LOW,
  literal,
  named,
  repeat,
  slice,
} from "../rtl/expressions.js";
import { assign } from "../rtl/statements.js";
import { type Expression, type Name, type Type, type VectorKind, WIDEST_LITERAL } from "../rtl/syntax.js";
import type { Hierarchy, Signal } from "./hierarchy.js";

// biome-ignore format: a table reads better than a column
const FLAG_CELLS = new Set<CellKind>([
  "compare", "logic", "not", "quorum", "select", "bits", "wire", "reset", "register", "seam",
]);

export const numericKind = ({ signed }: Format): VectorKind => (signed ? "signed" : "unsigned");
export const numericType = (format: Format) => ({ kind: numericKind(format), width: format.width });

/** A condition is a flag, any other scalar a number, and an array a flat vector. */
export function typeOf(net: Net): Type {
  const { cell, count, width, signed } = net;
  if (count === 1 && width === 1 && !signed && FLAG_CELLS.has(cell.kind)) return FLAG;
  return count > 1 ? bits(count * width) : numericType(net);
}

/** Rewired bits that no node of the user's names are written where they are read. */
export const isInline = (net: Net): boolean => isConstant(net) || (net.cell.kind === "bits" && !net.isResult);

/** A flat array of numbers in the format `from`, with each extended or cut to `width`. */
export function resizedEach(items: Expression, from: Format, width: number): Expression {
  if (from.width === width) return items;
  return call(width < from.width ? CUT_EACH : from.signed ? EXTEND_EACH : PAD_EACH, [items], from.width, width);
}

/** A flip-flop whose reset needs no enable may have to power up as it resets. Otherwise synthesis puts inverters round it. */
export function mayStartAtZero({ cell }: Net, { resetsWithoutEnable }: Fabric): boolean {
  return !resetsWithoutEnable || !("initial" in cell) || !cell.initial || fixedValue(cell.initial) === 0n;
}

/** Nets as expressions of the type and width that a reader wants. */
export class Operands {
  readonly signals = new Map<Net, Signal>();
  private readonly constants = new Map<Scope, Map<string, Name>>();

  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly namer: Namer,
    private readonly fabric: Fabric,
  ) {}

  nameFor(net: Net): string {
    const { tag, isResult, cell } = net;
    const source = isRegister(net, "pipe") ? this.signals.get(at(net.operands, 0)) : undefined;
    if (source) return this.namer.signal(`${source.name.replace(/_r(_\d+)?$/, "")}_r`);
    const gathered = cell.kind === "gather" && cell.value.isResult ? cell.value : net;
    return this.namer.signal(isResult ? tag.label : `${gathered.tag.label}_${CELLS[cell.kind].noun}`);
  }

  signalOf(net: Net): Signal {
    return remember(this.signals, net, () =>
      this.hierarchy.define(
        { ...named(this.nameFor(net), typeOf(net)), home: net.scope },
        { startsAtZero: net.cell.kind === "register" && mayStartAtZero(net, this.fabric) },
      ),
    );
  }

  name(net: Net, reader: Scope): Name {
    return this.hierarchy.use(this.signalOf(net), reader);
  }

  /** A constant under a name, as a flat vector of numbers that are `width` bits wide. */
  constant(net: Net, width: number, reader: Scope): Name {
    const { cell, count, signed, tag, isResult } = net;
    const make = (): Name => {
      const stem = count === 1 ? "fixed" : isResult ? tag.label : `${tag.label}_values`;
      const signal = named(this.namer.signal(stem), bits(count * width));
      const fixed = fixedValue(net);
      const given = fixed === undefined && cell.kind === "const" ? cell.values : [fixed ?? 0n];
      const values = given.map((value) => wrap(value, { width, signed }));
      this.hierarchy.declare(reader, {
        kind: "constant",
        signal,
        element: numericType({ width, signed }),
        count,
        values,
      });
      return signal;
    };
    return remember(
      remember(this.constants, reader, () => new Map()),
      `${net.id} ${width}`,
      make,
    );
  }

  /** Bit 0 of a scalar, as a flag. */
  flag(net: Net, reader: Scope, position = 0): Expression {
    const fixed = fixedValue(net);
    if (fixed !== undefined) return (fixed >> BigInt(position)) & 1n ? HIGH : LOW;
    if (isInline(net)) return this.firstBit(net, reader);
    const name = this.name(net, reader);
    return name.type.kind === "flag" ? name : bit(name, position);
  }

  firstBit(net: Net, reader: Scope): Expression {
    return this.flag(at(net.operands, 0), reader, net.cell.kind === "bits" ? at(net.cell.pieces, 0).from : 0);
  }

  private piece(source: Net, { from, count, repeats }: Piece, kind: VectorKind, reader: Scope): Expression {
    const fixed = fixedValue(source);
    if (fixed !== undefined) {
      const value = wrap(repeats ? -((fixed >> BigInt(from)) & 1n) : fixed >> BigInt(from), {
        width: count,
        signed: kind === "signed",
      });
      if (count <= WIDEST_LITERAL) return literal(value, { kind, width: count });
      if (value === 0n) return repeat(kind, LOW, count);
      return asKind(slice(this.constant(source, from + count, reader), from, count), kind);
    }
    if (repeats || this.signalOf(source).type.kind === "flag")
      return repeat(kind, this.flag(source, reader, from), count);
    const name = this.name(source, reader);
    return asKind(count === source.width ? name : slice(name, from, count), kind);
  }

  /** The pieces of a `bits` cell up to `width`. */
  spliced(net: Net, width: number, kind: VectorKind, reader: Scope): Expression {
    const parts: Expression[] = [];
    let filled = 0;
    for (const [position, piece] of (net.cell.kind === "bits" ? net.cell.pieces : []).entries()) {
      const count = Math.min(piece.count, width - filled);
      if (count > 0) parts.unshift(this.piece(at(net.operands, position), { ...piece, count }, kind, reader));
      filled += count;
    }
    return parts.length === 1 ? at(parts, 0) : concat(kind, parts);
  }

  /** A scalar, extended or cut to `width`. */
  number(net: Net, width: number, kind: VectorKind, reader: Scope): Expression {
    const fixed = fixedValue(net);
    if (fixed !== undefined) {
      const value = wrap(fixed, { width, signed: kind === "signed" });
      return width > WIDEST_LITERAL && value !== 0n
        ? asKind(this.constant(net, width, reader), kind)
        : literal(value, { kind, width });
    }
    const count = Math.min(width, net.width);
    const as = width > count ? numericKind(net) : kind;
    const own = isInline(net)
      ? this.spliced(net, count, as, reader)
      : this.piece(net, { from: 0, count, repeats: false }, as, reader);
    return width > count ? asKind(extend(own, width), kind) : own;
  }

  /** A scalar or an array as a flat vector, each element `width` bits wide. */
  vector(net: Net, { width }: Pick<Format, "width">, reader: Scope): Expression {
    if (net.count === 1) return this.number(net, width, "bits", reader);
    return isConstant(net) ? this.constant(net, width, reader) : resizedEach(this.name(net, reader), net, width);
  }

  /** VHDL-93 takes only a name, or a conversion of one, in a port map. Anything else goes through a signal. */
  actual(expression: Expression, stem: string, reader: Scope, order: number): Expression {
    const inner = expression.kind === "convert" ? expression.operand : expression;
    const isPlain = inner.kind === "name" || inner.kind === "slice" || inner === HIGH || inner === LOW;
    return isPlain ? expression : this.throughSignal(expression, stem, reader, order);
  }

  throughSignal(expression: Expression, stem: string, reader: Scope, order: number): Name {
    return expression.kind === "name" ? expression : this.signalWith(expression, stem, reader, order);
  }

  signalWith(expression: Expression, stem: string, reader: Scope, order: number): Signal {
    const signal = this.hierarchy.define({ ...named(this.namer.signal(stem), expression.type), home: reader });
    this.hierarchy.add(reader, order, assign(signal, expression));
    return signal;
  }
}
