import { groupBy, remember, sumOf } from "../../model/support/collections.js";
import { wholeOf } from "../arithmetic/arrays.js";
import type { Dsp } from "../fabric.js";
import { isRegister, type Net } from "../netlist.js";

// The adders and the registers that synthesis moves into a DSP block: those next to a product that serve nothing else.

/** Wiring that hands on whole numbers. */
const HANDS_ON = new Set(["view", "lane", "gather", "concat", "wire"]);
/** It bounds the recursion. Longer wiring is taken to end in logic. */
const LONGEST_WIRING = 12;

export interface Absorption {
  /** Each adder, with the operand that is its block's product. */
  readonly adders: ReadonlyMap<Net, Net>;
  /** Each register, with the part of its elements that goes. */
  readonly registers: ReadonlyMap<Net, number>;
  /** Each register that stays for other readers, with the part of it that blocks have a copy of. */
  readonly copied: ReadonlyMap<Net, number>;
}

const isPlainRegister = ({ cell }: Net): boolean => cell.kind === "register" && !cell.initial;

/** Whether a net is the low bits of its operand. */
const keepsLowBits = ({ cell }: Net): boolean =>
  cell.kind === "recast" || (cell.kind === "bits" && cell.pieces.length === 1 && cell.pieces[0]?.from === 0);

class Absorber implements Absorption {
  readonly adders = new Map<Net, Net>();
  readonly registers = new Map<Net, number>();
  readonly copied = new Map<Net, number>();
  private readonly readers = new Map<Net, Net[]>();
  /** The registers between a multiplier and its adder, with the product in each. */
  private readonly middles = new Map<Net, Net>();

  constructor(
    nets: readonly Net[],
    private readonly dsp: Dsp,
  ) {
    for (const net of nets) for (const operand of net.operands) remember(this.readers, operand, () => []).push(net);
    const kinds = groupBy(nets, ({ cell }) => cell.kind);
    const registers = kinds.get("register") ?? [];
    if (dsp.resultRegisters > 1) for (const net of registers) this.takeMiddle(net);
    for (const net of kinds.get("add") ?? []) this.takeAdder(net);
    if (dsp.resultRegisters > 0) for (const net of registers) this.takeResult(net);
    for (const net of registers)
      if (isPlainRegister(net) && this.feedsOnlyProducts(net, dsp.operandRegisters - 1)) this.registers.set(net, 1);
    for (const net of kinds.get("product") ?? []) for (const operand of net.operands) this.takeCopy(net, operand);
  }

  private takeCopy(product: Net, operand: Net): void {
    const source = wholeOf(operand);
    const mayGo = isPlainRegister(source) || source.cell.kind === "rotator";
    if (!mayGo || this.registers.has(source) || !this.takesRegister(product, operand)) return;
    const part = product.scope.copies / (source.count * source.scope.copies);
    this.copied.set(source, Math.min(1, (this.copied.get(source) ?? 0) + part));
  }

  private isReadOnce(net: Net): boolean {
    const readBy = ({ cell, count, scope }: Net): number =>
      cell.kind === "view" || cell.kind === "lane"
        ? count * scope.copies
        : net.count * Math.max(scope.copies, net.scope.copies);
    return sumOf(this.readers.get(net) ?? [], readBy) <= net.count * net.scope.copies;
  }

  /** What drives a net's elements and nothing else, each with its part of them. */
  private sourcesOf(net: Net | undefined, mayCut: boolean, depth = 0): [source: Net, part: number][] {
    if (!net || depth > LONGEST_WIRING || !this.isReadOnce(net)) return [];
    if (!HANDS_ON.has(net.cell.kind) && !(mayCut && keepsLowBits(net))) return [[net, 1]];
    const whole = sumOf(net.operands, ({ count }) => count);
    return net.operands.flatMap((operand) =>
      // A number that is read in another format is no longer the product.
      mayCut || (operand.width === net.width && operand.signed === net.signed)
        ? this.sourcesOf(operand, mayCut, depth + 1).map(([source, part]): [Net, number] => [
            source,
            (part * operand.count) / whole,
          ])
        : [],
    );
  }

  /** The product that all of a net's elements are like, at once or a cycle late. */
  private productIn(net: Net | undefined, mayBeLate: boolean): Net | undefined {
    const sources = this.sourcesOf(net, false);
    const products = sources.map(([source]) =>
      source.cell.kind === "product" ? source : mayBeLate ? this.middles.get(source) : undefined,
    );
    return sumOf(sources, ([, part]) => part) > 1 - 1e-9 && products.every(Boolean) ? products[0] : undefined;
  }

  private takeMiddle(net: Net): void {
    const { cell } = net;
    if (cell.kind !== "register" || !isRegister(net, "pipe") || cell.initial || (cell.enable && !this.dsp.holdsProduct))
      return;
    const product = this.productIn(cell.next, false);
    if (!product) return;
    this.middles.set(net, product);
    this.registers.set(net, 1);
  }

  private takeAdder(net: Net): void {
    const { cell, width } = net;
    if (cell.kind !== "add" || cell.mode !== "add" || width > this.dsp.sumBits) return;
    // A block adds all the bits of its product, also those that the graph has dropped.
    const suits = (operand: Net): boolean => {
      const product = this.productIn(operand, true);
      return product !== undefined && (width <= product.width || !isCut(product));
    };
    const product = [cell.a, cell.b].find(suits);
    if (product) this.adders.set(net, product);
  }

  private takeResult(net: Net): void {
    const { cell } = net;
    if (cell.kind !== "register" || this.middles.has(net)) return;
    const isInside = (source: Net): boolean =>
      cell.initial
        ? this.adders.has(source) && source.operands.includes(net)
        : source.cell.kind === "product" || this.middles.has(source) || this.adders.has(source);
    const part = sumOf(this.sourcesOf(cell.next, true), ([source, own]) => (isInside(source) ? own : 0));
    if (part > 0) this.registers.set(net, part);
  }

  private takesRegister(net: Net, operand: Net): boolean {
    if (net.cell.kind !== "product" || this.dsp.operandRegisters === 0) return false;
    const readsLowest = ({ cell }: Net): boolean =>
      cell.kind !== "bits" || cell.pieces.some(({ from }, place) => from === 0 && cell.sources[place] === net);
    const hasNoZeros = operand.signed || operand.width === this.dsp.wide;
    return !this.dsp.isFragile || (hasNoZeros && (this.readers.get(net) ?? []).some(readsLowest));
  }

  /** `spare` more registers may lie on the way. */
  private feedsOnlyProducts(net: Net, spare: number, depth = 0): boolean {
    const readers = this.readers.get(net);
    if (!readers || spare < 0 || depth > LONGEST_WIRING) return false;
    return readers.every((reader) =>
      HANDS_ON.has(reader.cell.kind) || (reader.cell.kind === "bits" && reader.operands.length === 1)
        ? this.feedsOnlyProducts(reader, spare, depth + 1)
        : this.takesRegister(reader, net) ||
          (isPlainRegister(reader) && this.feedsOnlyProducts(reader, spare - 1, depth + 1)),
    );
  }
}

const isCut = ({ operands, width }: Net): boolean => width < sumOf(operands, (operand) => operand.width);

const NOTHING: Absorption = { adders: new Map(), registers: new Map(), copied: new Map() };

export function absorptionOf(nets: readonly Net[], dsp: Dsp | undefined): Absorption {
  return dsp && nets.some(({ cell }) => cell.kind === "product") ? new Absorber(nets, dsp) : NOTHING;
}
