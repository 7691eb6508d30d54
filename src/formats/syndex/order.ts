/**
 * Orders items so that each follows those that it needs. A need that closes a cycle is passed over, after `onCycle`
 * has been given the items of that cycle.
 */
export function inOrder<T>(items: Iterable<T>, needs: (item: T) => readonly T[], onCycle?: (cycle: T[]) => void): T[] {
  const order: T[] = [];
  const DONE = -1;
  const depths = new Map<T, number>();
  const stack: { readonly item: T; readonly needed: readonly T[]; next: number }[] = [];
  const enter = (item: T): void => {
    depths.set(item, stack.push({ item, needed: needs(item), next: 0 }) - 1);
  };
  for (const start of items) {
    if (!depths.has(start)) enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const needed = top.needed[top.next++];
      if (needed === undefined) {
        depths.set(top.item, DONE);
        order.push(top.item);
        stack.pop();
        continue;
      }
      const depth = depths.get(needed);
      if (depth === undefined) enter(needed);
      else if (depth !== DONE) onCycle?.(stack.slice(depth).map(({ item }) => item));
    }
  }
  return order;
}
