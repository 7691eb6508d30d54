import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import { remember } from "../../model/support/collections.js";
import { type Diagnostic, didYouMean, fault, nearest, pointerStep, quote } from "../../model/support/diagnostic.js";
import { branchFor, isObject, memberOf, type Schema } from "./schema.js";
import { isPeriod, isTime } from "./tidy.js";

export const MOST_FAULTS = 1000;
const MOST_LISTED = 8;

type Validator = ((value: unknown) => boolean) & Pick<ValidateFunction, "errors">;

const validators = new Map<Schema, Validator>();

/** Each schema has an Ajv of its own, so a timeout while one is compiled cannot corrupt the others. */
const validatorOf = (schema: Schema): Validator =>
  remember(validators, schema, () =>
    // Optimizing a validator takes a tenth of a command's time, and V8 does it again.
    new Ajv({ allowUnionTypes: true, meta: false, validateSchema: false, code: { optimize: false } }).compile(schema),
  );

// biome-ignore format: a table reads better than a column
const TYPE_NAMES = new Map([
  ["string", "text"], ["integer", "a whole number"], ["number", "a number"], ["boolean", "true or false"],
  ["array", "an array"], ["object", "an object"],
]);

function show(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  return Array.isArray(value) ? "an array" : isObject(value) ? "an object" : String(value);
}

function typeHint(key: string, value: unknown): string | undefined {
  if (value === null) return "Give it a value, or leave it out.";
  if (typeof value === "string" && /^\s*[\d.]+,\d/.test(value))
    return "A comma may part thousands or decimals, so it is ambiguous. Write numbers as 1200 or 1.2.";
  if (isTime(key)) return `Write nanoseconds, or add a unit: ps, ns, us, ms, s${isPeriod(key) ? ", kHz, MHz" : ""}.`;
  if (key === "inputs") return 'Give a list for each input, such as {"x": [1, 2]}, or the text of a CSV file.';
  if (key === "graph" && typeof value === "string") return 'The text of a file goes in "source".';
  return key === "in" ? 'Write the operands as a list, such as ["a", "b"].' : undefined;
}

/** What a value must be, and a hint. */
function requirement(schema: Schema, error: ErrorObject | undefined, key: string, value: unknown): [string, string?] {
  const { keyword, params, message } = error ?? {};
  if (schema.enum) {
    const words = schema.enum.map(String);
    const listed = schema.enum.map((word) => JSON.stringify(word)).join(" or ");
    const hint = typeof value === "string" ? didYouMean(value, words) : undefined;
    return [`must be ${words.length > MOST_LISTED ? `a known ${key}` : listed}`, hint];
  }
  if (keyword === "pattern") return ["must have no full stop", "In an operand, a full stop selects a part of a node."];
  if (keyword === "minLength") return ["must have at least one character"];
  if (keyword === "minimum") return [`must be ${params?.limit} or more`];
  if (keyword === "exclusiveMinimum") return [`must be more than ${params?.limit}`];
  if (keyword === "maximum") return [`must be at most ${params?.limit}`];
  if (keyword !== "type") return [message ?? "must fit the schema"];
  const names = [schema.type ?? []].flat().map((type) => TYPE_NAMES.get(type));
  return [`must be ${names.join(" or ")}`, typeHint(key, value)];
}

/**
 * Where a value does not fit a schema. Ajv says whether a part fits, and only those that do not are opened, so a
 * million faults cost no more memory than a thousand. It recurses as deep as the schema.
 */
export function mismatches(whole: Schema, root: unknown, rootName: string, rootKey = ""): Diagnostic[] {
  const faults: Diagnostic[] = [];
  const inspectObject = (schema: Schema, value: Record<string, unknown>, pointer: string, name: string): void => {
    const known = Object.keys(schema.properties ?? {});
    const meant = new Set<string | undefined>();
    for (const key of Object.keys(value)) {
      const member = memberOf(schema, key);
      if (member) inspect(member, value[key], pointer + pointerStep(key), quote(key), key);
      else if (faults.length < MOST_FAULTS) {
        const near = nearest(key, known);
        meant.add(near);
        const message = `Unknown key ${quote(key)} in ${name}: the nearest known key is ${quote(near ?? "")}.`;
        faults.push(
          fault("unknown-key", pointer + pointerStep(key), message, {
            hint: `Write ${quote(near ?? "")}, or remove it.`,
          }),
        );
      }
    }
    for (const key of schema.required ?? []) {
      if (!Object.hasOwn(value, key) && !meant.has(key))
        faults.push(fault("missing-key", pointer, `The key ${quote(key)} is missing in ${name}.`, { hint: "Add it." }));
    }
  };
  const inspect = (choice: Schema, value: unknown, pointer: string, name: string, key: string): void => {
    const schema = branchFor(choice, value);
    const fits = validatorOf(schema);
    if (faults.length >= MOST_FAULTS || fits(value)) return;
    const [error, before] = [fits.errors?.[0], faults.length];
    if (schema.items && Array.isArray(value)) {
      for (let index = 0; index < value.length && faults.length < MOST_FAULTS; index++)
        inspect(schema.items, value[index], `${pointer}/${index}`, `item ${index} of ${name}`, "");
    } else if (schema.type === "object" && isObject(value)) inspectObject(schema, value, pointer, name);
    if (faults.length > before) return;
    const [must, hint] = requirement(schema, error, key, value);
    const message = `${name.charAt(0).toUpperCase()}${name.slice(1)} ${must}, but it is ${show(value)}.`;
    faults.push(fault("wrong-value", pointer, message, { hint }));
  };
  inspect(whole, root, "", rootName, rootKey);
  return faults;
}
