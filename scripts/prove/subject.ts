import { InfeasibleError, type Request, type Vhdl, verilog } from "../../src/index.js";
import { graphOf } from "../../src/model/check/check.js";
import type { GraphDocument, Plan } from "../../src/model/graph/document.js";
import { conditionOf } from "../../src/model/graph/graph.js";
import { runsPerStep } from "../../src/model/simulation/simulate.js";
import { sure } from "../../src/model/support/collections.js";
import { elementsIn } from "../../src/model/values/value-type.js";

// What a design promises, from the graph, the plan and the answer. Nothing here comes from the control.

export type Port = Vhdl["ports"][number] & {
  readonly valueBeats: number;
  readonly stepBeats: number;
  /** Whether it moves one beat a step, from the root. */
  readonly isWhole: boolean;
  readonly hasCondition: boolean;
};

export interface Subject extends Pick<Vhdl, "top" | "files" | "clock" | "reset"> {
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  readonly cycles: number;
  readonly interval: number;
  /** The cycles after a reset in which memories are cleared. */
  readonly clearing: number;
  readonly isPaced: boolean;
  readonly isOverlapped: boolean;
}

export interface Task {
  readonly graph: GraphDocument;
  readonly plan: Plan;
  readonly target: Request["target"];
}

/** A clock that cannot be met gives way to the shortest that can. */
function generate(task: Task): Vhdl {
  const request: Request = { graph: task.graph, plan: task.plan, target: task.target, steps: 1 };
  try {
    return verilog(request);
  } catch (error) {
    if (!(error instanceof InfeasibleError)) throw error;
    return verilog({ ...request, plan: error.best.plan });
  }
}

/** Of all the answer, only the bench states this. */
function clearingOf({ files }: Vhdl): number {
  const [, cycles] = /\.CLEARING\((\d+)\)/.exec(files.find(({ role }) => role === "testbench")?.content ?? "") ?? [];
  if (cycles === undefined) throw new Error("The design has no test bench that says for how long it clears memories.");
  return Number(cycles);
}

export function subjectOf(task: Task): Subject {
  const answer = generate(task);
  const { nodes } = graphOf(task.graph);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const ports = answer.ports.map((port): Port => {
    const node = sure(byId.get(port.id));
    const { value } = node;
    const valueBeats = Math.ceil(elementsIn(value.shape) / port.elementsPerBeat);
    const isWhole = valueBeats === 1 && !value.region?.frontier;
    const values = (task.plan.rootFactor ?? 1) * runsPerStep(value.region);
    const together = Math.max(1, port.elementsPerBeat / elementsIn(value.shape));
    return {
      ...port,
      valueBeats,
      stepBeats: (valueBeats * values) / together,
      isWhole,
      hasCondition: conditionOf(node) !== undefined,
    };
  });
  const { elementsPerBeat, storage = "auto", overlap = false, share = 1 } = task.plan;
  const { cycles, interval } = sure(answer.estimate);
  return {
    ...answer,
    inputs: ports.filter(({ direction }) => direction === "in"),
    outputs: ports.filter(({ direction }) => direction === "out"),
    cycles,
    interval,
    clearing: clearingOf(answer),
    isOverlapped: overlap !== false,
    isPaced:
      elementsPerBeat !== undefined ||
      overlap !== false ||
      share > 1 ||
      (typeof storage === "string" ? [storage] : Object.values(storage)).includes("ram") ||
      nodes.some(({ kind, live }) => live && kind === "update"),
  };
}
