import type { Estimate } from "../service/types.js";
import { itemsOf } from "../state/layout.js";

const DECIMALS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const THREE_DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });

export const number = (value: number): string => DECIMALS.format(value);
export const count = (value: number, noun: string): string => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const percent = (share: number): string => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);

const TIME_UNITS = [
  [1e9, "s"],
  [1e6, "ms"],
  [1e3, "µs"],
] as const;
const RATE_UNITS = [
  [1e9, "GHz"],
  [1e6, "MHz"],
  [1e3, "kHz"],
] as const;

/** The unit for a time, as its size in nanoseconds and its name. Up to 10 µs, the API's own figure is easy to read. */
export const timeUnit = (ns: number): readonly [number, string] =>
  TIME_UNITS.find(([size]) => ns >= 10 * size) ?? [1, "ns"];

export function time(ns: number): string {
  const [size, unit] = timeUnit(ns);
  return `${number(ns / size)} ${unit}`;
}

export function rate(periodNs: number): string {
  const hertz = 1e9 / periodNs;
  const [size, unit] = RATE_UNITS.find(([least]) => hertz >= least) ?? [1, "Hz"];
  return `${THREE_DIGITS.format(hertz / size)} ${unit}`;
}

export const area = ({ area: { total, unit } }: Estimate): string => `${number(total)} ${unit}`;

export const blocksOf = ({
  blockRams,
  dsps,
  sprams,
}: Pick<Estimate["area"], "blockRams" | "dsps" | "sprams">): string[] =>
  Object.entries({ RAM: blockRams, DSP: dsps, SPRAM: sprams }).flatMap(([name, used]) =>
    used ? [`${used} ${name}`] : [],
  );

/** Cuts the middle, since generated ids differ at their ends. */
export function shorten(text: string, most: number): string {
  const characters = [...text.replace(/\s+/g, " ")];
  if (characters.length <= most) return characters.join("");
  const tail = Math.floor(most / 3);
  return `${characters.slice(0, most - tail - 1).join("")}…${characters.slice(-tail).join("")}`;
}

export function list(items: readonly string[], most: number): string {
  const rest = items.length - most;
  return rest > 0 ? `${items.slice(0, most).join(", ")} and ${rest} more` : items.join(", ");
}

/** Rounded up, so that only a proof shows as 0. */
export const gapText = (gap: number | undefined): string =>
  gap === undefined ? "" : `gap ${Math.ceil(gap * 1000 - 1e-9) / 10}%`;

export const outsideText = (fields: readonly string[] = []): string =>
  fields.length > 0 ? `Other values of ${new Intl.ListFormat("en-GB").format(fields)} are not ruled out.` : "";

export function factorsText(factors: Readonly<Record<string, number>>): string {
  const unfolded = Object.entries(factors).filter(([, factor]) => factor > 1);
  return (
    list(
      unfolded.map(([id, factor]) => `${shorten(id, 24)} ×${factor}`),
      6,
    ) || "nothing unfolded"
  );
}

export function planText({
  factors,
  elementsPerBeat,
  storage,
  bitsPerCycle,
  rootFactor = 1,
  overlap,
  share = 1,
  slowLoops,
  dsps,
}: Estimate["plan"]): string {
  const [beats, storages, bits] = [elementsPerBeat, storage, bitsPerCycle].map((value) =>
    list(
      itemsOf(value, (id) => shorten(id, 24)),
      6,
    ),
  );
  return [
    factorsText(factors),
    beats && `${beats} per beat`,
    storages && `storage ${storages}`,
    rootFactor > 1 && `${rootFactor} steps a beat`,
    overlap && "overlap",
    share > 1 && `share ${share}`,
    bits && `bits a cycle ${bits}`,
    slowLoops && "slow loops",
    dsps !== undefined && `at most ${count(dsps, "DSP block")}`,
  ]
    .filter(Boolean)
    .join("; ");
}
