import { type Format, MEDIA_TYPES } from "../operations/index.js";
import { problem } from "./replies.js";

export const EVENT_STREAM = "text/event-stream";

/** Each range of an Accept header, with its weight. One that cannot be read counts as 1. */
function weightsOf(accept: string): Map<string, number> {
  const ranges = accept.toLowerCase().split(",");
  return new Map(
    ranges.map((range) => [range.replace(/;.*/s, "").trim(), Number(/;\s*q=(\d(\.\d*)?)/.exec(range)?.[1] ?? 1)]),
  );
}

/** Only a client that names events gets them, and not if it names the plain answer as gladly. */
export function wantsEvents(accept: string | undefined, format: Format): boolean {
  const weights = weightsOf(accept ?? "");
  const events = weights.get(EVENT_STREAM) ?? 0;
  if (events === 0) return false;
  const type = MEDIA_TYPES[format];
  const named = weights.get(type);
  const plain = named ?? weights.get(type.replace(/\/.*/, "/*")) ?? weights.get("*/*") ?? 0;
  if (format === "json") return named === undefined ? events >= plain : events > plain;
  if (plain > 0) return false;
  throw problem(
    "conflicting-options",
    `Events carry JSON, so the format "${format}" cannot be sent as ${EVENT_STREAM}.`,
    'Leave out "format": the files are in the last event. Or leave out the Accept header.',
  );
}
