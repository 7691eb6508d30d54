import type { Fabric } from "../../circuit/fabric.js";
import type { Macro, Net, Scope } from "../../circuit/netlist.js";
import type { Operator } from "../../model/graph/graph.js";
import type { Format } from "../../model/values/numbers.js";
import type { PartName } from "../library/units.js";
import type { Namer } from "../names.js";
import { asKind, HIGH } from "../rtl/expressions.js";
import { assign, instance } from "../rtl/statements.js";
import { type Expression, type Instance, isVector, type Module, type Statement } from "../rtl/syntax.js";
import type { Hierarchy, Signal } from "./hierarchy.js";
import { numericKind, type Operands } from "./operands.js";

/** The modules that cells are instances of. Asking for one also has it written. */
export interface Modules {
  part(name: PartName): Module;
  /** For the constant that `fetch` reads. */
  table(fetch: Net, constant: Net): Module;
  macro(macro: Macro): Module;
  operator(operator: Operator): Module;
}

export interface Context {
  readonly hierarchy: Hierarchy;
  readonly namer: Namer;
  readonly operands: Operands;
  readonly modules: Modules;
  readonly fabric: Fabric;
  readonly clk: Signal;
  readonly rst: Signal;
}

/** The ways to drive one net: by an assignment, or by an instance. */
export class NetWriter {
  protected readonly scope: Scope;
  protected readonly signal: Signal;

  constructor(
    protected readonly context: Context,
    protected readonly net: Net,
  ) {
    this.scope = net.scope;
    this.signal = context.operands.signalOf(net);
  }

  protected emit(statement: Statement, scope = this.scope): void {
    this.context.hierarchy.add(scope, this.net.id, statement);
  }

  /** An operand in this net's own type. */
  value(source: Net): Expression {
    const { net, scope } = this;
    const { type } = this.signal;
    if (!isVector(type)) return this.flag(source);
    return net.count > 1 ? this.vector(source) : this.context.operands.number(source, net.width, type.kind, scope);
  }

  /** An enable that is left out is always high. */
  protected flag(source: Net | undefined): Expression {
    return source ? this.context.operands.flag(source, this.scope) : HIGH;
  }

  protected vector(source: Net, format: Format = this.net): Expression {
    return this.context.operands.vector(source, format, this.scope);
  }

  protected number(source: Net, format: Format): Expression {
    return this.context.operands.number(source, format.width, numericKind(format), this.scope);
  }

  protected drive(value: Expression): void {
    this.emit(assign(this.signal, value));
  }

  protected fromVector(vector: Expression): Expression {
    return this.net.count > 1 ? vector : asKind(vector, numericKind(this.net));
  }

  /** An instance whose one output is `result`. It gets the clock and the reset if it has ports for them. */
  protected instanceOf(
    module: Module,
    parameters: Readonly<Record<string, number>>,
    inputs: Readonly<Record<string, Expression>>,
    result: Expression = this.signal,
  ): Instance {
    const { hierarchy, namer, operands, clk, rst } = this.context;
    const actuals: Record<string, Expression> = {};
    const outputs = module.ports.filter(({ direction }) => direction === "out").map(({ name }) => name);
    for (const { name } of module.ports) {
      const given = inputs[name];
      if (given) actuals[name] = operands.actual(given, `${this.signal.name}_${name}`, this.scope, this.net.id);
      else actuals[name] = outputs.includes(name) ? result : hierarchy.use(name === "clk" ? clk : rst, this.scope);
    }
    return instance(namer.label("u", this.signal.name, outputs), module, parameters, actuals);
  }
}
