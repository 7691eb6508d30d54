import type { Estimate } from "../../estimate/schema.js";
import { DefactorError, type Diagnostic, fault } from "../../model/support/diagnostic.js";
import { LIMITS } from "../../model/support/limits.js";
import type { Problem } from "./answers.js";

/** No plan meets the constraints. `best` is the fastest plan within the limits on area, or else the smallest. */
export class InfeasibleError extends DefactorError {
  constructor(
    diagnostics: readonly Diagnostic[],
    readonly best: Estimate,
  ) {
    super(diagnostics);
  }
}

export const withDiagnostics = (error: DefactorError, diagnostics: readonly Diagnostic[]): DefactorError =>
  error instanceof InfeasibleError ? new InfeasibleError(diagnostics, error.best) : new DefactorError(diagnostics);

/** For a body, or a file, that was read only as far as the limit. */
export function tooLarge(most: number, file?: string): DefactorError {
  const { counts, variable } = LIMITS.bodyBytes;
  const message = `The limit on ${counts} is ${most}, and this has more.`;
  return new DefactorError([fault("too-large", "", message, { file, hint: `${variable} sets this limit.` })]);
}

const TITLES = new Map([
  [400, "Bad Request"],
  [401, "Unauthorized"],
  [403, "Forbidden"],
  [404, "Not Found"],
  [405, "Method Not Allowed"],
  [408, "Request Timeout"],
  [412, "Precondition Failed"],
  [413, "Content Too Large"],
  [414, "URI Too Long"],
  [415, "Unsupported Media Type"],
  [416, "Range Not Satisfiable"],
  [422, "Unprocessable Content"],
  [431, "Request Header Fields Too Large"],
  [503, "Service Unavailable"],
]);

export const titleOf = (status: number): string =>
  TITLES.get(status) ?? (status < 500 ? "Client Error" : "Internal Server Error");

export function problemOf(error: DefactorError, status = error.status): Problem {
  const { code, message, diagnostics } = error;
  return {
    type: "about:blank",
    title: titleOf(status),
    status,
    detail: message,
    code,
    diagnostics: [...diagnostics],
    ...(error instanceof InfeasibleError ? { best: error.best } : {}),
  };
}
