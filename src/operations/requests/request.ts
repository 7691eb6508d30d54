import { type Static, Type } from "@sinclair/typebox";
import { LANGUAGE_NAMES } from "../../codegen/languages.js";
import { DEFAULT_TARGET, TARGET_NAMES } from "../../estimate/targets/built-in.js";
import { Fill, TargetSchema } from "../../estimate/targets/target.js";
import { SourceProperties } from "../../formats/import-options.js";
import { DEFAULT_EFFORT } from "../../heuristic/effort.js";
import { ConstraintsSchema } from "../../heuristic/goal.js";
import {
  Closed,
  Count,
  Dictionary,
  FactorsSchema,
  GraphSchema,
  LayoutProperties,
  OneOf,
  PlanSchema,
  StyleSchema,
} from "../../model/graph/document.js";
import type { Numbers } from "../../model/values/data.js";

export const PortValuesSchema = Dictionary(
  Type.Unsafe<Numbers[]>({ type: "array", items: {} }),
  "For each port's id, its values in order. From 2^53, a number is a decimal string.",
);

const InputsSchema = Type.Union(
  [
    PortValuesSchema,
    Type.Unsafe<string | Numbers[]>({
      type: ["string", "array"],
      items: {},
      description: "The text of a file (CSV, a number a line, or JSON), or the values of the only input.",
    }),
  ],
  { description: 'What to simulate, or to run in the test bench. A number may be a string, such as "0xFF".' },
);

export const SearchSchema = Closed(
  {
    strategy: Type.Optional(OneOf(["exact", "greedy"], "The proven best plan (the default), or the AAA heuristic's.")),
    style: Type.Optional(StyleSchema),
    fixed: Type.Optional(FactorsSchema),
    ...LayoutProperties,
    external: Type.Optional(Type.Boolean({ description: "Lets the search put arrays off the chip." })),
    fill: Type.Optional(Fill("The part of a `device`'s area to keep within, if a plan can (the target's).")),
    trade: Type.Optional(
      Type.Array(OneOf(["blockRams", "dsps"], "A kind of block."), {
        description: "For `pareto`: the blocks to trade too, beside area and latency.",
      }),
    ),
    effort: Type.Optional(Count(`How many plans the search may price (${DEFAULT_EFFORT}).`)),
  },
  "How to search.",
);

/** One request serves every operation, so a script can keep one and send it anywhere. */
export const RequestSchema = Closed(
  {
    graph: Type.Optional(GraphSchema),
    source: Type.Optional(
      Type.String({ description: "In place of `graph`: the text of a C, .sdx, .syn or JSON file." }),
    ),
    ...SourceProperties,
    name: Type.Optional(Type.String({ minLength: 1, description: "Replaces the graph's name, and so the top's." })),
    language: Type.Optional(
      OneOf(LANGUAGE_NAMES, "What `synthesize` writes (vhdl). With it, `partition` has files in its JSON too."),
    ),
    target: Type.Optional(
      Type.Union([
        OneOf(TARGET_NAMES, `The family of FPGAs: that of the device, or else ${DEFAULT_TARGET.name}.`),
        TargetSchema,
      ]),
    ),
    plan: Type.Optional(PlanSchema),
    constraints: Type.Optional(ConstraintsSchema),
    search: Type.Optional(SearchSchema),
    over: Type.Optional(
      OneOf(
        ["devices", "configurations"],
        "For `partition`: a device for each part (the default), or one that is loaded with each in turn.",
      ),
    ),
    batch: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 2 ** 40,
        description: "The steps that each configuration computes before the next is loaded.",
      }),
    ),
    reloadNs: Type.Optional(
      Type.Number({ minimum: 0, maximum: 1e15, description: "The time that it takes to load a configuration." }),
    ),
    inputs: Type.Optional(InputsSchema),
    reals: Type.Optional(Type.Boolean({ description: "The values of ports with a `fraction` are real numbers." })),
    reference: Type.Optional(
      Type.Unsafe<object>({
        type: "object",
        additionalProperties: true,
        description: "For `simulate`: a graph with the same ports, to compare the outputs with.",
      }),
    ),
    steps: Type.Optional(
      Type.Integer({ minimum: 0, description: "How many steps to run, if `inputs` does not tell." }),
    ),
    expand: Type.Optional(Type.Boolean({ description: "Write parallel frontiers out as copies." })),
    paths: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, description: "List this many worst paths." })),
    slack: Type.Optional(Type.Boolean({ description: "List each node's slack." })),
  },
  "A graph, and what to do with it.",
);

export type Request = Static<typeof RequestSchema>;
