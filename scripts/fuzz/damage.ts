import { isObject } from "../../src/formats/json/schema.js";
import { KINDS, NodeSchema } from "../../src/model/graph/document.js";
import type { Random } from "../../src/model/support/random.js";
import { OPTION_FIELDS } from "./options.js";

// Small changes to a request's structure, or to a text.

// biome-ignore format: a table reads better than a column
export const ODD_VALUES: unknown[] = [
  null, true, 0, 1, 1, 2, 2, 3, 5, 17, -1, 0.5, 1e-9, 2 ** 24, 2 ** 31, 2 ** 53, 1e308, "", " ", "0", "7", "-3", "1,200", "2us",
  "99999999999999999999999", "u1", "s1", "u64", "s8[6]", "u4096", "u0", "u8[0]", "u1[4194304]", "__proto__", "a.b", "\ud800",
  "0xFF", "-0b101", "0x", "0b2", "1e3", "1e999999999", "3.0", "1.000", "1 2 3", "x\n1",
  [], [[]], [1], [1, [2]], ["x"], {}, { id: "x" }, "lanes", "split", "greedy", "ice40", "HX1K", ...KINDS,
];
const ODD_TEXTS = [
  '"',
  "\\",
  "{",
  "}",
  "[",
  "]",
  "(",
  ")",
  ",",
  ";",
  ":",
  "/*",
  "//",
  "\0",
  "\r",
  "\n",
  "é",
  "-",
  "e999",
  "0",
  "9999999",
  " ",
  "\t",
  "#",
  ".",
  "0x",
  "0b",
  "sep=",
];
const KEYS = [
  ...Object.keys(NodeSchema.properties),
  "repeat",
  "parent",
  "parallel",
  ...OPTION_FIELDS.flatMap((path) => path.slice(-1)),
  "__proto__",
];

export type Holder = Record<string, unknown>;

function placesIn(root: unknown): [Holder, string][] {
  const holders = [root as Holder];
  const places: [Holder, string][] = [];
  for (const holder of holders) {
    // Long lists of numbers would draw all the damage.
    for (const key of Object.keys(holder).slice(
      0,
      typeof holder[0] === "number" || Array.isArray(holder[0]) ? 1 : undefined,
    )) {
      places.push([holder, key]);
      if (typeof holder[key] === "object" && holder[key] !== null) holders.push(holder[key] as Holder);
    }
  }
  return places;
}

export function damageStructure(random: Random, request: object): void {
  const places = placesIn(request);
  if (places.length === 0) return;
  const [holder, key] = random.pick(places);
  const old = holder[key];
  const put = (into: object, name: string, value: unknown): void =>
    void Object.defineProperty(into, name, {
      value: structuredClone(value),
      enumerable: true,
      writable: true,
      configurable: true,
    });
  // What another place of the same name holds often leaves the graph valid, and so reaches the deepest code.
  const [otherHolder, otherKey] = random.pick(places.filter(([, name]) => name === key));
  const way = random.between(0, 9);
  if (way < 3) put(holder, key, otherHolder[otherKey]);
  else if (way < 6 && typeof old === "number") put(holder, key, random.pick([old + 1, old - 1, 2 * old, 1]));
  else if (way < 5 && typeof old === "string") put(holder, key, old.replace(/\d+/, String(random.between(1, 40))));
  else if (way === 6 && Array.isArray(holder)) holder.splice(Number(key), 1);
  else if (way === 6) delete holder[key];
  else if (way === 7 && isObject(old)) put(old, random.pick(KEYS), random.pick(ODD_VALUES));
  else put(holder, key, random.pick(ODD_VALUES));
}

export function damageText(random: Random, text: string): string {
  let damaged = text;
  for (let left = random.between(0, 2); left > 0; left--) {
    const start = random.between(0, damaged.length);
    const end = start + random.pick([0, 0, 1, 1, 5, 60, damaged.length]);
    damaged =
      damaged.slice(0, start) +
      random.pick(["", random.pick(ODD_TEXTS), damaged.slice(start, end).repeat(2)]) +
      damaged.slice(end);
  }
  return damaged;
}
