import type { Kind } from "../../../src/model/graph/document.js";
import { at, maxOf, sure } from "../../../src/model/support/collections.js";
import type { Format } from "../../../src/model/values/numbers.js";
import { elementsIn, type Shape, typeText } from "../../../src/model/values/value-type.js";
import { type Drawn, Place } from "../place.js";

/** The most numbers in an array that is drawn. */
export const LARGEST = 40;
/** The most times that a region runs in a step. */
const MOST_RUNS = 100;
const WIDEST = 12;

export const lengthOf = ({ shape }: Drawn): number => at(shape, 0);
export const isArray = ({ shape }: Drawn): boolean => shape.length > 0;
export const widest = (values: readonly Drawn[]): number => maxOf(values, ({ bits }) => bits);

/** A value from the past, whose loop is still to be closed. */
export interface Carried<Result> {
  readonly current: Drawn;
  close(next: Drawn): Result;
}

/** A region of a graph of arrays. Unlike a plain place, it hands out only the arrays that were shared with it. */
export class Scope extends Place {
  declare readonly outside: Scope | undefined;
  readonly shared: Drawn[] = [];

  get repeat(): number {
    return this.frontier?.repeat ?? 1;
  }

  get runs(): number {
    return this.repeat * (this.outside?.runs ?? 1);
  }

  /** The greatest repeat of a frontier inside it. */
  get spareRuns(): number {
    return this.depth >= 3 ? 0 : Math.floor(MOST_RUNS / this.runs);
  }

  share(value: Drawn): Drawn {
    if (isArray(value) && !this.shared.includes(value)) this.shared.push(value);
    return value;
  }

  /** A frontier inside it. Its results must not be shared until all of its operands are drawn. */
  open(repeat: number): Scope {
    const parallel = (repeat <= 6 && this.random.chance(0.1)) || undefined;
    const frontier = this.draft.frontier({ repeat, parallel, parent: this.frontier?.id });
    return new Scope(this.draft, frontier, this, this.hasEffects && !parallel && this.random.chance(0.3));
  }

  /** A value of this region or of one around it, as it is seen here. */
  bring(value: Drawn): Drawn {
    if (value.isConstant || this.values.includes(value)) return value;
    return this.offer(this.tied("diffuse", [sure(this.outside).bring(value)]).id, value.shape, value.bits);
  }

  fork(array: Drawn): Drawn {
    return this.offer(this.tied("fork", [sure(this.outside).bring(array)]).id, array.shape.slice(1), array.bits);
  }

  join(value: Drawn): Drawn {
    return sure(this.outside).offer(this.tied("join", [value]).id, [this.repeat, ...value.shape], value.bits);
  }

  index(): Drawn {
    return this.offer(this.tied("index", []).id, [], 6);
  }

  iterate(first: Drawn, format: Format): Carried<Drawn> {
    const outside = sure(this.outside);
    const node = this.tied("iterate", [outside.bring(first)], { type: typeText(format, first.shape) });
    return {
      current: this.offer(node.id, first.shape, format.width),
      close: (next) => {
        node.in?.push(...this.read([next]));
        return outside.offer(`${node.id}.final`, first.shape, format.width);
      },
    };
  }

  delay(shape: Shape, format: Format, depth = 1): Carried<void> {
    const { draft, random } = this;
    const init = random.chance(0.55) ? undefined : draft.numbers(format, random.chance(0.5) ? [] : shape);
    const node = this.tied("delay", [], { type: typeText(format, shape), init, depth: depth > 1 ? depth : undefined });
    return {
      current: this.offer(node.id, shape, format.width),
      close: (next) => {
        node.in = this.read([next]);
      },
    };
  }

  port(shape: Shape, format = this.draft.format()): Drawn {
    return this.offer(this.tied("input", [], { type: typeText(format, shape) }).id, shape, format.width);
  }

  output(value: Drawn): void {
    const format = this.random.chance(0.2) ? this.draft.format() : { signed: true, width: value.bits + 1 };
    this.tied("output", [value], { type: typeText(format, value.shape) });
  }

  number(value: number): Drawn {
    return this.offer(this.draft.node({ kind: "const", value }).id, [], Math.abs(value).toString(2).length, true);
  }

  zeros(shape: Shape): Drawn {
    const value = shape.reduceRight<unknown>((element, length) => Array(length).fill(element), 0) as number[];
    return this.offer(this.draft.node({ kind: "const", value }).id, shape, 1, true);
  }

  /** Arithmetic on two scalars, kept narrow so that designs stay small. */
  combine(kind: Kind, a: Drawn, b: Drawn): Drawn {
    const bits = kind === "mul" ? a.bits + b.bits : widest([a, b]) + 1;
    if (bits <= WIDEST) return this.add(kind, [a, b], [], bits);
    return this.add(kind, [a, b], [], WIDEST, { type: typeText({ signed: this.random.chance(0.5), width: WIDEST }) });
  }

  shiftedDown(value: Drawn, by: number): Drawn {
    return this.add("shr", [value], [], Math.max(1, value.bits - by), { by });
  }

  lookup(array: Drawn, position: Drawn): Drawn {
    return this.add("lookup", [this.bring(array), position], array.shape.slice(1), array.bits);
  }

  update(array: Drawn, position: Drawn, value: Drawn): Drawn {
    return this.add("update", [array, position, value], array.shape, widest([array, value]));
  }

  select(condition: Drawn, then: Drawn, otherwise: Drawn): Drawn {
    return this.add("select", [condition, then, otherwise], then.shape, widest([then, otherwise]));
  }

  implode(elements: readonly Drawn[]): Drawn {
    return this.add("implode", elements, [elements.length, ...at(elements, 0).shape], widest(elements));
  }

  explode(array: Drawn): Drawn[] {
    const { id } = this.draft.node({ kind: "explode", in: this.read([array]) });
    const { shape, bits, isConstant } = array;
    return Array.from({ length: lengthOf(array) }, (_, n) =>
      this.offer(`${id}.${n}`, shape.slice(1), bits, isConstant),
    );
  }

  concat(a: Drawn, b: Drawn): Drawn {
    return this.add("concat", [a, b], [lengthOf(a) + lengthOf(b), ...a.shape.slice(1)], widest([a, b]));
  }

  reverse(array: Drawn): Drawn {
    return this.add("reverse", [array], array.shape, array.bits);
  }

  transpose(array: Drawn): Drawn {
    const { shape, bits } = array;
    return this.add("transpose", [array], [at(shape, 1), at(shape, 0), ...shape.slice(2)], bits);
  }

  reshape(array: Drawn, shape: Shape): Drawn {
    return this.add("reshape", [array], shape, array.bits, { shape: [...shape] });
  }

  flat(array: Drawn): Drawn {
    return array.shape.length === 1 ? array : this.reshape(array, [elementsIn(array.shape)]);
  }

  slice(array: Drawn, start: number, count: number, step = 1): Drawn {
    const fields = { start, count, step: step > 1 ? step : undefined };
    return this.add("slice", [array], [count, ...array.shape.slice(1)], array.bits, fields);
  }

  window(array: Drawn, size: number, step = 1): Drawn {
    const shape = [Math.floor((lengthOf(array) - size) / step) + 1, size, ...array.shape.slice(1)];
    return this.add("window", [array], shape, array.bits, { size, step: step > 1 ? step : undefined });
  }
}
