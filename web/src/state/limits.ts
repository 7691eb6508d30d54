import type { Constraints, Estimate, TargetSummary } from "../service/types.js";
import { deviceNamed, isOver, resourcesOf } from "./devices.js";
import type { LimitTexts } from "./settings.js";

// Limits are read here and not by the service, because the chart draws them and a typo should cost no request.

const QUANTITY = /^(\d+(?:\.\d*)?|\.\d+)(?:e([+-]?\d{1,2}))?\s*([a-zµμ]*)$/i;
/** Powers of ten: of a nanosecond in each time, and of a hertz in each rate. */
const TIMES = new Map(Object.entries({ ps: -3, ns: 0, us: 3, µs: 3, μs: 3, ms: 6, s: 9 }));
const RATES = new Map(Object.entries({ hz: 0, khz: 3, mhz: 6, ghz: 9 }));
const SLOWEST_CLOCK_NS = 1e9;
const FEMTOSECOND_NS = 1e-6;

type Reading = readonly [kind: "plain" | "cycles" | "time" | "rate", amount: number];

/** A positive number. Times are in nanoseconds, and a rate is given as its period. */
function readQuantity(text: string): Reading | undefined {
  // Figures are shown with commas between thousands, and get pasted back.
  const match = QUANTITY.exec(text.trim().replace(/(?<=\d),(?=\d{3}(?!\d))/g, ""));
  if (!match) return undefined;
  const unit = (match[3] ?? "").toLowerCase();
  const scaled = (exponent: number): number => Number(`${match[1]}e${Number(match[2] ?? 0) + exponent}`);
  const [time, rate] = [TIMES.get(unit), RATES.get(unit)];
  let reading: Reading | undefined;
  if (unit === "") reading = ["plain", scaled(0)];
  else if (/^cycles?$/.test(unit)) reading = ["cycles", scaled(0)];
  else if (time !== undefined) reading = ["time", scaled(time)];
  // Rounded down, so that the rate is met.
  else if (rate !== undefined) reading = ["rate", Math.floor(1e6 / scaled(rate - 9) + 1e-6) / 1e6];
  return reading && reading[1] > 0 && Number.isFinite(reading[1]) ? reading : undefined;
}

export function readClock(text: string): number | undefined {
  const [kind, ns] = readQuantity(text) ?? [];
  return ns !== undefined && kind !== "cycles" && ns <= SLOWEST_CLOCK_NS ? ns : undefined;
}

export type NumberLimit = Exclude<keyof Constraints, "device" | "clockNs">;
export type NumberField = Exclude<keyof LimitTexts, "device" | "fill">;

/** Which constraint each kind of quantity means in each field. */
const FIELDS: Record<NumberField, Partial<Record<Reading[0], NumberLimit>> & { advice: string }> = {
  latency: { plain: "latencyNs", time: "latencyNs", advice: "Write the latency as a time, such as 800ns or 1.2us." },
  cycles: { plain: "cycles", cycles: "cycles", advice: "Write the cycles as a number above 0." },
  interval: {
    plain: "interval",
    cycles: "interval",
    time: "intervalNs",
    rate: "intervalNs",
    advice: "Write the interval in cycles, or as a time or a rate: 4, 50ns or 20MHz.",
  },
  step: {
    plain: "stepNs",
    time: "stepNs",
    rate: "stepNs",
    advice: "Write the step as a time or a rate: 6.7ns or 148.5MHz.",
  },
  area: { plain: "area", advice: "Write the area as a number above 0." },
  blockRams: { plain: "blockRams", advice: "Write the block RAMs as a whole number, from 0." },
  dsps: { plain: "dsps", advice: "Write the DSP blocks as a whole number, from 0." },
  pins: { plain: "pins", advice: "Write the pins as a whole number above 0." },
};

const NUMBER_FIELDS = ["latency", "cycles", "interval", "step", "area", "blockRams", "dsps", "pins"] as const;
export const TYPED_FIELDS = [...NUMBER_FIELDS, "fill"] as const;

type TypedField = (typeof TYPED_FIELDS)[number];

function readFill(text: string): number | undefined {
  const [kind, amount = 0] = readQuantity(text.replace(/\s*%\s*$/, "e-2")) ?? [];
  return kind === "plain" && amount <= 1 ? amount : undefined;
}

function readField(field: NumberField, text: string): Reading | undefined {
  const countsBlocks = field === "blockRams" || field === "dsps";
  if (countsBlocks && text.trim() === "0") return ["plain", 0];
  const reading = readQuantity(text);
  return (countsBlocks || field === "pins") && !Number.isInteger(reading?.[1]) ? undefined : reading;
}

export interface Limits {
  readonly constraints: Constraints;
  /** The part of the device that the search keeps within. */
  readonly fill: number | undefined;
  /** Advice for each field that cannot be read. */
  readonly faults: ReadonlyMap<TypedField, string>;
}

export function readLimits(texts: LimitTexts): Limits {
  const constraints: Constraints = {};
  const faults = new Map<TypedField, string>();
  for (const field of NUMBER_FIELDS) {
    if (texts[field].trim() === "") continue;
    const reading = readField(field, texts[field]);
    const name = reading && FIELDS[field][reading[0]];
    // A step is a fraction of a clock that was rounded down already, so its own rounding is made up for.
    if (name) constraints[name] = name === "stepNs" && reading[0] === "rate" ? reading[1] + FEMTOSECOND_NS : reading[1];
    else faults.set(field, FIELDS[field].advice);
  }
  if (texts.device !== "") constraints.device = texts.device;
  const fill = readFill(texts.fill);
  if (fill === undefined && texts.fill.trim() !== "")
    faults.set("fill", "Write the fill as a part, such as 0.8 or 80%.");
  return { constraints, fill, faults };
}

/** The limits that a design passes. */
export function brokenLimits(
  estimate: Estimate,
  constraints: Constraints,
  target: TargetSummary | undefined,
): Set<keyof Constraints> {
  const broken = new Set<keyof Constraints>();
  for (const name of ["latencyNs", "cycles", "interval", "intervalNs", "stepNs"] as const) {
    if (estimate[name] > (constraints[name] ?? Infinity)) broken.add(name);
  }
  const { area, pins, criticalPathNs, periodNs } = estimate;
  if (area.total > (constraints.area ?? Infinity)) broken.add("area");
  if (area.blockRams > (constraints.blockRams ?? Infinity)) broken.add("blockRams");
  if ((area.dsps ?? 0) > (constraints.dsps ?? Infinity)) broken.add("dsps");
  if (pins > (constraints.pins ?? Infinity)) broken.add("pins");
  if (criticalPathNs > periodNs) broken.add("clockNs");
  const device = deviceNamed(target, constraints.device);
  if (device && resourcesOf(estimate, device).some(isOver)) broken.add("device");
  return broken;
}
