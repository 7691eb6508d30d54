import type { FrontierDocument, GraphDocument, NodeDocument } from "../../src/model/graph/document.js";
import { times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";
import type { Numbers } from "../../src/model/values/data.js";
import { nest, toJson } from "../../src/model/values/data.js";
import { type Format, rangeOf, wrap } from "../../src/model/values/numbers.js";
import { elementsIn, type Shape } from "../../src/model/values/value-type.js";

/** What kind of graph to draw. */
export interface Profile {
  /** About how many operations the root region has. Inner regions have fewer. */
  readonly size: number;
  readonly nesting: number;
  readonly mostFrontiers: number;
  readonly repeats: readonly number[];
  readonly widths: readonly number[];
  /** Whether to look for trouble: awkward ids, shuffled and dead nodes, and numbers of hundreds of bits. */
  readonly isAwkward: boolean;
}

// biome-ignore format: a table reads better than a column
const AWKWARD_IDS = [
  "signal", "Signal", "SIGNAL", "entity", "in", "out", "process", "signed", "unsigned", "std_logic", "work", "ieee",
  "clk", "rst", "en", "cpt", "first", "last", "fork", "join", "reg", "wire", "input", "output", "module", "logic",
  "données", "Données", "数据", "два слова", "two words", "a-b", "a_b", "a__b", "_a", "a_", "9lives", "0", "1",
  "__proto__", "constructor", "toString", "x_tdata", "x", "X", "u_x", "g_x", "i", "j", "plus", "minus", "less", "flag",
  "resize", "rising_edge", "to_unsigned", "natural", "rtl", "q", "d", "result", "a", "b", "--", "\"", "<b>", "a\nb",
  "root", "root_en", "run", "started", "n1_o", "WIDTH", "final", "😀", " ", "a=b", "a/b", "~0",
];

/** The nodes and frontiers of a graph that is being drawn. */
export class Draft {
  readonly nodes: NodeDocument[] = [];
  readonly frontiers: FrontierDocument[] = [];
  private readonly nodeIds = new Set<string>();
  private readonly frontierIds = new Set<string>();

  constructor(
    readonly random: Random,
    readonly profile: Profile,
  ) {}

  private id(stem: string, taken: Set<string>): string {
    const awkward = this.profile.isAwkward && this.random.chance(0.3) ? this.random.pick(AWKWARD_IDS) : undefined;
    const id = awkward === undefined || taken.has(awkward) ? `${stem}${taken.size}` : awkward;
    taken.add(id);
    return id;
  }

  node(fields: Omit<NodeDocument, "id">): NodeDocument {
    const node: NodeDocument = { id: this.id(fields.kind, this.nodeIds), ...fields };
    if (this.profile.isAwkward && this.random.chance(0.05)) node.description = "one\ntwo\rend;\v\f\u0085\u2028 é -- */";
    this.nodes.push(node);
    return node;
  }

  frontier(fields: Omit<FrontierDocument, "id">): FrontierDocument {
    const frontier = { id: this.id("f", this.frontierIds), ...fields };
    this.frontiers.push(frontier);
    return frontier;
  }

  format(): Format {
    const { random, profile } = this;
    const width =
      profile.isAwkward && random.chance(0.04)
        ? random.pick([31, 32, 33, 64, 65, 130, 260])
        : random.pick(profile.widths);
    return { signed: random.chance(0.45), width };
  }

  /** Numbers that fit a format, often at the ends of its range. */
  numbers(format: Format, shape: Shape): Numbers {
    const { random } = this;
    const { lo, hi } = rangeOf(format);
    const draw = (): bigint =>
      random.chance(0.25) ? random.pick([lo, hi, 0n, wrap(1n, format)]) : wrap(random.bits(format.width), format);
    return toJson(nest(times(elementsIn(shape), draw), shape));
  }

  private shuffled<T>(items: readonly T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.profile.isAwkward ? this.random.between(0, 1e6) : 0 }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }

  document(): GraphDocument {
    const name = this.profile.isAwkward && this.random.chance(0.4) ? this.random.pick(AWKWARD_IDS) : "drawn";
    return JSON.parse(
      JSON.stringify({ name, frontiers: this.shuffled(this.frontiers), nodes: this.shuffled(this.nodes) }),
    );
  }
}
