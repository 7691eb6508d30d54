// What a circuit is told of its target. targets/ has the values, and estimate/target.ts says what each means.

/** One way to arrange the bits of a RAM. */
export interface RamShape {
  readonly depth: number;
  readonly width: number;
  readonly weight?: number;
  readonly sparedWeight?: number;
  readonly byteWidth?: number;
  readonly blocks?: number;
  /** Only for RAM in lookup tables. */
  readonly luts?: number;
}

export interface Dsp {
  readonly wide: number;
  readonly narrow: number;
  readonly isSignedOnly: boolean;
  readonly fewestBits: number;
  readonly sumBits: number;
  readonly operandRegisters: number;
  readonly resultRegisters: number;
  readonly holdsProduct: boolean;
  readonly isFragile: boolean;
  readonly weight: number;
}

export interface SinglePortRam {
  readonly depth: number;
  readonly width: number;
  /** How many block RAMs one is worth. */
  readonly blocks: number;
  /** How many a design may take. */
  readonly count: number;
}

/** For each size of product, how many get a DSP block. */
export type Ration = ReadonlyMap<number, number>;

/** What a target's fabric and a plan's clock make worthwhile. */
export interface Fabric {
  /** Whether port registers lie in the fabric, so that it pays to let a join's register be an output's too. */
  readonly sharesPortRegisters: boolean;
  /** Whether they also take a lookup table each. Logic before them is then free, and does a fork's or an iterate's work. */
  readonly fillsPortRegisters: boolean;
  /** None where memories are made of lookup tables, which are read without a clock. */
  readonly blockRamShapes: readonly RamShape[];
  readonly lutRamShapes: readonly RamShape[];
  readonly singlePortRam: SinglePortRam | undefined;
  readonly shiftTablesLoseEnable: boolean;
  readonly lutInputs: number;
  /** Whether a choice after a sum shares its lookup tables. If not, it is better made before the sum. */
  readonly choosesAfterSum: boolean;
  /** Whether a carry chain subtracts without inverters. */
  readonly invertsOnCarry: boolean;
  /** The form in which a comparison takes the least logic. */
  readonly comparesBy: "sum" | "difference" | "operator";
  readonly resetsWithoutEnable: boolean;
  readonly dsp: Dsp | undefined;
  /** Only where a design has more products than it may have blocks. */
  readonly ration?: Ration | undefined;
  /** Whether the circuit will be cut into stages. Its outputs then get queues, and not registers. */
  readonly isPipelined: boolean;
  /** Whether macros and multiplexers come in small cells, so that a stage can end inside them. */
  readonly isFineGrained: boolean;
  /** The longest carry chain that fits the clock. */
  readonly longestCarry: number;
}
