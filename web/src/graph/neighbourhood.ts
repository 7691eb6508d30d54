import type { NeighbourhoodAnswer, Vertex } from "../service/types.js";
import type { Card } from "../ui/tooltip.js";
import { count, list, number, shorten } from "../ui/words.js";
import { type ElkExtendedEdge, type ElkNode, type Engine, portAt, routeOf } from "./engine.js";
import { labelWidth, type Scene, type Shape, textWidth, VERTEX_HEADER, type Wire } from "./scene.js";
import { wrapped } from "./wrap.js";

// Each vertex has the method's four corners: what it consumes and what it produces, on its slow and its fast side.
// The slow side faces left, toward the parent, and the fast side right, toward the children.

type Edge = NeighbourhoodAnswer["edges"][number];

const VERTEX_HEIGHT = VERTEX_HEADER + 42;
const [UPPER, LOWER] = [VERTEX_HEADER + 11, VERTEX_HEADER + 31];
const [LINE_HEIGHT, LONGEST_LINE] = [13, 20];

function shapeOf({ frontier, repeat, parallel, pinned, cycles }: Vertex): Shape {
  const title = frontier === null ? "root ×∞" : `${shorten(frontier, 24)} ×${number(repeat)}`;
  const traits = [parallel && "side by side", pinned && frontier !== null && "pinned", count(cycles, "cycle")];
  const subtitle = traits.filter(Boolean).join(" · ");
  const width = Math.max(112, labelWidth(title, subtitle) + 20);
  return { form: "vertex", id: frontier, title, subtitle, x: 0, y: 0, width, height: VERTEX_HEIGHT };
}

/** As many names as fit a label, and the number of the others. */
function namesOf(ids: readonly string[]): string {
  let shown = Math.min(ids.length, 5);
  while (shown > 1 && ids.slice(0, shown).join(", ").length > LONGEST_LINE) shown--;
  const names = ids.slice(0, shown).map((id) => shorten(id, LONGEST_LINE));
  return names.join(", ") + (shown < ids.length ? ` +${ids.length - shown}` : "");
}

const linesOf = ({ values, through }: Edge): string[] =>
  through.length > 0 ? [namesOf(values), `via ${namesOf(through)}`] : [namesOf(values)];

function cardOf({ from, to, values, through }: Edge): Card {
  const [source, target] = [from, to].map(({ frontier, side }) => `${frontier ?? "root"} (${side})`);
  return {
    title: `${source} → ${target}`,
    facts: [
      ["carries", list(values, 30)],
      ["through", list(through, 30)],
    ],
  };
}

const nodeOf = (id: string, { width, height }: Shape): ElkNode => ({
  id,
  width,
  height,
  ports: [
    portAt(`${id} slow in`, "WEST", 0, UPPER),
    portAt(`${id} slow out`, "WEST", 0, LOWER),
    portAt(`${id} fast out`, "EAST", width, UPPER),
    portAt(`${id} fast in`, "EAST", width, LOWER),
    // Edges between siblings pass overhead, which keeps a chain of them in one row.
    portAt(`${id} slow sibling in`, "NORTH", 0.13 * width, 0),
    portAt(`${id} slow sibling out`, "NORTH", 0.37 * width, 0),
    // An edge back to the same side hangs under that side, clear of the others.
    portAt(`${id} slow loop out`, "SOUTH", 0.37 * width, height),
    portAt(`${id} slow loop in`, "SOUTH", 0.13 * width, height),
    portAt(`${id} fast loop out`, "SOUTH", 0.87 * width, height),
    portAt(`${id} fast loop in`, "SOUTH", 0.63 * width, height),
  ],
  layoutOptions: { "elk.portConstraints": "FIXED_POS" },
});

/** A result going back to the parent is laid out as if it came from there. */
const isReturn = ({ from, to }: Edge): boolean => from.side === "slow" && to.side === "fast";

export async function layOutNeighbourhood(
  { vertices, edges }: NeighbourhoodAnswer,
  engine: Engine,
  signal: AbortSignal,
): Promise<Scene> {
  const shapes = vertices.map(shapeOf);
  const indices = new Map(shapes.map(({ id }, index) => [id, index]));
  const elkEdges = edges.map((edge, index): ElkExtendedEdge => {
    const { from, to } = edge;
    const isBetweenSiblings = from.side === "slow" && to.side === "slow";
    const way = from.frontier === to.frontier ? " loop" : isBetweenSiblings ? " sibling" : "";
    const ends = [
      `v${indices.get(from.frontier)} ${from.side}${way} out`,
      `v${indices.get(to.frontier)} ${to.side}${way} in`,
    ];
    const [source = "", target = ""] = isReturn(edge) ? ends.reverse() : ends;
    const lines = linesOf(edge);
    const width = Math.max(...lines.map((line) => textWidth(line, "subtitle"))) + 4;
    return {
      id: `e${index}`,
      sources: [source],
      targets: [target],
      labels: [{ text: "-", width, height: LINE_HEIGHT * lines.length }],
    };
  });
  const layoutOptions = {
    "elk.algorithm": "layered",
    "elk.padding": "[top=2,left=2,bottom=2,right=2]",
    "elk.spacing.nodeNode": "24",
    "elk.spacing.edgeNode": "14",
    "elk.spacing.nodeSelfLoop": "13",
    "elk.layered.spacing.nodeNodeBetweenLayers": "14",
    "elk.layered.spacing.edgeNodeBetweenLayers": "14",
    // Halfway along a long edge, a label would stand over a vertex, in the way of the wires that leave its top.
    "elk.layered.edgeLabels.centerLabelPlacementStrategy": "HEAD_LAYER",
    "elk.layered.edgeLabels.sideSelection": "SMART_UP",
  };
  const children = shapes.map((shape, index) => nodeOf(`v${index}`, shape));
  const solution = await engine.layOut({ id: "neighbourhood", children, edges: elkEdges, layoutOptions }, signal);
  for (const [index, shape] of shapes.entries()) {
    const { x = 0, y = 0 } = solution.children?.[index] ?? {};
    Object.assign(shape, { x, y });
  }
  const wires = edges.flatMap((edge, index): Wire[] => {
    const [from, to] = [edge.from, edge.to].map(({ frontier }) => shapes[indices.get(frontier) ?? -1]);
    const routed = solution.edges?.[index];
    const { x = 0, y = 0, width = 0, height = 0 } = routed?.labels?.[0] ?? {};
    const points = isReturn(edge) ? routeOf(routed).reverse() : routeOf(routed);
    return from && to
      ? [{ from, to, role: "scalar", points, label: { x, y, width, height, lines: linesOf(edge), card: cardOf(edge) } }]
      : [];
  });
  return wrapped({ width: solution.width ?? 0, height: solution.height ?? 0, boxes: [], shapes, wires });
}
