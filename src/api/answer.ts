import type { Limits } from "../model/support/limits.js";
import {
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

/** A request, and its answer, as plain data that can cross to a worker thread. */
export interface Task {
  readonly name: OperationName;
  readonly body: Uint8Array;
  readonly settings: readonly Setting[];
  readonly format: Format;
  readonly limits: Limits;
}

export interface Outcome extends Rendered {
  readonly status: number;
  readonly mediaType: string;
  /** Whether it could have been another under higher limits. */
  readonly metLimit: boolean;
}

const isLimit = ({ code }: { code: string }): boolean => code === "limit-exceeded";

export function refusal(error: DefactorError): Outcome {
  const content = JSON.stringify(problemOf(error));
  return {
    status: error.status,
    mediaType: "application/problem+json",
    content,
    metLimit: error.diagnostics.some(isLimit),
  };
}

export function answer({ name, body, settings, format, limits }: Task, onProgress?: () => void): Outcome {
  try {
    const result = performOn(name, body, { limits, settings, onProgress });
    const metLimit = isObject(result) && "diagnostics" in result && (result.diagnostics?.some(isLimit) ?? false);
    return { status: 200, mediaType: MEDIA_TYPES[format], metLimit, ...render(result, format) };
  } catch (error) {
    if (error instanceof DefactorError) return refusal(error);
    throw error;
  }
}
