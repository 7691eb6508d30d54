import type { GraphNode } from "../../model/graph/graph.js";

/** Some arrays turned out not to suit a memory. The design is built again with them in registers. */
export class Unfit extends Error {
  constructor(
    /** The user's nodes. */
    readonly nodes: readonly GraphNode[],
    why: string,
  ) {
    super(`No memory can hold ${nodes.map(({ id }) => id).join(", ")}: ${why}`);
  }
}
