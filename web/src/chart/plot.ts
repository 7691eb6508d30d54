import {
  Chart,
  type ChartDataset,
  LinearScale,
  LineElement,
  LogarithmicScale,
  PointElement,
  type Scale,
  ScatterController,
} from "chart.js";
import { html } from "../ui/dom.js";
import { number, timeUnit } from "../ui/words.js";
import { type Mark, SHADES } from "./blocks.js";

Chart.register(ScatterController, PointElement, LineElement, LinearScale, LogarithmicScale);

/** Latency in nanoseconds, and area. */
export interface Spot {
  readonly x: number;
  readonly y: number;
}

export interface Capacity {
  readonly name: string;
  readonly area: number;
  /** Whether it has enough for the graph's ports, which no plan changes. */
  readonly hasPins: boolean;
}

export interface Plotted {
  readonly unit: string;
  readonly isLogarithmic: boolean;
  readonly best: readonly (Spot & Mark & { readonly isAllowed: boolean })[];
  readonly greedy: readonly Spot[];
  readonly current: Spot | undefined;
  readonly limit: Partial<Spot>;
  /** By rising area. */
  readonly capacities: readonly Capacity[];
}

const COLOURS = ["text", "muted", "line", "edge", "surface", "error", "error-tint", ...SHADES] as const;
type Palette = Record<(typeof COLOURS)[number], string>;

/** A limit or a device this many times beyond the plans is left off, or it would squeeze them into a corner. */
const LIMIT_REACH = 3;
const DEVICE_REACH = 1.4;
const [LABEL_HEIGHT, LABEL_GAP] = [11, 5];
const labelFont = (): string => `10px ${Chart.defaults.font.family}`;

/** A canvas cannot read the page's variables, so an element resolves them for the theme in force. */
function readPalette(): Palette {
  const probe = document.body.appendChild(html("i"));
  const entries = COLOURS.map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  });
  probe.remove();
  return Object.fromEntries(entries);
}

function rangeOf(values: readonly number[], extras: readonly (number | undefined)[], isLogarithmic: boolean) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const near = extras.filter((extra): extra is number => extra !== undefined && extra <= LIMIT_REACH * most);
  const [low, high] = [Math.min(least, ...near), Math.max(most, ...near)];
  return isLogarithmic
    ? { min: Math.max(low, 0.1) / 1.3, max: Math.max(high, 1) * 1.3 }
    : { min: 0, max: Math.max(high, 1) * 1.08 };
}

/** The chart of area against latency. */
export class Plot {
  private readonly chart: Chart<"scatter", Spot[]>;
  private shown: { readonly plotted: Plotted; readonly palette: Palette } | undefined;

  constructor(canvas: HTMLCanvasElement, onDrawn: () => void) {
    Chart.defaults.font = { ...Chart.defaults.font, family: getComputedStyle(document.body).fontFamily, size: 11 };
    this.chart = new Chart(canvas, {
      type: "scatter",
      data: { datasets: [] },
      options: {
        animation: false,
        maintainAspectRatio: false,
        events: [],
      },
      plugins: [{ id: "guides", beforeDatasetsDraw: () => this.drawGuides(), afterDraw: onDrawn }],
    });
  }

  pixelOf({ x, y }: Spot): Spot {
    const { scales } = this.chart;
    return { x: scales.x?.getPixelForValue(x) ?? 0, y: scales.y?.getPixelForValue(y) ?? 0 };
  }

  show(plotted: Plotted): void {
    const palette = readPalette();
    this.shown = { plotted, palette };
    const { best, greedy, current, limit, capacities, isLogarithmic, unit } = plotted;
    const spots = [...best, ...greedy, ...(current ? [current] : [])];
    const [latencies, areas] = [spots.map(({ x }) => x), spots.map(({ y }) => y)];
    const largest = Math.max(...areas);
    const nextDevice = capacities.find(({ area }) => area >= largest && area <= DEVICE_REACH * largest);
    const [tick, tickUnit] = timeUnit(Math.max(0, ...latencies));
    const axis = (title: string, range: { min: number; max: number }, size: number, maxTicksLimit: number) => ({
      type: isLogarithmic ? ("logarithmic" as const) : ("linear" as const),
      display: spots.length > 0,
      ...(spots.length > 0 ? range : {}),
      title: { display: true, text: title, color: palette.muted, padding: 2 },
      grid: { color: palette.line, drawOnChartArea: false, tickLength: 5 },
      border: { color: palette.edge },
      afterBuildTicks: (scale: Scale) => {
        if (isLogarithmic) scale.ticks = roundTicks(scale.min, scale.max, maxTicksLimit);
        else scale.ticks = scale.ticks.filter(({ value }) => value < scale.max);
      },
      ticks: {
        color: palette.muted,
        maxRotation: 0,
        maxTicksLimit,
        includeBounds: false,
        callback: (value: number | string) => number(Number(value) / size),
      },
    });
    this.chart.options.scales = {
      x: axis(`Latency, ${tickUnit}`, rangeOf(latencies, [limit.x], isLogarithmic), tick, 9),
      y: axis(`Area, ${unit}`, rangeOf(areas, [limit.y, nextDevice?.area], isLogarithmic), 1, 7),
    };
    // The devices' names stand beside the plot, where no plan can run into them.
    const { ctx } = this.chart;
    ctx.font = labelFont();
    const names = Math.max(0, ...capacities.map(({ name }) => ctx.measureText(name).width));
    this.chart.options.layout = { padding: { top: 10, left: 4, right: names + 3 * LABEL_GAP } };
    this.chart.data.datasets = datasetsOf(plotted, palette);
    this.chart.update();
  }

  /** Whether a device's line is within the plot. */
  reaches({ area }: Capacity): boolean {
    const { min = 0, max = 0 } = this.chart.scales.y ?? {};
    return min <= area && area <= max;
  }

  private drawGuides(): void {
    if (!this.shown?.plotted.best.length) return;
    const { ctx, chartArea } = this.chart;
    const { left, right, top, bottom } = chartArea;
    const { plotted, palette } = this.shown;
    const line = (x1: number, y1: number, x2: number, y2: number): void =>
      ctx.stroke(new Path2D(`M${x1} ${y1}L${x2} ${y2}`));
    const crisp = (pixel: number): number => Math.round(pixel) + 0.5;
    ctx.save();
    ctx.lineWidth = 1;
    const { x = Infinity, y = Infinity } = plotted.limit;
    const wall = x === Infinity ? right : Math.min(right, crisp(this.pixelOf({ x, y: 1 }).x));
    const ceiling = y === Infinity ? top : Math.max(top, crisp(this.pixelOf({ x: 1, y }).y));
    [ctx.fillStyle, ctx.strokeStyle] = [palette["error-tint"], palette.error];
    ctx.fillRect(wall, top, right - wall, bottom - top);
    ctx.fillRect(left, top, wall - left, ceiling - top);
    if (wall < right) line(wall, ceiling, wall, bottom);
    if (ceiling > top) line(left, ceiling, wall, ceiling);

    ctx.font = labelFont();
    [ctx.fillStyle, ctx.strokeStyle] = [palette.muted, palette.edge];
    ctx.setLineDash([2, 3]);
    let above = -Infinity;
    for (const { name, area, hasPins } of plotted.capacities.toReversed()) {
      const level = crisp(this.pixelOf({ x: 1, y: area }).y);
      if (level < top || level > bottom || level - above < LABEL_HEIGHT) continue;
      above = level;
      line(left, level, right, level);
      ctx.fillText(hasPins ? name : `${name}*`, right + LABEL_GAP, level + 3);
    }
    ctx.restore();
  }
}

/** The powers of ten, and as many round numbers between them as there is room for. */
function roundTicks(min: number, max: number, most: number): { value: number }[] {
  const first = Math.floor(Math.log10(min));
  const powers = Array.from({ length: Math.ceil(Math.log10(max)) - first + 1 }, (_, index) => 10 ** (first + index));
  const choices = [[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1]].map((steps) =>
    powers.flatMap((power) => steps.map((step) => step * power)).filter((value) => value >= min && value <= max),
  );
  return (choices.find(({ length }) => length <= most) ?? choices.at(-1) ?? []).map((value) => ({ value }));
}

/** Each is sized to look as large as the circle. */
const STYLES = {
  circle: { pointStyle: "circle", size: 1 },
  triangle: { pointStyle: "triangle", size: 1.25 },
  square: { pointStyle: "rect", size: 1.2 },
  wedge: { pointStyle: "triangle", pointRotation: 180, size: 1.25 },
  diamond: { pointStyle: "rectRot", size: 1.2 },
} as const;

function datasetsOf({ best, greedy, current }: Plotted, palette: Palette): ChartDataset<"scatter", Spot[]>[] {
  const copy = (spots: readonly Spot[]): Spot[] => spots.map(({ x, y }) => ({ x, y }));
  return [
    {
      data: copy(current ? [current] : []),
      pointRadius: 8,
      pointBorderWidth: 2,
      borderColor: palette.text,
      backgroundColor: "transparent",
      clip: false,
    },
    ...[...new Map(best.map((spot) => [spot.series, spot])).values()].map(({ series, shade, shape }) => {
      const spots = best.filter((spot) => spot.series === series);
      const { size, ...style } = STYLES[shape];
      const isAlone = spots.length === best.length;
      return {
        ...style,
        data: copy(spots),
        showLine: true,
        borderWidth: isAlone ? 1.5 : 0.75,
        pointRadius: size * (isAlone && best.length > 16 ? 2.5 : 3.5),
        pointBorderWidth: 1.5,
        borderColor: palette[shade],
        pointBackgroundColor: spots.map(({ isAllowed }) => palette[isAllowed ? shade : "surface"]),
        clip: false as const,
      };
    }),
    {
      data: copy(greedy),
      showLine: true,
      borderWidth: 1.5,
      borderDash: [5, 4],
      pointStyle: "rectRot",
      pointRadius: greedy.length > 12 ? 4.5 : 6.5,
      borderColor: palette.greedy,
      backgroundColor: "transparent",
      clip: false,
    },
  ];
}
