import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const readText = (path: string) => readFileSync(ROOT + path, "utf8");
export const example = (name: string) => JSON.parse(readText(`examples/${name}.json`));

const casesIn = (folder: string) =>
  readdirSync(ROOT + folder)
    .filter((file) => file.endsWith(".expected.json"))
    .map((file) => {
      const name = file.replace(".expected.json", "");
      const { inputs, outputs, plans } = JSON.parse(readText(`${folder}/${file}`));
      return { name, graph: example(name), inputs, outputs, plans };
    });

/** The small examples, each with inputs, the outputs of an independent implementation, and plans. */
export const CASES = casesIn("test/cases");
/** The examples of real size, likewise. */
export const LARGE_CASES = casesIn("test/cases/large");

export const caseNamed = (wanted: string) => [...CASES, ...LARGE_CASES].filter(({ name }) => name === wanted)[0];

export const STYLES = ["lanes", "split"] as const;
export const TARGETS = ["xc4000", "ice40"] as const;

/** SEED=n runs the random tests on other graphs. Each test has its seed in its name. */
export const SEED = Number(process.env.SEED ?? 1);

/** Set by `npm run test:thorough`, which has no budget of time. */
export const IS_THOROUGH = Boolean(process.env.THOROUGH);

export const seeds = (count: number, thoroughCount = count) =>
  Array.from({ length: IS_THOROUGH ? thoroughCount : count }, (_, index) => SEED + index);

/** One in every `period` of the items, or all in a thorough run. `turn` and the seed decide which. */
export const oneIn = <T>(period: number, items: readonly T[], turn = 0) =>
  items.filter((_, position) => IS_THOROUGH || (position + turn + SEED) % period === 0);

export const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

/** The error that `work` throws. */
export function thrownBy(work: () => unknown) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown");
}
