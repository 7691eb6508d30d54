import { at, groupBy, remember, sure } from "../../../model/support/collections.js";
import { plural, quote } from "../../../model/support/diagnostic.js";
import { overlap, within, wrap } from "../../../model/values/numbers.js";
import { type Report, unsupported } from "../../report.js";
import { affineOf, difference, modular, split } from "./affine.js";
import { type Count, countInArrays, countOf } from "./counts.js";
import { Rebuilder } from "./rebuild.js";
import { type Carry, firstOf, isIndexOf, isInside, type Loop, loopOf, type Program, type Term } from "./terms.js";
import { table } from "./wiring.js";

// Gives every loop its count. What is learnt of one loop may tell more of another, so this goes in rounds.

/** What a round may take for a bound: the conditions, then the arrays' lengths too, and last whatever it has. */
type Stage = "conditions" | "arrays" | "closing";

const FLAG = { width: 1, signed: false };

const isIdle = (carry: Carry): boolean =>
  [carry.next, carry.left].every((term) => term === carry.self || term === firstOf(carry));

/** What each repetition adds to a number, if that is always the same. */
function stepOf({ self, next, format }: Carry): bigint | undefined {
  const { constant, multiples } = modular(difference(next, self), format.width);
  return self.length === 0 && multiples.size === 0 ? wrap(constant, { ...format, signed: true }) : undefined;
}

function refuseEndless({ name, place }: Loop, report: Report): never {
  const message = `The loop ${quote(name)} has no bound that can be shown, up to the limit of ${report.limits.repeat} repetitions.`;
  return unsupported(
    place,
    message,
    "Give it one, as in for (int k = 0; k < 64 && condition; k++), or give its limit a narrower type.",
  );
}

class Round extends Rebuilder {
  hasLearnt = false;
  private readonly steps = new Map<Carry, bigint>();
  private readonly counts = new Map<Loop, Count>();
  /** For each loop that is being closed: 1 until it has ended. */
  private readonly flags = new Map<Loop, Carry>();

  constructor(
    program: Program,
    private readonly report: Report,
    private readonly stage: Stage,
  ) {
    super(program, report);
    for (const [loop, terms] of groupBy(this.live, loopOf)) {
      if (!loop) continue;
      const carries = terms.flatMap(({ operation }) => (operation.kind === "carried" ? [operation.carry] : []));
      const plain = carries.filter((carry) => isIdle(carry) || stepOf(carry) !== undefined);
      for (const carry of plain) if (!isIdle(carry)) this.steps.set(carry, sure(stepOf(carry)));
      if (plain.length > 0) this.hasLearnt = true;
      else if (loop.ending) this.learnCount(loop);
    }
    this.hasLearnt ||= this.live.some((term) => this.isUnchanged(term));
  }

  private learnCount(loop: Loop): void {
    const { report, stage } = this;
    let count = stage === "conditions" ? countOf(loop, report) : undefined;
    const inArrays = stage === "arrays" ? countInArrays(loop) : undefined;
    if (inArrays !== undefined && inArrays < (loop.count ?? Infinity)) {
      const message = `The loop ${quote(loop.name)} is taken to repeat at most ${plural(inArrays, "time")}, since it would then leave an array.`;
      report.assume(loop.place, message, "Put the bound in its condition to choose another.");
      count = { most: inArrays, isExact: false };
    }
    if (stage === "closing") count = { most: loop.count ?? refuseEndless(loop, report), isExact: false };
    if (!count) return;
    const narrows = [...(count.ranges ?? [])].some(([{ reach }, range]) => !within(reach, range));
    this.counts.set(loop, count);
    this.hasLearnt ||= count.isExact || count.most !== loop.count || count.most <= 1 || narrows;
  }

  /** A static variable that no call changes. */
  private isUnchanged(term: Term): boolean {
    return term.operation.kind === "past" && this.program.kept.get(term.operation.holder) === term;
  }

  private isClosed(loop: Loop): boolean {
    return this.stage === "closing" || (this.counts.get(loop)?.isExact ?? false);
  }

  private isDissolved(loop: Loop | undefined): boolean {
    return loop !== undefined && (this.counts.get(loop)?.most ?? Infinity) <= 1;
  }

  protected override countFor(old: Loop): number | undefined {
    return this.counts.get(old)?.most ?? old.count;
  }

  protected override parentFor(old: Loop): Loop | undefined {
    let { parent } = old;
    while (parent && this.isDissolved(parent)) parent = parent.parent;
    return parent && this.loopFor(parent);
  }

  protected override replace(old: Term): Term | undefined {
    const { flow, of } = this;
    const { operation } = old;
    if (operation.kind === "past" && this.isUnchanged(old))
      return old.length > 0 ? table(flow, operation.initial) : flow.constant(at(operation.initial, 0));
    const loop = loopOf(old);
    if (loop?.ending && this.isDissolved(loop)) return this.withoutLoop(old, of(loop.ending.entered));
    if (operation.kind === "active") return this.isClosed(operation.loop) ? this.activeIn(operation.loop) : undefined;
    if (!("carry" in operation)) return undefined;
    const { carry } = operation;
    if (isIdle(carry) && this.has(firstOf(carry))) return of(firstOf(carry));
    return operation.kind === "final" ? this.lastOf(carry) : this.current(carry);
  }

  /** For a loop that runs once at most. */
  private withoutLoop({ operation, length }: Term, entered: Term): Term {
    if (!("carry" in operation)) return operation.kind === "index" ? this.flow.never : entered;
    const first = this.of(firstOf(operation.carry));
    if (operation.kind === "carried") return first;
    const left = this.of(operation.carry.left);
    return length > 0 ? left : this.flow.apply("select", entered, left, first);
  }

  private current(carry: Carry): Term {
    const { flow } = this;
    const { loop, format } = carry;
    const [first, step] = [this.of(firstOf(carry)), this.steps.get(carry)];
    const reach = overlap(carry.reach, this.counts.get(loop)?.ranges?.get(carry) ?? carry.reach);
    const { self } = this.carryFor(carry, first, reach);
    if (step !== undefined) return flow.wrap(flow.add(first, flow.times(flow.index(this.loopFor(loop)), step)), format);
    return within(carry.reach, reach) ? self : flow.known(self, reach);
  }

  private activeIn(old: Loop): Term {
    const { flow } = this;
    if (this.counts.get(old)?.isExact) return flow.always;
    const holder = { name: `${old.name}_running`, place: old.place, format: FLAG, isRunning: true };
    return remember(this.flags, old, () => flow.carry(this.loopFor(old), holder, this.of(sure(old.ending).entered)))
      .self;
  }

  /** What a counter comes to, where that needs no loop. */
  private lastOf(carry: Carry): Term | undefined {
    const { loop, left, format } = carry;
    const [count, step] = [this.counts.get(loop), this.steps.get(carry)];
    if (!loop.ending && step !== undefined)
      return this.flow.wrap(this.flow.add(this.of(firstOf(carry)), step * BigInt(sure(loop.count))), format);
    const { multiple, rest } = split(modular(affineOf(left), format.width), (term) => isIndexOf(loop, term));
    if (!count?.isExact || left.length > 0 || [...rest.multiples.keys()].some((term) => isInside(term, loop)))
      return undefined;
    return this.flow.wrap(this.flow.add(this.flow.sum(rest, this.of), multiple * BigInt(count.most - 1)), format);
  }

  protected override close(old: Carry, carry: Carry): void {
    super.close(old, carry);
    if (!old.loop.ending || !this.isClosed(old.loop)) return;
    // An array needs no choice, since its stores are guarded.
    if (carry.self.length === 0)
      carry.left = this.flow.apply("select", this.activeIn(old.loop), carry.left, carry.self);
    carry.next = carry.left;
  }

  protected override end(old: Loop, loop: Loop): void {
    const flag = this.flags.get(old);
    if (flag) flag.next = flag.left = this.flow.apply("and", flag.self, this.of(sure(old.ending).again));
    if (!this.isClosed(old)) super.end(old, loop);
  }
}

export function withCounts(start: Program, report: Report): Program {
  for (let program = start; ; ) {
    let round = new Round(program, report, "conditions");
    if (!round.hasLearnt) round = new Round(program, report, "arrays");
    if (!round.hasLearnt) return new Round(program, report, "closing").run();
    program = round.run();
  }
}
