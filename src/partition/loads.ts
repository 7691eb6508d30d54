import { estimateOf } from "../estimate/estimate.js";
import type { Needs } from "../estimate/targets/devices.js";
import type { Found } from "../heuristic/trial.js";
import type { GraphNode } from "../model/graph/graph.js";
import { at, sumOf } from "../model/support/collections.js";
import { formatOf } from "../model/values/numbers.js";
import type { Cut } from "./cuts.js";
import { wiresOf } from "./links.js";
import type { Part } from "./part.js";
import type { Piece, Pieces } from "./pieces.js";

/** Parts of a device's room. */
interface Load {
  area: number;
  blockRams: number;
}

const RESOURCES = ["area", "blockRams"] as const;
/** In cells. More than this is a buffer's doing, which tells nothing of other links. */
const MOST_PER_WIRE = 1.5;

/** A guess at how much of a device some pieces take, from the parts that have been priced. It only says what to price next. */
export class Loads {
  private readonly loads: Load[];
  private readonly nodes: ReadonlyMap<string, GraphNode>;
  private readonly sums = new Map<Cut, Load>();
  private perWire = 0;

  constructor(
    private readonly pieces: Pieces,
    private readonly room: Needs,
  ) {
    this.nodes = new Map(pieces.graph.nodes.map((node) => [node.id, node]));
    this.loads = pieces.all.map(({ nodes }) => ({
      area: sumOf(nodes, ({ value }) => formatOf(value.range).width) / room.area,
      blockRams: 0,
    }));
  }

  readonly ofPiece = ({ index }: Piece): number => {
    const { area, blockRams } = at(this.loads, index);
    return Math.max(area, blockRams);
  };

  private upTo(cut: Cut): Load {
    const pending: Cut[] = [];
    let known: Cut | undefined = cut;
    for (; known && !this.sums.has(known); known = known.parent) pending.push(known);
    let sum = (known && this.sums.get(known)) ?? { area: 0, blockRams: 0 };
    for (const next of pending.reverse()) {
      sum = { ...sum };
      for (const name of RESOURCES) sum[name] += sumOf(next.added, ({ index }) => at(this.loads, index)[name]);
      this.sums.set(next, sum);
    }
    return sum;
  }

  between(from: Cut, to: Cut, wires = 0): number {
    const [before, after] = [this.sums.get(from) ?? this.upTo(from), this.sums.get(to) ?? this.upTo(to)];
    return Math.max(after.area - before.area + wires * this.perWire, after.blockRams - before.blockRams);
  }

  /**
   * Learns from a plan of a part. If it is not known to be the smallest, loads only fall.
   * Gives the part of the room that the plan takes without its links, in the resource where that is most.
   */
  learn(part: Part, { trial, picks }: Found, isSmallest: boolean): number {
    const { room, pieces, nodes } = this;
    const plan = { style: trial.space.style, factors: {} };
    const { breakdown, memories, area } = estimateOf(trial.build(picks), trial.setting.target, plan);
    const own = new Map(part.pieces.map((piece) => [piece, { area: 0, blockRams: 0 }]));
    const inPart = new Map(part.graph.nodes.map((node) => [node.id, node]));
    const loadOf = (id: string | undefined): Load | undefined => {
      // What is copied is charged to its first reader.
      for (let node = id === undefined ? undefined : inPart.get(id); node; node = node.value.readers[0]) {
        const users = nodes.get(node.id);
        const piece = users && pieces.of(users);
        if (!users || piece) return piece && own.get(piece);
      }
      return undefined;
    };
    let ofLinks = 0;
    for (const { node, total } of breakdown) {
      const load = loadOf(node ?? undefined);
      if (load) load.area += total;
      else if (node !== null && !nodes.has(node)) ofLinks += total;
    }
    // With no block RAM to spend, a single one must count as too many.
    const blockRams = Math.max(room.blockRams, 0.5);
    for (const memory of memories) {
      const load = memory.nodes.every((id) => nodes.has(id)) ? loadOf(memory.nodes[0]) : undefined;
      if (load) load.blockRams += memory.blockRams / blockRams;
    }
    const charged = sumOf(own.values(), (load) => load.area);
    // The control is spread over the pieces.
    const scale = charged > 0 ? (area.total - ofLinks) / charged / room.area : 0;
    const sum = sumOf(part.pieces, ({ index }) => at(this.loads, index).area);
    for (const [{ index }, load] of isSmallest || charged * scale < sum ? own : [])
      this.loads[index] = { ...load, area: load.area * scale };
    this.sums.clear();
    const wires = wiresOf(part.borders.incoming) + wiresOf(part.borders.outgoing);
    if (wires > 0) this.perWire = Math.min(MOST_PER_WIRE, ofLinks / wires) / room.area;
    return Math.max(
      charged / room.area,
      sumOf(own.values(), (load) => load.blockRams),
    );
  }
}
