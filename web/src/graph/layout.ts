import type { Diagram, Link, Region } from "./diagram.js";
import { type ElkNode, type Engine, portAt, routeOf } from "./engine.js";
import { BADGE_RADIUS, BOX_HEADER, type Box, type Point, type Scene, type Shape, textWidth } from "./scene.js";
import { PANE, wrapped } from "./wrap.js";

// Values cross a frontier only at its border nodes, so each region can be laid out alone, from the inside out.
// To its parent, it is one node with a port for each border node.

/** How far inside the border an iterate's carry leaves its badge. */
const CARRY_INSET = 6;
/** Regions with more wires than this get quicker and rougher methods. */
const MANY_LINKS = 250;

const isOnBorder = ({ form }: Shape): boolean => form === "entry" || form === "exit";
const middleOf = ({ y, height }: Shape): number => y + height / 2;
const headerWidth = ({ title, subtitle }: Box): number =>
  textWidth(title, "title") + textWidth(subtitle, "subtitle") + 30;

function optionsFor({ box, links }: Region): Record<string, string> {
  const isLarge = links.length > MANY_LINKS;
  return {
    "elk.algorithm": "layered",
    "elk.separateConnectedComponents": String(!box),
    "elk.aspectRatio": String(PANE.width / PANE.height),
    "elk.spacing.nodeNode": "12",
    "elk.spacing.edgeNode": "10",
    "elk.spacing.edgeEdge": "8",
    "elk.layered.spacing.nodeNodeBetweenLayers": "22",
    "elk.layered.spacing.edgeNodeBetweenLayers": "12",
    "elk.layered.spacing.edgeEdgeBetweenLayers": "7",
    "elk.layered.thoroughness": isLarge ? "2" : "12",
    "elk.layered.nodePlacement.strategy": isLarge ? "SIMPLE" : "NETWORK_SIMPLEX",
  };
}

function borderNode(id: string, { form, width, height }: Shape): ElkNode {
  const isEntry = form === "entry";
  return {
    id,
    width,
    height,
    ports: [
      isEntry ? portAt(`${id}o0`, "EAST", width, height / 2) : portAt(`${id}i0`, "WEST", 0, height / 2),
      portAt(`${id}carry`, "SOUTH", isEntry ? CARRY_INSET : width - CARRY_INSET, height),
    ],
    layoutOptions: {
      "elk.portConstraints": "FIXED_POS",
      "elk.layered.layering.layerConstraint": isEntry ? "FIRST_SEPARATE" : "LAST_SEPARATE",
    },
  };
}

function innerNode(id: string, shape: Shape, { inlets }: Diagram): ElkNode {
  const { width, height, outlets = [] } = shape;
  const { count = 0, isOrdered = true } = inlets.get(shape) ?? {};
  const spread = (total: number, port: (index: number, y: number) => ReturnType<typeof portAt>) =>
    Array.from({ length: total }, (_, index) => port(index, (height * (index + 1)) / (total + 1)));
  return {
    id,
    width,
    height,
    ports: [
      ...spread(count, (index, y) => portAt(`${id}i${index}`, "WEST", 0, y)),
      ...spread(Math.max(1, outlets.length), (index, y) => portAt(`${id}o${index}`, "EAST", width, y)),
    ],
    layoutOptions: { "elk.portConstraints": isOrdered || outlets.length > 1 ? "FIXED_POS" : "FIXED_SIDE" },
  };
}

/** A region that is laid out already. It is wider than its box by the badges that stick out. */
function frontierNode(id: string, { box, shapes }: Region, names: Map<Shape, string>): ElkNode {
  const width = (box?.width ?? 0) + 2 * BADGE_RADIUS;
  const ports = shapes.filter(isOnBorder).map((shape, index) => {
    names.set(shape, `${id}b${index}`);
    return shape.form === "entry"
      ? portAt(`${id}b${index}i0`, "WEST", 0, middleOf(shape))
      : portAt(`${id}b${index}o0`, "EAST", width, middleOf(shape));
  });
  return { id, width, height: box?.height ?? 0, ports, layoutOptions: { "elk.portConstraints": "FIXED_POS" } };
}

/** Gives the shapes on each side one width, so that their badges line up, and together room for the header. */
function evenBorders({ box, shapes }: Region): { left: number; right: number } {
  const sides = (["entry", "exit"] as const).map((form) => shapes.filter((shape) => shape.form === form));
  const used = sides.filter((side) => side.length > 0);
  const inner = shapes.reduce((widest, shape) => Math.max(widest, isOnBorder(shape) ? 0 : shape.width), 0);
  for (const side of used) {
    const least = box ? Math.ceil((headerWidth(box) - inner) / used.length) : 0;
    const width = side.reduce((widest, shape) => Math.max(widest, shape.width), least);
    for (const shape of side) shape.width = width;
  }
  const [left = 0, right = 0] = sides.map((side) => (side.length > 0 ? 0 : 14));
  return { left, right };
}

function problemOf(region: Region, diagram: Diagram): ElkNode {
  const { left, right } = evenBorders(region);
  const names = new Map<Shape, string>(region.shapes.map((shape, index) => [shape, `n${index}`]));
  const children = [
    ...region.shapes.map((shape, index) =>
      isOnBorder(shape) ? borderNode(`n${index}`, shape) : innerNode(`n${index}`, shape, diagram),
    ),
    ...region.children.map((child, index) => frontierNode(`f${index}`, child, names)),
  ];
  const edges = region.links.map(({ wire: { from, to, role }, outlet, inlet }, index) => {
    // A carry is laid out backwards, so that it closes no cycle.
    const [source, target] =
      role === "carry"
        ? [`${names.get(to)}carry`, `${names.get(from)}carry`]
        : [`${names.get(from)}o${isOnBorder(from) ? 0 : outlet}`, `${names.get(to)}i${inlet}`];
    return { id: `e${index}`, sources: [source], targets: [target] };
  });
  const padding = region.box
    ? `[top=${BOX_HEADER},left=${left},bottom=10,right=${right}]`
    : "[top=2,left=2,bottom=2,right=2]";
  return { id: "region", children, edges, layoutOptions: { ...optionsFor(region), "elk.padding": padding } };
}

/** Carries a wire on from the edge of a border shape, between its two lines of text, to its badge. */
function reachBadges({ wire }: Link, own: ReadonlySet<Shape>): void {
  const { from, to, role, points } = wire;
  if (role === "carry") points.reverse();
  const [first, last] = [points[0], points.at(-1)];
  if (!first || !last) return;
  if (role === "carry") {
    first.y = middleOf(from) + BADGE_RADIUS - 2;
    last.y = middleOf(to) + BADGE_RADIUS - 1;
    return;
  }
  if (from.form === "entry" && own.has(from)) first.x = from.x + BADGE_RADIUS;
  if (to.form === "exit" && own.has(to)) last.x = to.x + to.width - BADGE_RADIUS;
}

/** Places a region's content relative to its own corner. */
function place(region: Region, { children = [], edges = [], width = 0, height = 0 }: ElkNode): void {
  const { box, shapes, links } = region;
  const placed = new Map(children.map(({ id, x = 0, y = 0 }) => [id, { x, y }]));
  const routes = new Map(edges.map((edge) => [edge.id, edge]));
  for (const [index, shape] of shapes.entries()) Object.assign(shape, placed.get(`n${index}`));
  for (const [index, child] of region.children.entries()) {
    const { x = 0, y = 0 } = placed.get(`f${index}`) ?? {};
    if (child.box) Object.assign(child.box, { x: x + BADGE_RADIUS, y });
  }
  const own = new Set(shapes);
  for (const [index, link] of links.entries()) {
    link.wire.points = routeOf(routes.get(`e${index}`));
    reachBadges(link, own);
  }
  if (!box) return;
  box.width = shapes.some(({ form }) => form === "exit") ? width : Math.max(width, headerWidth(box));
  box.height = Math.max(height, BOX_HEADER + 10);
}

const strayRoute = (from: Shape, to: Shape): Point[] => [
  { x: from.x + from.width, y: middleOf(from) },
  { x: to.x, y: middleOf(to) },
];

export async function layOutDiagram(diagram: Diagram, engine: Engine, signal: AbortSignal): Promise<Scene> {
  const regions = [diagram.root];
  for (const region of regions) regions.push(...region.children);
  let size = { width: 0, height: 0 };
  for (const region of regions.toReversed()) {
    const solution = await engine.layOut(problemOf(region, diagram), signal);
    place(region, solution);
    size = { width: solution.width ?? 0, height: solution.height ?? 0 };
  }
  for (const { box, shapes, links, children } of regions) {
    if (!box) continue;
    const inside = [shapes, links.flatMap(({ wire }) => wire.points), children.flatMap((child) => child.box ?? [])];
    for (const point of inside.flat()) [point.x, point.y] = [point.x + box.x, point.y + box.y];
  }
  const scene = wrapped({
    ...size,
    boxes: regions.flatMap(({ box }) => box ?? []),
    shapes: regions.flatMap(({ shapes }) => shapes),
    wires: regions.flatMap(({ links }) => links.map(({ wire }) => wire)),
  });
  for (const wire of diagram.strays) wire.points = strayRoute(wire.from, wire.to);
  return { ...scene, wires: [...scene.wires, ...diagram.strays] };
}
