import type { Circuit, Net } from "../circuit/netlist.js";
import { fixedValue } from "../circuit/netlist.js";
import { conditionOf } from "../model/graph/graph.js";
import { at, sure } from "../model/support/collections.js";

// No control depends on data. So when beats move follows from a small part of a circuit, which is compiled here.

/** One cycle is `offer` and then `advance`. The flags are 0 or 1, for each input or output in the circuit's order. */
export interface Handshake {
  readonly state: Int32Array;
  readonly inputValid: Uint8Array;
  readonly inputReady: Uint8Array;
  readonly outputValid: Uint8Array;
  readonly outputReady: Uint8Array;
  /** The work of a cycle. */
  readonly size: number;
  /** No fewer than its pipeline has. */
  readonly stages: number;
  /** Sets `outputValid`, as if every condition held. */
  offer(): void;
  /** Sets `inputReady`, and takes the edge. */
  advance(): void;
}

const WIDEST = 30;

class Opaque extends Error {}

/** Writes nets as statements on small integers. Only numbers of its own go into that text. */
class Compiler {
  readonly registers: Net[] = [];
  private readonly slots = new Map<Net, number>();
  private readonly inputs;
  private readonly outputs;

  constructor(
    { inputs, outputs }: Circuit,
    private readonly isAlwaysReady: (port: number) => boolean,
  ) {
    this.inputs = new Map(inputs.map(({ node }, port) => [node, port]));
    this.outputs = new Map(outputs.map(({ node }, port) => [node, port]));
  }

  private isTiedHigh({ cell }: Net): boolean {
    return cell.kind === "pin" && cell.signal === "ready" && this.isAlwaysReady(sure(this.outputs.get(cell.port)));
  }

  /** The text of a net that has no need of its operands. */
  private leafOf(net: Net): string | undefined {
    const { cell } = net;
    const fixed = fixedValue(net);
    if (fixed !== undefined) return String(fixed);
    if (net.count > 1 || net.width > WIDEST || net.scope.copies > 1) throw new Opaque();
    if (cell.kind === "reset") return "0";
    if (this.isTiedHigh(net)) return "1";
    // That is how a beat leaves whose condition failed, so the condition is never looked at.
    if (cell.kind === "quorum" && cell.of === "any")
      if (cell.flags.some((flag, term) => this.isTiedHigh(flag) && !cell.inverted[term])) return "1";
    if (cell.kind === "pin" && cell.signal === "valid") return `inputValid[${sure(this.inputs.get(cell.port))}]`;
    if (cell.kind === "pin" && cell.signal === "ready") return `outputReady[${sure(this.outputs.get(cell.port))}]`;
    if (cell.kind !== "register") return undefined;
    if (!this.slots.has(net)) this.slots.set(net, this.registers.push(net) - 1);
    return `state[${this.slots.get(net)}]`;
  }

  private textOf({ cell, operands }: Net): string {
    switch (cell.kind) {
      case "quorum":
        return cell.flags
          .map((flag, term) => (cell.inverted[term] ? `(${nameOf(flag)} ^ 1)` : nameOf(flag)))
          .join(cell.of === "all" ? " & " : " | ");
      case "bits":
        return cell.pieces.reduceRight((high, { from, count, repeats }, place) => {
          const bits = `(${nameOf(at(cell.sources, place))} >> ${Math.min(from, WIDEST)})`;
          return `((${high} << ${count}) | (${repeats ? `-(${bits} & 1)` : bits} & ${2 ** count - 1}))`;
        }, "0");
      case "increment":
        return `${nameOf(cell.value)} + 1`;
      case "add":
        return `${nameOf(cell.a)} ${cell.mode === "add" ? "+" : "-"} ${nameOf(cell.b)}`;
      case "logic":
        return `${nameOf(cell.a)} ${{ and: "&", or: "|", xor: "^" }[cell.operation]} ${nameOf(cell.b)}`;
      case "not":
        return `~${nameOf(cell.value)}`;
      case "compare":
        return `${nameOf(cell.a)} ${cell.relation === "less" ? "<" : "==="} ${nameOf(cell.b)} ? 1 : 0`;
      case "select":
        return `${nameOf(cell.condition)} & 1 ? ${nameOf(cell.chosen)} : ${nameOf(cell.otherwise)}`;
      case "seam":
      case "fence":
      case "wire":
      case "recast":
        return nameOf(at(operands, 0));
      default:
        throw new Opaque();
    }
  }

  /** Adds the statements for `roots` and for all that they need in the same cycle. */
  define(roots: readonly Net[], lines: Map<Net, string>): void {
    const stack = [...roots];
    for (let net = stack.at(-1); net; net = stack.at(-1)) {
      const leaf = lines.has(net) ? "" : this.leafOf(net);
      const missing = leaf === undefined ? net.operands.find((operand) => !lines.has(operand)) : undefined;
      const text = leaf ?? wrapped(this.textOf(net), net);
      if (missing) stack.push(missing);
      else if (!lines.has(sure(stack.pop()))) lines.set(net, `const ${nameOf(net)} = ${text};`);
    }
  }
}

const nameOf = ({ id }: Net): string => `n${id}`;

const wrapped = (text: string, { signed, width }: Net): string =>
  signed ? `((${text}) << ${32 - width}) >> ${32 - width}` : `(${text}) & ${2 ** width - 1}`;

function loadOf(register: Net, slot: number): string {
  const { cell } = register;
  if (cell.kind !== "register") throw new Opaque();
  const { next, enable, restart, initial } = cell;
  const loaded = nameOf(sure(next));
  const value = restart && initial ? `${nameOf(restart)} ? ${nameOf(initial)} : ${loaded}` : loaded;
  return `${enable ? `if (${nameOf(enable)}) ` : ""}state[${slot}] = ${wrapped(value, register)};`;
}

/** Whether an output has a beat. With a condition, `valid` is that and more. */
function fullOf({ node, valid }: Circuit["outputs"][number]): Net {
  if (!conditionOf(node)) return valid;
  if (valid.cell.kind !== "quorum") throw new Opaque();
  return at(valid.cell.flags, 0);
}

function compile(circuit: Circuit, isAlwaysReady: (port: number) => boolean): () => Handshake {
  const { inputs, outputs } = circuit;
  const compiler = new Compiler(circuit, isAlwaysReady);
  const [offering, advancing] = [new Map<Net, string>(), new Map<Net, string>()];
  const [fulls, readies] = [outputs.map(fullOf), inputs.map(({ ready }) => ready)];
  compiler.define(fulls, offering);
  compiler.define(readies, advancing);
  const { registers } = compiler;
  for (const register of registers) compiler.define(register.operands, advancing);
  const bodies = {
    offer: [...offering.values(), ...fulls.map((full, port) => `outputValid[${port}] = ${nameOf(full)};`)],
    advance: [
      ...advancing.values(),
      ...readies.map((ready, port) => `inputReady[${port}] = ${nameOf(ready)};`),
      ...registers.map(loadOf),
    ],
  };
  const bind = new Function(
    "{ state, inputValid, inputReady, outputValid, outputReady }",
    `return { offer() {${bodies.offer.join("\n")}}, advance() {${bodies.advance.join("\n")}} };`,
  ) as (signals: object) => Pick<Handshake, "offer" | "advance">;
  const initialOf = ({ cell }: Net): number =>
    Number((cell.kind === "register" && cell.initial && fixedValue(cell.initial)) || 0);
  return () => {
    const signals = {
      state: Int32Array.from(registers, initialOf),
      inputValid: new Uint8Array(inputs.length),
      inputReady: new Uint8Array(inputs.length),
      outputValid: new Uint8Array(outputs.length),
      outputReady: new Uint8Array(outputs.length).fill(1),
    };
    const size = bodies.offer.length + bodies.advance.length;
    return { ...signals, ...bind(signals), size, stages: stagesOf(circuit) };
  };
}

/** The longest row of pipeline registers. */
export function stagesOf({ nets }: Circuit): number {
  const depths = new Map<Net, number>();
  let most = 0;
  for (const net of nets) {
    const row: Net[] = [];
    let first = net;
    for (
      ;
      !depths.has(first) && first.cell.kind === "register" && first.cell.use === "pipe";
      first = sure(first.cell.next)
    )
      row.push(first);
    let depth = depths.get(first) ?? 0;
    for (const register of row.reverse()) depths.set(register, ++depth);
    most = Math.max(most, depth);
  }
  return most;
}

/**
 * Gives what makes a circuit's handshake, as it is after a reset. Undefined if that depends on more than counters and
 * flags. An output with a condition must be always ready.
 */
export function handshakeOf(circuit: Circuit, isAlwaysReady: (port: number) => boolean): (() => Handshake) | undefined {
  try {
    return compile(circuit, isAlwaysReady);
  } catch (error) {
    if (error instanceof Opaque) return undefined;
    throw error;
  }
}
