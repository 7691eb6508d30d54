import { at, remember } from "../model/support/collections.js";

/** One way to get from a cut to a later one. Cuts are numbered by rising size. */
export interface Hop {
  readonly from: number;
  readonly to: number;
}

interface Trail<T> {
  readonly cost: number;
  readonly hop: T | undefined;
  readonly earlier: Trail<T> | undefined;
}

/** The chains of hops from the first cut to the last. */
export class Chains<T extends Hop> {
  /** The fewest hops from each cut to the last. */
  private readonly toGo: number[];

  /** `hops` has those from each cut. */
  constructor(private readonly hops: readonly (readonly T[])[]) {
    this.toGo = hops.map((_, cut) => (cut === hops.length - 1 ? 0 : Infinity));
    for (let cut = hops.length - 2; cut >= 0; cut--)
      for (const { to } of at(hops, cut)) this.toGo[cut] = Math.min(at(this.toGo, cut), at(this.toGo, to) + 1);
  }

  get fewest(): number {
    return at(this.toGo, 0);
  }

  /** The `wanted` cheapest of those that have `count` hops, the cheapest first. */
  cheapest(count: number, wanted: number, costOf: (hop: T) => number): T[][] {
    let reached = new Map<number, Trail<T>[]>([[0, [{ cost: 0, hop: undefined, earlier: undefined }]]]);
    for (let left = count - 1; left >= 0; left--) {
      const next = new Map<number, Trail<T>[]>();
      for (const [cut, trails] of reached) {
        for (const hop of at(this.hops, cut)) {
          if (at(this.toGo, hop.to) > left) continue;
          const [kept, own] = [remember(next, hop.to, () => []), costOf(hop)];
          for (const earlier of trails) {
            const cost = earlier.cost + own;
            if (cost >= (kept[wanted - 1]?.cost ?? Infinity)) break;
            kept.splice(kept.findLastIndex((other) => other.cost <= cost) + 1, 0, { cost, hop, earlier });
            kept.length = Math.min(kept.length, wanted);
          }
        }
      }
      reached = next;
    }
    return (reached.get(this.hops.length - 1) ?? []).map((last) => {
      const chain: T[] = [];
      for (let trail: Trail<T> | undefined = last; trail?.hop; trail = trail.earlier) chain.push(trail.hop);
      return chain.reverse();
    });
  }
}
