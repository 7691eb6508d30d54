import { readdirSync } from "node:fs";
import type { Plan } from "../../src/index.js";
import { example } from "../calibrate/tables.js";
import { UNFOLDINGS } from "../differential/large-trial.js";
import { drawRateTrial, drawStorageTrial, drawTrial } from "../differential/trial.js";
import { examples } from "../verilog/examples.js";
import type { Task } from "./subject.js";

export const EXAMPLES = readdirSync(new URL("../../examples/", import.meta.url))
  .filter((file) => file.endsWith(".json"))
  .map((file) => file.slice(0, -".json".length));

const MEMORIES: Plan = { elementsPerBeat: 1, storage: "ram" };

/** The plans under which each example is proved. A clock that cannot be met gives way to the shortest that can. */
const PLANS = {
  plain: () => ({}),
  pipelined: () => ({ clockNs: 10 }),
  memories: () => MEMORIES,
  unfolded: (name) => ({ ...examples([name])[1]?.request.plan, clockNs: 10 }),
  axi: () => ({ interface: "axi", elementsPerBeat: 2 }),
  overlapped: () => ({ elementsPerBeat: 1, overlap: true }),
  thrifty: () => ({ elementsPerBeat: 1, share: 8, bitsPerCycle: 4, clockNs: 9, slowLoops: true }),
} satisfies Record<string, (name: string) => Plan>;

export type PlanName = keyof typeof PLANS;

export const PLAN_NAMES = Object.keys(PLANS) as PlanName[];

/** Workers count on their own, so their states multiply. Those of the large examples are more than any engine can visit. */
export const isWithinReach = (name: string, plan: PlanName): boolean => plan !== "overlapped" || !(name in UNFOLDINGS);

export const exampleTask = (name: string, plan: PlanName): Task => ({
  graph: example(name),
  plan: PLANS[plan](name),
  target: "ice40",
});

/** Seeds take turns: plain, pipelined, with memories, and twice with the choices of rates. */
export function randomTask(seed: number): Task {
  // Each kind of trial takes turns of its own, so each gets consecutive seeds.
  const [round, turn] = [Math.floor(seed / 5), seed % 5];
  if (turn >= 3) return drawRateTrial(2 * round + turn - 3);
  return turn === 0 ? drawStorageTrial(round) : drawTrial(2 * round + turn, turn === 2);
}
