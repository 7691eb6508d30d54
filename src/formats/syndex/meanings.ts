import { ARITHMETIC_KINDS } from "../../model/graph/document.js";
import { didYouMean, fault, pointerStep, quote } from "../../model/support/diagnostic.js";
import type { LeafMeaning } from "./options.js";
import { Overrides } from "./overrides.js";
import type { Report } from "./report.js";

// biome-ignore format: a table reads better than a column
const LEAF_KINDS = [
  ...ARITHMETIC_KINDS, "power", "lognot", "concat", "implode", "explode", "reverse", "slice",
  "const", "call", "input", "output", "delay",
] as const;

/** What a leaf can mean: a kind of node that needs no more than its ports tell, or `power`, or `lognot`. */
export type LeafKind = (typeof LEAF_KINDS)[number];

export type Meaning = Omit<LeafMeaning, "kind"> & { readonly kind: LeafKind };

/** The names that people give to leaves. */
const USUAL_NAMES: Partial<Record<LeafKind, string>> = {
  add: "add plus sum adder addition",
  sub: "sub minus subtract subtraction diff",
  mul: "mul mult times multiply multiplier multiplication product",
  div: "div divide division",
  rem: "rem mod modulo remainder",
  neg: "neg negate opposite",
  abs: "abs absolute",
  min: "min minimum",
  max: "max maximum",
  and: "and logand",
  or: "or logor",
  xor: "xor logxor",
  not: "not",
  eq: "eq equal equals",
  ne: "ne neq notequal",
  lt: "lt less",
  le: "le leq lessequal notgreater",
  gt: "gt greater",
  ge: "ge geq greaterequal notless",
  shl: "shl lshift shiftleft",
  shr: "shr rshift shiftright",
  select: "select mux",
  cast: "cast copy identity",
  saturate: "saturate sat",
  power: "power pow",
  lognot: "lognot",
  concat: "concat",
  reverse: "reverse",
};

const KIND_OF_NAME = new Map<string, LeafKind>(
  LEAF_KINDS.flatMap((kind) => USUAL_NAMES[kind]?.split(" ").map((name) => [name, kind] as const) ?? []),
);

/** The likely meaning of a leaf of a .sdx file. The stock libraries put a family in front, as in `Arit_add`. */
export function usualKind(name: string): LeafKind | undefined {
  const bare = name.toLowerCase().replace(/^(arith?|logic|log|bit|bool|comp|cmp|rel)_/, "");
  return KIND_OF_NAME.get(bare.replace(/[_-]/g, ""));
}

const FIELDS_OF_KIND: Partial<Record<LeafKind, readonly string[]>> = {
  shl: ["by"],
  shr: ["by"],
  slice: ["start", "step"],
  const: ["value"],
  call: ["name", "cost"],
};

export function readMeanings(
  operators: Readonly<Record<string, string | LeafMeaning>>,
  report: Report,
): Overrides<Meaning> {
  const meanings = new Overrides<Meaning>("operators");
  for (const [name, given] of Object.entries(operators)) {
    const wrong = (message: string, hint: string | undefined): void =>
      report.add(fault("import-invalid", `/operators${pointerStep(name)}`, message, { hint }));
    const { kind: stated, ...fields }: LeafMeaning = typeof given === "string" ? { kind: given } : given;
    const word = stated ?? (fields.value === undefined ? "call" : "const");
    const kind = LEAF_KINDS.find((known) => known === word);
    if (!kind) {
      wrong(`${quote(word)} is not a kind that a leaf can have.`, didYouMean(word, LEAF_KINDS));
      continue;
    }
    const stray = Object.keys(fields).find((field) => !FIELDS_OF_KIND[kind]?.includes(field));
    if (stray) wrong(`A leaf of kind ${kind} takes no ${quote(stray)}.`, "Remove it, or change the kind.");
    meanings.set(name, { ...fields, kind });
  }
  return meanings;
}
