import { isPort } from "../model/graph/graph.js";
import { sumOf, sure } from "../model/support/collections.js";
import type { Chains } from "./chains.js";
import { bitsPerStep } from "./links.js";
import type { Candidate, Spans } from "./spans.js";
import type { Task } from "./task.js";

/** Over configurations, twice the data at a cut weighs as much as this, beside the squares of the parts' loads. */
const WAITING = 0.01;
/** Too little to outweigh a wire. */
const TIE_BREAK = 1e-4;

/** Which of equally long chains are the better. */
export class Ranking {
  /** What the user's ports move in a step, against which the data at a cut is much or little. */
  private readonly portBits: number;

  constructor(
    private readonly task: Task,
    private readonly spans: Spans,
    private readonly limitsTime: boolean,
  ) {
    this.portBits = sumOf(task.graph.nodes.filter(isPort), ({ type, value }) => bitsPerStep(sure(type), value.region));
  }

  private readonly unevenness = (candidate: Candidate): number => this.spans.loadOf(candidate) ** 2;

  private readonly burdenOf = (candidate: Candidate): number =>
    this.unevenness(candidate) + WAITING * Math.log2(1 + candidate.bits / this.portBits);

  costOf(chain: readonly Candidate[]): number {
    return sumOf(chain, this.task.reloading ? this.burdenOf : ({ wires }) => wires);
  }

  /** About `wanted` chains, in the order in which to try them. */
  best(chains: Chains<Candidate>, count: number, wanted: number): Candidate[][] {
    if (this.task.reloading) return chains.cheapest(count, wanted, this.burdenOf);
    const narrowest = chains.cheapest(count, wanted, (one) => one.wires + TIE_BREAK * this.unevenness(one));
    // Even parts leave each other the most room for speed, so those come second.
    return this.limitsTime ? narrowest.toSpliced(1, 0, ...chains.cheapest(count, 1, this.unevenness)) : narrowest;
  }
}
