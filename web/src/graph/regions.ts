import { BORDER_LETTERS, type Operand, type Outline, type OutlineNode } from "./outline.js";

/** A frontier's id, or null for the root. */
export type RegionId = string | null;

export interface Regions {
  /** Where each node is drawn. A constant has no entry: it is drawn in each region that reads it. */
  readonly homes: ReadonlyMap<string, RegionId>;
  readonly parents: ReadonlyMap<string, RegionId>;
}

export const isEntry = ({ kind }: OutlineNode): boolean => kind === "fork" || kind === "diffuse" || kind === "iterate";

/** Whether an operand is read outside the frontier that its node borders. */
export const isResult = ({ kind }: OutlineNode, { part }: Operand): boolean =>
  kind === "join" || (kind === "iterate" && part !== undefined);

/** A wrong graph may nest frontiers in a ring. One of each ring goes to the root. */
function breakRings(parents: Map<string, RegionId>): void {
  const rooted = new Set<string>();
  for (const start of parents.keys()) {
    const trail = new Set<string>();
    for (let id: RegionId = start; id !== null && !rooted.has(id); id = parents.get(id) ?? null) {
      if (trail.has(id)) parents.set(id, null);
      trail.add(id);
    }
    for (const id of trail) rooted.add(id);
  }
}

/**
 * The service gives regions for valid graphs alone, and says null of both the root and constants. The rest is found
 * here by letting each value's region flow to its readers, where the first to arrive wins, or else the first operand.
 */
export function regionsOf({ nodes, frontiers }: Outline): Regions {
  const homes = new Map<string, RegionId>();
  const parents = new Map<string, RegionId>();
  const known = (id: string | undefined): string | undefined =>
    id !== undefined && frontiers.has(id) ? id : undefined;
  const readers = new Map<string, [OutlineNode, Operand, number][]>([...nodes.keys()].map((id) => [id, []]));
  const settled: OutlineNode[] = [];
  const settle = (node: OutlineNode, home: RegionId): void => {
    homes.set(node.id, home);
    settled.push(node);
  };
  for (const { id, parent } of frontiers.values()) if (known(parent) !== undefined) parents.set(id, parent ?? null);
  for (const node of nodes.values()) {
    for (const [position, operand] of node.operands.entries())
      readers.get(operand.node)?.push([node, operand, position]);
    const stated = known(node.frontier) ?? (BORDER_LETTERS.has(node.kind) ? undefined : node.region);
    if (stated !== undefined) settle(node, stated);
    else if (node.kind === "input" || node.kind === "delay") settle(node, null);
  }

  /** Readers of a frontier's results, which wait for its parent to be known. */
  const waiting = new Map<string, [OutlineNode, number][]>([...frontiers.keys()].map((id) => [id, []]));
  const arrivals: [reader: OutlineNode, position: number, region: RegionId][] = [];
  const adopt = (frontier: string, parent: RegionId): void => {
    parents.set(frontier, parent);
    for (const [reader, position] of waiting.get(frontier) ?? []) arrivals.push([reader, position, parent]);
  };
  const flow = (): void => {
    while (settled.length + arrivals.length > 0) {
      for (const node of settled.splice(0)) {
        const home = homes.get(node.id) ?? null;
        for (const [reader, operand, position] of readers.get(node.id) ?? []) {
          if (home === null || !isResult(node, operand)) arrivals.push([reader, position, home]);
          else if (parents.has(home)) arrivals.push([reader, position, parents.get(home) ?? null]);
          else waiting.get(home)?.push([reader, position]);
        }
      }
      for (const [reader, position, region] of arrivals.splice(0).sort((a, b) => a[1] - b[1])) {
        const home = homes.get(reader.id);
        if (home === undefined) settle(reader, region);
        else if (home !== null && isEntry(reader) && position === 0 && !parents.has(home)) adopt(home, region);
      }
    }
  };
  flow();
  // Only constants enter what is left. Those that nothing enters go first, as the others may be inside them.
  const entered = new Set<string | undefined>();
  const varying = new Set(homes.keys());
  for (const id of varying) {
    for (const [reader, , position] of readers.get(id) ?? []) {
      varying.add(reader.id);
      if (isEntry(reader) && position === 0) entered.add(reader.frontier);
    }
  }
  for (const id of [...frontiers.keys()].sort((a, b) => Number(entered.has(a)) - Number(entered.has(b)))) {
    if (!parents.has(id)) adopt(id, null);
    flow();
  }
  for (const { id, kind } of nodes.values()) if (kind === "output" && !homes.has(id)) homes.set(id, null);
  breakRings(parents);
  return { homes, parents };
}
