import { mkdirSync, writeFileSync } from "node:fs";
import { validate } from "../../src/index.js";
import type { NodeDocument } from "../../src/model/graph/document.js";
import { LAYOUT_FIELDS } from "../../src/transform/layout.js";
import type { Trial } from "./trial.js";

const idOf = (reference: string): string => reference.split(".")[0] ?? "";

/** Without the nodes that reach no output, and the frontiers and factors that are then empty. */
function pruned(trial: Trial): Trial {
  const { graph, plan } = trial;
  const byId = new Map(graph.nodes.map((node) => [node.id, node]));
  const live = new Set(graph.nodes.filter(({ kind }) => kind === "output"));
  for (const node of live) for (const reference of node.in ?? []) live.add(byId.get(idOf(reference)) ?? node);
  const used = new Set([...live].map(({ frontier }) => frontier));
  const frontiers = (graph.frontiers ?? []).filter(
    ({ id }) => used.has(id) || graph.frontiers?.some(({ parent }) => parent === id),
  );
  const factors = Object.entries(plan.factors ?? {}).filter(
    ([id, factor]) => factor > 1 && frontiers.some((frontier) => frontier.id === id),
  );
  return {
    ...trial,
    graph: { ...graph, frontiers, nodes: graph.nodes.filter((node) => live.has(node)) },
    plan: { ...plan, factors: Object.fromEntries(factors) },
  };
}

/** Trials that are one step simpler. Many are not valid, and are passed over. */
function* simplerThan(trial: Trial): Generator<Trial> {
  const { graph, plan } = trial;
  const withNodes = (nodes: NodeDocument[]): Trial => ({ ...trial, graph: { ...graph, nodes } });
  yield trial;
  yield { ...trial, resend: undefined };
  for (const name of ["clockNs", ...LAYOUT_FIELDS]) yield { ...trial, plan: { ...plan, [name]: undefined } };
  for (const output of graph.nodes.filter(({ kind }) => kind === "output"))
    yield withNodes(graph.nodes.filter((node) => node.kind !== "output" || node === output));
  for (const gone of graph.nodes) yield withNodes(graph.nodes.filter((node) => node !== gone));
  for (const id of Object.keys(plan.factors ?? {}))
    yield { ...trial, plan: { ...plan, factors: { ...plan.factors, [id]: 1 } } };
  for (const [position, { id, type, region }] of validate(graph).nodes.entries()) {
    const node = graph.nodes[position] as NodeDocument;
    if (node.kind === "output" || node.kind === "const") continue;
    if (node.kind !== "input")
      yield withNodes(graph.nodes.with(position, { id, kind: "input", type, frontier: region ?? undefined }));
    yield withNodes(graph.nodes.with(position, { id, kind: "const", value: 1 }));
    for (const operand of node.in ?? [])
      yield withNodes(
        graph.nodes.map((other) => ({
          ...other,
          in: other.in?.map((reference) => (reference === id ? operand : reference)),
        })),
      );
  }
}

/** The smallest trial that is found to fail too. */
export async function shrink(failing: Trial, fails: (trial: Trial) => Promise<boolean>): Promise<Trial> {
  const tried = new Set([JSON.stringify(failing)]);
  let smallest = failing;
  for (let isShrinking = true; isShrinking; ) {
    isShrinking = false;
    // A fault may need a node that reaches no output, so what fails to shrink with pruning is tried without.
    const simpler = [...simplerThan(smallest)];
    for (const candidate of [...simpler.map(pruned), ...simpler]) {
      const text = JSON.stringify(candidate);
      if (tried.has(text)) continue;
      tried.add(text);
      const trial: Trial = JSON.parse(text);
      if (!validate({ graph: trial.graph, plan: trial.plan }).valid || !(await fails(trial))) continue;
      [smallest, isShrinking] = [trial, true];
      break;
    }
  }
  return smallest;
}

/** Shrinks a trial on which `run` throws, prints it, and saves it in the form that test/regressions takes. */
export async function reportFailure(failing: Trial, run: (trial: Trial) => Promise<unknown>): Promise<void> {
  const faultOf = (trial: Trial): Promise<string | undefined> =>
    run(trial).then(
      () => undefined,
      (error: Error) => error.stack ?? String(error),
    );
  console.log(`Seed ${failing.seed} fails. Shrinking it.`);
  const small = await shrink(failing, async (candidate) => (await faultOf(candidate)) !== undefined);
  const file = `build/failures/seed-${failing.seed}.json`;
  mkdirSync("build/failures", { recursive: true });
  writeFileSync(file, `${JSON.stringify(small)}\n`);
  console.log(`In ${file}:\n${JSON.stringify(small)}\n${await faultOf(small)}\n`);
}
