import { expect, test } from "vitest";
import { estimate, partition, validate } from "../../src/index.js";
import { Random } from "../../src/model/support/random.js";
import { seeds } from "../support/cases.js";
import { graph, input, node, output } from "../support/nodes.js";
import { checkParts, targetWith } from "./support.js";

// Every way to deal a small graph's nodes out is tried here, with parts that are written apart from the product's.

/** Typed operations on earlier values, some of them on a loop through a delay, in the root or in one body. */
function drawGraph(random: Random) {
  const frontier = random.chance(0.4) ? "each" : undefined;
  const nodes = [input("a", "u8", frontier), input("b", "u6", frontier)];
  const values = ["a", "b"];
  for (let place = 0; place < 5; place++) {
    const [id, type] = [`n${place}`, `u${random.between(6, 11)}`];
    const hasLoop = random.chance(0.25);
    const other = hasLoop ? `past${place}` : place === 1 ? "b" : random.pick(values.slice(0, -1));
    if (hasLoop) nodes.push(node(other, "delay", [id], { type, frontier }));
    nodes.push(
      node(id, random.pick(["mul", "mul", "max", "div"]), [place === 0 ? "b" : values.at(-1), other], { type }),
    );
    values.push(id);
  }
  nodes.push(output("y", "n4", "u11"), output("z", random.pick(values.slice(0, 5)), "u11"));
  return { frontier, document: graph(nodes, frontier ? [{ id: frontier, repeat: 4 }] : []) };
}

/** The fewest parts that fit, or Infinity. Nothing leads back to an earlier part, so a loop stays in one. */
function fewestParts({ frontier, document }, target, most: number): number {
  const { nodes } = document;
  const types = new Map(validate(document).nodes.map(({ id, type }) => [id, type]));
  const { area, pins } = target.devices[0];
  const verdicts = new Map<string, boolean>();
  const fits = (partOf: Map<string, number>, part: number): boolean => {
    const own = nodes.filter(({ id }) => partOf.get(id) === part);
    const taken = new Set(own.flatMap((one) => one.in ?? []).filter((id) => partOf.get(id) !== part));
    const sent = own.flatMap(({ id }) => {
      const readers = new Set(nodes.filter((one) => one.in?.includes(id)).map((one) => partOf.get(one.id)));
      readers.delete(part);
      return [...readers].map((_, copy) => output(`${id}_to${copy}`, id, types.get(id)));
    });
    const all = [...[...taken].map((id) => input(id, types.get(id), frontier)), ...own, ...sent];
    const key = all.map(({ id }) => id + taken.has(id)).join();
    if (!verdicts.has(key)) {
      const found =
        all.some(({ kind }) => kind === "output") &&
        estimate({ graph: graph(all, document.frontiers), target: "ice40" });
      verdicts.set(key, found && found.area.total <= area && found.pins <= pins);
    }
    return verdicts.get(key);
  };
  const canDeal = (count: number, partOf: Map<string, number>): boolean => {
    const next = nodes[partOf.size];
    if (!next) return Array.from({ length: count }).every((_, part) => fits(partOf, part));
    const sources = (next.in ?? []).map((id) => partOf.get(id) ?? 0);
    const readers = nodes.filter((one) => one.in?.includes(next.id)).map(({ id }) => partOf.get(id) ?? count - 1);
    for (let part = Math.max(0, ...sources); part <= Math.min(count - 1, ...readers); part++)
      if (canDeal(count, new Map(partOf).set(next.id, part))) return true;
    return false;
  };
  for (let count = 1; count <= most; count++) if (canDeal(count, new Map())) return count;
  return Infinity;
}

test.each(seeds(2, 60))("trying every cut finds no fewer parts: seed %i", (seed) => {
  const random = new Random(seed);
  for (;;) {
    const drawn = drawGraph(random);
    const whole = estimate({ graph: drawn.document, target: "ice40" }).area.total;
    const device = {
      area: Math.ceil((whole * random.between(40, 75)) / 100),
      pins: random.between(50, 90),
      blockRams: 0,
    };
    const target = targetWith(device);
    const fewest = fewestParts(drawn, target, 3);
    if (fewest === Infinity) continue;
    // With these choices fixed, a part has only the plan that is priced above.
    const search = { bitsPerCycle: {}, share: 1, overlap: false, storage: "auto" } as const;
    const loads = seed % 3 === 0 && { over: "configurations", batch: 10, reloadNs: 100 };
    const request = { graph: drawn.document, target, constraints: { device: "D" }, search, ...loads };
    const answer = partition(request);
    checkParts(request, answer, device);
    expect(answer.parts.length).toBeLessThanOrEqual(fewest);
    expect(fewest).toBeGreaterThan(1);
    return;
  }
});
