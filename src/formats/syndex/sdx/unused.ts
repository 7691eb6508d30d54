import { remember, sumOf } from "../../../model/support/collections.js";
import { type Diagnostic, quote } from "../../../model/support/diagnostic.js";
import { faultOf, Report } from "../../report.js";
import { type Bound, wireBody } from "./body.js";
import type { Linked } from "./definitions.js";

// SynDEx saves every definition, finished or not, and minds only those that the main algorithm uses.

const MOST_WARNINGS = 20;

const portsOf = ({ inputs, outputs }: Linked): number => inputs.length + outputs.length;

/** Sizes are not checked, since they depend on the arguments of a use. */
function wiringFault(
  definition: Linked,
  unsized: (definition: Linked) => Bound,
  report: Report,
): Diagnostic | undefined {
  const trial = new Report(report.limits, 1);
  return faultOf(() => {
    for (const branch of definition.branches.filter(({ condition }) => condition !== false))
      wireBody(unsized(definition), branch, (_, target) => unsized(target), trial);
  });
}

/** The first fault of each unused definition, as a warning. */
export function unusedFaults(unused: readonly Linked[], report: Report): Diagnostic[] {
  const bound = new Map<Linked, Bound>();
  const unsized = (definition: Linked): Bound =>
    remember(bound, definition, () => {
      const sizes = new Map([...definition.inputs, ...definition.outputs].map((port) => [port, 1]));
      return { definition, args: [], scope: undefined, sizes };
    });
  const warnings: Diagnostic[] = [];
  let allowance = report.limits.unfoldedNodes;
  for (const definition of unused) {
    if (warnings.length >= MOST_WARNINGS) break;
    const targets = [...definition.targets.values()];
    allowance -= sumOf(targets, portsOf);
    const canBeWired = allowance >= 0 && targets.every(({ unreadable }) => !unreadable);
    const fault = definition.faults[0]?.() ?? (canBeWired ? wiringFault(definition, unsized, report) : undefined);
    const subject = definition.name ? quote(definition.fullName) : "this definition";
    if (fault) warnings.push(excused(fault, subject));
  }
  return warnings;
}

export const excused = (fault: Diagnostic, subject: string): Diagnostic => ({
  ...fault,
  severity: "warning",
  message: `${fault.message} The main algorithm does not use ${subject}, so it is left out.`,
});
