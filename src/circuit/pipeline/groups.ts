import { flatMapped, groupBy, sure } from "../../model/support/collections.js";
import { componentsOf } from "../../model/support/components.js";
import { isControl, isExternal, isRegister, isState, type Net } from "../netlist.js";

/** Nets that must lie in one stage: a single net, or a loop through registers. */
export interface Group {
  readonly nets: Net[];
  /** What they read that would need registers on its way from an earlier stage. */
  readonly operands: readonly Net[];
  readonly sources: Group[];
  readonly readers: Group[];
  /** The sources that must lie in an earlier stage: the address of a block RAM, and a macro, which is a stage by itself. */
  readonly earlier: Set<Group>;
  /** The control and the inputs' registers are the first stage by definition. */
  readonly isFirst: boolean;
  /** On a loop that was opened, everything comes as late as it can, so that the loop spans the fewest stages. */
  isLate: boolean;
  stage: number;
}

function isInFirstStage(net: Net): boolean {
  const { kind } = net.cell;
  return isControl(net) || isRegister(net, "input") || kind === "pin" || kind === "reset" || kind === "rotator";
}

const memoryOf = ({ cell }: Net): Net | undefined =>
  cell.kind === "read" || cell.kind === "fetch" ? cell.memory : undefined;

/** The nets that change with time. The others are the same in every stage, and need no register. */
function timedNets(nets: readonly Net[]): Set<Net> {
  const timed = new Set<Net>();
  for (const net of nets) {
    if (isInFirstStage(net) || isState(net) || net.operands.some((operand) => timed.has(operand))) timed.add(net);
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

/** How state is tied to its readers, where that is not just by coming no later. */
export interface Ties {
  /** Memories that may lie in any stage, whatever their readers'. All others lie with theirs. */
  readonly handedOver: ReadonlySet<Net>;
  /** Registers that may come after the readers on their own loops. Each has the nets of that loop. */
  readonly opened?: ReadonlyMap<Net, ReadonlySet<Net>>;
  readonly hasClockedReads?: boolean;
}

export interface Grouping {
  /** Each after those that it reads. */
  readonly groups: readonly Group[];
  readonly groupOf: ReadonlyMap<Net, Group>;
}

/** The strongly connected components of the nets. */
export function groupsOf(nets: readonly Net[], { handedOver, opened, hasClockedReads }: Ties): Grouping {
  const timed = timedNets(nets);
  const reads = groupBy(nets.filter(memoryOf), memoryOf);
  const operandsOf = (net: Net): readonly Net[] =>
    net.operands.filter((operand) => timed.has(operand) && !handedOver.has(operand) && !opened?.get(operand)?.has(net));
  const sourcesOf = (net: Net): readonly Net[] =>
    net.cell.kind === "memory" && !handedOver.has(net)
      ? [...operandsOf(net), ...(reads.get(net) ?? [])]
      : operandsOf(net);

  const groupOf = new Map<Net, Group>();
  const groups = componentsOf([...timed], sourcesOf).map((members) => {
    const operands = flatMapped(members, operandsOf).filter(({ cell }) => cell.kind !== "memory");
    const isFirst = members.some(isInFirstStage);
    const group: Group = {
      nets: members,
      operands,
      sources: [],
      readers: [],
      earlier: new Set(),
      isFirst,
      isLate: false,
      stage: 0,
    };
    for (const net of members) groupOf.set(net, group);
    for (const operand of operands) {
      const source = sure(groupOf.get(operand));
      if (source === group) continue;
      if (source.readers.at(-1) !== group) {
        group.sources.push(source);
        source.readers.push(group);
      }
      if (operand.cell.kind === "macro" || operand.cell.kind === "product") group.earlier.add(source);
    }
    return group;
  });
  for (const net of timed)
    if (net.cell.kind === "read" && (hasClockedReads || isExternal(net))) markAddress(net, net.cell.address, groupOf);
  return { groups, groupOf };
}
