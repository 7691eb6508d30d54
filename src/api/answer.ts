import type { Limits } from "../model/support/limits.js";
import {
  type Context,
  DefactorError,
  type Format,
  isObject,
  MEDIA_TYPES,
  type OperationName,
  performOn,
  problemOf,
  type Rendered,
  render,
  type Setting,
} from "../operations/index.js";
import { decoded, type Encoding } from "./encodings.js";

/** A request, and its answer, as plain data that can cross to a worker. */
export interface Task {
  readonly name: OperationName;
  readonly body: Uint8Array;
  /** How the body is compressed. It is undone with the work, so that the queue bounds the memory that it takes. */
  readonly encodings: readonly Encoding[];
  readonly settings: readonly Setting[];
  readonly format: Format;
  readonly limits: Limits;
}

export interface Outcome extends Rendered {
  readonly status: number;
  readonly contentType: string;
  /** Whether it could have been another under higher limits. */
  readonly metLimit: boolean;
}

const isLimit = ({ code }: { code: string }): boolean => code === "limit-exceeded" || code === "too-large";

export function refusal(error: DefactorError, status = error.status): Outcome {
  return {
    status,
    contentType: "application/problem+json; charset=utf-8",
    content: JSON.stringify(problemOf(error, status)),
    metLimit: error.diagnostics.some(isLimit),
  };
}

export function answer(
  { name, body, encodings, settings, format, limits }: Task,
  shouldStop?: Context["shouldStop"],
  onProgress?: Context["onProgress"],
): Outcome {
  try {
    const result = performOn(name, decoded(body, encodings, limits.bodyBytes), {
      limits,
      settings,
      wantsFiles: format === "zip",
      shouldStop,
      onProgress,
    });
    const metLimit = isObject(result) && "diagnostics" in result && (result.diagnostics?.some(isLimit) ?? false);
    const rendered = render(result, format);
    const charset = typeof rendered.content === "string" ? "; charset=utf-8" : "";
    return { status: 200, contentType: MEDIA_TYPES[format] + charset, metLimit, ...rendered };
  } catch (error) {
    if (error instanceof DefactorError) return refusal(error);
    throw error;
  }
}
