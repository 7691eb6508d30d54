import type { Graph } from "../../model/graph/graph.js";
import { conditionOf } from "../../model/graph/graph.js";
import { runsPerStep, WITHHELD } from "../../model/simulation/simulate.js";
import { chunks, sure, times } from "../../model/support/collections.js";
import { Random } from "../../model/support/random.js";
import { type Data, flatten } from "../../model/values/data.js";
import { elementsIn } from "../../model/values/value-type.js";
import type { Channel } from "../design/ports.js";
import { binaryDigits } from "../rtl/layout.js";

/** The values of every port over `steps` steps, by its id. */
export interface Vectors {
  readonly steps: number;
  readonly values: ReadonlyMap<string, readonly Data[]>;
}

/** All that crosses one channel in a bench. */
export interface Traffic {
  readonly channel: Channel;
  /** `tdata` on each beat, in hexadecimal. */
  readonly beats: readonly string[];
  readonly valueBeats: number;
  /** As if every condition held. Here a step is all those that are computed side by side. */
  readonly stepBeats: number;
  /** Only for an output with a condition. For each step: the beats up to its end, and whether its last run gave any. */
  readonly ends: readonly { readonly beats: number; readonly isGiven: boolean }[] | undefined;
}

function endsOf(values: readonly Data[], runs: number, valueBeats: number): Traffic["ends"] {
  let beats = 0;
  return chunks(values, runs).map((step) => {
    beats += valueBeats * step.filter((value) => value !== WITHHELD).length;
    return { beats, isGiven: step.at(-1) !== WITHHELD };
  });
}

function hexOf(numbers: readonly bigint[], width: number): string {
  const bits = numbers.map((number) => binaryDigits(number, width)).reverse();
  return BigInt(`0b${bits.join("")}`)
    .toString(16)
    .padStart(Math.ceil((numbers.length * width) / 4), "0");
}

/** Cuts each port's values into beats. */
export function trafficOf(graph: Graph, rootFactor: number, channels: readonly Channel[], vectors: Vectors): Traffic[] {
  const nodes = new Map(graph.nodes.map((node) => [node.id, node]));
  const random = new Random(1);
  return channels.map((channel) => {
    const { id, direction, elementsPerBeat } = channel;
    const port = sure(nodes.get(id));
    const { value, type } = port;
    const width = channel.width / elementsPerBeat;
    const valueBeats = Math.ceil(elementsIn(value.shape) / elementsPerBeat);
    const own = BigInt(sure(type).width);
    // An input must ignore its padding and its spare bits, so those are garbage.
    const padding = (): bigint => (direction === "in" ? random.bits(width) || 1n : 0n);
    const spoiled = (number: bigint): bigint => number ^ (padding() << own);
    const hasSpareBits = direction === "in" && width > own;
    const together = Math.max(1, Math.floor(elementsPerBeat / elementsIn(value.shape)));
    const values = sure(vectors.values.get(id));
    const given = values.filter((data) => data !== WITHHELD);
    const runs = runsPerStep(value.region) * rootFactor;
    const beats = chunks(given, together).flatMap((data) => {
      const numbers = hasSpareBits ? flatten(data).map(spoiled) : flatten(data);
      while (numbers.length < valueBeats * elementsPerBeat) numbers.push(padding());
      return times(valueBeats, (beat) =>
        hexOf(numbers.slice(beat * elementsPerBeat, (beat + 1) * elementsPerBeat), width),
      );
    });
    return {
      channel,
      beats,
      valueBeats,
      stepBeats: (valueBeats * runs) / together,
      ends: conditionOf(port) && endsOf(values, runs, valueBeats),
    };
  });
}
