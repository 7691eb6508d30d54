import { rangeFrom } from "../analysis/ranges.js";
import { conditionOf, type GraphNode, nodePointer, referenceTo, type Value } from "../graph/graph.js";
import { distancesOf, isPure, PURE } from "../graph/kinds.js";
import { at, sure } from "../support/collections.js";
import { type Diagnostic, quote } from "../support/diagnostic.js";
import { pastLimit } from "../support/limits.js";
import { formatOf, type Range, rangeOf, within } from "../values/numbers.js";
import { describeShape, elementsIn, SCALAR, type Shape, sameShape, typeText } from "../values/value-type.js";
import { blame, type Draft } from "./draft.js";

const ownRange = (value: Value): Range => value.range;

function shapeOf(draft: Draft, value: Value): Shape | undefined {
  const { node, part } = value;
  const { kind, operands } = node;
  const wrong = (place: string, predicate: string, hint: string): undefined => {
    blame(draft, node, "shape", place, predicate, hint);
    return undefined;
  };
  if (typeof part === "number") {
    if (node.operator) return at(node.operator.outputs, part).type.shape;
    return node.value.shape.slice(1);
  }
  if (isPure(kind)) {
    const shape = PURE[kind].shape(
      operands.map((operand) => operand.shape),
      node,
    );
    if (typeof shape !== "string") return shape;
    return wrong(
      "",
      shape,
      shape.startsWith("takes scalars")
        ? "Take one element at a time with a fork, or use an explode."
        : PURE[kind].summary,
    );
  }
  if (kind === "const") return sure(node.literal).shape;
  if (kind === "join") return [sure(node.frontier).repeat, ...at(operands, 0).shape];
  if (kind === "diffuse") return at(operands, 0).shape;
  if (kind !== "fork") return node.type?.shape ?? SCALAR;
  const { id, repeat } = sure(node.frontier);
  const { shape } = at(operands, 0);
  if (shape[0] === repeat) return shape.slice(1);
  const predicate = `needs an array of ${repeat}, the repeat of ${quote(id)}, but ${quote(referenceTo(at(operands, 0)))} is ${describeShape(shape)}`;
  return wrong(
    "/in/0",
    predicate,
    "Change the repeat or slice the array. To give every repetition the whole value, use a diffuse.",
  );
}

/** Refuses a product or a shift by its operands' widths, since even working out its range could take too long. */
function refuseWideWork(draft: Draft, node: GraphNode): Diagnostic | undefined {
  if (node.kind !== "mul" && node.kind !== "shl") return undefined;
  const ranges = node.operands.map(ownRange);
  const isVariable = node.kind === "shl" && ranges.length > 1;
  let bits = isVariable ? Number(distancesOf("shl", ranges, node).hi) : (node.fields.by ?? 0);
  for (const range of isVariable ? ranges.slice(0, 1) : ranges) bits += formatOf(range).width - 1;
  const refusal =
    bits > 2 * draft.limits.width ? pastLimit(draft.limits, "width", bits, nodePointer(node), node.id) : undefined;
  return refusal && isVariable
    ? { ...refusal, hint: 'Give the shift a "type", or make its distance narrower.' }
    : refusal;
}

function settle(draft: Draft, value: Value): boolean {
  const { node } = value;
  const shape = shapeOf(draft, value);
  if (!shape) return false;
  if (node.type && !sameShape(node.type.shape, shape)) {
    const predicate = `has the type ${typeText(node.type, node.type.shape)}, but its value is ${describeShape(shape)}`;
    blame(draft, node, "shape", "/type", predicate, `Write ${typeText(node.type, shape)}.`);
    return false;
  }
  const { limits } = draft;
  const past = (name: "dimensions" | "elements" | "width", amount: number): Diagnostic | undefined =>
    pastLimit(limits, name, amount, nodePointer(node), node.id);
  let refusal: Diagnostic | undefined;
  if (shape.length > limits.dimensions) refusal = past("dimensions", shape.length);
  else if (elementsIn(shape) > limits.elements) refusal = past("elements", elementsIn(shape));
  else refusal = refuseWideWork(draft, node);
  if (!refusal) {
    value.shape = shape;
    value.range = rangeFrom(value, ownRange);
    const { width } = formatOf(value.range);
    if (width > limits.width) refusal = past("width", width);
  }
  if (refusal) draft.diagnostics.push(refusal);
  return !refusal;
}

/** For nodes whose shape is declared, checks the operands against it. */
function checkDeclared(draft: Draft, node: GraphNode, known: Uint8Array): void {
  const isTyped = node.kind === "iterate" || node.kind === "delay" || node.kind === "output";
  for (const [position, operand] of node.operands.entries()) {
    if (!known[operand.index]) continue;
    if (operand === conditionOf(node) && position === 1) {
      const predicate = `needs a scalar condition, but ${quote(referenceTo(operand))} is ${describeShape(operand.shape)}`;
      if (operand.shape.length > 0)
        blame(draft, node, "shape", "/in/1", predicate, "One condition decides for the whole value.");
      continue;
    }
    const type = isTyped ? node.type : node.operator?.inputs[position]?.type;
    if (type && !sameShape(type.shape, operand.shape)) {
      const predicate = `takes ${typeText(type, type.shape)}, but ${quote(referenceTo(operand))} is ${describeShape(operand.shape)}`;
      blame(
        draft,
        node,
        "shape",
        `/in/${position}`,
        predicate,
        `Change the type to ${typeText(type, operand.shape)}, or change the operand.`,
      );
    }
  }
  if (node.kind !== "delay") return;
  const [init, type] = [sure(node.literal), sure(node.type)];
  const allowed = rangeOf(type);
  if (init.shape.length > 0 && !sameShape(init.shape, type.shape)) {
    const predicate = `has the type ${typeText(type, type.shape)}, but its init is ${describeShape(init.shape)}`;
    blame(
      draft,
      node,
      "shape",
      "/init",
      predicate,
      "Give one number for all the elements, or an array of the type's shape.",
    );
  } else if (!within(init.range, allowed)) {
    const stray = init.range.lo < allowed.lo ? init.range.lo : init.range.hi;
    blame(
      draft,
      node,
      "out-of-range",
      "/init",
      `starts at ${stray}, which does not fit ${typeText(type)}`,
      `${typeText(type)} holds ${allowed.lo} to ${allowed.hi}.`,
    );
  }
}

const DECLARES_SHAPE = new Set(["iterate", "delay", "output", "call"]);

/** Gives every value its shape and its range, in an order where operands come first. */
export function assignShapes(draft: Draft, order: readonly Value[]): void {
  const known = new Uint8Array(draft.values.length);
  const isKnown = (operand: Value): boolean => known[operand.index] === 1;
  for (const value of order) {
    const { node, part } = value;
    if (draft.broken.has(node)) continue;
    const isReady =
      DECLARES_SHAPE.has(node.kind) || (part === undefined ? node.operands.every(isKnown) : isKnown(node.value));
    const isInside = node.kind !== "explode" || part === undefined || Number(part) < (node.value.shape[0] ?? 0);
    if (isReady && isInside && settle(draft, value)) known[value.index] = 1;
  }
  for (const node of draft.nodes) {
    if (draft.broken.has(node)) continue;
    if (DECLARES_SHAPE.has(node.kind)) checkDeclared(draft, node, known);
    for (const [position, { node: source, part }] of node.operands.entries()) {
      const length = source.kind === "explode" && isKnown(source.value) ? at(source.value.shape, 0) : Infinity;
      if (typeof part !== "number" || part < length) continue;
      const predicate = `reads element ${part} of ${quote(source.id)}, which has only ${length}`;
      blame(
        draft,
        node,
        "bad-operand",
        `/in/${position}`,
        predicate,
        `Elements count from 0, so the last is ${length - 1}.`,
      );
    }
  }
}
