import { at, sumOf, sure } from "../../../model/support/collections.js";
import { greatestDivisor } from "../../../model/values/numbers.js";
import { elementsIn } from "../../../model/values/value-type.js";
import type { Axis, Loop } from "../flow/terms.js";
import type { Value, Writer } from "./writer.js";

// An affine access as wiring. The flat array is first given the dimensions that its strides suggest. Each loop then forks
// along one of them, by a window if later loops move along the same one.

/** Without a loop, its elements stay together in the result. */
export interface Walk extends Axis {
  readonly loop?: Loop;
}

interface Step {
  readonly loop: Loop | undefined;
  readonly dimension: Dimension;
  /** In that dimension's own elements. */
  readonly stride: number;
  readonly count: number;
  readonly isReversed: boolean;
}

interface Dimension {
  /** How far apart its elements lie in the flat array. */
  readonly unit: number;
  length: number;
  start: number;
}

const reachOf = (axes: readonly Axis[]): number => sumOf(axes, ({ stride, count }) => Math.abs(stride) * (count - 1));

/** Outermost first. One starts wherever all the shorter strides together stay within one of its elements. */
function dimensionsFor(length: number, lowest: number, walks: readonly Walk[]): Dimension[] {
  const rising = walks.toSorted((a, b) => Math.abs(a.stride) - Math.abs(b.stride));
  const units = [1];
  for (const position of rising.keys()) {
    const unit = rising.slice(position).reduce((common, { stride }) => greatestDivisor(common, Math.abs(stride)), 0);
    const fits = (lowest % unit) + reachOf(rising.slice(0, position)) < unit;
    if (unit > at(units, 0) && length % unit === 0 && fits) units.unshift(unit);
  }
  return units.map((unit, position) => {
    const above = units[position - 1] ?? length;
    return { unit, length: above / unit, start: Math.floor((lowest % above) / unit) };
  });
}

class Gathering {
  constructor(
    private readonly writer: Writer,
    private array: Value,
    private dimensions: Dimension[],
  ) {}

  private get lengths(): number[] {
    return this.dimensions.map(({ length }) => length);
  }

  /** Makes a dimension the first. */
  private turnTo(dimension: Dimension): void {
    const { writer, lengths } = this;
    const position = this.dimensions.indexOf(dimension);
    if (position > 0) {
      const grouped = [elementsIn(lengths.slice(0, position)), ...lengths.slice(position)];
      this.array = writer.transpose(writer.reshape(this.array, grouped));
      this.dimensions = [dimension, ...this.dimensions.toSpliced(position, 1)];
    }
    this.array = writer.reshape(this.array, this.lengths);
  }

  /** An array of `count` pieces of the first dimension, each `span` long. */
  private pieces({ dimension, stride, count, isReversed }: Step, span: number): Value {
    const { writer, array } = this;
    const rest = array.shape.slice(1);
    let pieces = writer.slice(
      array,
      dimension.start,
      span === 1 ? count : stride * (count - 1) + span,
      span === 1 ? stride : 1,
    );
    if (span > 1 && span === stride) pieces = writer.reshape(pieces, [count, span, ...rest]);
    else if (span > 1)
      pieces = writer.wire(pieces, "windows", { kind: "window", size: span, ...(stride > 1 && { step: stride }) }, [
        count,
        span,
        ...rest,
      ]);
    return isReversed ? writer.wire(pieces, "backwards", { kind: "reverse" }, pieces.shape) : pieces;
  }

  /** Takes one step, where the steps after it need `span` elements of its dimension. Gives the dimension that it leaves. */
  take(step: Step, span: number, name: string): Dimension | undefined {
    const { dimension, loop, count } = step;
    this.turnTo(dimension);
    const pieces = this.pieces(step, span);
    [dimension.start, dimension.length] = [0, span];
    if (span === 1) this.dimensions.shift();
    this.array = loop ? this.writer.fork(pieces, loop, name) : pieces;
    const kept = loop ? undefined : { unit: 0, length: count, start: 0 };
    if (kept) this.dimensions.unshift(kept);
    return kept;
  }

  /** What is left once the dimensions along which nothing moves are gone, with the others in the order of `kept`. */
  result(kept: readonly Dimension[]): Value {
    for (const dimension of this.dimensions.filter((one) => !kept.includes(one))) {
      this.turnTo(dimension);
      this.array = this.writer.element(this.array, dimension.start);
      this.dimensions.shift();
    }
    for (const dimension of kept.toReversed()) this.turnTo(dimension);
    return this.array;
  }
}

/**
 * The elements at `offset` plus each multiple of the walks' strides. The loops come first, from the outermost.
 * Undefined if some lie outside the array, or if its windows would have more than `most` elements.
 */
export function gather(
  writer: Writer,
  array: Value,
  offset: number,
  walks: readonly Walk[],
  most: number,
): Value | undefined {
  const length = elementsIn(array.shape);
  const lowest = offset - reachOf(walks.filter(({ stride }) => stride < 0));
  if (lowest < 0 || lowest + reachOf(walks) >= length) return undefined;
  const dimensions = dimensionsFor(length, lowest, walks);
  const steps = walks.map(({ stride, count, loop }): Step => {
    const dimension = sure(dimensions.find(({ unit }) => Math.abs(stride) >= unit));
    return { loop, dimension, stride: Math.abs(stride) / dimension.unit, count, isReversed: stride < 0 };
  });
  const spans = steps.map(
    (step, position) => 1 + reachOf(steps.slice(position + 1).filter(({ dimension }) => dimension === step.dimension)),
  );
  const isTooLarge = steps.some(
    ({ count, dimension }, position) => (count * at(spans, position) * length) / dimension.length > most,
  );
  if (isTooLarge) return undefined;

  const gathering = new Gathering(writer, array, dimensions);
  let { name } = array.node;
  const kept = steps.flatMap((step, position) => {
    if (step.loop) name += `_${step.loop.name}`;
    return gathering.take(step, at(spans, position), name) ?? [];
  });
  return gathering.result(kept);
}
