import { sure } from "../../../model/support/collections.js";
import type { Shape, ValueType } from "../../../model/values/value-type.js";
import type { Translation } from "../leaf.js";
import type { Site, Wire } from "../writer.js";
import type { Bound } from "./body.js";
import type { Port } from "./syntax.js";

/** One use of a definition, waiting to be written. */
export interface Instance {
  readonly bound: Bound;
  /** Its id is the path of references that leads here; empty for the main algorithm. */
  readonly site: Site;
  /** A wire for each input, and for each output that something reads. */
  readonly wires: ReadonlyMap<Port, Wire>;
  /** Whether the branches around it are running; undefined outside any. */
  readonly enable: Wire | undefined;
}

/** A port is flat: one number, or one array. */
export const flatShape = (size: number): Shape => (size === 1 ? [] : [size]);

export const typeOfPort = ({ types }: Translation, { sizes }: Bound, port: Port): ValueType => ({
  ...types.formatOf(port.type, port.place),
  shape: flatShape(sure(sizes.get(port))),
});
