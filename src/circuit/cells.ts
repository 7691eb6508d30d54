import type { GraphNode, Operator } from "../model/graph/graph.js";
import type { BusInput } from "./external/bus.js";
import type { Axis, Macro, Net, Piece } from "./netlist.js";

// What can drive a net. A new kind does not compile until it has its fields here and its row in `CELLS`.

/** What a register is for, which decides where it lies and what it costs. */
export type RegisterUse = "input" | "output" | "iterate" | "pipe" | "state";

interface Fields {
  /** One value stands for all the elements. */
  const: { values: readonly bigint[] };
  argument: object;
  /** What the outside drives on a port of the user's graph. */
  pin: { port: GraphNode; signal: "data" | "valid" | "ready" };
  /** What the external memory drives. */
  bus: { signal: BusInput };
  reset: object;

  /** Stands for a net that is built later. */
  wire: { source?: Net };
  /** One source for each piece, lowest bits first. */
  bits: { sources: readonly Net[]; pieces: readonly Piece[] };
  /** The elements at offset + sum(i * stride), outermost axis first. */
  view: { array: Net; offset: number; axes: readonly Axis[] };
  /** An array in this net's format. */
  recast: { array: Net };
  concat: { parts: readonly Net[] };
  /** This lane's share of an array. */
  lane: { array: Net };
  /** The value of every lane. */
  gather: { value: Net };
  /** An array that is built later, from this one: each lane feeds the next. */
  feedback: { array?: Net; lanes: number };
  /** Wires that synthesis does not see through until it maps logic into tables. */
  fence: { value: Net };
  /** Wires that give 0 for a bit that a simulation does not know. An idle run may compute with any word of a RAM. */
  known: { value: Net };
  /** Wires from another zone, through which no simplification looks. Its name is the same under every plan. */
  seam: { value: Net; name: string };

  laneIndex: { first: number };
  /** `complement` subtracts as not(not a + b), for when a is cheaper to invert than b. */
  add: { a: Net; b: Net; mode: "add" | "subtract" | "complement" };
  increment: { value: Net };
  logic: { a: Net; b: Net; operation: "and" | "or" | "xor" };
  not: { value: Net };
  /** Whether all, or any, of some flags are 1, each after the inversion that `inverted` asks for. */
  quorum: { flags: readonly Net[]; inverted: readonly boolean[]; of: "all" | "any" };
  /** Only b can be constant. */
  compare: { a: Net; b: Net; relation: "less" | "equal" };
  select: { condition: Net; chosen: Net; otherwise: Net };
  /** Past the last entry the value does not matter. */
  mux: { array: Net; position: Net; entries: number };
  macro: { a: Net; b: Net; macro: Macro };
  /** What one DSP block multiplies. */
  product: { a: Net; b: Net };
  /** The operator's outputs lie end to end in the net. */
  call: { inputs: readonly Net[]; operator: Operator };
  /** A word of a memory or of a constant, in the same cycle. Past the last word the value does not matter. */
  read: { memory: Net; address: Net };

  /** Takes `next` when enabled. It takes `initial` instead at a reset, and when it is enabled with `restart`. */
  register: { next?: Net; enable?: Net; restart?: Net; initial?: Net; use: RegisterUse };
  /** The latest items, oldest first. Nothing depends on whether a reset clears them. */
  shift: { item: Net; enable: Net; isCleared?: boolean };
  /** The value of `depth` enables ago. A reset fills it with `initial`. */
  delay: { value?: Net; enable: Net; initial: Net; depth: number };
  /** Takes `value` on `load`, and else turns by `step` elements within each `period` of them. */
  rotator: { value: Net; load: Net; enable: Net; period: number; step: number };
  /**
   * `words` words, each in this net's format, and the port that writes them. Only reads and fetches see it.
   * With a single port, any write leaves what a fetch gives unknown. An external one stands for a cache until that is built.
   */
  memory: { value?: Net; address?: Net; enable?: Net; words: number; isSinglePort?: boolean; isExternal?: boolean };
  /** A word of a memory or of a constant, a cycle later. It is unknown if that word is written at the same edge. */
  fetch: { memory: Net; address: Net; enable?: Net };
}

export type CellKind = keyof Fields;
export type Cell<Kind extends CellKind = CellKind> = { [K in Kind]: Readonly<{ kind: K } & Fields[K]> }[Kind];

type OperandName<K extends CellKind> = {
  [Name in keyof Fields[K]]-?: NonNullable<Fields[K][Name]> extends Net | readonly Net[] ? Name : never;
}[keyof Fields[K]];

interface Row<K extends CellKind> {
  /** A source has no operands, wiring costs nothing, logic answers in the same cycle, and state in a later one. */
  readonly role: "source" | "wiring" | "logic" | "state";
  readonly operands: readonly OperandName<K>[];
  /** What a signal of this kind is called, after the name of its node. */
  readonly noun: string;
  /** Roughly how many adders deep it is, which guides the shape of trees. */
  readonly depth?: number;
}

// biome-ignore format: one row for each kind
export const CELLS: { readonly [K in CellKind]: Row<K> } = {
  const:     { role: "source", operands: [], noun: "values" },
  argument:  { role: "source", operands: [], noun: "argument" },
  pin:       { role: "source", operands: [], noun: "pin" },
  bus:       { role: "source", operands: [], noun: "bus" },
  reset:     { role: "source", operands: [], noun: "reset" },
  laneIndex: { role: "source", operands: [], noun: "lane" },
  wire:      { role: "wiring", operands: ["source"], noun: "wire" },
  bits:      { role: "wiring", operands: ["sources"], noun: "bits" },
  view:      { role: "wiring", operands: ["array"], noun: "part" },
  recast:    { role: "wiring", operands: ["array"], noun: "resized" },
  concat:    { role: "wiring", operands: ["parts"], noun: "parts" },
  lane:      { role: "wiring", operands: ["array"], noun: "lane" },
  gather:    { role: "wiring", operands: ["value"], noun: "lanes" },
  feedback:  { role: "wiring", operands: ["array"], noun: "chain" },
  fence:     { role: "wiring", operands: ["value"], noun: "fenced" },
  known:     { role: "wiring", operands: ["value"], noun: "known" },
  seam:      { role: "wiring", operands: ["value"], noun: "in" },
  add:       { role: "logic", operands: ["a", "b"], noun: "sum", depth: 1 },
  increment: { role: "logic", operands: ["value"], noun: "following" },
  logic:     { role: "logic", operands: ["a", "b"], noun: "bits" },
  not:       { role: "logic", operands: ["value"], noun: "bits" },
  quorum:    { role: "logic", operands: ["flags"], noun: "when" },
  compare:   { role: "logic", operands: ["a", "b"], noun: "test", depth: 1 },
  select:    { role: "logic", operands: ["condition", "chosen", "otherwise"], noun: "choice" },
  mux:       { role: "logic", operands: ["array", "position"], noun: "item", depth: 1 },
  macro:     { role: "logic", operands: ["a", "b"], noun: "result", depth: 4 },
  product:   { role: "logic", operands: ["a", "b"], noun: "product", depth: 2 },
  call:      { role: "logic", operands: ["inputs"], noun: "results", depth: 4 },
  read:      { role: "logic", operands: ["memory", "address"], noun: "word", depth: 1 },
  register:  { role: "state", operands: ["next", "enable", "restart", "initial"], noun: "held" },
  shift:     { role: "state", operands: ["item", "enable"], noun: "earlier" },
  delay:     { role: "state", operands: ["value", "enable", "initial"], noun: "past" },
  rotator:   { role: "state", operands: ["value", "load", "enable"], noun: "turning" },
  memory:    { role: "state", operands: ["value", "address", "enable"], noun: "memory" },
  fetch:     { role: "state", operands: ["memory", "address", "enable"], noun: "fetched" },
};

type Operands = Record<string, Net | readonly Net[] | undefined>;

const isList = (operand: Net | readonly Net[]): operand is readonly Net[] => Array.isArray(operand);

/** The operands that a cell has, by name. */
export function namedOperands(cell: Cell): [name: string, nets: readonly Net[]][] {
  return (CELLS[cell.kind].operands as readonly string[]).flatMap((name) => {
    const operand = (cell as object as Operands)[name];
    return operand ? [[name, isList(operand) ? operand : [operand]]] : [];
  });
}

export function operandsOf(cell: Cell): readonly Net[] {
  const nets: Net[] = [];
  for (const name of CELLS[cell.kind].operands as readonly string[]) {
    const operand = (cell as object as Operands)[name];
    if (operand && isList(operand)) return operand;
    if (operand) nets.push(operand);
  }
  return nets;
}

/** The same cell on other operands. */
export function mapOperands<C extends Cell>(cell: C, replace: (operand: Net, name: string) => Net): C {
  // A spread of objects of so many shapes takes longer, and gives the copy a shape of its own.
  const copy = Object.assign({}, cell);
  const fields = copy as object as Operands;
  for (const name of CELLS[cell.kind].operands as readonly string[]) {
    const operand = fields[name];
    if (operand) fields[name] = isList(operand) ? operand.map((net) => replace(net, name)) : replace(operand, name);
  }
  return copy;
}

/** Gives a net another cell. That is how a loop is closed, and how a pass changes a circuit. */
export function drive(net: Net, cell: Cell): void {
  net.cell = cell;
  net.operands = operandsOf(cell);
}

/** Gives a cell the operands that did not exist when it was made. */
export function connect<K extends CellKind>(net: Net, kind: K, operands: Partial<Fields[K]>): void {
  if (net.cell.kind !== kind) throw new Error(`A ${net.cell.kind} cell is connected as a ${kind}`);
  drive(net, Object.assign(net.cell, operands));
}
