import { at } from "./collections.js";
import { zeros } from "./slabs.js";

/** The edges from a vertex lead to `ends`, from its place in `starts` up to the next one's. Lists of their own would take far more memory. */
interface Edges {
  readonly starts: Int32Array;
  readonly ends: ArrayLike<number>;
}

function edgesAmong<T>(items: readonly T[], endsOf: (item: T) => readonly T[]): Edges {
  const vertices = new Map<T, number>();
  for (const item of items) vertices.set(item, vertices.size);
  const starts = zeros(Int32Array, items.length + 1);
  const ends: number[] = [];
  for (let vertex = 0; vertex < items.length; vertex++) {
    for (const item of endsOf(at(items, vertex))) {
      const end = vertices.get(item);
      if (end !== undefined) ends.push(end);
    }
    starts[vertex + 1] = ends.length;
  }
  return { starts, ends };
}

function reversed({ starts, ends }: Edges): Edges {
  const turned = { starts: zeros(Int32Array, starts.length), ends: zeros(Int32Array, ends.length) };
  const places = turned.starts;
  for (let edge = 0; edge < ends.length; edge++) places[at(ends, edge)] = at(places, at(ends, edge)) + 1;
  for (let vertex = 1; vertex < places.length; vertex++) places[vertex] = at(places, vertex) + at(places, vertex - 1);
  // Each vertex's edges are filled in from the last, which leaves its place at their start.
  for (let [vertex, edge] = [starts.length - 2, ends.length - 1]; edge >= 0; edge--) {
    while (at(starts, vertex) > edge) vertex--;
    const place = at(places, at(ends, edge)) - 1;
    places[at(ends, edge)] = place;
    turned.ends[place] = vertex;
  }
  return turned;
}

/** The vertices, in the order in which a depth-first walk leaves them. */
function inOrderLeft({ starts, ends }: Edges): number[] {
  const [next, isSeen] = [zeros(Int32Array, starts.length), zeros(Uint8Array, starts.length)];
  next.set(starts);
  const [left, stack]: [number[], number[]] = [[], []];
  const enter = (vertex: number): void => {
    if (!isSeen[vertex]) stack.push(vertex);
    isSeen[vertex] = 1;
  };
  for (let start = 0; start < starts.length - 1; start++) {
    enter(start);
    for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
      const edge = at(next, top);
      if (edge === at(starts, top + 1)) {
        left.push(top);
      } else {
        next[top] = edge + 1;
        stack.push(top);
        enter(at(ends, edge));
      }
    }
  }
  return left;
}

/** Some distinct items, in groups that lie on a loop together (Kosaraju). Each group comes after those that it reads. */
export function componentsOf<T>(items: readonly T[], sourcesOf: (item: T) => readonly T[]): T[][] {
  const sources = edgesAmong(items, sourcesOf);
  const { starts, ends } = sources;
  const isGrouped = zeros(Uint8Array, items.length);
  const groups: T[][] = [];
  for (const start of inOrderLeft(reversed(sources)).reverse()) {
    if (isGrouped[start]) continue;
    isGrouped[start] = 1;
    const group = [start];
    for (const vertex of group) {
      for (let edge = at(starts, vertex); edge < at(starts, vertex + 1); edge++) {
        const source = at(ends, edge);
        if (!isGrouped[source]) group.push(source);
        isGrouped[source] = 1;
      }
    }
    groups.push(group.map((vertex) => at(items, vertex)));
  }
  return groups;
}
