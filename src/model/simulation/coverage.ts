import type { Kind } from "../graph/document.js";
import type { Graph, GraphNode } from "../graph/graph.js";
import { at, remember } from "../support/collections.js";
import { type Data, flatten } from "../values/data.js";
import type { Watcher } from "./simulate.js";
import { type Held, Tree } from "./tree.js";

const COMPARISONS: ReadonlySet<Kind> = new Set(["eq", "ne", "lt", "le", "gt", "ge"]);
/** These only hand on what is watched elsewhere, or do the same in every step. */
const UNWATCHED: ReadonlySet<Kind> = new Set(["fork", "diffuse", "index"]);

/** The bits of one number that have been seen to rise, and to fall. */
interface Toggles {
  last: bigint;
  rose: bigint;
  fell: bigint;
  /** Those that have differed from the sign. A change of sign toggles the high bits, but does not need them. */
  counted: bigint;
}

export const usesPosition = ({ kind, live }: GraphNode): boolean => live && (kind === "lookup" || kind === "update");

/** Watches a simulation, and counts the things that it does for the first time. */
export class Coverage {
  /** Bits that rose or fell, and comparisons of numbers that were equal or one apart. */
  events = 0;
  /** Elements that were looked up or updated. */
  entries = 0;
  private readonly toggles = new Map<GraphNode, Toggles[]>();
  private readonly edges = new Map<GraphNode, Set<bigint>>();
  /** By the array if it is constant, so that each row of a table counts, and else by the node. */
  private readonly positions = new Map<Held | GraphNode, Set<bigint>>();
  private readonly comparisons: readonly GraphNode[];

  constructor(graph: Graph) {
    this.comparisons = graph.nodes.filter(
      ({ kind, live, value }) => live && COMPARISONS.has(kind) && value.region && value.range.lo < value.range.hi,
    );
  }

  /** Whether some comparison has given only one answer so far. */
  get isOneSided(): boolean {
    return this.comparisons.some((node) => !this.toggles.get(node)?.some(({ rose, fell }) => rose || fell));
  }

  readonly watch: Watcher = (node, data, operand) => {
    const { kind } = node;
    if (node.value.region && usesPosition(node)) this.seePosition(node, operand(0), operand(1) as bigint);
    // An array under update is judged by its positions, since to read it whole would cost far more than the update.
    if (data instanceof Tree || UNWATCHED.has(kind)) return;
    if (kind !== "output" && !node.value.region) return this.addTable(data);
    if (COMPARISONS.has(kind)) this.seeGap(node, (operand(0) as bigint) - (operand(1) as bigint));
    if (typeof data === "bigint" || kind === "output" || kind === "delay") this.seeNumbers(node, flatten(data));
  };

  private addTable(data: Data): void {
    if (typeof data === "bigint" || this.positions.has(data)) return;
    this.positions.set(data, new Set());
    for (const row of data) this.addTable(row);
  }

  private seePosition(node: GraphNode, array: Held, position: bigint): void {
    const seen = this.positions.get(array) ?? remember(this.positions, node, () => new Set());
    if (position < 0n || position >= at(at(node.operands, 0).shape, 0) || seen.has(position)) return;
    seen.add(position);
    this.entries++;
  }

  private seeGap(node: GraphNode, gap: bigint): void {
    const seen = remember(this.edges, node, () => new Set());
    if (gap < -1n || gap > 1n || seen.has(gap)) return;
    seen.add(gap);
    this.events++;
  }

  private seeNumbers(node: GraphNode, numbers: readonly bigint[]): void {
    const all = remember(this.toggles, node, () => []);
    for (const [place, number] of numbers.entries()) {
      const toggles = all[place];
      if (!toggles) all.push({ last: number, rose: 0n, fell: 0n, counted: 0n });
      else if (toggles.last !== number) {
        const rose = toggles.rose | (number & ~toggles.last);
        const fell = toggles.fell | (toggles.last & ~number);
        const counted = toggles.counted | (number < 0n ? ~number : number);
        if (rose !== toggles.rose || fell !== toggles.fell || counted !== toggles.counted) this.events++;
        toggles.last = number;
        toggles.rose = rose;
        toggles.fell = fell;
        toggles.counted = counted;
      }
    }
  }
}
