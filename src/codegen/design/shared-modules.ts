import { valuesOf } from "../../circuit/arithmetic/arrays.js";
import type { Fabric } from "../../circuit/fabric.js";
import { type Macro, type Net, type Scope, wordsOf } from "../../circuit/netlist.js";
import type { Operator, OperatorPort } from "../../model/graph/graph.js";
import { at, remember } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import { elementsIn } from "../../model/values/value-type.js";
import { LIBRARY, type PartName, rom } from "../library/units.js";
import { Namer } from "../names.js";
import { bits, named, slice } from "../rtl/expressions.js";
import { assign, comment, input, output } from "../rtl/statements.js";
import type { Expression, Module, Port } from "../rtl/syntax.js";
import { writeCells } from "./cells.js";
import { Hierarchy } from "./hierarchy.js";
import type { Context, Modules } from "./net-writer.js";
import { numericKind, numericType, Operands } from "./operands.js";

export const bitsOfPort = ({ type }: OperatorPort): number => type.width * elementsIn(type.shape);

/** What the library and the bench are called, after a design's prefix. */
const RESERVED = [
  ...Object.keys(LIBRARY),
  ..."functions library bench pacing pacing_reader pacer source sink sequencer".split(" "),
];

const MACRO_HEADINGS: Readonly<Record<Macro["kind"], string>> = {
  multiplier: "a times b. Each two bits of b give a multiple of a, and a tree adds those.",
  divider:
    "a divided by b, one row for each bit of the quotient. The remainder is in the low bits, below the quotient.",
};

export function newContext(modules: SharedModules, top: Scope, namer: Namer, clock = "clk"): Context {
  const [clk, rst] = [
    { ...named(clock), home: top },
    { ...named("rst"), home: top },
  ];
  const hierarchy = new Hierarchy(namer, [clk, rst]);
  return {
    hierarchy,
    namer,
    operands: new Operands(hierarchy, namer, modules.fabric),
    modules,
    fabric: modules.fabric,
    clk,
    rst,
  };
}

/** The modules that a design turns out to need, beside the bodies of its frontiers. */
export class SharedModules implements Modules {
  /** Those that are made for this design, each after those that it uses. */
  readonly own: Module[] = [];
  readonly parts = new Map<PartName, Module>();
  readonly operators = new Map<Operator, Module>();
  private readonly macros = new Map<Macro, Module>();
  private readonly tables = new Map<Net, Module>();
  private readonly names: Namer;

  constructor(
    private readonly prefix: string,
    readonly fabric: Fabric,
  ) {
    this.names = new Namer(RESERVED.map((part) => prefix + part));
  }

  moduleName(id: string): string {
    return this.names.module(this.prefix, id);
  }

  private add(module: Module): Module {
    this.own.push(module);
    return module;
  }

  part(name: PartName): Module {
    return remember(this.parts, name, () => ({ name: this.prefix + name, ...LIBRARY[name] }));
  }

  table(fetch: Net, constant: Net): Module {
    return remember(this.tables, constant, () => {
      const part = rom(valuesOf(constant), fetch.width, counterBits(wordsOf(fetch)));
      return this.add({ name: this.moduleName(`${fetch.tag.label}_rom`), ...part });
    });
  }

  macro(macro: Macro): Module {
    return remember(this.macros, macro, () => {
      const name = this.moduleName(macro.name);
      const top = at(macro.inputs, 0).scope;
      const context = newContext(this, top, new Namer(["a", "b", "result"]));
      const { hierarchy, operands } = context;
      const inputs = macro.inputs.map((net, position) => input(at(["a", "b"], position), numericType(net)));
      for (const [position, net] of macro.inputs.entries())
        operands.signals.set(net, { ...at(inputs, position), home: top });
      writeCells(context, macro.nets);
      const result = output("result", numericType(macro.output));
      hierarchy.add(
        top,
        Infinity,
        assign(result, operands.number(macro.output, macro.output.width, numericKind(macro.output), top)),
      );
      const style = { nameOf: () => name, headingOf: () => [comment(MACRO_HEADINGS[macro.kind])] };
      return this.add(at(hierarchy.modules(top, [...inputs, result], style), 0));
    });
  }

  /** The user's module stands inside one of ours, where their names meet none of a design's. */
  operator(operator: Operator): Module {
    return remember(this.operators, operator, () => {
      const { fields, inputs, outputs } = operator;
      const operands = inputs.map((port, position) => input(`operand_${position}`, bits(bitsOfPort(port))));
      const results = output("results", bits(outputs.reduce((total, port) => total + bitsOfPort(port), 0)));
      const connections = inputs.map((port, position): [Port, Expression] => [
        input(port.name, bits(bitsOfPort(port))),
        at(operands, position),
      ]);
      let low = 0;
      for (const port of outputs) {
        connections.push([output(port.name, bits(bitsOfPort(port))), slice(results, low, bitsOfPort(port))]);
        low += bitsOfPort(port);
      }
      return this.add({
        name: this.moduleName(`call_${fields.name}`),
        heading: [comment(`Calls the operator ${fields.name}, which you supply.`, fields.description)],
        parameters: [],
        ports: [...operands, results],
        declarations: [],
        body: [
          { kind: "instance", label: "u_operator", module: fields.name, isForeign: true, parameters: [], connections },
        ],
      });
    });
  }
}
