import { countOf } from "../circuit/arrays.js";
import { type Axis, isConstant, type Net, type Scope } from "../circuit/netlist.js";
import { at, sure } from "../model/support/collections.js";
import { counterBits, formatOf, hull } from "../model/values/numbers.js";
import { type Context, NetWriter, type Of } from "./net-writer.js";
import { isInline, numericType, typeOf, WIDEST_LITERAL } from "./operands.js";
import { StorageWriter, writePipes } from "./storage.js";
import {
  assign,
  call,
  comment,
  type Expression,
  type Index,
  index,
  infix,
  not,
  type Statement,
  sliceOf,
  word,
} from "./syntax.js";

/** Writes the statements that drive one net. */
class CellWriter extends NetWriter {
  private view(offset: number, axes: readonly Axis[]): void {
    const { net, name } = this;
    const { hierarchy, namer, operands } = this.context;
    const loops = axes.at(-1)?.stride === 1 ? axes.slice(0, -1) : axes;
    const variables = loops.map((_, depth) => hierarchy.loopVariable(["i", "j", "k"][depth] ?? `i${depth}`));
    const bits = (net.count / countOf(loops)) * net.width;
    const scaled = (start: number, strideOf: (axis: Axis, depth: number) => number): Index =>
      index(
        start * net.width,
        ...loops.map((axis, depth) => [strideOf(axis, depth) * net.width, at(variables, depth)] as const),
      );
    const source = this.operand(0);
    const from =
      source.count === 1
        ? operands.vector(source, net, this.scope)
        : sliceOf(
            operands.name(source, this.scope),
            scaled(offset, (axis) => axis.stride),
            bits,
          );
    const to =
      loops.length === 0
        ? word(name)
        : sliceOf(
            name,
            scaled(0, (_, depth) => countOf(axes.slice(depth + 1))),
            bits,
          );
    const loop = (inner: Statement, { count }: Axis, depth: number): Statement => ({
      kind: "generate",
      label: namer.label("g", name),
      variable: at(variables, depth),
      count,
      declarations: [],
      body: [inner],
    });
    this.emit(loops.reduceRight(loop, assign(to, this.fromVector(from))));
  }

  private concat(): void {
    const { net, name, scope } = this;
    let start = 0;
    for (const part of net.operands) {
      this.emit(
        assign(
          sliceOf(name, index(start * net.width), part.count * net.width),
          this.context.operands.vector(part, net, scope),
        ),
      );
      start += part.count;
    }
  }

  /** The slice of an array that belongs to the current lane. */
  private share(array: string, lanes: Scope, bits: number): Expression {
    return sliceOf(array, index(0, [bits, this.context.hierarchy.variableOf(lanes)]), bits);
  }

  private add({ mode }: Of<"add">): void {
    const [a, b] = this.net.operands as [Net, Net];
    // GHDL would fold `not` of wide zeros into a constant that it exports wrongly. Bits that are cut may be all zeros.
    const mayBeWideZeros =
      isInline(a) && this.net.width > WIDEST_LITERAL && (isConstant(a) || a.width > this.net.width);
    const name = mode === "add" ? "plus" : mode === "subtract" || mayBeWideZeros ? "minus" : "minus_inverted";
    this.drive(call(name, this.value(a), this.value(b)));
  }

  private compare({ relation }: Of<"compare">): void {
    const format = formatOf(hull(this.operand(0).range, this.operand(1).range));
    const sides = this.net.operands.map((side) =>
      this.context.operands.number(side, format.width, numericType(format), this.scope),
    );
    this.drive(
      relation === "equal"
        ? call("flag", infix("=", ...sides))
        : call(isConstant(this.operand(1)) ? "below" : "less", ...sides),
    );
  }

  private macro({ macro }: Of<"macro">): void {
    const { operands, units } = this.context;
    const inputs = macro.inputs.map((input, position) => this.numberPort(input.tag.label, position, input));
    const { output } = macro;
    if (output.width === this.net.width && output.signed === this.net.signed) {
      this.instance(units.macro(macro), {}, inputs, "result", true);
      return;
    }
    const whole = { ...this.net, width: output.width, signed: output.signed, isResult: false };
    new CellWriter(this.context, whole).instance(units.macro(macro), {}, inputs, "result", true);
    this.drive(operands.number(whole, this.net.width, numericType(this.net), this.scope));
  }

  write(): void {
    const { net, scope, name } = this;
    const { operands, hierarchy, units } = this.context;
    const { cell } = net;
    const description = net.isResult ? net.tag.node?.fields.description : undefined;
    if (description) this.emit(comment("", description));
    switch (cell.kind) {
      case "bits": {
        const type = typeOf(net);
        this.drive(
          type.name === "std_logic"
            ? operands.firstBit(net, scope)
            : operands.spliced(net, net.width, type.name, scope),
        );
        break;
      }
      case "recast":
      case "seam":
      case "feedback":
        this.drive(this.value(this.operand(0)));
        break;
      case "view":
        this.view(cell.offset, cell.axes);
        break;
      case "concat":
        this.concat();
        break;
      case "lane": {
        const array = this.operand(0);
        const vector = isConstant(array)
          ? operands.constantSignal(array, net, sure(scope.parent))
          : operands.name(array, scope);
        this.drive(this.fromVector(this.share(vector, scope, net.count * net.width)));
        break;
      }
      case "gather": {
        const part = this.operand(0);
        const { lanes } = part.scope;
        this.emit(assign(this.share(name, lanes, part.count * net.width), operands.vector(part, net, lanes)), lanes);
        break;
      }
      case "laneIndex":
        this.drive(
          call(
            "to_unsigned",
            { kind: "index", index: index(cell.first, [1, hierarchy.variableOf(scope)]) },
            word(net.width),
          ),
        );
        break;
      case "add":
        this.add(cell);
        break;
      case "logic": {
        const values = net.operands.map((operand) => this.value(operand));
        this.drive(cell.operation === "not" ? not(at(values, 0)) : infix(cell.operation, ...values));
        break;
      }
      case "compare":
        this.compare(cell);
        break;
      case "select": {
        const choice = { flag: operands.flag(this.operand(0), scope), otherwise: this.value(this.operand(2)) };
        this.emit({ ...assign(word(name), this.value(this.operand(1))), choice });
        break;
      }
      case "mux": {
        const format = { width: counterBits(cell.entries), signed: false };
        const generics = { ENTRIES: cell.entries, WIDTH: net.count * net.width, POSITION_WIDTH: format.width };
        this.instance(
          units.library("fork"),
          generics,
          [this.vectorPort("items", 0), this.numberPort("position", 1, format)],
          "item",
        );
        break;
      }
      case "macro":
        this.macro(cell);
        break;
      case "call": {
        const inputs = cell.operator.inputs.map(({ type }, position) =>
          this.vectorPort(`operand_${position}`, position, type),
        );
        this.instance(units.operator(cell.operator), {}, inputs, "results");
        break;
      }
      case "capture":
      case "hold":
      case "iterate":
      case "shift":
      case "delay":
        new StorageWriter(this.context, net).register(cell);
        break;
      case "rom":
        new StorageWriter(this.context, net).rom();
        break;
      case "const":
      case "argument":
      case "pin":
      case "taken":
      case "control":
      case "run":
      case "pipe":
        throw new Error(`A ${cell.kind} cell is not written on its own`);
    }
  }
}

const DRIVEN_ELSEWHERE = new Set(["argument", "pin", "taken", "control", "run"]);

export function writeCells(context: Context, nets: readonly Net[]): void {
  const written = nets.filter((net) => !isInline(net) && !DRIVEN_ELSEWHERE.has(net.cell.kind));
  // The user's own names are given out first.
  for (const net of written) if (net.isResult) context.operands.signalOf(net);
  for (const net of written) context.operands.signalOf(net);
  for (const net of written) if (net.cell.kind !== "pipe") new CellWriter(context, net).write();
  writePipes(
    context,
    written.filter((net) => net.cell.kind === "pipe"),
  );
}
