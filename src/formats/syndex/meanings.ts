import { ARITHMETIC_KINDS } from "../../model/graph/document.js";
import { at } from "../../model/support/collections.js";
import { didYouMean, pointerStep, quote, refuse } from "../../model/support/diagnostic.js";
import type { ImportOptions, LeafMeaning } from "../import-options.js";
import { Overrides } from "../overrides.js";
import type { Report } from "../report.js";
import { expandShorthand } from "./shorthand.js";

// biome-ignore format: a table reads better than a column
const LEAF_KINDS = [
  ...ARITHMETIC_KINDS, "power", "lognot", "concat", "implode", "explode", "reverse", "slice",
  "const", "call", "input", "output", "delay", "window",
] as const;

/** What a leaf can mean: a kind of node that needs no more than its ports tell, or `power`, or `lognot`. */
export type LeafKind = (typeof LEAF_KINDS)[number];

export type Meaning = Omit<LeafMeaning, "kind"> & {
  readonly kind: LeafKind;
  /** A meaning for each output. The leaf as a whole is then a call that has been written out. */
  readonly each?: readonly Meaning[];
};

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
  le: "le leq lessequal notgreater ngt",
  gt: "gt greater",
  ge: "ge geq greaterequal notless nlt",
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

/** These stand for a whole leaf, and not for one of its outputs. */
const WHOLE_KINDS: readonly LeafKind[] = ["call", "input", "output", "delay", "window"];

function checked(given: LeafMeaning, pointer: string): Meaning {
  const { kind: stated, ...fields } = given;
  const word = stated ?? (fields.value === undefined ? "call" : "const");
  const kind = LEAF_KINDS.find((known) => known === word);
  if (!kind)
    refuse("import-invalid", pointer, `${quote(word)} is not a kind that a leaf can have.`, {
      hint: didYouMean(word, LEAF_KINDS),
    });
  const stray = Object.keys(fields).find((field) => !FIELDS_OF_KIND[kind]?.includes(field));
  if (stray)
    refuse("import-invalid", pointer, `A leaf of kind ${kind} takes no ${quote(stray)}.`, {
      hint: "Remove it, or change the kind.",
    });
  return { ...fields, kind };
}

function fromText(text: string, target: string, pointer: string): Meaning {
  const each = text.split("/").map((part) => checked(expandShorthand(part, target, pointer), pointer));
  if (each.length === 1) return at(each, 0);
  const whole = each.find(({ kind }) => WHOLE_KINDS.includes(kind));
  if (whole) refuse("import-invalid", pointer, `The kind ${whole.kind} is for a whole leaf, and not for one output.`);
  return { kind: "call", each };
}

export function readMeanings({ operators = {}, target = "" }: ImportOptions, report: Report): Overrides<Meaning> {
  const meanings = new Overrides<Meaning>("operators");
  const targetName = typeof target === "string" ? target : target.name;
  for (const [name, given] of Object.entries(operators)) {
    const pointer = `/operators${pointerStep(name)}`;
    report.attempt(() =>
      meanings.set(name, typeof given === "string" ? fromText(given, targetName, pointer) : checked(given, pointer)),
    );
  }
  return meanings;
}
