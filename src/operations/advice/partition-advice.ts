import type { Estimate } from "../../estimate/schema.js";
import { holds, needsOf } from "../../estimate/targets/devices.js";
import type { Device } from "../../estimate/targets/target.js";
import { DEFAULT_EFFORT, Ledger } from "../../heuristic/effort.js";
import { type GraphNode, isPort } from "../../model/graph/graph.js";
import { maxOf, sumOf, sure } from "../../model/support/collections.js";
import { plural } from "../../model/support/diagnostic.js";
import { unlessTooLarge } from "../../model/support/limits.js";
import { inseparableNodes } from "../../partition/pieces.js";
import { Partitioner } from "../../partition/search.js";
import { taskOf } from "../partition/task.js";
import type { Job } from "../requests/job.js";

// Each of these gives a sentence to follow another hint, or nothing.

/** What a hint may spend on seeing whether a partition would help. */
const PROBING = { work: 2e6, plans: 200 };
/** The clock, the reset, and the handshakes of a port and of a link. */
const OTHER_PINS = 6;

const operationFor = ({ name }: Device): string => `the operation "partition" with device ${JSON.stringify(name)}`;

/** From an estimate alone, so that it stays quick: the design is too large, and none of its pieces is. */
export function partitionHope({ graph }: Job, { area, pins, breakdown, memories }: Estimate, device: Device): string {
  if (holds(device, needsOf(area, pins))) return "";
  const [areas, rams] = [new Map<string | null | undefined, number>(), new Map<string | undefined, number>()];
  for (const { node, total } of breakdown) areas.set(node, (areas.get(node) ?? 0) + total);
  for (const { nodes, blockRams } of memories) rams.set(nodes[0], (rams.get(nodes[0]) ?? 0) + blockRams);
  const pieces = inseparableNodes(graph);
  const mostOf = (amount: (node: GraphNode) => number): number => maxOf(pieces, (nodes) => sumOf(nodes, amount));
  const needs = needsOf(
    { total: mostOf(({ id }) => areas.get(id) ?? 0), blockRams: mostOf(({ id }) => rams.get(id) ?? 0) },
    OTHER_PINS + mostOf((node) => (isPort(node) ? sure(node.type).width : 0)),
  );
  return holds(device, needs) ? ` Or try ${operationFor(device)}: no single loop or node is too large for it.` : "";
}

/** From a short search. `best` is the nearest plan on one device, which is fallen back on if that search is too short. */
export function partitionAdvice(job: Job, best: Estimate, device: Device): string {
  const effort = Math.min(DEFAULT_EFFORT, job.request.search?.effort ?? Infinity);
  const isStopped = (): boolean =>
    ledger.work > PROBING.work || ledger.plans > PROBING.plans || (job.shouldStop?.() ?? false);
  const ledger: Ledger = new Ledger(effort, isStopped);
  const partitioner = new Partitioner(taskOf(job, device), ledger, () => {}, "any");
  const count = isStopped() ? undefined : unlessTooLarge(() => partitioner.run())?.parts.length;
  if (count === undefined)
    return partitioner.isCutShort && !partitioner.nearest ? partitionHope(job, best, device) : "";
  return count > 1 ? ` Or use ${operationFor(device)}: it then takes at most ${plural(count, "part")}.` : "";
}
