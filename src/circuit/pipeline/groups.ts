import { at, groupBy, sure } from "../../model/support/collections.js";
import { isControl, isRegister, isState, type Net } from "../netlist.js";

/** Nets that must lie in one stage: a single net, or a loop through registers. */
export interface Group {
  readonly nets: Net[];
  readonly sources: Set<Group>;
  readonly readers: Set<Group>;
  /** The sources that must lie in an earlier stage: the address of a block RAM, and a macro, which is a stage by itself. */
  readonly earlier: Set<Group>;
  /** The control and the inputs' registers are the first stage by definition. */
  isFirst: boolean;
  stage: number;
}

const isInFirstStage = (net: Net): boolean =>
  isControl(net) || isRegister(net, "input") || ["pin", "reset", "rotator"].includes(net.cell.kind);

const memoryOf = ({ cell }: Net): Net | undefined =>
  cell.kind === "read" || cell.kind === "fetch" ? cell.memory : undefined;

/** The nets that change with time. The others are the same in every stage, and need no register. */
function timedNets(nets: readonly Net[]): Set<Net> {
  const timed = new Set<Net>();
  for (const net of nets) {
    if (isState(net) || isInFirstStage(net) || net.operands.some((operand) => timed.has(operand))) timed.add(net);
  }
  return timed;
}

/** Finds the groups outside a read's own that its address comes from. */
function markAddress(read: Net, address: Net, groupOf: ReadonlyMap<Net, Group>): void {
  const group = sure(groupOf.get(read));
  const cone = new Set([address]);
  for (const net of cone) {
    const source = groupOf.get(net);
    if (source && source !== group) group.earlier.add(source);
    else if (source && !isState(net)) for (const operand of net.operands) cone.add(operand);
  }
}

/**
 * The strongly connected components of the nets (Kosaraju), each after those that it reads. A memory lies with its
 * readers, unless it is `handedOver`.
 */
export function groupsOf(
  nets: readonly Net[],
  handedOver: ReadonlySet<Net>,
  hasClockedReads = false,
): { groups: Group[]; groupOf: Map<Net, Group> } {
  const timed = timedNets(nets);
  const reads = groupBy(nets.filter(memoryOf), memoryOf);
  const sourcesOf = (net: Net): readonly Net[] => {
    if (net.cell.kind === "memory")
      return handedOver.has(net) ? net.operands : [...net.operands, ...(reads.get(net) ?? [])];
    return memoryOf(net) ? net.operands.filter((operand) => !handedOver.has(operand)) : net.operands;
  };
  const readers = new Map([...timed].map((net): [Net, Net[]] => [net, []]));
  for (const net of timed) for (const operand of sourcesOf(net)) readers.get(operand)?.push(net);

  const finished: Net[] = [];
  const seen = new Set<Net>();
  for (const start of timed) {
    const stack = seen.has(start) ? [] : [{ net: start, next: 0 }];
    seen.add(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const reader = sure(readers.get(top.net))[top.next++];
      if (!reader) finished.push(sure(stack.pop()).net);
      else if (!seen.has(reader)) {
        seen.add(reader);
        stack.push({ net: reader, next: 0 });
      }
    }
  }

  const groups: Group[] = [];
  const groupOf = new Map<Net, Group>();
  for (const start of finished.reverse()) {
    if (groupOf.has(start)) continue;
    const group: Group = {
      nets: [start],
      sources: new Set(),
      readers: new Set(),
      earlier: new Set(),
      isFirst: false,
      stage: 0,
    };
    groups.push(group);
    groupOf.set(start, group);
    for (let position = 0; position < group.nets.length; position++) {
      const net = at(group.nets, position);
      group.isFirst ||= isInFirstStage(net);
      for (const operand of sourcesOf(net).filter((candidate) => timed.has(candidate))) {
        const source = groupOf.get(operand);
        if (!source) {
          groupOf.set(operand, group);
          group.nets.push(operand);
        } else if (source !== group) {
          group.sources.add(source);
          source.readers.add(group);
          if (operand.cell.kind === "macro") group.earlier.add(source);
        }
      }
    }
  }
  for (const net of hasClockedReads ? timed : [])
    if (net.cell.kind === "read") markAddress(net, net.cell.address, groupOf);
  return { groups, groupOf };
}
