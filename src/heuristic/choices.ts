import type { Target } from "../estimate/targets/target.js";
import { designOf } from "../model/analysis/design.js";
import { costlyKind } from "../model/analysis/sharing.js";
import { type Graph, type GraphNode, isPort, type Region } from "../model/graph/graph.js";
import { maxOf, times } from "../model/support/collections.js";
import { holdsArray, isIterative, type LayoutFields, MOST_USES, numbersKeptBy } from "../transform/layout.js";
import { rowsOf } from "../transform/operators/serial.js";
import type { Found, Trial } from "./trial.js";

// The choices of a plan beside its factors and its ports, as far as a request leaves them open and they can matter.

/** All that can stay outside a proof. */
// biome-ignore format: a table reads better than a column
export const CHOICE_NAMES = [
  "idle lanes", "storage", "storage by node", "overlap", "overlap by interval", "share", "slowLoops", "bitsPerCycle",
  "bitsPerCycle by node", "dsps", "external", "tileWords",
] as const;

export type ChoiceName = (typeof CHOICE_NAMES)[number];

export interface Alternatives {
  /** Under these fields, the floors hold for all of them. */
  readonly loosest: LayoutFields;
  /** Every one but the default. Undefined if they are too many to list. */
  all(points: readonly Found[]): readonly LayoutFields[] | undefined;
  /** Those that are worth a try from a plan. */
  near(found: Found): readonly LayoutFields[];
}

export interface Choice extends Alternatives {
  readonly name: ChoiceName;
  /** The choice of which it is a finer form. */
  readonly parent?: ChoiceName;
  /** Whether it has only a few alternatives. */
  readonly isCheap?: boolean;
}

/** So many of the largest arrays are each tried in the other kind of storage. */
const MOST_MOVED = 4;

/** 1, 2, 4 and so on, below a limit. */
export const doublings = (limit: number): number[] =>
  times(Math.max(0, Math.ceil(Math.log2(limit))), (power) => 2 ** power);

/** The whole numbers from `least` up to below `limit`. */
const counts = (least: number, limit: number): number[] => times(limit - least, (more) => least + more);

const each = <Name extends keyof LayoutFields>(name: Name, values: readonly LayoutFields[Name][]): LayoutFields[] =>
  values.map((value) => ({ [name]: value }));

/** A whole port takes its value in one cycle, so neither it nor what only it reads can lie in a memory. */
function mayLieInMemory(node: GraphNode, { layout }: Trial, mayNarrow: boolean): boolean {
  const isWhole = (port: GraphNode): boolean => isPort(port) && !mayNarrow && !layout.beats.has(port);
  const goesOutWhole = node.kind === "join" && node.value.readers.every(isWhole);
  return node.live && holdsArray(node) && !isWhole(node) && !goesOutWhole;
}

function storageChoices(holders: readonly GraphNode[]): Choice[] {
  const largest = holders.toSorted((a, b) => numbersKeptBy(b) - numbersKeptBy(a)).slice(0, MOST_MOVED);
  const moved = ({ trial: { fields }, figures }: Found): LayoutFields[] =>
    largest.flatMap(({ id }) => {
      const { storage = {} } = fields;
      const kinds = figures.blockRams > 0 ? (["registers"] as const) : (["ram"] as const);
      return typeof storage === "string" ? [] : kinds.map((kind) => ({ storage: { ...storage, [id]: kind } }));
    });
  const loosest = { storage: "ram" } as const;
  const all = each("storage", ["ram", "registers"]);
  const whole: Choice = {
    name: "storage",
    isCheap: true,
    loosest,
    all: () => all,
    near: () => [...all, { storage: undefined }],
  };
  const byNode: Choice = { name: "storage by node", parent: "storage", loosest, all: () => undefined, near: moved };
  return holders.length > 1 ? [whole, byNode] : [whole];
}

/** `interval` is one that needs no cut, so that aiming at it only paces the design. */
function overlapChoices(mayCut: boolean, maySerialize: boolean, interval: number): Choice[] {
  const loosest = { overlap: true };
  const all = each("overlap", mayCut ? [true, interval] : [true]);
  const whole: Choice = {
    name: "overlap",
    isCheap: true,
    loosest,
    all: () => all,
    near: () => each("overlap", [true, undefined]),
  };
  const aimed: Choice = {
    name: "overlap by interval",
    parent: "overlap",
    loosest,
    all: () => undefined,
    near: () => [],
  };
  return mayCut || maySerialize ? [whole, aimed] : [whole];
}

/** No more than `uses` things can take turns. */
function shareChoice(uses: number): Choice {
  const all = each("share", counts(2, Math.max(2, uses) + 1));
  const halves = doublings(uses).map((operators) => Math.ceil(uses / operators));
  const near = each("share", [...new Set([2, ...halves]), undefined]);
  return { name: "share", isCheap: true, loosest: { share: Math.max(2, uses) }, all: () => all, near: () => near };
}

/** `rows` is the most that any costly operator has. */
function bitsChoices(rows: number): Choice[] {
  const loosest = { bitsPerCycle: 1 };
  const all = each("bitsPerCycle", counts(1, rows));
  const near = each("bitsPerCycle", [...doublings(rows), undefined]);
  const whole: Choice = { name: "bitsPerCycle", loosest, all: () => all, near: () => near };
  const byNode: Choice = {
    name: "bitsPerCycle by node",
    parent: "bitsPerCycle",
    loosest,
    all: () => undefined,
    near: () => [],
  };
  return rows > 1 ? [whole, byNode] : [byNode];
}

const mostDspsOf = (points: readonly Found[]): number => maxOf(points, ({ figures }) => figures.dsps);

const DSPS: Choice = {
  name: "dsps",
  loosest: {},
  // A limit that no plan reaches changes nothing.
  all: (points) => each("dsps", counts(0, mostDspsOf(points))),
  near: ({ figures: { dsps } }) => each("dsps", dsps > 0 ? [...new Set([dsps - 1, dsps >> 1, 0])] : []),
};

const SLOW_LOOPS: Choice = {
  name: "slowLoops",
  loosest: { slowLoops: true },
  all: () => [{ slowLoops: true }],
  near: () => [],
};

const hasSiblings = ({ root, frontiers }: Graph): boolean =>
  [root, ...frontiers.map(({ body }) => body)].some(
    ({ children }: Region) => children.filter(({ live }) => live).length > 1,
  );

/** `interval` is that of the trial's least unfolded plan, and `given` are the fields that the request has fixed. */
export function choicesFor(
  trial: Trial,
  interval: number,
  given: LayoutFields,
  target: Target,
  mayNarrow: boolean,
): Choice[] {
  const { graph, style, dimensions, fixed } = trial.space;
  const design = designOf(graph);
  const live = graph.nodes.filter((node) => node.live);
  const costly = live.filter((node) => costlyKind(design, node));
  const holders = live.filter((node) => mayLieInMemory(node, trial, mayNarrow));
  const isSplit = style === "split" && dimensions.length + fixed.size > 0;
  // Portions are frontiers too, and so are the loops that load and drain.
  const mayCut = hasSiblings(graph) || isSplit || mayNarrow || trial.layout.beats.size > 0;
  // And so are operators that take their time, and the loops that copy an array.
  const mayChain = mayCut || costly.length > 0 || holders.length > 0;
  const innermost = graph.frontiers.filter((frontier) => frontier.live && frontier.body.children.length === 0);
  const uses = Math.min(MOST_USES, isSplit ? Infinity : Math.max(costly.length, innermost.length));
  const isOpen = (name: keyof LayoutFields): boolean => given[name] === undefined;
  const hasLoops = trial.clockNs !== undefined && live.some(({ kind }) => kind === "iterate" || kind === "delay");
  return [
    // Without arrays and chains each of these three only paces the design, so the last that is open stands for them all.
    ...(isOpen("storage") && (holders.length > 0 || !(isOpen("overlap") || isOpen("share")))
      ? storageChoices(holders)
      : []),
    ...(isOpen("overlap") && (mayChain || !isOpen("share")) ? overlapChoices(mayCut, costly.length > 0, interval) : []),
    ...(isOpen("share") ? [shareChoice(uses)] : []),
    ...(isOpen("slowLoops") && hasLoops ? [SLOW_LOOPS] : []),
    ...(isOpen("bitsPerCycle") && live.some(isIterative)
      ? bitsChoices(maxOf(costly, (node) => rowsOf(design, node)))
      : []),
    ...(isOpen("dsps") && target.fabric.dsp && trial.layout.dsps > 0 && live.some(isIterative) ? [DSPS] : []),
  ];
}
