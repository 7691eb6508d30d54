import { Gate, type Gates } from "./gates.js";
import type { Mapped } from "./mapping.js";

// What synthesis does once the gates are known: drop the dead, and pack small functions into one lookup table.

const isSmall = (kind: Gate): boolean => kind === Gate.Lut || kind === Gate.Inverter;
/** A flip-flop's link to its own inputs is no wire. */
const isLink = (kind: Gate): boolean => kind === Gate.Q || kind === Gate.RamOutput;

function countReads(gates: Gates, macros: Mapped["macros"]): Uint8Array {
  const live = new Uint8Array(gates.count);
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
    for (let position = 0; position < gates.arity(gate); position++) {
      const input = gates.input(gate, position);
      read(input, isLink(kind) ? gates.copies(input) : gates.copies(gate));
    }
  }
  return live;
}

/** Moves the function of `input` into `gate` if their inputs fit one lookup table. */
function absorb(gates: Gates, gate: number, input: number): boolean {
  const inputs: number[] = [];
  for (let position = 0; position < gates.arity(gate); position++) {
    const other = gates.input(gate, position);
    if (other !== input) inputs.push(other);
  }
  const kept = inputs.length;
  for (let position = 0; position < gates.arity(input); position++) {
    const other = gates.input(input, position);
    if (!inputs.includes(other) && inputs.push(other) > gates.lutInputs) return false;
  }
  const copies = gates.copies(gate);
  gates.connect(gate, inputs);
  for (let position = kept; position < inputs.length; position++) gates.addReads(inputs[position] as number, copies);
  gates.addReads(input, -copies);
  if (gates.reads(input) <= 0) for (const other of gates.inputs(input)) gates.addReads(other, -gates.copies(input));
  return true;
}

const onlyFeeds = (gates: Gates, input: number, gate: number): boolean =>
  gates.reads(input) === gates.copies(gate) && gates.copies(input) === gates.copies(gate);

/** Logic is packed first and sums after it, as in the open flow. */
function packInto(gates: Gates, gate: number, takesSums: boolean): void {
  for (let position = 0; position < gates.arity(gate) && isSmall(gates.kind(gate)); position++) {
    const input = gates.input(gate, position);
    const kind = gates.kind(input);
    const isAlone = onlyFeeds(gates, input, gate);
    const fits = takesSums
      ? kind === Gate.Sum && isAlone
      : (kind === Gate.Inverter && gates.kind(gate) === Gate.Lut) || (kind === Gate.Lut && isAlone);
    if (!fits || !absorb(gates, gate, input)) continue;
    if (kind !== Gate.Inverter) gates.setKind(gate, kind);
    // The carry cell that lay beside the sum now lies beside this gate, and is still not alone.
    if (kind === Gate.Sum) gates.setKind(input, Gate.MovedSum);
    position = -1;
  }
}

/** An inverter costs nothing where the lookup table before it could give the inverse to all its readers instead. */
function dropFreeInverters(gates: Gates): void {
  const firmReads = new Uint8Array(gates.count);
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

/** Marks the live gates by their reads, packs them, and returns which were live before that. */
export function pack(gates: Gates, macros: Mapped["macros"]): Uint8Array {
  const live = countReads(gates, macros);
  const packAll = (takesSums: boolean): void => {
    for (let gate = 0; gate < gates.count; gate++)
      if (gates.reads(gate) > 0 && isSmall(gates.kind(gate))) packInto(gates, gate, takesSums);
  };
  packAll(false);
  dropFreeInverters(gates);
  if (gates.chain.tables === "after") packAll(true);
  return live;
}
