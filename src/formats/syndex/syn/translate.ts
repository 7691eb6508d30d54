import { at, sure } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { wrap } from "../../../model/values/numbers.js";
import { typeText, type ValueType } from "../../../model/values/value-type.js";
import { invalid, type Place } from "../../report.js";
import { recipeFor } from "../built-in.js";
import type { Leaf, Terminal, Translation } from "../leaf.js";
import { writeConstant, writeLeaf } from "../leaves.js";
import { type LeafKind, usualKind } from "../meanings.js";
import { writeMemory } from "../memories.js";
import { writeInputs, writeOutputs } from "../ports.js";
import { type Fields, partOf, type Site, type Wire } from "../writer.js";
import { Clocks } from "./clocks.js";
import { ALWAYS, Conditions } from "./conditions.js";
import { elementsOf } from "./literals.js";
import { describe, type Netlist } from "./netlist.js";
import { placeVertices, type Repeated, readsOutside } from "./patterns.js";
import { bring, newSignal, type Signal } from "./signals.js";
import type { Port, Vertex } from "./syntax.js";

// biome-ignore format: a table reads better than a column
const BUILT_IN_PROCEDURES = new Map<string, LeafKind>([
  ["add", "add"], ["sub", "sub"], ["mul", "mul"], ["div", "div"], ["negate", "neg"], ["power", "power"],
  ["less", "lt"], ["notless", "ge"], ["equal", "eq"], ["notequal", "ne"],
  ["logand", "and"], ["logor", "or"], ["lognot", "lognot"],
]);

class SynTranslation {
  private readonly homes: ReadonlyMap<Vertex, Repeated>;
  private readonly signals = new Map<Port, Signal>();
  private readonly finals = new Map<Vertex, Wire>();
  private readonly conditions: Conditions;
  private readonly clocks: Clocks;

  constructor(
    private readonly translation: Translation,
    private readonly netlist: Netlist,
  ) {
    this.homes = placeVertices(netlist, translation.writer);
    for (const vertex of netlist.vertices) {
      const site = this.siteOf(vertex);
      const loop = vertex.kind === "join" ? site.loop?.parent : site.loop;
      for (const port of vertex.outputs) this.signals.set(port, newSignal({ ...site, loop }, this.typeOf(port)));
    }
    for (const vertex of netlist.vertices) if (vertex.kind === "iterate") this.offerFinal(vertex);
    this.conditions = new Conditions(translation.writer);
    this.clocks = new Clocks(translation, netlist, this.homes, this.signals, this.conditions);
  }

  /** Outside the pattern, the signal that feeds an iterate is read as its `.final`, which needs no extra node. */
  private offerFinal(iterate: Vertex): void {
    const { loop } = sure(this.homes.get(iterate));
    const source = this.netlist.sources.get(at(iterate.inputs, 1));
    const signal = source && this.signals.get(source.port);
    const final: Wire = {};
    this.finals.set(iterate, final);
    if (signal?.site.loop === loop) signal.copies.set(loop.parent, final);
  }

  private siteOf(vertex: Vertex): Site {
    return { id: vertex.name, place: vertex.place, loop: this.homes.get(vertex)?.loop };
  }

  private typeOf({ type, place }: Port): ValueType {
    return { ...this.translation.types.formatOf(type.name, place), shape: type.shape };
  }

  private input(vertex: Vertex, site: Site, port: Port, position: number): Terminal {
    const { writer } = this.translation;
    const terminal = { name: port.name ?? `in${position + 1}`, type: this.typeOf(port), wire: {} };
    if (!port.constant) {
      const signal = sure(this.signals.get(sure(this.netlist.sources.get(port)).port));
      return {
        ...terminal,
        wire: bring(writer, signal, readsOutside(vertex, position) ? site.loop?.parent : site.loop),
      };
    }
    const values = elementsOf(this.translation, port.constant, port.type.shape);
    writeConstant(writer, { ...site, id: `${site.id}:${terminal.name}`, place: port.place }, terminal, values);
    return port.type.shape.length > 0 ? terminal : { ...terminal, constant: wrap(at(values, 0), terminal.type) };
  }

  write(vertex: Vertex): void {
    const site = this.siteOf(vertex);
    const inputs = vertex.inputs.map((port, position) => this.input(vertex, site, port, position));
    const outputs = vertex.outputs.map((port) => ({ ...sure(this.signals.get(port)), name: sure(port.name) }));
    if (vertex.kind === "function")
      this.writeFunction(vertex, { site, name: vertex.procedure, inputs, outputs, variant: "" });
    else {
      const { wire, type } = at(outputs, 0);
      const operands = inputs.map((input) => input.wire);
      wire.driver = this.valueOf(vertex, site, operands, type);
    }
  }

  private writeFunction(vertex: Vertex, leaf: Leaf): void {
    const { writer, meanings } = this.translation;
    const { site, name, inputs, outputs } = leaf;
    const given = meanings.find(name);
    const kind = BUILT_IN_PROCEDURES.get(name);
    if (!given && inputs.length === 0) writeInputs(writer, site, outputs);
    else if (!given && outputs.length === 0) {
      // Beside a connected input, a constant is an argument of the driver, such as a channel's number.
      const connected = inputs.filter((_, position) => !at(vertex.inputs, position).constant);
      writeOutputs(writer, site, connected.length > 0 ? connected : inputs);
    } else if (!given && kind) {
      const recipe = recipeFor(leaf, { kind });
      if (typeof recipe === "string")
        invalid(site.place, `The ${describe(vertex)} calls ${quote(name)}, which ${recipe}.`);
      recipe(writer);
    } else writeLeaf(this.translation, leaf, given, usualKind(name));
  }

  private valueOf(vertex: Exclude<Vertex, { kind: "function" }>, site: Site, operands: Wire[], type: ValueType): Wire {
    const { writer, report } = this.translation;
    const helper = (role: string, fields: Fields, ...wires: Wire[]): Wire => writer.helper(site, role, fields, wires);
    const fromZero = (index: Wire): Wire => helper("position", { kind: "sub" }, index, writer.filled(site, 1));
    const { loop, isDownward } = this.homes.get(vertex) ?? {};
    const inRunningOrder = (array: Wire): Wire => (isDownward ? helper("reversed", { kind: "reverse" }, array) : array);
    const frontier = loop?.id;
    switch (vertex.kind) {
      case "hinput":
        return writer.filled(site, 1);
      case "hmul":
      case "hadd": {
        const ticks = this.conditions.wireOf(this.clocks.combinedClock(vertex), site);
        return helper("ticks", { kind: "ne" }, ticks, writer.filled(site, 0));
      }
      case "when":
        return at(operands, 1);
      case "default": {
        const present = this.clocks.presence(at(vertex.inputs, 0));
        if (present === ALWAYS) return at(operands, 0);
        return writer.main(site, { kind: "select" }, [this.conditions.wireOf(present, site), ...operands]);
      }
      case "extract":
        return writer.main(site, { kind: "lookup" }, [at(operands, 1), fromZero(at(operands, 0))]);
      case "replace":
        return writer.main(site, { kind: "update" }, [at(operands, 2), fromZero(at(operands, 1)), at(operands, 0)]);
      case "fork":
        return writer.main(site, { kind: "fork", frontier }, operands.map(inRunningOrder));
      case "join":
        return inRunningOrder(writer.main(site, { kind: "join", frontier }, operands));
      case "iterate": {
        const iterate = writer.main(site, { kind: "iterate", frontier, type: typeText(type, type.shape) }, operands);
        sure(this.finals.get(vertex)).driver = partOf(iterate, "final");
        return iterate;
      }
      case "index": {
        const start = writer.filled(site, isDownward ? sure(loop).repeat : 1);
        const fields = { kind: isDownward ? "sub" : "add", type: typeText(type) } as const;
        return writer.main(site, fields, [start, helper("index", { kind: "index", frontier })]);
      }
      case "memory": {
        const { delay, window } = vertex;
        const sample = this.typeOf(at(vertex.inputs, 0));
        const length = delay + (window ?? 1) - 1;
        const shape = window === undefined && delay === 1 ? sample.shape : [length, ...sample.shape];
        const initial = vertex.initial && length > 0 ? elementsOf(this.translation, vertex.initial, shape) : [0n];
        if (!vertex.initial && length > 0) report.assume(site.place, `The ${describe(vertex)} is taken to start at 0.`);
        if (window) report.assume(site.place, "A window is taken to hold its oldest sample first.");
        return writeMemory(writer, { site, type: sample, input: at(operands, 0), delay, window, initial });
      }
    }
  }
}

export function translateSyn(translation: Translation, netlist: Netlist, start: Place): void {
  const { report, writer } = translation;
  const program = new SynTranslation(translation, netlist);
  for (const vertex of netlist.vertices) report.attempt(() => program.write(vertex));
  report.stopIfWrong();
  if (!writer.hasOutput) invalid(start, "The program has no output.", "An output is a function that has only inputs.");
}
