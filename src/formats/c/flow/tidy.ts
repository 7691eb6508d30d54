import { at, groupBy, remember, sure } from "../../../model/support/collections.js";
import { hull, overlap, type Range } from "../../../model/values/numbers.js";
import type { Report } from "../../report.js";
import { load, storedBy } from "./accesses.js";
import { FEW_ELEMENTS } from "./blocks.js";
import { indexOf } from "./families.js";
import { Rebuilder } from "./rebuild.js";
import {
  type Carry,
  constantIn,
  firstOf,
  type Holder,
  kindOf,
  type Program,
  readersAmong,
  type Term,
} from "./terms.js";
import { concat, hullOf, paste, run } from "./wiring.js";

// The last passes, after which a shifted array has the form of a delay line.

/** Turns stores at fixed indices into wiring, but for those into an array that is changed in place anyway. */
export class FixedStores extends Rebuilder {
  private readonly inPlace = new Set<Term>();

  constructor(program: Program, report: Report) {
    super(program, report);
    const neighbours = new Map<Term, Term[]>();
    const link = (from: Term, to: Term): void => void remember(neighbours, from, () => []).push(to);
    for (const term of this.live) {
      const { operation, operands } = term;
      if (operation.kind === "store" || operation.kind === "carried") link(at(operands, 0), term);
      if ("carry" in operation) link(operation.carry.next, term);
      if (operation.kind === "past") link(sure(program.kept.get(operation.holder)), term);
      if (operation.kind === "store" && constantIn(indexOf(term)) === undefined) this.inPlace.add(term);
      if (operation.kind === "carried" && term.length > FEW_ELEMENTS && kindOf(operation.carry.next) === "store")
        if (!this.isMadeAnew(operation.carry.next)) this.inPlace.add(term);
    }
    for (const term of this.inPlace) for (const later of neighbours.get(term) ?? []) this.inPlace.add(later);
  }

  private isMadeAnew(array: Term): boolean {
    let oldest = array;
    while (kindOf(oldest) === "store") oldest = at(oldest.operands, 0);
    return kindOf(oldest) !== "carried" && kindOf(oldest) !== "final";
  }

  protected override replace(old: Term): Term | undefined {
    if (kindOf(old) !== "store" || this.inPlace.has(old)) return undefined;
    const { flow } = this;
    const [array, index, value, guard] = storedBy(old).map(this.of) as [Term, Term, Term, Term];
    const position = Number(constantIn(index));
    if (position < 0 || position >= array.length) return array;
    const element = flow.apply("select", guard, value, load(flow, array, index));
    return paste(flow, array, position, [{ stride: 1, count: 1 }], concat(flow, [element]));
  }
}

type Stretch = readonly [start: number, count: number];

const holderOf = ({ operation }: Term): Holder | undefined =>
  operation.kind === "past" ? operation.holder : "carry" in operation ? operation.carry : undefined;

/** Keeps only that stretch of a delayed or a carried array which is ever read. */
export class Trimming extends Rebuilder {
  private readonly stretches = new Map<Holder | undefined, Stretch>();

  constructor(program: Program, report: Report) {
    super(program, report);
    const readersOf = readersAmong(this.live);
    const nexts = this.live.flatMap(({ operation }) => ("carry" in operation ? [operation.carry.next] : []));
    const given = new Set([...program.outputs.values(), ...nexts]);
    const keepers = groupBy(program.kept.keys(), (holder) => program.kept.get(holder));
    const finals = new Map(this.live.filter((term) => kindOf(term) === "final").map((term) => [holderOf(term), term]));
    const isPrivate = (term: Term, readers: number, keeper?: Holder): boolean =>
      !given.has(term) && readersOf(term).length <= readers && (keepers.get(term) ?? []).every((one) => one === keeper);
    for (const term of this.live.filter(({ length }) => length > 0)) {
      if ((kindOf(term) !== "past" && kindOf(term) !== "carried") || !isPrivate(term, Infinity)) continue;
      // A static array that one loop takes and hands back is trimmed with that loop's.
      const [final, first] = [finals.get(holderOf(term)), term.operands[0]];
      const lender = first && kindOf(first) === "past" && isPrivate(first, 1) ? holderOf(first) : undefined;
      if (final && !isPrivate(final, 0, lender)) continue;
      const all = { lo: 0n, hi: BigInt(term.length - 1) };
      const readBy = (reader: Term): Range => {
        if (reader.operation.kind === "view") return hullOf(indexOf(reader).range, reader.operation.axes);
        return kindOf(reader) === "load" ? indexOf(reader).range : all;
      };
      const { lo, hi } = overlap(all, readersOf(term).map(readBy).reduce(hull));
      if (lo > hi || hi - lo + 1n === BigInt(term.length)) continue;
      for (const holder of [holderOf(term), ...(lender ? [lender] : [])])
        this.stretches.set(holder, [Number(lo), Number(hi - lo) + 1]);
    }
  }

  protected override replace(old: Term): Term | undefined {
    const [{ flow }, { operation, length }] = [this, old];
    const [start = 0, count] = this.stretches.get(holderOf(old)) ?? [];
    if (count === undefined) return undefined;
    let kept: Term | undefined;
    if (operation.kind === "past")
      kept = this.past(operation.holder, operation.initial.slice(start, start + count), count);
    else if (operation.kind === "final") kept = flow.final(this.carryFor(operation.carry));
    else if (operation.kind === "carried")
      kept = this.carryFor(operation.carry, run(flow, this.of(firstOf(operation.carry)), start, count)).self;
    const blanks = (some: number): Term[] => (some > 0 ? [flow.blank(some)] : []);
    return concat(flow, [...blanks(start), sure(kept), ...blanks(length - start - count)]);
  }

  protected override keep(holder: Holder, next: Term): Term {
    const stretch = this.stretches.get(holder);
    return stretch ? run(this.flow, next, ...stretch) : next;
  }

  protected override close(old: Carry, carry: Carry): void {
    carry.next = carry.left = this.keep(old, this.of(old.next));
  }
}
