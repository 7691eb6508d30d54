import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { Machine } from "./machine.js";
import type { Model } from "./models.js";

const STOPPING_LANES = 11;

/**
 * A claim about offers holds of a design that offers nothing. So this runs the very model that was proved under random
 * stalls, and gives the events that the claim is about and that never happened.
 */
export function unseenEvents({ aig, events, resets, choices }: Model, cycles: number): string[] {
  const random = new Random(1);
  const lanes = (): number => (random.between(0, 0xffff) << 16) | random.between(0, 0xffff);
  const literals = events.map(({ literal }) => literal);
  const machine = new Machine(aig, literals);
  machine.set(resets, 0);
  // Each port never moves in one of the top lanes, so that all before it backs up.
  const stopped = new Map(choices.map((choice, position) => [choice, 1 << (31 - (position % STOPPING_LANES))]));
  // What was cut away and still decides a handshake, such as a condition, is drawn too.
  const others = times(aig.inputs, (input) => 2 * (input + 1)).filter(
    (literal) => literal !== resets && !stopped.has(literal) && machine.reads(literal),
  );
  let unseen = events;
  for (let cycle = 0; cycle < cycles && unseen.length > 0; cycle++) {
    // Half of the lanes seldom stall, and so get far. One never does.
    for (const [choice, mask] of stopped)
      machine.set(choice, (lanes() | ((lanes() | lanes() | lanes()) & 0xffff) | 1) & ~mask);
    for (const literal of others) machine.set(literal, lanes());
    machine.settle();
    unseen = unseen.filter(({ literal }) => !machine.is(literal));
    machine.tick();
  }
  return unseen.map(({ name }) => name);
}
