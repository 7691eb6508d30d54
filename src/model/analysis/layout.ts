import type { Graph, GraphNode } from "../graph/graph.js";
import { sure } from "../support/collections.js";
import { elementsIn } from "../values/value-type.js";

export type Storage = "auto" | "registers" | "ram" | "external";

export type Interface = "plain" | "axi";

/** How a plan has values moved and kept, and work dealt out over time. Its nodes are the user's. */
export interface Layout {
  readonly interface: Interface;
  /** The numbers in a beat of each port that is narrower than its value. */
  readonly beats: ReadonlyMap<GraphNode, number>;
  /** Whether the plan has `elementsPerBeat` at all, even if that narrows no port. */
  readonly hasBeats: boolean;
  /** For the nodes that `storageOf` leaves out. */
  readonly storage: Storage;
  readonly storageOf: ReadonlyMap<GraphNode, Storage>;
  /** The cycles in which the external memory answers. */
  readonly memoryLatency: number;
  /** The most words in a tile of an external array. Undefined leaves it to the target. */
  readonly tileWords: number | undefined;
  readonly rootFactor: number;
  readonly widenPorts: boolean;
  /** The whole values in a beat of each port that has several. Unfolding fills this in. */
  readonly widened: ReadonlyMap<GraphNode, number>;
  /** The interval that overlapping aims at: 0 for the shortest, and Infinity for no overlap. */
  readonly overlap: number;
  readonly share: number;
  /** For the costly nodes that `bitsPerCycleOf` leaves out. */
  readonly bitsPerCycle: number;
  readonly bitsPerCycleOf: ReadonlyMap<GraphNode, number>;
  readonly dsps: number;
  /** Undefined leaves it to the clock. */
  readonly slowLoops: boolean | undefined;
  /** Whether a link may be a stack. That is given up where its control would miss the clock. */
  readonly hasStacks: boolean;
}

export const DEFAULT_LAYOUT: Layout = {
  interface: "plain",
  beats: new Map(),
  hasBeats: false,
  storage: "auto",
  storageOf: new Map(),
  memoryLatency: 16,
  tileWords: undefined,
  rootFactor: 1,
  widenPorts: false,
  widened: new Map(),
  overlap: Infinity,
  share: 1,
  bitsPerCycle: Infinity,
  bitsPerCycleOf: new Map(),
  dsps: Infinity,
  slowLoops: undefined,
  hasStacks: true,
};

export const elementsPerBeat = ({ beats, widened }: Layout, port: GraphNode): number =>
  beats.get(port) ?? (widened.get(port) ?? 1) * elementsIn(sure(port.type).shape);

/** The bits that one number takes in a port's `tdata`. */
export function slotWidth(layout: Layout, port: GraphNode): number {
  const { width } = sure(port.type);
  return layout.interface === "axi" ? 8 * Math.ceil(width / 8) : width;
}

export const hasLast = (layout: Layout, port: GraphNode): boolean =>
  port.kind === "output" && (layout.interface === "axi" || layout.beats.has(port));

export const asksForExternal = ({ storageOf }: Layout): boolean => [...storageOf.values()].includes("external");

/** Whether memories may cost cycles. If not, a design takes the cycles that it would take in registers. */
export const mayAddCycles = (graph: Graph, { hasBeats, storage, storageOf, overlap, share }: Layout): boolean =>
  hasBeats ||
  overlap < Infinity ||
  share > 1 ||
  storage === "ram" ||
  [...storageOf.values()].some((own) => own !== "registers") ||
  graph.nodes.some(({ kind, live }) => live && kind === "update");

/** Whether a design's cycles follow from its factors alone, and its zones stay apart. The search's sharp floors need that. */
export const isPlain = (graph: Graph, layout: Layout): boolean =>
  !mayAddCycles(graph, layout) &&
  layout.rootFactor === 1 &&
  !layout.widenPorts &&
  layout.bitsPerCycle === Infinity &&
  layout.bitsPerCycleOf.size === 0;
