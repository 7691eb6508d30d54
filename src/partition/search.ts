import { Allowance, type Ledger } from "../heuristic/effort.js";
import { type Constraints, Goal } from "../heuristic/goal.js";
import { enclosing, isPort } from "../model/graph/graph.js";
import { maxOf, sumOf, sure } from "../model/support/collections.js";
import { elementsIn } from "../model/values/value-type.js";
import { Assembler, type Assembly } from "./assembly.js";
import { cutsOf } from "./cuts.js";
import { bitsPerStep, Linker, type Wiring } from "./links.js";
import { Loads } from "./loads.js";
import { Part, type Workshop } from "./part.js";
import { type Piece, type Pieces, piecesOf } from "./pieces.js";
import { type Candidate, partOf, Spans, shrink } from "./spans.js";
import type { Task } from "./task.js";

/** The best partition; the first that is found, with its fastest plans; or only that. */
export type Aim = "best" | "first" | "any";

/** One pass over all the wirings. */
interface Round {
  /** What guessed loads are multiplied by. At 0, only what has been priced rules a part out. */
  readonly caution: number;
  /** How many chains of one length may fit and yet fail as a whole, before longer ones are tried. */
  readonly tries: number;
}

const ROUNDS: readonly Round[] = [
  { caution: 1, tries: 2 },
  { caution: 0.85, tries: 4 },
  { caution: 0, tries: 24 },
];
/** Until there is an answer, each chain that does not fit raises the caution so much. */
const WARINESS = 1.02;
/** Parts of an effort's work: for a first answer, for better ones, and for the plans of the last. */
const [FINDING, IMPROVING, FINISHING] = [0.6, 0.2, 0.15];
/** A graph, or a piece, that is thought to be this near to the size of a device gets a search of its own. */
const [NEARLY_FITS, NEARLY_FILLS] = [1.3, 0.8];
const LAST_CHANCE = { plans: () => 200 };
/** More parts are tried until so many counts in a row have come no nearer to the limits. */
const STALE_COUNTS = 2;
/** Over configurations, twice the data at a cut weighs as much as this, beside the squares of the parts' loads. */
const WAITING = 0.01;
const BEATS = [2, 4, 8, 16, 64];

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

/** The plain ones come first. Those of the last resort cost time or area, so they are taken only to save a part. */
function wiringsFor({ all }: Pieces, limitsTime: boolean): { wiring: Wiring; isLastResort: boolean }[] {
  const values = all.flatMap(({ supplies }) => supplies.map(({ value }) => value));
  const longest = maxOf(values, ({ shape, region }) =>
    enclosing(region).reduce((count, { repeat }) => count * repeat, elementsIn(shape)),
  );
  const beats = [1, ...BEATS.filter((beat) => limitsTime && beat < longest), ...(longest > 1 ? [Infinity] : [])];
  const plain: Wiring = { beat: 1, relays: false, packs: false, leaves: "none" };
  const packed: Wiring = { ...plain, relays: true, packs: true };
  const hasStreams = values.some(({ region }) => region?.frontier);
  const hurried = (change: Partial<Wiring>): Wiring[] =>
    limitsTime ? beats.map((beat) => ({ ...plain, ...change, beat })) : [];
  const usual = [
    ...beats.map((beat) => ({ ...plain, beat })),
    ...hurried({ relays: true }),
    ...(hasStreams ? hurried({ leaves: "unpinned" }) : []),
  ];
  const lastResorts: Wiring[] = [
    packed,
    ...(limitsTime ? [{ ...packed, beat: 2 }] : []),
    ...(hasStreams ? [{ ...packed, leaves: "all" } as const] : []),
  ];
  return [...usual, ...lastResorts].map((wiring) => ({ wiring, isLastResort: lastResorts.includes(wiring) }));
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
  private readonly workshop: Workshop;
  private readonly pieces: Pieces;
  private readonly assembler: Assembler;
  private readonly loads: Loads;
  private readonly linker: Linker;
  private readonly assembled = new Set<string>();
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

  private consider(assembly: Assembly | undefined, cost: number): boolean {
    if (!assembly) return false;
    if (assembly.strain < (this.nearest?.strain ?? Infinity)) this.nearest = assembly;
    if (assembly.strain > 1) return false;
    if (!this.best) this.allowance = this.allow(this.aim === "best" ? IMPROVING : 0);
    [this.best, this.bestCost] = [assembly, cost];
    this.workshop.onPlan();
    return true;
  }

  private tryWhole(): void {
    const { whole, goal, task, allowance } = this;
    shrink(whole, this.workshop, allowance, false);
    const { nearest } = whole;
    if (!nearest) return;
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
    const wiring: Wiring = { beat: 1, relays: false, packs: false, leaves: "none" };
    for (const piece of pieces.all.filter((one) => loads.ofPiece(one) > NEARLY_FILLS)) {
      const read = piece.sources.flatMap(({ supplies }) => supplies.filter(({ readers }) => readers.includes(piece)));
      const borders = { incoming: linker.linksFor(read, wiring), outgoing: linker.linksFor(piece.supplies, wiring) };
      const part = this.allowance.hasWork ? partOf(workshop, pieces, [piece], borders) : undefined;
      if (part) shrink(part, workshop, this.allowance, false);
      const nearest = part?.nearest;
      if (!part || !nearest || loads.learn(part, nearest, true) <= 1 || goal.fits(nearest.figures)) continue;
      if (goal.missedTimes(nearest.figures).length > 0) continue;
      this.tooLarge = { piece, part };
      return;
    }
  }

  private tryWiring(spans: Spans, wiring: Wiring, isLastResort: boolean, round: Round): void {
    const { reloading, constraints } = this.task;
    const unevenness = (candidate: Candidate): number => spans.loadOf(candidate) ** 2;
    // Of equally many wires, the more even parts are likelier to fit and to be fast.
    const wiresOf = (candidate: Candidate): number => candidate.wires + unevenness(candidate) / 1e4;
    const portBits = sumOf(this.task.graph.nodes.filter(isPort), ({ type, value }) =>
      bitsPerStep(sure(type), value.region),
    );
    const burdenOf = (candidate: Candidate): number =>
      unevenness(candidate) + (reloading ? WAITING * Math.log2(1 + candidate.bits / portBits) : 0);
    const costOf = (chain: readonly Candidate[]): number => sumOf(chain, reloading ? burdenOf : ({ wires }) => wires);
    const keyOf = (chain: readonly Candidate[]): string => chain.map(({ id }) => id).join();
    const isBetter = (chain: readonly Candidate[]): boolean =>
      chain.length < (this.best?.parts.length ?? Infinity) || (!isLastResort && costOf(chain) < this.bestCost * 0.999);
    const mostLoads = reloading ? (constraints.latencyNs ?? Infinity) / reloading.reloadNs : Infinity;
    let [caution, wariness, least] = [round.caution, WARINESS, 2];
    let [failures, stale, leastStrain, strainBefore] = [0, 0, Infinity, Infinity];
    while (stale < STALE_COUNTS) {
      this.isCutShort ||= !this.allowance.hasWork;
      if (!this.allowance.hasWork) return;
      const chains = spans.chains(wiring, caution);
      if (chains.fewest === Infinity && caution > round.caution) {
        [caution, wariness] = [round.caution, 1];
        continue;
      }
      const count = Math.max(least, chains.fewest);
      if (count > (this.best?.parts.length ?? this.pieces.all.length) || count > mostLoads) return;
      const isByLoad = reloading !== undefined || (this.assembler.limitsTime && failures % 2 === 1);
      const isNew = (chain: readonly Candidate[]): boolean => !this.assembled.has(keyOf(chain)) && isBetter(chain);
      const found = chains.cheapest(count, this.assembled.size > 0 ? round.tries : 1, isByLoad ? burdenOf : wiresOf);
      const chain = found.find(isNew);
      if (chain && !this.allFit(spans, chain)) {
        if (!this.best) caution *= wariness;
        continue;
      }
      if (chain && isBetter(chain)) {
        this.assembled.add(keyOf(chain));
        const assembly = this.assembler.assemble(
          chain.map(({ part }) => sure(part)),
          this.allowance,
        );
        if (this.consider(assembly, costOf(chain))) {
          caution = round.caution;
          continue;
        }
        leastStrain = Math.min(leastStrain, assembly?.strain ?? Infinity);
      } else if (chain) continue;
      if (++failures < round.tries && (chain || isByLoad !== (reloading !== undefined))) continue;
      stale = leastStrain < 0.97 * strainBefore ? 0 : stale + 1;
      [least, failures, strainBefore] = [count + 1, 0, leastStrain];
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
    const mayCut = !this.best && rootFactor === 1 && !widenPorts;
    if (mayCut) this.findTooLarge();
    if (mayCut && !this.tooLarge) {
      const spans = new Spans(this.workshop, pieces, cutsOf(pieces, loads.ofPiece), this.linker, loads);
      const wirings = wiringsFor(pieces, this.assembler.limitsTime);
      for (const round of ROUNDS.slice(0, this.aim === "best" ? undefined : 1))
        for (const { wiring, isLastResort } of wirings) this.tryWiring(spans, wiring, isLastResort, round);
    }
    return this.best && this.finished(this.best);
  }
}
