import type { GraphNode } from "../../model/graph/graph.js";
import { at, sure } from "../../model/support/collections.js";
import { componentsOf } from "../../model/support/components.js";
import { concat, repeated, slice } from "../arithmetic/arrays.js";
import type { Builder } from "../builder.js";
import type { Net } from "../netlist.js";

// Iterates may only hand their values round: one to itself, or two that swap. Wired from lane to lane, such a ring would be
// a net that drives itself. So each lane takes its value straight from those that enter the first.

/** An iterate in a chain of lanes. */
export interface Carried {
  readonly iterate: GraphNode;
  /** What enters the first lane. */
  readonly first: Net;
  /** Its value in every lane. */
  readonly feedback: Net;
  /** What a lane hands on. */
  readonly next: Net;
}

/** For each iterate in a ring, the one whose value it takes. */
export function giversInRings(all: readonly Carried[]): Map<Carried, Carried> {
  const owners = new Map(all.map((one) => [one.feedback, one]));
  const giverOf = ({ next: { cell } }: Carried): Carried[] => {
    const giver = cell.kind === "lane" ? owners.get(cell.array) : undefined;
    return giver ? [giver] : [];
  };
  const rings = componentsOf(all, giverOf).filter((group) => giverOf(at(group, 0)).some((one) => group.includes(one)));
  return new Map(rings.flat().map((one) => [one, at(giverOf(one), 0)]));
}

/** What each of some lanes hands on for an iterate in a ring, end to end. */
export function handedRound(builder: Builder, own: Carried, givers: ReadonlyMap<Carried, Carried>, lanes: number): Net {
  const ring = [sure(givers.get(own))];
  for (const giver of ring) if (giver !== own) ring.push(sure(givers.get(giver)));
  const round = concat(
    builder,
    ring.map(({ first }) => first),
  );
  const rounds = repeated(builder, round, Math.ceil(lanes / ring.length));
  return slice(builder, rounds, 0, lanes * own.first.count);
}
