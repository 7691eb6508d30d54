import type { Frontier, GraphNode, Region, Value } from "../graph/graph.js";
import { at, sumOf, sure } from "../support/collections.js";
import { formatOf } from "../values/numbers.js";
import { countOf } from "./sizes.js";

// A link needs only one array's room if its reader's order, taken twice, is its writer's: a reversal, or the transpose of
// a square. Each number then goes where one has just been read, and the two orders swap from one array to the next.

/** One dimension of an order: so many places, so far apart. */
interface Stride {
  readonly count: number;
  readonly stride: number;
}

/** For each number of an array in turn, the place at which it was made. */
interface Order {
  readonly offset: number;
  readonly axes: readonly Stride[];
}

export interface Stack extends Order {
  /** The nests that make and take a number in each innermost repetition, outermost first. */
  readonly writers: readonly Frontier[];
  readonly readers: readonly Frontier[];
}

/** Two arrays of no more bits than this lie in one block anyway. */
const FEWEST_BITS = 2048;
const KEEPS_ORDER = new Set(["reshape", "cast", "saturate", "join", "fork"]);

/** The axes of the outer `count` places, and the rest. */
function parted(axes: readonly Stride[], count: number): [Stride[], Stride[]] | undefined {
  const [outer, inner] = [[] as Stride[], [...axes]];
  for (let left = count; left > 1; ) {
    const axis = sure(inner.shift());
    const taken = Math.min(left, axis.count);
    if (left % taken !== 0 || axis.count % taken !== 0) return undefined;
    outer.push({ count: taken, stride: (axis.stride * axis.count) / taken });
    if (taken < axis.count) inner.unshift({ count: axis.count / taken, stride: axis.stride });
    left /= taken;
  }
  return [outer, inner];
}

/** An order after a node that works on each of `copies` parts of the array. */
function reordered(order: Order, { kind, operands }: GraphNode, copies: number): Order | undefined {
  if (KEEPS_ORDER.has(kind)) return order;
  const [rows = 1, columns = 1] = at(operands, 0).shape;
  const [around, own] = parted(order.axes, copies) ?? [];
  const [first, rest] = (own && parted(own, rows)) ?? [];
  if (!around || !first || !rest) return undefined;
  if (kind === "reverse") {
    const backwards = first.map(({ count, stride }) => ({ count, stride: -stride }));
    return {
      offset: order.offset + sumOf(first, ({ count, stride }) => (count - 1) * stride),
      axes: [...around, ...backwards, ...rest],
    };
  }
  const [second, inner] = (kind === "transpose" && parted(rest, columns)) || [];
  return second && inner && { offset: order.offset, axes: [...around, ...second, ...first, ...inner] };
}

/** Whether an order, taken twice, changes nothing: its axes swap in pairs, and both of a pair run the same way. */
function undoesItself({ axes }: Order, size: number): boolean {
  let span = size;
  const places = axes.map(({ count }) => {
    span /= count;
    return span;
  });
  return axes.every(({ count, stride }, position) => {
    const other = axes[places.indexOf(Math.abs(stride))];
    return other?.count === count && other.stride === Math.sign(stride) * at(places, position);
  });
}

/** Whether a nest is all that its region does, and moves at an even pace. */
function isEven(nest: readonly Frontier[]): boolean {
  const carriersIn = ({ frontier, delays }: Region): GraphNode[] =>
    [...(frontier?.iterates ?? []), ...delays].filter(({ live }) => live);
  const isAlone = (frontier: Frontier): boolean =>
    !frontier.parallel &&
    carriersIn(frontier.outside).length === 0 &&
    frontier.outside.children.every((other) => other === frontier || !other.live);
  const innermost = nest.at(-1);
  return (
    innermost !== undefined &&
    nest.every(isAlone) &&
    carriersIn(innermost.body).every(({ value }) => countOf(value) === 1)
  );
}

/** The way of a link's numbers from where each is made to where each is taken, if they can share one array's room. */
export function stackOf(
  sender: GraphNode,
  receiver: GraphNode,
  isPlaced: (value: Value) => boolean,
): Stack | undefined {
  const size = countOf(receiver.value);
  if (size * formatOf(receiver.value.range).width <= FEWEST_BITS) return undefined;
  const [making, taking]: [GraphNode[], GraphNode[]] = [[], []];
  let value = at(sender.operands, 0);
  for (; countOf(value) > 1; value = at(value.node.operands, 0)) {
    if (!isPlaced(value)) return undefined;
    making.unshift(value.node);
  }
  for (value = receiver.value; countOf(value) > 1; value = sure(taking.at(-1)).value) {
    if (value.readers.length !== 1) return undefined;
    taking.push(at(value.readers, 0));
  }
  let order: Order | undefined = { offset: 0, axes: [{ count: size, stride: 1 }] };
  for (const node of [...making, ...taking])
    order = order && reordered(order, node, size / countOf(at(node.operands, 0)));
  const nestOf = (nodes: readonly GraphNode[]): Frontier[] => nodes.flatMap(({ frontier }) => frontier ?? []);
  const [writers, readers] = [nestOf(making).reverse(), nestOf(taking)];
  if (!order || !undoesItself(order, size) || !isEven(writers) || !isEven(readers)) return undefined;
  return { ...order, writers, readers };
}
