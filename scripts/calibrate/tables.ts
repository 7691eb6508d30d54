import { readFileSync } from "node:fs";
import type { GraphDocument, Plan } from "../../src/index.js";
import { at } from "../../src/model/support/collections.js";

// The tables of reference/, and the examples that they measure.

const read = (path: string): string => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const rowsOf = (name: string): string[][] =>
  read(`reference/${name}.csv`)
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));

export const example = (name: string): GraphDocument => JSON.parse(read(`examples/${name}.json`));

export interface PublishedRun {
  readonly plan: Plan;
  readonly cycles: number;
  readonly periodNs: number;
  readonly luts: number;
  readonly clbsWithoutCarry: number;
  readonly flipFlops: number;
}

/** Dias's synthesis runs of mvp-7bit on the XC4000XL. */
export const publishedRuns = (): PublishedRun[] =>
  rowsOf("mvp-xc4000-synthesis").map((row) => {
    const column = (index: number): number => Number(at(row, index));
    const plan: Plan = { style: "split", factors: { rows: column(0), cols: column(1) } };
    return {
      plan,
      cycles: column(2),
      periodNs: column(3),
      luts: column(5),
      clbsWithoutCarry: column(6),
      flipFlops: column(7),
    };
  });

export interface PlainRtl {
  readonly name: string;
  readonly graph: GraphDocument;
  readonly plan: Plan;
  readonly cycles: number;
  readonly logicCells: number;
  readonly periodNs: number;
}

export const plainRtl = (): PlainRtl[] =>
  rowsOf("plain-rtl-ice40").map(([name = "", factors = "", cycles, logicCells, periodNs]) => ({
    name: `${name} ${factors}`.trim(),
    graph: example(name),
    plan: {
      factors: Object.fromEntries([...factors.matchAll(/(\w+)=(\d+)/g)].map(([, id, factor]) => [id, Number(factor)])),
    },
    cycles: Number(cycles),
    logicCells: Number(logicCells),
    periodNs: Number(periodNs),
  }));

export interface DirectRtl {
  readonly name: string;
  readonly elementsPerBeat: number;
  readonly interval: number;
  readonly logicCells: number;
  readonly blockRams: number;
  readonly periodNs: number;
}

/** The large examples, written directly as RTL and placed on the HX8K. */
export const directRtl = (): DirectRtl[] =>
  rowsOf("direct-rtl-ice40").map((row) => {
    const column = (index: number): number => Number(at(row, index));
    const [name, elementsPerBeat, interval] = [at(row, 0), column(1), column(3)];
    return { name, elementsPerBeat, interval, logicCells: column(4), blockRams: column(5), periodNs: column(6) };
  });
