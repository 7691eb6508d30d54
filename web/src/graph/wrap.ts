import { BADGE_RADIUS, type Point, type Rectangle, type Scene } from "./scene.js";

// A long chain would be shown as a thin strip, too small to read. It is cut into rows, like the lines of a text,
// and the wires that are cut run back between the rows.

/** The usual room for a drawing. It is fixed, so that resizing the pane never rearranges the graph. */
export const PANE = { width: 1040, height: 300 };
/** A drawing that would be shown smaller than this is wrapped, if that makes it larger by the gain. */
const [WRAP_BELOW, WRAP_GAIN] = [0.66, 1.15];
/** Off the grid that the layout uses, so that no wire runs along a cut. */
const CLEARANCE = 3.13;
const [LANE, ROW_GAP] = [7, 10];
/** A row may end this much short of its width, where fewer wires are cut. */
const SLACK = 0.15;

interface Cut {
  readonly x: number;
  /** The heights at which wires cross it, from the top. */
  readonly levels: readonly number[];
}

/** What stands between two neighbouring cuts. */
interface Slice {
  readonly end: Cut;
  top: number;
  bottom: number;
}

interface Row {
  readonly start: Cut;
  readonly end: Cut;
  readonly bottom: number;
  /** How far its content moves. */
  readonly shift: Point;
}

const scaleOf = ({ width, height }: { width: number; height: number }): number =>
  Math.min(PANE.width / width, PANE.height / height);

/** Where a value is, or would go, in a list sorted by the x of its ends. */
function indexAt(parts: readonly { readonly end: Cut }[], x: number): number {
  let [low, high] = [0, parts.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (x <= (parts[middle]?.end.x ?? Infinity)) high = middle;
    else low = middle + 1;
  }
  return low;
}

const solidsOf = ({ boxes, shapes, wires }: Scene): Rectangle[] => [
  ...boxes,
  ...shapes,
  ...wires.flatMap(({ label }) => label ?? []),
];

/** The scene, cut wherever a vertical line meets nothing but wires. */
function slicesOf(scene: Scene): Slice[] {
  const boxes = new Set<Rectangle>(scene.boxes);
  const solids = solidsOf(scene).sort((a, b) => a.x - b.x);
  const ends: number[] = [];
  let reach = 0;
  for (const solid of solids) {
    const margin = boxes.has(solid) ? BADGE_RADIUS : 0;
    if (reach > 0 && solid.x - margin > reach + 2 * CLEARANCE) ends.push(reach + CLEARANCE);
    reach = Math.max(reach, solid.x + solid.width + margin);
  }
  const slices = [...ends, scene.width].map((x) => ({ end: { x, levels: [] as number[] }, top: Infinity, bottom: 0 }));
  const cover = (slice: Slice | undefined, top: number, bottom: number): void => {
    if (slice) [slice.top, slice.bottom] = [Math.min(slice.top, top), Math.max(slice.bottom, bottom)];
  };
  for (const { x, y, height } of solids) cover(slices[indexAt(slices, x)], y, y + height);
  for (const { points } of scene.wires) {
    for (const [index, { x, y }] of points.entries()) {
      const here = indexAt(slices, x);
      const before = indexAt(slices, points[index - 1]?.x ?? x);
      for (const slice of slices.slice(Math.min(here, before), Math.max(here, before) + 1)) cover(slice, y, y);
      for (const { end } of slices.slice(Math.min(here, before), Math.max(here, before))) {
        if (!end.levels.includes(Math.round(y))) end.levels.push(Math.round(y));
      }
    }
  }
  for (const { end } of slices) end.levels.sort((a, b) => a - b);
  return slices;
}

function arrange(slices: readonly Slice[], rowWidth: number): { rows: Row[]; width: number; height: number } {
  const rows: Row[] = [];
  let [start, width, height]: [Cut, number, number] = [{ x: 0, levels: [] }, 0, 2];
  for (let first = 0; first < slices.length; ) {
    const beyond = slices.findIndex(({ end }) => end.x > start.x + rowWidth);
    const fitting = slices.slice(first, beyond < 0 ? undefined : Math.max(first + 1, beyond));
    const least = (fitting.at(-1)?.end.x ?? 0) - SLACK * rowWidth;
    const last = fitting
      .filter(({ end }) => end.x >= least)
      .reduce((best, slice) => (slice.end.levels.length <= best.end.levels.length ? slice : best));
    const taken = fitting.slice(0, fitting.indexOf(last) + 1);
    const [top, bottom] = [
      Math.min(...taken.map((slice) => slice.top)),
      Math.max(...taken.map((slice) => slice.bottom)),
    ];
    const [before, after] = [LANE * start.levels.length, LANE * last.end.levels.length];
    rows.push({ start, end: last.end, bottom, shift: { x: before + 2 - start.x, y: height - top } });
    width = Math.max(width, before + last.end.x - start.x + after + 4);
    height += bottom - top + after + 2 * ROW_GAP;
    [start, first] = [last.end, first + taken.length];
  }
  return { rows, width, height: height - 2 * ROW_GAP + 2 };
}

/** The way from the end of a row to the start of the next. Wires keep their order, so none crosses another. */
function wayBack(upper: Row, lower: Row, y: number): Point[] {
  const { x, levels } = upper.end;
  const rank = levels.indexOf(Math.round(y));
  const right = x + upper.shift.x + LANE * (levels.length - rank);
  const left = x + lower.shift.x - LANE * (rank + 1);
  const lane = upper.bottom + upper.shift.y + ROW_GAP + LANE * (levels.length - rank - 0.5);
  return [
    { x: right, y: y + upper.shift.y },
    { x: right, y: lane },
    { x: left, y: lane },
    { x: left, y: y + lower.shift.y },
  ];
}

function moveInto(rows: readonly Row[], scene: Scene): void {
  const moved = ({ x, y }: Point): Point => {
    const { shift = { x: 0, y: 0 } } = rows[indexAt(rows, x)] ?? {};
    return { x: x + shift.x, y: y + shift.y };
  };
  for (const solid of solidsOf(scene)) Object.assign(solid, moved(solid));
  for (const wire of scene.wires) {
    wire.points = wire.points.flatMap((point, index, points) => {
      const [from, to] = [indexAt(rows, (points[index - 1] ?? point).x), indexAt(rows, point.x)];
      const crossed = rows.slice(Math.min(from, to), Math.max(from, to) + 1);
      const detour = crossed.slice(1).flatMap((lower, above) => wayBack(crossed[above] ?? lower, lower, point.y));
      return [...(from < to ? detour : detour.reverse()), moved(point)];
    });
  }
}

/** Moves the scene's own shapes and wires into rows, if it gains by that. */
export function wrapped(scene: Scene): Scene {
  if (scaleOf(scene) >= WRAP_BELOW || scene.shapes.length === 0) return scene;
  const slices = slicesOf(scene);
  let best: ReturnType<typeof arrange> | undefined;
  for (let rowWidth = 0.8 * scene.width; rowWidth > PANE.width; rowWidth *= 0.96) {
    const candidate = arrange(slices, rowWidth);
    // A further row must earn its place.
    const needed = best
      ? scaleOf(best) * (candidate.rows.length > best.rows.length ? 1.05 : 1)
      : WRAP_GAIN * scaleOf(scene);
    if (scaleOf(candidate) > needed) best = candidate;
  }
  if (!best) return scene;
  moveInto(best.rows, scene);
  return { ...scene, width: best.width, height: best.height };
}
