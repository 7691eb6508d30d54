import { sure } from "../../../model/support/collections.js";
import { exactly, type Range } from "../../../model/values/numbers.js";
import { storedBy } from "./accesses.js";
import { indexOf, versionBefore } from "./families.js";
import { rangeAfter } from "./flow.js";
import { type Carry, firstOf, isOpaque, kindOf, type Loop, readersAmong, type Term } from "./terms.js";

// Whether every element of an array is written before it is read. This goes through the loops one repetition at a time, so it
// is asked only where the shape of the accesses has not already told.

const MOST_STEPS = 2_000_000;
const DEEPEST_TERM = 12;

/** Says whether nothing was read too soon. */
type Step = () => boolean;

const inTurn =
  (steps: readonly Step[]): Step =>
  () =>
    steps.every((step) => step());

class Coverage {
  private readonly written: Uint8Array;
  private readonly readersOf: (term: Term) => readonly Term[];
  private readonly flags = new Map<Loop, Carry>();
  /** In the repetition that each open loop is at: its index, and its flag. */
  private readonly known = new Map<Loop | Term, Range>();
  private steps = 0;

  constructor(length: number, live: readonly Term[]) {
    this.written = new Uint8Array(length);
    this.readersOf = readersAmong(live);
    for (const { operation } of live)
      if (operation.kind === "carried" && operation.carry.isRunning)
        this.flags.set(operation.carry.loop, operation.carry);
  }

  get isWhole(): boolean {
    return !this.written.includes(0);
  }

  /** From one version to a later one. The recursion follows the loops. */
  runs(first: Term, last: Term): Step {
    const later: Term[] = [];
    let version: Term | undefined = last;
    for (; version && version !== first; version = versionBefore(version)) later.push(version);
    if (!version) return () => false;
    return inTurn([this.reads(first), ...later.reverse().flatMap((one) => [this.change(one), this.reads(one)])]);
  }

  private change(version: Term): Step {
    const { operation } = version;
    if (operation.kind === "final")
      return this.repeated(operation.carry.loop, this.runs(operation.carry.self, operation.carry.next));
    const [, index, , guard] = storedBy(version);
    return () => {
      const { lo, hi } = this.rangeOf(index);
      if (lo === hi && this.rangeOf(guard).lo === 1n) this.written[Number(lo)] = 1;
      return true;
    };
  }

  private reads(version: Term): Step {
    const loads = this.readersOf(version).filter((reader) => kindOf(reader) === "load");
    return inTurn(
      loads.map((load) => {
        let step: Step = () => {
          const { lo, hi } = this.rangeOf(indexOf(load));
          const span = this.written.subarray(Math.max(0, Number(lo)), Math.max(0, Number(hi) + 1));
          this.steps += span.length / 64;
          return !span.includes(0);
        };
        for (let loop = load.region; loop && loop !== version.region; loop = loop.parent)
          step = this.repeated(loop, step);
        return step;
      }),
    );
  }

  private repeated(loop: Loop, step: Step): Step {
    const flag = this.flags.get(loop);
    return () => {
      let runs = flag ? this.rangeOf(firstOf(flag)) : exactly(1n);
      for (let position = 0; position < sure(loop.count) && runs.hi > 0n; position++) {
        this.known.set(loop, exactly(BigInt(position)));
        if (flag) this.known.set(flag.self, runs);
        if (++this.steps > MOST_STEPS || !step()) return false;
        if (flag) runs = this.rangeOf(flag.next);
      }
      return true;
    };
  }

  private rangeOf(term: Term, depth = 0): Range {
    const { operation, operands, range } = term;
    if (isOpaque(term) || !term.region || depth > DEEPEST_TERM || ++this.steps > MOST_STEPS)
      return this.known.get(operation.kind === "index" ? operation.loop : term) ?? range;
    return rangeAfter(
      operation,
      operands.map((operand) => this.rangeOf(operand, depth + 1)),
    );
  }
}

/** Whether nothing of an input is left in the last version of its array, and nothing of it was read on the way. */
export function isOverwritten(input: Term, last: Term, live: readonly Term[]): boolean {
  const coverage = new Coverage(input.length, live);
  return coverage.runs(input, last)() && coverage.isWhole;
}
