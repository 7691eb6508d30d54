import type { Design } from "../../model/analysis/design.js";
import { enclosing, finalOf, type GraphNode } from "../../model/graph/graph.js";
import { changesOf } from "../../model/storage/patterns.js";
import { PACED, reaches } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { rangeOf, within } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import { Editor, type Fields } from "../editor.js";

// An array that starts from a constant, is changed in place and is then read out would be filled anew in each run.
// Instead the frontier that reads it puts the constant back as it goes, and a delay keeps that for the next run.

/** The one fork that takes an iterate's final array in turn, if nothing else reads that. */
function onlyReaderOf(iterate: GraphNode): GraphNode | undefined {
  let { readers } = finalOf(iterate);
  while (readers.length === 1 && readers[0]?.kind === "reshape") readers = readers[0].value.readers;
  const [fork, other] = readers;
  return fork?.kind === "fork" && !other && !sure(fork.frontier).parallel ? fork : undefined;
}

export function isRefillable({ layout }: Design, iterate: GraphNode): boolean {
  const { live, value, type, operands } = iterate;
  if (
    !live ||
    layout.storage === "registers" ||
    !reaches(value, PACED) ||
    enclosing(value.region).some(({ parallel }) => parallel)
  )
    return false;
  const { node: first } = at(operands, 0);
  return (
    first.kind === "const" &&
    !first.type &&
    within(first.value.range, rangeOf(sure(type))) &&
    changesOf(iterate) !== undefined
  );
}

export function refillWhileReading(design: Design): Design {
  const iterates =
    design.layout.overlap < Infinity ? design.graph.frontiers.flatMap((frontier) => frontier.iterates) : [];
  const forks = iterates.flatMap((iterate) => {
    const fork = isRefillable(design, iterate) && onlyReaderOf(iterate);
    return fork ? [[iterate, fork] as const] : [];
  });
  if (forks.length === 0) return design;
  const editor = new Editor(design);
  for (const [iterate, fork] of forks) {
    const { node: first } = at(iterate.operands, 0);
    const { id: frontier, outside } = sure(fork.frontier);
    const shape = [...at(fork.operands, 0).shape];
    const add = (name: string, fields: Fields): string => editor.add(iterate, "copy", name, fields);
    const place = editor.add(iterate, "helper", "place", { kind: "index", frontier });
    const fresh = add("fresh", {
      kind: "fork",
      in: [add("first", { kind: "reshape", in: [first.id], shape })],
      frontier,
    });
    const array = add("read_out", { kind: "iterate" });
    const next = add("refilled", { kind: "update", in: [array, place, fresh] });
    editor.replace(array, {
      kind: "iterate",
      in: [editor.operand(fork), next],
      frontier,
      type: typeText(sure(iterate.type), shape),
    });
    editor.replace(fork.id, { kind: "lookup", in: [array, place] });
    const refilled = add("again", { kind: "reshape", in: [`${array}.final`], shape: [...iterate.value.shape] });
    const kept = {
      kind: "delay",
      frontier: outside.frontier?.id,
      type: iterate.fields.type,
      init: first.fields.value,
    } as const;
    editor.redirect(iterate, 0, add("kept", { ...kept, in: [refilled] }));
  }
  return editor.done();
}
