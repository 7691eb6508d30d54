import { quote } from "../../model/support/diagnostic.js";
import { rangeOf } from "../../model/values/numbers.js";
import { elementsIn, type Shape, typeText, type ValueType } from "../../model/values/value-type.js";
import { invalid } from "../report.js";
import { type Fields, loopsAround, type Site, type Wire, type Writer } from "./writer.js";

export interface Memory {
  readonly site: Site;
  /** The type of one sample. */
  readonly type: ValueType;
  readonly input: Wire;
  /** How many samples late the newest one that it gives is. */
  readonly delay: number;
  /** If set, it gives an array of this many samples, oldest first. */
  readonly window?: number;
  /** The elements of the samples before the first, oldest first; or one number for them all. */
  readonly initial: readonly bigint[];
  /** If set, it takes a sample only when this is not 0. */
  readonly enable?: Wire;
}

/**
 * A delay for each repetition of the frontiers around a site. They are one array in the root, forked in and joined
 * out, because a delay inside a frontier would forbid unfolding it.
 */
function writeState(writer: Writer, memory: Memory, shape: Shape, depth: number, next: Wire): Wire {
  const { site, type, initial } = memory;
  const loops = loopsAround(site.loop);
  const whole = [...loops.map(({ repeat }) => repeat).reverse(), ...shape];
  const isUniform = initial.every((value) => value === initial[0]);
  const init = writer.numbers(isUniform ? initial.slice(0, 1) : initial, isUniform ? [] : whole, site.place);
  const cross = (kind: "fork" | "join") => (wire: Wire, loop: { id: string }) =>
    writer.helper(site, kind, { kind, frontier: loop.id }, [wire]);
  const fields: Fields = { kind: "delay", type: typeText(type, whole), init, ...(depth > 1 && { depth }) };
  return loops.reduceRight(cross("fork"), writer.main(site, fields, [loops.reduce(cross("join"), next)]));
}

/** The value that a memory gives. */
export function writeMemory(writer: Writer, memory: Memory): Wire {
  const { site, type, input, delay, window, initial, enable } = memory;
  const node = (role: string, fields: Fields, ...operands: Wire[]): Wire => writer.helper(site, role, fields, operands);
  const { lo, hi } = rangeOf(type);
  const stray = initial.find((value) => value < lo || value > hi);
  if (stray !== undefined) {
    const message = `The memory ${quote(site.id)} starts at ${stray}, which does not fit ${typeText(type)}.`;
    invalid(site.place, message, `${typeText(type)} holds ${lo} to ${hi}.`);
  }
  const length = delay + (window ?? 1) - 1;
  writer.report.enforce("depth", length, site.place);
  const newest = node("newest", { kind: "implode" }, input);
  if (length === 0) return window === undefined ? input : newest;

  const next: Wire = {};
  const held = (state: Wire, shifted: Wire): Wire =>
    enable ? node("next", { kind: "select" }, enable, shifted, state) : shifted;
  const size = elementsIn(type.shape);
  const startsEven = initial.every((value, index) => value === initial[index % size]);
  if (window === undefined && (delay === 1 || (startsEven && !enable))) {
    const state = writeState(writer, { ...memory, initial: initial.slice(0, size) }, type.shape, delay, next);
    next.driver = held(state, input);
    return state;
  }

  // A shift register, for what a plain delay cannot do: start unevenly, hold still, or show several samples.
  const state = writeState(writer, memory, [length, ...type.shape], 1, next);
  const history = node("history", { kind: "concat" }, state, newest);
  next.driver = held(state, node("shifted", { kind: "slice", start: 1, count: length }, history));
  if (delay === 0) return history;
  const oldest = node("oldest", { kind: "slice", start: 0, count: window ?? 1 }, state);
  return window === undefined ? writer.reshaped(site, oldest, [1, ...type.shape], type.shape) : oldest;
}
