import type { Frontier, Graph } from "../model/graph/graph.js";
import { type Diagnostic, didYouMean, fault, pointerStep, quote, refuseIfWrong } from "../model/support/diagnostic.js";

/** A factor for each frontier, by its index. */
export type Factors = readonly number[];

export const canUnfold = ({ parallel, pinnedBy }: Frontier): boolean => !parallel && !pinnedBy;

function checkFactor(frontier: Frontier, factor: number, pointer: string): Diagnostic | undefined {
  const { id, repeat, parallel } = frontier;
  if (factor === 1) return undefined;
  if (parallel) {
    return fault("bad-factor", pointer, `The frontier ${quote(id)} is parallel already, so it takes no factor.`, {
      hint: 'Remove the factor, or remove "parallel".',
    });
  }
  if (factor <= repeat) return undefined;
  return fault("bad-factor", pointer, `The factor of ${quote(id)} is ${factor}, but it repeats only ${repeat} times.`, {
    hint: `Choose from 1 to ${repeat}.`,
  });
}

/** Checks factors given by id. `pointer` is where they stand in the request. */
export function readFactors(
  graph: Graph,
  given: Readonly<Record<string, number>>,
  pointer: string,
): Map<Frontier, number> {
  const frontiers = new Map(graph.frontiers.map((frontier) => [frontier.id, frontier]));
  const factors = new Map<Frontier, number>();
  const diagnostics: Diagnostic[] = [];
  for (const [id, factor] of Object.entries(given)) {
    const frontier = frontiers.get(id);
    const place = pointer + pointerStep(id);
    const problem = frontier
      ? checkFactor(frontier, factor, place)
      : fault("unknown-frontier", place, `The graph has no frontier ${quote(id)}.`, {
          hint: (diagnostics.length < 50 ? didYouMean(id, frontiers.keys()) : undefined) ?? "Remove this factor.",
        });
    if (problem) diagnostics.push(problem);
    else if (frontier) factors.set(frontier, factor);
  }
  refuseIfWrong(diagnostics);
  return factors;
}

export const withDefaults = (graph: Graph, given: ReadonlyMap<Frontier, number>): Factors =>
  graph.frontiers.map((frontier) => given.get(frontier) ?? 1);

/** The factors by id, as a plan gives them. A parallel frontier takes none. */
export const factorsById = (graph: Graph, factors: Factors): Record<string, number> =>
  Object.fromEntries(
    graph.frontiers.filter(({ parallel }) => !parallel).map(({ id, index }) => [id, factors[index] ?? 1]),
  );
