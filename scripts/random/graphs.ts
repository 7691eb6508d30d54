import { graphOf } from "../../src/model/check/check.js";
import type { GraphDocument, Plan } from "../../src/model/graph/document.js";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { elementsIn, typeText } from "../../src/model/values/value-type.js";
import { canUnfold } from "../../src/transform/factors.js";
import { Draft, type Profile } from "./draft.js";
import { addOperation, foldInto } from "./operations.js";
import { type Drawn, Place } from "./place.js";

// Seeded valid graphs and plans, for the differential test, the search's tests and the calibration.

export const AWKWARD: Profile = {
  size: 7,
  nesting: 3,
  mostFrontiers: 5,
  repeats: [1, 2, 2, 3, 3, 4, 5, 6, 7, 9],
  widths: [1, 1, 2, 3, 4, 5, 7, 8, 9, 12, 16],
  isAwkward: true,
};

/** Long enough for chains that are described once, for tables in block RAM and for deep multiplexers. */
export const LONG: Profile = { ...AWKWARD, size: 4, nesting: 1, mostFrontiers: 2, repeats: [17, 34, 40, 70, 130, 300] };

/** Few and narrow values, so that wraps, signs and equal cells meet often. */
export const DENSE: Profile = { ...AWKWARD, size: 6, repeats: [1, 2, 2, 3, 4, 5], widths: [1, 2, 2, 3, 3, 4, 5] };

const LARGEST_JOINED = 400;

/** Opens a value that comes from the past, and gives the function that closes its loop. */
function openDelay(place: Place): () => void {
  const { draft, random } = place;
  const [format, shape] = [draft.format(), random.chance(0.8) ? [] : place.anyShape()];
  const init = random.chance(0.5) ? undefined : draft.numbers(format, random.chance(0.5) ? [] : shape);
  const depth = random.chance(0.5) ? undefined : random.pick([2, 3, 5, 16, 17, 20, 33]);
  const node = place.tied("delay", [], { type: typeText(format, shape), init, depth });
  const past = place.offer(node.id, shape, format.width);
  return () => {
    node.in = place.read([place.shaped(shape, past)]);
  };
}

/** The same for an iterate. Closing it gives its final value. */
function openIterate(place: Place, first: Drawn): () => Drawn {
  const { draft, random } = place;
  const { shape } = first;
  const format = random.chance(0.5)
    ? draft.format()
    : { signed: random.chance(0.6), width: Math.min(first.bits, 40) + random.between(0, 8) };
  const node = place.tied("iterate", [first], { type: typeText(format, shape) });
  const style = shape.length > 0 ? "any" : random.pick(["any", "fold", "fold", "open fold", "inner"]);
  const current = place.offer(node.id, shape, format.width);
  // Only a fold that nothing else reads can become a tree.
  if (style === "fold" || style === "inner") place.values.pop();
  return () => {
    const carried = style === "inner" ? addFrontier(place, current) : undefined;
    node.in?.push(
      ...place.read([carried ?? (style === "any" ? place.shaped(shape, current) : foldInto(place, current))]),
    );
    return {
      reference: `${node.id}.final`,
      shape,
      bits: format.width,
      isConstant: false,
      isRead: draft.profile.isAwkward && random.chance(0.1),
    };
  };
}

function addOutput(place: Place, value: Drawn): void {
  const { draft, random } = place;
  const format = random.chance(0.3) ? draft.format() : { signed: true, width: value.bits + 1 };
  const node = place.tied("output", [value], { type: typeText(format, value.shape) });
  if (!value.isConstant && random.chance(0.5)) node.frontier = undefined;
}

function fill(place: Place): (() => void)[] {
  const { random, draft } = place;
  const closings = place.hasEffects && random.chance(0.4) ? times(random.between(1, 2), () => openDelay(place)) : [];
  for (let left = random.between(1, Math.max(2, draft.profile.size - 2 * place.depth)); left > 0; left--) {
    if (!(random.chance(place.depth === 0 ? 0.5 : 0.3) && addFrontier(place))) addOperation(place);
  }
  return closings;
}

const unread = ({ values, draft, random }: Place): Drawn[] =>
  values.filter(({ isRead }) => !isRead && !(draft.profile.isAwkward && random.chance(0.08)));

/** Gives one of its results, or the final value of an iterate that starts from `carried`. Undefined if there is no room. */
function addFrontier(outside: Place, carried?: Drawn): Drawn | undefined {
  const { draft, random } = outside;
  if (outside.depth >= draft.profile.nesting || draft.frontiers.length >= draft.profile.mostFrontiers) return undefined;
  const parallel = random.chance(0.15) || undefined;
  const frontier = draft.frontier({
    repeat: random.pick(draft.profile.repeats),
    parallel,
    parent: outside.frontier?.id,
  });
  const place = new Place(draft, frontier, outside, outside.hasEffects && !parallel && !carried && random.chance(0.3));
  const drawFirst = (): Drawn =>
    random.chance(0.5) ? outside.constant([]) : random.chance(0.7) ? outside.scalar() : outside.anyArray();
  const firsts = [...(carried ? [carried] : []), ...times(random.pick([0, 0, 1, 1, 1, 2]), drawFirst)];
  const iterates = firsts.map((first) => openIterate(place, first));
  const delays = fill(place);
  const results = iterates.map((close) => close());
  for (const close of delays) close();
  const left = unread(place);
  for (const value of left.length + results.length > 0 ? left : [place.scalar()]) {
    if (place.hasEffects && random.chance(0.6)) addOutput(place, value);
    else {
      let part = value;
      while (part.shape.length > 0 && frontier.repeat * elementsIn(part.shape) > LARGEST_JOINED)
        part = place.elementOf(part);
      const { id } = place.tied("join", [part]);
      results.push({
        reference: id,
        shape: [frontier.repeat, ...part.shape],
        bits: part.bits,
        isConstant: false,
        isRead: false,
      });
    }
  }
  if (place.isEntered && random.chance(0.5)) frontier.parent = undefined;
  // The results become readable only now, so none can feed the frontier's own operands.
  outside.values.push(...results);
  return results[0] ?? outside.scalar();
}

export function randomGraph(seed: number, profile: Profile): GraphDocument {
  const draft = new Draft(new Random(seed), profile);
  const root = new Place(draft, undefined, undefined, true);
  for (const close of fill(root)) close();
  for (const value of unread(root)) addOutput(root, value);
  if (!draft.nodes.some(({ kind }) => kind === "output")) addOutput(root, root.scalar());
  return draft.document();
}

export function randomPlan(random: Random, graph: GraphDocument): Plan {
  const style = random.pick(["lanes", "lanes", "split"] as const);
  const factors = graphOf(graph)
    .frontiers.filter(canUnfold)
    .map(({ id, repeat }) => [
      id,
      random.pick([1, repeat, random.between(1, repeat), random.between(1, Math.min(repeat, 4))]),
    ]);
  return { style, factors: Object.fromEntries(factors) };
}
