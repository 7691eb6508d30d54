import { type Static, Type } from "@sinclair/typebox";
import { Closed, Dictionary, OneOf } from "../../model/graph/document.js";

// A target is data: what each kind of cell costs, how long it takes, and which devices there are.

const Amount = (description: string) => Type.Number({ minimum: 0, maximum: 1e6, description });
const Whole = (description: string) => Type.Integer({ minimum: 1, maximum: 1e9, description });
const Some = (description: string) => Type.Integer({ minimum: 0, maximum: 1e9, description });
const Within = (minimum: number, maximum: number, description: string) =>
  Type.Integer({ minimum, maximum, description });
export const Fill = (description: string) => Type.Number({ exclusiveMinimum: 0, maximum: 1, description });
const Scale = (what: string) => Amount(`What synthesis makes of each lookup table counted for ${what}.`);

const CONSTRAINT_FORMATS = ["pcf", "lpf", "xdc", "sdc", "ucf"] as const;

const CellScalesSchema = Closed(
  {
    adder: Scale("adders and subtracters"),
    comparator: Scale("comparisons"),
    decoder: Type.Optional(Scale("tests for equality, and comparisons with a constant (as `comparator`)")),
    logic: Scale("bitwise logic and two-way choices"),
    multiplexer: Scale("forks and lookups over values"),
    table: Scale("tables of constants, and delays in RAM"),
    multiplier: Scale("multipliers"),
    divider: Scale("dividers"),
    register: Scale("the logic of registers and queues"),
    control: Scale("control units and handshakes"),
  },
  "The lookup tables of each kind of cell are counted from its structure, and then scaled by these.",
);

const DelaysSchema = Closed(
  {
    clockToOutput: Amount("From the clock to a flip-flop's output."),
    setup: Amount("Before the clock, at a flip-flop's data input."),
    enableSetup: Amount("Before the clock, at a flip-flop's enable or reset, its distribution included."),
    port: Amount("What a path gains at each end that is a port's register."),
    lut: Amount("Through one lookup table."),
    carryIn: Amount("From an operand's bit onto the carry chain."),
    carry: Amount("Along one bit of a carry chain."),
    carryOut: Amount("From the carry chain to a bit of the sum."),
    ramRead: Amount("From the clock to a RAM's output."),
    ramWire: Type.Optional(Amount("What a connection gains on its way into a block RAM.")),
    product: Type.Optional(Amount("Through a DSP block's multiplier.")),
    productSum: Type.Optional(Amount("Through a DSP block's adder.")),
    wire: Amount("One connection with one reader, in a small design."),
    wirePerFanOut: Amount("What a connection gains each time that its readers double."),
    wireGrowth: Amount("The fraction by which connections slow each time that the area doubles past 100 cells."),
    chainLevels: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: 100,
        description: "The most levels of lookup tables that a chain of handshakes takes beyond a tree (1).",
      }),
    ),
    globalEnable: Type.Optional(
      Amount("In place of the wire and `enableSetup`, for an enable that takes a global network."),
    ),
    keptLevels: Type.Optional(
      Amount("Past so many lookup tables in a row, synthesis makes each further one count for less."),
    ),
    levelsPerLink: Type.Optional(Amount("The levels of lookup tables for each link of a chain of handshakes.")),
    selectLevels: Amount("The levels of lookup tables in a wide multiplexer, for each select bit."),
  },
  "In nanoseconds, but for `wireGrowth` and the counts of levels.",
);

const ramShape = {
  depth: Whole("Words."),
  width: Whole("Bits in a word."),
  weight: Type.Optional(Amount("What synthesis takes one to cost, in bits of RAM made of flip-flops (64).")),
  byteWidth: Type.Optional(Whole("A word that is written is padded to a multiple of so many bits (1).")),
};

const CarryChainSchema = Closed(
  {
    tables: OneOf(
      ["after", "alone", "before"],
      "Which other logic fits in the lookup table of a sum's bit: what comes after the sum, none, or what comes before it.",
    ),
    shortest: Within(1, 64, "Sums of fewer bits are plain logic."),
    bitsPerCell: Within(1, 64, "A chain's tables are taken so many at a time."),
  },
  "By default: after, 3 and 1.",
);

const DspSchema = Closed(
  {
    wide: Within(4, 256, "The bits of one operand."),
    narrow: Within(4, 256, "The bits of the other."),
    isSignedOnly: Type.Boolean({ description: "Whether an unsigned operand needs a bit for a sign." }),
    fewestBits: Within(1, 256, "Synthesis makes logic of a product with fewer."),
    sumBits: Within(0, 1024, "The widest sum that synthesis gives to the block's adder. 0 if it gives none."),
    operandRegisters: Within(0, 8, "How many registers in a row synthesis moves into the block, before each operand."),
    resultRegisters: Within(0, 2, "And after: 1 for one behind the adder, and 2 for another before it."),
    holdsProduct: Type.Boolean({ description: "Whether the register before the adder may have an enable." }),
    isFragile: Type.Boolean({
      description:
        "Whether synthesis must be kept from some registers, and moves none before an operand that is padded with zeros or a product whose lowest bit is unused.",
    }),
    weight: Amount("Its worth in units of area. A product of fewer partial-product bits stays in logic."),
  },
  "A DSP block, as synthesis uses it.",
);

const DeviceSchema = Closed({
  name: Type.String({ minLength: 1 }),
  area: Whole("Units of area."),
  pins: Whole("User pins in its largest package."),
  blockRams: Some("As `area.blockRams` counts them."),
  dsps: Type.Optional(Some("DSP blocks.")),
  sprams: Type.Optional(Some("Single-port RAMs.")),
  packages: Type.Optional(Dictionary(Whole("User pins."), "By the package's name, as a part number spells it.")),
});

export const TargetSchema = Closed(
  {
    $schema: Type.Optional(Type.String()),
    name: Type.String({ minLength: 1, description: "Also the key of an operator's `cost`." }),
    description: Type.Optional(Type.String()),
    position: Type.Optional(Some("Its place among the built-in targets. The first is the default.")),
    unit: Type.String({ minLength: 1, description: "What `area.total` counts, such as CLB or LC." }),
    fabric: Closed({
      lutInputs: Type.Optional(Within(4, 8, "The inputs of a lookup table (4).")),
      lutsPerCell: Whole("Lookup tables in one unit of area."),
      flipFlopsPerCell: Whole("Flip-flops in one unit of area."),
      flipFlops: OneOf(
        ["behind-lut", "independent"],
        "Whether a flip-flop can only take the output of its cell's lookup table.",
      ),
      portRegisters: OneOf(["io-block", "fabric"], "Where the registers of ports are."),
      hasSynchronousReset: Type.Boolean({ description: "If not, a reset costs logic on every bit." }),
      resetsWithoutEnable: Type.Optional(
        Type.Boolean({ description: "Whether that reset acts while the enable is low (false)." }),
      ),
      invertsOnCarry: Type.Boolean({ description: "Whether the carry logic subtracts without inverters." }),
      carryChain: Type.Optional(CarryChainSchema),
      blockRamShapes: Type.Array(
        Closed({
          ...ramShape,
          blocks: Type.Optional(Whole("How many block RAMs it counts for (1).")),
          hasBitMask: Type.Optional(
            Type.Boolean({ description: "Accepted, and not read: synthesis packs bits alike in every shape." }),
          ),
        }),
        {
          maxItems: 32,
          description:
            "The forms that one block RAM can take. With none, RAM is made of lookup tables, 16 words in two.",
        },
      ),
      lutRamShapes: Type.Optional(
        Type.Array(
          Closed({
            ...ramShape,
            luts: Whole("The lookup tables that it takes."),
            sparedWeight: Type.Optional(Amount("The part of `weight` that falls with the bits that are unused (0).")),
          }),
          { maxItems: 32, description: "The forms of RAM in lookup tables, where there is block RAM too." },
        ),
      ),
      shiftTableDepth: Type.Optional(Within(4, 1024, "The flip-flops in a row that one lookup table can stand for.")),
      shiftTablesLoseEnable: Type.Optional(
        Type.Boolean({ description: "Whether synthesis must be kept from doing that to a row with an enable." }),
      ),
      singlePortRam: Type.Optional(
        Closed(
          { depth: ramShape.depth, width: ramShape.width, weight: Amount("Its worth in units of area.") },
          "A large RAM that is read or written in a cycle, and never both.",
        ),
      ),
      dsp: Type.Optional(DspSchema),
    }),
    area: Closed({
      scales: CellScalesSchema,
      multiplexerLuts: Type.Array(Amount("Lookup tables."), {
        minItems: 1,
        maxItems: 256,
        description: "For one bit of a multiplexer of 3, 4, 5... inputs. Wider ones go on at the last one's rate.",
      }),
      loneCarry: Amount("Lookup tables spent on a bit of a carry chain whose sum is not used."),
      unpackedChoice: Amount("How often synthesis fails to pack a choice in a multiplier with the sum before it."),
      deepLogic: Type.Optional(
        Amount("What synthesis adds to a lookup table with two more before it, to flatten them."),
      ),
      fixed: Amount("Units of area in every design."),
      blockRamWeight: Type.Optional(
        Amount("A block RAM's worth in units of area. With it, a search minimizes `area.weighted`."),
      ),
    }),
    delays: DelaysSchema,
    pipelineMargin: Type.Number({
      minimum: 0.1,
      maximum: 1,
      description: "The part of the clock that a pipeline stage is planned to fill.",
    }),
    fill: Type.Optional(Fill("The part of a device's area that leaves the room that placement needs (1).")),
    clockConstraint: Type.Optional(
      OneOf(CONSTRAINT_FORMATS, "The kind of file in which its tools read a clock's period."),
    ),
    partPrefix: Type.Optional(Type.String({ description: "What a part number may have before a device's name." })),
    devices: Type.Array(DeviceSchema, { maxItems: 256 }),
  },
  "A family of FPGAs.",
);

export type Target = Static<typeof TargetSchema>;
export type CostClass = keyof Target["area"]["scales"];
export type Delays = Target["delays"];
export type Device = Target["devices"][number];

export type CarryChain = Static<typeof CarryChainSchema>;

// What a target means by the fields that it leaves out.

export const lutInputsOf = ({ fabric }: Target): number => fabric.lutInputs ?? 4;

export const scaleOf = ({ area: { scales } }: Target, kind: CostClass): number => scales[kind] ?? scales.comparator;

export const carryChainOf = ({ fabric }: Target): CarryChain =>
  fabric.carryChain ?? { tables: "after", shortest: 3, bitsPerCell: 1 };
