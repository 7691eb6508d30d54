import { at, maxOf, sure, times } from "../../../model/support/collections.js";
import type { Report } from "../../report.js";
import { isSameIndex, load, store, storedBy } from "./accesses.js";
import { type Blocks, blocksOf } from "./blocks.js";
import { type Family, familyOf, indexOf } from "./families.js";
import { Rebuilder } from "./rebuild.js";
import { type Carry, firstOf, isInside, type Program, readersAmong, type Term } from "./terms.js";
import { join, paste, view } from "./wiring.js";

// Takes arrays out of the loops that need only a piece of them: a block for each repetition, or a few fixed elements.
// An outer loop's block becomes an array of its own, which the next round may take out of the loops inside.

const MOST_ELEMENTS_KEPT = 64;

/** The indices of a loop's stores, if they never move, and if each load is sure to be at one of them or at none. */
function fixedIndicesOf({ carry, stores, loads, isNested }: Family): Term[] | undefined {
  const indices: Term[] = [];
  for (const index of isNested ? [] : stores.map(indexOf)) {
    const matches = indices.map((other) => isSameIndex(index, other));
    if (isInside(index, carry.loop) || matches.includes(undefined) || indices.length > MOST_ELEMENTS_KEPT)
      return undefined;
    if (!matches.includes(true)) indices.push(index);
  }
  const isDecided = (one: Term): boolean => indices.every((index) => isSameIndex(indexOf(one), index) !== undefined);
  return indices.length > 0 && loads.every(isDecided) ? indices : undefined;
}

class Round extends Rebuilder {
  private readonly blocks = new Map<Carry, Blocks>();
  /** For the accesses of those arrays. */
  private readonly blocksFor = new Map<Term, Blocks>();
  private readonly fixed = new Map<Carry, Term[]>();
  /** The numbers that are carried in place of an array: its fixed elements, or its latest ones. */
  private readonly numbers = new Map<Carry, Carry[]>();

  constructor(program: Program, report: Report) {
    super(program, report);
    const readersOf = readersAmong(this.live);
    const finals = new Map(
      this.live.flatMap((term) => (term.operation.kind === "final" ? [[term.operation.carry, term]] : [])),
    );
    const taken = new Set<Term>();
    for (const term of this.live) {
      const isFree = term.operation.kind === "carried" && term.length > 0 && !taken.has(term);
      const family = isFree ? familyOf(term.operation.carry, readersOf, finals) : undefined;
      if (!family) continue;
      report.spend("translation", family.versions.size + family.loads.length, term.place);
      const [blocks, indices] = [blocksOf(family), fixedIndicesOf(family)];
      if (blocks) {
        this.blocks.set(family.carry, blocks);
        for (const access of [...family.loads, ...family.stores]) this.blocksFor.set(access, blocks);
        for (const version of family.versions) taken.add(version);
      } else if (indices) this.fixed.set(family.carry, indices);
    }
  }

  get hasWork(): boolean {
    return this.blocks.size + this.fixed.size > 0;
  }

  override run(): Program {
    const program = super.run();
    for (const [old, carries] of this.numbers) {
      const [array, indices] = [this.of(old.next), this.fixed.get(old)];
      for (const [position, carry] of carries.entries()) {
        const index = indices ? this.early(at(indices, position)) : this.flow.never;
        carry.next = carry.left = (indices ? undefined : carries[position - 1]?.self) ?? load(this.flow, array, index);
      }
    }
    return program;
  }

  protected override replace(old: Term): Term | undefined {
    const { operation } = old;
    if (!("carry" in operation))
      return this.blocksFor.has(old) ? this.access(old, sure(this.blocksFor.get(old))) : undefined;
    const { carry } = operation;
    const [blocks, indices] = [this.blocks.get(carry), this.fixed.get(carry)];
    if (blocks) return operation.kind === "carried" ? this.openBlock(blocks) : this.joinBlocks(blocks);
    if (!indices) return undefined;
    const { flow } = this;
    const first = this.of(firstOf(carry));
    if (operation.kind === "carried") this.carryNumbers(carry, indices.map(this.early));
    // With these stores on it, every load in the loop finds its number.
    return sure(this.numbers.get(carry)).reduce((array, number, position) => {
      const value = operation.kind === "carried" ? number.self : flow.final(number);
      return store(flow, array, this.early(at(indices, position)), value, flow.always);
    }, first);
  }

  private carryNumbers(old: Carry, indices: readonly Term[]): void {
    const { flow } = this;
    const first = this.of(firstOf(old));
    this.numbers.set(
      old,
      indices.map((index) => flow.carry(this.loopFor(old.loop), old, load(flow, first, index))),
    );
  }

  private openBlock({ family: { carry }, start, across, along, earlier }: Blocks): Term {
    const { flow } = this;
    const furthest = maxOf(earlier.values(), Number);
    this.carryNumbers(
      carry,
      times(furthest, (back) => flow.constant(start - (back + 1) * across.stride)),
    );
    const offset = flow.add(flow.times(flow.index(this.loopFor(carry.loop)), across.stride), start);
    return view(flow, this.of(firstOf(carry)), offset, [along]);
  }

  private joinBlocks({ family: { carry }, start, across, along }: Blocks): Term {
    const { flow } = this;
    const block = this.of(carry.next);
    const all = join(
      flow,
      this.loopFor(carry.loop),
      across.count,
      along.count === 1 ? load(flow, block, flow.never) : block,
    );
    all.name ??= carry.name;
    return paste(flow, this.of(firstOf(carry)), start, [across, along], all);
  }

  private access(old: Term, { family: { carry }, own, earlier }: Blocks): Term {
    const { flow, of } = this;
    const [index, back] = [own.get(old), earlier.get(old)];
    if (back) return at(sure(this.numbers.get(carry)), back - 1).self;
    if (!index) return load(flow, of(firstOf(carry)), of(indexOf(old)));
    const [array, , value, guard] = storedBy(old);
    const local = flow.sum(index, of);
    return old.length > 0 ? store(flow, of(array), local, of(value), of(guard)) : load(flow, of(array), local);
  }
}

export function localized(start: Program, report: Report): Program {
  let program = start;
  for (let round = new Round(program, report); round.hasWork; round = new Round(program, report)) program = round.run();
  return program;
}
