import { at } from "./collections.js";

/** A small seeded generator (a Weyl sequence through an integer hash), so that the same seed gives the same bytes. */
export class Random {
  constructor(private state: number) {}

  private word(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }

  /** An integer from `lo` to `hi`, both included. */
  between(lo: number, hi: number): number {
    return lo + Math.floor((this.word() / 2 ** 32) * (hi - lo + 1));
  }

  chance(probability: number): boolean {
    return this.word() / 2 ** 32 < probability;
  }

  pick<T>(items: readonly T[]): T {
    return at(items, this.between(0, items.length - 1));
  }

  bits(width: number): bigint {
    let value = 0n;
    for (let made = 0; made < width; made += 32) value = (value << 32n) | BigInt(this.word());
    return BigInt.asUintN(width, value);
  }
}
