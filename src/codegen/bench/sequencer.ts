import { all, any, asFlag, choice, compare, HIGH, LOW, named, not } from "../rtl/expressions.js";
import { difference, INTEGER, integer, sum } from "../rtl/integers.js";
import {
  assign,
  check,
  comment,
  input,
  onEdge,
  output,
  parameter,
  registers,
  signals,
  when,
} from "../rtl/statements.js";
import type { Module } from "../rtl/syntax.js";

/** The first pass's inputs come so many cycles late, which must not change the count. */
const LATE = 3;

export function sequencer(prefix: string, maySaveCycles = false): Module {
  const [STEPS, CYCLES, INTERVAL] = [parameter("STEPS"), parameter("CYCLES"), parameter("INTERVAL")];
  const [CLEARING, PATIENCE] = [parameter("CLEARING"), parameter("PATIENCE")];
  const [INPUTS, PASSES] = [parameter("INPUTS"), parameter("PASSES")];
  const [clk, inputMoves, outputMoves, stepsDone] = [
    input("clk"),
    input("input_moves"),
    input("output_moves"),
    input("steps_done", INTEGER),
  ];
  const [steps, linger, measures] = [input("pass_steps", INTEGER), input("linger", INTEGER), input("measures")];
  const [isTimed, step] = [input("is_timed"), output("step", INTEGER)];
  const [pass, rst, feeding, clears, done] = [
    output("pass", INTEGER),
    output("rst"),
    output("feeding"),
    output("clears"),
    output("done"),
  ];
  const [current, edges, quiet, seen] = [integer("current"), integer("edges"), integer("quiet"), integer("seen")];
  const [mark, lingered, elapsed] = [integer("mark"), integer("lingered"), integer("elapsed")];
  const due = integer("due");
  const [isRunning, hasBegun, hasPassed] = [named("is_running"), named("has_begun"), named("has_passed")];

  const restart = [
    assign(isRunning, HIGH),
    ...[edges, quiet, seen, lingered].map((count) => assign(count, 0)),
    assign(hasBegun, asFlag(compare(INPUTS, "=", 0))),
    assign(mark, sum(CLEARING, 1)),
  ];
  const relation = maySaveCycles ? "<=" : "=";
  const measure = when(
    compare(seen, "=", 0),
    [check(compare(elapsed, relation, CYCLES), "a step took ", elapsed, " cycles instead of ", CYCLES)],
    [check(compare(elapsed, relation, INTERVAL), "the interval was ", elapsed, " instead of ", INTERVAL)],
  );
  const countSteps = [
    check(compare(quiet, "<=", PATIENCE), "the design hangs in step ", stepsDone),
    // Nothing shows the end of a step whose last beat was withheld, so it counts as ended once that is due.
    when(all(compare(stepsDone, ">", seen), any(isTimed, all(hasBegun, compare(elapsed, ">=", due)))), [
      when(measures, [measure]),
      assign(seen, sum(seen, 1)),
      assign(mark, edges),
    ]),
  ];
  const endPass = when(
    compare(sum(current, 1), "<", PASSES),
    [assign(current, sum(current, 1)), assign(isRunning, LOW)],
    [
      { kind: "report", message: ["PASS: steps=", STEPS, " cycles=", CYCLES, " interval=", INTERVAL] },
      assign(hasPassed, HIGH),
    ],
  );
  const run = [
    assign(edges, sum(edges, 1)),
    when(any(inputMoves, outputMoves), [assign(quiet, 0)], [assign(quiet, sum(quiet, 1))]),
    // A step's last beat is taken one edge after it is offered, and counted at the next.
    when(all(inputMoves, not(hasBegun)), [assign(hasBegun, HIGH), assign(mark, sum(edges, 2))]),
    when(compare(seen, "<", steps), countSteps, [
      when(compare(sum(lingered, 1), "<", linger), [assign(lingered, sum(lingered, 1))], [endPass]),
    ]),
  ];
  return {
    name: `${prefix}sequencer`,
    heading: [
      comment(
        `Makes PASSES passes. Each is a reset, \`pass_steps\` steps, and \`linger\` cycles more. If it \`measures\`, the steps must take ${maySaveCycles ? "at most" : "exactly"} CYCLES and INTERVAL.`,
      ),
    ],
    parameters: [STEPS, CYCLES, INTERVAL, CLEARING, PATIENCE, INPUTS, PASSES],
    ports: [
      clk,
      inputMoves,
      outputMoves,
      stepsDone,
      steps,
      linger,
      measures,
      isTimed,
      step,
      pass,
      rst,
      feeding,
      clears,
      done,
    ],
    declarations: [
      ...registers(current, edges, quiet, seen, mark, lingered, isRunning, hasBegun, hasPassed),
      ...signals(elapsed, due),
    ],
    body: [
      onEdge(clk, [when(isRunning, run, restart)]),
      assign(elapsed, difference(edges, mark)),
      assign(due, choice(compare(seen, "=", 0), CYCLES, INTERVAL)),
      assign(step, seen),
      assign(pass, current),
      assign(rst, not(isRunning)),
      assign(clears, choice(compare(edges, "<", CLEARING), isRunning, LOW)),
      comment("The first pass's inputs come late, which must not change the count."),
      assign(feeding, asFlag(any(compare(current, ">", 0), compare(edges, ">=", sum(CLEARING, LATE))))),
      assign(done, hasPassed),
    ],
  };
}
