import { at } from "../../../model/support/collections.js";
import { plural, quote } from "../../../model/support/diagnostic.js";
import { elementsIn, typeText } from "../../../model/values/value-type.js";
import { invalid, unsupported } from "../../report.js";
import type { Leaf, Terminal, Translation } from "../leaf.js";
import { type GivenMeaning, givenNumbers, misfit, wholeNumber, writeConstant, writeLeaf } from "../leaves.js";
import { type LeafKind, usualKind } from "../meanings.js";
import { writeMemory } from "../memories.js";
import { writeInputs, writeOutputs } from "../ports.js";
import type { Site } from "../writer.js";
import type { Bound } from "./body.js";
import type { Linked } from "./definitions.js";
import { type Argument, countOf, isList, itemsOf, parametersIn } from "./expressions.js";
import { flatShape, type Instance, typeOfPort } from "./instance.js";
import { memoryArguments } from "./memory-arguments.js";
import { STOCK_LIBRARIES } from "./stock.js";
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
  const sizing = new Set([...definition.inputs, ...definition.outputs].flatMap(({ size }) => parametersIn(size)));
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
  meanings.find(definition.name, definition.library);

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
    isStock: definition.isStock,
    isConditioned: instance.enable !== undefined,
    setting: typeof setting === "number" && others.length === 0 ? setting : undefined,
  };
}

function constantValues(translation: Translation, bound: Bound, { site, name, outputs, isStock }: Leaf): bigint[] {
  const given = givenMeaning(translation, bound.definition);
  if (given?.value.value !== undefined) return givenNumbers(translation, site, given);
  const settings = settingsOf(bound);
  if (settings.length !== 1 && settings.length !== outputs.length) {
    translation.unknowns.addConstant(name, site.place);
    return [0n];
  }
  if (!isStock) translation.report.assume(site.place, `The constant ${quote(name)} is taken to give its argument.`);
  return numbersIn(translation, site, settings);
}

/** A constant that is repeated is written as a longer constant: it needs no frontier. */
export function writeConstants(translation: Translation, instance: Instance, copies: number): void {
  const leaf = leafOf(translation, instance);
  const { site, outputs } = leaf;
  const values = constantValues(translation, instance.bound, leaf);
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
  const { start, depth: stated, guesses } = memoryArguments(bound);
  const depth = stated === undefined ? undefined : countOf(stated, "A memory's delay", site.place);
  const initial = start === undefined ? [0n] : numbersIn(translation, site, start);
  const delay = depth ?? Math.max(1, Math.floor(initial.length / size));
  if (isList(start) && initial.length !== size * delay && !(leaf.isStock && initial.length === 1)) {
    const message = `The memory ${quote(site.id)} needs ${plural(size * delay, "initial value")}, but has ${initial.length}.`;
    invalid(site.place, message, `It holds ${plural(delay, "sample")} of ${plural(size, "value")}.`);
  }
  const { report, writer } = translation;
  if (guesses.length > 0) report.assume(site.place, `The memory ${quote(name)} takes ${guesses.join(", ")}.`);
  if (start === undefined) report.assume(site.place, `The memory ${quote(name)} is taken to start at 0.`);
  if (depth === undefined) report.assume(site.place, `The memory ${quote(name)} is taken as a delay of ${delay}.`);
  output.wire.driver = writeMemory(writer, { site, type: input.type, input: input.wire, delay, initial, enable });
}

/** Gives the last samples of its input, oldest first and this step's last. Those before the first are 0. */
function writeWindow({ writer }: Translation, { enable }: Instance, { site, name, inputs, outputs }: Leaf): void {
  const [input, output] = [inputs[0], outputs[0]];
  const window = input && output ? elementsIn(output.type.shape) / elementsIn(input.type.shape) : 0;
  const isAlike = input && output && typeText(input.type) === typeText(output.type);
  if (!isAlike || inputs.length + outputs.length > 2 || !Number.isInteger(window))
    unsupported(
      site.place,
      `The window ${quote(name)} must have one input, and one output of its type that holds it a whole number of times.`,
    );
  const { type, wire } = input;
  const samples = writeMemory(writer, { site, type, input: wire, delay: 0, window, initial: [0n], enable });
  output.wire.driver = writer.reshaped(site, samples, [window, ...type.shape], output.type.shape);
}

const KIND_OF_DEFINITION = new Map<string, LeafKind>([
  ["sensor", "input"],
  ["actuator", "output"],
  ["memory", "delay"],
]);

/** Elsewhere than in SynDEx's own libraries, a "window" is as likely to weigh a block of samples. */
const kindOf = ({ kind, name, library = "" }: Linked): LeafKind | undefined =>
  name === "window" && STOCK_LIBRARIES.has(library.toLowerCase()) ? "window" : KIND_OF_DEFINITION.get(kind);

export function writePrimitive(translation: Translation, instance: Instance): void {
  const { writer, report } = translation;
  const { bound, site, enable } = instance;
  const { definition } = bound;
  const leaf = leafOf(translation, instance);
  const given = givenMeaning(translation, definition);
  const kind = given?.value.kind ?? kindOf(definition);
  const hasPast = kind === "delay" || kind === "window";
  if (given && definition.kind === "memory" && !hasPast) misfit(leaf, given, "has no past, while this is a memory");
  if (enable && kind === "input")
    report.assume(
      site.place,
      `The sensor ${quote(site.id)} is taken to be read in every step, even while its branch is idle.`,
    );
  if (enable && kind === "output") {
    const message = `The actuator ${quote(site.id)} is in a conditioned branch, but an output gives a value in every step.`;
    unsupported(site.place, message, "Pass the value out through a port, and put the actuator outside the condition.");
  }
  if (enable && hasPast) report.assume(site.place, "A memory is taken to hold still while its branch is idle.");
  if (kind === "delay") writeDelay(translation, instance, leaf);
  else if (kind === "window") writeWindow(translation, instance, leaf);
  else if (!given && kind === "input") writeInputs(writer, site, leaf.outputs);
  else if (!given && kind === "output") writeOutputs(writer, site, leaf.inputs);
  else writeLeaf(translation, leaf, given, usualKind(definition.name));
}
