import { at } from "../../model/support/collections.js";
import { zeros } from "../../model/support/slabs.js";
import { drive, mapOperands } from "../cells.js";
import { type Draft, rootsOf } from "../draft.js";
import { fixedValue, isState, type Net } from "../netlist.js";
import { Unfit } from "../storage/unfit.js";

/** Whether a net's operands may come after it. */
const closesLoop = (net: Net): boolean => isState(net) || net.cell.kind === "feedback";

/** Only reads that share their ports can make a loop of logic: one's address may come from the other's word. */
const loopAmong = (nets: readonly Net[]): Unfit =>
  new Unfit(
    nets.flatMap(({ cell, tag }) => (cell.kind === "read" && tag.node ? [tag.node] : [])),
    "it would be read at an address that it gives",
  );

/** The nets that some roots depend on, each after its operands, and otherwise in the order in which they were made. */
export function inOrder(nets: readonly Net[], roots: readonly Net[]): Net[] {
  const [DEAD, LIVE, OPEN, PLACED] = [0, 1, 2, 3];
  const marks = zeros(Uint8Array, nets.length);
  const pending = [...roots];
  for (let net = pending.pop(); net; net = pending.pop()) {
    if (marks[net.id] !== DEAD) continue;
    marks[net.id] = LIVE;
    for (const operand of net.operands) if (marks[operand.id] === DEAD) pending.push(operand);
  }
  const ordered: Net[] = [];
  const isPlaced = ({ id }: Net): boolean => marks[id] === PLACED;
  for (const start of nets) {
    if (marks[start.id] !== LIVE) continue;
    // Nearly every net was made after its operands.
    if (start.operands.every(isPlaced)) {
      marks[start.id] = PLACED;
      ordered.push(start);
      continue;
    }
    pending.push(start);
    for (let net = pending.at(-1); net; net = pending.at(-1)) {
      if (marks[net.id] === LIVE) {
        marks[net.id] = OPEN;
        for (const operand of closesLoop(net) ? [] : net.operands) {
          if (marks[operand.id] === OPEN) throw loopAmong(pending.filter(({ id }) => marks[id] === OPEN));
          if (marks[operand.id] === LIVE) pending.push(operand);
        }
        continue;
      }
      pending.pop();
      if (marks[net.id] === OPEN) ordered.push(net);
      marks[net.id] = PLACED;
    }
  }
  return ordered;
}

/** The nets of a draft that matter, each after its operands. */
export const netsOf = (draft: Draft): Net[] => inOrder(draft.builder.nets, rootsOf(draft));

/** The number that a net always holds, seen through wires. */
function settledValue(net: Net): bigint | undefined {
  let source = net;
  while (source.cell.kind === "wire" && source.cell.source) source = source.cell.source;
  return fixedValue(source);
}

/** What a wire stands for, if its readers can take that as it is. */
function through(net: Net): Net {
  let result = net;
  for (let { cell } = net; cell.kind === "wire" && cell.source; { cell } = result) {
    const { source } = cell;
    const isAlike = source.width === net.width && source.signed === net.signed;
    if (!isAlike || source.cell.kind === "bits" || source.cell.kind === "const") break;
    // A wire's name is what its readers know, so its source takes it over.
    if (result.isResult && source.scope === result.scope)
      [source.tag, source.isResult] = [{ ...source.tag, label: result.tag.label }, true];
    result = source;
  }
  return result;
}

/** Takes out the wires that were only there until their sources were built, and the flags that turned out to be 1. */
export function dropWires(nets: readonly Net[]): void {
  const isWire = ({ cell }: Net): boolean => cell.kind === "wire";
  for (const net of nets) {
    if (!net.operands.some(isWire)) continue;
    let cell = mapOperands(net.cell, through);
    if (cell.kind === "quorum" && cell.of === "all") {
      const { flags, inverted } = cell;
      const kept = [...flags.keys()].filter((term) => inverted[term] || settledValue(at(flags, term)) !== 1n);
      if (kept.length > 0)
        cell = {
          ...cell,
          flags: kept.map((term) => at(flags, term)),
          inverted: kept.map((term) => at(inverted, term)),
        };
    } else if (cell.kind === "register" && cell.enable && settledValue(cell.enable) === 1n)
      cell = { ...cell, enable: undefined };
    drive(net, cell);
  }
}
