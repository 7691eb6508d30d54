import { countOf, valuesOf } from "../circuit/arrays.js";
import { type Axis, type Block, type Cell, isConstant, type Net, type Scope } from "../circuit/netlist.js";
import { at, remember, sure } from "../model/collections.js";
import type { Operator } from "../model/graph.js";
import { counterBits, type Format, formatOf, hull } from "../model/numbers.js";
import type { Hierarchy, Signal } from "./hierarchy.js";
import type { LibraryPart } from "./library.js";
import type { Namer } from "./names.js";
import { converted, isInline, numericType, type Operands, typeOf } from "./operands.js";
import {
  type Assignment,
  type Association,
  assign,
  call,
  comment,
  type Expression,
  FLAG,
  type Index,
  index,
  infix,
  LOW,
  not,
  type Statement,
  sliceOf,
  word,
} from "./syntax.js";

/** The design units that cells are instances of. Asking for one also has it written. */
export interface Units {
  library(part: LibraryPart): string;
  block(block: Block): string;
  operator(operator: Operator): string;
}

export interface Context {
  readonly hierarchy: Hierarchy;
  readonly namer: Namer;
  readonly operands: Operands;
  readonly units: Units;
  readonly clk: Signal;
  readonly rst: Signal;
}

type Of<Kind extends Cell["kind"]> = Cell & { readonly kind: Kind };

/** Writes the statements that drive one net. */
class CellWriter {
  private readonly scope: Scope;
  private readonly name: string;

  constructor(
    private readonly context: Context,
    private readonly net: Net,
  ) {
    this.scope = net.scope;
    this.name = context.operands.signalOf(net).name;
  }

  private emit(statement: Statement, scope = this.scope): void {
    this.context.hierarchy.add(scope, this.net.id, statement);
  }

  private operand(position: number): Net {
    return at(this.net.operands, position);
  }

  /** An operand in this net's own type. */
  value(source: Net): Expression {
    const { net, scope } = this;
    const { operands } = this.context;
    const type = typeOf(net);
    if (type.name === "std_logic") return operands.flag(source, scope);
    return net.count > 1 ? operands.vector(source, net, scope) : operands.number(source, net.width, type.name, scope);
  }

  private drive(value: Expression): void {
    this.emit(assign(word(this.name), value));
  }

  private fromVector(bits: Expression): Expression {
    return this.net.count > 1 ? bits : converted(bits, "std_logic_vector", numericType(this.net));
  }

  private flagPort(formal: string, position: number): Association {
    const { operands } = this.context;
    return [
      formal,
      operands.actual(
        operands.flag(this.operand(position), this.scope),
        FLAG,
        `${this.name}_${formal}`,
        this.scope,
        this.net.id,
      ),
    ];
  }

  private vectorPort(formal: string, position: number, format: Format = this.net): Association {
    const { operands } = this.context;
    const source = this.operand(position);
    const type = { name: "std_logic_vector" as const, width: source.count * format.width };
    return [
      formal,
      operands.actual(
        operands.vector(source, format, this.scope),
        type,
        `${this.name}_${formal}`,
        this.scope,
        this.net.id,
      ),
    ];
  }

  private numberPort(formal: string, position: number, format: Format): Association {
    const { operands } = this.context;
    const type = { name: numericType(format), width: format.width };
    const number = operands.number(this.operand(position), type.width, type.name, this.scope);
    return [formal, operands.actual(number, type, `${this.name}_${formal}`, this.scope, this.net.id)];
  }

  private clocking(...signals: Signal[]): Association[] {
    return signals.map((signal) => [signal.name, word(this.context.hierarchy.use(signal, this.scope))]);
  }

  private instance(
    unit: string,
    generics: Record<string, number | string>,
    inputs: Association[],
    output: string,
    isNumber = false,
  ): void {
    const formal = this.net.count > 1 || isNumber ? output : `${numericType(this.net)}(${output})`;
    this.emit({
      kind: "instance",
      label: this.context.namer.label("u", this.name, [output]),
      unit,
      generics: Object.entries(generics).map(([name, value]) => [name, word(value)]),
      ports: [...inputs, [formal, word(this.name)]],
    });
  }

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
    const [a, b] = this.net.operands.map((operand) => this.value(operand)) as [Expression, Expression];
    this.drive(mode === "complement" ? not(call("plus", not(a), b)) : call(mode === "add" ? "plus" : "minus", a, b));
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

  private block({ block }: Of<"block">): void {
    const { operands, units } = this.context;
    const inputs = block.inputs.map((input, position) => this.numberPort(input.tag.label, position, input));
    const { output } = block;
    if (output.width === this.net.width && output.signed === this.net.signed) {
      this.instance(units.block(block), {}, inputs, "result", true);
      return;
    }
    const whole = { ...this.net, width: output.width, signed: output.signed, isResult: false };
    new CellWriter(this.context, whole).instance(units.block(block), {}, inputs, "result", true);
    this.drive(operands.number(whole, this.net.width, numericType(this.net), this.scope));
  }

  private register(cell: Of<"capture" | "hold" | "iterate" | "shift" | "delay">): void {
    const { units, clk, rst } = this.context;
    const WIDTH = this.operand(0).count * this.net.width;
    const [data, enable] = [this.vectorPort(cell.kind === "shift" ? "item" : "d", 0), this.flagPort("en", 1)];
    if (cell.kind === "shift") {
      this.instance(
        units.library("join"),
        { COUNT: this.net.count / this.operand(0).count, WIDTH },
        [...this.clocking(clk), enable, data],
        "items",
      );
    } else if (cell.kind === "delay") {
      const generics = { DEPTH: cell.depth, WIDTH, ...(cell.inRam ? { ADDRESS_WIDTH: counterBits(cell.depth) } : {}) };
      this.instance(
        units.library(cell.inRam ? "ram_delay" : "delay"),
        generics,
        [...this.clocking(clk, rst), enable, this.vectorPort("init", 2), data],
        "q",
      );
    } else if (cell.kind === "capture" && cell.rotation) {
      const generics = {
        WIDTH,
        PERIOD: cell.rotation.period * this.net.width,
        STEP: cell.rotation.step * this.net.width,
      };
      this.instance(
        units.library("rotator"),
        generics,
        [...this.clocking(clk), ["load", enable[1]], this.flagPort("en", 2), data],
        "q",
      );
    } else if (this.net.operands.length > 2) {
      this.instance(
        units.library("iterate"),
        { WIDTH },
        [...this.clocking(clk, rst), enable, this.flagPort("last", 2), this.vectorPort("init", 3), data],
        "q",
      );
    } else this.instance(units.library("register"), { WIDTH }, [...this.clocking(clk), enable, data], "q");
  }

  private rom(): void {
    const { hierarchy, namer, units, clk } = this.context;
    const VALUES = namer.signal(`${this.name}_list`);
    const format = { width: counterBits(this.operand(0).count), signed: false };
    hierarchy.declare(this.scope, { kind: "integers", name: VALUES, values: valuesOf(this.operand(0)) });
    const inputs = [...this.clocking(clk), this.flagPort("en", 2), this.numberPort("address", 1, format)];
    this.instance(units.library("rom"), { VALUES, WIDTH: this.net.width, ADDRESS_WIDTH: format.width }, inputs, "q");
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
        return this.drive(
          type.name === "std_logic"
            ? operands.firstBit(net, scope)
            : operands.spliced(net, net.width, type.name, scope),
        );
      }
      case "recast":
      case "seam":
      case "feedback":
        return this.drive(this.value(this.operand(0)));
      case "view":
        return this.view(cell.offset, cell.axes);
      case "concat":
        return this.concat();
      case "lane": {
        const array = this.operand(0);
        const vector = isConstant(array)
          ? operands.constantSignal(array, net, sure(scope.parent))
          : operands.name(array, scope);
        return this.drive(this.fromVector(this.share(vector, scope, net.count * net.width)));
      }
      case "gather": {
        const part = this.operand(0);
        const { lanes } = part.scope;
        return this.emit(
          assign(this.share(name, lanes, part.count * net.width), operands.vector(part, net, lanes)),
          lanes,
        );
      }
      case "laneIndex":
        return this.drive(
          call(
            "to_unsigned",
            { kind: "index", index: index(cell.first, [1, hierarchy.variableOf(scope)]) },
            word(net.width),
          ),
        );
      case "add":
        return this.add(cell);
      case "logic": {
        const values = net.operands.map((operand) => this.value(operand));
        return this.drive(cell.operation === "not" ? not(at(values, 0)) : infix(cell.operation, ...values));
      }
      case "compare":
        return this.compare(cell);
      case "select": {
        const choice = { flag: operands.flag(this.operand(0), scope), otherwise: this.value(this.operand(2)) };
        return this.emit({ ...assign(word(name), this.value(this.operand(1))), choice });
      }
      case "mux": {
        const format = { width: counterBits(cell.entries), signed: false };
        const generics = { ENTRIES: cell.entries, WIDTH: net.count * net.width, POSITION_WIDTH: format.width };
        return this.instance(
          units.library("fork"),
          generics,
          [this.vectorPort("items", 0), this.numberPort("position", 1, format)],
          "item",
        );
      }
      case "block":
        return this.block(cell);
      case "call": {
        const inputs = cell.operator.inputs.map(({ type }, position) =>
          this.vectorPort(`operand_${position}`, position, type),
        );
        return this.instance(units.operator(cell.operator), {}, inputs, "results");
      }
      case "capture":
      case "hold":
      case "iterate":
      case "shift":
      case "delay":
        return this.register(cell);
      case "rom":
        return this.rom();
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

/** One process for each scope's pipeline registers. */
function writePipes(context: Context, pipes: readonly Net[]): void {
  const { hierarchy, operands, clk, rst } = context;
  const processes = new Map<
    Scope,
    { kind: "registers"; enable: Expression | undefined; loads: Assignment[]; resets: Assignment[] }
  >();
  for (const net of pipes) {
    const { scope, cell } = net;
    const run = net.operands[1];
    const process = remember(processes, scope, () => ({
      kind: "registers" as const,
      enable: run && operands.flag(run, scope),
      loads: [],
      resets: [],
    }));
    const target = word(operands.signalOf(net).name);
    hierarchy.use(clk, scope);
    process.loads.push(assign(target, new CellWriter(context, net).value(at(net.operands, 0))));
    if (cell.kind !== "pipe" || !cell.resets) continue;
    hierarchy.use(rst, scope);
    process.resets.push(assign(target, LOW));
  }
  for (const [scope, process] of processes) {
    const order = sure(pipes.findLast((net) => net.scope === scope)).id;
    hierarchy.add(scope, order, comment("Pipeline registers."));
    hierarchy.add(scope, order, process);
  }
}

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
