import { TARGET_NAMES } from "../../estimate/targets/built-in.js";
import { mismatches } from "../../formats/json/mismatches.js";
import { branchFor, isObject, memberOf, type Schema } from "../../formats/json/schema.js";
import { tidy } from "../../formats/json/tidy.js";
import { at, groupBy, sure } from "../../model/support/collections.js";
import {
  type Diagnostic,
  didYouMean,
  fault,
  pointerStep,
  quote,
  refuseIfWrong,
} from "../../model/support/diagnostic.js";
import { RequestSchema } from "./request.js";

// The options of a query and the flags of the command. Each is another way to write one field of a request.

export type Topic =
  "source" | "target" | "plan" | "search" | "trade" | "timing" | "steps" | "expand" | "name" | "language" | "partition";

export interface Option {
  readonly topics: readonly Topic[];
  /** What its value looks like. A flag has none, and one with "=" may be given for several names. */
  readonly value?: string | undefined;
  /** Whether it takes one value for all, or else a list of `id=value` with commas between. */
  readonly isOneOrList?: boolean;
  /** Whether its field is a list, given with commas between or by repeating it. */
  readonly isList?: boolean;
  readonly description: string;
  readonly field: string;
  /** The field that it sets instead, for an operation that searches. */
  readonly fieldInSearch?: string;
}

const constraint = (name: string, value: string, description: string): [string, Option] => [
  name,
  { topics: ["search"], value, description, field: `constraints.${name}` },
];

/** A field of a plan that a search keeps as given. */
const choice = (name: string, value: string | undefined, description: string): [string, Option] => [
  name,
  {
    topics: ["plan", "search"],
    value,
    isOneOrList: value?.includes("="),
    description,
    field: `plan.${name}`,
    fieldInSearch: `search.${name}`,
  },
];

// biome-ignore format: a table reads better than a column
export const OPTIONS: ReadonlyMap<string, Option> = new Map<string, Option>([
  ["target", { topics: ["target"], value: "name", description: `by default the device's, or else ${TARGET_NAMES[0]}: ${TARGET_NAMES.join(", ")}`, field: "target" }],
  constraint("latencyNs", "time", "the longest latency, such as 800 or 1.2us"),
  constraint("cycles", "count", "the longest latency, in cycles"),
  constraint("intervalNs", "time", "the longest time between steps, such as 50 or 20MHz"),
  constraint("stepNs", "time", "the longest time for each step, such as 148.5MHz; ports may get wider"),
  constraint("interval", "count", "the most cycles between steps"),
  constraint("area", "count", "the largest area, in the target's unit"),
  constraint("pins", "count", "the most pins, with the clock and the reset"),
  constraint("blockRams", "count", "the most block RAMs"),
  ["device", { topics: ["target"], value: "name", description: "a device that must hold the design, such as UP5K or xc7a35tcpg236-1; it picks its target", field: "constraints.device" }],
  ["dsps", { topics: ["plan", "search"], value: "count", description: "the most DSP blocks; other products go into logic", field: "plan.dsps", fieldInSearch: "constraints.dsps" }],
  ["clockNs", { topics: ["target"], value: "time", description: "pipeline to this clock, such as 12.5 or 80MHz", field: "plan.clockNs", fieldInSearch: "constraints.clockNs" }],
  ["style", { topics: ["plan", "search"], value: "style", description: "lanes (the default) or split", field: "plan.style", fieldInSearch: "search.style" }],
  ["factor", { topics: ["plan", "search"], value: "frontier=factor", description: "unfold a frontier by a factor, which a search keeps", field: "plan.factors", fieldInSearch: "search.fixed" }],
  choice("elementsPerBeat", "count|port=count", "the numbers that a port moves at once, such as 1 or A=2,B=1"),
  choice("storage", "storage|node=storage", "where arrays are kept: auto (the default), registers or ram, or such as A=ram,B=external"),
  choice("memoryLatency", "count", "the cycles in which the external memory answers a burst (16)"),
  choice("tileWords", "count", "the most numbers in a tile of an external array"),
  choice("interface", "form", "plain (the default), or axi for a vendor's block design"),
  choice("rootFactor", "count", "compute so many steps side by side, with ports that much wider"),
  choice("widenPorts", undefined, "let frontiers that hold ports be unfolded"),
  choice("overlap", "true|false|cycles", "let frontiers in a chain work at once, as far as can be or down to an interval"),
  choice("share", "count", "how many uses may take turns on one multiplier, divider or loop body"),
  choice("bitsPerCycle", "count|node=count", "the bits that multipliers and dividers work through in a cycle"),
  choice("slowLoops", "true|false", "whether a loop may take several cycles to meet the clock"),
  ["fixed", { topics: ["search"], value: "frontier=factor", description: "a factor that the search must keep", field: "search.fixed" }],
  ["strategy", { topics: ["search"], value: "strategy", description: "exact (the default) or greedy", field: "search.strategy" }],
  ["effort", { topics: ["search"], value: "count", description: "how many plans the search may price (20000)", field: "search.effort" }],
  ["trade", { topics: ["trade"], value: "blocks", isList: true, description: "trade these too: blockRams, dsps, or both with a comma between", field: "search.trade" }],
  ["external", { topics: ["search"], description: "let the search put arrays off the chip", field: "search.external" }],
  ["fill", { topics: ["search"], value: "part", description: "the part of a device's area to keep within, if a plan can (the target's)", field: "search.fill" }],
  ["over", { topics: ["partition"], value: "what", description: "devices (the default), or configurations of one device", field: "over" }],
  ["batch", { topics: ["partition"], value: "count", description: "the steps that each configuration computes before the next is loaded", field: "batch" }],
  ["reloadNs", { topics: ["partition"], value: "time", description: "the time that it takes to load a configuration, such as 2ms", field: "reloadNs" }],
  ["language", { topics: ["language"], value: "language", description: "vhdl (the default) or verilog", field: "language" }],
  ["name", { topics: ["name"], value: "name", description: "replaces the graph's name, and so the top's", field: "name" }],
  ["paths", { topics: ["timing"], value: "count", description: "list this many worst paths", field: "paths" }],
  ["slack", { topics: ["timing"], description: "list each node's slack", field: "slack" }],
  ["steps", { topics: ["steps"], value: "count", description: "how many steps to run", field: "steps" }],
  ["reals", { topics: ["steps"], description: "take and give real numbers at ports with a binary point", field: "reals" }],
  ["expand", { topics: ["expand"], description: "write parallel frontiers out as copies", field: "expand" }],
  ["function", { topics: ["source"], value: "name", description: "the top function of C, if several are not static", field: "function" }],
  ["type", { topics: ["source"], value: "name=type", description: "the fixed point for a type of C, such as float=s24.16, or what a SynDEx type means", field: "types" }],
  ["operator", { topics: ["source"], value: "name=kind", description: "what a SynDEx leaf means, such as plus=add, half=shr:1 or own=call:70:61", field: "operators" }],
]);

/** A value for one field of a request, from outside its body. */
export interface Setting {
  readonly path: readonly string[];
  readonly value: unknown;
}

export const takesNames = ({ value }: Option): boolean => value?.includes("=") ?? false;

export const schemaAt = (path: readonly string[]): Schema =>
  path.reduce<Schema>((schema, key) => sure(memberOf(branchFor(schema, {}), key)), RequestSchema);

export const settingOf = (path: readonly string[], value: unknown): Setting => ({
  path,
  value: tidy(schemaAt(path), value, path.at(-1)),
});

const pointerTo = (path: readonly string[]): string => path.map(pointerStep).join("");

/** The items of `A=2,B=1`. A comma that follows no "=" belongs to an id. */
const itemsOf = (text: string): string[] => text.split(/(?<==[^=,]{0,32}),\s*/);

/** Reads options given as names and texts. */
export function readOptions(given: readonly (readonly [string, string])[], searches: boolean): Setting[] {
  const diagnostics: Diagnostic[] = [];
  const settings: Setting[] = [];
  const items = [...groupBy(given, ([name]) => name)].flatMap(([name, own]) => {
    const texts = own.map(([, text]) => text);
    const { isList, isOneOrList } = OPTIONS.get(name) ?? {};
    return (isList ? [texts.join()] : isOneOrList ? texts.flatMap(itemsOf) : texts).map(
      (item) => [name, item] as const,
    );
  });
  for (const [name, text] of items) {
    const option = OPTIONS.get(name);
    if (!option) {
      const hint = didYouMean(name, [...OPTIONS.keys(), "format"]);
      diagnostics.push(fault("unknown-key", "", `There is no option ${quote(name)}. ${hint}`, { hint }));
      continue;
    }
    const path = ((searches && option.fieldInSearch) || option.field).split(".");
    // An id may hold "=", and a value cannot.
    const split = takesNames(option) ? text.lastIndexOf("=") : -1;
    if (split > 0) path.push(text.slice(0, split));
    else if (takesNames(option) && !option.isOneOrList) {
      const message = `The option ${quote(name)} takes ${option.value}, but it is ${quote(text)}.`;
      diagnostics.push(fault("wrong-value", pointerTo(path), message, { hint: `Give it once for each name.` }));
      continue;
    }
    const one = option.value === undefined && text === "" ? true : text.slice(split + 1);
    const setting = settingOf(path, option.isList ? text.split(/\s*,\s*/) : one);
    const subject = `the option ${quote(name)}${split > 0 ? ` of ${quote(text.slice(0, split))}` : ""}`;
    for (const mismatch of mismatches(schemaAt(path), setting.value, subject, name))
      diagnostics.push({ ...mismatch, pointer: pointerTo(path) });
    settings.push(setting);
  }
  refuseIfWrong(diagnostics);
  applySettings({}, settings);
  return settings;
}

/** Writes settings into a tidy request. A field with two different values is refused, since either could be meant. */
export function applySettings(request: Record<string, unknown>, settings: readonly Setting[]): void {
  const conflicts: Diagnostic[] = [];
  const put = (holder: Record<string, unknown>, path: readonly string[], depth: number, value: unknown): void => {
    const key = at(path, depth);
    const isLast = depth === path.length - 1;
    if (!Object.hasOwn(holder, key))
      Object.defineProperty(holder, key, { value: isLast ? value : {}, enumerable: true, writable: true });
    const present = holder[key];
    if (!isLast && isObject(present)) put(present, path, depth + 1, value);
    else if (!isLast && schemaAt(path.slice(0, depth + 1)).anyOf) {
      const field = path.slice(0, depth + 1);
      const message = `${quote(field.join("."))} is given twice, for all and for ${quote(at(path, depth + 1))}.`;
      conflicts.push(fault("conflicting-options", pointerTo(field), message, { hint: "Keep the one you mean." }));
    }
    if (!isLast || present === value) return;
    const values = [present, value].map((one) => (typeof one === "object" ? "an object" : quote(String(one))));
    const message = `${quote(path.join("."))} is given twice, as ${values.join(" and as ")}.`;
    conflicts.push(fault("conflicting-options", pointerTo(path), message, { hint: "Keep the one you mean." }));
  };
  for (const { path, value } of settings) put(request, path, 0, value);
  refuseIfWrong(conflicts);
}
