import { sure } from "../../src/model/support/collections.js";
import { allOf, anyOf, type Harness, type Wires } from "./harness.js";

// What is proved, as docs/proof.md states it.

/** Every port stalls when it likes. An input may even take back its offer, which AXI4-Stream forbids. */
const stall = (harness: Harness): string[] => harness.drive(({ stem }) => harness.free(`${stem}_wills`));

/** Where a port is within its step, by the graph's count of beats. */
function progressOf(harness: Harness, { port, moves }: Wires) {
  const beats = harness.monitor("beats", { BEATS: port.stepBeats }, { moves }, ["first", "last"]);
  return { port, first: beats("first"), last: beats("last"), finishes: `${moves} && ${beats("last")}` };
}

/** More steps than a design can hold between its ports, in its stages, links and queues. Too few would refute a claim. */
const mostSteps = ({ subject: { cycles, interval }, links }: Harness): number =>
  2 * (Math.ceil(cycles / interval) + links.length) + 3;

/** For each output, whether a step's last beat leaves it. */
const finishesOf = (harness: Harness): string =>
  `{${harness.outputs.map((output) => progressOf(harness, output).finishes).join(", ")}}`;

/** A flag for the edge at which a step's last beat leaves. */
function stepEnds(harness: Harness): string {
  const sizes = { OUTPUTS: harness.outputs.length, MOST: mostSteps(harness) };
  const steps = harness.monitor("steps", sizes, { finishes: finishesOf(harness) }, ["ends", "bad"]);
  harness.forbid("one output runs away from another", steps("bad"));
  harness.expect("the end of a step", steps("ends"));
  return steps("ends");
}

function steady(harness: Harness): void {
  stall(harness);
  for (const { port, ready } of harness.inputs) harness.forbid(`${port.id} is ready during a reset`, `rst && ${ready}`);
  for (const output of harness.outputs) {
    const { port, valid, ready } = output;
    const beat = harness.beatOf(output);
    const flags = { valid, ready, beat: `{${beat.join(", ")}}` };
    harness.require(
      `${port.id} changes its offer, or makes one during a reset`,
      "holds",
      { WIDTH: beat.length },
      flags,
    );
    harness.expect(`a stalled offer of ${port.id}`, `${output.offers} && !${ready}`);
  }
}

function room(harness: Harness): void {
  stall(harness);
  for (const { label, places, ...signals } of harness.links) {
    const [enters, leaves, holds] = [
      harness.probe(signals.enters),
      harness.probe(signals.leaves),
      harness.probe(signals.holds),
    ];
    harness.require(`${label} loses or invents a repetition`, "queue", { PLACES: places }, { enters, leaves, holds });
    harness.expect(`a repetition that waits in ${label}`, holds);
  }
  for (const { port, moves, valid, offers } of [...harness.inputs, ...harness.outputs]) {
    const probes = sure(harness.portProbes.get(port));
    const event = harness.probe(probes.event);
    const flags =
      port.direction === "in"
        ? { enters: moves, leaves: event, holds: harness.probe(probes.holds) }
        : { enters: event, leaves: moves, holds: offers };
    if (port.hasCondition) harness.forbid(`${port.id} offers a beat that it does not have`, `${valid} && !${offers}`);
    harness.require(`${port.id} loses or invents a beat`, "queue", { PLACES: probes.places }, flags);
    // A condition may never hold, and then no beat waits.
    if (port.hasCondition) harness.expect(`a beat in ${port.id}`, flags.holds);
    else harness.expect(`a beat that waits in ${port.id}`, `${flags.holds} && !${flags.leaves}`);
  }
}

function order(harness: Harness): void {
  stall(harness);
  const { isPaced, isOverlapped, outputs } = harness.subject;
  // An output of an early worker may be some steps ahead of a later worker's input.
  const mayLead = isOverlapped && outputs.length > 1;
  const inputs = harness.inputs.map((input) => progressOf(harness, input));
  const isFed = harness.since("is_fed", anyOf(harness.inputs.map(({ moves }) => moves)));
  for (const output of harness.outputs) {
    const { port, moves } = output;
    const offers = `!rst && ${output.offers}`;
    const { last, finishes } = progressOf(harness, output);
    const haveBegun = inputs.map((input) => {
      const steps = { gains: input.finishes, loses: finishes };
      const lead = harness.monitor(
        "lead",
        { MOST: mostSteps(harness), LEAST: mayLead ? mostSteps(harness) : 1 },
        steps,
        ["level", "ahead", "behind", "bad"],
      );
      const source = input.port.id;
      harness.startPart(port, input.port);
      harness.forbid(`${port.id} and ${source} drift apart`, lead("bad"));
      if (!mayLead) harness.forbid(`${port.id} is a whole step ahead of ${source}`, `${offers} && ${lead("behind")}`);
      if (!mayLead && (!isPaced || port.isWhole))
        harness.forbid(`${port.id} ends a step before ${source}`, `${offers} && ${last} && !${lead("ahead")}`);
      return `(${lead("ahead")} || ${lead("level")} && !${input.first})`;
    });
    harness.startPart(port, ...harness.subject.inputs);
    if (inputs.length > 0)
      harness.forbid(`${port.id} starts before any input`, `${offers} && !${isPaced ? anyOf(haveBegun) : isFed}`);
    harness.expect(`the last beat of a step on ${port.id}`, finishes);
    if (!port.last) continue;
    const value = harness.monitor("beats", { BEATS: port.valueBeats }, { moves }, ["last"]);
    harness.forbid(`${port.id} has a wrong tlast`, `${offers} && ${output.last} != ${value("last")}`);
  }
}

function onTime(harness: Harness): void {
  const { clearing, cycles, interval } = harness.subject;
  // The inputs all come at one moment, however late, and then never stall.
  const comes = harness.free("comes");
  const offered = harness.wire("offered", `${comes} || ${harness.since("has_come", comes)}`);
  harness.drive(({ port }) => (port.direction === "in" ? offered : "1'b1"));
  const HAS_INPUTS = Number(harness.inputs.length > 0);
  harness.require(
    "a step starts or ends at another time than promised",
    "on_time",
    { CLEARING: clearing, CYCLES: cycles, INTERVAL: interval, HAS_INPUTS },
    { offered, ready: anyOf(harness.inputs.map(({ ready }) => ready)), ends: stepEnds(harness) },
  );
}

function recovers(harness: Harness): void {
  const { clearing, cycles, interval } = harness.subject;
  const willing = allOf(stall(harness));
  const flags = { willing, finishes: finishesOf(harness) };
  const ends = harness.monitor("round", { OUTPUTS: harness.outputs.length }, flags, ["ends"])("ends");
  harness.expect("the end of a step", ends);
  harness.wait = { condition: `${willing} && !${ends}`, patience: clearing + cycles + interval };
}

export const CLAIMS = { steady, room, order, onTime, recovers };

export type Claim = keyof typeof CLAIMS;

export const CLAIM_NAMES = Object.keys(CLAIMS) as Claim[];
