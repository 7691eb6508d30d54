import { sumOf } from "../model/support/collections.js";
import { countOf, locate } from "./arithmetic/arrays.js";
import { namedOperands, operandsOf } from "./cells.js";
import { isConstant, isControl, isState, type Net, type Scope } from "./netlist.js";
import { netText } from "./text.js";

// What must hold of any circuit. A failure is our fault and not the user's, so only tests run this.

const FLAGS = new Set(["enable", "restart", "load", "condition", "flags"]);
const SCALARS = new Set(["a", "b", "sources", "position", "address"]);

function isAround(outer: Scope, inner: Scope): boolean {
  let scope: Scope | null = inner;
  while (scope && scope !== outer) scope = scope.parent;
  return scope !== null;
}

/** Whether a cell gives as many elements as its net has. */
function hasRightCount({ cell, count, scope }: Net): boolean {
  switch (cell.kind) {
    case "const":
      return cell.values.length === 1 || cell.values.length === count;
    case "view": {
      const ends = [0, count - 1].map((index) => locate(cell.offset, cell.axes, index));
      return countOf(cell.axes) === count && ends.every((end) => end >= 0 && end < cell.array.count);
    }
    case "concat":
      return sumOf(cell.parts, (part) => part.count) === count;
    case "lane":
      return cell.array.count === count * scope.count;
    case "select":
      return cell.chosen.count === count && cell.otherwise.count === count;
    case "mux":
      return cell.array.count === count * cell.entries;
    case "register":
      return cell.next?.count === count && (cell.initial?.count ?? count) === count;
    case "shift":
      return count % cell.item.count === 0;
    case "delay":
    case "memory":
    case "rotator":
      return cell.value?.count === count;
    case "wire":
      return (cell.source?.count ?? count) === count;
    default:
      return true;
  }
}

function faultOf(net: Net, positions: ReadonlyMap<Net, number>, mayBeOpen: boolean): string | undefined {
  const { cell, operands } = net;
  const own = operandsOf(cell);
  if (own.length !== operands.length || own.some((operand, place) => operand !== operands[place]))
    return "its list of operands is stale";
  if (!hasRightCount(net)) return "its operands do not have the elements that it needs";
  if (cell.kind === "wire" && !cell.source && !mayBeOpen) return "nothing drives it";
  if (cell.kind === "register" && cell.restart && !cell.initial) return "it restarts at no value";
  for (const [name, nets] of namedOperands(cell)) {
    for (const operand of nets) {
      const position = positions.get(operand);
      if (position === undefined) return `its ${name} is not in the circuit`;
      const mayLoop = isState(net) || cell.kind === "feedback";
      if (!mayLoop && position >= (positions.get(net) ?? 0))
        return `its ${name} depends on it with no register between`;
      if (FLAGS.has(name) && (operand.count > 1 || operand.width > 1 || operand.signed))
        return `its ${name} is no flag`;
      if (SCALARS.has(name) && operand.count > 1) return `its ${name} is no scalar`;
      if ((operand.cell.kind === "memory") !== (name === "memory" && !isConstant(operand)))
        return `its ${name} should be a memory, or should not`;
      if (name === "sources" && operand.cell.kind === "bits") return "it rewires a rewiring";
      if (cell.kind !== "gather" && !isAround(operand.scope.lanes, net.scope)) return `its ${name} is in other lanes`;
      if (isControl(net) && operand.cell.kind === "pin" && operand.cell.signal === "data")
        return "the control depends on the data";
    }
  }
  return undefined;
}

/** Throws at the first net that is wrong. A draft may still have wires that nothing drives. */
export function verify(nets: readonly Net[], mayBeOpen = false): void {
  const positions = new Map(nets.map((net, position) => [net, position]));
  for (const net of nets) {
    const fault = faultOf(net, positions, mayBeOpen);
    if (fault) throw new Error(`${netText(net)}: ${fault}`);
  }
}
