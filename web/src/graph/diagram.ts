import { number, shorten } from "../ui/words.js";
import { BORDER_LETTERS, type Operand, type Outline, type OutlineNode, WIRING_KINDS } from "./outline.js";
import { isEntry, isResult, type RegionId, regionsOf } from "./regions.js";
import { BADGE_RADIUS, type Box, type Form, labelWidth, type Shape, textWidth, type Wire } from "./scene.js";

// A graph as shapes and wires, region by region, with sizes but no places yet.

export interface Link {
  readonly wire: Wire;
  /** Which of its source's outlets the wire leaves, and which operand it is. */
  readonly outlet: number;
  readonly inlet: number;
}

export interface Region {
  readonly box: Box | undefined;
  readonly shapes: Shape[];
  readonly children: Region[];
  /** Their ends are its own shapes, or those on its children's borders. */
  readonly links: Link[];
}

export interface Diagram {
  readonly root: Region;
  readonly strays: readonly Wire[];
  /** How many operands each shape takes at places of their own, and whether their order matters. */
  readonly inlets: ReadonlyMap<Shape, { readonly count: number; readonly isOrdered: boolean }>;
}

const LONGEST_TITLE = 24;
const NODE_HEIGHT = 34;
const PLUG_PITCH = 11;
/** Past this many, operands or results share one place on their node. */
const MOST_PLUGS = 16;
const COMMUTATIVE = new Set(["add", "mul", "min", "max", "and", "or", "xor", "eq", "ne"]);
const FORMS = new Map<string, Form>([
  ["input", "port"],
  ["output", "port"],
  ["delay", "delay"],
  ["const", "constant"],
]);

function subtitleOf({ kind, type, fields }: OutlineNode): string {
  const value = fields.get("value");
  if (kind === "const") return value !== undefined && value.length <= 14 ? `= ${value}` : (type ?? kind);
  const detail = fields.get("by") ?? fields.get("depth");
  const action = fields.get("operator") ?? (detail === undefined ? kind : `${kind} ${detail}`);
  return type === undefined ? action : `${action} · ${type}`;
}

function borderShape({ id, kind, type }: OutlineNode, form: "entry" | "exit"): Shape {
  // An iterate's id is on its left half already.
  const title = kind === "iterate" && form === "exit" ? "next" : shorten(id, LONGEST_TITLE);
  const subtitle = shorten(type ?? "", LONGEST_TITLE);
  const width = BADGE_RADIUS + (form === "exit" ? 10 : 5) + labelWidth(title, subtitle);
  return { form, id, title, subtitle, letter: BORDER_LETTERS.get(kind), x: 0, y: 0, width, height: NODE_HEIGHT };
}

function plainShape(node: OutlineNode, inletCount: number, parts: readonly string[]): Shape {
  const form = FORMS.get(node.kind) ?? (WIRING_KINDS.has(node.kind) ? "wiring" : "operation");
  const [title, subtitle] = [shorten(node.id, LONGEST_TITLE), shorten(subtitleOf(node), LONGEST_TITLE + 4)];
  const outlets = parts.map((part) => shorten(part, 10));
  const outletWidth = Math.max(0, ...outlets.map((outlet) => textWidth(outlet, "subtitle") + 2));
  const width = labelWidth(title, subtitle) + (form === "port" ? 22 : 14) + outletWidth;
  const height = Math.max(NODE_HEIGHT, PLUG_PITCH * (Math.max(inletCount, outlets.length) + 1));
  return { form, id: node.id, title, subtitle, outlets, x: 0, y: 0, width, height };
}

/** The parts of each explode and call that are read, in order. */
function partsRead({ nodes }: Outline): Map<string, string[]> {
  const parts = new Map<string, Set<string>>();
  for (const { operands } of nodes.values()) {
    for (const { node, part } of operands)
      if (part !== undefined) parts.set(node, (parts.get(node) ?? new Set()).add(part));
  }
  const few = [...parts].filter(([, read]) => read.size <= MOST_PLUGS);
  return new Map(few.map(([id, read]) => [id, [...read].sort((a, b) => a.localeCompare(b, "en", { numeric: true }))]));
}

function carriesArray({ kind, type = "" }: OutlineNode): boolean {
  const dimensions = type.split("[").length - 1;
  return dimensions > (kind === "explode" ? 1 : 0);
}

class DiagramBuilder {
  private readonly homes: ReadonlyMap<string, RegionId>;
  private readonly root: Region = { box: undefined, shapes: [], children: [], links: [] };
  private readonly regions = new Map<RegionId, Region>([[null, this.root]]);
  private readonly outside = new Map<Region, Region>();
  private readonly parts: ReadonlyMap<string, readonly string[]>;
  private readonly drawn = new Map<string, Map<Region, Shape>>();
  private readonly exits = new Map<string, Shape>();
  private readonly inlets = new Map<Shape, { count: number; isOrdered: boolean }>();
  private readonly strays: Wire[] = [];
  /** Operands still to be wired. Drawing a constant for one of them may add more. */
  private readonly wanted: [operand: Operand, region: Region, reader: Shape, inlet: number][] = [];

  constructor(private readonly outline: Outline) {
    const { homes, parents } = regionsOf(outline);
    [this.homes, this.parts] = [homes, partsRead(outline)];
    for (const { id, repeat, isParallel } of outline.frontiers.values()) {
      const subtitle = `×${repeat === undefined ? "?" : number(repeat)}${isParallel ? " side by side" : ""}`;
      const box = { id, title: shorten(id, LONGEST_TITLE), subtitle, isParallel, x: 0, y: 0, width: 0, height: 0 };
      this.regions.set(id, { box, shapes: [], children: [], links: [] });
    }
    for (const id of outline.frontiers.keys()) {
      const [region, parent] = [this.region(id), this.region(parents.get(id) ?? null)];
      parent.children.push(region);
      this.outside.set(region, parent);
    }
  }

  build(): Diagram {
    const { nodes } = this.outline;
    for (const node of nodes.values()) {
      const home = this.homes.get(node.id);
      if (home !== undefined) this.draw(node, this.region(home));
    }
    this.wireUp();
    for (const node of nodes.values()) if (!this.drawn.has(node.id)) this.draw(node, this.root);
    this.wireUp();
    return { root: this.root, strays: this.strays, inlets: this.inlets };
  }

  private region(id: RegionId): Region {
    return this.regions.get(id) ?? this.root;
  }

  private draw(node: OutlineNode, region: Region): Shape {
    const outside = BORDER_LETTERS.has(node.kind) ? this.outside.get(region) : undefined;
    const shape = outside ? this.drawOnBorder(node, region, outside) : this.drawInside(node, region);
    this.drawn.set(node.id, (this.drawn.get(node.id) ?? new Map()).set(region, shape));
    return shape;
  }

  private drawInside(node: OutlineNode, region: Region): Shape {
    const count = node.operands.length <= MOST_PLUGS ? node.operands.length : 1;
    const shape = plainShape(node, count, this.parts.get(node.id) ?? []);
    region.shapes.push(shape);
    this.inlets.set(shape, { count, isOrdered: !COMMUTATIVE.has(node.kind) });
    for (const [position, operand] of node.operands.entries())
      this.wanted.push([operand, region, shape, position % count]);
    return shape;
  }

  private drawOnBorder(node: OutlineNode, region: Region, outside: Region): Shape {
    const shape = borderShape(node, node.kind === "join" ? "exit" : "entry");
    const exit = node.kind === "iterate" ? borderShape(node, "exit") : shape;
    region.shapes.push(shape);
    this.exits.set(node.id, exit);
    if (exit !== shape) {
      region.shapes.push(exit);
      region.links.push({ wire: { from: exit, to: shape, role: "carry", points: [] }, outlet: 0, inlet: 0 });
    }
    for (const [position, operand] of node.operands.entries()) {
      if (isEntry(node) && position === 0) this.wanted.push([operand, outside, shape, 0]);
      else if (exit.form === "exit") this.wanted.push([operand, region, exit, 0]);
    }
    return shape;
  }

  /** The shape that gives an operand, and the region that it gives it in. */
  private sourceOf(node: OutlineNode, operand: Operand, reading: Region): [Shape, Region] {
    const home = this.homes.get(node.id);
    const region = home === undefined ? reading : this.region(home);
    const [exit, outside] = [this.exits.get(node.id), this.outside.get(region)];
    if (exit && outside && isResult(node, operand)) return [exit, outside];
    return [this.drawn.get(node.id)?.get(region) ?? this.draw(node, region), region];
  }

  private wireUp(): void {
    for (const [operand, region, to, inlet] of this.wanted) {
      const node = this.outline.nodes.get(operand.node);
      if (!node) continue;
      const [from, origin] = this.sourceOf(node, operand, region);
      const outlet = Math.max(0, this.parts.get(node.id)?.indexOf(operand.part ?? "") ?? 0);
      if (origin !== region) this.strays.push({ from, to, role: "stray", points: [] });
      else
        region.links.push({
          wire: { from, to, role: carriesArray(node) ? "array" : "scalar", points: [] },
          outlet,
          inlet,
        });
    }
    this.wanted.length = 0;
  }
}

export const diagramOf = (outline: Outline): Diagram => new DiagramBuilder(outline).build();
