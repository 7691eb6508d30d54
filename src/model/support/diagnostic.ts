import { type Static, Type } from "@sinclair/typebox";
import { distance } from "fastest-levenshtein";

/** Every diagnostic code, with the HTTP status that it earns. Codes are stable: add, never rename. */
export const STATUS_OF_CODE = {
  unreadable: 400,
  syntax: 400,
  "duplicate-key": 400,
  "unknown-key": 400,
  "missing-key": 400,
  "wrong-value": 400,
  "conflicting-options": 400,
  unauthorized: 401,
  "not-found": 404,
  "wrong-method": 405,
  "unmet-condition": 412,
  "too-large": 413,
  "unsupported-encoding": 415,
  "bad-range": 416,
  "duplicate-id": 422,
  "unknown-node": 422,
  "unknown-frontier": 422,
  "unknown-operator": 422,
  "bad-operator": 422,
  "bad-operand": 422,
  arity: 422,
  "bad-type": 422,
  "bad-number": 422,
  "out-of-range": 422,
  shape: 422,
  region: 422,
  parent: 422,
  "parallel-effect": 422,
  cycle: 422,
  "no-output": 422,
  unused: 422,
  ignored: 422,
  respelled: 422,
  pinned: 422,
  "bad-factor": 422,
  "not-a-port": 422,
  "bad-inputs": 422,
  "not-simulable": 422,
  "missing-cost": 422,
  "unknown-device": 422,
  "no-device": 422,
  "tight-fit": 422,
  stopped: 422,
  "delays-restart": 422,
  "no-testbench": 422,
  "short-testbench": 422,
  "import-invalid": 422,
  "import-unsupported": 422,
  "import-assumed": 422,
  "limit-exceeded": 422,
  infeasible: 422,
  "missing-tool": 422,
  "tool-failed": 422,
  "bad-pins": 422,
  "bad-region": 422,
  "pins-chosen": 422,
  congested: 422,
  retried: 422,
  untimed: 422,
  "missed-limit": 422,
  internal: 500,
  busy: 503,
  timeout: 503,
} as const;

export type Code = keyof typeof STATUS_OF_CODE;

export const DiagnosticSchema = Type.Object(
  {
    severity: Type.Unsafe<"error" | "warning">({ type: "string", enum: ["error", "warning"] }),
    code: Type.Unsafe<Code>({ type: "string", description: "A stable name for this kind of fault." }),
    message: Type.String(),
    pointer: Type.String({ description: "A JSON Pointer to the place in the request's body." }),
    node: Type.Optional(Type.String({ description: "The id of the node at fault." })),
    hint: Type.Optional(Type.String({ description: "What to do about it." })),
    file: Type.Optional(Type.String({ description: "The included file that `line` and `column` refer to." })),
    line: Type.Optional(Type.Integer({ description: "From 1." })),
    column: Type.Optional(Type.Integer({ description: "From 1." })),
  },
  { additionalProperties: false },
);

export type Diagnostic = Static<typeof DiagnosticSchema>;

type Details = Pick<Diagnostic, "node" | "hint" | "file" | "line" | "column">;

export function fault(code: Code, pointer: string, message: string, details: Details = {}): Diagnostic {
  const given = Object.entries(details).filter(([, value]) => value !== undefined);
  return { severity: "error", code, message, pointer, ...Object.fromEntries(given) };
}

export function warning(code: Code, pointer: string, message: string, details: Details = {}): Diagnostic {
  return { ...fault(code, pointer, message, details), severity: "warning" };
}

export const isError = (diagnostic: Diagnostic): boolean => diagnostic.severity === "error";

/** The one error that defactor throws for anything that the caller can mend. */
export class DefactorError extends Error {
  override readonly name = "DefactorError";
  /** The code of the fault that decides the status. */
  readonly code: Code;
  readonly status: number;

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    const errors = diagnostics.filter(isError);
    const first = errors.find((error) => STATUS_OF_CODE[error.code] === 400) ?? errors[0];
    super(`${first?.message}${errors.length > 1 ? ` (and ${errors.length - 1} more)` : ""}`);
    this.code = first?.code ?? "internal";
    this.status = STATUS_OF_CODE[this.code];
  }
}

export function refuse(code: Code, pointer: string, message: string, details: Details = {}): never {
  throw new DefactorError([fault(code, pointer, message, details)]);
}

export function refuseIfWrong(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.some(isError)) throw new DefactorError(diagnostics);
}

export const pointerStep = (key: string | number): string =>
  `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;

/** A user's text inside a message: quoted, on one line, and cut if it is very long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** The known word that is fewest edits away. An abbreviation, such as "mul" for "multiply", counts as under two edits. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  const wanted = word.slice(0, 64).toLowerCase();
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const other = candidate.slice(0, 64).toLowerCase();
    const isShortened =
      Math.min(wanted.length, other.length) > 1 && (wanted.startsWith(other) || other.startsWith(wanted));
    const all = distance(wanted, other);
    const edits = isShortened ? Math.min(all, 1.5 + all / 1000) : all;
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

export function didYouMean(word: string, known: Iterable<string>): string | undefined {
  const match = nearest(word, known);
  return match === undefined ? undefined : `Did you mean ${quote(match)}?`;
}
