import { type Static, type TSchema, Type } from "@sinclair/typebox";
import { EstimateSchema, FrontierId, OrNull } from "../../estimate/schema.js";
import { TargetSchema } from "../../estimate/targets/target.js";
import { CHOICE_NAMES } from "../../heuristic/choices.js";
import { Closed, Dictionary, FactorsSchema, GraphSchema, OneOf } from "../../model/graph/document.js";
import { DiagnosticSchema } from "../../model/support/diagnostic.js";
import { PortValuesSchema } from "./request.js";

const Diagnostics = Type.Array(DiagnosticSchema);
const warnings = { diagnostics: Type.Optional(Type.Array(DiagnosticSchema, { description: "Warnings, if any." })) };
const Ids = (description: string) => Type.Array(Type.String(), { description });

export const ValidationSchema = Closed({
  valid: Type.Boolean(),
  diagnostics: Diagnostics,
  nodes: Type.Array(Closed({ id: Type.String(), type: Type.String(), region: FrontierId }), {
    description: "Each node's type, declared or inferred. Empty for a wrong graph. A constant's region is null.",
  }),
});

const End = Closed({ frontier: FrontierId, side: OneOf(["slow", "fast"], "Outside the frontier, or inside it.") });

export const NeighbourhoodSchema = Closed({
  vertices: Type.Array(
    Closed({
      frontier: FrontierId,
      parent: FrontierId,
      repeat: Type.Integer(),
      parallel: Type.Boolean(),
      pinned: Type.Boolean({ description: "Whether unfolding it would widen ports. That of the root always would." }),
      pinnedBy: OrNull(Type.String(), "The input or the output that pins a frontier."),
      cycles: Type.Integer({ description: "For one run of its parent's region." }),
      rank: Type.Integer({ description: "One more than its parent's, and than that of each sibling that it reads." }),
    }),
  ),
  edges: Type.Array(
    Closed({
      from: End,
      to: End,
      values: Ids("The values that it carries."),
      through: Ids("The operations on the way."),
    }),
  ),
  ...warnings,
});

export const SimulationSchema = Closed({
  outputs: PortValuesSchema,
  errors: Type.Optional(
    Dictionary(
      Closed({
        max: Type.Number({ description: "The largest difference." }),
        rms: Type.Number({ description: "The root of the differences' mean square." }),
        snrDb: Type.Optional(
          Type.Number({ description: "The reference's power over that of the differences, if both have any." }),
        ),
      }),
      "With `reals`: for each output, how far it is from the `reference`, or from the same C in real numbers.",
    ),
  ),
  ...warnings,
});
export const EstimationSchema = Closed({ ...EstimateSchema.properties, ...warnings });
export const DefactorizationSchema = Closed({ graph: GraphSchema, ...warnings });
export const ImportSchema = Closed({ graph: GraphSchema, diagnostics: Diagnostics });

const outsideProof = Type.Optional(
  Type.Array(OneOf(CHOICE_NAMES, "A choice that a plan can make."), {
    description:
      "The choices of which the proof covers only the defaults, and those of the best plan. Missing if there is none.",
  }),
);

export const OptimumSchema = Closed({
  plan: EstimateSchema.properties.plan,
  estimate: EstimateSchema,
  objective: OneOf(["area", "latencyNs"], "What was minimized."),
  optimal: Type.Boolean({
    description: "Whether it is proven that no plan for the same ports, style and clock is better.",
  }),
  lowerBound: Type.Number({ description: "No plan that meets the constraints has a lower objective." }),
  outsideProof,
  evaluated: Type.Integer({ description: "How many plans were priced." }),
  trace: Type.Optional(
    Type.Array(
      Closed({
        factors: FactorsSchema,
        area: Type.Integer(),
        latencyNs: Type.Number(),
        cost: Type.Number({ description: "Area paid for each unit of time gained, counting none beyond the limit." }),
      }),
      { description: "For `greedy`: the plan after each move." },
    ),
  ),
  ...warnings,
});

const Leader = Closed({
  plan: EstimateSchema.properties.plan,
  area: Type.Integer({ description: "As `area.total` of its estimate." }),
  blockRams: Type.Integer(),
  dsps: Type.Integer(),
  cycles: Type.Integer(),
  latencyNs: Type.Number(),
});

export const ProgressSchema = Closed(
  {
    evaluated: Type.Integer({ description: "How many plans have been priced." }),
    objective: OptimumSchema.properties.objective,
    best: Type.Optional(Leader),
    lowerBound: Type.Optional(OptimumSchema.properties.lowerBound),
    gap: Type.Optional(
      Type.Number({ description: "The part of the objective of `best` that lies above `lowerBound`." }),
    ),
    points: Type.Optional(Type.Array(Leader, { description: "For `pareto`: the trade-off so far, by rising area." })),
    parts: Type.Optional(
      Type.Integer({ description: "For `partition`, in place of `best`: the fewest parts so far." }),
    ),
    wires: Type.Optional(Type.Integer({ description: "Those of all the links between these parts." })),
  },
  "How far a search has come. `best` meets the constraints, and is missing until a plan does.",
);

export const ParetoSchema = Closed({
  points: Type.Array(EstimateSchema, {
    description: "By rising area. Unless `search.trade` is given, area strictly rises and latency strictly falls.",
  }),
  complete: Type.Boolean({ description: "False if the search ended before it had ruled out every other plan." }),
  outsideProof,
  ...warnings,
});

const EntityPort = Closed({
  name: Type.String(),
  type: Type.String(),
  width: Type.Integer({ description: "The bits of its vector." }),
});

export const VhdlSchema = Closed({
  top: Type.String({ description: "The name of the top entity or module." }),
  files: Type.Array(
    Closed({
      name: Type.String(),
      role: OneOf(
        ["library", "design", "testbench", "script", "data", "constraints"],
        "What the file is for. Only the bench reads data, and only place and route reads constraints.",
      ),
      content: Type.String(),
    }),
    { description: "In the order of analysis." },
  ),
  ports: Type.Array(
    Closed({
      id: Type.String(),
      direction: OneOf(["in", "out"], "The way that its data goes."),
      width: Type.Integer({ description: "The bits of tdata." }),
      elementsPerBeat: Type.Integer({ description: "The count of numbers in tdata." }),
      fraction: Type.Optional(
        Type.Integer({ description: "How many bits of each number lie after the binary point." }),
      ),
      data: Type.String(),
      valid: Type.String(),
      ready: Type.String(),
      last: Type.Optional(
        Type.String({ description: "On an AXI output, or one of several beats: high on each value's last." }),
      ),
    }),
  ),
  clock: Type.String({ description: "The name of the clock's port." }),
  reset: Closed({ name: Type.String(), activeLow: Type.Boolean() }),
  bus: Type.Optional(
    Closed(
      {
        prefix: Type.String({ description: "Before the name of each AXI4 signal." }),
        dataWidth: Type.Integer(),
        addressWidth: Type.Integer(),
        error: Type.String({ description: "The output that is high from an error response until the next reset." }),
      },
      "The AXI4 master, if any array is external.",
    ),
  ),
  entities: Type.Array(
    Closed({ name: Type.String(), inputs: Type.Array(EntityPort), outputs: Type.Array(EntityPort) }),
    {
      description: "The entities or modules of your own operators, which you must supply.",
    },
  ),
  estimate: OrNull(EstimateSchema, "Null if one of your operators has no cost for the target."),
  ...warnings,
});

export const SynthesisSchema = Closed({ ...VhdlSchema.properties, ...OptimumSchema.properties });

const LinkEnd = Closed({
  part: Type.Integer({ description: "Counted from 0." }),
  port: Type.String({ description: "The id of a port in that part's graph." }),
});
const overDevices = <T extends TSchema>(make: (options: { description: string }) => T, text: string) =>
  Type.Optional(make({ description: `Over devices: ${text}` }));

export const PartitionSchema = Closed({
  parts: Type.Array(Closed({ graph: GraphSchema, plan: EstimateSchema.properties.plan, estimate: EstimateSchema }), {
    description: "Each is an ordinary graph and its plan. Its ports are yours, under their ids, and those of links.",
  }),
  links: Type.Array(
    Closed({
      from: LinkEnd,
      to: LinkEnd,
      wires: Type.Integer({ description: "The bits of tdata, with tvalid and tready." }),
      bytes: Type.Optional(Type.Integer({ description: "Over configurations: its data in one batch." })),
    }),
    { description: "Each leads from an output to an input of a later part." },
  ),
  latencyNs: Type.Number({
    description: "From a step's first input to its last output. Over configurations: for a batch, with every load.",
  }),
  intervalNs: Type.Number({ description: "Between steps. Over configurations: between batches." }),
  periodNs: overDevices(Type.Number, "the clock that they share."),
  cycles: overDevices(Type.Integer, "the latency in cycles."),
  interval: overDevices(Type.Integer, "the cycles between steps."),
  exact: overDevices(Type.Boolean, "false if the times are upper bounds, so that a step may come sooner."),
  waitingBytes: Type.Optional(
    Type.Array(Type.Integer(), {
      description: "Over configurations: the data that waits after each load but the last.",
    }),
  ),
  evaluated: OptimumSchema.properties.evaluated,
  top: Type.Optional(
    Type.String({ description: "With `language`: the name of what holds all the parts in the bench." }),
  ),
  files: Type.Optional(VhdlSchema.properties.files),
  entities: Type.Optional(VhdlSchema.properties.entities),
  ...warnings,
});

export const TargetsSchema = Closed({ targets: Type.Array(TargetSchema) });
export const ExamplesSchema = Closed({
  examples: Type.Array(Closed({ name: Type.String(), description: Type.String() })),
});

export const ProblemSchema = Closed(
  {
    type: Type.String(),
    title: Type.String(),
    status: Type.Integer(),
    detail: Type.String(),
    code: DiagnosticSchema.properties.code,
    diagnostics: Diagnostics,
    best: Type.Optional(EstimateSchema),
  },
  "An error (RFC 9457). For `infeasible`, `best` is the plan nearest to the limits on time within those on area, or else the smallest.",
);

export type Validation = Static<typeof ValidationSchema>;
export type NeighbourhoodAnswer = Static<typeof NeighbourhoodSchema>;
export type Simulation = Static<typeof SimulationSchema>;
export type Estimation = Static<typeof EstimationSchema>;
export type Defactorization = Static<typeof DefactorizationSchema>;
export type Import = Static<typeof ImportSchema>;
export type Optimum = Static<typeof OptimumSchema>;
export type Progress = Static<typeof ProgressSchema>;
export type Pareto = Static<typeof ParetoSchema>;
export type Partition = Static<typeof PartitionSchema>;
export type Vhdl = Static<typeof VhdlSchema>;
export type Synthesis = Static<typeof SynthesisSchema>;
export type Problem = Static<typeof ProblemSchema>;
