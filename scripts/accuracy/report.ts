import { meanOf } from "../calibrate/fit.js";

export const percent = (fraction: number): string => `${(100 * fraction).toFixed(1)}%`;
export const geometricMean = <T>(items: readonly T[], ratio: (item: T) => number): number =>
  Math.exp(meanOf(items, (item) => Math.log(ratio(item))));

export function printTable(
  title: string,
  head: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): void {
  console.log(
    `\n${title}\n\n${[head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n")}`,
  );
}

export function check(what: string, value: number, most: number): void {
  console.log(`${value <= most ? "ok  " : "MISS"} ${what}: ${value.toFixed(3)}, against at most ${most}`);
  if (value > most) process.exitCode = 1;
}
