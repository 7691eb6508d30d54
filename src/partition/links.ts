import { tightRanges } from "../model/analysis/bounds.js";
import { demandedBits } from "../model/analysis/demand.js";
import { enclosing, type Frontier, type Graph, type Region, type Value } from "../model/graph/graph.js";
import { runsPerStep } from "../model/simulation/simulate.js";
import { at, groupBy, maxOf, remember, sumOf, sure } from "../model/support/collections.js";
import { formatOf, type Range, rangeOf } from "../model/values/numbers.js";
import { elementsIn, type ValueType } from "../model/values/value-type.js";
import type { Cut } from "./cuts.js";
import type { Supply } from "./pieces.js";
import type { Task } from "./task.js";

/** How the values at the cuts travel. One holds for a whole partition, so the two ends of a link always agree. */
export interface Wiring {
  /** The most numbers in a beat. */
  readonly beat: number;
  /** Whether a value goes through the parts that do not read it. Otherwise it goes from each of its readers to the next. */
  readonly relays: boolean;
  /** Whether all that crosses a cut in one region shares a link. That needs `relays`. */
  readonly packs: boolean;
  /** The frontiers that a value leaves through a join, to enter again through a fork. A stream would pin them. */
  readonly leaves: "none" | "unpinned" | "all";
}

/** A value as it travels. */
export interface Cargo {
  readonly value: Value;
  /** The frontiers that it leaves, innermost first. */
  readonly left: readonly Frontier[];
  readonly region: Region;
  readonly type: ValueType;
}

/** What both ports of a link are. */
export interface Link {
  /** Equal for the two ends, and for nothing else at one cut. */
  readonly key: string;
  readonly cargo: readonly Cargo[];
  /** Whether its array is the words of its cargo end to end. Otherwise it is its one cargo. */
  readonly isPacked: boolean;
  readonly region: Region;
  readonly type: ValueType;
  readonly elementsPerBeat: number;
  /** With those of the handshake. */
  readonly wires: number;
}

export interface Borders {
  readonly incoming: readonly Link[];
  readonly outgoing: readonly Link[];
}

/** A packed link cuts wider scalars into words of this many bits. */
const WORD = 16;

export const wordsIn = ({ type }: Cargo, width: number): number =>
  elementsIn(type.shape) * Math.ceil(type.width / width);

/** For each node, the low bits that are read of it. Only a declared type wraps, so no narrower range may be relied on. */
function bitsRead(graph: Graph): number[] {
  const unbounded = rangeOf({ signed: true, width: 2 * maxOf(graph.values, ({ range }) => formatOf(range).width) });
  return demandedBits(
    graph,
    graph.nodes.map(({ type }) => (type ? rangeOf(type) : unbounded)),
  );
}

/** Makes the links of a graph. */
export class Linker {
  private readonly ranges: readonly Range[];
  private readonly bits: readonly number[];
  private readonly known = new Map<Wiring, Map<Value, Link>>();

  constructor(private readonly task: Task) {
    [this.ranges, this.bits] = [tightRanges(task.graph), bitsRead(task.graph)];
  }

  private cargoOf(value: Value, { leaves }: Wiring): Cargo {
    const around = enclosing(value.region);
    const mustLeave = ({ id, parallel, pinnedBy }: Frontier): boolean =>
      parallel || (this.task.fixed.get(id) ?? 1) > 1 || leaves === "all" || (leaves === "unpinned" && !pinnedBy);
    const left = around.slice(0, around.findLastIndex(mustLeave) + 1);
    const { signed, width } = formatOf(at(this.ranges, value.index));
    const read = value.node.kind === "call" ? width : at(this.bits, value.node.index);
    const shape = [...left.map(({ repeat }) => repeat).reverse(), ...value.shape];
    const type = { signed, width: Math.max(1, Math.min(width, read)), shape };
    return { value, left, region: left.at(-1)?.outside ?? sure(value.region), type };
  }

  private linkOf(cargo: readonly Cargo[], type: ValueType, isPacked: boolean, { beat }: Wiring): Link {
    const { elementsPerBeat: given, interface: form } = this.task.given;
    const numbers = elementsIn(type.shape);
    // Of the counts that take equally many beats, the least has the fewest wires.
    const elementsPerBeat =
      typeof given === "number"
        ? Math.min(given, numbers)
        : Math.ceil(numbers / Math.max(1, Math.ceil(numbers / beat)));
    const slot = form === "axi" ? 8 * Math.ceil(type.width / 8) : type.width;
    const names = cargo.map(({ value, left }) => `${value.index}^${left.length}`);
    return {
      key: `${names.join("+")}${isPacked ? "p" : "x"}${elementsPerBeat}`,
      cargo,
      isPacked,
      region: at(cargo, 0).region,
      type,
      elementsPerBeat,
      wires: slot * elementsPerBeat + 2,
    };
  }

  private packed(links: readonly Link[], wiring: Wiring): Link {
    const cargo = links.flatMap((link) => link.cargo);
    const width = maxOf(cargo, ({ type }) => (type.shape.length > 0 ? type.width : Math.min(WORD, type.width)));
    const { type } = at(links, 0);
    if (links.length === 1 && type.width <= 2 * width) return at(links, 0);
    const shape = [sumOf(cargo, (one) => wordsIn(one, width))];
    return this.linkOf(cargo, { signed: false, width, shape }, true, wiring);
  }

  linksFor(supplies: readonly Supply[], wiring: Wiring): Link[] {
    const known = remember(this.known, wiring, () => new Map());
    const links = supplies.map(({ value }) =>
      remember(known, value, () => {
        const cargo = this.cargoOf(value, wiring);
        return this.linkOf([cargo], cargo.type, false, wiring);
      }),
    );
    if (!wiring.packs) return links;
    return [...groupBy(links, ({ region }) => region).values()].map((alike) => this.packed(alike, wiring));
  }

  /** The links of the part between two cuts. They do not depend on how the rest of the graph is cut. */
  bordersOf(from: Cut, to: Cut, wiring: Wiring): Borders {
    const isHandled = ({ readers }: Supply): boolean =>
      wiring.relays || readers.some((reader) => to.before.has(reader) && !from.before.has(reader));
    const passing = new Set(from.crossing.filter((supply) => !isHandled(supply)));
    const [incoming, outgoing] = [from, to].map(({ crossing }) =>
      this.linksFor(
        crossing.filter((supply) => !passing.has(supply)),
        wiring,
      ),
    );
    return { incoming: sure(incoming), outgoing: sure(outgoing) };
  }
}

export const bitsPerStep = ({ width, shape }: ValueType, region: Region | null): number =>
  runsPerStep(region) * elementsIn(shape) * width;

export const wiresOf = (links: readonly Link[]): number => sumOf(links, ({ wires }) => wires);
