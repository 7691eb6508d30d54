import { Allowance, type Ledger } from "../heuristic/effort.js";
import { type Constraints, Goal } from "../heuristic/goal.js";
import { sumOf, sure } from "../model/support/collections.js";
import { Assembler, type Assembly } from "./assembly.js";
import type { Chains } from "./chains.js";
import { cutsOf } from "./cuts.js";
import { Linker, type Wiring } from "./links.js";
import { Loads } from "./loads.js";
import { Part, type Workshop } from "./part.js";
import { type Piece, type Pieces, piecesOf } from "./pieces.js";
import { Ranking } from "./ranking.js";
import { type Candidate, partOf, Spans, shrink } from "./spans.js";
import type { Task } from "./task.js";
import { PLAIN_WIRING, wiringsFor } from "./wirings.js";

/** The best partition; the first that is found, with its fastest plans; or only that. */
export type Aim = "best" | "first" | "any";

/** All the wirings are tried in each. */
interface Round {
  /** What guessed loads are multiplied by. At 0, only what has been priced rules a part out. */
  readonly caution: number;
  /** How many of the best chains of one length are tried, before longer ones are tried. */
  readonly tries: number;
}

/** A round, for one wiring. */
interface Pass extends Round {
  readonly ranking: Ranking;
  readonly isLastResort: boolean;
}

const ROUNDS: readonly Round[] = [
  { caution: 1, tries: 1 },
  { caution: 0.85, tries: 4 },
  { caution: 0, tries: 24 },
];
/** Until there is an answer, each chain that does not fit raises the caution so much. */
const WARINESS = 1.02;
/** Parts of an effort's work: for a first answer, for better ones, and for the plans of the last. */
const [FINDING, IMPROVING, FINISHING] = [0.6, 0.2, 0.15];
/** A graph, or a piece, that is thought to be this near to the size of a device gets a search of its own. */
const [NEARLY_FITS, NEARLY_FILLS] = [1.3, 0.8];
/** A graph that fills more devices is not cut. */
export const MOST_PARTS = 250;
const MOST_ALONE = 16;
const LAST_CHANCE = { plans: () => 200 };
/** More parts are tried until so many counts in a row have come no nearer to the limits. */
const STALE_COUNTS = 2;
/** A strain, and a cost, counts as lower only below this part of the last. */
const [NEARER, CLEARLY] = [0.97, 0.999];

/** What a part must meet on its own. */
function partLimits({ constraints, reloading }: Task): Constraints {
  const { latencyNs, intervalNs = Infinity, stepNs = Infinity, ...others } = constraints;
  const finite = (limit: number): number | undefined => (limit < Infinity ? Math.max(limit, 0.01) : undefined);
  if (!reloading) return { ...others, latencyNs, intervalNs: finite(Math.min(intervalNs, stepNs)) };
  const { batch, reloadNs } = reloading;
  const spareNs = (latencyNs ?? Infinity) - reloadNs;
  const eachNs = Math.min(batch > 1 ? spareNs / (batch - 1) : Infinity, intervalNs / batch, stepNs);
  return { ...others, latencyNs: finite(spareNs), intervalNs: finite(eachNs) };
}

/**
 * Looks for the fewest parts. It takes the best chain of cuts that a guess of each part's size allows, prices that
 * chain's parts, corrects the guess, and goes on until no better chain is left.
 */
export class Partitioner {
  readonly goal: Goal;
  /** The graph as one part. */
  readonly whole: Part;
  /** The best that meets the limits, and the one that misses those on time least. */
  best: Assembly | undefined;
  nearest: Assembly | undefined;
  /** A piece that fits no device even alone, with the part that showed it. */
  tooLarge: { readonly piece: Piece; readonly part: Part } | undefined;
  /** Whether the work ran out before all the chains did. */
  isCutShort = false;
  /** Whether the graph fills more than `MOST_PARTS` devices. */
  isTooLong = false;
  private readonly workshop: Workshop;
  private readonly pieces: Pieces;
  private readonly assembler: Assembler;
  private readonly loads: Loads;
  private readonly linker: Linker;
  /** The strain of each chain whose parts all fit. */
  private readonly assembled = new Map<string, number>();
  private bestCost = Infinity;
  private allowance: Allowance;

  constructor(
    private readonly task: Task,
    private readonly ledger: Ledger,
    onPlan: () => void,
    private readonly aim: Aim = "best",
  ) {
    const { graph, device, fill } = task;
    this.goal = new Goal(partLimits(task), device, { objective: "area", fill });
    this.workshop = { task, goal: this.goal, ledger, onPlan };
    this.pieces = piecesOf(graph);
    this.assembler = new Assembler(this.workshop);
    this.loads = new Loads(this.pieces, this.goal.room);
    this.linker = new Linker(task);
    const written = { document: graph.document, inputs: [], outputs: [] };
    this.whole = new Part(this.workshop, this.pieces.all, { incoming: [], outgoing: [] }, written, graph);
    this.allowance = this.allow(FINDING);
  }

  private allow(share: number): Allowance {
    const { ledger } = this;
    return new Allowance(ledger, Infinity, ledger.work + share * ledger.fullWork);
  }

  private consider(assembly: Assembly | undefined, cost: number): void {
    if (!assembly) return;
    if (assembly.strain < (this.nearest?.strain ?? Infinity)) this.nearest = assembly;
    if (assembly.strain > 1) return;
    if (!this.best) this.allowance = this.allow(this.aim === "best" ? IMPROVING : 0);
    [this.best, this.bestCost] = [assembly, cost];
    this.workshop.onPlan();
  }

  private tryWhole(): void {
    const { whole, goal, task, allowance } = this;
    shrink(whole, this.workshop, allowance, false);
    const { nearest } = whole;
    // As in any search, a graph whose least unfolded plan passes a limit is refused.
    if (!nearest && whole.refusal) throw whole.refusal;
    if (!nearest) return;
    // That spares the largest graphs a second pricing.
    this.isTooLong = Math.min(this.pieces.all.length, nearest.figures.total / goal.room.area) > MOST_PARTS;
    if (this.isTooLong) return;
    const load = this.loads.learn(whole, nearest, true);
    const own = task.reloading ? goal : new Goal(task.constraints, task.device, { fill: task.fill });
    // This is the search that `optimize` would make, and only here may it widen ports.
    if (load <= NEARLY_FITS && whole.hasPins && !task.reloading && this.aim !== "any")
      whole.search("own", own, load <= 1 ? undefined : LAST_CHANCE);
    this.allowance = this.allow(FINDING);
    this.consider(this.assembler.alone(whole, own, this.allowance), 0);
  }

  /** Prices the largest pieces alone, since a single one that is too large settles the matter. */
  private findTooLarge(): void {
    const { pieces, loads, workshop, linker, goal } = this;
    const large = pieces.all.filter((one) => loads.ofPiece(one) > NEARLY_FILLS);
    for (const piece of large.sort((a, b) => loads.ofPiece(b) - loads.ofPiece(a)).slice(0, MOST_ALONE)) {
      const read = piece.sources.flatMap(({ supplies }) => supplies.filter(({ readers }) => readers.includes(piece)));
      const borders = {
        incoming: linker.linksFor(read, PLAIN_WIRING),
        outgoing: linker.linksFor(piece.supplies, PLAIN_WIRING),
      };
      const part = this.allowance.hasWork ? partOf(workshop, pieces, [piece], borders) : undefined;
      if (part) shrink(part, workshop, this.allowance, false);
      const nearest = part?.nearest;
      if (!part || !nearest || loads.learn(part, nearest, true) <= 1 || goal.fits(nearest.figures)) continue;
      if (goal.missedTimes(nearest.figures).length > 0) continue;
      this.tooLarge = { piece, part };
      return;
    }
  }

  /**
   * Tries the best chains of `count` parts, until they are no better than the best partition or too many have failed as
   * a whole. Gives how near to the limits those came, or undefined if the guesses have changed and the count may have too.
   */
  private tryCount(spans: Spans, chains: Chains<Candidate>, count: number, pass: Pass): number | undefined {
    const { ranking, isLastResort, tries } = pass;
    const isBetter = (chain: readonly Candidate[]): boolean =>
      count < (this.best?.parts.length ?? Infinity) ||
      (!isLastResort && ranking.costOf(chain) < this.bestCost * CLEARLY);
    let leastStrain = Infinity;
    for (const chain of ranking.best(chains, count, this.assembled.size > 0 ? tries : 1)) {
      const key = chain.map(({ id }) => id).join();
      if (!this.assembled.has(key) && isBetter(chain)) {
        // Pricing may show that its parts are less even than was thought.
        if (!this.allFit(spans, chain) || !isBetter(chain)) return undefined;
        const parts = chain.map(({ part }) => sure(part));
        const assembly = this.assembler.assemble(parts, this.allowance);
        this.assembled.set(key, assembly?.strain ?? Infinity);
        this.consider(assembly, ranking.costOf(chain));
        return undefined;
      }
      leastStrain = Math.min(leastStrain, this.assembled.get(key) ?? Infinity);
    }
    return leastStrain;
  }

  private tryWiring(spans: Spans, wiring: Wiring, pass: Pass): void {
    const { reloading, constraints } = this.task;
    const mostLoads = reloading ? (constraints.latencyNs ?? Infinity) / reloading.reloadNs : Infinity;
    let [caution, wariness] = [pass.caution, WARINESS];
    let [least, stale, strainBefore] = [2, 0, Infinity];
    while (stale < STALE_COUNTS) {
      this.isCutShort ||= !this.allowance.hasWork;
      if (!this.allowance.hasWork) return;
      const chains = spans.chains(wiring, caution);
      if (caution > pass.caution && (this.best || chains.fewest === Infinity)) {
        [caution, wariness] = [pass.caution, 1];
        continue;
      }
      const count = Math.max(least, chains.fewest);
      if (count > Math.min(mostLoads, this.best?.parts.length ?? this.pieces.all.length)) return;
      const assembledBefore = this.assembled.size;
      const strain = this.tryCount(spans, chains, count, pass);
      if (strain !== undefined) {
        stale = strain < NEARER * strainBefore ? 0 : stale + 1;
        [least, strainBefore] = [count + 1, Math.min(strain, strainBefore)];
      } else if (!this.best && this.assembled.size === assembledBefore) caution *= wariness;
    }
  }

  /** The likeliest to fail is tried first. Until there is an answer all are, since each corrects the guesses. */
  private allFit(spans: Spans, chain: readonly Candidate[]): boolean {
    let allFit = true;
    for (const candidate of chain.toSorted((a, b) => spans.loadOf(b) - spans.loadOf(a))) {
      if (!this.allowance.hasWork || (!allFit && this.best)) return false;
      if (!spans.fits(candidate, this.allowance)) allFit = false;
    }
    return allFit;
  }

  private finished(assembly: Assembly): Assembly {
    const { assembler, task } = this;
    const allowance = this.allow(FINISHING);
    const isSingle = assembly.parts.length === 1 && !task.reloading;
    const isHurried = !assembler.limitsTime && task.constraints.clockNs === undefined;
    if (isSingle || this.aim === "any") return assembly;
    const fast = isHurried ? assembler.quickened(assembly, allowance) : assembly;
    return (!task.reloading && this.aim === "best" && assembler.clocked(fast, allowance)) || fast;
  }

  run(): Assembly | undefined {
    const { pieces, loads, task } = this;
    this.tryWhole();
    const { rootFactor = 1, widenPorts } = task.given;
    const mayCut = !this.best && !this.isTooLong && rootFactor === 1 && !widenPorts;
    if (mayCut) this.findTooLarge();
    this.isTooLong ||= this.whole.points.length > 0 && sumOf(pieces.all, loads.ofPiece) > MOST_PARTS;
    if (mayCut && !this.tooLarge && !this.isTooLong) {
      const spans = new Spans(this.workshop, pieces, cutsOf(pieces, loads.ofPiece), this.linker, loads);
      const wirings = wiringsFor(pieces, this.assembler.limitsTime);
      const ranking = new Ranking(task, spans, this.assembler.limitsTime);
      for (const round of ROUNDS.slice(0, this.aim === "best" ? undefined : 1))
        for (const { wiring, isLastResort } of wirings)
          this.tryWiring(spans, wiring, { ...round, ranking, isLastResort });
    }
    return this.best && this.finished(this.best);
  }
}
