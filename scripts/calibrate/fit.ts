import { readFileSync, writeFileSync } from "node:fs";
import type { Target } from "../../src/estimate/targets/target.js";
import { sumOf } from "../../src/model/support/collections.js";

const STEPS = [0.25, 0.1, 0.04, 0.015];
const MOST_SWEEPS = 20;

export const meanOf = <T>(items: readonly T[], measure: (item: T) => number): number =>
  sumOf(items, measure) / items.length;

/** Changes the constants `names` of `holder` to where `error` is least, singly and in opposed pairs. */
export function fit<Name extends string>(
  given: Partial<Record<NoInfer<Name>, number>>,
  start: Readonly<Partial<Record<Name, number>>>,
  error: () => number,
  pull: number,
): void {
  const initial = Object.entries(start) as [Name, number][];
  const holder = Object.assign(given, start) as Record<Name, number>;
  // A constant that the data say little about stays near the value that its physics suggests.
  const loss = (): number => error() + pull * sumOf(initial, ([name, value]) => Math.log(holder[name] / value) ** 2);
  const names = initial.map(([name]) => name);
  const moves = names.flatMap((up) => [
    [up],
    [undefined, up],
    ...names.filter((down) => down !== up).map((down) => [up, down]),
  ]);
  let least = loss();
  for (const step of STEPS) {
    for (let [sweep, isFalling] = [0, true]; isFalling && sweep < MOST_SWEEPS; sweep++) {
      isFalling = false;
      for (const [up, down] of moves) {
        const before = { ...holder };
        if (up) holder[up] *= 1 + step;
        if (down) holder[down] /= 1 + step;
        const now = loss();
        if (now < least - 1e-5) [least, isFalling] = [now, true];
        else Object.assign(holder, before);
      }
    }
  }
  for (const name of names) holder[name] = Number(holder[name].toPrecision(3));
}

const fileOf = (name: string): URL => new URL(`../../targets/${name}.json`, import.meta.url);

export const readTarget = (name: string): Target => JSON.parse(readFileSync(fileOf(name), "utf8"));

/** Lists of numbers, and objects in lists, stay on one line. */
export function writeTarget(name: string, target: Target): void {
  const oneLine = (text: string): string => text.replace(/\s*\n\s*/g, " ").replace(/([[{]) | ([\]}])/g, "$1$2");
  const text = JSON.stringify(target, null, 2)
    .replace(/\[[\d\s.,]+\]/g, oneLine)
    .replace(/(?<=^ +)\{(?:[^{}]|\{[^{}]*\})*\}/gm, oneLine);
  writeFileSync(fileOf(name), `${text}\n`);
}
