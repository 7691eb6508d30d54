import { quote, refuse } from "../../model/support/diagnostic.js";
import { type LeafMeaning, LeafMeaningSchema } from "../import-options.js";
import { mismatches } from "../json/mismatches.js";
import { tidy } from "../json/tidy.js";

// A flag or a query cannot hold an object, so a kind may have its numbers after colons, as in shr:2.

interface Form {
  readonly written: string;
  readonly counts: readonly [least: number, most: number];
  fields(words: readonly string[], target: string): object;
}

const shift = (kind: string): [string, Form] => [
  kind,
  { written: `${kind}:BITS`, counts: [1, 1], fields: ([by]) => ({ by }) },
];

// biome-ignore format: a table reads better than a column
const FORMS = new Map<string, Form>([
  shift("shl"),
  shift("shr"),
  ["slice", { written: "slice:START:STEP", counts: [1, 2], fields: ([start, step]) => ({ start, step }) }],
  ["const", { written: "const:1:2:3", counts: [1, Infinity], fields: (value) => ({ value }) }],
  ["call", { written: "call:LUTS:NANOSECONDS", counts: [2, 2], fields: ([luts, delayNs], target) => ({ cost: { [target]: { luts, delayNs } } }) }],
]);

export function expandShorthand(text: string, target: string, pointer: string): LeafMeaning {
  const [kind = "", ...words] = text.split(":");
  if (words.length === 0) return { kind };
  const form = FORMS.get(kind);
  const fits = form && words.length >= form.counts[0] && words.length <= form.counts[1];
  const meaning = fits && tidy(LeafMeaningSchema, { kind, ...form.fields(words, target) });
  if (meaning && mismatches(LeafMeaningSchema, meaning, "the meaning").length === 0) return meaning as LeafMeaning;
  const forms = form ? [form] : [...FORMS.values()];
  return refuse("import-invalid", pointer, `${quote(text)} is not a kind with its numbers.`, {
    hint: `Write it as ${forms.map(({ written }) => written).join(" or ")}.`,
  });
}
