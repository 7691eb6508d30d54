import type { Design } from "../../model/analysis/design.js";
import { costlyKind } from "../../model/analysis/sharing.js";
import { enclosing, type Region } from "../../model/graph/graph.js";
import { isPure } from "../../model/graph/kinds.js";
import { at, maxOf } from "../../model/support/collections.js";
import type { Chains, Cluster, Item } from "./clusters.js";

// Where to cut a chain, so that no part of it takes longer than the interval that is aimed at.

/** Items that one worker runs as they are. */
export interface Stint {
  readonly items: Item[];
}

/** A region whose chain is cut. A part is a stint, or one frontier whose own chain is cut. */
export interface CutRegion {
  readonly region: Region;
  readonly parts: readonly (Stint | CutRegion)[];
}

export const isStint = (part: Stint | CutRegion): part is Stint => "items" in part;

const STATELESS_BORDERS = new Set(["fork", "diffuse", "index", "join"]);

/** Whether a cluster is only logic or wiring, which can be built wherever it is read. A join goes with its operand. */
export function isFloating({ items }: Cluster): boolean {
  const { kind } = at(items, 0);
  return items.length === 1 && kind !== "frontier" && (isPure(kind) || STATELESS_BORDERS.has(kind));
}

export class Cutter {
  private readonly fed = new Set<Item>();
  /** The frontiers with operators to share, which they can only within one worker. */
  private readonly sharing = new Set<Item>();

  constructor(
    design: Design,
    private readonly chains: Chains,
  ) {
    const { graph, layout } = design;
    for (const node of layout.share > 1 ? graph.nodes.filter((one) => costlyKind(design, one)) : [])
      for (const frontier of enclosing(node.value.region)) this.sharing.add(frontier);
    for (const input of graph.nodes.filter(({ kind }) => kind === "input"))
      for (const item of [input, ...enclosing(input.value.region)]) this.fed.add(item);
  }

  private readonly takesInput = ({ items }: Cluster): boolean => items.some((item) => this.fed.has(item));

  /** `isFirst` if the region begins the design, whose first worker must take an input or it would run ahead. */
  divide(region: Region, interval: number, isFirst = this.fed.size > 0): CutRegion {
    const clusters = this.chains.clustersOf(region);
    const parts: (Stint | CutRegion)[] = [];
    const placed = new Set<Cluster>();
    /** When each cluster of the last stint ends. */
    let ends = new Map<Cluster, number>();
    let lacksInput = isFirst;

    const place = (bundle: readonly Cluster[], end: number, isFresh = false): void => {
      const items = bundle.filter((cluster) => !isFloating(cluster)).flatMap((cluster) => cluster.items);
      const last = parts.at(-1);
      if (isFresh) ends = new Map();
      if (last && isStint(last) && !isFresh) for (const item of items) last.items.push(item);
      else if (items.length > 0) parts.push({ items });
      for (const cluster of bundle) ends.set(cluster, end);
      lacksInput &&= !bundle.some(this.takesInput);
    };
    /** A cluster and all before it that has no place yet. */
    const claim = (start: Cluster): Cluster[] => {
      const bundle = [start];
      placed.add(start);
      for (const { sources } of bundle) {
        for (const source of sources.filter((one) => !placed.has(one))) {
          placed.add(source);
          bundle.push(source);
        }
      }
      return bundle;
    };

    const isIdle = (cluster: Cluster): boolean => cluster.items.every((item) => item.kind === "input" && !item.live);
    for (const cluster of clusters.filter(isIdle)) place(claim(cluster), 0);
    const timed = clusters.filter(({ cycles }) => cycles > 0);
    timed.sort((a, b) => a.rank - b.rank || Number(this.takesInput(b)) - Number(this.takesInput(a)));
    // If a cut must come, one just before the first of those leaves the most room for the others.
    const sharers = timed.filter(({ items }) => items.some((item) => this.sharing.has(item)));
    const opener = sharers.length > 1 && this.chains.cyclesIn(region) > interval ? sharers[0] : undefined;
    for (const cluster of timed) {
      const bundle = claim(cluster);
      const ready = maxOf(bundle, ({ sources }) => maxOf(sources, (source) => ends.get(source) ?? 0));
      const frontier = cluster.cycles >= interval ? this.chains.divisible(cluster) : undefined;
      const before = bundle.slice(1);
      const leads = parts.length === 0 && before.every(isFloating) && this.takesInput(cluster);
      if (frontier && (!lacksInput || leads || before.some(this.takesInput))) {
        place(before, ready);
        parts.push(this.divide(frontier.body, Math.floor(interval / frontier.repeat), lacksInput));
        [ends, lacksInput] = [new Map(), false];
      } else if (ready > 0 && (cluster === opener || this.chains.endOf(cluster, ready) >= interval) && !lacksInput)
        place(bundle, cluster.cycles, true);
      else place(bundle, this.chains.endOf(cluster, ready));
    }
    place(
      clusters.filter((cluster) => !placed.has(cluster)),
      0,
    );
    return { region, parts };
  }
}
