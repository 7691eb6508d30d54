import { COMMON_ZONE, GLUE_ZONE } from "../../model/analysis/zones.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { BIT } from "../../model/values/numbers.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import type { InputPort, Net, Scope } from "../netlist.js";
import { all, any, anyOf, flipFlop, not } from "./flags.js";

/** The handshake of an input. Its register is full from when a beat is taken until that beat is used up. */
export interface InputHandshake extends InputPort {
  readonly scope: Scope;
  readonly valid: Net;
  readonly taken: Net;
  readonly full: Net;
  /** A wire: the beat in the register is needed no longer. */
  readonly used: Net;
}

/** `isOpen` is whether the design takes inputs at all. */
export function inputHandshake(builder: Builder, node: GraphNode, isOpen: Net): InputHandshake {
  const { id } = node;
  const signal = (role: string, build: () => Net): Net => builder.named(`${id}_${role}`, build, COMMON_ZONE);
  const valid = builder.fresh({ kind: "pin", port: node, signal: "valid" }, 1, BIT, builder.top);
  const purpose = `The handshake of the input ${JSON.stringify(id)}. Its register is full from when a beat is taken until it is used.`;
  const scope = builder.newControl(`${id}_port`, purpose, node.value.region?.frontier ?? undefined);
  return builder.within(scope, () => {
    const used = signal("used", () => builder.wire());
    const full = signal("full", () => flipFlop(builder));
    const ready = signal("ready", () => all(builder, isOpen, any(builder, not(full), used)));
    const taken = signal("taken", () => all(builder, valid, ready));
    connect(full, "register", { next: signal("filling", () => any(builder, taken, all(builder, full, not(used)))) });
    return { node, scope, valid, ready, taken, full, used };
  });
}

/** Keeps a frontier that needs no input from getting a head start. */
export interface Starter {
  readonly hasStarted: Net;
  /** Makes each step wait for an input, and not only the first after a reset. `stepEnds` is the root's `en`. */
  restartAt(stepEnds: Net): void;
}

export function starter(builder: Builder, inputs: readonly InputHandshake[]): Starter {
  const purpose = "Rises with the first input, so that a frontier that needs none gets no head start.";
  return builder.within(builder.newControl("starter", purpose, undefined), () => {
    // Whether a head start is possible depends on the factors of every zone.
    const earlier = builder.named("started_earlier", () => flipFlop(builder), GLUE_ZONE);
    const hasStarted = builder.named(
      "started",
      () => anyOf(builder, [earlier, ...inputs.map(({ full }) => full)]),
      GLUE_ZONE,
    );
    connect(earlier, "register", { next: hasStarted });
    return { hasStarted, restartAt: (restart) => connect(earlier, "register", { restart }) };
  });
}
