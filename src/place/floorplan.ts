import { at, groupBy, sure } from "../model/support/collections.js";
import { CONGESTED, demandOf } from "./demand.js";
import { type Rectangle, type Site, tileAt } from "./die.js";
import type { Cell } from "./netlist.js";
import type { Placement } from "./placement.js";

// The picture of a placed design: its cells by frontier at the left, and the demand for wires at the right.

export interface Floorplan {
  /** For the first line of the file. */
  readonly comment: string;
  readonly title: string;
  readonly placement: Placement;
  /** Null for the root. */
  frontierOf(cell: Cell): string | null;
  readonly path: readonly (readonly [x: number, y: number])[];
  readonly regions: ReadonlyMap<string, Rectangle>;
}

const [TILE, MARGIN, TOP, LINE] = [18, 28, 62, 20];
const [INK, EMPTY, EMPTY_BLOCK, ROOT, OTHERS] = ["#1c2430", "#f1f3f6", "#dfe3ea", "#8b94a3", "#c9b79c"];
// biome-ignore format: a table reads better than a column
const COLOURS = [
  "#2f7ed8", "#f28e2b", "#3fa34d", "#d64550", "#9467bd", "#17a9bd", "#d9b800", "#e377c2", "#8c564b", "#8fbf26", "#1f3f8f", "#0b7a6b",
];
const HEAT = ["#fff3d1", "#fee39a", "#fdc566", "#fa9f45", "#ef7233", "#d13f24", "#8f0b12"];
const BLOCK_ROWS: Readonly<Partial<Record<Site["kind"], number>>> = { ram: 2, dsp: 4, spram: 2 };
const [NARROWEST, LONGEST_LABEL] = [300, 20];

/** XML cannot hold control characters or half of a surrogate pair at all. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd").replace(/[<>&"]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const shortened = (text: string): string =>
  [...text].length > LONGEST_LABEL ? `${[...text].slice(0, LONGEST_LABEL - 1).join("")}…` : text;
const box = (x: number, y: number, width: number, height: number): string => `M${x} ${y}h${width}v${height}h${-width}z`;
const filled = (colour: string, boxes: readonly string[]): string => `<path fill="${colour}" d="${boxes.join("")}"/>`;
const label = (x: number, y: number, text: string, style = ""): string =>
  `<text x="${x}" y="${y}"${style && ` ${style}`}>${escaped(text)}</text>`;

class Drawing {
  readonly width: number;
  readonly height: number;

  constructor(private readonly plan: Floorplan) {
    this.width = plan.placement.die.width * TILE;
    this.height = plan.placement.die.height * TILE;
  }

  /** Row 0 is at the bottom. */
  private top(y: number): number {
    return this.height - (y + 1) * TILE;
  }

  private boxOf({ kind, x, y, z }: Site): string {
    const [left, top, rows] = [x * TILE + 1, this.top(y) + 1, BLOCK_ROWS[kind]];
    if (kind === "logic") return box(left + 8 * (z % 2), top + 12 - 4 * (z >> 1), 8, 4);
    if (!rows) return box(left + 5.5 * z, top + 5, 5, 6);
    // Both single-port RAMs of a corner have their site in its lowest tile.
    const above = kind === "spram" ? 2 + rows * ((z + 1) % 2) : rows - 1;
    return box(left, top - above * TILE, TILE - 2, rows * TILE - 2);
  }

  ground(): string[] {
    const sites = this.plan.placement.die.sites.filter((site) => site !== undefined);
    const tiles = sites.filter(({ kind, z }) => kind === "logic" && z === 0);
    const blocks = sites.filter(({ kind }) => kind !== "logic").map((site) => this.boxOf(site));
    const axes = [...new Set(tiles.flatMap(({ x, y }) => [x, y]))].filter((number) => number % 5 === 0);
    const small = 'font-size="10" text-anchor="middle"';
    return [
      filled(
        EMPTY,
        tiles.map(({ x, y }) => box(x * TILE + 1, this.top(y) + 1, TILE - 2, TILE - 2)),
      ),
      filled(EMPTY_BLOCK, blocks),
      ...axes
        .filter((x) => x * TILE < this.width)
        .map((x) => label((x + 0.5) * TILE, this.height + 11, String(x), small)),
      ...axes.filter((y) => y * TILE < this.height).map((y) => label(-9, this.top(y) + 13, String(y), small)),
    ];
  }

  cells(colour: string, cells: readonly Cell[]): string {
    const { placement } = this.plan;
    return filled(
      colour,
      cells.map((cell) => this.boxOf(sure(placement.die.sites[placement.siteOf(cell)]))),
    );
  }

  regions(): string[] {
    return [...this.plan.regions.values()].map(({ x0, y0, x1, y1 }) => {
      const outline = box(x0 * TILE, this.top(y1), (x1 - x0 + 1) * TILE, (y1 - y0 + 1) * TILE);
      return `<path fill="none" stroke="${INK}" stroke-dasharray="4 3" d="${outline}"/>`;
    });
  }

  path(): string[] {
    const points = this.plan.path.map(([x, y]) => [(x + 0.5) * TILE, this.top(y) + TILE / 2] as const);
    const line = (colour: string, width: number): string =>
      `<polyline fill="none" stroke="${colour}" stroke-width="${width}" stroke-linejoin="round" points="${points.join(" ")}"/>`;
    const dot = ([x, y]: readonly [number, number], colour: string): string =>
      `<circle cx="${x}" cy="${y}" r="4" fill="${colour}" stroke="${INK}" stroke-width="2"/>`;
    return points.length > 0
      ? [line("#fff", 4.5), line(INK, 2), dot(at(points, 0), "#fff"), dot(sure(points.at(-1)), INK)]
      : [];
  }

  demand(): string[] {
    const { die } = this.plan.placement;
    const demand = demandOf(this.plan.placement);
    const boxes = HEAT.map((): string[] => []);
    for (let y = 0; y < die.height; y++)
      for (let x = 0; x < die.width; x++) {
        const part = demand[tileAt(x, y)] ?? 0;
        const shade = Math.min(HEAT.length - 1, Math.floor((part / CONGESTED) * (HEAT.length - 1)));
        if (part > 0.005) at(boxes, shade).push(box(x * TILE + 1, this.top(y) + 1, TILE - 2, TILE - 2));
      }
    return boxes.map((own, shade) => filled(at(HEAT, shade), own));
  }
}

/** The largest frontiers have colours of their own. */
function groupsOf({ placement, frontierOf }: Floorplan): { name: string; colour: string; cells: Cell[] }[] {
  const byFrontier = groupBy(placement.netlist.cells, frontierOf);
  const largest = [...byFrontier].filter(([name]) => name !== null).sort(([, a], [, b]) => b.length - a.length);
  const rest = largest.splice(COLOURS.length);
  return [
    ...largest.map(([name, cells], rank) => ({ name: shortened(sure(name)), colour: at(COLOURS, rank), cells })),
    { name: `${rest.length} more`, colour: OTHERS, cells: rest.flatMap(([, cells]) => cells) },
    { name: "(root)", colour: ROOT, cells: byFrontier.get(null) ?? [] },
  ].filter(({ cells }) => cells.length > 0);
}

export function floorplanSvg(plan: Floorplan): string {
  const [drawing, groups] = [new Drawing(plan), groupsOf(plan)];
  const zoom = drawing.width < NARROWEST ? 1.5 : 1;
  const across = zoom * drawing.width;
  const [right, below] = [2.5 * MARGIN + across, TOP + zoom * drawing.height + 2 * LINE];
  const columns = Math.ceil(across / NARROWEST);
  const [width, height] = [right + across + MARGIN, below + Math.ceil(groups.length / columns) * LINE];
  const key = (x: number, y: number, colour: string, text: string): string =>
    filled(colour, [box(x, y - 10, 11, 11)]) + label(x + 15, y, text);
  const panel = (x: number, heading: string, parts: readonly string[]): string[] => [
    label(x, TOP - 8, heading),
    `<g transform="translate(${x} ${TOP}) scale(${zoom})">`,
    ...drawing.ground(),
    ...parts,
    "</g>",
  ];
  const cells = groups.map(({ colour, cells: own }) => drawing.cells(colour, own));
  return [
    `<!-- ${plan.comment} -->`,
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="12" fill="${INK}">`,
    `<title>${escaped(plan.title)}</title>`,
    filled("#fff", [box(0, 0, width, height)]),
    label(MARGIN, 26, plan.title, 'font-size="14" font-weight="bold"'),
    ...panel(MARGIN, "Cells, and the critical path from ○ to ●", [...cells, ...drawing.regions(), ...drawing.path()]),
    ...panel(right, "Wire demand, in % of each tile's routing", drawing.demand()),
    ...groups.map(({ name, colour, cells: own }, rank) => {
      const [x, y] = [MARGIN + ((rank % columns) * across) / columns, below + Math.floor(rank / columns) * LINE];
      return key(x, y, colour, `${name}: ${own.filter(({ kind }) => kind === "logic").length}`);
    }),
    ...HEAT.map((colour, shade) =>
      key(right + shade * 50, below, colour, `${Math.round((100 * CONGESTED * shade) / (HEAT.length - 1))}+`),
    ),
    "</svg>\n",
  ].join("\n");
}
