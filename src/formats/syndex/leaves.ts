import { at } from "../../model/support/collections.js";
import { DefactorError, plural, quote } from "../../model/support/diagnostic.js";
import { flatten, readLiteral } from "../../model/values/data.js";
import { rangeOf, wrap } from "../../model/values/numbers.js";
import { elementsIn, typeText } from "../../model/values/value-type.js";
import { faultAt, invalid } from "../report.js";
import { recipeFor } from "./built-in.js";
import type { Leaf, Terminal, Translation } from "./leaf.js";
import type { LeafKind, Meaning } from "./meanings.js";
import { inShort } from "./paste.js";
import { siteOf, writeInputs, writeOutputs } from "./ports.js";
import type { Site, Writer } from "./writer.js";

/** A meaning from the request, and where in the request it is. */
export interface GivenMeaning {
  readonly value: Meaning;
  readonly pointer: string;
}

export function misfit(leaf: Leaf, { value, pointer }: GivenMeaning, reason: string): never {
  const message = `The leaf ${quote(leaf.name)} cannot mean ${value.kind}, which ${reason}.`;
  throw new DefactorError([{ ...faultAt("import-invalid", leaf.site.place, message), pointer }]);
}

/** Drives an output with `values`, repeated until they fill it. */
export function writeConstant(writer: Writer, site: Site, { type, wire }: Terminal, values: readonly bigint[]): void {
  const { lo, hi } = rangeOf(type);
  const stray = values.find((value) => value < lo || value > hi);
  if (stray !== undefined)
    writer.report.assume(site.place, `${stray} does not fit ${typeText(type)}, and is taken as ${wrap(stray, type)}.`);
  const value = writer.numbers(values, type.shape, site.place);
  wire.driver = writer.main(site, { kind: "const", value, type: typeText(type, type.shape) });
}

/** The numbers that the request gives to a constant. */
export function givenNumbers({ report }: Translation, site: Site, { value, pointer }: GivenMeaning): bigint[] {
  const literal = readLiteral(value.value, `${pointer}/value`, report.limits);
  if ("code" in literal)
    throw new DefactorError([
      { ...literal, code: literal.code === "limit-exceeded" ? literal.code : "import-invalid" },
    ]);
  report.spend("operations", elementsIn(literal.shape), site.place);
  return flatten(literal.data);
}

function writeEach(translation: Translation, leaf: Leaf, { pointer }: GivenMeaning, each: readonly Meaning[]): void {
  const { site, name, outputs } = leaf;
  if (each.length !== outputs.length) {
    const message = `The leaf ${quote(name)} has ${plural(outputs.length, "output")}, but is given ${each.length} kinds.`;
    throw new DefactorError([{ ...faultAt("import-invalid", site.place, message), pointer }]);
  }
  for (const [position, output] of outputs.entries()) {
    const part = { ...leaf, site: siteOf(site, output, outputs), outputs: [output] };
    writeGiven(translation, part, { value: at(each, position), pointer });
  }
}

function writeGiven(translation: Translation, leaf: Leaf, given: GivenMeaning): void {
  const { writer, operators } = translation;
  const { site, inputs, outputs } = leaf;
  const { kind, each } = given.value;
  const [output] = outputs;
  if (each) writeEach(translation, leaf, given, each);
  else if (kind === "input") {
    if (inputs.length > 0) misfit(leaf, given, "has no inputs");
    writeInputs(writer, site, outputs);
  } else if (kind === "output") {
    if (output) misfit(leaf, given, "has no outputs");
    writeOutputs(writer, site, inputs);
  } else if (kind === "const") {
    if (!output) misfit(leaf, given, "needs an output");
    if (given.value.value === undefined) misfit(leaf, given, 'needs a "value"');
    const values = givenNumbers(translation, site, given);
    const size = elementsIn(output.type.shape);
    if (values.length !== 1 && outputs.length > 1) misfit(leaf, given, "needs one number for several outputs");
    if (values.length !== 1 && values.length !== size) misfit(leaf, given, `needs one number or ${size}`);
    for (const one of outputs) writeConstant(writer, siteOf(site, one, outputs), one, values);
  } else if (kind === "call") {
    if (!output) misfit(leaf, given, "needs an output");
    operators.call(leaf, given.value);
  } else {
    const recipe = kind === "delay" || kind === "window" ? "only a memory can" : recipeFor(leaf, given.value);
    if (typeof recipe === "string") misfit(leaf, given, recipe);
    recipe(writer);
  }
}

/** Writes a leaf as the request says, or else as its name suggests, or else as a call of the user's own entity. */
export function writeLeaf(
  translation: Translation,
  leaf: Leaf,
  given: GivenMeaning | undefined,
  likely: LeafKind | undefined,
): void {
  const { writer, operators, report, unknowns } = translation;
  const { name, site } = leaf;
  if (given) {
    writeGiven(translation, leaf, given);
    return;
  }
  const recipe = likely && recipeFor(leaf, { kind: likely });
  if (typeof recipe === "function") {
    const hint = `To supply it in HDL: ${inShort("operator", name, "call")}.`;
    if (!leaf.isStock) report.assume(site.place, `The leaf ${quote(name)} is taken as ${likely}.`, hint);
    recipe(writer);
  } else if (leaf.outputs.length === 0) {
    report.assume(site.place, `The leaf ${quote(name)} has no output, and is left out.`);
    unknowns.addLeaf(leaf);
  } else {
    const entity = operators.call(leaf, { kind: "call" }).name;
    const reason = recipe ? `is not ${likely}, which ${recipe}` : "has no known meaning";
    const message = `The leaf ${quote(name + leaf.variant)} ${reason}. It is taken as your own operator ${quote(entity)}.`;
    report.assume(site.place, message);
    unknowns.addLeaf(leaf);
  }
}

/** A number of the file as an integer. Long digit strings are refused by their length, since parsing them is slow. */
export function wholeNumber({ report }: Translation, site: Pick<Site, "place">, number: number | string): bigint {
  if (typeof number === "string") report.spend("operations", number.length, site.place);
  if (typeof number === "string" && /^[+-]?\d+$/.test(number)) {
    report.enforce("width", (number.replace(/^[+-]?0*/, "").length - 1) * 3, site.place);
    return BigInt(number);
  }
  const value = Number(number);
  if (Number.isInteger(value)) return BigInt(value);
  return invalid(site.place, `${value} is not a whole number.`, "Scale fractions to integers in the file.");
}
