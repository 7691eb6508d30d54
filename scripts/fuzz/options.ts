import type { Schema } from "../../src/formats/json/schema.js";
import { times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";
import { OPERATIONS, OPTIONS, type OperationName, type Option, takesNames } from "../../src/operations/index.js";
import { schemaAt } from "../../src/operations/requests/options.js";

// Options are drawn from their table and their fields' schemas, so a new one is fuzzed as soon as it exists.

export const OPTION_FIELDS = [...OPTIONS.values()].map(({ field }) => field.split("."));

const TEXTS = ["s8", "u16", "add", "HX1K", "XC4013XL", "filter 1", "entity", "Études"];

function fittingValue(random: Random, schema: Schema): string {
  if (schema.anyOf) return fittingValue(random, random.pick(schema.anyOf));
  if (schema.enum) return String(random.pick(schema.enum));
  if (typeof schema.additionalProperties === "object") return fittingValue(random, schema.additionalProperties);
  if (schema.type === "boolean") return random.pick(["", "true", "false"]);
  if (schema.type === "integer") return random.pick(["1", "2", "3", "0x4", "12", "100"]);
  return random.pick(schema.type === "number" ? ["0.5", "0.9", "1", "25", "800"] : TEXTS);
}

function drawValue(random: Random, option: Option, ids: readonly string[], odd: readonly unknown[]): string {
  const value = random.chance(0.7) ? fittingValue(random, schemaAt(option.field.split("."))) : String(random.pick(odd));
  return takesNames(option) && random.chance(option.isOneOrList ? 0.5 : 0.9) ? `${random.pick(ids)}=${value}` : value;
}

/** Mostly options that the operation reads, with values that fit. `ids` are those of the graph. */
export function drawOptions(
  random: Random,
  operation: OperationName,
  ids: readonly string[],
  odd: readonly unknown[],
): [string, string][] {
  const { topics } = OPERATIONS[operation];
  const read = [...OPTIONS].filter(([, option]) => option.topics.some((topic) => topics.includes(topic)));
  return times(random.pick([0, 0, 0, 0, 1, 1, 2]), () => {
    const [name, option] = random.pick(random.chance(0.9) ? read : [...OPTIONS]);
    return [name, drawValue(random, option, ids, odd)];
  });
}
