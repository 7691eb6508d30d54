import { fixedValue } from "../../circuit/netlist.js";
import { zeros } from "../../model/support/slabs.js";
import type { Target } from "../targets/target.js";
import { Choice, Gate, type Gates } from "./gates.js";
import type { Mapped } from "./mapping.js";

// What synthesis does once the gates are known: drop the dead, and pack small functions into one lookup table.

/** A function of so many inputs is copied into readers that have more. */
const MOST_COPIED_INPUTS = 4;

const isSmall = (kind: Gate): boolean => kind === Gate.Lut || kind === Gate.Inverter;
/** A flip-flop's link to its own inputs is no wire. */
const isLink = (kind: Gate): boolean => kind === Gate.Q || kind === Gate.RamOutput;

function countReads(gates: Gates, macros: Mapped["macros"]): Uint8Array {
  const live = zeros(Uint8Array, gates.count);
  const pending: number[] = [];
  const read = (gate: number, reads: number): void => {
    gates.addReads(gate, reads);
    if (!live[gate]) pending.push(gate);
    live[gate] = 1;
  };
  for (const root of gates.roots) read(root, gates.copies(root));
  for (let gate = pending.pop(); gate !== undefined; gate = pending.pop()) {
    const kind = gates.kind(gate);
    const macro = kind === Gate.Macro ? macros.get(gate) : undefined;
    if (macro) {
      const { inner, operands } = macro;
      for (const [bit, operand] of operands.entries())
        read(operand, gates.copies(gate) * Math.max(1, inner.gates.reads(inner.inputs[bit] as number)));
      continue;
    }
    const arity = gates.arity(gate);
    const copies = gates.copies(gate);
    for (let position = 0; position < arity; position++) {
      const input = gates.input(gate, position);
      read(input, isLink(kind) ? gates.copies(input) : copies);
    }
  }
  return live;
}

/** Takes so many readers from a gate, and from what it reads if it then has none. Wires lead on to their source. */
function release(gates: Gates, gate: number, reads: number): void {
  gates.addReads(gate, -reads);
  if (gates.reads(gate) > 0) return;
  for (let position = 0; position < gates.arity(gate); position++) {
    const other = gates.input(gate, position);
    if (gates.kind(gate) === Gate.Tap) release(gates, other, gates.copies(gate));
    else gates.addReads(other, -gates.copies(gate));
  }
}

/**
 * Moves the function of `source` into `gate` if their inputs fit one lookup table. It is `input`, or else that is one
 * element of it. Two elements of one array are one gate, so `levels` counts the pins that the inputs do not show.
 */
function absorb(gates: Gates, gate: number, input: number, source: number): boolean {
  const copies = gates.copies(gate);
  const inputs: number[] = [];
  for (let position = 0; position < gates.arity(gate); position++)
    if (gates.input(gate, position) !== input) inputs.push(gates.input(gate, position));
  const kept = inputs.length;
  let hidden = gates.levels(gate) + gates.levels(source);
  for (let position = 0; position < gates.arity(source); position++) {
    const other = gates.input(source, position);
    if (!inputs.includes(other)) inputs.push(other);
    else if (input !== source && gates.copies(other) > copies) hidden++;
  }
  if (inputs.length + hidden > gates.lutInputs) return false;
  gates.connect(gate, inputs);
  gates.setLevels(gate, hidden);
  for (let position = kept; position < inputs.length; position++) gates.addReads(inputs[position] as number, copies);
  release(gates, input, copies);
  const left = gates.copies(source) - gates.copies(input);
  if (input !== source && gates.reads(input) <= 0 && left > 0 && gates.reads(source) <= left)
    gates.setCopies(source, left);
  return true;
}

const onlyFeeds = (gates: Gates, input: number, gate: number): boolean =>
  gates.reads(input) === gates.copies(gate) && gates.copies(input) === gates.copies(gate);

/** What a lookup table takes in: logic that only it reads, then a copy of any logic, and sums last, as in the open flow. */
type Round = "own" | "shared" | "sums";

function packInto(gates: Gates, gate: number, round: Round): void {
  for (let position = 0; position < gates.arity(gate) && isSmall(gates.kind(gate)); position++) {
    const input = gates.input(gate, position);
    const isElement = round === "shared" && gates.kind(input) === Gate.Tap && gates.arity(input) === 1;
    const source = isElement ? gates.input(input, 0) : input;
    const kind = gates.kind(source);
    const isAlone = !isElement && onlyFeeds(gates, input, gate);
    const mayCopy =
      round === "shared" &&
      gates.copies(input) <= gates.copies(gate) &&
      gates.arity(source) + gates.levels(source) <= MOST_COPIED_INPUTS;
    const fits =
      round === "sums"
        ? kind === Gate.Sum && isAlone
        : (kind === Gate.Inverter && gates.kind(gate) === Gate.Lut) || (kind === Gate.Lut && (isAlone || mayCopy));
    if (!fits || !absorb(gates, gate, input, source)) continue;
    if (kind !== Gate.Inverter) gates.setKind(gate, kind);
    // The carry cell that lay beside the sum now lies beside this gate, and is still not alone.
    if (kind === Gate.Sum) gates.setKind(input, Gate.MovedSum);
    position = -1;
  }
}

/** An inverter costs nothing where the lookup table before it could give the inverse to all its readers instead. */
function dropFreeInverters(gates: Gates): void {
  const firmReads = zeros(Uint8Array, gates.count);
  for (let gate = 0; gate < gates.count; gate++) {
    const kind = gates.kind(gate);
    if (gates.reads(gate) <= 0 || isSmall(kind) || kind === Gate.Wide) continue;
    for (let position = 0; position < gates.arity(gate); position++) firmReads[gates.input(gate, position)] = 1;
  }
  for (const root of gates.roots) firmReads[root] = 1;
  for (let gate = 0; gate < gates.count; gate++) {
    if (gates.kind(gate) !== Gate.Inverter || gates.reads(gate) <= 0) continue;
    const input = gates.input(gate, 0);
    const kind = gates.kind(input);
    const isLogic =
      kind === Gate.Lut || kind === Gate.Wide || (kind === Gate.MacroBit && onlyFeeds(gates, input, gate));
    if (isLogic && !firmReads[input] && gates.owner(input).kind !== "control") gates.setKind(gate, Gate.Tap);
  }
}

/** What a choice before a flip-flop leaves for its data input, if its own reset or enable can do the rest. */
function restOf(gates: Gates, choice: number, q: number, mayReset: boolean): number | undefined {
  const cell = gates.owner(q).net?.cell;
  const initial = cell && "initial" in cell ? cell.initial : undefined;
  const [, ...arms] = gates.inputs(choice);
  const kind = gates.size(choice);
  if (kind === Choice.ofValues)
    return arms.length === 2 && arms.includes(q) ? arms.find((arm) => arm !== q) : undefined;
  const resets = kind === Choice.ofZero ? !initial || fixedValue(initial) === 0n : kind === Choice.ofOne && !initial;
  return resets && mayReset ? arms[0] : undefined;
}

/** A choice of a constant becomes a flip-flop's reset, and a choice of its own value its enable. */
function useFlipFlopPins(gates: Gates, resetsWithoutEnable: boolean): void {
  for (let q = 0; q < gates.count; q++) {
    if (gates.kind(q) !== Gate.Q || gates.reads(q) <= 0) continue;
    for (let position = 0; position < gates.arity(q); position++) {
      const d = gates.input(q, position);
      const choice = gates.kind(d) === Gate.D && gates.arity(d) > 0 ? gates.input(d, 0) : 0;
      // Where a reset needs no enable, synthesis joins the two for each bit apart, and nothing is saved.
      const mayReset = !resetsWithoutEnable || gates.arity(d) === 1;
      const rest =
        gates.kind(choice) === Gate.Lut && onlyFeeds(gates, choice, d) ? restOf(gates, choice, q, mayReset) : undefined;
      if (rest === undefined) continue;
      // The choice stays as the gate that joins its flag to the enable, which all the bits share.
      gates.connect(d, [rest, ...gates.inputs(d).slice(1), choice]);
      gates.connect(choice, [gates.input(choice, 0)]);
      gates.setKind(choice, Gate.Wide);
      gates.setSize(choice, 1 / (gates.owner(q).net?.width ?? 1));
    }
  }
}

/** Synthesis rebuilds a deep run of lookup tables as a shallower and larger one. A zone's own run begins at its seams. */
function markDepths(gates: Gates): void {
  const depths = zeros(Float32Array, gates.count);
  for (let gate = 0; gate < gates.count; gate++) {
    const kind = gates.kind(gate);
    const isLogic = kind === Gate.Lut || (kind === Gate.Wide && gates.owner(gate).kind !== "control");
    if (gates.reads(gate) <= 0 || !(isLogic || kind === Gate.Tap || kind === Gate.Inverter)) continue;
    let depth = 0;
    for (let position = 0; position < gates.arity(gate); position++)
      depth = Math.max(depth, depths[gates.input(gate, position)] as number);
    depths[gate] = depth + (kind === Gate.Lut ? 1 : isLogic ? gates.levels(gate) : 0);
    if (kind === Gate.Lut) gates.setLevels(gate, depths[gate] as number);
  }
}

/** Marks the live gates by their reads, packs them, and returns which were live before that. */
export function pack(gates: Gates, macros: Mapped["macros"], fabric: Target["fabric"], mayMerge: boolean): Uint8Array {
  const live = countReads(gates, macros);
  if (fabric.hasSynchronousReset && mayMerge) useFlipFlopPins(gates, fabric.resetsWithoutEnable ?? false);
  const packAll = (round: Round): void => {
    for (let gate = 0; gate < gates.count; gate++)
      if (gates.reads(gate) > 0 && isSmall(gates.kind(gate))) packInto(gates, gate, round);
  };
  packAll("own");
  if (mayMerge && gates.lutInputs > MOST_COPIED_INPUTS) packAll("shared");
  dropFreeInverters(gates);
  if (gates.chain.tables === "after") packAll("sums");
  markDepths(gates);
  return live;
}
