import { DefactorError, type Diagnostic, fault } from "./diagnostic.js";

/** Each limit's default, the environment variable that sets it, and what it counts. */
export const LIMITS = {
  bodyBytes: { initial: 16 * 2 ** 20, variable: "DEFACTOR_MAX_BODY_BYTES", counts: "bytes in a body" },
  tokens: { initial: 1_000_000, variable: "DEFACTOR_MAX_TOKENS", counts: "tokens of C, with its macros expanded" },
  sourceNesting: { initial: 500, variable: "DEFACTOR_MAX_SOURCE_NESTING", counts: "levels of nesting in C" },
  translation: { initial: 4_000_000, variable: "DEFACTOR_MAX_TRANSLATION", counts: "units of work to translate C" },
  nodes: { initial: 100_000, variable: "DEFACTOR_MAX_NODES", counts: "nodes" },
  frontiers: { initial: 2_000, variable: "DEFACTOR_MAX_FRONTIERS", counts: "frontiers" },
  nesting: { initial: 32, variable: "DEFACTOR_MAX_NESTING", counts: "levels of nested frontiers" },
  repeat: { initial: 2 ** 24, variable: "DEFACTOR_MAX_REPEAT", counts: "repetitions of a frontier" },
  depth: { initial: 2 ** 24, variable: "DEFACTOR_MAX_DEPTH", counts: "values in a delay" },
  width: { initial: 4_096, variable: "DEFACTOR_MAX_WIDTH", counts: "bits in a number" },
  elements: { initial: 2 ** 22, variable: "DEFACTOR_MAX_ELEMENTS", counts: "elements in one value" },
  dimensions: { initial: 128, variable: "DEFACTOR_MAX_DIMENSIONS", counts: "dimensions of an array" },
  unfoldedNodes: { initial: 1_000_000, variable: "DEFACTOR_MAX_UNFOLDED_NODES", counts: "nodes after defactorization" },
  gates: { initial: 16_000_000, variable: "DEFACTOR_MAX_GATES", counts: "distinct gates in a circuit" },
  work: { initial: 24_000_000, variable: "DEFACTOR_MAX_WORK", counts: "units of work to price a design" },
  operations: { initial: 1e8, variable: "DEFACTOR_MAX_OPERATIONS", counts: "operations in one simulation" },
  cycles: { initial: Number.MAX_SAFE_INTEGER, variable: "DEFACTOR_MAX_CYCLES", counts: "cycles in one step" },
  answerBytes: { initial: 2 ** 27, variable: "DEFACTOR_MAX_ANSWER_BYTES", counts: "bytes of simulated values" },
  workerMebibytes: { initial: 2_048, variable: "DEFACTOR_MAX_WORKER_MIB", counts: "MiB in a worker's heap" },
  milliseconds: { initial: 60_000, variable: "DEFACTOR_MAX_MILLISECONDS", counts: "milliseconds for one request" },
} as const;

export type LimitName = keyof typeof LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;

export function limitsFrom(choose: (name: LimitName) => number): Limits {
  const names = Object.keys(LIMITS) as LimitName[];
  return Object.fromEntries(names.map((name) => [name, choose(name)])) as Limits;
}

export const DEFAULT_LIMITS: Limits = limitsFrom((name) => LIMITS[name].initial);
export const NO_LIMITS: Limits = limitsFrom(() => Infinity);

function refusal(limits: Limits, name: LimitName, needed: string, pointer: string, node?: string): Diagnostic {
  const { variable, counts } = LIMITS[name];
  return fault("limit-exceeded", pointer, `The limit on ${counts} is ${limits[name]}, and this needs ${needed}.`, {
    node,
    hint: `${variable} sets this limit.`,
  });
}

/** The refusal for an amount past its limit, or undefined if it is within it. */
export function pastLimit(
  limits: Limits,
  name: LimitName,
  amount: number,
  pointer: string,
  node?: string,
): Diagnostic | undefined {
  if (amount <= limits[name]) return undefined;
  return refusal(limits, name, Number.isSafeInteger(amount) ? String(amount) : "more than 2^53", pointer, node);
}

/** The result of work that can be done without. If it passes a limit, `passed` is given the refusal instead. */
export function unlessTooLarge<T>(work: () => T, passed?: (refusal: Diagnostic) => void): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof DefactorError) || error.code !== "limit-exceeded") throw error;
    for (const one of error.diagnostics) passed?.(one);
    return undefined;
  }
}

export function enforce(limits: Limits, name: LimitName, amount: number, pointer: string, node?: string): void {
  const past = pastLimit(limits, name, amount, pointer, node);
  if (past) throw new DefactorError([past]);
}

/** The same for a count that is still growing. It names no figure, since raising the limit to that would not be enough. */
export function enforceSoFar(limits: Limits, name: LimitName, amount: number, pointer: string): void {
  if (amount > limits[name]) throw new DefactorError([refusal(limits, name, "more", pointer)]);
}
