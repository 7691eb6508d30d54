import type { Design } from "../model/analysis/design.js";
import { mayAddCycles } from "../model/analysis/layout.js";
import type { Graph } from "../model/graph/graph.js";
import { planStorage, type StoragePlan, type StorageRules } from "../model/storage/plan.js";
import { countOf } from "../model/storage/sizes.js";
import { at, sumOf, sure } from "../model/support/collections.js";
import type { Meter } from "../model/support/meter.js";
import { elementsIn } from "../model/values/value-type.js";
import { Editor } from "./editor.js";
import { serializeOperators } from "./operators/serial.js";
import { takeTurns } from "./operators/turns.js";
import { refillWhileReading } from "./overlap/refill.js";
import { drainOnce, loadOnce } from "./streaming/beats.js";
import { fuseOnce } from "./streaming/fusion.js";
import { serializeOnce } from "./streaming/maps.js";

/** Each rewrite checks the whole graph again. After this many nodes, only those that the ports need are made. */
const MOST_CHECKED_NODES = 200_000;

/** Counts the work of checking a graph that a rewrite has made. */
export function countCheck({ nodes }: Graph, meter: Meter): void {
  const numbers = sumOf(nodes, ({ literal }) => (literal ? elementsIn(literal.shape) : 0));
  meter.spend("rewrittenNode", nodes.length);
  meter.spend("rewrittenNumber", numbers);
}

/** Rewrites a design so that its work is dealt out over time as the plan says, but for the cuts of overlap. */
export function pace(unfolded: Design, meter: Meter): Design {
  const streamed = refillWhileReading(stream(unfolded, meter));
  return takeTurns(serializeOperators(streamed, meter), meter);
}

/** Rewrites a design so that its narrow ports are taps, and so that what is made and used in one order flows straight through. */
function stream(unfolded: Design, meter: Meter): Design {
  const { facts, layout } = unfolded;
  if (!mayAddCycles(facts.graph, layout)) return unfolded;
  let design = unfolded;
  for (let checked = 0; ; checked += design.graph.nodes.length) {
    countCheck(design.graph, meter);
    const isHurried = checked >= MOST_CHECKED_NODES;
    const better = isHurried ? undefined : (serializeOnce(design) ?? fuseOnce(design));
    const next = better ?? loadOnce(design, isHurried) ?? drainOnce(design);
    if (!next) return design;
    design = next;
  }
}

function withCopies(design: Design, { copies }: StoragePlan): Design {
  const editor = new Editor(design);
  for (const [reader, position] of copies) {
    const array = at(reader.operands, position);
    const isFirst = reader.kind === "iterate" && position === 0;
    const region = isFirst ? sure(reader.frontier).outside : (reader.frontier?.body ?? reader.value.region);
    const frontier = editor.addLoop(reader, array.region ? "copy" : "fill", sure(region), countOf(array));
    const flat = editor.add(reader, "helper", "flat", {
      kind: "reshape",
      in: [editor.operand(reader, position)],
      shape: [countOf(array)],
    });
    const item = editor.add(reader, "helper", "item", { kind: "fork", in: [flat], frontier });
    const items = editor.add(reader, "copy", "copied", { kind: "join", in: [item], frontier });
    editor.redirect(
      reader,
      position,
      editor.add(reader, "helper", "shaped", { kind: "reshape", in: [items], shape: [...array.shape] }),
    );
  }
  return editor.done();
}

/** Decides which arrays lie in memories, and adds the loops that copy an array where it cannot be made in its place. */
export function arrange(streamed: Design, rules: StorageRules): { design: Design; storage: StoragePlan } {
  const storage = planStorage(streamed, rules);
  if (storage.copies.length === 0) return { design: streamed, storage };
  const design = withCopies(streamed, storage);
  return { design, storage: planStorage(design, rules) };
}
