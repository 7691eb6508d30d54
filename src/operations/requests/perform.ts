import { LANGUAGES } from "../../codegen/languages.js";
import { decodeText } from "../../formats/decode.js";
import { frontEndOf } from "../../formats/front-ends.js";
import { locate } from "../../formats/json/locate.js";
import { parseJson } from "../../formats/json/read.js";
import { isObject } from "../../formats/json/schema.js";
import { type Diagnostic, didYouMean, quote, refuse } from "../../model/support/diagnostic.js";
import { type Answers, type Format, OPERATIONS, type OperationName, type Run, searches } from "../operations.js";
import { type Context, placing } from "./job.js";
import { readOptions, type Setting, settingOf } from "./options.js";

// The way in for all three: a value from the library, or bytes from the service and the command.

const GRAPH_KEYS = ["nodes", "frontiers", "name"];

const isBareGraph = (json: unknown): boolean =>
  isObject(json) && json.graph === undefined && json.source === undefined && GRAPH_KEYS.some((key) => key in json);

/** For a bare graph, pointers are into the graph itself. */
const unwrapped = (diagnostics: readonly Diagnostic[]): Diagnostic[] =>
  diagnostics.map((one) => ({ ...one, pointer: one.pointer.replace(/^\/(graph|source)(?=\/|$)/, "") }));

/** Those that are about the design as a whole have no place in the text. */
const hasPlace = ({ code }: Diagnostic): boolean => code !== "no-device" && code !== "ignored";

function placed<T>(place: (diagnostics: readonly Diagnostic[]) => Diagnostic[], run: () => T): T {
  const answer = placing(place, run);
  if (!isObject(answer) || !Array.isArray(answer.diagnostics) || !answer.diagnostics.some(hasPlace)) return answer;
  return { ...answer, diagnostics: place(answer.diagnostics) };
}

/** Does some work on a request, or on a bare graph. */
export function runOn<T>(run: Run<T>, json: unknown, context: Context): T {
  return isBareGraph(json) ? placed(unwrapped, () => run({ graph: json }, context)) : run(json, context);
}

/** The same on the bytes of a file. Diagnostics get their lines. */
export function runOnBytes<T>(run: Run<T>, bytes: Uint8Array, context: Context): T {
  const text = decodeText(bytes);
  if (frontEndOf(text)) return placed(unwrapped, () => run({ source: text }, context));
  const json = parseJson(text);
  return placed(
    (diagnostics) => locate(diagnostics, text),
    () => runOn(run, json, context),
  );
}

export const perform = <Name extends OperationName>(name: Name, json: unknown, context: Context): Answers[Name] =>
  runOn(OPERATIONS[name].run, json, context);

export const performOn = <Name extends OperationName>(name: Name, bytes: Uint8Array, context: Context): Answers[Name] =>
  runOnBytes(OPERATIONS[name].run, bytes, context);

/** Reads a query, or the command's flags. */
export function readQuery(
  name: OperationName,
  given: readonly (readonly [string, string])[],
): { settings: Setting[]; format: Format } {
  const settings = readOptions(
    given.filter(([option]) => option !== "format"),
    searches(name),
  );
  const { formats } = OPERATIONS[name];
  const asked = [
    ...new Set(given.flatMap(([option, text]) => (option === "format" ? [text.trim().toLowerCase()] : []))),
  ];
  if (asked.length > 1) refuse("conflicting-options", "", 'The option "format" is given twice.', { hint: "Keep one." });
  const [wanted = formats[0] ?? "json"] = asked;
  const format = formats.find((known) => known === wanted);
  // A format that is a language chooses it.
  const isLanguage = OPERATIONS[name].topics.includes("language") && Object.hasOwn(LANGUAGES, wanted);
  if (format) return { settings: isLanguage ? [...settings, settingOf(["language"], format)] : settings, format };
  const message = `The option "format" of ${name} must be ${formats.map(quote).join(" or ")}, but it is ${quote(wanted)}.`;
  return refuse("wrong-value", "", message, { hint: didYouMean(wanted, formats) });
}
