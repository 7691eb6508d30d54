import { NUMBERS_TITLE, TYPE_TITLE } from "../../model/graph/document.js";
import { readNumeral } from "../../model/values/numerals.js";
import { parseType, typeText } from "../../model/values/value-type.js";
import { branchFor, isObject, memberOf, type Schema } from "./schema.js";

// Turns loosely written values, such as a number in quotes, into what the schema asks for, where that is unambiguous.

const QUANTITY = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:e([+-]?\d{1,3}))?\s*([a-zµμ]*)$/i;
const TIDY_TYPE = /^[us][1-9]\d*(\[[1-9]\d*\]){0,8}$/;
const LONGEST_QUANTITY = 64;
/** Deeper arrays are refused by the limit on dimensions. */
const DEEPEST_NUMBERS = 300;
// biome-ignore format: a table reads better than a column
const TIME_EXPONENTS = new Map([["ps", -3], ["ns", 0], ["us", 3], ["µs", 3], ["μs", 3], ["ms", 6], ["s", 9]]);
// biome-ignore format: a table reads better than a column
const RATE_EXPONENTS = new Map([["hz", 9], ["khz", 6], ["mhz", 3], ["ghz", 0]]);

export const isTime = (key: string): boolean => key.endsWith("Ns");
export const isPeriod = (key: string): boolean => key === "clockNs" || key === "intervalNs" || key === "stepNs";

/** A whole number that JSON can hold. */
function readSmall(text: string): number | undefined {
  const value = readNumeral(text, 64);
  return typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : undefined;
}

/** A number, which for a time may have a unit, and for a period may be a rate. */
function readQuantity(text: string, key: string): number | undefined {
  const match = text.length <= LONGEST_QUANTITY ? QUANTITY.exec(text.trim()) : null;
  if (!match) return undefined;
  const unit = (match[3] ?? "").toLowerCase();
  // Moving the exponent, unlike multiplying, leaves no rounding error in 1.1us.
  const scaled = (exponent: number): number => Number(`${match[1]}e${Number(match[2] ?? 0) + exponent}`);
  const [time, rate] = [TIME_EXPONENTS.get(unit), RATE_EXPONENTS.get(unit)];
  if (unit === "") return scaled(0);
  if (time !== undefined && isTime(key)) return scaled(time);
  if (rate === undefined || !isPeriod(key)) return undefined;
  // A step is a fraction of a clock that was rounded already, so its limit must not be.
  if (key === "stepNs") return 1 / scaled(-rate);
  // Rounded down to a femtosecond, so that the rate is met.
  return Math.floor(1e6 / scaled(-rate) + 1e-6) / 1e6;
}

function tidyNumbers(value: unknown, depth: number): unknown {
  if (typeof value === "string") return readSmall(value) ?? value;
  return Array.isArray(value) && depth < DEEPEST_NUMBERS ? value.map((item) => tidyNumbers(item, depth + 1)) : value;
}

function tidyText(schema: Schema, text: string, key: string): unknown {
  if (schema.type === "number" || schema.type === "integer") return readQuantity(text, key) ?? readSmall(text) ?? text;
  if (schema.enum?.includes(text)) return text;
  if (schema.title === TYPE_TITLE && !TIDY_TYPE.test(text)) {
    const type = parseType(text);
    return type && [type.width, ...type.shape].every(Number.isSafeInteger) ? typeText(type, type.shape) : text;
  }
  if (!schema.enum && schema.type !== "boolean") return text;
  const word = text.trim().toLowerCase();
  if (schema.type === "boolean") return word === "true" ? true : word === "false" ? false : text;
  return schema.enum?.includes(word) ? word : text;
}

/**
 * A value made tidy. Only what changes is copied, and what cannot be read is left for `mismatches` to report. It recurses
 * as deep as the schema.
 */
export function tidy(choice: Schema, value: unknown, key = ""): unknown {
  const schema = branchFor(choice, value);
  if (schema.title === NUMBERS_TITLE) return tidyNumbers(value, 0);
  if (typeof value === "string") return tidyText(schema, value, key);
  const { items } = schema;
  if (items?.type && items.type !== "string" && Array.isArray(value)) {
    const tidied = value.map((item) => tidy(items, item));
    return tidied.every((item, index) => item === value[index]) ? value : tidied;
  }
  if (schema.type !== "object" || !isObject(value)) return value;
  let copy: Map<string, unknown> | undefined;
  for (const name of Object.keys(value)) {
    const member = value[name];
    const own = memberOf(schema, name);
    const tidied = own ? tidy(own, member, schema.properties ? name : "") : member;
    if (tidied === member && member !== undefined) continue;
    copy ??= new Map(Object.entries(value));
    if (member === undefined) copy.delete(name);
    else copy.set(name, tidied);
  }
  return copy ? Object.fromEntries(copy) : value;
}
