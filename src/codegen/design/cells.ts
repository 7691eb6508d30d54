import { countOf } from "../../circuit/arithmetic/arrays.js";
import { CELLS, type Cell } from "../../circuit/cells.js";
import { absorptionOf } from "../../circuit/dsp/absorption.js";
import { formatIn } from "../../circuit/dsp/products.js";
import { type Axis, isConstant, type Net, type Scope } from "../../circuit/netlist.js";
import { at, sure } from "../../model/support/collections.js";
import { counterBits, type Format, formatOf, hull } from "../../model/values/numbers.js";
import {
  BELOW,
  BORROWS,
  FENCED,
  FOLLOWING,
  KNOWN_BITS,
  LESS,
  LESS_THAN,
  MINUS,
  MINUS_INVERTED,
  PLUS,
  PLUS_PRODUCT,
  WIDEST_PLAIN_COUNT,
} from "../library/routines.js";
import {
  added,
  asFlag,
  asKind,
  call,
  choice,
  compare,
  convert,
  literal,
  logic,
  not,
  slice,
  unsigned,
} from "../rtl/expressions.js";
import { asExpression, integer, product, sum } from "../rtl/integers.js";
import { assign, comment } from "../rtl/statements.js";
import {
  type Expression,
  isVector,
  type Module,
  type Name,
  type Size,
  type Statement,
  WIDEST_LITERAL,
} from "../rtl/syntax.js";
import { type Context, NetWriter } from "./net-writer.js";
import { isInline, numericKind } from "./operands.js";
import { StateWriter, writeRegisters } from "./state.js";

const COMPARISONS = { sum: LESS, difference: BORROWS, operator: LESS_THAN };

/** Writes the statements that drive one net. */
class CellWriter extends NetWriter {
  private view({ array: source, offset, axes }: Cell<"view">): void {
    const { net, signal } = this;
    const { namer, operands } = this.context;
    const loops = axes.at(-1)?.stride === 1 ? axes.slice(0, -1) : axes;
    const variables = loops.map((_, depth) => integer(namer.shared(["i", "j", "k"][depth] ?? `i${depth}`)));
    const width = (net.count / countOf(loops)) * net.width;
    const scaled = (start: number, strideOf: (axis: Axis, depth: number) => number): Size =>
      product(
        net.width,
        sum(start, ...loops.map((axis, depth) => product(strideOf(axis, depth), at(variables, depth)))),
      );
    const from =
      source.count === 1
        ? this.vector(source)
        : slice(
            operands.name(source, this.scope),
            scaled(offset, (axis) => axis.stride),
            width,
          );
    const to =
      loops.length === 0
        ? signal
        : slice(
            signal,
            scaled(0, (_, depth) => countOf(axes.slice(depth + 1))),
            width,
          );
    const loop = (inner: Statement, { count }: Axis, depth: number): Statement => ({
      kind: "generate",
      label: namer.label("g", signal.name),
      variable: at(variables, depth),
      count,
      declarations: [],
      body: [inner],
    });
    this.emit(loops.reduceRight(loop, assign(to, this.fromVector(from))));
  }

  private concat({ parts }: Cell<"concat">): void {
    const { net, signal } = this;
    let start = 0;
    for (const part of parts) {
      this.emit(assign(slice(signal, start * net.width, part.count * net.width), this.vector(part)));
      start += part.count;
    }
  }

  /** The slice of an array that belongs to the current lane. */
  private share(array: Name, lanes: Scope, width: number): Expression {
    return slice(array, product(width, this.context.hierarchy.variableOf(lanes)), width);
  }

  /** `product` is the operand whose DSP block is to do the sum, if any. The sum must then have its kind of number. */
  private add({ a, b, mode }: Cell<"add">, product: Net | undefined): void {
    if (product) {
      const format = { width: this.net.width, signed: product.signed };
      this.drive(asKind(call(PLUS_PRODUCT, [this.number(a, format), this.number(b, format)]), numericKind(this.net)));
      return;
    }
    // GHDL would fold `not` of wide zeros into a constant that it exports wrongly. Bits that are cut may be all zeros.
    const mayBeWideZeros =
      isInline(a) && this.net.width > WIDEST_LITERAL && (isConstant(a) || a.width > this.net.width);
    const routine = mode === "add" ? PLUS : mode === "subtract" || mayBeWideZeros ? MINUS : MINUS_INVERTED;
    this.drive(call(routine, [this.value(a), this.value(b)]));
  }

  private increment({ value }: Cell<"increment">): void {
    const { width } = this.net;
    const count = this.number(value, { width, signed: false });
    this.drive(width > WIDEST_PLAIN_COUNT ? added(count, literal(1n, unsigned(width))) : call(FOLLOWING, [count]));
  }

  private compare({ a, b, relation }: Cell<"compare">): void {
    const format = formatOf(hull(a.range, b.range));
    const [left, right] = [this.number(a, format), this.number(b, format)];
    const less = COMPARISONS[this.context.fabric.comparesBy];
    this.drive(
      relation === "equal" ? asFlag(compare(left, "=", right)) : call(isConstant(b) ? BELOW : less, [left, right]),
    );
  }

  /** An instance whose result has a format of its own. */
  private operator(
    module: Module,
    sizes: Record<string, number>,
    inputs: Record<string, Expression>,
    { width, signed }: Format,
  ): void {
    const { net } = this;
    if (width === net.width && signed === net.signed) {
      this.emit(this.instanceOf(module, sizes, inputs));
      return;
    }
    const whole = { ...net, width, signed, isResult: false };
    this.emit(new CellWriter(this.context, whole).instanceOf(module, sizes, inputs));
    this.drive(this.number(whole, net));
  }

  private macro({ a, b, macro }: Cell<"macro">): void {
    const inputs = { a: this.number(a, at(macro.inputs, 0)), b: this.number(b, at(macro.inputs, 1)) };
    this.operator(this.context.modules.macro(macro), {}, inputs, macro.output);
  }

  private product({ a, b }: Cell<"product">): void {
    const signed = a.signed || b.signed;
    const [left, right] = [formatIn(a, signed), formatIn(b, signed)];
    const module = this.context.modules.part(signed ? "signed_product" : "unsigned_product");
    const inputs = { a: this.number(a, left), b: this.number(b, right) };
    this.operator(module, { A_WIDTH: left.width, B_WIDTH: right.width }, inputs, {
      width: left.width + right.width,
      signed,
    });
  }

  write(blockAdders?: ReadonlyMap<Net, Net>): void {
    const { net, scope, signal } = this;
    const { operands, hierarchy, modules } = this.context;
    const { cell } = net;
    const description = net.isResult ? net.tag.node?.fields.description : undefined;
    if (description) this.emit(comment("", description));
    switch (cell.kind) {
      case "bits": {
        const { type } = signal;
        this.drive(isVector(type) ? operands.spliced(net, net.width, type.kind, scope) : operands.firstBit(net, scope));
        break;
      }
      case "recast":
      case "seam":
      case "wire":
      case "feedback":
        this.drive(this.value(at(net.operands, 0)));
        break;
      case "fence":
        this.drive(call(FENCED, [this.value(cell.value)]));
        break;
      case "known":
        this.drive(call(KNOWN_BITS, [this.value(cell.value)]));
        break;
      case "view":
        this.view(cell);
        break;
      case "concat":
        this.concat(cell);
        break;
      case "lane": {
        const { array } = cell;
        const all = isConstant(array)
          ? operands.constant(array, net.width, sure(scope.parent))
          : operands.name(array, scope);
        this.drive(this.fromVector(this.share(all, scope, net.count * net.width)));
        break;
      }
      case "gather": {
        const part = cell.value;
        const { lanes } = part.scope;
        this.emit(assign(this.share(signal, lanes, part.count * net.width), operands.vector(part, net, lanes)), lanes);
        break;
      }
      case "laneIndex":
        this.drive(convert(asExpression(sum(cell.first, hierarchy.variableOf(scope))), unsigned(net.width)));
        break;
      case "add":
        this.add(cell, blockAdders?.get(net));
        break;
      case "increment":
        this.increment(cell);
        break;
      case "logic":
        this.drive(logic(cell.operation, [this.value(cell.a), this.value(cell.b)]));
        break;
      case "not":
        this.drive(not(this.value(cell.value)));
        break;
      case "quorum": {
        const terms = cell.flags.map((flag, place) => (cell.inverted[place] ? not(this.flag(flag)) : this.flag(flag)));
        this.drive(logic(cell.of === "all" ? "and" : "or", terms));
        break;
      }
      case "compare":
        this.compare(cell);
        break;
      case "select":
        this.drive(choice(this.flag(cell.condition), this.value(cell.chosen), this.value(cell.otherwise)));
        break;
      case "mux": {
        const format = { width: counterBits(cell.entries), signed: false };
        const sizes = { ENTRIES: cell.entries, WIDTH: net.count * net.width, POSITION_WIDTH: format.width };
        const inputs = { items: this.vector(cell.array), position: this.number(cell.position, format) };
        this.emit(this.instanceOf(modules.part("fork"), sizes, inputs));
        break;
      }
      case "macro":
        this.macro(cell);
        break;
      case "product":
        this.product(cell);
        break;
      case "call": {
        const inputs = cell.operator.inputs.map(({ type }, position) => [
          `operand_${position}`,
          this.vector(at(cell.inputs, position), type),
        ]);
        this.emit(this.instanceOf(modules.operator(cell.operator), {}, Object.fromEntries(inputs)));
        break;
      }
      case "shift":
        new StateWriter(this.context, net).shift(cell);
        break;
      case "delay":
        new StateWriter(this.context, net).delay(cell);
        break;
      case "rotator":
        new StateWriter(this.context, net).rotator(cell);
        break;
      case "read":
      case "fetch":
        new StateWriter(this.context, net).memory(cell);
        break;
      case "const":
      case "argument":
      case "pin":
      case "bus":
      case "reset":
      case "memory":
      case "register":
        throw new Error(`A ${cell.kind} cell is not written on its own`);
      default:
        cell satisfies never;
    }
  }
}

/** A port drives a source, and a memory is written with each of its readers. */
const hasSignal = (net: Net): boolean =>
  net.cell.kind === "laneIndex" ||
  (CELLS[net.cell.kind].role !== "source" && net.cell.kind !== "memory" && !isInline(net));

/** The wiring that takes each lane's result to the next lane. */
function chainOf(feedback: Net): Net[] {
  const chain = new Set([feedback]);
  for (const { cell, operands } of chain) {
    // Of a concatenation, the first part is what enters the first lane.
    const source = operands.at(-1);
    if (cell.kind === "gather") return [...chain];
    if (source && CELLS[source.cell.kind].role === "wiring") chain.add(source);
  }
  return [];
}

export function writeCells(context: Context, nets: readonly Net[]): void {
  const written = nets.filter(hasSignal);
  // The user's own names are given out first.
  for (const net of written) if (net.isResult && net.tag.node) context.operands.signalOf(net);
  for (const net of written) context.operands.signalOf(net);
  for (const net of written
    .filter(({ cell }) => cell.kind === "feedback")
    .flatMap(chainOf)
    .filter(hasSignal))
    context.hierarchy.define(context.operands.signalOf(net), { isChain: true });
  const { adders } = absorptionOf(nets, context.fabric.dsp);
  for (const net of written) if (net.cell.kind !== "register") new CellWriter(context, net).write(adders);
  writeRegisters(
    context,
    written.filter((net) => net.cell.kind === "register"),
  );
}
