import { GLUE_ZONE } from "../../model/analysis/zones.js";
import { hull, type Range } from "../../model/values/numbers.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import { all, any, flipFlop, not } from "../control/flags.js";
import { countOn, type Naming, tally } from "../control/tally.js";
import { isConstant, type Net, type Scope } from "../netlist.js";

/** Builds named nets in one of the control units that serve the external memory. */
export class Engine {
  constructor(
    private readonly builder: Builder,
    private readonly scope: Scope,
    private readonly name: string,
  ) {}

  within<T>(role: string, build: () => T): T {
    const { builder } = this;
    builder.tag = { node: undefined, label: `${this.name}_${role}`, zone: GLUE_ZONE };
    return builder.within(this.scope, build);
  }

  readonly signal: Naming = (role, build) =>
    this.builder.within(this.scope, () => this.builder.named(`${this.name}_${role}`, build, GLUE_ZONE));

  wire(role: string, range?: Range): Net {
    return this.signal(role, () => this.builder.wire(1, range));
  }

  close(wire: Net, build: () => Net): void {
    this.builder.tag = wire.tag;
    connect(wire, "wire", { source: this.builder.within(this.scope, build) });
  }

  /** What was high in the cycle before, unless that was a reset. */
  flag(role: string, build: () => Net): Net {
    const flag = this.signal(role, () => flipFlop(this.builder));
    connect(flag, "register", { next: this.signal(`${role}_next`, build) });
    return flag;
  }

  /** High from after `sets` until after `clears`. Setting wins. */
  latch(role: string, sets: Net, clears: Net): Net {
    const { builder } = this;
    const flag = this.signal(role, () => flipFlop(builder));
    const next = this.signal(`${role}_next`, () => any(builder, sets, all(builder, flag, not(clears))));
    connect(flag, "register", { next });
    return flag;
  }

  register(role: string, next: Net, enable: Net | undefined): Net {
    const cell = { kind: "register", use: "state", next, enable } as const;
    return this.signal(role, () => this.builder.fresh(cell, next.count, next.range));
  }

  /** Data that an engine goes by. It has at least two bits, since a flag is no vector. */
  known(role: string, value: Net): Net {
    const range = hull(value.range, { lo: 0n, hi: 2n });
    return isConstant(value) ? value : this.signal(role, () => this.builder.fresh({ kind: "known", value }, 1, range));
  }

  /** A count up to two: whether it is at least one, and whether it is two. */
  pair(role: string, comes: Net, leaves: Net): Net[] {
    const flags = tally(this.builder, this.signal, role, 2);
    countOn(this.builder, this.signal, role, flags, comes, leaves);
    return flags;
  }
}
