import type { GraphNode, Value } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { typeText } from "../../model/values/value-type.js";
import type { Editor } from "../editor.js";

/** Repetition t takes `span` neighbouring numbers of `source`, from `offset + t * stride` on. */
export interface Sweep {
  readonly source: Value;
  readonly offset: number;
  readonly stride: number;
  readonly span: number;
  /** The casts and saturations on the way, in their order. */
  readonly conversions: readonly GraphNode[];
}

/** Follows an array that is taken `span` numbers at a time back through all the wiring that keeps its order. */
export function sweepOf(array: Value, span: number): Sweep {
  const sweep = { source: array, offset: 0, stride: span, span, conversions: [] as GraphNode[] };
  for (let { node, part } = array; part === undefined && node.operands.length === 1; { node, part } = sweep.source) {
    const operand = at(node.operands, 0);
    const row = countOf(operand) / (operand.shape[0] ?? 1);
    const { start = 0, step = 1, size = 1 } = node.fields;
    if (node.kind === "cast" || node.kind === "saturate") sweep.conversions.unshift(node);
    else if (node.kind === "slice" && step === 1) sweep.offset += start * row;
    else if (node.kind === "slice" || node.kind === "window") {
      const item = size * row;
      if (sweep.span !== item || sweep.stride % item !== 0 || sweep.offset % item !== 0) break;
      sweep.offset = (start + (sweep.offset / item) * step) * row;
      sweep.stride = (sweep.stride / item) * step * row;
    } else if (node.kind !== "reshape") break;
    sweep.source = operand;
  }
  return sweep;
}

export const sweepOfFork = (fork: GraphNode): Sweep => sweepOf(at(fork.operands, 0), countOf(fork.value));

/** Does a sweep's conversions on `count` numbers of its array. */
export function converted(editor: Editor, { conversions }: Sweep, part: string, count: number): string {
  return conversions.reduce(
    (operand, node) =>
      editor.add(node, "copy", "part", { kind: node.kind, in: [operand], type: typeText(sure(node.type), [count]) }),
    part,
  );
}

/** The fields of a node that gives some numbers in a shape. A reshape neither takes nor gives a scalar. */
export function shaped(editor: Editor, of: GraphNode, operand: string, from: readonly number[], to: readonly number[]) {
  const array = from.length > 0 ? operand : editor.add(of, "helper", "one", { kind: "implode", in: [operand] });
  if (to.length > 0) return { kind: "reshape" as const, in: [array], shape: [...to] };
  const flat = editor.add(of, "helper", "flat", { kind: "reshape", in: [array], shape: [1] });
  return { kind: "lookup" as const, in: [flat, editor.add(of, "helper", "zero", { kind: "const", value: 0 })] };
}
