export interface Dot {
  readonly measured: number;
  readonly estimated: number;
  readonly colour: string;
}

export interface Panel {
  readonly title: string;
  readonly ticks: readonly number[];
  readonly dots: readonly Dot[];
}

const [SIDE, MARGIN] = [320, 60];
const LEGEND = { columns: 3, width: 240, height: 18 };

/** Estimated against measured on logarithmic axes, with the band of ten percent. */
function drawPanel({ title, ticks, dots }: Panel, position: number): string {
  const values = [...ticks, ...dots.flatMap(({ measured, estimated }) => [measured, estimated])];
  const [lo, hi] = [Math.min(...values) / 1.1, Math.max(...values) * 1.1];
  const along = (value: number): number => Math.round((SIDE * Math.log(value / lo) * 10) / Math.log(hi / lo)) / 10;
  const diagonal = (ratio: number, style: string): string => {
    const [from, to] = [Math.max(lo, lo / ratio), Math.min(hi, hi / ratio)];
    return `<path d="M${along(from)} ${SIDE - along(from * ratio)}L${along(to)} ${SIDE - along(to * ratio)}" stroke="#666" ${style}/>`;
  };
  return [
    `<g transform="translate(${MARGIN + position * (SIDE + MARGIN + 20)} 36)">`,
    `<text x="${SIDE / 2}" y="-14" text-anchor="middle" font-weight="bold">${title}</text>`,
    ...ticks.flatMap((tick) => [
      `<path d="M${along(tick)} 0V${SIDE}M0 ${SIDE - along(tick)}H${SIDE}" stroke="#e4e4e4"/>`,
      `<text x="${along(tick)}" y="${SIDE + 16}" text-anchor="middle">${tick}</text>`,
      `<text x="-6" y="${SIDE - along(tick) + 4}" text-anchor="end">${tick}</text>`,
    ]),
    `<rect width="${SIDE}" height="${SIDE}" fill="none" stroke="#999"/>`,
    diagonal(1, ""),
    ...[0.9, 1.1].map((ratio) => diagonal(ratio, 'stroke-dasharray="3 3"')),
    ...dots.map(
      ({ measured, estimated, colour }) =>
        `<circle cx="${along(measured)}" cy="${SIDE - along(estimated)}" r="3" fill="${colour}" opacity="0.75"/>`,
    ),
    `<text x="${SIDE / 2}" y="${SIDE + 34}" text-anchor="middle">measured</text>`,
    `<text transform="translate(-44 ${SIDE / 2}) rotate(-90)" text-anchor="middle">estimated</text>`,
    "</g>",
  ].join("\n");
}

export function plot(panels: readonly Panel[], legend: readonly { name: string; colour: string }[]): string {
  const entries = [...legend.map(({ name, colour }) => `<tspan fill="${colour}">●</tspan> ${name}`), "dashed: ±10%"];
  const lineOf = (index: number): number => SIDE + 98 + LEGEND.height * Math.floor(index / LEGEND.columns);
  const [width, height] = [panels.length * (SIDE + MARGIN + 20), lineOf(entries.length - 1) + 12];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    "<title>Estimated against measured</title>",
    `<rect width="${width}" height="${height}" fill="white"/>`,
    ...panels.map(drawPanel),
    ...entries.map(
      (entry, index) =>
        `<text x="${MARGIN + LEGEND.width * (index % LEGEND.columns)}" y="${lineOf(index)}">${entry}</text>`,
    ),
    "</svg>\n",
  ].join("\n");
}
