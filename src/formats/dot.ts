import { type Frontier, type Graph, type GraphNode, type Region, workplace } from "../model/graph/graph.js";
import { groupBy, sure } from "../model/support/collections.js";
import { formatOf } from "../model/values/numbers.js";
import { typeText } from "../model/values/value-type.js";

// Drawings for Graphviz. Vertices have names of our own, so the user's text only ever stands inside a label.

/** Graphviz cannot read very long strings, and nobody can read very long labels. */
const LONGEST_LINE = 120;
const MOST_LISTED = 12;
const BORDER_LETTERS: Partial<Record<GraphNode["kind"], string>> = { fork: "F", join: "J", iterate: "I", diffuse: "D" };
const STYLE = [
  '  graph [rankdir=LR, fontname="Helvetica", fontsize=11];',
  '  node [fontname="Helvetica", fontsize=10];',
  '  edge [fontname="Helvetica", fontsize=9];',
];

function escaped(line: string): string {
  const shown = line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}...` : line;
  return shown
    .replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\ufffe\uffff]/gu, " ")
    .replace(/["\\]/g, "\\$&")
    .replaceAll("&", "&amp;");
}

const label = (...lines: string[]): string => `label="${lines.map(escaped).join("\\n")}"`;

function nodeLine({ index, id, kind, type, value, fields }: GraphNode): string {
  const letter = BORDER_LETTERS[kind];
  const holds = kind === "call" ? (fields.operator ?? "") : typeText(type ?? formatOf(value.range), value.shape);
  const look = letter
    ? 'shape=box, style=filled, fillcolor="#dbe7f5"'
    : kind === "input" || kind === "output"
      ? "shape=box, style=bold"
      : `shape=${kind === "const" ? "plaintext" : "ellipse"}`;
  return `n${index} [${label(id, `${letter ?? kind} ${holds}`)}, ${look}];`;
}

/** A graph with its frontiers as nested clusters. */
export function graphDot(graph: Graph): string {
  const nodes = groupBy(graph.nodes, (node) => workplace(node) ?? graph.root);
  const lines = ["digraph defactor {", ...STYLE, `  ${label(graph.document.name)};`];
  // The recursion follows the nesting of frontiers, which is limited.
  const drawRegion = (region: Region, indent: string): void => {
    for (const node of nodes.get(region) ?? []) lines.push(indent + nodeLine(node));
    for (const frontier of region.children) drawFrontier(frontier, indent);
  };
  const drawFrontier = ({ index, id, repeat, parallel, body }: Frontier, indent: string): void => {
    const title = label(id, `× ${repeat}${parallel ? " in parallel" : ""}`);
    lines.push(`${indent}subgraph cluster_${index} {`);
    lines.push(`${indent}  ${title}; style="rounded,${parallel ? "solid" : "dashed"}";`);
    drawRegion(body, `${indent}  `);
    lines.push(`${indent}}`);
  };
  drawRegion(graph.root, "  ");
  for (const node of graph.nodes) {
    for (const [position, { node: source, part }] of node.operands.entries()) {
      const isCarried = node.kind === "delay" || (node.kind === "iterate" && position === 1);
      const name = typeof part === "number" ? (source.operator?.outputs[part]?.name ?? String(part)) : part;
      const attributes = [...(name === undefined ? [] : [label(name)]), ...(isCarried ? ["style=dashed"] : [])];
      lines.push(`  n${source.index} -> n${node.index}${attributes.length > 0 ? ` [${attributes.join(", ")}]` : ""};`);
    }
  }
  return `${lines.join("\n")}\n}\n`;
}

interface DrawnEnd {
  readonly frontier: string | null;
  readonly side: string;
}

export interface DrawnNeighbourhood {
  readonly vertices: readonly { frontier: string | null; repeat: number; cycles: number }[];
  readonly edges: readonly { from: DrawnEnd; to: DrawnEnd; values: readonly string[]; through: readonly string[] }[];
}

const listed = (ids: readonly string[]): string =>
  ids.slice(0, MOST_LISTED).join(", ") + (ids.length > MOST_LISTED ? ", ..." : "");

export function neighbourhoodDot({ vertices, edges }: DrawnNeighbourhood): string {
  const names = new Map(vertices.map(({ frontier }, position) => [frontier, `v${position}`]));
  const lines = ["digraph neighbourhood {", ...STYLE];
  for (const { frontier, repeat, cycles } of vertices) {
    const title = frontier === null ? ["root"] : [frontier, `× ${repeat}`];
    const shape = frontier === null ? "doublecircle" : "circle";
    lines.push(`  ${sure(names.get(frontier))} [${label(...title, `cycles: ${cycles}`)}, shape=${shape}];`);
  }
  for (const { from, to, values, through } of edges) {
    const text = [`${from.side} → ${to.side}`, listed(values), ...(through.length ? [`via ${listed(through)}`] : [])];
    lines.push(`  ${sure(names.get(from.frontier))} -> ${sure(names.get(to.frontier))} [${label(...text)}];`);
  }
  return `${lines.join("\n")}\n}\n`;
}
