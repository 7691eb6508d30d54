import { sure } from "./collections.js";

/** Some vertices, in groups that lie on a loop together (Kosaraju). Each group comes after those that it reads. */
export function componentsOf<T>(vertices: Iterable<T>, sourcesOf: (vertex: T) => readonly T[]): T[][] {
  const readers = new Map<T, T[]>();
  for (const vertex of vertices) readers.set(vertex, []);
  for (const vertex of readers.keys()) for (const source of sourcesOf(vertex)) readers.get(source)?.push(vertex);

  const finished: T[] = [];
  const ungrouped = new Set<T>();
  for (const start of readers.keys()) {
    const stack = ungrouped.has(start) ? [] : [{ vertex: start, next: 0 }];
    ungrouped.add(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const reader = sure(readers.get(top.vertex))[top.next++];
      if (reader === undefined) finished.push(sure(stack.pop()).vertex);
      else if (!ungrouped.has(reader)) {
        ungrouped.add(reader);
        stack.push({ vertex: reader, next: 0 });
      }
    }
  }

  const groups: T[][] = [];
  for (const start of finished.reverse()) {
    if (!ungrouped.delete(start)) continue;
    const group = [start];
    for (const vertex of group)
      for (const source of sourcesOf(vertex)) if (ungrouped.delete(source)) group.push(source);
    groups.push(group);
  }
  return groups;
}
