import {
  type Frontier,
  finalOf,
  type GraphNode,
  isEntry,
  isResult,
  type Region,
  type Value,
} from "../../model/graph/graph.js";
import { changesOf } from "../../model/storage/patterns.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, maxOf, remember, sumOf, sure } from "../../model/support/collections.js";
import { componentsOf } from "../../model/support/components.js";

// The chain of a region, as far as overlapping is concerned: what must stay together, and how long each part takes.

export type Item = GraphNode | Frontier;

/** Items on one loop through an iterate or a delay, or a single item. No cut can pass through it. */
export interface Cluster {
  readonly items: readonly Item[];
  readonly sources: readonly Cluster[];
  /** Its cycles beyond the one that its region takes anyway. */
  readonly cycles: number;
  /** How many clusters that take cycles lie before it, on the longest way. */
  readonly rank: number;
}

/** About what a frontier adds by finishing, and by waiting for its writes, before the next one starts. */
const HANDOVER_CYCLES = 3;

export const itemOf = (value: Value): Item => (isResult(value) ? sure(value.node.frontier) : value.node);

/** What an item reads in its own region. */
export function operandsOf(item: Item): Value[] {
  if (item.kind === "frontier") return item.entries.filter(({ live }) => live).map(({ operands }) => at(operands, 0));
  return isEntry(item) ? item.operands.slice(1) : item.operands;
}

/** Whether a frontier's memories leave it free to start again in the cycle after its last repetition. */
function runsOn({ parallel, iterates, body }: Frontier): boolean {
  const isLight = (carrier: GraphNode): boolean => {
    if (!carrier.live || countOf(carrier.value) === 1) return true;
    const staysInside =
      carrier.kind === "delay" || (finalOf(carrier).readers.length === 0 && !at(carrier.operands, 0).region);
    return staysInside && !changesOf(carrier);
  };
  return !parallel && [...iterates, ...body.delays].every(isLight);
}

// Recursion here follows the nesting of frontiers, which is limited.
export class Chains {
  private readonly known = new Map<Region, Cluster[]>();
  private readonly shortest = new Map<Region, number>();

  /** If not `cutsInside`, only the root's chain is cut. With a `handover` of 0, no count is too high. */
  constructor(
    private readonly cutsInside: boolean,
    private readonly handover = HANDOVER_CYCLES,
  ) {}

  /** Each after its sources. */
  clustersOf(region: Region): Cluster[] {
    return remember(this.known, region, () => {
      const sourcesOf = (item: Item): Item[] =>
        operandsOf(item)
          .filter((operand) => operand.region)
          .map(itemOf);
      const clusterOf = new Map<Item, Cluster>();
      return componentsOf(
        region.items.filter((item) => item.live || item.kind === "input"),
        sourcesOf,
      ).map((items) => {
        const sources = [...new Set(items.flatMap(sourcesOf).flatMap((source) => clusterOf.get(source) ?? []))];
        const spans = items
          .map((item) =>
            item.kind === "frontier" ? (item.parallel ? 1 : item.repeat) * this.cyclesIn(item.body) - 1 : 0,
          )
          .filter((cycles) => cycles > 0);
        const cycles = Math.max(0, sumOf(spans, (span) => span + this.handover) - this.handover);
        const cluster = {
          items,
          sources,
          cycles,
          rank: maxOf(sources, (source) => source.rank + Number(source.cycles > 0)),
        };
        for (const item of items) clusterOf.set(item, cluster);
        return cluster;
      });
    });
  }

  /** One run of a region, if no cut is made. */
  cyclesIn(body: Region): number {
    const ends = new Map<Cluster, number>();
    for (const cluster of this.clustersOf(body))
      ends.set(
        cluster,
        this.endOf(
          cluster,
          maxOf(cluster.sources, (source) => sure(ends.get(source))),
        ),
      );
    return 1 + maxOf(ends.values(), (end) => end);
  }

  /** A cluster's one frontier, if cutting the chain inside that would save cycles. */
  divisible({ items: [item, other], cycles }: Cluster): Frontier | undefined {
    if (!this.cutsInside || other || item?.kind !== "frontier" || !runsOn(item)) return undefined;
    return item.repeat * this.shortestInterval(item.body) <= cycles ? item : undefined;
  }

  /** Between two runs of a region, if every cut is made. */
  shortestInterval(region: Region): number {
    const intervalOf = (cluster: Cluster): number => {
      const frontier = this.divisible(cluster);
      return frontier ? frontier.repeat * this.shortestInterval(frontier.body) : 1 + cluster.cycles;
    };
    return remember(this.shortest, region, () => maxOf(this.clustersOf(region), intervalOf, 1));
  }

  /** When a cluster ends, if its sources do at `ready`. */
  endOf({ cycles }: Cluster, ready: number): number {
    return ready + cycles + (ready > 0 && cycles > 0 ? this.handover : 0);
  }
}
