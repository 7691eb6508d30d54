import { remember, sure } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { typeText } from "../../../model/values/value-type.js";
import { invalid } from "../../report.js";
import type { Translation } from "../leaf.js";
import { writeInputs, writeOutputs } from "../ports.js";
import { partOf, type Site, type Wire } from "../writer.js";
import type { Application } from "./application.js";
import { bind, type Member, wireBody } from "./body.js";
import { choiceOf, isLeaf } from "./branches.js";
import { flatShape, type Instance, typeOfPort } from "./instance.js";
import { givenMeaning, writeConstants, writePrimitive } from "./primitives.js";
import { inferRepetitions, type Repetition } from "./repetition.js";
import type { Branch, Port } from "./syntax.js";

/** Opens the hierarchy from a list of pending work, since it may be deeper than the stack. */
class Hierarchy {
  private readonly pending: (() => void)[] = [];

  constructor(private readonly translation: Translation) {}

  write(main: Instance): void {
    this.pending.push(() => this.open(main));
    for (let work = this.pending.pop(); work; work = this.pending.pop()) this.translation.report.attempt(work);
  }

  private open(instance: Instance): void {
    if (isLeaf(instance.bound.definition)) writePrimitive(this.translation, instance);
    else this.openAlgorithm(instance);
  }

  private openAlgorithm(instance: Instance): void {
    const { writer, report } = this.translation;
    const { bound, wires, enable } = instance;
    const { definition } = bound;
    const site = { ...instance.site, id: instance.site.id || definition.name };
    const { selector, branches } = choiceOf(bound, report);
    if (selector) {
      const message = `When no condition of ${quote(definition.fullName)} holds, its outputs are taken from its last branch.`;
      report.assume(definition.place, message, "SynDEx leaves them undefined.");
    }
    const chosen = new Map<Port, Wire>();
    for (const branch of branches.toReversed()) {
      const { condition } = branch;
      const holds =
        selector && typeof condition === "object"
          ? writer.helper(site, `${selector.name}=${condition.value}`, { kind: "eq" }, [
              sure(wires.get(selector)),
              writer.filled(site, condition.value),
            ])
          : undefined;
      const running =
        holds && enable ? writer.helper(site, "running", { kind: "and" }, [enable, holds]) : (holds ?? enable);
      for (const [port, value] of this.openBranch({ ...instance, enable: running }, branch)) {
        const other = chosen.get(port);
        const fields = { kind: "select", ...port.notes } as const;
        chosen.set(port, holds && other ? writer.helper(site, port.name, fields, [holds, value, other]) : value);
      }
    }
    for (const [port, value] of chosen) sure(wires.get(port)).driver = value;
  }

  /** Returns what the branch gives to each output that is read. */
  private openBranch(instance: Instance, branch: Branch): Map<Port, Wire> {
    const { report } = this.translation;
    const { bound, wires } = instance;
    const body = wireBody(bound, branch, (reference, target) => bind(reference, target, bound.scope, report), report);
    if (!body) return new Map();
    const repetitions = inferRepetitions(body, bound.scope, report);
    for (const { from, wire } of body.links) if (!from.member) wire.driver = wires.get(from.port);
    for (const member of body.members.toReversed())
      this.pending.push(() => this.place(instance, member, sure(repetitions.get(member))));
    const resultOf = (port: Port): Wire =>
      body.results.get(port)?.wire ??
      invalid(
        branch.place,
        `This body of ${quote(bound.definition.fullName)} gives the output ${quote(port.name)} no source.`,
        "Add a dependence that ends there.",
      );
    return new Map(bound.definition.outputs.filter((port) => wires.has(port)).map((port) => [port, resultOf(port)]));
  }

  private place(owner: Instance, member: Member, repetition: Repetition): void {
    const { translation } = this;
    const { reference, definition, feeds, readers } = member;
    const id = owner.site.id ? `${owner.site.id}/${reference.name}` : reference.name;
    translation.writer.spendText(id.length, reference.place);
    const site = { id, place: reference.place, loop: owner.site.loop, notes: reference.notes };
    const isConstant =
      definition.kind === "constant" && (givenMeaning(translation, definition)?.value.kind ?? "const") === "const";
    if (repetition.count > 1 && !isConstant) {
      this.open(this.repeated(site, member, repetition, owner.enable));
      return;
    }
    const wires = new Map<Port, Wire>();
    for (const [port, link] of feeds) wires.set(port, link.wire);
    for (const [port, links] of readers) for (const link of links) link.wire.driver = remember(wires, port, () => ({}));
    const instance = { bound: member, site, wires, enable: owner.enable };
    if (isConstant) writeConstants(translation, instance, repetition.count);
    else this.open(instance);
  }

  /** Puts a frontier around a reference, with a Fork, Diffuse, Iterate or Join at each of its ports. */
  private repeated(site: Site, member: Member, repetition: Repetition, enable: Wire | undefined): Instance {
    const { writer } = this.translation;
    const { count, forks, iterates, finals } = repetition;
    const loop = writer.loop(site, count);
    const wires = new Map<Port, Wire>();
    const inside = (output: Port): Wire => remember(wires, output, () => ({}));
    const border = (kind: "fork" | "diffuse" | "iterate" | "join", port: Port, operands: Wire[], type?: string): Wire =>
      writer.helper(site, port.name, { kind, frontier: loop.id, ...(type && { type }), ...port.notes }, operands);
    const shapesAt = (port: Port) => {
      const size = sure(member.sizes.get(port));
      return { flat: [count * size], sliced: [count, ...flatShape(size)] };
    };

    const lastValues = new Map<Port, Wire>();
    for (const [port, { wire }] of member.feeds) {
      const output = iterates.get(port);
      if (output) {
        const type = typeOfPort(this.translation, member, port);
        const iterate = border("iterate", port, [wire, inside(output)], typeText(type, type.shape));
        wires.set(port, iterate);
        lastValues.set(output, partOf(iterate, "final"));
      } else if (forks.has(port)) {
        const { flat, sliced } = shapesAt(port);
        wires.set(port, border("fork", port, [writer.reshaped(site, wire, flat, sliced)]));
      } else wires.set(port, border("diffuse", port, [wire]));
    }
    for (const [port, links] of member.readers) {
      const { flat, sliced } = shapesAt(port);
      let joined: Wire | undefined;
      for (const link of links) {
        if (!finals.has(link)) joined ??= writer.reshaped(site, border("join", port, [inside(port)]), sliced, flat);
        link.wire.driver = finals.has(link) ? lastValues.get(port) : joined;
      }
    }
    const running = enable && writer.helper(site, "running", { kind: "diffuse", frontier: loop.id }, [enable]);
    return { bound: member, site: { ...site, loop }, wires, enable: running };
  }
}

/** Writes the main algorithm. Any ports of its own become ports of the graph, like its sensors and actuators. */
export function translateSdx(translation: Translation, { main, use }: Application): void {
  const { report, writer } = translation;
  if (isLeaf(main)) invalid(use.place, `The main algorithm ${quote(main.fullName)} holds no references.`);
  report.enforce("nodes", main.references, use.place);
  report.enforce("unfoldedNodes", main.parts, use.place);
  const bound = bind(use, main, undefined, report);
  const wires = new Map<Port, Wire>();
  const ownNames = new Set(main.branches.flatMap(({ references }) => references.map(({ name }) => name)));
  const writePort = (write: typeof writeInputs, port: Port): void => {
    const terminal = {
      name: port.name,
      type: typeOfPort(translation, bound, port),
      wire: remember(wires, port, () => ({})),
    };
    const id = ownNames.has(port.name) ? `${main.name}:${port.name}` : port.name;
    write(writer, { id, place: port.place, loop: undefined, notes: port.notes }, [terminal]);
  };
  for (const port of main.inputs) writePort(writeInputs, port);
  for (const port of main.outputs) writePort(writeOutputs, port);
  new Hierarchy(translation).write({
    bound,
    site: { id: "", place: use.place, loop: undefined },
    wires,
    enable: undefined,
  });
  report.stopIfWrong();
  if (!writer.hasOutput)
    invalid(
      use.place,
      `The main algorithm ${quote(main.fullName)} has no output.`,
      "Connect its result to an actuator.",
    );
}
