import type { Circuit } from "../../circuit/netlist.js";
import { sumOf, times } from "../../model/support/collections.js";

export type Timing = Pick<Circuit, "cycles" | "interval" | "clearing">;

/** Eager never stalls; fitful stalls at random, now and then for long; slow stalls after every beat. */
export const PACES = ["eager", "fitful", "slow"] as const;
type Pace = (typeof PACES)[number];

/** A reset, and what follows it. A pass of no steps runs on inverted inputs, to leave the design dirty for the next. */
export interface Pass {
  readonly inputs: Pace;
  readonly outputs: Pace;
  readonly steps: number;
  /** The cycles after its last step. */
  readonly linger: number;
}

/** The external memory is on time only where cycles are measured. */
export const memoryPaceOf = ({ inputs, outputs }: Pass): Pace => (inputs === "eager" ? outputs : "fitful");

export interface Programme {
  /** The longest of the rests that come at random. */
  readonly longRest: number;
  /** The rest that a slow channel takes once in a pass, in which the design runs dry or backs up. */
  readonly pause: number;
  /** So many cycles without a beat are a hang. */
  readonly patience: number;
  readonly passes: readonly Pass[];
}

/** A long rest outlasts a step, unless steps are so long that the bench would crawl. */
const LONGEST_REST = 2000;
/** What one pass under stalls may take, if that is more than the steps that it needs. */
const STALLED = { cycles: 10_000, steps: 64 };
/** What all the further resets may take together, and the steps that are checked after each. */
const RESETS = { cycles: 10_000, count: 6, steps: 2 };

/** A pass, after `dirty` cycles on other data with the outputs at `dirtyPace`. */
const pass = (inputs: Pace, outputs: Pace, steps: number, dirty = 0, dirtyPace: Pace = "eager"): Pass[] => [
  ...(dirty > 0 ? [{ inputs: "eager", outputs: dirtyPace, steps: 0, linger: dirty } as const] : []),
  { inputs, outputs, steps, linger: 0 },
];

/** The cycles of some passes if nothing stalls. */
export const cyclesOf = (passes: readonly Pass[], { clearing, cycles, interval }: Timing): number =>
  sumOf(passes, ({ steps, linger }) => linger + (steps > 0 ? clearing + cycles + (steps - 1) * interval : 0));

/** `history` is the steps that fill the delays, and `stepBeats` the most beats that a channel moves in one. */
export function programmeFor(timing: Timing, steps: number, history: number, stepBeats: number): Programme {
  const { cycles, interval, clearing } = timing;
  const longRest = Math.min(LONGEST_REST, 3 * cycles + 8);
  const pause = Math.max(longRest, cycles + interval + 8);
  const affordable = Math.min(STALLED.steps, Math.floor(STALLED.cycles / (interval + 2 * stepBeats + longRest)));
  const stalled = (least: number): number => Math.min(steps, Math.max(least, affordable));
  const midStep = clearing + Math.ceil(0.6 * cycles);
  const filling = Math.min(steps, history + 1);
  const passes: Pass[][] = [
    // Nothing more may come out after the last step.
    [{ inputs: "eager", outputs: "eager", steps, linger: Math.max(cycles, interval) + 2 }],
    // The delays meet one reset full of inverted values and the next full of true ones, so no stale bit is right twice.
    ...(history > 0 ? [pass("eager", "eager", filling, midStep + (filling - 1) * interval)] : []),
    pass("fitful", "fitful", steps, history > 0 ? 0 : midStep),
    // What a stalled output does to the step behind it shows only in that step.
    pass("eager", "slow", stalled(2)),
    pass("slow", "eager", stalled(1), clearing + cycles, "fitful"),
    ...(affordable > 0 ? [pass("fitful", "slow", stalled(1))] : []),
  ];

  const checked = Math.min(steps, RESETS.steps);
  const cut = (dirty: number, dirtyPace: Pace): Pass[] => pass("eager", "eager", checked, dirty, dirtyPace);
  const cuts = [
    ...(clearing > 0 ? [cut(Math.ceil(clearing / 2), "eager")] : []),
    // Here the first step is on its way through a pipeline.
    ...(cycles > interval ? [cut(clearing + interval + 1, "eager"), cut(clearing + cycles, "eager")] : []),
    ...times(RESETS.count, (turn) =>
      cut(
        clearing + turn + 1 + Math.floor(((cycles + interval) * turn) / (RESETS.count - 1)),
        turn % 2 === 0 ? "eager" : "slow",
      ),
    ),
  ];
  let left = RESETS.cycles;
  for (const one of cuts) {
    left -= cyclesOf(one, timing);
    if (left >= 0) passes.push(one);
  }
  return { longRest, pause, patience: clearing + cycles + interval + 2 * pause + 8, passes: passes.flat() };
}
