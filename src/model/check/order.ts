import { type Frontier, isResult, nodePointer, referenceTo, type Value } from "../graph/graph.js";
import { at, flatMapped } from "../support/collections.js";
import { fault } from "../support/diagnostic.js";
import type { Draft } from "./draft.js";

/** A value, or the moment at which all the operands of a frontier are there. */
export type Step = Value | Frontier;

export const isFrontier = (step: Step): step is Frontier => "repeat" in step;

export const countOfSteps = ({ values, frontiers }: Draft): number => values.length + frontiers.length;

/** Numbers the steps from 0. */
export const slotOf = ({ values }: Draft, step: Step): number =>
  isFrontier(step) ? values.length + step.index : step.index;

const NOTHING: readonly Step[] = [];
const MOST_CYCLES = 20;
const LONGEST_PATH_SHOWN = 200;

function prerequisites(draft: Draft, step: Step): readonly Step[] {
  if (isFrontier(step)) return flatMapped(step.entries, (entry) => prerequisites(draft, entry.value));
  const { node, part } = step;
  if (draft.broken.has(node) || node.kind === "delay") return NOTHING;
  if (isResult(step)) return [node.frontier as Frontier, at(node.operands, part === "final" ? 1 : 0)];
  if (part !== undefined) return [node.value];
  return node.kind === "iterate" ? node.operands.slice(0, 1) : node.operands;
}

/** Each step of `loop` needs the one after it, and the last needs the first. */
function reportCycle(draft: Draft, loop: readonly Step[]): void {
  const values = loop.toReversed().flatMap((step, position, flow) => {
    if (!isFrontier(step))
      return step.part === undefined && step.node.parts && step.node.kind !== "iterate" ? [] : [step];
    return step.entries
      .filter((entry) => entry.operands[0] === flow.at(position - 1))
      .slice(0, 1)
      .map((entry) => entry.value);
  });
  const names = values.slice(0, LONGEST_PATH_SHOWN).map((value) => referenceTo(value));
  if (values.length > names.length) names.push(`(${values.length - names.length} more)`);
  const { node } = at(values, 0);
  const hint = loop.some(isFrontier)
    ? "A frontier's results cannot feed its own operands. Carry the value through a delay, or an iterate of an enclosing frontier."
    : "Carry the value through an iterate's second operand or a delay.";
  const message = `These nodes depend on each other: ${[...names, names[0]].join(" -> ")}.`;
  draft.diagnostics.push(fault("cycle", nodePointer(node), message, { node: node.id, hint }));
}

/** Orders values and frontiers so that each follows what it needs, and reports the cycles that prevent it. */
export function orderSteps(draft: Draft): Step[] {
  const [UNSEEN, DONE] = [0, -1];
  // Each step is UNSEEN, DONE, or on the stack, in which case this holds its depth there, from 1.
  const state = new Array<number>(countOfSteps(draft)).fill(UNSEEN);
  const slot = (step: Step): number => slotOf(draft, step);
  const order: Step[] = [];
  const stack: { step: Step; needs: readonly Step[]; next: number }[] = [];
  const enter = (step: Step): void => {
    state[slot(step)] = stack.push({ step, needs: prerequisites(draft, step), next: 0 });
  };
  let cycles = 0;
  for (const start of [...draft.values, ...draft.frontiers]) {
    if (state[slot(start)] === UNSEEN) enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const needed = top.needs[top.next++];
      if (needed === undefined) {
        state[slot(top.step)] = DONE;
        order.push(top.step);
        stack.pop();
        continue;
      }
      const depth = at(state, slot(needed));
      if (depth === UNSEEN) enter(needed);
      else if (depth !== DONE && cycles++ < MOST_CYCLES)
        reportCycle(
          draft,
          stack.slice(depth - 1).map((frame) => frame.step),
        );
    }
  }
  return order;
}
