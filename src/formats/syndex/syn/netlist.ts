import { at, remember } from "../../../model/support/collections.js";
import { didYouMean, plural, quote } from "../../../model/support/diagnostic.js";
import { sameShape } from "../../../model/values/value-type.js";
import { invalid, type Place, type Report } from "../../report.js";
import type { Listed, Port, PortName, PortType, Program, Vertex } from "./syntax.js";

export interface Output {
  readonly vertex: Vertex;
  readonly port: Port;
}

/** A pair of braces. */
export interface Pattern {
  parent: Pattern | undefined;
  /** The condition of the `exec` that it is written in. */
  readonly condition: Output | undefined;
  readonly members: Vertex[];
  readonly place: Place;
}

/** A program whose names have been looked up. */
export interface Netlist {
  readonly vertices: readonly Vertex[];
  /** For each input that is not a constant, what feeds it. */
  readonly sources: ReadonlyMap<Port, Output>;
  /** The logical outputs that must be true for a vertex to run. */
  readonly conditions: ReadonlyMap<Vertex, readonly Output[]>;
  readonly patterns: readonly Pattern[];
  /** The innermost pattern of each vertex that is in one. */
  readonly homes: Map<Vertex, Pattern>;
}

export const describe = (vertex: Vertex): string => `${vertex.kind} ${quote(vertex.name)}`;

const written = ({ name, shape }: PortType): string =>
  `${shape.length > 0 ? `[${shape.join()}]` : ""}${name.slice(0, 80)}`;
const sameType = (a: PortType, b: PortType): boolean => a.name === b.name && sameShape(a.shape, b.shape);

/** The ports of each instruction, by position: inputs, then the one output. */
const SIGNATURES = {
  when: ["logical", "T", "T"],
  default: ["T", "T", "T"],
  hinput: ["logical"],
  hmul: ["logical", "logical", "logical"],
  hadd: ["logical", "logical", "logical"],
  extract: ["integer", "[n]T", "T"],
  replace: ["T", "integer", "[n]T", "[n]T"],
  fork: ["[n]T", "T"],
  join: ["T", "[n]T"],
  iterate: ["T", "T", "T"],
  index: ["integer"],
} as const;

function checkSignature(vertex: Vertex): void {
  if (vertex.kind === "function" || vertex.kind === "memory") return;
  const roles: readonly string[] = SIGNATURES[vertex.kind];
  const hint = `Its ports are ${roles.map((role, position) => `${role} ${position < roles.length - 1 ? "?" : "!"}`).join(", ")}.`;
  if (vertex.outputs.length !== 1 || vertex.inputs.length !== roles.length - 1)
    invalid(
      vertex.place,
      `The ${describe(vertex)} must have ${plural(roles.length - 1, "input")} and one output.`,
      hint,
    );
  const ports = [...vertex.inputs, ...vertex.outputs];
  const element = ports[roles.indexOf("T")]?.type;
  const length = ports[roles.indexOf("[n]T")]?.type.shape[0] ?? 0;
  for (const [position, role] of roles.entries()) {
    const { type, place } = at(ports, position);
    const wanted =
      element && role.endsWith("T")
        ? { ...element, shape: role === "T" ? element.shape : [length, ...element.shape] }
        : { name: role, shape: [] };
    if (!sameType(type, wanted))
      invalid(place, `This port of the ${describe(vertex)} cannot be ${written(type)}.`, hint);
  }
}

class Linker {
  private readonly vertices = new Map<string, Vertex>();
  private readonly ports = new Map<Vertex, Record<"inputs" | "outputs", Map<string, Port>>>();
  readonly sources = new Map<Port, Output>();
  readonly conditions = new Map<Vertex, Output[]>();
  readonly patterns: Pattern[] = [];
  readonly homes = new Map<Vertex, Pattern>();

  constructor(private readonly report: Report) {}

  declare(vertex: Vertex): void {
    if (this.vertices.has(vertex.name)) invalid(vertex.place, `Two vertices are named ${quote(vertex.name)}.`);
    this.vertices.set(vertex.name, vertex);
    const named = { inputs: new Map<string, Port>(), outputs: new Map<string, Port>() };
    this.ports.set(vertex, named);
    for (const side of ["inputs", "outputs"] as const) {
      for (const port of vertex[side]) {
        if (port.name === undefined) continue;
        if (named[side].has(port.name))
          invalid(port.place, `The ${describe(vertex)} has two ports ${quote(port.name)}.`);
        named[side].set(port.name, port);
      }
    }
    checkSignature(vertex);
  }

  private vertex(name: string, place: Place): Vertex {
    return (
      this.vertices.get(name) ??
      invalid(place, `There is no vertex ${quote(name)}.`, didYouMean(name, this.vertices.keys()))
    );
  }

  private find(name: PortName, side: "inputs" | "outputs"): Output {
    const vertex = this.vertex(name.vertex, name.place);
    const ports = this.ports.get(vertex)?.[side] ?? new Map<string, Port>();
    const port = ports.get(name.port);
    if (port) return { vertex, port };
    const message = `The ${describe(vertex)} has no ${side.slice(0, -1)} ${quote(name.port)}.`;
    return invalid(name.place, message, didYouMean(name.port, ports.keys()));
  }

  connect(from: PortName, to: PortName): void {
    const [source, target] = [this.find(from, "outputs"), this.find(to, "inputs")];
    const late = [source, target].find(({ vertex }) => vertex.place.offset > from.place.offset);
    if (late) invalid(from.place, `The ${describe(late.vertex)} is connected before it is declared.`);
    const [sent, taken] = [from, to].map(({ vertex, port }) => quote(`${vertex}/${port}`));
    if (!sameType(source.port.type, target.port.type))
      invalid(to.place, `${sent} is ${written(source.port.type)}, but ${taken} is ${written(target.port.type)}.`);
    if (this.sources.has(target.port)) invalid(to.place, `${taken} has two sources.`);
    this.sources.set(target.port, source);
  }

  schedule(name: PortName | undefined, listed: readonly Listed[]): void {
    const condition = name && this.find(name, "outputs");
    if (name && condition && !sameType(condition.port.type, { name: "logical", shape: [] }))
      invalid(name.place, `An exec needs a logical, but this is ${written(condition.port.type)}.`);
    this.list(listed, condition, undefined);
  }

  // This recursion is as deep as the braces, which the parser limits.
  private list(listed: readonly Listed[], condition: Output | undefined, parent: Pattern | undefined): void {
    for (const item of listed) {
      const { place } = item;
      if ("pattern" in item) {
        const pattern = { parent, condition, members: [], place };
        this.report.enforce("frontiers", this.patterns.push(pattern), place);
        this.list(item.pattern, condition, pattern);
        continue;
      }
      const vertex = this.vertex(item.vertex, place);
      if (condition && this.conditions.get(vertex)?.at(-1) !== condition)
        remember(this.conditions, vertex, () => []).push(condition);
      if (!parent) continue;
      if (this.homes.has(vertex)) invalid(place, `The ${describe(vertex)} is listed between braces twice.`);
      this.homes.set(vertex, parent);
      parent.members.push(vertex);
    }
  }
}

export function link({ vertices, connections, schedules }: Program, report: Report): Netlist {
  const linker = new Linker(report);
  for (const vertex of vertices) report.attempt(() => linker.declare(vertex));
  report.stopIfWrong();
  for (const { from, to } of connections) for (const target of to) report.attempt(() => linker.connect(from, target));
  for (const { condition, listed } of schedules) report.attempt(() => linker.schedule(condition, listed));
  report.stopIfWrong();
  const { sources, conditions, patterns, homes } = linker;
  for (const vertex of vertices) {
    for (const { name, place } of vertex.inputs.filter((port) => !port.constant && !sources.has(port)))
      report.attempt(() =>
        invalid(place, `The input ${quote(`${vertex.name}/${name}`)} has no source.`, "Connect it."),
      );
  }
  report.stopIfWrong();
  return { vertices, sources, conditions, patterns, homes };
}
