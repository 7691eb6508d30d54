import { GLUE_ZONE } from "../../model/analysis/zones.js";
import { sure } from "../../model/support/collections.js";
import { BIT } from "../../model/values/numbers.js";
import { connect } from "../cells.js";
import { allOf, any } from "../control/flags.js";
import type { Draft } from "../draft.js";
import { Cache } from "../external/cache.js";
import { buildMaster, type Claim, type Grant } from "../external/master.js";
import { Movers } from "../external/movers.js";
import { busOf } from "../external/pacing.js";
import { standStill } from "../external/standstill.js";
import { isExternal, type Memory } from "../netlist.js";
import { netsOf } from "./tidy.js";

/** Builds the movers, the caches and the master. They come after the stages, since they do not follow the data path's time. */
export function serveExternal(draft: Draft): Draft {
  const { builder, offChip } = draft;
  if (!offChip) return draft;
  const { staged } = sure(draft.stages);
  const nets = netsOf(draft);
  const fetches = nets.filter(isExternal);
  const uses = offChip.caches.flatMap((cached) => {
    const own = fetches.filter(
      ({ operands }) => staged.has(cached.memory) && operands.includes(staged.copyOf(cached.memory)),
    );
    return own.length > 0 ? [{ cached, fetches: own }] : [];
  });
  if (uses.length + offChip.movers.length === 0) return { ...draft, offChip: undefined };
  builder.scope = builder.top;
  builder.tag = { node: undefined, label: "goes", zone: GLUE_ZONE };
  const goes = uses.length > 0 ? builder.named("goes", () => builder.wire()) : builder.constant(1n);
  const movers = new Movers(builder, offChip, staged, goes);
  const caches = uses.map(({ cached, fetches: own }) => {
    const use = { memory: staged.copyOf(cached.memory), fetches: own, writers: movers.writersOf(cached.array) };
    return { cached, cache: new Cache(builder, cached, use, goes) };
  });
  const shape = busOf(offChip);
  const outputs = buildMaster(builder, shape, [
    ...offChip.movers.map(
      (mover) =>
        (grant: Grant): Claim =>
          movers.claimOf(mover, grant),
    ),
    ...caches.map(
      ({ cache }) =>
        (grant: Grant): Claim =>
          cache.claim(grant),
    ),
  ]);
  const served = {
    ...draft,
    offChip: { ...offChip, caches: uses.map(({ cached }) => cached) },
    bus: { shape, outputs },
  };
  if (caches.length === 0) return served;

  builder.tag = goes.tag;
  const reset = builder.fresh({ kind: "reset" }, 1, BIT, builder.top);
  connect(goes, "wire", {
    source: any(
      builder,
      reset,
      allOf(
        builder,
        caches.map(({ cache }) => cache.isDone),
      ),
    ),
  });
  const own = new Set(fetches);
  const memories: Memory[] = [
    ...draft.memories.map((memory) => ({ ...memory, banks: memory.banks.filter((bank) => !own.has(bank)) })),
    ...caches.map(({ cached, cache }) => ({ kind: "cache" as const, nodes: cached.array.nodes, banks: cache.banks })),
  ];
  // The late strobes have added stages' registers of their own.
  return { ...served, memories, ...standStill(draft, netsOf(served), goes) };
}
