import { pinsOf } from "../estimate/estimate.js";
import type { Allowance } from "../heuristic/effort.js";
import type { Found } from "../heuristic/trial.js";
import { checkGraph } from "../model/check/check.js";
import { isPort } from "../model/graph/graph.js";
import { at, remember, sumOf, sure } from "../model/support/collections.js";
import { readLayout } from "../transform/layout.js";
import { Chains, type Hop } from "./chains.js";
import { type Cut, isUsable } from "./cuts.js";
import { documentOf } from "./documents.js";
import { type Borders, bitsPerStep, type Linker, type Wiring, wiresOf } from "./links.js";
import type { Loads } from "./loads.js";
import { Part, type Workshop } from "./part.js";
import type { Piece, PieceSet, Pieces } from "./pieces.js";

/** What lies between two cuts. */
interface Span extends Hop {
  /** Whether it holds a part that was too large even without its links. */
  isHopeless: boolean;
  /** By the keys of their links, since many wirings give a span the same. */
  readonly candidates: Map<string, Candidate>;
  readonly byWiring: Map<Wiring, Candidate>;
}

/** A span with its links, which may become a part. */
export interface Candidate extends Hop {
  readonly id: number;
  readonly borders: Borders;
  /** Those of its incoming links, so that each link of a chain counts once. */
  readonly wires: number;
  /** What those move in a step. */
  readonly bits: number;
  /** Undefined until it has been tried, and null if it does not fit. */
  part: Part | null | undefined;
}

/** The work of a search for a part's smallest plan, in units of its first one's. It goes on longer if it comes near. */
const SHRINKING = { far: 24, near: 100, nearness: 1.2 };
/** No part is looked for in a span that is thought to fill more devices. */
const LARGEST_SPAN = 3;
/** The work of listing links, and of looking at a span again. */
const WORK = { link: 1, span: 1 / 16 };

/** Gives a part its search for the least area. Unless its exact size matters, the first plan that fits will do. */
export function shrink(part: Part, { goal }: Workshop, allowance: Allowance, isSizeWanted: boolean): void {
  let isNear = false;
  const isDone = (found: Found): boolean => {
    isNear ||= goal.excess(found.figures) <= SHRINKING.nearness && !goal.accepts(found);
    return !isSizeWanted && goal.accepts(found);
  };
  part.shrink({ plans: () => (isNear ? SHRINKING.near : SHRINKING.far), isDone }, allowance);
}

/** Undefined if the pieces make no graph, as when they have no output or pass a limit. */
export function partOf(workshop: Workshop, pieces: Pieces, own: readonly Piece[], borders: Borders): Part | undefined {
  const written = documentOf(pieces, own, borders);
  const { graph } = checkGraph(written.document, workshop.task.limits);
  workshop.ledger.work += 2 * written.document.nodes.length;
  return graph && new Part(workshop, own, borders, written, graph);
}

/** All the parts that some cuts allow, and what is known of each. */
export class Spans {
  private readonly from: Span[][];
  /** The fewest pins that the user's ports before each cut need, and how many of those are outputs. */
  private readonly ports = new Map<Cut | undefined, { pins: number; outputs: number }>([
    [undefined, { pins: 0, outputs: 0 }],
  ]);
  private count = 0;

  constructor(
    private readonly workshop: Workshop,
    private readonly pieces: Pieces,
    private readonly cuts: readonly Cut[],
    private readonly linker: Linker,
    private readonly loads: Loads,
  ) {
    const { graph } = pieces;
    const { elementsPerBeat = 1, interface: form } = workshop.task.given;
    const layout = readLayout(graph, { elementsPerBeat, interface: form }, "");
    for (const cut of cuts) {
      const own = cut.added.flatMap(({ nodes }) => nodes.filter(isPort));
      const { pins, outputs } = sure(this.ports.get(cut.parent));
      // An array of two bits takes fewer pins whole than with a tlast.
      const spared = own.filter((port) => layout.beats.has(port)).length;
      this.ports.set(cut, {
        pins: pins + pinsOf(own, layout) - pinsOf([], layout) - spared,
        outputs: outputs + own.filter(({ kind }) => kind === "output").length,
      });
    }
    this.from = cuts.map((first, from) => {
      const spans: Span[] = [];
      for (let to = from + 1; to < cuts.length && isUsable(first); to++) {
        const last = at(cuts, to);
        // The whole graph has had its own search.
        if ((from === 0 && to === cuts.length - 1) || !isUsable(last)) continue;
        if ((last.parent === first || loads.between(first, last) <= LARGEST_SPAN) && last.before.includes(first.before))
          spans.push({ from, to, isHopeless: false, candidates: new Map(), byWiring: new Map() });
      }
      return spans;
    });
  }

  private candidateOf(span: Span, wiring: Wiring): Candidate {
    return remember(span.byWiring, wiring, () => {
      const { from, to } = span;
      const [first, last] = [at(this.cuts, from), at(this.cuts, to)];
      const borders = this.linker.bordersOf(first, last, wiring);
      const { incoming, outgoing } = borders;
      this.workshop.ledger.work += WORK.link * (first.crossing.length + last.crossing.length);
      const key = [incoming, outgoing].map((links) => links.map((link) => link.key).join()).join(";");
      return remember(span.candidates, key, () => {
        const [before, after] = [sure(this.ports.get(first)), sure(this.ports.get(last))];
        const wires = wiresOf(incoming);
        const pins = 2 + after.pins - before.pins + wires + wiresOf(outgoing);
        const isPossible = pins <= this.workshop.goal.room.pins && outgoing.length + after.outputs > before.outputs;
        const bits = sumOf(incoming, ({ type, region }) => bitsPerStep(type, region));
        return { id: this.count++, from, to, borders, wires, bits, part: isPossible ? undefined : null };
      });
    });
  }

  /** The part of a device that a candidate takes, or is thought to. */
  readonly loadOf = ({ from, to, borders, wires, part }: Candidate): number => {
    const { goal, task } = this.workshop;
    // Only over configurations is a part's smallest plan looked for.
    if (part && task.reloading) return sure(part.nearest).figures.total / goal.room.area;
    return this.loads.between(at(this.cuts, from), at(this.cuts, to), wires + wiresOf(borders.outgoing));
  };

  /** The chains of the candidates that fit, or whose load times `caution` would. */
  chains(wiring: Wiring, caution: number): Chains<Candidate> {
    this.workshop.ledger.work += WORK.span * sumOf(this.from, ({ length }) => length);
    return new Chains(
      this.from.map((spans) => {
        const usable: Candidate[] = [];
        for (const span of spans) {
          const isLikely = caution * this.loads.between(at(this.cuts, span.from), at(this.cuts, span.to)) <= 1;
          const candidate = isLikely && !span.isHopeless ? this.candidateOf(span, wiring) : span.byWiring.get(wiring);
          if (!candidate || candidate.part === null) continue;
          if (candidate.part || (!span.isHopeless && caution * this.loadOf(candidate) <= 1)) usable.push(candidate);
        }
        return usable;
      }),
    );
  }

  private ruleOut(tooLarge: PieceSet): void {
    const holds = this.cuts.map(({ before }) => before.includes(tooLarge));
    for (const [from, spans] of this.from.entries()) {
      if (at(this.cuts, from).before.meets(tooLarge)) continue;
      for (const span of spans) span.isHopeless ||= at(holds, span.to);
    }
  }

  /** Finds out whether a candidate fits. */
  fits(candidate: Candidate, allowance: Allowance): boolean {
    if (candidate.part !== undefined) return candidate.part !== null;
    const { workshop, pieces } = this;
    const inside = at(this.cuts, candidate.to).before.without(at(this.cuts, candidate.from).before);
    const own = pieces.all.filter((piece) => inside.has(piece));
    const part = partOf(workshop, pieces, own, candidate.borders);
    const isSizeWanted = workshop.task.reloading !== undefined;
    if (part?.hasPins) shrink(part, workshop, allowance, isSizeWanted);
    const nearest = part?.nearest;
    const fits = nearest !== undefined && workshop.goal.accepts(nearest);
    candidate.part = fits ? part : null;
    if (!part || !nearest) return false;
    allowance.spend(nearest.work);
    const load = this.loads.learn(part, nearest, isSizeWanted || !fits);
    // A plan that misses a limit on time may do so for its links, and says nothing of the size of one that would not.
    if (!fits && load > 1 && workshop.goal.missedTimes(nearest.figures).length === 0) this.ruleOut(inside);
    return fits;
  }
}
