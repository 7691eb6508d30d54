import type { Unit } from "../../model/analysis/schedule.js";
import type { Counter } from "../builder.js";
import type { Resting } from "../control/units.js";
import type { Axis, ExternalArray, Net, Scope } from "../netlist.js";
import type { Grid } from "../storage/store.js";

// What lowering leaves for the passes that time and build the way to the external memory. Its nets are those of the
// draft before it had stages.

/** A buffer of two tiles, as its mover sees it. */
export interface Buffer {
  readonly isWrite: boolean;
  readonly scope: Scope;
  /** High as the data path ends a tile. */
  readonly ends: Net;
  /** A wire: whether the data path has the tile, or the room, that it needs. */
  readonly isReady: Net;
  /** A wire: whether all that was written has gone out. */
  readonly isIdle: Net;
  /** Counts the words of a tile as they are moved. Its enable is a wire. */
  readonly place: Counter;
  /** A wire for the word that comes in, or else the word that goes out, a cycle after its place. */
  readonly word: Net;
  /** Whether a word has one more bit, which says if it is to be written. */
  readonly isGuarded: boolean;
  /** For a write whose last tile is short: whether that leaves this place unwritten. */
  readonly isSpare: Net | undefined;
}

/** Moves tiles one way between an array and a buffer. */
export interface Mover extends Buffer {
  readonly array: ExternalArray;
  /** Undefined for a delay's, which never starts again. */
  readonly anchor: Unit | undefined;
  /** A tile lasts for `runs` repetitions of this unit. */
  readonly unit: Unit;
  readonly runs: number;
  /** From tile to tile, and within one. */
  readonly outer: readonly Axis[];
  readonly extents: readonly Axis[];
  /** The address of a run's first word. It is `origin`, and some multiple of `grain`. */
  readonly base: Net;
  readonly origin: number;
  readonly grain: number;
}

/** A unit whose runs each start some movers. */
export interface Anchor {
  readonly begins: Net;
  readonly ends: Net;
  /** Its wait before each run. */
  readonly lead: Resting;
}

/** A memory of the data path that stands for a cache. The top bit of a read's address says whether it is needed. */
export interface Cached {
  readonly array: ExternalArray;
  readonly memory: Net;
  readonly grid: Grid | undefined;
  /** The words that the cache may hold. */
  readonly capacity: number;
  /** For each port. */
  readonly readers: readonly (readonly Unit[])[];
  /** One for each write. Undefined is the clearing. */
  readonly writers: readonly (Unit | undefined)[];
}

export interface OffChip {
  readonly arrays: readonly ExternalArray[];
  /** With what lies between the arrays. */
  readonly words: number;
  readonly movers: readonly Mover[];
  readonly anchors: ReadonlyMap<Unit, Anchor>;
  readonly caches: readonly Cached[];
}

/** What the movers are told only once it has come through the pipeline. */
export function toldLate(offChip: OffChip | undefined): { strobes: Net[]; values: Net[] } {
  const [movers, anchors] = [offChip?.movers ?? [], [...(offChip?.anchors.values() ?? [])]];
  return {
    strobes: [...movers.map(({ ends }) => ends), ...anchors.flatMap(({ begins, ends }) => [begins, ends])],
    values: movers.map(({ base }) => base),
  };
}

/** All the nets that the passes need. */
export function netsKeptFor(offChip: OffChip | undefined): Net[] {
  if (!offChip) return [];
  const { strobes, values } = toldLate(offChip);
  return [
    ...strobes,
    ...values,
    ...offChip.movers.flatMap(({ isReady, isIdle, place, word }) => [isReady, isIdle, place.enable, place.last, word]),
    ...offChip.movers.flatMap(({ isSpare }) => isSpare ?? []),
    ...[...offChip.anchors.values()].flatMap(({ lead }) => [lead.isDue, lead.rested, lead.moves]),
  ];
}
