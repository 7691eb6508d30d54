import { fileURLToPath } from "node:url";
import { type Code, DefactorError, type Diagnostic, fault } from "../../model/support/diagnostic.js";

type AnyFunction = (...args: never[]) => unknown;

/** The stack of a call into the builder, from the user's frame outwards. */
export interface Caller {
  readonly stack?: string;
}

/** A fault that does not yet know which line of the user's code it belongs to. */
class Mistake {
  constructor(
    readonly diagnostic: Diagnostic,
    readonly caller?: Caller,
  ) {}
}

/** Refuses the user's current call, or the earlier one that `caller` recorded. */
export function mistake(code: Code, message: string, hint?: string, caller?: Caller): never {
  throw new Mistake(fault(code, "", message, { hint }), caller);
}

export function refuseAny(problem: Diagnostic | undefined): void {
  if (problem) mistake(problem.code, problem.message, problem.hint);
}

export function callerOf(entry: AnyFunction): Caller {
  const caller = {};
  Error.captureStackTrace(caller, entry);
  return caller;
}

function located({ diagnostic, caller: earlier }: Mistake, current: Caller): DefactorError {
  const frames = ((earlier ?? current).stack ?? "").split("\n").slice(1);
  const places = frames.map((frame) => /^\s*at (?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(frame));
  const [, path, line, column] = places.find(Boolean) ?? [];
  const file = path?.startsWith("file:///") ? fileURLToPath(path) : path;
  const error = new DefactorError([
    { ...diagnostic, ...(file && { file, line: Number(line), column: Number(column) }) },
  ]);
  if (file) error.message = `${file}:${line}:${column}: ${error.message}`;
  error.stack = [`${error.name}: ${[error.message, diagnostic.hint ?? ""].join(" ").trim()}`, ...frames].join("\n");
  return error;
}

/** Makes a function one that users call: a mistake in it becomes a DefactorError at the line that called it. */
export function entryPoint<F extends AnyFunction>(work: F): F {
  return function entry(this: unknown, ...args: Parameters<F>): unknown {
    try {
      return work.apply(this, args);
    } catch (error) {
      throw error instanceof Mistake ? located(error, callerOf(entry)) : error;
    }
  } as F;
}

/** The same for every method and getter of an object. If one called another, the line would be the builder's own. */
export function entryPoints<T extends object>(methods: T): T {
  for (const key of Reflect.ownKeys(methods)) {
    const { value, get } = Object.getOwnPropertyDescriptor(methods, key) ?? {};
    if (get) Object.defineProperty(methods, key, { get: entryPoint(get) });
    else if (typeof value === "function" && key !== "constructor")
      Object.defineProperty(methods, key, { value: entryPoint(value) });
  }
  return methods;
}
