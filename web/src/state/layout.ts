import type { Plan } from "../service/types.js";
import type { Settings } from "./settings.js";

// The choices of a plan beside its factors, as they are typed: one value for all, or a list such as A=2, B=1.

export const LAYOUT_FIELDS = [
  "elementsPerBeat",
  "storage",
  "memoryLatency",
  "tileWords",
  "rootFactor",
  "widenPorts",
  "overlap",
  "share",
  "bitsPerCycle",
  "slowLoops",
  "dsps",
] as const;

export type LayoutField = (typeof LAYOUT_FIELDS)[number];
export type Layout = Pick<Plan, LayoutField | "interface">;

export const LAYOUT_ADVICE: Readonly<Record<LayoutField, string>> = {
  elementsPerBeat: "Write the numbers in a beat as a count, or for each port: 1, or A=2, B=1.",
  storage: "Write the storage as auto, registers or ram, or for each node: A=ram, B=external.",
  memoryLatency: "Write the external memory's latency as a count of cycles.",
  tileWords: "Write the numbers in a tile as a count.",
  rootFactor: "Write the steps in a beat as a count.",
  widenPorts: "Write whether to widen ports as true or false.",
  overlap: "Write the overlap as true, false, or the interval to aim at in cycles.",
  share: "Write the uses of one operator as a count.",
  bitsPerCycle: "Write the bits a cycle as a count, or for each node: 2, or product=1, quotient=4.",
  slowLoops: "Write whether loops may be slow as true or false.",
  dsps: "Write the DSP blocks as a count, from 0.",
};

const TRUTHS = new Map(Object.entries({ true: true, yes: true, false: false, no: false }));

const readCount = (text: string): number | undefined => (/^\s*[1-9]\d{0,8}\s*$/.test(text) ? Number(text) : undefined);
const readWord =
  <Word extends string>(...words: Word[]) =>
  (text: string): Word | undefined =>
    words.find((word) => word === text.trim().toLowerCase());

const readTruth = (text: string): boolean | undefined => TRUTHS.get(text.trim().toLowerCase());

function readList<T>(text: string, read: (text: string) => T | undefined): Record<string, T> | undefined {
  const entries: [string, T][] = [];
  // An id may hold "=" and commas, and a value cannot.
  for (const item of text.trim().split(/(?<==[^=,]{0,32}),\s*/)) {
    const split = item.lastIndexOf("=");
    const value = split > 0 ? read(item.slice(split + 1)) : undefined;
    if (value === undefined) return undefined;
    entries.push([item.slice(0, split), value]);
  }
  return Object.fromEntries(entries);
}

/** A field that is empty, or that cannot be read, is undefined. */
export const readLayout = ({
  elementsPerBeat,
  storage,
  interface: form,
  bitsPerCycle,
  overlap,
  ...texts
}: Settings): Layout => ({
  elementsPerBeat: readCount(elementsPerBeat) ?? readList(elementsPerBeat, readCount),
  storage: readWord("auto", "registers", "ram")(storage) ?? readList(storage, readWord("registers", "ram", "external")),
  memoryLatency: readCount(texts.memoryLatency),
  tileWords: readCount(texts.tileWords),
  interface: form === "plain" ? undefined : form,
  rootFactor: readCount(texts.rootFactor),
  widenPorts: readTruth(texts.widenPorts),
  overlap: readTruth(overlap) ?? readCount(overlap),
  share: readCount(texts.share),
  bitsPerCycle: readCount(bitsPerCycle) ?? readList(bitsPerCycle, readCount),
  slowLoops: readTruth(texts.slowLoops),
  dsps: texts.dsps.trim() === "0" ? 0 : readCount(texts.dsps),
});

/** The items that a field's value is written as, each as an option of a query takes it. */
export const itemsOf = (value: Layout[LayoutField], spell: (id: string) => string = (id) => id): string[] =>
  typeof value === "object"
    ? Object.entries(value).map(([id, own]) => `${spell(id)}=${own}`)
    : value === undefined
      ? []
      : [String(value)];

export const layoutText = (value: Layout[LayoutField]): string => itemsOf(value).join(", ");
