import type { Validation } from "../service/types.js";
import { isRecord, isText } from "../state/settings.js";

// What a drawing needs of a graph. It is read leniently, so that a wrong graph is drawn too, with its faults marked.

export interface Operand {
  readonly node: string;
  /** What follows the full stop: `final`, an element's number or an operator's output. */
  readonly part: string | undefined;
}

export interface OutlineNode {
  readonly id: string;
  readonly kind: string;
  readonly operands: readonly Operand[];
  readonly frontier: string | undefined;
  /** As the service inferred it, or else as declared. */
  readonly type: string | undefined;
  /** The frontier that the service puts its value in. */
  readonly region: string | undefined;
  readonly description: string | undefined;
  /** Its value, depth, shift and the like. */
  readonly fields: ReadonlyMap<string, string>;
}

export interface OutlineFrontier {
  readonly id: string;
  readonly repeat: number | undefined;
  readonly parent: string | undefined;
  readonly isParallel: boolean;
  readonly description: string | undefined;
}

export interface Outline {
  readonly name: string | undefined;
  readonly description: string | undefined;
  readonly nodes: ReadonlyMap<string, OutlineNode>;
  readonly frontiers: ReadonlyMap<string, OutlineFrontier>;
}

const FIELDS = ["value", "init", "depth", "shape", "start", "count", "step", "size", "by", "operator", "fraction"];
const LONGEST_FIELD = 120;

export const BORDER_LETTERS = new Map(Object.entries({ fork: "F", diffuse: "D", iterate: "I", join: "J", index: "#" }));
export const WIRING_KINDS = new Set([
  "explode",
  "implode",
  "concat",
  "reverse",
  "transpose",
  "reshape",
  "slice",
  "window",
]);

const textOf = (value: unknown): string | undefined => (isText(value) ? value : undefined);
const itemsOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function operandOf(reference: unknown): Operand {
  const [node = "", part] = textOf(reference)?.split(".") ?? [];
  return { node, part };
}

function fieldText(value: unknown): string {
  const text = textOf(value) ?? JSON.stringify(value);
  return text.length > LONGEST_FIELD ? `${text.slice(0, LONGEST_FIELD)}…` : text;
}

/** The first item with each id. */
function byItsId<T>(items: unknown, read: (id: string, item: Record<string, unknown>) => T): Map<string, T> {
  const found = new Map<string, T>();
  for (const item of itemsOf(items)) {
    if (isRecord(item) && isText(item.id) && !found.has(item.id)) found.set(item.id, read(item.id, item));
  }
  return found;
}

export function outlineOf(document: unknown, inferred: Validation["nodes"]): Outline | undefined {
  if (!isRecord(document) || !Array.isArray(document.nodes)) return undefined;
  const facts = new Map(inferred.map((node) => [node.id, node]));
  return {
    name: textOf(document.name),
    description: textOf(document.description),
    nodes: byItsId(document.nodes, (id, node) => ({
      id,
      kind: textOf(node.kind)?.trim().toLowerCase() ?? "?",
      operands: itemsOf(node.in).map(operandOf),
      frontier: textOf(node.frontier),
      type: facts.get(id)?.type ?? textOf(node.type),
      region: facts.get(id)?.region ?? undefined,
      description: textOf(node.description),
      fields: new Map(FIELDS.filter((name) => node[name] !== undefined).map((name) => [name, fieldText(node[name])])),
    })),
    frontiers: byItsId(document.frontiers, (id, frontier) => ({
      id,
      repeat: Number(fieldText(frontier.repeat ?? 0)) || undefined,
      parent: textOf(frontier.parent),
      isParallel: frontier.parallel === true || frontier.parallel === "true",
      description: textOf(frontier.description),
    })),
  };
}

/** The user's id that an id of a defactorized graph stands for. A rewrite only appends parts that start with `_`. */
export function originOf(id: string, originals: ReadonlyMap<string, unknown>): string | undefined {
  for (let end = id.length; end > 0; end = id.lastIndexOf("_", end - 1)) {
    if (originals.has(id.slice(0, end))) return id.slice(0, end);
  }
  return undefined;
}
