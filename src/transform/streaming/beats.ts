import type { Design, Span } from "../../model/analysis/design.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { conditionOf, isResult, type Value } from "../../model/graph/graph.js";
import { upstreamOf } from "../../model/storage/readers.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, flatMapped, sure } from "../../model/support/collections.js";
import { filled, type Numbers } from "../../model/values/data.js";
import { greatestDivisor } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import { Editor } from "../editor.js";
import { fusionOf } from "./fusion.js";
import { converted, shaped, sweepOf, sweepOfFork } from "./order.js";

// A narrow port becomes a tap: a port inside loops, each of whose runs moves a few numbers of the value.
// Those loops are the graph's own where it takes or makes the value in order, and else ones that only load or drain.

interface NarrowPort {
  readonly node: GraphNode;
  readonly spans: readonly Span[];
  /** The numbers that it moves in one run of its region. */
  readonly size: number;
  /** The most numbers that it can move in a cycle: so many that no run straddles two beats. */
  readonly step: number;
}

/** The ports that still move more in one run than a beat holds. */
function narrowPorts({ graph, layout, nodeOrigins, taps }: Design, kind: "input" | "output"): NarrowPort[] {
  const ports = graph.nodes.filter((node) => node.kind === kind);
  return flatMapped(ports, (node) => {
    const beat = layout.beats.get(at(nodeOrigins, node.index).node);
    if (beat === undefined) return [];
    const [spans, size] = [taps.get(node) ?? [], countOf(node.value)];
    const isPadded = size === beat;
    const step = spans.length === 0 || isPadded ? beat : greatestDivisor(beat, size);
    return size > step ? [{ node, spans, size, step }] : [];
  });
}

const typeOfPart = ({ type }: GraphNode, size: number): string => typeText(sure(type), [size]);

/** Loads an input `size` numbers at a time. The last part may be padded. */
function load(editor: Editor, { node, spans, size: total }: NarrowPort, size: number): void {
  const rows = Math.ceil(total / size);
  const frontier = editor.addLoop(node, "load", sure(node.value.region), rows);
  const tap = editor.add(node, "copy", "beat", { kind: "input", frontier, type: typeOfPart(node, size) }, [
    { from: 0, count: rows },
    ...spans,
  ]);
  let array = editor.add(node, "copy", "loaded", { kind: "join", in: [tap], frontier });
  if (rows * size > total) {
    const flat = editor.add(node, "helper", "padded", { kind: "reshape", in: [array], shape: [rows * size] });
    array = editor.add(node, "helper", "trimmed", { kind: "slice", in: [flat], start: 0, count: total });
  }
  editor.replace(node.id, { kind: "reshape", in: [array], shape: [...node.value.shape] });
}

/** The numbers in each row of an input, if some frontier takes it row by row. */
function rowTaken({ node, size }: NarrowPort): number | undefined {
  for (const frontier of sure(node.value.region).children) {
    if (frontier.parallel) continue;
    for (const fork of frontier.entries.filter(({ kind, live }) => live && kind === "fork")) {
      const { source, stride } = sweepOfFork(fork);
      const divides = source === node.value && stride < size && size % stride === 0;
      if (divides && fusionOf(frontier, size / stride, (value) => value === source)) return stride;
    }
  }
  return undefined;
}

/** The design with one more input, or all, inside one more loop. Fusion then makes that one with the frontier that reads it. */
export function loadOnce(design: Design, isHurried: boolean): Design | undefined {
  const ports = narrowPorts(design, "input");
  // A window can only be followed by a frontier that holds no port yet, so inputs with one go first.
  const hasWindow = ({ node }: NarrowPort): number =>
    Number(node.value.readers.some(({ kind }) => kind === "window" || kind === "slice"));
  if (ports.length === 0) return undefined;
  const editor = new Editor(design);
  if (isHurried) for (const port of ports) load(editor, port, port.step);
  else {
    const port = at(
      ports.sort((a, b) => hasWindow(b) - hasWindow(a)),
      0,
    );
    load(editor, port, rowTaken(port) ?? port.step);
  }
  return editor.done();
}

/** The condition of an output, if it has one, as an operand inside a frontier. */
const conditionIn = (editor: Editor, output: GraphNode, frontier: string): string[] =>
  conditionOf(output)
    ? [editor.add(output, "helper", "condition", { kind: "diffuse", in: [editor.operand(output, 1)], frontier })]
    : [];

/** Moves an output into the frontier that makes its value row by row, and says whether there is one. */
function sink(editor: Editor, { node, spans, size }: NarrowPort): boolean {
  const sweep = sweepOf(at(node.operands, 0), size);
  const { node: join, part } = sweep.source;
  if (join.kind !== "join" || part !== undefined || sure(join.frontier).parallel) return false;
  const row = at(join.operands, 0);
  const length = countOf(row);
  if (size % length !== 0 || sweep.offset % length !== 0) return false;
  const isMadeThere = (value: Value): boolean => isResult(value) && value.node.frontier === join.frontier;
  if ([...upstreamOf(node.operands.slice(1))].some(isMadeThere)) return false;
  const flat = editor.add(join, "helper", "row", shaped(editor, join, editor.operand(join), row.shape, [length]));
  const fields = {
    in: [converted(editor, sweep, flat, length), ...conditionIn(editor, node, sure(join.frontier).id)],
    frontier: sure(join.frontier).id,
    type: typeOfPart(node, length),
  };
  editor.add(node, "copy", "beat", { kind: "output", ...fields }, [
    { from: sweep.offset / length, count: size / length },
    ...spans,
  ]);
  editor.remove(node);
  return true;
}

function drain(editor: Editor, { node, spans, size, step }: NarrowPort): void {
  const rows = Math.ceil(size / step);
  const frontier = editor.addLoop(node, "drain", sure(node.value.region), rows);
  let array = editor.add(node, "helper", "flat", { kind: "reshape", in: [editor.operand(node)], shape: [size] });
  if (rows * step > size) {
    const zeros = editor.add(node, "helper", "zeros", {
      kind: "const",
      value: filled<Numbers>(0, [rows * step - size]),
    });
    array = editor.add(node, "helper", "padded", { kind: "concat", in: [array, zeros] });
  }
  const beats = editor.add(node, "helper", "beats", { kind: "reshape", in: [array], shape: [rows, step] });
  const beat = editor.add(node, "helper", "drained", { kind: "fork", in: [beats], frontier });
  editor.add(
    node,
    "copy",
    "beat",
    { kind: "output", in: [beat, ...conditionIn(editor, node, frontier)], frontier, type: typeOfPart(node, step) },
    [{ from: 0, count: rows }, ...spans],
  );
  editor.remove(node);
}

/** The design with each output inside one more loop. */
export function drainOnce(design: Design): Design | undefined {
  const ports = narrowPorts(design, "output");
  if (ports.length === 0) return undefined;
  const editor = new Editor(design);
  for (const port of ports) if (!sink(editor, port)) drain(editor, port);
  return editor.done();
}
