import { quote, refuse } from "../../model/support/diagnostic.js";
import { LIMITS, type Limits, limitsFrom } from "../../model/support/limits.js";

export type Environment = Readonly<Record<string, string | undefined>>;

/** A whole number from the environment. A wrong one is refused, since a silent default would hide it. */
export function countFrom(environment: Environment, variable: string, initial: number, least = 1): number {
  const text = environment[variable]?.trim();
  if (!text) return initial;
  if (Number.isSafeInteger(Number(text)) && Number(text) >= least) return Number(text);
  return refuse("wrong-value", "", `${variable} must be a whole number from ${least}, but it is ${quote(text)}.`);
}

export const limitsOf = (environment: Environment): Limits =>
  limitsFrom((name) => countFrom(environment, LIMITS[name].variable, LIMITS[name].initial));
