import { graphDot } from "../formats/dot.js";
import type { Design } from "../model/analysis/design.js";
import type { Layout } from "../model/analysis/layout.js";
import { type End, Neighbourhood, wavesOf } from "../model/analysis/neighbourhood.js";
import { cyclesOfFrontiers, scheduleOf } from "../model/analysis/schedule.js";
import type { Plan, Style } from "../model/graph/document.js";
import { type GraphNode, referenceTo } from "../model/graph/graph.js";
import { refuseIfWrong } from "../model/support/diagnostic.js";
import { Meter } from "../model/support/meter.js";
import { formatOf } from "../model/values/numbers.js";
import { typeText } from "../model/values/value-type.js";
import { defactorize, expand } from "../transform/defactorize.js";
import { type Factors, readFactors, withDefaults } from "../transform/factors.js";
import { idleStorage, type LayoutFields, readLayout } from "../transform/layout.js";
import { wideningFaults } from "../transform/widening.js";
import type { NeighbourhoodAnswer, Validation } from "./requests/answers.js";
import type { Job } from "./requests/job.js";

// The operations that need a graph and no hardware.

export const factorsOf = ({ graph }: Job, plan: Plan = {}): Factors =>
  withDefaults(graph, readFactors(graph, plan.factors ?? {}, "/plan/factors"));

/** `pointer` is where the plan or the search that has these fields stands. */
export function layoutOf({ graph, warnings }: Job, fields: LayoutFields = {}, pointer = "/plan"): Layout {
  const layout = readLayout(graph, fields, pointer);
  for (const one of idleStorage(graph, fields, pointer)) warnings.push(one);
  return layout;
}

/** The choices of the request's own plan, checked. */
function choicesOf(job: Job): { style: Style; factors: Factors; layout: Layout } {
  const { plan } = job.request;
  const [style, factors, layout] = [plan?.style ?? "lanes", factorsOf(job, plan), layoutOf(job, plan)];
  refuseIfWrong(wideningFaults(job.graph, layout, factors, style, job.limits));
  return { style, factors, layout };
}

/** The graph after the request's plan. */
export function unfolded(job: Job): Design {
  const { graph, request, limits } = job;
  const { style, factors, layout } = choicesOf(job);
  const design = defactorize(graph, style, factors, limits, layout);
  return request.expand ? expand(design, limits) : design;
}

function typeOf({ type, value, operator }: GraphNode): string {
  const declared = type ?? operator?.outputs[0]?.type;
  return declared ? typeText(declared, declared.shape) : typeText(formatOf(value.range), value.shape);
}

export function describeNodes(job: Job): Validation["nodes"] {
  choicesOf(job);
  return job.graph.nodes.map((node) => ({
    id: node.id,
    type: typeOf(node),
    region: node.value.region?.frontier?.id ?? null,
  }));
}

export function drawNeighbourhood(job: Job): NeighbourhoodAnswer {
  const neighbourhood = new Neighbourhood(unfolded(job).graph);
  const schedule = scheduleOf(neighbourhood, new Meter(job.limits));
  const cycles = cyclesOfFrontiers(schedule);
  const drawn = neighbourhood.draw(job.limits);
  const endOf = ({ frontier, side }: End) => ({ frontier: frontier?.id ?? null, side });
  return {
    vertices: wavesOf(drawn).flatMap((wave, rank) =>
      wave.map((frontier) => ({
        frontier: frontier?.id ?? null,
        parent: frontier?.outside.frontier?.id ?? null,
        repeat: frontier?.repeat ?? 1,
        parallel: frontier?.parallel ?? false,
        pinned: !frontier || frontier.pinnedBy !== undefined,
        pinnedBy: frontier?.pinnedBy?.id ?? null,
        cycles: frontier ? (cycles.get(frontier) ?? 0) : schedule.cycles,
        rank,
      })),
    ),
    edges: drawn.mapEdges((_, { from, to, values, through }) => ({
      from: endOf(from),
      to: endOf(to),
      values: values.map((value) => referenceTo(value)),
      through: through.map(({ id }) => id),
    })),
  };
}

export const exportDot = (job: Job): string => graphDot(unfolded(job).graph);
