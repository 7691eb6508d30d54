import { remember } from "../../../model/support/collections.js";
import { typeText, type ValueType } from "../../../model/values/value-type.js";
import { type Loop, loopsAround, partOf, type Site, type Wire, type Writer } from "../writer.js";

/** A value, and the region that it lives in. It is computed at every instant, whether or not it is present. */
export interface Signal {
  readonly site: Site;
  readonly type: ValueType;
  readonly wire: Wire;
  /** Its value in each other region that reads it. */
  readonly copies: Map<Loop | undefined, Wire>;
}

export const newSignal = (site: Site, type: ValueType): Signal => ({ site, type, wire: {}, copies: new Map() });

/** A plain connection is a Diffuse on its way into a pattern, and carries the last repetition's value out of one. */
export function bring(writer: Writer, { site, type, wire, copies }: Signal, target: Loop | undefined): Wire {
  if (site.loop === target) return wire;
  const [from, to] = [loopsAround(site.loop), loopsAround(target)];
  let value = wire;
  for (const loop of from.filter((around) => !to.includes(around))) {
    const inner = value;
    value = remember(copies, loop.parent, () => {
      const fields = { kind: "iterate", frontier: loop.id, type: typeText(type, type.shape) } as const;
      return partOf(writer.helper(site, "last", fields, [writer.filled(site, 0, type.shape), inner]), "final");
    });
  }
  for (const loop of to.filter((around) => !from.includes(around)).reverse()) {
    const outer = value;
    value = remember(copies, loop, () => writer.helper(site, loop.id, { kind: "diffuse", frontier: loop.id }, [outer]));
  }
  return value;
}
