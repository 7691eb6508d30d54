import { type Frontier, finalOf, type GraphNode } from "../model/graph/graph.js";
import { at, remember, sure } from "../model/support/collections.js";
import { writePortion } from "./portion.js";
import { indicesOf, type Place, type Rewriter } from "./rewriter.js";

/**
 * The `split` style, as published: `count` frontiers over consecutive portions of repetitions, the longer ones first.
 * A portion of one has no frontier, so a count of `repeat` is also the expansion of a parallel frontier.
 */
export function writeSplit(rewriter: Rewriter, frontier: Frontier, place: Place, count: number): void {
  const entering = new Map(frontier.entries.map((entry) => [entry, rewriter.operand(entry, 0)]));
  const pieces = frontier.joins.map((): string[] => []);
  const singles = frontier.joins.map((): string[] => []);
  const exploded = new Map<GraphNode, string>();
  const wrapped = (iterate: GraphNode, operand: string, suffix: string): string =>
    rewriter.add(iterate, "copy", suffix, { kind: "cast", in: [operand], type: iterate.fields.type }).id;

  const writeSingle = (repetition: number, suffix: string): void => {
    for (const entry of frontier.entries) {
      let operand = sure(entering.get(entry));
      if (entry.kind === "fork") {
        const fields = { kind: "explode" as const, in: [operand] };
        operand = `${remember(exploded, entry, () => rewriter.add(entry, "copy", `${place.suffix}_each`, fields).id)}.${repetition}`;
      }
      rewriter.bind(
        entry.value,
        entry.kind === "iterate" && repetition === 0 ? wrapped(entry, operand, `${place.suffix}_first`) : operand,
      );
    }
    for (const index of indicesOf(frontier)) {
      rewriter.bind(index.value, rewriter.add(index, "copy", suffix, { kind: "const", value: repetition }).id);
    }
    rewriter.copyRegion(frontier.body, { frontier: place.frontier, suffix });
    for (const iterate of frontier.iterates)
      rewriter.bind(finalOf(iterate), wrapped(iterate, rewriter.operand(iterate, 1), suffix));
    for (const [position, join] of frontier.joins.entries()) at(singles, position).push(rewriter.operand(join, 0));
  };

  const writeSeveral = (start: number, repeat: number, suffix: string): void => {
    const offset = (index: GraphNode, local: string): string => {
      const first = rewriter.add(index, "helper", `${suffix}_start`, { kind: "const", value: start }).id;
      return rewriter.add(index, "copy", suffix, { kind: "add", in: [local, first] }).id;
    };
    writePortion(rewriter, frontier, place, {
      repeat,
      parallel: false,
      suffix,
      bodySuffix: suffix,
      entering: (entry) => {
        const operand = sure(entering.get(entry));
        if (entry.kind !== "fork") return operand;
        return rewriter.add(entry, "helper", `${suffix}_block`, { kind: "slice", in: [operand], start, count: repeat })
          .id;
      },
      ...(start > 0 ? { number: offset } : {}),
    });
    for (const [position, join] of frontier.joins.entries())
      at(pieces, position).push(rewriter.referenceTo(join.value));
  };

  for (let portion = 0, start = 0; portion < count; portion++) {
    const size = Math.floor(frontier.repeat / count) + (portion < frontier.repeat % count ? 1 : 0);
    const suffix = `${place.suffix}_${portion}`;
    if (size === 1) writeSingle(start, suffix);
    else writeSeveral(start, size, suffix);
    for (const iterate of frontier.iterates) entering.set(iterate, rewriter.referenceTo(finalOf(iterate)));
    start += size;
  }

  for (const [position, join] of frontier.joins.entries()) {
    const [arrays, elements] = [at(pieces, position), at(singles, position)];
    if (arrays.length > 0 && elements.length > 0) {
      arrays.push(rewriter.add(join, "helper", `${place.suffix}_rest`, { kind: "implode", in: elements }).id);
    }
    const fields =
      arrays.length > 0 ? { kind: "concat" as const, in: arrays } : { kind: "implode" as const, in: elements };
    rewriter.bind(join.value, rewriter.add(join, "copy", place.suffix, fields).id);
  }
}
