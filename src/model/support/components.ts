import { at, sure } from "./collections.js";

interface Vertex<T> {
  readonly item: T;
  readonly sources: Vertex<T>[];
  readonly readers: Vertex<T>[];
  /** How many of its readers the first walk has gone on to. */
  next: number;
  state: "unseen" | "seen" | "grouped";
}

function linked<T>(items: Iterable<T>, sourcesOf: (item: T) => readonly T[]): Vertex<T>[] {
  const vertices = new Map<T, Vertex<T>>();
  for (const item of items) vertices.set(item, { item, sources: [], readers: [], next: 0, state: "unseen" });
  for (const vertex of vertices.values()) {
    for (const item of sourcesOf(vertex.item)) {
      const source = vertices.get(item);
      if (!source) continue;
      vertex.sources.push(source);
      source.readers.push(vertex);
    }
  }
  return [...vertices.values()];
}

/** Some items, in groups that lie on a loop together (Kosaraju). Each group comes after those that it reads. */
export function componentsOf<T>(items: Iterable<T>, sourcesOf: (item: T) => readonly T[]): T[][] {
  const finished: Vertex<T>[] = [];
  const stack: Vertex<T>[] = [];
  const enter = (vertex: Vertex<T>): void => {
    if (vertex.state !== "unseen") return;
    vertex.state = "seen";
    stack.push(vertex);
  };
  for (const start of linked(items, sourcesOf)) {
    enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      if (top.next < top.readers.length) enter(at(top.readers, top.next++));
      else finished.push(sure(stack.pop()));
    }
  }

  const groups: T[][] = [];
  for (const start of finished.reverse()) {
    if (start.state === "grouped") continue;
    start.state = "grouped";
    const group = [start];
    for (const { sources } of group) {
      for (const source of sources) {
        if (source.state !== "grouped") group.push(source);
        source.state = "grouped";
      }
    }
    groups.push(group.map(({ item }) => item));
  }
  return groups;
}
