import type { GraphDocument } from "../../src/index.js";

type Node = GraphDocument["nodes"][number];

/** A bank of filters: `channels` chains of `stages` recursive filters, each a frontier with ten nodes, then summed. */
export function filterBank(channels: number, stages: number): GraphDocument {
  const nodes: Node[] = [{ id: "line", kind: "input", type: "u8[4]" }];
  const frontiers = [{ id: "mix", repeat: 4 }];
  const mixed: string[] = [];
  for (let channel = 0; channel < channels; channel++) {
    let signal = "line";
    for (let stage = 0; stage < stages; stage++) {
      const frontier = `c${channel}s${stage}`;
      const id = (name: string): string => `${frontier}${name}`;
      frontiers.push({ id: frontier, repeat: 4 });
      nodes.push(
        { id: id("Zero"), kind: "const", value: 0 },
        { id: id("Gain"), kind: "const", value: 3 + 2 * ((channel + stage) % 5) },
        { id: id("X"), kind: "fork", in: [signal], frontier },
        { id: id("Y"), kind: "iterate", in: [id("Zero"), id("Clip")], frontier, type: "u8" },
        { id: id("New"), kind: "mul", in: [id("X"), id("Gain")] },
        { id: id("Old"), kind: "shl", in: [id("Y")], by: 2 },
        { id: id("Sum"), kind: "add", in: [id("New"), id("Old")] },
        { id: id("Next"), kind: "shr", in: [id("Sum")], by: 3 },
        { id: id("Clip"), kind: "saturate", in: [id("Next")], type: "u8" },
        { id: id("Line"), kind: "join", in: [id("Clip")], frontier },
      );
      signal = id("Line");
    }
    mixed.push(`channel${channel}`);
    nodes.push({ id: `channel${channel}`, kind: "fork", in: [signal], frontier: "mix" });
  }
  nodes.push(
    { id: "total", kind: "add", in: mixed },
    { id: "totals", kind: "join", in: ["total"], frontier: "mix" },
    { id: "out", kind: "output", in: ["totals"], type: "u12[4]" },
  );
  return { name: "bank", description: `${channels} channels of ${stages} recursive filters`, frontiers, nodes };
}
