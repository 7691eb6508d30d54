import type { Unit } from "../../model/analysis/schedule.js";
import { finalOf, type GraphNode } from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, sure } from "../../model/support/collections.js";
import { rangeOf, within } from "../../model/values/numbers.js";
import { wrapEach } from "../arithmetic/arrays.js";
import { select } from "../arithmetic/logic.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import { allOf, any } from "../control/flags.js";
import type { Control, Finish } from "../control/units.js";
import { isConstant, type Net } from "../netlist.js";
import type { Carrier } from "../storage/carriers.js";
import type { Lowering } from "./lowering.js";
import type { PortSharing } from "./port-sharing.js";

/** Iterates of nested frontiers that hand one value straight in and out again. The innermost has the only register. */
export interface Relay {
  /** Undefined where it does not matter. */
  readonly first: Net | undefined;
  /** Outermost first. */
  readonly controls: Control[];
  /** Once the outermost unit has finished, only the register still has the final value. */
  readonly holding: Finish | undefined;
  register?: Net;
}

const readAs = (builder: Builder, register: Net, loaded: Net): Net =>
  within(loaded.range, rangeOf(register)) ? register : wrapEach(builder, register, loaded);

/** The iterate to which another only lends its value, for a whole run of the frontier inside. */
function borrowerOf(lowering: Lowering, iterate: GraphNode): GraphNode | undefined {
  const { node: inner, part } = at(iterate.operands, 1);
  const { readers } = iterate.value;
  if (part !== "final" || readers.length > 1 || inner.operands[0] !== iterate.value) return undefined;
  const { parallel, body } = sure(inner.frontier);
  const { finishing, keepings } = lowering.stores.plan;
  const [own, theirs] = [lowering.rangeOf(iterate), lowering.rangeOf(inner)];
  const isAlike = within(own, theirs) && within(theirs, own) && lowering.zoneOf(inner) === lowering.zoneOf(iterate);
  return isAlike && !parallel && !finishing.has(body) && !keepings.has(inner) ? inner : undefined;
}

function relayFrom(lowering: Lowering, iterate: GraphNode, { finish }: Control): Relay {
  const isBlank = lowering.isPadding(at(iterate.operands, 0));
  const first = isBlank ? undefined : lowering.fit(iterate, lowering.operand(iterate, 0));
  return { first, controls: [], holding: finalOf(iterate).readers.length > 0 ? finish : undefined };
}

/** An iterate of a sequential frontier, in registers. */
export function openIterate(lowering: Lowering, iterate: GraphNode, unit: Unit, sharing: PortSharing): Carrier {
  const { builder, relays } = lowering;
  const [range, count] = [lowering.rangeOf(iterate), countOf(iterate.value)];
  const nextOf = (): Net => lowering.fit(iterate, lowering.operand(iterate, 1));
  if (range.lo === range.hi) return { current: builder.constant(range.lo, count), close: nextOf };
  const control = lowering.controlOf(unit);
  const lent = relays.get(iterate);
  const relay = lent ?? relayFrom(lowering, iterate, control);
  const { first, controls, holding } = relay;
  controls.push(control);
  const finalFrom = (next: Net): Net => (holding && !lent ? lowering.kept(sure(relay.register), unit) : next);

  const borrower = borrowerOf(lowering, iterate);
  if (borrower) {
    relays.set(borrower, relay);
    return { current: builder.constant(0n, count), close: () => finalFrom(nextOf()) };
  }
  if (first && unit.repeat === 1 && !holding && !lent) return { current: first, close: nextOf };

  const { enable, finish } = control;
  const inAll = (flagOf: (one: Control) => Net): Net => allOf(builder, controls.map(flagOf));
  // Going back to a constant `first` after the last repetition spares the multiplexer, but loses the final value.
  const reloads = first && isConstant(first) && (holding || lent || !sharing.keepsFinal(iterate));
  const shared =
    first && isConstant(first) && !holding && !lent ? lowering.shared.open(iterate, unit, first, nextOf) : undefined;
  if (shared) return shared;
  const reloading = () =>
    holding
      ? { enable: any(builder, enable, holding.release), restart: holding.release }
      : { restart: inAll(({ last }) => last) };
  const cell = {
    kind: "register",
    use: "iterate",
    enable,
    ...(reloads ? { ...reloading(), initial: first } : {}),
  } as const;
  const register = builder.fresh(cell, count, range);
  relay.register = register;
  lowering.openings.set(register, { writers: [unit] });
  const close = (): Net => {
    const next = nextOf();
    connect(register, "register", { next });
    // `next` has the iterate's bits, but may read them with another sign, and an output may rely on that reading.
    if (!reloads && !finish && !lent && register.scope.lanes === next.scope.lanes)
      lowering.holders.set(next, { unit, hold: () => readAs(builder, register, next) });
    return finalFrom(next);
  };
  return {
    current:
      reloads || !first
        ? register
        : select(
            builder,
            inAll((one) => one.first()),
            first,
            register,
            register,
          ),
    close,
  };
}
