import {
  enclosing,
  type Frontier,
  type GraphNode,
  isEntry,
  isPort,
  isResult,
  type Region,
  referenceTo,
  type Value,
} from "../graph/graph.js";
import { at, sure } from "../support/collections.js";
import { fault, quote } from "../support/diagnostic.js";
import { pastLimit } from "../support/limits.js";
import { blame, type Draft } from "./draft.js";
import { countOfSteps, isFrontier, type Step, slotOf } from "./order.js";
import { unknownFrontierHint } from "./resolve.js";

const describe = (region: Region): string =>
  region.frontier ? `inside ${quote(region.frontier.id)}` : "in the root region";

/** Which node would carry a value one frontier closer to where it is needed. */
function crossingHint(value: Value, to: Region): string {
  const name = quote(referenceTo(value));
  const [around, target] = [enclosing(value.region), enclosing(to)];
  const exit = around[0];
  if (exit && !target.includes(exit)) {
    const final =
      value.node.kind === "iterate" && !value.part
        ? `, or read ${quote(`${value.node.id}.final`)}`
        : ", or an iterate's .final";
    return `Bring ${name} out of ${quote(exit.id)} with a join${final}.`;
  }
  const entry = target.findLast((frontier) => !around.includes(frontier));
  return `Bring ${name} into ${quote(sure(entry).id)} with a diffuse, or with a fork for one element at a time.`;
}

/** The steps whose region is known. */
class Placed {
  private readonly marks: boolean[];

  constructor(private readonly draft: Draft) {
    this.marks = new Array<boolean>(countOfSteps(draft)).fill(false);
  }

  has(step: Step): boolean {
    return this.marks[slotOf(this.draft, step)] === true;
  }

  add(step: Step): void {
    this.marks[slotOf(this.draft, step)] = true;
  }
}

/** Works out where every value lives and how the frontiers nest, then checks every crossing. */
export function assignRegions(draft: Draft, order: readonly Step[]): void {
  const placed = new Placed(draft);
  for (const step of order) {
    if (isFrontier(step) ? findParent(draft, step, placed) : place(draft, step, placed)) placed.add(step);
  }
  if (!checkNesting(draft)) return;
  for (const node of draft.nodes) {
    if (!draft.broken.has(node) && node.operands.every((operand) => placed.has(operand)))
      checkOperands(draft, node, placed);
  }
}

function findParent(draft: Draft, frontier: Frontier, placed: Placed): boolean {
  const { parent } = frontier.fields;
  const pointer = `/frontiers/${frontier.index}/parent`;
  const declared = parent === undefined ? undefined : draft.frontiersById.get(parent);
  if (parent !== undefined && !declared) {
    const message = `The frontier ${quote(frontier.id)} names the parent ${quote(parent)}, which does not exist.`;
    draft.diagnostics.push(fault("unknown-frontier", pointer, message, { hint: unknownFrontierHint(draft, parent) }));
  }
  const entering = frontier.entries.map((entry) => (draft.broken.has(entry) ? undefined : entry.operands[0]));
  const known = entering.filter((value): value is Value => value !== undefined && placed.has(value));
  const regions = known
    .map(({ region }) => region)
    .filter((region): region is Region => region !== null && region !== frontier.body);
  // Where operands are in different regions, the outer one is blamed, since it most likely lacks a diffuse.
  const inferred =
    regions.find((region) => region === declared?.body) ?? regions.find((region) => region.frontier) ?? regions[0];
  if (declared && inferred && inferred !== declared.body) {
    const message = `The frontier ${quote(frontier.id)} names the parent ${quote(declared.id)}, but the values that enter it are ${describe(inferred)}.`;
    draft.diagnostics.push(
      fault("parent", pointer, message, {
        hint: `Remove "parent", or bring those values into ${quote(declared.id)} first.`,
      }),
    );
  }
  frontier.outside = inferred ?? declared?.body ?? draft.root;
  return Boolean(inferred ?? declared) || (parent === undefined && known.length === entering.length);
}

function place(draft: Draft, value: Value, placed: Placed): boolean {
  const { node } = value;
  if (draft.broken.has(node)) return false;
  if (isResult(value)) {
    value.region = sure(node.frontier).outside;
    return placed.has(sure(node.frontier));
  }
  if (value.part !== undefined) {
    value.region = node.value.region;
    return placed.has(node.value);
  }
  if (node.frontier || node.kind === "input" || node.kind === "delay") {
    value.region = node.frontier?.body ?? draft.root;
    return true;
  }
  let agree = true;
  for (const operand of node.operands) {
    if (!placed.has(operand)) return false;
    if (value.region && operand.region && operand.region !== value.region) agree = false;
    value.region ??= operand.region;
  }
  if (node.kind === "output") value.region ??= draft.root;
  return agree;
}

function checkNesting(draft: Draft): boolean {
  const depths = new Map<Frontier, number>();
  let sound = true;
  for (const frontier of draft.frontiers) {
    const path = new Set<Frontier>();
    let above: Frontier | null = frontier;
    for (; above && !depths.has(above) && !path.has(above); above = above.outside.frontier) path.add(above);
    if (above && path.has(above)) {
      const loop = [...path].slice([...path].indexOf(above)).map(({ id }) => quote(id));
      const message = `A frontier cannot be inside itself: ${[...loop, loop[0]].join(" in ")}.`;
      const hint =
        'Check each "parent", and which region the forks, diffuses and iterates of these frontiers read from.';
      draft.diagnostics.push(fault("parent", `/frontiers/${above.index}`, message, { hint }));
      sound = false;
    }
    let depth = (above && depths.get(above)) ?? 0;
    for (const inner of [...path].reverse()) depths.set(inner, ++depth);
    const refusal = sound && pastLimit(draft.limits, "nesting", depth, `/frontiers/${frontier.index}`);
    if (refusal) {
      draft.diagnostics.push(refusal);
      sound = false;
    }
  }
  return sound;
}

/** The region that an operand must come from, if that is known. */
function expectedRegion(node: GraphNode, position: number, placed: Placed): Region | null {
  if (isEntry(node) && position === 0) return placed.has(sure(node.frontier)) ? sure(node.frontier).outside : null;
  if (node.frontier) return node.frontier.body;
  if (placed.has(node.value)) return node.value.region;
  const regions = node.operands.map((operand) => operand.region);
  return regions.reduce(
    (deepest, region) => (enclosing(region).length > enclosing(deepest).length ? region : deepest),
    node.value.region,
  );
}

function checkOperands(draft: Draft, node: GraphNode, placed: Placed): void {
  const common = isEntry(node) ? null : expectedRegion(node, 0, placed);
  for (let position = 0; position < node.operands.length; position++) {
    const operand = at(node.operands, position);
    const expected = common ?? expectedRegion(node, position, placed);
    if (!expected || !operand.region || operand.region === expected) continue;
    const isMisplaced = (node.kind === "delay" || node.kind === "output") && operand.region.frontier;
    const move = isMisplaced ? ` Or set "frontier" to ${quote(sure(operand.region.frontier).id)}.` : "";
    const predicate = `needs a value ${describe(expected)}, but ${quote(referenceTo(operand))} is ${describe(operand.region)}`;
    blame(draft, node, "region", `/in/${position}`, predicate, crossingHint(operand, expected) + move);
  }
  if (node.kind !== "input" && node.kind !== "output" && node.kind !== "delay") return;
  for (const frontier of enclosing(node.value.region)) {
    frontier.effect ??= node;
    if (isPort(node)) frontier.pinnedBy ??= node;
    if (frontier.parallel) {
      const hint = 'Move it outside and cross with a fork or a join, or remove "parallel".';
      blame(draft, node, "parallel-effect", "", `is inside the parallel frontier ${quote(frontier.id)}`, hint);
    }
  }
}
