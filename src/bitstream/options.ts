import { isObject } from "../formats/json/schema.js";
import { type Diagnostic, didYouMean, quote, refuse } from "../model/support/diagnostic.js";
import type { Progress } from "../operations/requests/answers.js";
import type { Stage } from "./implement.js";
import { PLACERS, type Placer } from "./nextpnr.js";
import type { Corners } from "./regions.js";

export interface BuildProgress {
  /** From 1. */
  readonly attempt: number;
  readonly stage: "search" | Stage;
  /** How much of the stage is done, from 0 to 1, where that is known. */
  readonly part?: number | undefined;
  readonly search?: Progress;
}

export interface BuildOptions {
  /** By default the part number's, or else the device's largest. */
  readonly package?: string | undefined;
  /** The text of a pin file. Signals that it leaves out get other pins. */
  readonly pcf?: string | undefined;
  readonly seed?: number | undefined;
  /** Without it both place, and the faster design is kept. */
  readonly placer?: Placer | undefined;
  /** For a frontier's id, two corners of the tiles that its logic must keep to. */
  readonly regions?: Readonly<Record<string, Corners>> | undefined;
  /** The Verilog of your own operators. */
  readonly operatorSources?: readonly string[] | undefined;
  /** How many seconds nextpnr may go without progress. */
  readonly patience?: number | undefined;
  /** Ends the tools, and makes the build throw the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: BuildProgress) => void) | undefined;
  /** Told at once of what placing and routing warn of. The answer's `diagnostics` have those of the design that was kept. */
  readonly onWarning?: ((warning: Diagnostic) => void) | undefined;
}

export const DEFAULTS = { seed: 1, patience: 45 };
const LARGEST = 2_000_000;

export type Checked = BuildOptions &
  typeof DEFAULTS & { regions: Readonly<Record<string, Corners>>; operatorSources: readonly string[] };

const isText = (value: unknown): boolean => typeof value === "string";
const isFunction = (value: unknown): boolean => typeof value === "function";

const RULES = new Map<string, readonly [must: string, holds: (value: unknown) => boolean]>([
  ["package", ["a text", isText]],
  ["pcf", ["the text of a pin file", isText]],
  [
    "seed",
    [
      "a whole number from 0 to 2000000000",
      (seed) => Number.isInteger(seed) && Number(seed) >= 0 && Number(seed) <= 2e9,
    ],
  ],
  ["placer", [PLACERS.map(quote).join(" or "), (placer) => PLACERS.some((known) => known === placer)]],
  ["regions", ["an object", isObject]],
  ["operatorSources", ["a list of texts", (texts) => Array.isArray(texts) && texts.every(isText)]],
  [
    "patience",
    [
      `a number of seconds, up to ${LARGEST}`,
      (seconds) => typeof seconds === "number" && seconds > 0 && seconds <= LARGEST,
    ],
  ],
  ["signal", ["an AbortSignal", (signal) => signal instanceof AbortSignal]],
  ["onProgress", ["a function", isFunction]],
  ["onWarning", ["a function", isFunction]],
]);

export function checkOptions(options: BuildOptions): Checked {
  for (const [name, value] of Object.entries(options)) {
    const [must, holds] =
      RULES.get(name) ??
      refuse("unknown-key", "", `A build has no option ${quote(name)}.`, { hint: didYouMean(name, RULES.keys()) });
    if (value !== undefined && !holds(value)) refuse("wrong-value", "", `The option ${quote(name)} must be ${must}.`);
  }
  const { seed = DEFAULTS.seed, patience = DEFAULTS.patience, regions = {}, operatorSources = [] } = options;
  const hasRegions = Object.keys(regions).length > 0;
  if (hasRegions && options.placer === "nextpnr")
    refuse("conflicting-options", "/regions", "Only defactor's placer keeps a frontier to a region.", {
      hint: "Leave the placer out.",
    });
  return { ...options, seed, patience, regions, operatorSources, placer: hasRegions ? "defactor" : options.placer };
}
