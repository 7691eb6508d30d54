import type { Delays } from "./delays.js";
import type { Timing } from "./timing.js";
import { LENGTH_COST, type Wires } from "./wires.js";

/** Below 1, so that paths which are nearly late keep some weight. */
const SHARE_EXPONENT = 0.8;

/** The paths of the pads matter less than those between registers, so only every third round times them. */
export const isForPads = (round: number): boolean => round % 3 === 2;

/** Weighs each wire's delay by its share of the late paths, with the shares of earlier rounds fading. */
export class Weights {
  private readonly shares: Float64Array;

  /** A span more on every wire costs `emphasis` tiles of wire for each cell. */
  constructor(
    private readonly wires: Wires,
    private readonly timing: Timing,
    private readonly delays: Delays,
    public emphasis: number,
  ) {
    this.shares = new Float64Array(wires.all.length);
  }

  /** `softness` is in spans, and `fade` is the part of the shares to replace. */
  update(round: number, softness: number, fade: number): void {
    const { shares, wires, timing, delays, emphasis } = this;
    for (let wire = 0; wire < shares.length; wire++) (shares[wire] as number) *= 1 - fade;
    timing.share(isForPads(round), softness * delays.span, fade, shares);
    const weights = shares.map((share) => (share < 1e-9 ? 0 : share ** SHARE_EXPONENT));
    const total = weights.reduce((sum, weight) => sum + weight, 0) || 1;
    const scale = (emphasis * wires.tiles.length * LENGTH_COST) / delays.span / total;
    for (let wire = 0; wire < weights.length; wire++) wires.weigh(wire, scale * (weights[wire] as number));
  }
}
