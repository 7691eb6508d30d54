import type { FrontierDocument, Kind, NodeDocument } from "../../src/model/graph/document.js";
import { at, times } from "../../src/model/support/collections.js";
import type { Random } from "../../src/model/support/random.js";
import { elementsIn, type Shape, sameShape, typeText } from "../../src/model/values/value-type.js";
import type { Draft } from "./draft.js";

export interface Drawn {
  readonly reference: string;
  readonly shape: Shape;
  readonly bits: number;
  readonly isConstant: boolean;
  isRead: boolean;
}

type Fields = Omit<NodeDocument, "id" | "kind">;

const LARGEST_FORKED = 64;

/** A region of a graph that is being drawn. It finds or makes a value of any shape that is asked for. */
export class Place {
  readonly values: Drawn[] = [];
  readonly random: Random;
  readonly depth: number;
  readonly widestFactor: number;
  /** Whether anything but constants has entered, from which its parent can be inferred. */
  isEntered = false;
  private justTaken: Drawn[] = [];

  constructor(
    readonly draft: Draft,
    readonly frontier: FrontierDocument | undefined,
    readonly outside: Place | undefined,
    /** Whether it may hold inputs, outputs and delays. */
    readonly hasEffects: boolean,
  ) {
    this.random = draft.random;
    this.depth = outside ? outside.depth + 1 : 0;
    this.widestFactor = draft.profile.isAwkward && this.random.chance(0.1) ? 70 : draft.profile.isAwkward ? 14 : 9;
  }

  offer(reference: string, shape: Shape, bits: number, isConstant = false): Drawn {
    const value = { reference, shape, bits, isConstant, isRead: false };
    this.values.push(value);
    return value;
  }

  read(values: readonly Drawn[]): string[] {
    for (const value of values) value.isRead = true;
    return values.map(({ reference }) => reference);
  }

  /** A node that borders this region or is tied to it. */
  tied(kind: Kind, operands: readonly Drawn[], fields: Fields = {}): NodeDocument {
    if (kind !== "join" && kind !== "output") this.isEntered ||= operands.some(({ isConstant }) => !isConstant);
    return this.draft.node({
      kind,
      in: operands.length > 0 ? this.read(operands) : undefined,
      frontier: this.frontier?.id,
      ...fields,
    });
  }

  add(kind: Kind, operands: readonly Drawn[], shape: Shape, bits: number, fields: Fields = {}): Drawn {
    const { id } = this.draft.node({ kind, in: this.read(operands), ...fields });
    return this.offer(
      id,
      shape,
      bits,
      operands.every(({ isConstant }) => isConstant),
    );
  }

  arithmetic(kind: Kind, operands: readonly Drawn[], bits: number, fields: Fields = {}, shape: Shape = []): Drawn {
    if (bits < 300 && this.random.chance(0.8)) return this.add(kind, operands, shape, bits, fields);
    const format = this.draft.format();
    return this.add(kind, operands, shape, format.width, { ...fields, type: typeText(format, shape) });
  }

  typed(kind: Kind, value: Drawn, format = this.draft.format()): Drawn {
    return this.add(kind, [value], value.shape, format.width, { type: typeText(format, value.shape) });
  }

  atMost(value: Drawn, width: number): Drawn {
    return value.bits <= width ? value : this.typed("cast", value, { width, signed: this.random.chance(0.4) });
  }

  constant(shape: Shape): Drawn {
    const { draft, random } = this;
    const format = draft.format();
    const type = random.chance(0.1) ? typeText({ ...format, signed: !format.signed }, shape) : undefined;
    return this.offer(
      draft.node({ kind: "const", value: draft.numbers(format, shape), type }).id,
      shape,
      format.width,
      true,
    );
  }

  elementOf(array: Drawn): Drawn {
    const { id } = this.draft.node({ kind: "explode", in: this.read([array]) });
    return this.offer(
      `${id}.${this.random.between(0, at(array.shape, 0) - 1)}`,
      array.shape.slice(1),
      array.bits,
      array.isConstant,
    );
  }

  private input(shape: Shape): Drawn {
    const format = this.draft.format();
    return this.offer(this.tied("input", [], { type: typeText(format, shape) }).id, shape, format.width);
  }

  private entering(shape: Shape, outside: Place, repeat: number): Drawn {
    if (shape.length === 0 && this.random.chance(0.1)) return this.offer(this.tied("index", []).id, shape, 8);
    const isForked =
      repeat * elementsIn(shape) <= (shape.length === 0 ? Infinity : LARGEST_FORKED) && this.random.chance(0.75);
    const source = outside.shaped(isForked ? [repeat, ...shape] : shape);
    return this.offer(this.tied(isForked ? "fork" : "diffuse", [source]).id, shape, source.bits);
  }

  /** Favours what nothing has read yet, so that little of the graph is dead. */
  private among(values: readonly Drawn[]): Drawn | undefined {
    // Nobody writes x - x, or a delay of itself, and synthesis makes nothing of them.
    const candidates = this.draft.profile.isAwkward
      ? values
      : values.filter((value) => !this.justTaken.includes(value));
    const unread = candidates.filter(({ isRead }) => !isRead);
    if (unread.length > 0 && this.random.chance(0.75)) return this.random.pick(unread);
    return candidates.length > 0 && this.random.chance(0.6) ? this.random.pick(candidates) : undefined;
  }

  /** A value of a shape, which in a plain graph is not `other`. */
  shaped(shape: Shape, other?: Drawn): Drawn {
    if (other) this.justTaken.push(other);
    const value = this.foundOrMade(shape);
    this.justTaken = [...this.justTaken.slice(-2), value];
    return value;
  }

  private foundOrMade(shape: Shape): Drawn {
    const { random, outside, frontier } = this;
    const known = this.among(this.values.filter((value) => sameShape(value.shape, shape)));
    if (known) return known;
    const [length, ...rest] = shape;
    if (random.chance(0.18)) return this.constant(shape);
    if (length !== undefined && elementsIn(shape) <= 6 && random.chance(0.25)) {
      const elements = times(length, () => this.shaped(rest));
      return this.add("implode", elements, shape, 1 + Math.max(...elements.map(({ bits }) => bits)));
    }
    return outside && frontier && !(this.hasEffects && random.chance(0.4))
      ? this.entering(shape, outside, frontier.repeat)
      : this.input(shape);
  }

  scalar(): Drawn {
    return this.shaped([]);
  }

  anyShape(): Shape {
    return times(this.random.chance(0.75) ? 1 : 2, () => this.random.between(1, 4));
  }

  anyArray(): Drawn {
    return this.among(this.values.filter(({ shape }) => shape.length > 0)) ?? this.shaped(this.anyShape());
  }
}
