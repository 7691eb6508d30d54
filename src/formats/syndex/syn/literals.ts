import { elementsIn, type Shape } from "../../../model/values/value-type.js";
import { invalid } from "../../report.js";
import type { Translation } from "../leaf.js";
import { wholeNumber } from "../leaves.js";
import type { Literal } from "./syntax.js";

/** The elements of a literal, row after row; or its one number, which stands for them all. */
export function elementsOf(translation: Translation, literal: Literal, shape: Shape): bigint[] {
  if ("number" in literal) return [wholeNumber(translation, literal, literal.number)];
  const { place, entries } = literal;
  const { report } = translation;
  const [length, ...rest] = shape;
  if (length === undefined) invalid(place, "This value is an array, but one number is needed.");
  report.enforce("elements", elementsIn(shape), place);
  report.spend("operations", 4 * elementsIn(shape), place);
  const size = elementsIn(rest);
  const elements = new Array<bigint | undefined>(length * size).fill(undefined);
  for (const { from, to, step, value } of entries) {
    if (step === 0) invalid(value.place, "A range cannot have a step of 0.");
    const count = Math.max(0, Math.floor((to - from) / step) + 1);
    const stray = [from, from + (count - 1) * step].find((index) => index < 1 || index > length);
    if (count > 0 && stray !== undefined) invalid(value.place, `The index ${stray} is outside 1 to ${length}.`);
    report.spend("operations", 4 * count * size, place);
    // This recursion is as deep as the brackets, which the parser limits.
    const item = elementsOf(translation, value, rest);
    for (let taken = 0; taken < count; taken++) {
      const start = (from + taken * step - 1) * size;
      for (let offset = 0; offset < size; offset++) elements[start + offset] = item[offset % item.length];
    }
  }
  return elements.map(
    (element, index) =>
      element ?? invalid(place, `This array gives no value to element ${Math.floor(index / size) + 1}.`),
  );
}
