import { isEntry } from "../model/graph/graph.js";
import { at, remember, sumOf, sure } from "../model/support/collections.js";
import { formatOf } from "../model/values/numbers.js";
import { closureOf, ordersOf } from "./orders.js";
import { kindOf, type Piece, PieceSet, type Pieces, type Supply } from "./pieces.js";

/** A place between two parts. Nothing before it reads anything after it. */
export interface Cut {
  readonly before: PieceSet;
  readonly size: number;
  /** An earlier cut, and the pieces between the two. */
  readonly parent: Cut | undefined;
  readonly added: readonly Piece[];
  /** What is made before it and read after it. */
  readonly crossing: readonly Supply[];
}

/** Up to so many, every cut is listed. Past that, so many between the largest pieces are. */
const MOST_LISTED = 256;
/** How many of the largest, and among how many pieces at most. */
const [MOST_ANCHORS, MOST_ANCHORED] = [24, 1000];
/** How many cuts are taken from an order: for each device that the graph would fill, and at least and at most. */
const IN_ORDER = { perDevice: 12, least: 96, most: 3000 };
/** A graph that fills more devices than this is cut along one order. */
const LONG = 16;
/** No package has pins for more values, and they would be slow to pack. */
const MOST_CROSSING = 128;

class CutList {
  private readonly known = new Map<string, Cut>();
  readonly start: Cut;

  constructor(pieces: Pieces) {
    this.start = { before: PieceSet.none(pieces), size: 0, parent: undefined, added: [], crossing: [] };
    this.known.set(this.start.before.key, this.start);
  }

  after(parent: Cut, added: readonly Piece[]): Cut {
    const before = parent.before.with(added);
    return remember(this.known, before.key, () => {
      const crossing = [...parent.crossing, ...added.flatMap(({ supplies }) => supplies)]
        .filter(({ readers }) => readers.some((reader) => !before.has(reader)))
        .sort((a, b) => a.value.index - b.value.index);
      return { before, size: parent.size + added.length, parent, added, crossing };
    });
  }

  get all(): Cut[] {
    return [...this.known.values()].sort((a, b) => a.size - b.size);
  }
}

/** The cuts that adding one anchor after another leads to. Undefined if they are too many. */
function everyCut(pieces: Pieces, anchors: readonly Piece[], follows: (piece: Piece) => boolean): CutList | undefined {
  const list = new CutList(pieces);
  const reached = new Set([list.start]);
  for (const cut of reached) {
    for (const anchor of anchors) {
      const added = closureOf([anchor], (piece) => cut.before.has(piece), follows);
      if (added.length > 0) reached.add(list.after(cut, added));
      if (reached.size > MOST_LISTED) return undefined;
    }
  }
  return list;
}

/** The same for as many of the largest pieces as can be. A small one that only works on another's result goes with that. */
function betweenLargest(pieces: Pieces, loadOf: (piece: Piece) => number): CutList {
  const largest = pieces.all.toSorted((a, b) => loadOf(b) - loadOf(a));
  let list = new CutList(pieces);
  for (let count = 1; count <= Math.min(MOST_ANCHORS, largest.length); count++) {
    const anchors = largest.slice(0, count);
    const follows = (piece: Piece): boolean =>
      kindOf(piece) === "output" ||
      (piece.sources.length === 1 &&
        !anchors.includes(piece) &&
        !piece.nodes.some((node) => isEntry(node) || node.kind === "delay"));
    const longer = everyCut(pieces, anchors, follows);
    if (!longer) break;
    list = longer;
  }
  return list;
}

/** For each place in an order, about how many wires a cut there would take. */
function wiresAlong(order: readonly Piece[]): number[] {
  const places = new Map(order.map((piece, place) => [piece, place]));
  const ending = new Map<number, number>();
  let wires = 0;
  return order.map(({ supplies }, place) => {
    for (const { value, readers } of supplies) {
      const own = formatOf(value.range).width + 2;
      const end = readers.reduce((last, reader) => Math.max(last, sure(places.get(reader))), 0);
      ending.set(end, own + (ending.get(end) ?? 0));
      wires += own;
    }
    wires -= ending.get(place) ?? 0;
    return wires;
  });
}

/** Deals an order out into about `count` stretches of like load, and cuts each where it is narrowest. */
function cutAlong(list: CutList, order: readonly Piece[], loadOf: (piece: Piece) => number, count: number): void {
  const [wires, total] = [wiresAlong(order), sumOf(order, loadOf) || 1];
  const narrowest = new Map<number, number>();
  let load = 0;
  for (const [place, piece] of order.entries()) {
    load += loadOf(piece);
    const stretch =
      order.length <= count ? place : Math.floor((count * (3 * (load / total) + place / order.length)) / 4);
    const best = narrowest.get(stretch);
    if (best === undefined || at(wires, place) < at(wires, best)) narrowest.set(stretch, place);
  }
  let cut = list.start;
  for (const place of new Set([...narrowest.values(), order.length - 1]))
    cut = list.after(cut, order.slice(cut.size, place + 1));
}

export const isUsable = ({ crossing }: Cut): boolean => crossing.length <= MOST_CROSSING;

/** The cuts to choose from, by rising size, from before everything to after. `loadOf` is about the part of a device that a piece takes. */
export function cutsOf(pieces: Pieces, loadOf: (piece: Piece) => number): Cut[] {
  const complete = pieces.all.length < MOST_LISTED ? everyCut(pieces, pieces.all, () => false) : undefined;
  if (complete) return complete.all;
  const devices = sumOf(pieces.all, loadOf);
  const list =
    devices > LONG || pieces.all.length > MOST_ANCHORED ? new CutList(pieces) : betweenLargest(pieces, loadOf);
  const count = Math.min(IN_ORDER.most, Math.max(IN_ORDER.least, Math.ceil(IN_ORDER.perDevice * devices)));
  for (const order of ordersOf(pieces).slice(0, devices > LONG ? 1 : undefined)) cutAlong(list, order, loadOf, count);
  return list.all;
}
