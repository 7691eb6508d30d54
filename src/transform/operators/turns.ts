import type { Design } from "../../model/analysis/design.js";
import { operatorClasses, takesOneCycle } from "../../model/analysis/sharing.js";
import { referenceTo } from "../../model/graph/graph.js";
import { groupBy, sumOf, sure } from "../../model/support/collections.js";
import { enforce } from "../../model/support/limits.js";
import type { Meter } from "../../model/support/meter.js";
import { Editor } from "../editor.js";

/** Gives each costly node that shares its operator a frontier of one repetition, unless it has a cycle to itself already. */
export function takeTurns(design: Design, { limits }: Meter): Design {
  const sharers = design.layout.share > 1 ? operatorClasses(design, design.graph.root).flat() : [];
  const crowded = [...groupBy(sharers, ({ value }) => sure(value.region))].filter(
    ([region, nodes]) => nodes.length > 1 || !takesOneCycle(region),
  );
  if (crowded.length === 0) return design;
  enforce(
    limits,
    "frontiers",
    sumOf(crowded, ([, nodes]) => nodes.length),
    "/plan/share",
  );
  const editor = new Editor(design);
  for (const [region, nodes] of crowded) {
    for (const node of nodes) {
      const frontier = editor.addLoop(node, "turn", region, 1);
      const operands = node.operands.map((operand) =>
        editor.add(node, "helper", "operand", { kind: "diffuse", in: [referenceTo(operand)], frontier }),
      );
      const result = editor.add(node, "copy", "shared", { kind: node.kind, in: operands, type: node.fields.type });
      const kept = editor.add(node, "copy", "kept", { kind: "join", in: [result], frontier });
      editor.replace(node.id, {
        kind: "lookup",
        in: [kept, editor.add(node, "helper", "only", { kind: "const", value: 0 })],
      });
    }
  }
  return editor.done();
}
