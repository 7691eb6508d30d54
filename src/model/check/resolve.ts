import type { FrontierDocument, NodeDocument } from "../graph/document.js";
import { type Frontier, type GraphNode, isEntry, nodePointer, type Operator, type Value } from "../graph/graph.js";
import { type Field, SIGNATURES } from "../graph/kinds.js";
import { at, remember } from "../support/collections.js";
import { didYouMean, fault, plural, quote } from "../support/diagnostic.js";
import { pastLimit } from "../support/limits.js";
import { readLiteral } from "../values/data.js";
import { ZERO } from "../values/numbers.js";
import { SCALAR } from "../values/value-type.js";
import { blame, type Draft, newRegion } from "./draft.js";
import { readOperators, readType } from "./operators.js";

/** Looking for a near miss reads every id, so it is done for the first few faults only. */
const MOST_SUGGESTIONS = 50;
const COMMON_KEYS = new Set(["id", "kind", "in", "description", "meta"]);

function suggest(draft: Draft, word: string, known: Iterable<string>, otherwise: string): string {
  return (draft.diagnostics.length < MOST_SUGGESTIONS ? didYouMean(word, known) : undefined) ?? otherwise;
}

export function unknownFrontierHint(draft: Draft, id: string): string {
  return suggest(draft, id, draft.frontiersById.keys(), 'Declare it in "frontiers".');
}

function newValue(draft: Draft, node: GraphNode, part: Value["part"]): Value {
  const value = { index: draft.values.length, node, part, shape: SCALAR, range: ZERO, region: null, readers: [] };
  draft.values.push(value);
  return value;
}

function partOf(draft: Draft, node: GraphNode, part: "final" | number): Value {
  node.parts ??= new Map();
  return remember(node.parts, part, () => newValue(draft, node, part));
}

function declareFrontier(draft: Draft, fields: FrontierDocument, index: number): void {
  const { id, repeat, parallel = false } = fields;
  const { root } = draft;
  const frontier: Frontier = {
    kind: "frontier",
    index,
    id,
    fields,
    repeat,
    parallel,
    body: root,
    outside: root,
    entries: [],
    iterates: [],
    joins: [],
    effect: undefined,
    pinnedBy: undefined,
    live: false,
  };
  frontier.body = newRegion(frontier);
  draft.frontiers.push(frontier);
  const refusal = pastLimit(draft.limits, "repeat", repeat, `/frontiers/${index}/repeat`);
  if (refusal) draft.diagnostics.push(refusal);
  if (!draft.frontiersById.has(id)) draft.frontiersById.set(id, frontier);
  else {
    draft.diagnostics.push(
      fault("duplicate-id", `/frontiers/${index}/id`, `Two frontiers have the id ${quote(id)}.`, {
        hint: "Rename one.",
      }),
    );
  }
}

function checkSignature(draft: Draft, node: GraphNode): void {
  const { requires, allows, arity } = SIGNATURES[node.kind];
  for (const field of requires) {
    if (node.fields[field] === undefined)
      blame(draft, node, "missing-key", "", `has no "${field}"`, `Every ${node.kind} needs one.`);
  }
  for (const key in node.fields) {
    const field = key as Field;
    if (COMMON_KEYS.has(key) || requires.includes(field) || allows.includes(field) || node.fields[field] === undefined)
      continue;
    const known = [...requires, ...allows, ...COMMON_KEYS];
    const hint =
      key === "frontier"
        ? "Remove it: this node is in the region of its operands."
        : key === "type"
          ? "Remove it, or put a cast after this node."
          : didYouMean(key, known);
    blame(draft, node, "unknown-key", `/${key}`, `takes no "${key}"`, hint);
  }
  const given = node.fields.in?.length ?? 0;
  const [least, most] = node.operator ? [node.operator.inputs.length, node.operator.inputs.length] : arity;
  if (given < least || given > most) {
    const wanted =
      most === least ? plural(least, "operand") : `${least} or ${most === Infinity ? "more" : most} operands`;
    blame(
      draft,
      node,
      "arity",
      node.fields.in ? "/in" : "",
      `takes ${wanted}, but has ${given}`,
      SIGNATURES[node.kind].summary,
    );
  }
}

/** A shift has its distance as a field or as an operand, and not both. */
function checkDistance(draft: Draft, node: GraphNode): void {
  const { by, in: operands = [] } = node.fields;
  if (by === undefined && operands.length === 1)
    blame(draft, node, "missing-key", "", 'has no "by"', "Give it one, or the distance as a second operand.");
  if (by !== undefined && operands.length === 2)
    blame(draft, node, "arity", "/in", 'has both "by" and a distance among its operands', "Keep one.");
}

function readFields(draft: Draft, node: GraphNode, operators: Map<string, Operator | undefined>): void {
  const { fields } = node;
  if (fields.type !== undefined) node.type = readType(draft, fields.type, `${nodePointer(node)}/type`, node.id);
  if (fields.frontier !== undefined) {
    node.frontier = draft.frontiersById.get(fields.frontier);
    if (!node.frontier) {
      const predicate = `names the frontier ${quote(fields.frontier)}, which does not exist`;
      blame(draft, node, "unknown-frontier", "/frontier", predicate, unknownFrontierHint(draft, fields.frontier));
    }
  }
  if (node.kind === "call" && fields.operator !== undefined) {
    node.operator = operators.get(fields.operator);
    if (!node.operator) draft.broken.add(node);
    if (!operators.has(fields.operator)) {
      const hint = suggest(draft, fields.operator, operators.keys(), 'Declare it in "operators".');
      blame(
        draft,
        node,
        "unknown-operator",
        "/operator",
        `names the operator ${quote(fields.operator)}, which does not exist`,
        hint,
      );
    }
  }
  if (node.kind === "const" || node.kind === "delay") {
    const key = node.kind === "const" ? "value" : "init";
    const literal =
      draft.tables.get(fields[key]) ?? readLiteral(fields[key] ?? 0, `${nodePointer(node)}/${key}`, draft.limits);
    if ("code" in literal) draft.diagnostics.push({ ...literal, node: node.id });
    else node.literal = literal;
  }
  const refusal = fields.depth && pastLimit(draft.limits, "depth", fields.depth, `${nodePointer(node)}/depth`, node.id);
  if (refusal) draft.diagnostics.push(refusal);
}

/** The value that `suffix` names on a node, or a hint on what may be written. */
function select(draft: Draft, source: GraphNode, suffix: string | undefined): Value | string {
  const { id, kind, operator } = source;
  if (kind === "output") return "An output cannot be an operand: read its operand instead.";
  if (kind === "explode") {
    const isIndex = suffix !== undefined && /^(0|[1-9]\d{0,14})$/.test(suffix);
    return isIndex ? partOf(draft, source, Number(suffix)) : `Name one element, as in ${quote(`${id}.0`)}.`;
  }
  if (operator) {
    const names = operator.outputs.map((port) => port.name);
    const position = suffix === undefined && names.length === 1 ? 0 : names.indexOf(suffix ?? "");
    return position >= 0 ? partOf(draft, source, position) : `Name one output of the call: ${names.join(", ")}.`;
  }
  if (suffix === undefined) return source.value;
  if (kind === "iterate")
    return suffix === "final" ? partOf(draft, source, "final") : `Write ${quote(id)} or ${quote(`${id}.final`)}.`;
  return `Only an iterate has .final, and only an explode has numbered elements. Write ${quote(id)}.`;
}

function connect(
  draft: Draft,
  node: GraphNode,
  nodesById: Map<string, GraphNode>,
  unreadable: ReadonlySet<string>,
): void {
  const references = node.fields.in ?? [];
  for (let position = 0; position < references.length; position++) {
    const reference = at(references, position);
    const stop = reference.indexOf(".");
    const id = stop < 0 ? reference : reference.slice(0, stop);
    const source = nodesById.get(id);
    const isOpaque = source ? source.kind === "call" && !source.operator : unreadable.has(id);
    const found =
      source && !isOpaque ? select(draft, source, stop < 0 ? undefined : reference.slice(stop + 1)) : undefined;
    if (typeof found === "object") {
      node.operands.push(found);
      continue;
    }
    draft.broken.add(node);
    if (found) blame(draft, node, "bad-operand", `/in/${position}`, `cannot read ${quote(reference)}`, found);
    else if (!isOpaque) {
      const hint = suggest(draft, id, nodesById.keys(), "Declare a node with that id.");
      blame(draft, node, "unknown-node", `/in/${position}`, `reads ${quote(id)}, which does not exist`, hint);
    }
  }
}

/** Turns ids into links, and checks each node on its own. `unreadable` gives the ids of nodes to pass over. */
export function resolve(draft: Draft, unreadable: ReadonlyMap<number, string>): void {
  const operators = readOperators(draft);
  for (const [index, fields] of (draft.document.frontiers ?? []).entries()) declareFrontier(draft, fields, index);

  const nodesById = new Map<string, GraphNode>();
  const declare = (fields: NodeDocument, index: number): void => {
    const node: GraphNode = {
      kind: fields.kind,
      index,
      id: fields.id,
      fields,
      type: undefined,
      frontier: undefined,
      operator: undefined,
      literal: undefined,
      operands: [],
      value: undefined as unknown as Value,
      parts: undefined,
      live: false,
    };
    node.value = newValue(draft, node, undefined);
    if (node.kind === "iterate") partOf(draft, node, "final");
    draft.nodes.push(node);
    const before = draft.diagnostics.length;
    if (nodesById.has(node.id))
      blame(draft, node, "duplicate-id", "/id", "has the id of an earlier node", "Rename one.");
    else nodesById.set(node.id, node);
    readFields(draft, node, operators);
    checkSignature(draft, node);
    if (node.kind === "shl" || node.kind === "shr") checkDistance(draft, node);
    if (draft.diagnostics.length > before) draft.broken.add(node);
  };
  for (const [index, fields] of draft.document.nodes.entries()) if (!unreadable.has(index)) declare(fields, index);

  const unreadableIds = new Set(unreadable.values());
  for (const node of draft.nodes) {
    connect(draft, node, nodesById, unreadableIds);
    if (isEntry(node)) node.frontier?.entries.push(node);
    if (node.kind === "iterate") node.frontier?.iterates.push(node);
    if (node.kind === "join") node.frontier?.joins.push(node);
  }
}
