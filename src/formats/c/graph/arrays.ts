import { at, sumOf } from "../../../model/support/collections.js";
import { filled, type Numbers } from "../../../model/values/data.js";
import { elementsIn } from "../../../model/values/value-type.js";
import type { Axis } from "../flow/terms.js";
import type { Value, Writer } from "./writer.js";

// Arrays that are put together from parts.

export function zeros(writer: Writer, name: string, shape: readonly number[]): Value {
  return writer.add(name, { kind: "const", value: filled<Numbers>(0, shape) }, [], shape, undefined);
}

/** Arrays end to end, along their first dimension. */
function concat(writer: Writer, name: string, parts: readonly Value[]): Value {
  const shape = [sumOf(parts, (part) => at(part.shape, 0)), ...at(parts, 0).shape.slice(1)];
  return parts.length === 1 ? at(parts, 0) : writer.compute(name, { kind: "concat" }, parts, shape);
}

/** Numbers and arrays as one flat array. */
export function flatConcat(writer: Writer, name: string, parts: readonly Value[]): Value {
  const runs: (Value | Value[])[] = [];
  for (const part of parts) {
    const last = runs.at(-1);
    if (part.shape.length > 0) runs.push(writer.flat(part));
    else if (Array.isArray(last)) last.push(part);
    else runs.push([part]);
  }
  const imploded = (run: Value | Value[]): Value =>
    Array.isArray(run) ? writer.compute(`${name}_new`, { kind: "implode" }, run, [run.length]) : run;
  return concat(writer, name, runs.map(imploded));
}

/** An array with a stretch of its first dimension replaced. */
function replaced(writer: Writer, name: string, array: Value, start: number, values: Value): Value {
  const [end, length] = [start + at(values.shape, 0), at(array.shape, 0)];
  const [before, after] = [
    start > 0 ? [writer.slice(array, 0, start)] : [],
    end < length ? [writer.slice(array, end, length - end)] : [],
  ];
  return concat(writer, name, [...before, values, ...after]);
}

/**
 * An array with the elements along some axes replaced, the longest stride first. The array is cut into rows of that
 * stride, and the same is done to the columns of the rows that change.
 */
export function pasted(
  writer: Writer,
  name: string,
  array: Value,
  start: number,
  axes: readonly Axis[],
  values: Value,
): Value {
  // Each element may be an array itself, in the recursion.
  const [length = 1, ...each] = array.shape;
  const [{ stride, count } = { stride: 1, count: 1 }, ...inner] = axes;
  if (stride === 1) return replaced(writer, name, array, start, writer.reshape(values, [count, ...each]));
  const reach = 1 + sumOf(inner, (axis) => axis.stride * (axis.count - 1));
  const column = (start % stride) + reach <= stride ? start % stride : 0;
  const [first, needed] = [start - column, count * stride];
  const lacking = Math.max(0, first + needed - length);
  const padded =
    lacking > 0
      ? concat(writer, `${name}_padded`, [array, zeros(writer, `${name}_padding`, [lacking, ...each])])
      : array;
  const columns = writer.transpose(writer.reshape(writer.slice(padded, first, needed), [count, stride, ...each]));
  const fresh = writer.transpose(writer.reshape(values, [count, elementsIn(inner.map((axis) => axis.count)), ...each]));
  const rows = writer.transpose(pasted(writer, `${name}_columns`, columns, column, inner, fresh));
  const whole = replaced(writer, name, padded, first, writer.reshape(rows, [needed, ...each]));
  return writer.slice(whole, 0, length);
}
