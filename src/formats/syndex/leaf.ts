import type { ValueType } from "../../model/values/value-type.js";
import type { Overrides } from "../overrides.js";
import type { Report } from "../report.js";
import type { Meaning } from "./meanings.js";
import type { Types } from "./types.js";
import type { Unknowns } from "./unknowns.js";
import type { UserOperators } from "./user-operators.js";
import type { Site, Wire, Writer } from "./writer.js";

/** The state that the translators of .sdx and .syn files both use. */
export interface Translation {
  readonly report: Report;
  readonly writer: Writer;
  readonly types: Types;
  readonly meanings: Overrides<Meaning>;
  readonly operators: UserOperators;
  readonly unknowns: Unknowns;
}

export interface Terminal {
  readonly name: string;
  readonly type: ValueType;
  readonly wire: Wire;
  /** Its value, where the file gives a single number in place of a connection. */
  readonly constant?: bigint;
}

/** One use of something whose meaning is outside the file. Translating it drives the wires of its outputs. */
export interface Leaf {
  readonly site: Site;
  /** Its definition's name, or its procedure's. */
  readonly name: string;
  readonly inputs: readonly Terminal[];
  readonly outputs: readonly Terminal[];
  /** Its arguments as text. Different arguments may mean different code. */
  readonly variant: string;
  /** Its one argument that sizes no port, which a shift takes as its distance. */
  readonly setting?: number;
  /** Whether its definition is built in, so that its meaning is no guess. */
  readonly isStock?: boolean;
  /** Whether it is in a branch that can be idle. */
  readonly isConditioned?: boolean;
}
