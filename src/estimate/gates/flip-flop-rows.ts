import { remember } from "../../model/support/collections.js";
import { zeros } from "../../model/support/slabs.js";

/**
 * The Q gate that holds a bit, among the flip-flops of one bank: those with one zone and one enable. A deep pipeline has
 * millions, and nearly every bit goes to one bank only, so that one is kept in an array and only the others in maps.
 */
export class FlipFlopRows {
  private readonly banks = new Map<string, number>();
  /** For each bit: its first bank, or 0, and the gate there. */
  private first = zeros(Int32Array, 0);
  private readonly others = new Map<number, Map<number, number>>();

  bankOf(zone: number, enable: number): number {
    return remember(this.banks, `${zone} ${enable}`, () => this.banks.size + 1);
  }

  get(bank: number, bit: number): number | undefined {
    return this.first[2 * bit] === bank ? this.first[2 * bit + 1] : this.others.get(bank)?.get(bit);
  }

  set(bank: number, bit: number, q: number): void {
    if (2 * bit >= this.first.length) {
      const larger = zeros(Int32Array, 4 * (bit + 1));
      larger.set(this.first);
      this.first = larger;
    }
    this.first[2 * bit] ||= bank;
    if (this.first[2 * bit] === bank) this.first[2 * bit + 1] = q;
    else remember(this.others, bank, () => new Map()).set(bit, q);
  }
}
