import type { Net } from "../../circuit/netlist.js";
import { GLUE_ZONE } from "../../model/analysis/zones.js";
import type { Frontier, GraphNode } from "../../model/graph/graph.js";
import { enforceSoFar, type Limits } from "../../model/support/limits.js";
import type { CarryChain, CostClass } from "../targets/target.js";

// The circuit bit by bit, as synthesis will see it. One gate stands for all its copies in lanes and arrays.
// Large designs have millions, so they are rows in typed arrays and not objects.

export const [ZERO, ONE] = [0, 1];

export const Gate = {
  /** A constant, a pin, or anything else that starts no timed path. */
  Free: 0,
  /** Wires that give a share of other gates an identity of its own. */
  Tap: 1,
  Seam: 2,
  /** Wires from one lane to the next. `size` is the number of lanes. */
  Feedback: 3,
  Inverter: 4,
  /** `levels` is how many pins it has beyond its inputs, and once it is packed, how many lookup tables deep it lies. */
  Lut: 5,
  /** The lookup table beside a carry cell. */
  Sum: 6,
  Carry: 7,
  /** `size` lookup tables, `levels` deep. */
  Wide: 8,
  /** A flip-flop's output, whose inputs are the D gates that it needs. */
  Q: 9,
  /** A flip-flop's inputs: data, then enable. */
  D: 10,
  /** All the inputs of a macro, and one bit of its result: bit `size`. */
  Macro: 11,
  MacroBit: 12,
  /** A user's operator, or RAM in lookup tables: exactly `size` of them, and `levels` nanoseconds. */
  Call: 13,
  RamOutput: 14,
  /** The inputs of `size` block RAMs, or single-port RAMs. */
  RamInput: 15,
  /** A sum that has been packed into the logic after it. */
  MovedSum: 16,
  /** `size` DSP blocks, or with none a block's adder. It takes `levels` nanoseconds. */
  Dsp: 17,
} as const;

export type Gate = (typeof Gate)[keyof typeof Gate];

/** The `size` of a lookup table that is a two-way choice, until it is packed. Its flag is its first input. */
export const Choice = { ofZero: 1, ofOne: 2, ofValues: 3 } as const;

/** Whom gates are booked to. */
export interface Owner {
  readonly net: Net | undefined;
  readonly node: GraphNode | undefined;
  readonly frontier: Frontier | null;
  readonly zone: number;
  readonly kind: CostClass;
  /** What a path calls it. */
  readonly cell: string;
  readonly isPortRegister: boolean;
}

/** Gates have about so many inputs. */
const USUAL_INPUTS = 4;
const [KIND, OWNER, START, ARITY, WHOLE_COLUMNS] = [0, 1, 2, 3, 4];
const [COPIES, SIZE, LEVELS, READS, REAL_COLUMNS] = [0, 1, 2, 3, 4];

function grown<T extends Int32Array | Float64Array>(array: T, make: new (length: number) => T, needed: number): T {
  const larger = new make(Math.max(2 * array.length, needed));
  larger.set(array);
  return larger;
}

export class Gates {
  count = 0;
  readonly owners: Owner[] = [];
  /** Gates that stay whether or not anything reads them. */
  readonly roots: number[] = [];
  private wholes: Int32Array;
  private reals: Float64Array;
  private edges: Int32Array;
  private edgeCount = 0;
  private currentOwner = -1;

  constructor(
    expected: number,
    private readonly limits: Limits,
    readonly lutInputs: number,
    readonly chain: CarryChain,
  ) {
    // For a small circuit, making a buffer costs more than filling it, so the three share one.
    const buffer = new ArrayBuffer(expected * (8 * REAL_COLUMNS + 4 * WHOLE_COLUMNS + 4 * USUAL_INPUTS));
    this.reals = new Float64Array(buffer, 0, expected * REAL_COLUMNS);
    this.wholes = new Int32Array(buffer, this.reals.byteLength, expected * WHOLE_COLUMNS);
    this.edges = new Int32Array(buffer, this.reals.byteLength + this.wholes.byteLength);
    this.bookTo({
      net: undefined,
      node: undefined,
      frontier: null,
      zone: GLUE_ZONE,
      kind: "control",
      cell: "constant",
      isPortRegister: false,
    });
    for (const _ of [ZERO, ONE]) this.add(Gate.Free, 1, []);
  }

  bookTo(owner: Owner): void {
    this.currentOwner = this.owners.push(owner) - 1;
  }

  /** Books the gates that follow to the owner of an earlier one. */
  bookLike(gate: number): void {
    this.currentOwner = this.ownerIndex(gate);
  }

  add(kind: Gate, copies: number, inputs: readonly number[], size = 0, levels = 0): number {
    const gate = this.count++;
    if (gate >= this.limits.gates) enforceSoFar(this.limits, "gates", this.count, "/nodes");
    if (this.count * WHOLE_COLUMNS > this.wholes.length) {
      this.wholes = grown(this.wholes, Int32Array, this.count * WHOLE_COLUMNS);
      this.reals = grown(this.reals, Float64Array, this.count * REAL_COLUMNS);
    }
    this.wholes[gate * WHOLE_COLUMNS + KIND] = kind;
    this.wholes[gate * WHOLE_COLUMNS + OWNER] = this.currentOwner;
    this.reals[gate * REAL_COLUMNS + COPIES] = copies;
    this.reals[gate * REAL_COLUMNS + SIZE] = size;
    this.reals[gate * REAL_COLUMNS + LEVELS] = levels;
    this.connect(gate, inputs);
    return gate;
  }

  /** Sets a gate's inputs. Constants and repeats are left out. */
  connect(gate: number, inputs: readonly number[]): void {
    const start = this.edgeCount;
    if (start + inputs.length > this.edges.length) this.edges = grown(this.edges, Int32Array, start + inputs.length);
    const { edges } = this;
    let end = start;
    for (const input of inputs) {
      let isNew = input > ONE;
      for (let edge = Math.max(start, end - this.lutInputs); isNew && edge < end; edge++) isNew = edges[edge] !== input;
      if (isNew) edges[end++] = input;
    }
    this.edgeCount = end;
    this.wholes[gate * WHOLE_COLUMNS + START] = start;
    this.wholes[gate * WHOLE_COLUMNS + ARITY] = end - start;
  }

  kind(gate: number): Gate {
    return this.wholes[gate * WHOLE_COLUMNS + KIND] as Gate;
  }

  setKind(gate: number, kind: Gate): void {
    this.wholes[gate * WHOLE_COLUMNS + KIND] = kind;
  }

  ownerIndex(gate: number): number {
    return this.wholes[gate * WHOLE_COLUMNS + OWNER] as number;
  }

  owner(gate: number): Owner {
    return this.owners[this.ownerIndex(gate)] as Owner;
  }

  arity(gate: number): number {
    return this.wholes[gate * WHOLE_COLUMNS + ARITY] as number;
  }

  input(gate: number, position: number): number {
    return this.edges[(this.wholes[gate * WHOLE_COLUMNS + START] as number) + position] as number;
  }

  /** Where a gate has an input, or -1. */
  positionOf(gate: number, input: number): number {
    for (let position = 0; position < this.arity(gate); position++)
      if (this.input(gate, position) === input) return position;
    return -1;
  }

  inputs(gate: number): number[] {
    const inputs: number[] = [];
    for (let position = 0; position < this.arity(gate); position++) inputs.push(this.input(gate, position));
    return inputs;
  }

  copies(gate: number): number {
    return this.reals[gate * REAL_COLUMNS + COPIES] as number;
  }

  setCopies(gate: number, copies: number): void {
    this.reals[gate * REAL_COLUMNS + COPIES] = copies;
  }

  size(gate: number): number {
    return this.reals[gate * REAL_COLUMNS + SIZE] as number;
  }

  setSize(gate: number, size: number): void {
    this.reals[gate * REAL_COLUMNS + SIZE] = size;
  }

  levels(gate: number): number {
    return this.reals[gate * REAL_COLUMNS + LEVELS] as number;
  }

  setLevels(gate: number, levels: number): void {
    this.reals[gate * REAL_COLUMNS + LEVELS] = levels;
  }

  /** How many inputs its copies drive in all. None means that it is dead. */
  reads(gate: number): number {
    return this.reals[gate * REAL_COLUMNS + READS] as number;
  }

  addReads(gate: number, reads: number): void {
    this.reals[gate * REAL_COLUMNS + READS] = this.reads(gate) + reads;
  }

  /** One more input of an AND takes this much of a lookup table. */
  get lutsPerTerm(): number {
    return 1 / (this.lutInputs - 1);
  }

  // Small functions, folded where an input is constant, as synthesis folds them.

  not(copies: number, a: number): number {
    if (a <= ONE) return ONE - a;
    return this.kind(a) === Gate.Inverter && this.arity(a) === 1
      ? this.input(a, 0)
      : this.add(Gate.Inverter, copies, [a]);
  }

  and(copies: number, a: number, b: number): number {
    if (a === ZERO || b === ONE || a === b) return a;
    return a <= ONE || b <= ONE ? b : this.add(Gate.Lut, copies, [a, b]);
  }

  or(copies: number, a: number, b: number): number {
    if (a === ONE || b === ZERO || a === b) return a;
    return a <= ONE || b <= ONE ? b : this.add(Gate.Lut, copies, [a, b]);
  }

  xor(copies: number, a: number, b: number): number {
    if (a === b) return ZERO;
    if (a > ONE && b > ONE) return this.add(Gate.Lut, copies, [a, b]);
    return Math.min(a, b) === ZERO ? Math.max(a, b) : this.not(copies, Math.max(a, b));
  }

  choose(copies: number, flag: number, then: number, otherwise: number): number {
    if (flag === ONE || then === otherwise) return then;
    if (flag === ZERO) return otherwise;
    if (then <= ONE && otherwise <= ONE) return then === ONE ? flag : this.not(copies, flag);
    const arm = Math.min(then, otherwise);
    return this.add(
      Gate.Lut,
      copies,
      [flag, then, otherwise],
      arm > ONE ? Choice.ofValues : arm === ZERO ? Choice.ofZero : Choice.ofOne,
    );
  }

  /** A function that a tree of lookup tables computes from many inputs, such as an AND. */
  tree(copies: number, inputs: readonly number[], leaves = inputs.length): number {
    const { lutInputs } = this;
    if (leaves <= lutInputs) return this.add(Gate.Lut, copies, inputs);
    const levels = Math.ceil(Math.log2(leaves) / Math.log2(lutInputs));
    return this.add(Gate.Wide, copies, inputs, Math.ceil((leaves - 1) / (lutInputs - 1)), levels);
  }
}
