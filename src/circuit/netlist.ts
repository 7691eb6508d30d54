import type { Design } from "../model/analysis/design.js";
import type { Unit } from "../model/analysis/schedule.js";
import type { Frontier, GraphNode, Operator } from "../model/graph/graph.js";
import type { Format, Range } from "../model/values/numbers.js";

// A circuit is plain data: the estimator prices it and the printer prints it.

/** A place in the hierarchy: the top, the body of a frontier, or `count` identical lanes described once. */
export interface Scope {
  readonly kind: "top" | "body" | "lanes";
  readonly name: string;
  readonly parent: Scope | null;
  /** The innermost lanes around it, itself included, or else the top. */
  lanes: Scope;
  readonly count: number;
  /** How many times the hardware holds what is described here. */
  readonly copies: number;
  readonly depth: number;
  readonly frontier: Frontier | undefined;
}

/** Whom a net serves. */
export interface Tag {
  /** The user's node, or undefined for control and inside a macro. */
  readonly node: GraphNode | undefined;
  /** What to call it, before names are made legal. */
  readonly label: string;
  readonly zone: number;
}

/** `count` bits of an operand from bit `from` up, or bit `from` that many times. */
export interface Piece {
  readonly from: number;
  readonly count: number;
  readonly repeats: boolean;
}

export interface Axis {
  readonly count: number;
  readonly stride: number;
}

/** A combinational circuit of its own, described once for all its uses: a multiplier or a divider. */
export interface Macro {
  readonly kind: "multiplier" | "divider";
  readonly name: string;
  readonly inputs: readonly Net[];
  readonly output: Net;
  readonly nets: readonly Net[];
}

export type ControlSignal = "cpt" | "first" | "last" | "en";

/** What drives a net. The comment on each gives its operands. */
export type Cell =
  /** One value stands for all the elements. */
  | { readonly kind: "const"; readonly values: readonly bigint[] }
  | { readonly kind: "argument" }
  /** The `tdata` of an input, and the moment that it is taken. */
  | { readonly kind: "pin" | "taken"; readonly input: GraphNode }
  | { readonly kind: "control"; readonly unit: Unit; readonly signal: ControlSignal }
  /** 0 while a stalled output freezes the pipeline. */
  | { readonly kind: "run" }
  /** One operand for each piece, lowest bits first. */
  | { readonly kind: "bits"; readonly pieces: readonly Piece[] }
  /** [array]: the elements at offset + sum(i * stride), outermost axis first. */
  | { readonly kind: "view"; readonly offset: number; readonly axes: readonly Axis[] }
  /** [array] in this net's format; [parts...]; [array] this lane's share; [value] of every lane. */
  | { readonly kind: "recast" | "concat" | "lane" | "gather" }
  | { readonly kind: "laneIndex"; readonly first: number }
  /** [array] that is built later, from this one: each lane feeds the next. */
  | { readonly kind: "feedback"; readonly lanes: number }
  /** [value] from another zone. Wires, through which no simplification looks. Its name is the same under every plan. */
  | { readonly kind: "seam"; readonly name: string }
  /** [a, b]. `complement` subtracts as not(not a + b), for when a is cheaper to invert than b. */
  | { readonly kind: "add"; readonly mode: "add" | "subtract" | "complement" }
  | { readonly kind: "logic"; readonly operation: "and" | "or" | "xor" | "not" }
  /** [a, b]. Only b can be constant. */
  | { readonly kind: "compare"; readonly relation: "less" | "equal" }
  /** [condition, then, else] */
  | { readonly kind: "select" }
  /** [array, position]. Past the last entry the value does not matter. */
  | { readonly kind: "mux"; readonly entries: number }
  | { readonly kind: "macro"; readonly macro: Macro }
  /** The operator's inputs. Its outputs lie end to end in the net. */
  | { readonly kind: "call"; readonly operator: Operator }
  /** [pin, taken], and [.., enable] where it then turns by `step` elements within each `period` of them. */
  | { readonly kind: "capture"; readonly rotation: Rotation | undefined }
  /** [value, enable]: the register of an output. */
  | { readonly kind: "hold" }
  /** [next, enable], and [.., last, first] where it goes back to a constant `first` by itself. */
  | { readonly kind: "iterate" }
  /** [value, enable]: the latest values, oldest first. */
  | { readonly kind: "shift" }
  /** [value, enable, init] */
  | { readonly kind: "delay"; readonly depth: number; readonly inRam: boolean }
  /** [table, address, enable]: a table in block RAM, read on the clock. */
  | { readonly kind: "rom" }
  /** [value], and [.., run] where stalls freeze it: a pipeline register. */
  | { readonly kind: "pipe"; readonly resets: boolean };

export interface Rotation {
  readonly period: number;
  readonly step: number;
}

/** `count` numbers of one format, and the cell that drives them. Shapes are gone: arrays are flat, row-major. */
export interface Net extends Format {
  readonly id: number;
  readonly cell: Cell;
  readonly operands: Net[];
  readonly count: number;
  readonly range: Range;
  readonly scope: Scope;
  readonly tag: Tag;
  /** Roughly how many adders lie before it, which guides the shape of trees. */
  readonly depth: number;
  /** Whether it is the value of its tag's node, and not only a step towards it. */
  isResult: boolean;
}

export interface InputPort {
  readonly node: GraphNode;
  readonly unit: Unit;
}

export interface OutputPort {
  readonly node: GraphNode;
  readonly unit: Unit;
  /** The value, from registers unless there is a queue. */
  readonly net: Net;
  /** Units whose registers are this output's, and which therefore wait until it has space. */
  readonly guards: readonly Unit[];
  /** In a pipeline: the registers that catch the values on their way while the output is stalled. */
  readonly queue: { readonly depth: number; readonly load: Net } | undefined;
}

export interface Circuit {
  readonly design: Design;
  readonly top: Scope;
  /** Operands come first, except where a register or a feedback closes a loop. */
  readonly nets: readonly Net[];
  readonly units: readonly Unit[];
  readonly inputs: readonly InputPort[];
  readonly outputs: readonly OutputPort[];
  /** Whether the root waits for the first input after a reset, so that no frontier gets a head start. */
  readonly awaitsInput: boolean;
  /** How a pipeline meets a stalled output: it freezes, or it starts no more than the queue can take. */
  readonly backPressure: "freeze" | "credits" | undefined;
  /** The cycles after a reset in which memories are cleared. No input is ready, and `cycles` does not count them. */
  readonly clearing: number;
  readonly cycles: number;
  readonly interval: number;
}

/** What a target's fabric makes worthwhile. */
export interface Fabric {
  /** Whether port registers cost logic cells, so that it pays to let them do a fork's or a join's work too. */
  readonly sharesPortRegisters: boolean;
  readonly hasBlockRam: boolean;
  /** When pipelining: the longest carry chain that fits the clock. Macros and multiplexers then come in small cells. */
  readonly longestCarry: number | undefined;
}

const WIRING = new Set(["bits", "view", "recast", "concat", "lane", "gather", "feedback", "seam"]);
const REGISTERS = new Set(["capture", "hold", "iterate", "shift", "delay", "rom", "pipe"]);

export const isWiring = ({ cell }: Net): boolean => WIRING.has(cell.kind);
export const isRegister = ({ cell }: Net): boolean => REGISTERS.has(cell.kind);
export const isConstant = ({ cell }: Net): boolean => cell.kind === "const";

/** The one number that a net always holds, if there is one. */
export const fixedValue = ({ range }: Net): bigint | undefined => (range.lo === range.hi ? range.lo : undefined);

/** The nets that some roots depend on, in the order of `nets`. */
export function liveNets(nets: readonly Net[], roots: readonly Net[]): Net[] {
  const live = new Uint8Array(nets.length);
  const pending = [...roots];
  for (let net = pending.pop(); net; net = pending.pop()) {
    if (live[net.id]) continue;
    live[net.id] = 1;
    for (const operand of net.operands) if (!live[operand.id]) pending.push(operand);
  }
  return nets.filter((net) => live[net.id]);
}
