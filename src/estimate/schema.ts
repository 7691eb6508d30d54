import { type Static, type TSchema, Type } from "@sinclair/typebox";
import { Closed, FactorsSchema, LayoutProperties, OneOf, StyleSchema } from "../model/graph/document.js";

// An estimate as answers give it.

export const OrNull = <T extends TSchema>(schema: T, description: string) =>
  Type.Union([schema, Type.Null()], { description });
export const FrontierId = OrNull(Type.String(), "A frontier's id, or null for the root region.");
const Ns = (description: string) => Type.Number({ description });

const PathSchema = Type.Array(
  Closed({
    node: OrNull(Type.String(), "Null for the control."),
    frontier: FrontierId,
    cell: Type.String({ description: "The node's kind, or `control`, or `pipeline register`." }),
    logicNs: Type.Number(),
    wireNs: Type.Number(),
    arrivalNs: Type.Number(),
  }),
  { description: "From register to register." },
);

const MemorySchema = Closed({
  nodes: Type.Array(Type.String(), { description: "The nodes whose arrays it holds." }),
  words: Type.Integer({ description: "In each bank." }),
  width: Type.Integer({ description: "The bits of a word." }),
  banks: Type.Integer({ description: "How many such arrays of words there are, each with ports of its own." }),
  kind: OneOf(
    ["ram", "ring", "rom", "external", "buffer", "cache"],
    "An array, the latest values of a stream, or a constant table. Or an array off the chip, and what holds parts of it.",
  ),
  blockRams: Type.Integer({ description: "For all its banks. None where it is made of lookup tables." }),
  sprams: Type.Optional(Type.Integer({ description: "The single-port RAMs that hold it, if any do." })),
});

const figures = { total: Type.Integer(), luts: Type.Integer(), flipFlops: Type.Integer() };

export const EstimateSchema = Closed(
  {
    target: Type.String(),
    plan: Closed(
      {
        style: StyleSchema,
        factors: FactorsSchema,
        clockNs: Type.Optional(Type.Number()),
        ...LayoutProperties,
      },
      "It can be sent back unchanged.",
    ),
    area: Closed({
      total: Type.Integer({ description: "What the design occupies, beside its blocks." }),
      unit: Type.String(),
      luts: Type.Integer(),
      flipFlops: Type.Integer(),
      blockRams: Type.Integer(),
      dsps: Type.Optional(Type.Integer({ description: "DSP blocks, on a target that has them." })),
      sprams: Type.Optional(Type.Integer({ description: "Single-port RAMs, on a target that has them." })),
      weighted: Type.Optional(
        Type.Integer({
          description: "`total`, and each block at the target's weight. A search minimizes it, or without it `total`.",
        }),
      ),
      clbsWithoutCarry: Type.Optional(Type.Integer({ description: "CLBs as the published XC4000 tables count them." })),
    }),
    cycles: Type.Integer({
      description: "Clock edges from taking a step's first input to offering its last output. Exact.",
    }),
    interval: Type.Integer({ description: "Cycles between steps. Exact." }),
    criticalPathNs: Ns("The longest path."),
    periodNs: Ns("The clock if one was given, and else the longest path."),
    latencyNs: Ns("cycles x periodNs"),
    intervalNs: Ns("interval x periodNs"),
    stepNs: Ns("intervalNs over the plan's rootFactor"),
    device: OrNull(
      Type.String(),
      "The smallest device that holds the area, the blocks and the pins, with room for placement if any has it.",
    ),
    pins: Type.Integer(),
    memories: Type.Array(MemorySchema),
    external: Type.Optional(
      Closed(
        {
          bytes: Type.Integer({ description: "The design uses the addresses from 0 up to this." }),
          bytesPerStep: Type.Integer({ description: "Read and written together." }),
          exact: Type.Boolean({
            description: "False where a cache makes this traffic, and all counts of cycles, upper bounds.",
          }),
        },
        "The memory behind the AXI4 master, if any array is external.",
      ),
    ),
    slowLoops: Type.Optional(
      Type.Array(
        Closed({
          node: Type.String({ description: "The iterate or the delay that closes it." }),
          restCycles: Type.Integer({ description: "What each run of that node's region takes longer for it." }),
        }),
        { description: "The loops that take several cycles to meet the clock, if any do." },
      ),
    ),
    criticalPath: PathSchema,
    breakdown: Type.Array(
      Closed({
        node: OrNull(Type.String(), "Null where `part` is `control`."),
        frontier: FrontierId,
        part: OneOf(["data", "control"], "The data path, or a frontier's control."),
        copies: Type.Number({ description: "Copies of the node after unfolding, or the number of control units." }),
        ...figures,
        dsps: Type.Optional(Type.Integer({ description: "If it takes any." })),
      }),
      { description: "It adds up to `area`." },
    ),
    paths: Type.Optional(
      Type.Array(Closed({ delayNs: Type.Number(), path: PathSchema }), {
        description: "The worst paths, if asked for.",
      }),
    ),
    slack: Type.Optional(
      Type.Array(Closed({ node: Type.String(), slackNs: Type.Number() }), {
        description: "For each node with logic, if asked for.",
      }),
    ),
  },
  "The price of a design.",
);

export type Estimate = Static<typeof EstimateSchema>;
