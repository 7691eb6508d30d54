import type { Kind, NodeDocument } from "../../src/model/graph/document.js";
import { Random } from "../../src/model/support/random.js";
import type { Numbers } from "../../src/model/values/data.js";
import { type Format, rangeOf } from "../../src/model/values/numbers.js";
import { type Shape, typeText } from "../../src/model/values/value-type.js";
import { Draft, type Profile } from "./draft.js";

export const unsigned = (width: number): Format => ({ signed: false, width });
export const signed = (width: number): Format => ({ signed: true, width });

/** Ordinary widths and ids, and every node in use: graphs as people write them. */
export const PLAIN: Profile = {
  size: 6,
  nesting: 2,
  mostFrontiers: 3,
  repeats: [2, 3, 4, 5, 6, 8, 12],
  widths: [4, 5, 6, 8, 8, 10, 12],
  isAwkward: false,
};

/** Writes the nodes of a kernel one by one. Each method gives an operand. */
export class Sketch {
  readonly draft: Draft;
  readonly random: Random;
  private frontier: string | undefined;

  constructor(seed: number) {
    this.random = new Random(seed);
    this.draft = new Draft(this.random, PLAIN);
  }

  node(kind: Kind, operands: string[], fields: Omit<NodeDocument, "id" | "kind"> = {}): string {
    return this.draft.node({ kind, in: operands.length > 0 ? operands : undefined, ...fields }).id;
  }

  /** A fork, a diffuse, a join or an index of the innermost loop. */
  border(kind: Kind, ...operands: string[]): string {
    return this.node(kind, operands, { frontier: this.frontier });
  }

  input(format: Format, shape: Shape = []): string {
    return this.node("input", [], { type: typeText(format, shape), frontier: this.frontier });
  }

  constant(value: Numbers): string {
    return this.node("const", [], { value });
  }

  table(format: Format, length: number): number[] {
    const { lo, hi } = rangeOf(format);
    return Array.from({ length }, () => this.random.between(Number(lo), Number(hi)));
  }

  typed(kind: Kind, operand: string, format: Format, shape: Shape = []): string {
    return this.node(kind, [operand], { type: typeText(format, shape) });
  }

  /** A value that comes round again: a delay, or with `first` an iterate. Gives its id, and what `next` gave. */
  state(
    format: Format,
    shape: Shape,
    next: (past: string) => string,
    first?: string,
    depth?: number,
  ): [past: string, next: string] {
    const node = this.draft.node({
      kind: first ? "iterate" : "delay",
      type: typeText(format, shape),
      frontier: this.frontier,
      depth,
    });
    const following = next(node.id);
    node.in = first ? [first, following] : [following];
    return [node.id, following];
  }

  loop<T>(repeat: number, body: () => T): T {
    const parent = this.frontier;
    this.frontier = this.draft.frontier({ repeat, parent }).id;
    const result = body();
    this.frontier = parent;
    return result;
  }

  map(repeat: number, body: () => string): string {
    return this.loop(repeat, () => this.border("join", body()));
  }

  fold(repeat: number, format: Format, next: (total: string) => string, first = this.constant(0)): string {
    return this.loop(repeat, () => `${this.state(format, [], next, first)[0]}.final`);
  }

  dot(repeat: number, format: Format, a: string, b: string): string {
    return this.fold(repeat, format, (total) =>
      this.node("add", [total, this.node("mul", [this.border("fork", a), this.border("fork", b)])]),
    );
  }

  /** The latest `length` values of a stream, the newest first. */
  history(value: string, format: Format, shape: Shape, length: number): string {
    let all = "";
    this.state(format, [length - 1, ...shape], (past) => {
      all = this.node("concat", [this.node("implode", [value]), past]);
      return this.node("slice", [all], { start: 0, count: length - 1 });
    });
    return all;
  }
}
