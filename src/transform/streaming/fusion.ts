import type { Design } from "../../model/analysis/design.js";
import { enclosing, type Frontier, type GraphNode, isResult, type Value } from "../../model/graph/graph.js";
import { upstreamOf } from "../../model/storage/readers.js";
import { countOf, PACED, reaches } from "../../model/storage/sizes.js";
import { at, groupBy, maxOf, sure } from "../../model/support/collections.js";
import { filled, type Numbers } from "../../model/values/data.js";
import { formatOf } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import { nest } from "../defactorize.js";
import { Editor } from "../editor.js";
import { indicesOf } from "../rewriter.js";
import { converted, type Sweep, shaped, sweepOfFork } from "./order.js";

// A frontier that takes an array in the order in which another makes it joins that one, and the array is gone.
// If it looks at several rows at once, it starts that much later, and an iterate keeps the rows that it still needs.

/** A consumer also runs, to no effect, while it waits for its first rows and after its last. So many such runs are too many. */
const MOST_IDLE_PART = 0.5;

export interface Fusion {
  readonly consumer: Frontier;
  readonly sweeps: ReadonlyMap<GraphNode, Sweep>;
  /** The producer's repetition in which the consumer's first can run. */
  readonly lead: number;
}

/** How a frontier could follow a producer that makes its arrays in `rows` repetitions. */
export function fusionOf(consumer: Frontier, rows: number, isMade: (value: Value) => boolean): Fusion | undefined {
  const sweeps = new Map<GraphNode, Sweep>();
  const others: Value[] = [];
  for (const entry of consumer.entries.filter(({ live }) => live)) {
    const sweep = entry.kind === "fork" ? sweepOfFork(entry) : undefined;
    const follows =
      sweep && sweep.source.part === undefined && isMade(sweep.source) && countOf(sweep.source) === rows * sweep.stride;
    if (follows) sweeps.set(entry, sweep);
    else others.push(at(entry.operands, 0));
  }
  const idle = rows - consumer.repeat;
  // A port or a delay inside would notice the idle runs.
  if (sweeps.size === 0 || idle > consumer.repeat * MOST_IDLE_PART || (idle > 0 && consumer.effect)) return undefined;
  const lead = maxOf(sweeps.values(), ({ offset, span, stride }) => Math.ceil((offset + span) / stride) - 1);
  return [...upstreamOf(others)].some(isMade) ? undefined : { consumer, sweeps, lead };
}

/** Lets a frontier run `rows` times, of which only its own, from `lead` on, have any effect. */
function stretch(editor: Editor, { consumer, sweeps, lead }: Fusion, rows: number): void {
  const { id: frontier, repeat, entries, joins } = consumer;
  const of = sure(sweeps.keys().next().value);
  const constant = (value: number): string => editor.add(of, "helper", "bound", { kind: "const", value });
  const helper = (name: string, kind: "sub" | "and" | "ge" | "lt", a: string, b: string): string =>
    editor.add(of, "helper", name, { kind, in: [a, b] });
  // The rows of a window that were never made do not matter, so neither do those that idle runs leave there.
  const isBlank = ({ operands }: GraphNode): boolean =>
    at(editor.design.nodeOrigins, at(operands, 0).node.index).role === "padding";
  editor.reshapeFrontier(consumer, { repeat: rows });
  const run = editor.add(of, "helper", "run", { kind: "index", frontier });
  const own = helper("own_run", "sub", run, constant(lead));
  const isReal = helper(
    "real",
    "and",
    helper("begun", "ge", run, constant(lead)),
    helper("unended", "lt", run, constant(lead + repeat)),
  );
  for (const index of indicesOf(consumer))
    if (index.live) editor.replace(index.id, { kind: "max", in: [own, constant(0)] });
  for (const entry of entries.filter((one) => one.live && !sweeps.has(one))) {
    if (entry.kind === "fork") {
      const whole = editor.add(entry, "helper", "whole", { kind: "diffuse", in: [editor.operand(entry)], frontier });
      editor.replace(entry.id, { kind: "lookup", in: [whole, own] });
    } else if (entry.kind === "iterate" && !isBlank(entry)) {
      const operands = [isReal, editor.operand(entry, 1), entry.id];
      editor.redirect(
        entry,
        1,
        editor.add(entry, "copy", "kept", { kind: "select", in: operands, type: entry.fields.type }),
      );
    }
  }
  for (const join of joins.filter(({ live }) => live)) {
    const all = editor.add(join, "copy", "all", { kind: "join", in: [editor.operand(join)], frontier });
    editor.replace(join.id, { kind: "slice", in: [all], start: lead, count: repeat });
  }
}

/** The latest `kept` rows of a join's array, and then the one that is being made, as a flat array. */
function latestRows(editor: Editor, join: GraphNode, frontier: string, kept: number): string {
  const row = at(join.operands, 0);
  const size = countOf(row);
  const fresh = editor.add(join, "helper", "row", shaped(editor, join, editor.operand(join), row.shape, [size]));
  if (kept === 0) return fresh;
  const blank = editor.add(join, "padding", "blank", { kind: "const", value: filled<Numbers>(0, [kept * size]) });
  const type = typeText(formatOf(row.range), [kept * size]);
  const lines = editor.add(join, "copy", "lines", { kind: "iterate", frontier, type });
  const band = editor.add(join, "helper", "band", { kind: "concat", in: [lines, fresh] });
  const next = editor.add(join, "helper", "newer", { kind: "slice", in: [band], start: size, count: kept * size });
  editor.replace(lines, { kind: "iterate", in: [blank, next], frontier, type });
  return band;
}

function fuse(design: Design, producer: Frontier, fusion: Fusion): Design {
  const { consumer, sweeps, lead } = fusion;
  const editor = new Editor(design);
  if (producer.repeat > consumer.repeat) stretch(editor, fusion, producer.repeat);
  for (const [source, forks] of groupBy(sweeps, ([, sweep]) => sweep.source)) {
    const size = countOf(source) / producer.repeat;
    const oldest = Math.min(...forks.map(([, { offset }]) => Math.floor(offset / size)));
    const band = latestRows(editor, source.node, consumer.id, lead - oldest);
    for (const [fork, sweep] of forks) {
      const [start, count] = [sweep.offset - oldest * size, sweep.span];
      const isWhole = count === (lead - oldest + 1) * size;
      const part = isWhole ? band : editor.add(fork, "helper", "part", { kind: "slice", in: [band], start, count });
      editor.replace(fork.id, shaped(editor, fork, converted(editor, sweep, part, count), [count], fork.value.shape));
    }
  }
  editor.merge(producer, consumer);
  return editor.done();
}

/** Each fork of a sequential frontier that takes a sequential frontier's join in order. */
function* handOvers({ graph }: Design): Generator<{ producer: Frontier; consumer: Frontier; sweep: Sweep }> {
  for (const consumer of graph.frontiers.filter(({ live, parallel }) => live && !parallel)) {
    for (const fork of consumer.entries.filter(({ kind, live }) => live && kind === "fork")) {
      const sweep = sweepOfFork(fork);
      const { kind, frontier: producer } = sweep.source.node;
      if (kind === "join" && producer && !producer.parallel) yield { producer, consumer, sweep };
    }
  }
}

function fuseInStep(design: Design): Design | undefined {
  for (const { producer, consumer } of handOvers(design)) {
    const fusion = fusionOf(consumer, producer.repeat, (value) => isResult(value) && value.node.frontier === producer);
    if (fusion) return fuse(design, producer, fusion);
  }
  return undefined;
}

/** The design with one more pair of frontiers made into one, if there is such a pair. */
export function fuseOnce(design: Design): Design | undefined {
  let fused = fuseInStep(design);
  // Where one moves several times as many numbers in a run, the other becomes two loops, of which the outer keeps step.
  for (const { producer, consumer, sweep } of fused ? [] : handOvers(design)) {
    const row = countOf(sweep.source) / producer.repeat;
    const [finer, ratio] = row > sweep.stride ? [consumer, row / sweep.stride] : [producer, sweep.stride / row];
    const holdsTap = [...design.taps.keys()].some(({ value }) => enclosing(value.region).includes(finer));
    const divides = Number.isInteger(ratio) && ratio > 1 && ratio < finer.repeat && finer.repeat % ratio === 0;
    if (!divides || holdsTap || sweep.span !== sweep.stride || !reaches(sweep.source, PACED)) continue;
    fused = fuseInStep(nest(design, finer, ratio));
    if (fused) break;
  }
  return fused;
}
