import { existsSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { listExamples, listTargets, OPERATION_NAMES, OPERATIONS } from "../../src/operations/index.js";
import { drawC } from "./c.js";
import { damageStructure, damageText, type Holder, ODD_VALUES } from "./damage.js";
import { respellSome, writeInputs } from "./numbers.js";
import { drawOptions } from "./options.js";
import { drawSyndex } from "./syndex.js";

// Requests made by damaging the small examples, in their text or in their structure.

const read = (path: string): string => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const isSmall = (name: string): boolean =>
  existsSync(new URL(`../../test/cases/${name}.expected.json`, import.meta.url));
const NAMES = listExamples()
  .map(({ name }) => name)
  .filter(isSmall);

/** The reader that a request is meant to try. */
export const SORTS = ["structure", "text", "inputs", "syndex", "gzip", "c"] as const;
export type Sort = (typeof SORTS)[number];

const encode = (random: Random, text: string): Buffer =>
  Buffer.from(text, random.pick(["utf8", "utf8", "utf8", "latin1", "utf16le"] as const));

function drawStructure(random: Random, name: string, hasInputs: boolean): object {
  const { inputs, plans } = JSON.parse(read(`test/cases/${name}.expected.json`));
  const sometimes = <T>(chance: number, value: T): T | undefined => (random.chance(chance) ? value : undefined);
  const target = random.pick(listTargets());
  const request = JSON.parse(
    JSON.stringify({
      graph: JSON.parse(read(`examples/${name}.json`)),
      target: random.pick([target.name, target.name, target]),
      plan: {
        style: random.pick(["lanes", "split"]),
        factors: random.pick<Holder>(plans).factors,
        clockNs: sometimes(0.1, random.between(5, 80)),
        elementsPerBeat: sometimes(0.25, random.between(1, 4)),
        storage: sometimes(0.25, random.pick(["ram", "registers"])),
        interface: sometimes(0.15, "axi"),
      },
      constraints: sometimes(0.7, {
        [random.pick(["latencyNs", "cycles", "intervalNs", "area"])]: random.between(1, 1500),
        device: sometimes(0.3, random.pick(target.devices).name),
      }),
      search: sometimes(0.3, { fill: random.pick([0.01, 0.1, 0.5, 0.9, 1]) }),
      inputs: sometimes(hasInputs ? 1 : 0.2, inputs),
      expand: sometimes(0.1, true),
      slack: sometimes(0.1, true),
    }),
  );
  times(random.between(1, 2), () => damageStructure(random, request));
  return request;
}

function drawGzip(random: Random, text: string): Buffer {
  const body = gzipSync(text);
  if (random.chance(0.5)) body[random.between(0, body.length - 1)] = random.between(0, 255);
  return body.subarray(0, random.chance(0.1) ? random.between(0, body.length) : undefined);
}

export function drawRequest(seed: number): { sort: Sort; url: string; body: Buffer } {
  const random = new Random(seed);
  const sort = random.chance(0.4) ? "structure" : random.pick([...SORTS.slice(1), "text", "inputs", "syndex"] as const);
  const operation = random.chance(sort === "inputs" ? 0.7 : 0.1) ? "simulate" : random.pick(OPERATION_NAMES);
  const name = random.pick(NAMES);
  const text = read(`examples/${name}.json`);
  const graph = JSON.parse(text);
  const ids = [...graph.nodes, ...(graph.frontiers ?? [])].map(({ id }) => id);
  const query = new URLSearchParams({ format: random.pick(OPERATIONS[operation].formats), effort: "12" });
  // Without a device, a partition is refused before its search.
  if (operation === "partition" && random.chance(0.3)) query.append("device", "HX1K");
  for (const [option, value] of drawOptions(random, operation, ids, ODD_VALUES)) query.append(option, value);

  const bodies: Record<Sort, () => Buffer> = {
    structure: () => Buffer.from(JSON.stringify(drawStructure(random, name, operation === "simulate"))),
    text: () => encode(random, damageText(random, respellSome(random, text))),
    c() {
      const request = drawC(random);
      return random.chance(0.4) ? encode(random, request.source) : Buffer.from(JSON.stringify(request));
    },
    gzip: () => drawGzip(random, text),
    inputs() {
      const { inputs } = JSON.parse(read(`test/cases/${name}.expected.json`));
      // The rest stays whole, so that the damage reaches the reader of inputs.
      return Buffer.from(JSON.stringify({ graph, inputs: damageText(random, writeInputs(random, inputs)) }));
    },
    syndex() {
      const { request, options } = drawSyndex(random);
      for (const [option, value] of options) query.append(option, value);
      return random.chance(0.4) ? encode(random, request.source) : Buffer.from(JSON.stringify(request));
    },
  };
  const body = bodies[sort]();
  return { sort, url: `/v1/${operation}?${query}`, body };
}
