import { fill, svg } from "../ui/dom.js";
import {
  BADGE_RADIUS,
  BOX_HEADER,
  type Box,
  type Point,
  type Scene,
  type Shape,
  textWidth,
  VERTEX_HEADER,
  type Wire,
} from "./scene.js";

/** A scene and the elements that show it. */
export interface Picture {
  readonly scene: Scene;
  readonly element: SVGGElement;
  readonly boxes: ReadonlyMap<Box, SVGGElement>;
  readonly shapes: ReadonlyMap<Shape, SVGGElement>;
  readonly wires: ReadonlyMap<Wire, SVGGElement>;
}

const CORNER = 5;
const LARGEST_BANNER = 64;
const [ARROW_LENGTH, ARROW_HALF_WIDTH] = [5.5, 2.8];

const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
const distance = (a: Point, b: Point): number => Math.hypot(b.x - a.x, b.y - a.y);
const text = (kind: string, x: number, y: number, content: string, anchor?: "middle" | "end") =>
  svg("text", { class: kind, x, y, "text-anchor": anchor }, content);

function toward(from: Point, to: Point, length: number): Point {
  const share = length / (distance(from, to) || 1);
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

function wireElement({ points, role, label }: Wire): SVGGElement {
  const group = svg("g", { class: `wire ${role}` });
  const [before, tip] = points.slice(-2);
  if (!before || !tip) return group;
  const base = toward(tip, before, ARROW_LENGTH);
  const steps = points.map((point, index) => {
    const [previous, next] = [points[index - 1], points[index + 1]];
    if (!previous) return `M${at(point)}`;
    if (!next) return `L${at(base)}`;
    const radius = Math.min(CORNER, distance(previous, point) / 2, distance(point, next) / 2);
    return `L${at(toward(point, previous, radius))}Q${at(point)} ${at(toward(point, next, radius))}`;
  });
  const spread = ARROW_HALF_WIDTH / ARROW_LENGTH;
  const wing = (side: number): Point => ({
    x: base.x + side * spread * (tip.y - base.y),
    y: base.y - side * spread * (tip.x - base.x),
  });
  group.append(
    svg("path", { d: steps.join("") }),
    svg("path", { class: "arrow", d: `M${at(tip)}L${at(wing(1))}L${at(wing(-1))}Z` }),
  );
  for (const [row, line] of label?.lines.entries() ?? []) {
    if (label)
      group.append(
        text(row === 0 ? "values" : "subtitle", label.x + label.width / 2, label.y + 10 + 13 * row, line, "middle"),
      );
  }
  return group;
}

function borderParts({ form, letter = "", title, subtitle, width, height }: Shape): SVGElement[] {
  const [centre, middle] = [form === "entry" ? 0 : width, height / 2];
  const [x, anchor] = form === "entry" ? [BADGE_RADIUS + 4, undefined] : [width - BADGE_RADIUS - 9, "end" as const];
  return [
    svg("circle", { class: "face", cx: centre, cy: middle, r: BADGE_RADIUS }),
    text("letter", centre, middle + 4, letter, "middle"),
    text("title", x, middle - 5, title, anchor),
    text("subtitle", x, middle + 13, subtitle, anchor),
  ];
}

function vertexParts({ id, title, subtitle, width, height }: Shape): SVGElement[] {
  const side = (name: string, x: number) => text("subtitle", x, (VERTEX_HEADER + height) / 2 + 4, name, "middle");
  return [
    svg("rect", { class: "face", width, height, rx: 7 }),
    svg("path", { class: "rule", d: `M0 ${VERTEX_HEADER}H${width}M${width / 2} ${VERTEX_HEADER}V${height}` }),
    text("title", width / 2, 17, title, "middle"),
    text("subtitle", width / 2, 32, subtitle, "middle"),
    side(id === null ? "outside" : "slow", width / 4),
    side("fast", (3 * width) / 4),
  ];
}

function nodeParts({ form, title, subtitle, width, height, outlets = [] }: Shape): SVGElement[] {
  const [x, middle] = [form === "port" ? width / 2 : 7, height / 2];
  const anchor = form === "port" ? "middle" : undefined;
  return [
    svg("rect", { class: "face", width, height, rx: form === "port" ? middle : form === "delay" ? 0 : 6 }),
    text("title", x, middle - 2, title, anchor),
    text("subtitle", x, middle + 11, subtitle, anchor),
    ...outlets.map((outlet, index) =>
      text("subtitle", width - 3, (height * (index + 1)) / (outlets.length + 1) + 3.5, outlet, "end"),
    ),
  ];
}

function shapeElement(shape: Shape): SVGGElement {
  const { form, id } = shape;
  const parts = form === "vertex" ? vertexParts : form === "entry" || form === "exit" ? borderParts : nodeParts;
  const name = { [form === "vertex" ? "data-frontier" : "data-node"]: id ?? undefined };
  return svg("g", { class: `shape ${form}`, transform: `translate(${at(shape)})`, ...name }, ...parts(shape));
}

function boxElement(box: Box): SVGGElement {
  const { id, title, subtitle, width, height, isParallel } = box;
  return svg(
    "g",
    { class: `box${isParallel ? " parallel" : ""}`, transform: `translate(${at(box)})`, "data-frontier": id },
    isParallel && svg("path", { class: "copy", d: `M5 ${height}q0 4 7 4H${width - 4}q8 0 8-8V12q0-7-4-7` }),
    svg("rect", { class: "face", width, height, rx: 8 }),
    svg("rect", { class: "header", width, height: BOX_HEADER - 4 }),
    svg(
      "text",
      { x: 10, y: 17 },
      svg("tspan", { class: "title" }, title),
      svg("tspan", { class: "subtitle", dx: 6 }, subtitle),
    ),
  );
}

/** Seen from afar, an outermost frontier shows its name in large type instead of its details. */
function bannersOf(boxes: readonly Box[]): SVGElement {
  const outermost: Box[] = [];
  const holds = (outer: Box, { x, y }: Box): boolean =>
    x > outer.x && y > outer.y && x < outer.x + outer.width && y < outer.y + outer.height;
  for (const box of boxes) if (!outermost.some((outer) => holds(outer, box))) outermost.push(box);
  const banners = outermost.map(({ x, y, width, height, title }) => {
    const size = Math.min(LARGEST_BANNER, height / 2, (10 * width) / textWidth(title, "title"));
    return svg("text", { x: x + width / 2, y: y + size, "font-size": size, "stroke-width": size / 5 }, title);
  });
  return svg("g", { class: "banners" }, ...banners);
}

export function paint(scene: Scene): Picture {
  const boxes = new Map(scene.boxes.map((box) => [box, boxElement(box)]));
  const wires = new Map(scene.wires.map((wire) => [wire, wireElement(wire)]));
  const shapes = new Map(scene.shapes.map((shape) => [shape, shapeElement(shape)]));
  const layers = [boxes, wires, shapes].map((elements) => {
    const layer = svg("g");
    fill(layer, [...elements.values()]);
    return layer;
  });
  return { scene, element: svg("g", {}, ...layers, bannersOf(scene.boxes)), boxes, shapes, wires };
}
