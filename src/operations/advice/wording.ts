import type { Needs } from "../../estimate/targets/devices.js";
import { plural } from "../../model/support/diagnostic.js";

export const listed = (items: readonly string[], last = "and"): string =>
  items.length > 1 ? `${items.slice(0, -1).join(", ")} ${last} ${items.at(-1)}` : items.join("");

/** Values are written as JSON, and whole, so that they can be pasted. */
export const settingsText = (fields: object): string =>
  listed(Object.entries(fields).map(([name, value]) => `"${name}" to ${JSON.stringify(value)}`));

const BLOCKS = [
  ["blockRams", "block RAM"],
  ["dsps", "DSP block"],
  ["sprams", "single-port RAM"],
] as const;

/** The blocks that a design or a device has, such as "2 block RAMs". */
export const blocksText = (counts: Partial<Needs>): string[] =>
  BLOCKS.flatMap(([name, noun]) => (counts[name] ? [plural(counts[name], noun)] : []));
