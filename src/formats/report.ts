import { at } from "../model/support/collections.js";
import { type Code, DefactorError, type Diagnostic, fault, pointerStep, warning } from "../model/support/diagnostic.js";
import { type LimitName, type Limits, pastLimit } from "../model/support/limits.js";
import { SOURCE_POINTER, type Span } from "./spans.js";

/** The text being imported, or one of its includes. */
export class Source {
  private lineStarts: number[] | undefined;

  /** A text that the user does not have is reported at `standsAt`, the place that asks for it. */
  constructor(
    readonly text: string,
    readonly file?: string,
    private readonly standsAt?: Place,
  ) {}

  get pointer(): string {
    if (this.standsAt) return this.standsAt.source.pointer;
    return this.file === undefined ? SOURCE_POINTER : `/files${pointerStep(this.file)}`;
  }

  locate(offset: number): Pick<Diagnostic, "file" | "line" | "column"> {
    if (this.standsAt) return this.standsAt.source.locate(this.standsAt.offset);
    this.lineStarts ??= lineStartsOf(this.text);
    let [first, last] = [0, this.lineStarts.length - 1];
    while (first < last) {
      const middle = Math.ceil((first + last) / 2);
      if (at(this.lineStarts, middle) <= offset) first = middle;
      else last = middle - 1;
    }
    return { file: this.file, line: first + 1, column: Math.max(1, offset - at(this.lineStarts, first) + 1) };
  }
}

function lineStartsOf(text: string): number[] {
  const starts = [text.startsWith("\uFEFF") ? 1 : 0];
  for (let offset = 0; offset < text.length; offset++) {
    const character = text[offset];
    if (character === "\n" || (character === "\r" && text[offset + 1] !== "\n")) starts.push(offset + 1);
  }
  return starts;
}

export interface Place {
  readonly source: Source;
  readonly offset: number;
}

export function spanOf({ source, offset }: Place): Span {
  const { file, line, column } = source.locate(offset);
  return { pointer: source.pointer, ...(file !== undefined && { file }), line, column };
}

export function faultAt(code: Code, { source, offset }: Place, message: string, hint?: string): Diagnostic {
  return fault(code, source.pointer, message, { hint, ...source.locate(offset) });
}

export function fail(code: Code, place: Place, message: string, hint?: string): never {
  throw new DefactorError([faultAt(code, place, message, hint)]);
}

export function invalid(place: Place, message: string, hint?: string): never {
  return fail("import-invalid", place, message, hint);
}

export function unsupported(place: Place, message: string, hint?: string): never {
  return fail("import-unsupported", place, message, hint);
}

/** The fault that stops a piece of work, if any does. */
export function faultOf(work: () => void): Diagnostic | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof DefactorError) return error.diagnostics[0];
    throw error;
  }
}

/** Each fault may cost a search for a near miss, so a file that is wrong throughout is not read to its end. */
const MOST_FAULTS = 30;
const MOST_WARNINGS = 200;

/** Gathers the faults and assumptions of one import, and holds its work against the limits. */
export class Report {
  readonly warnings: Diagnostic[] = [];
  private readonly faults = new Map<string, Diagnostic>();
  private failures = 0;
  private readonly topics = new Set<string>();
  private readonly spent = new Map<LimitName, number>();

  constructor(
    readonly limits: Limits,
    private readonly mostFaults = MOST_FAULTS,
  ) {}

  get isWrong(): boolean {
    return this.faults.size > 0;
  }

  /** Warns once about each `topic`, however many times the hierarchy repeats it. */
  warn(code: Code, topic: string, { source, offset }: Place, message: string, hint?: string): void {
    if (this.topics.has(topic) || this.topics.size >= MOST_WARNINGS) return;
    this.topics.add(topic);
    this.warnings.push(warning(code, source.pointer, message, { hint, ...source.locate(offset) }));
  }

  /** Says what was assumed where the file is silent. */
  assume(place: Place, message: string, hint?: string): void {
    this.warn("import-assumed", message, place, message, hint);
  }

  add(problem: Diagnostic): void {
    this.faults.set(`${problem.pointer} ${problem.line} ${problem.column} ${problem.message}`, problem);
    if (problem.code === "limit-exceeded" || ++this.failures >= this.mostFaults) this.stop();
  }

  /** Runs a piece of work, and keeps its fault for later so that the next piece can be checked too. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof DefactorError) || error instanceof Stopped) throw error;
      for (const problem of error.diagnostics) this.add(problem);
      return undefined;
    }
  }

  stopIfWrong(): void {
    if (this.isWrong) this.stop();
  }

  stop(): never {
    throw new Stopped([...this.faults.values()]);
  }

  enforce(name: LimitName, amount: number, place: Place): void {
    if (amount <= this.limits[name]) return;
    const refusal = pastLimit(this.limits, name, Math.ceil(amount), "");
    if (refusal) fail(refusal.code, place, refusal.message, refusal.hint);
  }

  /** Like `enforce`, for a total over the whole import. */
  spend(name: LimitName, amount: number, place: Place): void {
    const total = (this.spent.get(name) ?? 0) + amount;
    this.spent.set(name, total);
    this.enforce(name, total, place);
  }
}

/** Holds every fault so far, so no `attempt` may swallow it. */
class Stopped extends DefactorError {}
