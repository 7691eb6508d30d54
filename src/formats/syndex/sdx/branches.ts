import { sure } from "../../../model/support/collections.js";
import { didYouMean, quote } from "../../../model/support/diagnostic.js";
import { invalid, type Report } from "../../report.js";
import type { Bound } from "./body.js";
import type { Branch, Definition, Port } from "./syntax.js";

const isEmpty = (branch: Branch): boolean => branch.references.length + branch.dependences.length === 0;

export const isLeaf = (definition: Definition): boolean => definition.branches.every(isEmpty);

export interface Choice {
  /** The input that chooses a branch; undefined where there is one plain body. */
  readonly selector: Port | undefined;
  readonly branches: readonly Branch[];
}

/** The branches of an algorithm that can run, and what chooses between them. */
export function choiceOf({ definition, sizes }: Bound, report: Report): Choice {
  const name = quote(definition.fullName);
  const branches = definition.branches.filter((branch) => {
    if (branch.condition === false && !isEmpty(branch))
      report.assume(branch.place, `A branch of ${name} has the condition "false", and is taken never to run.`);
    return branch.condition === true ? !isEmpty(branch) : branch.condition;
  });
  if (branches.length === 0) invalid(definition.place, `No branch of ${name} can ever run.`);

  let selector: Port | undefined;
  const values = new Set<number>();
  for (const { condition, place } of branches) {
    if (typeof condition === "boolean") {
      if (branches.length === 1) break;
      invalid(place, `${name} has a body without a condition beside other branches.`, "There is no default branch.");
    }
    const port = definition.inputsByName.get(condition.port);
    if (!port)
      invalid(
        place,
        `${name} has no input ${quote(condition.port)} to test.`,
        didYouMean(condition.port, definition.inputsByName.keys()),
      );
    if (selector && port !== selector)
      invalid(
        place,
        `The branches of ${name} test both ${quote(selector.name)} and ${quote(port.name)}.`,
        "They must all test one input.",
      );
    if (sure(sizes.get(port)) > 1) invalid(place, `The condition tests ${quote(port.name)}, which is an array.`);
    if (values.has(condition.value))
      invalid(place, `Two branches of ${name} run when ${quote(port.name)} is ${condition.value}.`);
    values.add(condition.value);
    selector = port;
  }
  return { selector, branches };
}
