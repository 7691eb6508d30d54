import { at, remember, sure } from "../../model/support/collections.js";
import { BIT, counterBits } from "../../model/values/numbers.js";
import { concat, slice } from "../arithmetic/arrays.js";
import { field } from "../arithmetic/bits.js";
import { equal, select } from "../arithmetic/logic.js";
import type { Builder } from "../builder.js";
import { type Cell, drive, mapOperands } from "../cells.js";
import { all } from "../control/flags.js";
import type { Draft } from "../draft.js";
import { isConstant, isExternal, isState, type Net, wordsOf } from "../netlist.js";
import { Unfit } from "../storage/unfit.js";
import { netsOf } from "./tidy.js";

// A block RAM answers a cycle after it is given an address. So each read is given the address that it will have in the
// next cycle, which is known wherever that address comes from registers.

/** The logic before a net, as far back as the state, each net after its operands. Undefined if it has no such future. */
function coneOf(address: Net, reads: ReadonlySet<Net>): Net[] | undefined {
  const [cone, seen] = [[] as Net[], new Set([address])];
  const stack = [{ net: address, next: 0 }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { net } = top;
    if (reads.has(net) || ["fetch", "pin", "feedback", "reset", "rotator"].includes(net.cell.kind)) return undefined;
    const operand = isState(net) ? undefined : net.operands[top.next++];
    if (!operand) cone.push(sure(stack.pop()).net);
    else if (!seen.has(operand)) {
      seen.add(operand);
      stack.push({ net: operand, next: 0 });
    }
  }
  return cone;
}

class Fetcher {
  private readonly futures = new Map<Net, Net>();
  private readonly loads = new Map<Net, Net>();
  /** Only a design without inputs can read in the first cycle after a reset. */
  private readonly reset: Net | undefined;

  constructor(
    private readonly builder: Builder,
    hasInputs: boolean,
  ) {
    this.reset = hasInputs ? undefined : builder.fresh({ kind: "reset" }, 1, BIT, builder.top);
  }

  /** What some state will be in the next cycle. */
  private nextOf(net: Net): Net {
    const { builder, reset } = this;
    const cell = net.cell as Cell<"register" | "shift" | "delay">;
    let next: Net;
    if (cell.kind === "register") {
      next = cell.restart ? select(builder, cell.restart, sure(cell.initial), sure(cell.next)) : sure(cell.next);
    } else if (cell.kind === "shift") {
      const rest = net.count - cell.item.count;
      next = rest > 0 ? concat(builder, [slice(builder, net, cell.item.count, rest), cell.item]) : cell.item;
    } else if (cell.depth === 1) next = sure(cell.value);
    else {
      // The same delay, one run shorter, is its last stage but one.
      next = builder.fresh({ ...cell, depth: cell.depth - 1 }, net.count, net.range, net.scope);
    }
    if (cell.enable) next = select(builder, cell.enable, next, net);
    const held = builder.fresh({ kind: "wire", source: next }, net.count, net.range, net.scope);
    // The register then needs no choice of its own.
    if (cell.kind === "register" && cell.use === "state")
      drive(net, { kind: "register", use: "state", next: held, initial: cell.initial });
    const initial = cell.kind === "shift" ? undefined : cell.initial;
    return reset && initial
      ? builder.fresh({ kind: "wire", source: select(builder, reset, initial, held) }, net.count, net.range, net.scope)
      : held;
  }

  /** The last net of a cone, built again on other values for its state. */
  private rebuilt(cone: readonly Net[], known: Map<Net, Net>, stateOf: (net: Net) => Net): Net {
    const { builder } = this;
    for (const net of cone) {
      remember(known, net, () => {
        builder.tag = { ...net.tag, label: `${net.tag.label}_next` };
        if (isState(net)) return builder.within(net.scope, () => stateOf(net));
        const cell = mapOperands(net.cell, (operand) => sure(known.get(operand)));
        return net.operands.every((operand) => known.get(operand) === operand)
          ? net
          : builder.fresh(cell, net.count, net.range, net.scope);
      });
    }
    return sure(known.get(at(cone, cone.length - 1)));
  }

  /** The address and the enable with which a fetch stands for a read. */
  private aheadOf(cone: readonly Net[], memory: Net): [address: Net, enable: Net | undefined] {
    const state = cone.filter(isState).map(({ cell }) => cell);
    const enable = state[0]?.kind === "register" ? state[0].enable : undefined;
    // While its address stands still a table gives the same word, and so does any memory of a frozen pipeline.
    const canRest = (cell: Cell): boolean =>
      cell.kind === "register" &&
      cell.enable === enable &&
      !cell.initial &&
      (isConstant(memory) || cell.use === "pipe");
    if (!enable || !state.every(canRest))
      return [this.rebuilt(cone, this.futures, (net) => this.nextOf(net)), undefined];
    const loaded = (net: Net): Net =>
      this.builder.fresh(
        { kind: "wire", source: (net.cell as Cell<"register">).next },
        net.count,
        net.range,
        net.scope,
      );
    return [this.rebuilt(cone, this.loads, loaded), enable];
  }

  /** Turns a read into a fetch, and gives that. `mayCollide` if it must see a word that was written at the last edge. */
  fetch(read: Net, cone: readonly Net[], mayCollide: boolean): Net {
    const { builder } = this;
    const { memory } = read.cell as Cell<"read">;
    const words = wordsOf(read);
    const [address, enable] = this.aheadOf(cone, memory);
    [builder.tag, builder.scope] = [read.tag, read.scope];
    const cell: Cell = { kind: "fetch", memory, address, enable };
    if (!mayCollide || memory.cell.kind !== "memory") {
      drive(read, cell);
      return read;
    }
    const fetched = builder.fresh(cell, read.count, read.range);
    const low = (net: Net | undefined): Net => field(builder, sure(net), 0, counterBits(words));
    const held = (next: Net, { count, range }: Net = next): Net =>
      builder.fresh({ kind: "register", use: "state", next, enable }, count, range);
    const collides = held(all(builder, memory.cell.enable, equal(builder, low(address), low(memory.cell.address))));
    drive(read, { kind: "wire", source: select(builder, collides, held(sure(memory.cell.value), read), fetched) });
    return fetched;
  }
}

/** Turns the reads of block RAMs and of caches into fetches. */
export function fetchReads(draft: Draft): Draft {
  const { builder, memories, handovers } = draft;
  const hasBlockRam = builder.fabric.blockRamShapes.length > 0;
  if (!(hasBlockRam || draft.offChip) || memories.length === 0) return draft;
  const reads = new Set(netsOf(draft).filter((net) => net.cell.kind === "read" && (hasBlockRam || isExternal(net))));
  const handedOver = new Set(handovers.map(({ memory }) => memory));
  const fetcher = new Fetcher(builder, draft.inputs.length > 0);
  const fetched = memories.map((memory) => ({
    ...memory,
    banks: memory.banks.map((bank) => {
      if (bank.cell.kind !== "read" || !reads.has(bank)) return bank;
      const cone = coneOf(bank.cell.address, reads);
      if (!cone) throw new Unfit(memory.nodes, "its address is not known a cycle ahead");
      return fetcher.fetch(bank, cone, !handedOver.has(bank.cell.memory));
    }),
  }));
  return { ...draft, memories: fetched };
}
