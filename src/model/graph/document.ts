import { type Static, type TProperties, Type } from "@sinclair/typebox";
import type { Numbers } from "../values/data.js";

// The graph format and the plan, as JSON Schemas and as TypeScript types.

/** An object that refuses unknown keys, since dropping them would hide typos. */
export const Closed = <T extends TProperties>(properties: T, description?: string) =>
  Type.Object(properties, { additionalProperties: false, ...(description ? { description } : {}) });

export const OneOf = <const T extends readonly string[]>(words: T, description: string) =>
  Type.Unsafe<T[number]>({ type: "string", enum: words, description });

/** An object whose keys are the user's own text. */
export const Dictionary = <T extends TProperties[string]>(value: T, description: string) =>
  Type.Unsafe<Record<string, Static<T>>>({ type: "object", additionalProperties: value, description });

export const Count = (description: string) => Type.Integer({ minimum: 1, description });

export const TYPE_TITLE = "Value type";
export const TypeText = (description: string) =>
  Type.String({ title: TYPE_TITLE, description, examples: ["u8", "s12", "u3[6][4]"] });

export const NUMBERS_TITLE = "Numbers";
const NumbersSchema = (description: string) =>
  Type.Unsafe<Numbers>({ title: NUMBERS_TITLE, type: ["number", "string", "array"], items: {}, description });

const Id = (description: string) => Type.String({ minLength: 1, pattern: "^[^.]*$", description });

const notes = {
  description: Type.Optional(Type.String({ description: "Free text. It becomes a comment in the HDL." })),
  meta: Type.Optional(Type.Unknown({ description: "Any JSON, such as an editor's coordinates. It is not read." })),
};

const BORDER_KINDS = ["fork", "diffuse", "iterate", "join", "index"] as const;
const SOURCE_KINDS = ["input", "output", "delay", "const", "call"] as const;
// biome-ignore format: a table reads better than a column
export const WIRING_KINDS = ["explode", "implode", "concat", "reverse", "transpose", "reshape", "slice", "window"] as const;
// biome-ignore format: a table reads better than a column
export const ARITHMETIC_KINDS = [
  "add", "mul", "min", "max", "and", "or", "xor", "sub", "div", "rem", "neg", "abs", "not", "shl", "shr",
  "eq", "ne", "lt", "le", "gt", "ge", "select", "lookup", "update", "cast", "saturate",
] as const;
export const KINDS = [...BORDER_KINDS, ...SOURCE_KINDS, ...WIRING_KINDS, ...ARITHMETIC_KINDS] as const;

export type Kind = (typeof KINDS)[number];
export type WiringKind = (typeof WIRING_KINDS)[number];
export type ArithmeticKind = (typeof ARITHMETIC_KINDS)[number];

export const NodeSchema = Closed({
  id: Id("Any text without a full stop."),
  kind: OneOf(KINDS, "What the node does."),
  in: Type.Optional(
    Type.Array(Type.String(), { description: "Operands: `id`, `id.final` of an iterate, or `id.N` of an explode." }),
  ),
  type: Type.Optional(TypeText("The result is wrapped into this type, element by element.")),
  frontier: Type.Optional(
    Type.String({ description: "The frontier that the node borders, or whose region it is in." }),
  ),
  value: Type.Optional(
    NumbersSchema(
      'A number or a rectangular nest of arrays. A string may be "0xFF" or "0b101". From 2^53, write a string.',
    ),
  ),
  init: Type.Optional(NumbersSchema("What a delay gives before it has a past (0). A scalar fills an array.")),
  depth: Type.Optional(Count("How many runs of its region a delay looks back (1).")),
  shape: Type.Optional(Type.Array(Count("A dimension."), { description: "The new dimensions, outermost first." })),
  start: Type.Optional(Type.Integer({ minimum: 0, description: "The first element of a slice." })),
  count: Type.Optional(Count("How many elements a slice takes.")),
  step: Type.Optional(Count("The distance between a slice's elements, or between windows (1).")),
  size: Type.Optional(Count("How many neighbours a window holds.")),
  by: Type.Optional(Type.Integer({ minimum: 0, description: "How many bits to shift, if no operand says so." })),
  operator: Type.Optional(Type.String({ description: "The name of the operator to call." })),
  fraction: Type.Optional(
    Type.Integer({
      minimum: 0,
      maximum: 4096,
      description: "How many of a port's bits lie after the binary point. It changes no integer.",
    }),
  ),
  ...notes,
});

export const FrontierSchema = Closed({
  id: Id("Any text without a full stop. Frontiers have a name space of their own."),
  repeat: Count("How many times its region runs for each run of its parent's."),
  parent: Type.Optional(Type.String({ description: "The enclosing frontier. It is inferred from what enters." })),
  parallel: Type.Optional(Type.Boolean({ description: "Build the repetitions side by side." })),
  ...notes,
});

export const OperatorCostSchema = Closed({
  luts: Type.Number({ minimum: 0, maximum: 1e9, description: "Four-input lookup tables in one copy." }),
  delayNs: Type.Number({ minimum: 0, maximum: 1e9, description: "The longest path from an input to an output." }),
});

export const OperatorSchema = Closed(
  {
    name: Type.String({ description: "The name of the entity or module that you supply." }),
    inputs: Dictionary(TypeText("A port's type."), "Input ports, in the order of the operands."),
    outputs: Dictionary(TypeText("A port's type."), "Output ports."),
    cost: Type.Optional(Dictionary(OperatorCostSchema, "The cost on each target, by the target's name.")),
    ...notes,
  },
  "A combinational block of your own.",
);

export const GraphSchema = Closed(
  {
    $schema: Type.Optional(Type.String({ description: "Where an editor finds this schema." })),
    version: Type.Optional(Type.Unsafe<1>({ type: "integer", enum: [1], description: "The format's version." })),
    name: Type.String({ minLength: 1, description: "Names the top entity or module." }),
    ...notes,
    operators: Type.Optional(Type.Array(OperatorSchema)),
    frontiers: Type.Optional(Type.Array(FrontierSchema)),
    nodes: Type.Array(NodeSchema),
  },
  "A data-dependence graph whose repetitions are folded behind frontiers.",
);

export const StyleSchema = OneOf(["lanes", "split"], "How to unfold: lanes in lockstep, or the published split.");
export const FactorsSchema = Dictionary(
  Count("From 1 to the frontier's `repeat`."),
  "A factor for each frontier's id.",
);

const BeatsSchema = Type.Union(
  [
    Count("For every port."),
    Dictionary(Count("For this port."), "For the ports with these ids. The others stay whole."),
  ],
  { description: "How many numbers of a value a port moves at once." },
);

const StorageSchema = Type.Union(
  [
    OneOf(["auto", "registers", "ram"], "By size and target (the default), no array in RAM, or all that can be."),
    Dictionary(
      OneOf(["registers", "ram", "external"], "For this node. An external array lies behind an AXI4 master."),
      "For the nodes with these ids. The others are `auto`.",
    ),
  ],
  { description: "Where arrays are kept." },
);

const InterfaceSchema = OneOf(
  ["plain", "axi"],
  "The form of the ports: plain (the default), or AXI4-Stream as vendors' block designs recognize it.",
);

/** All of a plan but its factors and its clock. A search keeps those of them that it is given. */
export const LayoutProperties = {
  elementsPerBeat: Type.Optional(BeatsSchema),
  storage: Type.Optional(StorageSchema),
  memoryLatency: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 10_000,
      description: "The cycles in which the external memory answers a burst (16).",
    }),
  ),
  tileWords: Type.Optional(
    Type.Integer({
      minimum: 1,
      maximum: 65_536,
      description: "The most numbers in a tile of an external array. A buffer or a cache holds twice as many.",
    }),
  ),
  interface: Type.Optional(InterfaceSchema),
  rootFactor: Type.Optional(Count("How many successive steps are computed side by side, and travel in one beat (1).")),
  widenPorts: Type.Optional(
    Type.Boolean({ description: "Lets a frontier that holds ports take a factor that divides its `repeat`." }),
  ),
  overlap: Type.Optional(
    Type.Union([Type.Boolean(), Count("The interval to aim at, in cycles.")], {
      description:
        "Lets frontiers in a chain work at once: for the shortest interval, or only as far as a given one needs.",
    }),
  ),
  share: Type.Optional(Count("How many uses may take turns on one multiplier, divider or loop body (1).")),
  bitsPerCycle: Type.Optional(
    Type.Union([Count("For every costly one."), Dictionary(Count("For this node."), "For the nodes with these ids.")], {
      description: "How many bits of its operand a multiplier or a divider works through in a cycle. By default, all.",
    }),
  ),
  dsps: Type.Optional(
    Type.Integer({
      minimum: 0,
      description: "The most DSP blocks. The largest products get them, and the rest are logic.",
    }),
  ),
  slowLoops: Type.Optional(
    Type.Boolean({ description: "Whether a loop may take several cycles to meet the clock. By default, if it must." }),
  ),
};

export const PlanSchema = Closed(
  {
    style: Type.Optional(StyleSchema),
    factors: Type.Optional(FactorsSchema),
    clockNs: Type.Optional(Type.Number({ exclusiveMinimum: 0, maximum: 1e9, description: "Pipeline to this period." })),
    ...LayoutProperties,
  },
  "How far to unfold each frontier, what the ports are like, where arrays are kept, and what works at once or in turn.",
);

export type NodeDocument = Static<typeof NodeSchema>;
export type FrontierDocument = Static<typeof FrontierSchema>;
export type OperatorDocument = Static<typeof OperatorSchema>;
export type GraphDocument = Static<typeof GraphSchema>;
export type Style = Static<typeof StyleSchema>;
export type Plan = Static<typeof PlanSchema>;
