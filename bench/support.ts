import { Agent, request } from "node:http";
import { at } from "../src/model/support/collections.js";

/** The built library, since that is what users run. */
export const LIBRARY_URL = new URL("../dist/index.js", import.meta.url).href;
export const library: typeof import("../src/index.js") = await import(LIBRARY_URL);

export const quantile = (values: readonly number[], fraction: number): number =>
  at(
    values.toSorted((a, b) => a - b),
    Math.floor(fraction * (values.length - 1)),
  );

async function milliseconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function timesOf(count: number, work: (index: number) => unknown): Promise<number[]> {
  const all: number[] = [];
  for (let index = 0; index < count; index++) all.push(await milliseconds(() => work(index)));
  return all;
}

export const medianOf = async (count: number, work: (index: number) => unknown): Promise<number> =>
  quantile(await timesOf(count, work), 0.5);

export const shown = (value: number): string => String(Number(value.toPrecision(3)));

/** Prints a ratio beside its aim. A miss makes the run fail. */
export function report(what: string, ratio: number, aim: { most: number } | { least: number }, detail: string): void {
  const isMet = "most" in aim ? ratio <= aim.most : ratio >= aim.least;
  console.log(
    `${isMet ? "ok  " : "MISS"} ${what}: ${shown(ratio)} (aim: ${"most" in aim ? `at most ${aim.most}` : `at least ${aim.least}`}; ${detail})`,
  );
  if (!isMet) process.exitCode = 1;
}

const agent = new Agent({ keepAlive: true });

/** A POST, or a GET without a body. It throws unless the answer is 200. */
export function ask(url: string, body?: string, signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    const sent = request(url, { method: body === undefined ? "GET" : "POST", agent, signal }, (response) => {
      const chunks: Buffer[] = [];
      response.on("data", (chunk) => chunks.push(chunk)).on("error", reject);
      response.on("end", () => {
        const text = Buffer.concat(chunks).toString();
        if (response.statusCode === 200) resolve(text);
        else reject(new Error(`${url} gave ${response.statusCode}: ${text.slice(0, 300)}`));
      });
    });
    sent.on("error", reject).end(body);
  });
}
