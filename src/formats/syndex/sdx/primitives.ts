import { at } from "../../../model/support/collections.js";
import { plural, quote } from "../../../model/support/diagnostic.js";
import { elementsIn, typeText } from "../../../model/values/value-type.js";
import type { Leaf, Terminal, Translation } from "../leaf.js";
import { type GivenMeaning, givenNumbers, misfit, wholeNumber, writeConstant, writeLeaf } from "../leaves.js";
import { usualKind } from "../meanings.js";
import { writeMemory } from "../memories.js";
import { writeInputs, writeOutputs } from "../ports.js";
import { invalid, unsupported } from "../report.js";
import type { Site } from "../writer.js";
import type { Linked } from "./application.js";
import type { Bound } from "./body.js";
import { type Argument, countOf, isList, itemsOf } from "./expressions.js";
import { flatShape, type Instance, typeOfPort } from "./instance.js";
import type { Port } from "./syntax.js";

// The definitions that hold no references: sensors, actuators, constants, memories and leaves.

function numbersIn(translation: Translation, site: Site, argument: Argument): bigint[] {
  return itemsOf(argument, site.place, translation.report).map((item) => {
    if (typeof item === "string" && !/^[+-]?\d+$/.test(item))
      invalid(site.place, `${quote(site.id)} needs numbers, but is given the string ${quote(item)}.`);
    return wholeNumber(translation, site, typeof item === "object" ? item.digits : item);
  });
}

/** The arguments that no port's size depends on. A list always counts, since a size can use only its length. */
function settingsOf({ definition, args }: Bound): Argument[] {
  const steps = [...definition.inputs, ...definition.outputs].flatMap((port) => port.size?.steps ?? []);
  const sizing = new Set(steps.flatMap((step) => (step.is === "parameter" ? [step.name] : [])));
  return args.filter((argument, position) => isList(argument) || !sizing.has(at(definition.parameters, position)));
}

function variantOf({ report, writer }: Translation, { bound, site }: Instance): string {
  const texts = bound.args.map((argument) => {
    const items = itemsOf(argument, site.place, report).map((item) => {
      const text = typeof item === "object" ? item.digits : JSON.stringify(item);
      writer.spendText(text.length, site.place);
      return text;
    });
    return isList(argument) ? `{${items.join()}}` : items.join();
  });
  return texts.length > 0 ? `<${texts.join(";")}>` : "";
}

function inRankOrder({ report }: Translation, definition: Linked, ports: readonly Port[]): readonly Port[] {
  if (ports.some((port) => port.rank === undefined)) return ports;
  const sorted = ports.toSorted((a, b) => (a.rank ?? 0) - (b.rank ?? 0));
  if (sorted.some((port, position) => port !== ports[position])) {
    const message = `The ports of ${quote(definition.fullName)} are not written in the order of their ranks. The ranks are taken.`;
    report.assume(definition.place, message, "SynDEx 6 would take the order of the lines.");
  }
  return sorted;
}

export const givenMeaning = ({ meanings }: Translation, definition: Linked): GivenMeaning | undefined =>
  meanings.find([definition.fullName, definition.name]);

function leafOf(translation: Translation, instance: Instance): Leaf {
  const { bound, site, wires } = instance;
  const { definition } = bound;
  const terminals = (ports: readonly Port[]): Terminal[] =>
    inRankOrder(translation, definition, ports).map((port) => ({
      name: port.name,
      type: typeOfPort(translation, bound, port),
      wire: wires.get(port) ?? {},
    }));
  const [setting, ...others] = settingsOf(bound);
  return {
    site,
    name: definition.fullName,
    inputs: terminals(definition.inputs),
    outputs: terminals(definition.outputs),
    variant: definition.kind === "algorithm" ? variantOf(translation, instance) : "",
    setting: typeof setting === "number" && others.length === 0 ? setting : undefined,
  };
}

/** A constant that is repeated is written as a longer constant: it needs no frontier. */
export function writeConstants(translation: Translation, instance: Instance, copies: number): void {
  const { site, name, outputs } = leafOf(translation, instance);
  const given = givenMeaning(translation, instance.bound.definition);
  const settings = settingsOf(instance.bound);
  const hint = `Give it as "operators": {${quote(name)}: {"value": [1, 2]}}.`;
  const isGiven = given?.value.value !== undefined;
  if (!isGiven && settings.length !== 1 && settings.length !== outputs.length)
    unsupported(site.place, `The file does not tell the value of the constant ${quote(name)}.`, hint);
  if (!isGiven) translation.report.assume(site.place, `The constant ${quote(name)} is taken to give its argument.`);
  const values = isGiven ? givenNumbers(translation, site, given) : numbersIn(translation, site, settings);

  const size = outputs.reduce((total, { type }) => total + elementsIn(type.shape), 0);
  if (values.length !== size && values.length !== 1)
    invalid(site.place, `The constant ${quote(site.id)} gives ${plural(size, "value")}, but has ${values.length}.`);
  let start = 0;
  for (const output of outputs) {
    const end = start + elementsIn(output.type.shape);
    const type = { ...output.type, shape: flatShape((end - start) * copies) };
    const own = outputs.length === 1 ? site : { ...site, id: `${site.id}/${output.name}` };
    writeConstant(
      translation.writer,
      own,
      { ...output, type },
      values.length === 1 ? values : values.slice(start, end),
    );
    start = end;
  }
}

function writeDelay(translation: Translation, { bound, enable }: Instance, leaf: Leaf): void {
  const { site, name, inputs, outputs } = leaf;
  const [input, output] = [inputs[0], outputs[0]];
  const [from, to] = [input, output].map((port) => port && typeText(port.type, port.type.shape));
  if (!input || !output || inputs.length + outputs.length > 2 || from !== to)
    unsupported(site.place, `The memory ${quote(name)} must have one input and one output, alike in type and size.`);
  const size = elementsIn(input.type.shape);
  const last = bound.args.at(-1);
  const depth = last === undefined || isList(last) ? undefined : countOf(last, "A memory's delay", site.place);
  const rest = depth === undefined ? bound.args : bound.args.slice(0, -1);
  const start = rest.find(isList) ?? settingsOf({ ...bound, args: rest })[0];
  const initial = start === undefined ? [0n] : numbersIn(translation, site, start);
  const delay = depth ?? Math.max(1, Math.floor(initial.length / size));
  if (isList(start) && initial.length !== size * delay) {
    const message = `The memory ${quote(site.id)} needs ${plural(size * delay, "initial value")}, but has ${initial.length}.`;
    invalid(site.place, message, `It holds ${plural(delay, "sample")} of ${plural(size, "value")}.`);
  }
  const { report, writer } = translation;
  if (start === undefined) report.assume(site.place, `The memory ${quote(name)} is taken to start at 0.`);
  if (depth === undefined) report.assume(site.place, `The memory ${quote(name)} is taken as a delay of ${delay}.`);
  if (enable) report.assume(site.place, "A memory is taken to hold still while its branch is idle.");
  output.wire.driver = writeMemory(writer, { site, type: input.type, input: input.wire, delay, initial, enable });
}

const KIND_OF_DEFINITION = { sensor: "input", actuator: "output", memory: "delay" } as const;

export function writePrimitive(translation: Translation, instance: Instance): void {
  const { writer, report } = translation;
  const { bound, site, enable } = instance;
  const { definition } = bound;
  const leaf = leafOf(translation, instance);
  const given = givenMeaning(translation, definition);
  const kind =
    given?.value.kind ??
    (definition.kind in KIND_OF_DEFINITION
      ? KIND_OF_DEFINITION[definition.kind as keyof typeof KIND_OF_DEFINITION]
      : undefined);
  if (given && definition.kind === "memory" && kind !== "delay")
    misfit(leaf, given, "has no past, while this is a memory");
  if (enable && kind === "input")
    report.assume(
      site.place,
      `The sensor ${quote(site.id)} is taken to be read in every step, even while its branch is idle.`,
    );
  if (enable && kind === "output") {
    const message = `The actuator ${quote(site.id)} is in a conditioned branch, but an output gives a value in every step.`;
    unsupported(site.place, message, "Pass the value out through a port, and put the actuator outside the condition.");
  }
  if (kind === "delay") writeDelay(translation, instance, leaf);
  else if (!given && kind === "input") writeInputs(writer, site, leaf.outputs);
  else if (!given && kind === "output") writeOutputs(writer, site, leaf.inputs);
  else writeLeaf(translation, leaf, given, usualKind(definition.name));
}
