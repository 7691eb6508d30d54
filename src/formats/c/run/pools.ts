import { at, remember, sure } from "../../../model/support/collections.js";
import { elementsIn } from "../../../model/values/value-type.js";
import { unsupported } from "../../report.js";
import type { Flow } from "../flow/flow.js";
import type { Term } from "../flow/terms.js";
import { type Type, unfolded } from "./types.js";
import { isVariable, type Named, type Pointer, type Storage, type Variable, variablesIn } from "./values.js";

// A pointer holds only an index, and which array it is in is known beforehand. Where a branch, a loop or the next step
// may find it in another array, or NULL, those arrays are numbered end to end as one pool, in which index 0 is NULL.

/** Leaves room for NULL, and for the place before the first element, where a loop that counts down ends. */
const FIRST_INDEX = 2;

interface Member {
  readonly key: string;
  readonly count: number;
}

/**
 * What earlier runs through a source have found: the members of the pool of each array and pointer that has one. They are
 * known by their declarations, since each run makes new objects.
 */
export type Roaming = Map<string, readonly Member[]>;

/** Ends a run which has just found that it needed a pool from its start. */
export class PoolGrown extends Error {}

export interface Part {
  readonly variable: Variable;
  readonly start: number;
}

/** A parameter's port and its pointer have one declaration. */
const keyOf = ({ name, place: { source, offset } }: Named, isPointer = true): string =>
  `${source.pointer} ${source.file} ${offset} ${name} ${isPointer}`;

const startOf = (members: readonly Member[], position: number): number =>
  members.slice(0, position).reduce((start, { count }) => start + count, FIRST_INDEX);

export class Pools {
  private readonly known = new Map<Storage, Member>();
  private readonly newest = new Map<string, Storage>();
  private readonly pools = new Map<readonly Member[], Storage>();
  private readonly membersIn = new Map<Storage, readonly Member[]>();
  private readonly columns = new Map<Variable, readonly [members: readonly Member[], column: number]>();

  constructor(
    private readonly flow: Flow,
    private readonly roaming: Roaming,
    private readonly allocate: (type: Type) => Storage,
  ) {}

  /** Is told of every object, with its count of numbers or structs. */
  note(storage: Storage, named: Named, count: number): void {
    const key = keyOf(named, isVariable(storage) && storage.type.kind === "pointer");
    this.known.set(storage, { key, count });
    this.newest.set(key, storage);
  }

  has(storage: Storage | undefined): boolean {
    return storage !== undefined && this.membersIn.has(storage);
  }

  /** The variables that one of a pool's stands for, of those that have been declared. */
  partsOf(pooled: Variable): Part[] | undefined {
    const [members, column] = this.columns.get(pooled) ?? [];
    return members?.flatMap(({ key }, position) => {
      const storage = this.newest.get(key);
      const start = startOf(members, position) * elementsIn(pooled.shape.slice(1));
      return storage ? [{ variable: at(variablesIn(storage), sure(column)), start }] : [];
    });
  }

  private poolOf(members: readonly Member[], { type }: Pick<Pointer, "type">): Storage {
    return remember(this.pools, members, () => {
      const pool = this.allocate({ kind: "array", of: unfolded(type.to).element, length: startOf(members, Infinity) });
      this.membersIn.set(pool, members);
      for (const [column, variable] of variablesIn(pool).entries()) this.columns.set(variable, [members, column]);
      return pool;
    });
  }

  private membersFor(storage: Storage): readonly Member[] {
    const member = sure(this.known.get(storage));
    return this.membersIn.get(storage) ?? this.roaming.get(member.key) ?? [member];
  }

  /** The members of the pool that holds all of these, and that a pointer variable keeps to. */
  private sharedBy(storages: readonly (Storage | null | undefined)[], pointer?: Variable): readonly Member[] {
    const { roaming } = this;
    const own = pointer && roaming.get(keyOf(pointer));
    const groups = new Set([...(own ? [own] : []), ...storages.flatMap((one) => (one ? [this.membersFor(one)] : []))]);
    const [first = []] = groups;
    const keys = pointer ? [keyOf(pointer)] : [];
    if (groups.size === 1 && [...keys, at(first, 0).key].every((key) => roaming.get(key) === first)) return first;

    const members = [...groups].flat().sort((a, b) => Number(a.count === Infinity) - Number(b.count === Infinity));
    if (members.at(-2)?.count === Infinity) this.refuse();
    for (const [key, group] of roaming) if (groups.has(group)) keys.push(key);
    for (const key of [...keys, ...members.map((member) => member.key)]) roaming.set(key, members);
    throw new PoolGrown();
  }

  private refuse(): never {
    return unsupported(
      this.flow.place,
      "This pointer moves between arrays whose lengths are not fixed.",
      "Declare each with its length, as in int a[64].",
    );
  }

  private inPool(members: readonly Member[], pointer: Pointer): Pointer {
    const { storage, type, index } = pointer;
    const pooled = { kind: "pointer", type, storage: this.poolOf(members, pointer), index } as const;
    if (!storage || this.has(storage)) return pooled;
    const { key, count } = sure(this.known.get(storage));
    const position = members.findIndex((member) => member.key === key);
    if (at(members, position).count !== count) this.refuse();
    return { ...pooled, index: this.flow.add(index, startOf(members, position)) };
  }

  /** Two pointers, with indices that can be compared and chosen between. */
  united(a: Pointer, b: Pointer): [Pointer, Pointer] {
    if (a.storage === b.storage) return [a, b];
    const [members, { type }] = [this.sharedBy([a.storage, b.storage]), a.storage ? a : b];
    return [this.inPool(members, { ...a, type }), this.inPool(members, { ...b, type })];
  }

  /** What a pointer variable points into. */
  targetOf(variable: Variable, type: Pointer["type"]): Storage | undefined {
    const members = this.roaming.get(keyOf(variable));
    return members ? this.poolOf(members, { type }) : (variable.target ?? undefined);
  }

  /** The index that a pointer variable keeps. `isFinal` if no read can see what it held before. */
  keep(variable: Variable, pointer: Pointer, isFinal: boolean): Term {
    const [before, after] = [variable.target, pointer.storage ?? null];
    if (this.roaming.has(keyOf(variable)) || (before !== undefined && before !== after && !isFinal))
      return this.inPool(this.sharedBy([before, after], variable), pointer).index;
    variable.target = after;
    return pointer.index;
  }
}
