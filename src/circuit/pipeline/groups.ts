import { at, sure } from "../../model/support/collections.js";
import { isRegister, type Net } from "../netlist.js";

/** Nets that must lie in one stage: a single net, or a loop through registers. */
export interface Group {
  readonly nets: Net[];
  readonly sources: Set<Group>;
  readonly readers: Set<Group>;
  /** The control and the inputs' registers are the first stage by definition. */
  isFirst: boolean;
  stage: number;
}

const IN_FIRST_STAGE = new Set(["control", "taken", "pin", "run", "capture"]);

/** The nets that change with time. The others are the same in every stage, and need no register. */
function timedNets(nets: readonly Net[]): Set<Net> {
  const timed = new Set<Net>();
  for (const net of nets) {
    if (isRegister(net) || IN_FIRST_STAGE.has(net.cell.kind) || net.operands.some((operand) => timed.has(operand)))
      timed.add(net);
  }
  return timed;
}

/** The strongly connected components of the nets (Kosaraju), each after those that it reads. */
export function groupsOf(nets: readonly Net[]): { groups: Group[]; groupOf: Map<Net, Group> } {
  const timed = timedNets(nets);
  const readers = new Map([...timed].map((net): [Net, Net[]] => [net, []]));
  for (const net of timed) for (const operand of net.operands) readers.get(operand)?.push(net);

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
    const group: Group = { nets: [start], sources: new Set(), readers: new Set(), isFirst: false, stage: 0 };
    groups.push(group);
    groupOf.set(start, group);
    for (let position = 0; position < group.nets.length; position++) {
      const net = at(group.nets, position);
      group.isFirst ||= IN_FIRST_STAGE.has(net.cell.kind);
      for (const operand of net.operands.filter((candidate) => timed.has(candidate))) {
        const source = groupOf.get(operand);
        if (!source) {
          groupOf.set(operand, group);
          group.nets.push(operand);
        } else if (source !== group) {
          group.sources.add(source);
          source.readers.add(group);
        }
      }
    }
  }
  return { groups, groupOf };
}
