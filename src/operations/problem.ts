import type { Estimate } from "../estimate/estimate.js";
import { DefactorError, type Diagnostic } from "../model/support/diagnostic.js";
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

const TITLES = new Map([
  [400, "Bad Request"],
  [401, "Unauthorized"],
  [404, "Not Found"],
  [405, "Method Not Allowed"],
  [413, "Content Too Large"],
  [422, "Unprocessable Content"],
  [503, "Service Unavailable"],
]);

export function problemOf(error: DefactorError): Problem {
  const { status, code, message, diagnostics } = error;
  return {
    type: "about:blank",
    title: TITLES.get(status) ?? "Internal Server Error",
    status,
    detail: message,
    code,
    diagnostics: [...diagnostics],
    ...(error instanceof InfeasibleError ? { best: error.best } : {}),
  };
}
