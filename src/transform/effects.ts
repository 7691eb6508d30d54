import type { Design } from "../model/analysis/design.js";
import { enclosing, type GraphNode } from "../model/graph/graph.js";
import { sure, times } from "../model/support/collections.js";
import { typeText } from "../model/values/value-type.js";
import { Editor, type Fields } from "./editor.js";

// Ports and delays act in each run of their region, so lanes cannot hold them. They move out, a frontier at a time.

const arrayType = ({ type, value }: GraphNode, count: number): string => typeText(sure(type), [count, ...value.shape]);

/** The frontier that holds an effect, and the one around that. */
function placeOf({ value }: GraphNode): { id: string; repeat: number; outer: string | undefined } {
  const { id, repeat, outside } = sure(value.region?.frontier);
  return { id, repeat, outer: outside.frontier?.id };
}

/** Takes all the values of a frontier's runs at once. The port keeps its id. */
function liftInput(editor: Editor, input: GraphNode): void {
  const { id: frontier, repeat, outer } = placeOf(input);
  const each = editor.add(input, "copy", "each", { kind: "fork", in: [input.id], frontier });
  editor.redirectReaders(input.value, each);
  editor.amend(input, { type: arrayType(input, repeat), frontier: outer });
}

function liftOutput(editor: Editor, output: GraphNode): void {
  const { id: frontier, repeat, outer } = placeOf(output);
  const all = editor.add(output, "copy", "all", { kind: "join", in: [editor.operand(output)], frontier });
  editor.amend(output, { in: [all], type: arrayType(output, repeat), frontier: outer });
}

/**
 * A delay that looks back further than its frontier repeats becomes one of whole arrays, which the runs fork. A shorter
 * one hands its latest values from run to run, and only the last run's are delayed.
 */
function liftDelay(editor: Editor, delay: GraphNode): void {
  const { id: frontier, repeat, outer } = placeOf(delay);
  const { depth = 1, init, type } = delay.fields;
  const add = (name: string, fields: Fields): string => editor.add(delay, "copy", name, fields);
  const part = (array: string, start: number, count: number): string =>
    add("part", { kind: "slice", in: [array], start, count });
  const isFilled = sure(delay.literal).shape.length === 0;
  const delayed = (array: string, count: number, runs = 1): string =>
    add("past", {
      kind: "delay",
      in: [array],
      frontier: outer,
      type: arrayType(delay, count),
      init: isFilled ? init : times(count, () => sure(init)),
      depth: runs,
    });
  const next = editor.operand(delay);
  if (depth >= repeat) {
    const rest = depth % repeat;
    const past = delayed(add("all", { kind: "join", in: [next], frontier }), repeat, Math.floor(depth / repeat));
    const turned = (): string =>
      add("turned", {
        kind: "concat",
        in: [delayed(part(past, repeat - rest, rest), rest), part(past, 0, repeat - rest)],
      });
    editor.replace(delay.id, { kind: "fork", in: [rest === 0 ? past : turned()], frontier });
  } else if (depth === 1) {
    const first = add("past", { kind: "delay", in: [`${delay.id}.final`], frontier: outer, type, init });
    editor.replace(delay.id, { kind: "iterate", in: [first, next], frontier, type });
  } else {
    const latest = add("latest", { kind: "iterate" });
    const newer = add("newer", {
      kind: "concat",
      in: [part(latest, 1, depth - 1), add("newest", { kind: "implode", in: [next] })],
    });
    editor.replace(latest, {
      kind: "iterate",
      in: [delayed(`${latest}.final`, depth), newer],
      frontier,
      type: arrayType(delay, depth),
    });
    const oldest = editor.add(delay, "helper", "oldest", { kind: "const", value: 0 });
    editor.replace(delay.id, { kind: "lookup", in: [latest, oldest] });
  }
}

// Inputs have rounds of their own, since they change the operands of other effects.
const ROUNDS = [{ delay: liftDelay, output: liftOutput }, { input: liftInput }] as const;

/** The same design with no port or delay left in some frontiers, at any depth. */
export function liftEffects(given: Design, frontiers: ReadonlySet<string>): Design {
  if (frontiers.size === 0) return given;
  // This drops the delays that reach no output.
  let design = new Editor(given).done();
  for (const round of ROUNDS) {
    const lifts = new Map<string, typeof liftInput>(Object.entries(round));
    const isHeld = ({ kind, value }: GraphNode): boolean =>
      lifts.has(kind) && enclosing(value.region).some(({ id }) => frontiers.has(id));
    for (let held = design.graph.nodes.filter(isHeld); held.length > 0; held = design.graph.nodes.filter(isHeld)) {
      const editor = new Editor(design);
      for (const node of held) sure(lifts.get(node.kind))(editor, node);
      design = editor.done();
    }
  }
  return design;
}

/** Makes some frontiers parallel, though they hold effects. */
export function spreadOut(given: Design, frontiers: ReadonlySet<string>): Design {
  if (frontiers.size === 0) return given;
  const editor = new Editor(liftEffects(given, frontiers));
  for (const frontier of editor.design.graph.frontiers)
    if (frontier.live && frontiers.has(frontier.id)) editor.reshapeFrontier(frontier, { parallel: true });
  return editor.done();
}

/** Computes `count` successive steps side by side. */
export function widenRoot(design: Design, count: number): Design {
  if (count === 1) return design;
  const { root } = design.graph;
  const editor = new Editor(design);
  const frontier = editor.addFrontier("steps", undefined, count);
  for (const node of [...root.inputs, ...root.outputs, ...root.delays.filter(({ live }) => live)])
    editor.amend(node, { frontier });
  for (const child of root.children) if (child.live) editor.reshapeFrontier(child, { parent: frontier });
  return spreadOut(editor.done(), new Set([frontier]));
}
