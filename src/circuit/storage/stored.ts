import type { Unit } from "../../model/analysis/schedule.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { at, flatMapped, remember, sumOf, times } from "../../model/support/collections.js";
import { counterBits } from "../../model/values/numbers.js";
import { isNegative } from "../arithmetic/adders.js";
import { concat, countOf, simplified, slice } from "../arithmetic/arrays.js";
import { field } from "../arithmetic/bits.js";
import { less, select } from "../arithmetic/logic.js";
import { mux } from "../arithmetic/mux.js";
import type { Builder } from "../builder.js";
import { all, not } from "../control/flags.js";
import { type Axis, fixedValue, type Net } from "../netlist.js";
import { boundsOf, exactKeyOf, fixedIndex, type Index, Indices, indexOf, inside, plus, scaled } from "./indices.js";
import { Unfit } from "./unfit.js";

/** A write that an array has not had yet: `value` goes to the elements from `index` on, if `guard` holds. */
export interface Edit {
  readonly index: Index;
  readonly value: Net;
  readonly guard: Net;
}

/** An array that is never there as a whole: a view of a memory, whose elements are read when they are needed. */
export interface Stored {
  readonly count: number;
  /** The user's nodes whose memories it reads. */
  readonly holders: readonly GraphNode[];
  /** For a version of an array that is changed in place: how it differs from the memory. */
  readonly edits?: readonly Edit[] | undefined;
  read(index: Index): Net;
}

/** What a value of the graph is in the circuit. */
export type Lowered = Net | Stored;

export const isStored = (value: Lowered): value is Stored => "read" in value;

/** Reading more elements at once would take as many ports as registers would take multiplexers. */
const MOST_AT_ONCE = 256;
/** A view of views is read by recursion. */
const DEEPEST = 400;

/** Wiring and choices among arrays, of which some are stored. */
export class Views {
  readonly indices: Indices;
  /** Choices among versions of one array would read it twice as often with each. */
  private readonly known = new Map<Stored, Map<string, Net>>();
  private depth = 0;

  constructor(
    private readonly builder: Builder,
    /** The unit that needs what is read now. */
    private readonly reader: () => Unit,
    /** Whether to note which position each entry stands for. */
    private readonly notesPositions: boolean,
  ) {
    this.indices = new Indices(builder);
  }

  element(array: Lowered, wanted: Index): Net {
    const index = inside(wanted, array.count);
    if (!isStored(array)) return mux(this.builder, array, this.indices.address(index, array.count), 1);
    if (++this.depth > DEEPEST) throw new Unfit(array.holders, "too much wiring lies between it and a reader");
    const known = remember(this.known, array, () => new Map<string, Net>());
    const net = remember(known, `${this.reader().index} ${this.builder.tag.zone} ${exactKeyOf(index)}`, () =>
      array.read(index),
    );
    this.depth--;
    return net;
  }

  /** All the elements at once. */
  whole(array: Lowered): Net {
    if (!isStored(array)) return array;
    if (array.count > MOST_AT_ONCE) throw new Unfit(array.holders, "all of it is needed at once");
    return concat(
      this.builder,
      times(array.count, (index) => this.element(array, fixedIndex(index))),
    );
  }

  private over(arrays: readonly Lowered[], count: number, read: Stored["read"]): Stored {
    return {
      count,
      holders: [...new Set(flatMapped(arrays, (array) => (isStored(array) ? array.holders : [])))],
      read,
    };
  }

  /** `count` elements from `start` on. */
  part(array: Lowered, start: Index, count: number): Stored {
    return this.over([array], count, (index) => this.element(array, plus(start, index)));
  }

  view(array: Stored, offset: number, rawAxes: readonly Axis[]): Stored {
    const axes = simplified(rawAxes);
    return this.over([array], countOf(axes), (index) => this.element(array, this.indices.through(index, offset, axes)));
  }

  /** The same work on each element. It must not change what a memory would hold of an edit. */
  each(array: Stored, work: (element: Net) => Net): Stored {
    return { ...array, read: (index) => work(this.element(array, index)) };
  }

  concat(parts: readonly Lowered[]): Stored {
    const { builder, indices } = this;
    const count = sumOf(parts, (part) => part.count);
    const size = at(parts, 0).count;
    const isEven = parts.length > 2 && parts.every((part) => part.count === size);
    return this.over(parts, count, (index) => {
      if (isEven) {
        const [which, within] = indices.divide(index, size);
        const [lowest, highest] = boundsOf(which).map((end) => Math.max(0, Math.min(end, parts.length - 1))) as [
          number,
          number,
        ];
        const elements = parts.slice(lowest, highest + 1).map((part) => this.element(part, within));
        return this.element(concat(builder, elements), plus(which, -lowest));
      }
      let [result, end]: [Net | undefined, number] = [undefined, count];
      for (const part of parts.toReversed()) {
        const start = end - part.count;
        const isPast = start > 0 && fixedValue(indices.isBelow(index, start)) === 1n;
        const isChosen: Net = result ? indices.isBelow(index, end) : builder.constant(1n);
        end = start;
        if (isPast || fixedValue(isChosen) === 0n) continue;
        const element = this.element(part, plus(index, -start));
        result = result ? select(builder, isChosen, element, result) : element;
      }
      return result ?? builder.constant(0n);
    });
  }

  select(condition: Net, chosen: Lowered, otherwise: Lowered): Lowered {
    const { builder } = this;
    const fixed = fixedValue(condition);
    if (fixed !== undefined) return fixed === 0n ? otherwise : chosen;
    const [ifSet = [], ifClear = []] = [chosen, otherwise].map((arm) => (isStored(arm) ? arm.edits : []));
    const differing = ifSet.findIndex((edit, position) => edit !== ifClear[position]);
    const common = differing < 0 ? ifSet.length : differing;
    const edits = [
      ...ifSet.slice(0, common),
      ...ifSet.slice(common).map((edit) => ({ ...edit, guard: all(builder, edit.guard, condition) })),
      ...ifClear.slice(common).map((edit) => ({ ...edit, guard: all(builder, edit.guard, not(condition)) })),
    ];
    const read = (index: Index): Net =>
      select(builder, condition, this.element(chosen, index), this.element(otherwise, index));
    return { ...this.over([chosen, otherwise], chosen.count, read), edits };
  }

  /** A position that data decides, and whether it names one of so many entries. */
  private entry(position: Net, entries: number): [Index, isInside: Net] {
    const { builder } = this;
    const isInside = all(
      builder,
      not(isNegative(builder, position)),
      less(builder, position, builder.constant(BigInt(entries))),
    );
    let low = field(builder, position, 0, counterBits(entries));
    if (this.notesPositions && low !== position) low = this.indices.standInFor(position, low);
    return [indexOf(low, Math.min(entries - 1, Number(low.range.hi))), isInside];
  }

  lookup(array: Stored, position: Net, size: number): Lowered {
    const { builder } = this;
    const [entry, isInside] = this.entry(position, array.count / size);
    if (fixedValue(isInside) === 0n) return builder.constant(0n, size);
    const row = this.part(array, scaled(entry, size), size);
    return {
      ...this.each(row, (element) => select(builder, isInside, element, builder.constant(0n))),
      edits: array.edits && [],
    };
  }

  /** If `isNested`, the value is the same entry of the same array but for its own edits. */
  update(array: Lowered, position: Net, value: Lowered, isNested: boolean): Lowered {
    const { builder, indices } = this;
    const entries = array.count / value.count;
    const [entry, isInside] = this.entry(position, entries);
    if (fixedValue(isInside) === 0n) return array;
    const start = scaled(entry, value.count);
    const stored = this.over([array, value], array.count, (index) => {
      const [which, within] = indices.divide(index, value.count);
      const isHit = all(builder, isInside, indices.areEqual(which, entry, entries));
      if (fixedValue(isHit) !== undefined)
        return fixedValue(isHit) === 1n ? this.element(value, within) : this.element(array, index);
      return select(builder, isHit, this.element(value, within), this.element(array, index));
    });
    const before = isStored(array) ? array.edits : undefined;
    if (!before) return stored;
    const own = isNested
      ? (isStored(value) ? (value.edits ?? []) : []).map((edit) => ({
          index: plus(start, edit.index),
          value: edit.value,
          guard: all(builder, isInside, edit.guard),
        }))
      : [{ index: start, value: this.whole(value), guard: isInside }];
    return { ...stored, edits: [...before, ...own] };
  }

  /** The elements of a net, each with its index in a larger array. */
  *spread(start: Index, net: Net): Generator<[Index, Net]> {
    for (let place = 0; place < net.count; place++) yield [plus(start, place), slice(this.builder, net, place, 1)];
  }
}
