import { COMMON_ZONE } from "../model/analysis/zones.js";
import type { Frontier } from "../model/graph/graph.js";
import { at } from "../model/support/collections.js";
import { enforceSoFar } from "../model/support/limits.js";
import type { Meter } from "../model/support/meter.js";
import { BIT, exactly, type Format, formatOf, least, most, type Range, wrapRange } from "../model/values/numbers.js";
import { CELLS, type Cell, operandsOf } from "./cells.js";
import { DspShare } from "./dsp/ration.js";
import type { Fabric } from "./fabric.js";
import type { Macro, Net, Scope, Tag } from "./netlist.js";

/** Only this many low bits of a result matter. Undefined asks for all of them. */
export type Needed = Format | undefined;

/** The range of a result that may be cut to the bits needed. */
export const cutTo = (range: Range, needed: Needed): Range =>
  needed && formatOf(range).width > needed.width ? wrapRange(range, needed) : range;

export const neededAbove = (needed: Needed, bits: number): Needed =>
  needed && { width: Math.max(1, needed.width - bits), signed: needed.signed };

export const NO_TAG: Tag = { node: undefined, label: "", zone: COMMON_ZONE };

/** Counts from 0 to the top of its range, and round again. */
export interface Counter {
  readonly count: Net;
  readonly last: Net;
  readonly enable: Net;
  /** Whether it goes back to 0 if it is enabled now. */
  readonly restart: Net;
}

function newTop(): Scope {
  const top = { kind: "top", name: "", parent: null, count: 1, copies: 1, depth: 0, frontier: undefined } as Scope;
  top.lanes = top;
  return top;
}

/** Makes nets, and makes each only once: asking again for the same cell on the same operands gives the first. */
export class Builder {
  readonly nets: Net[] = [];
  scope: Scope;
  tag: Tag = NO_TAG;
  /** Products by a constant, so that a sum of them can be rearranged as a whole. */
  readonly multiples = new Map<Net, { readonly base: Net; readonly factor: bigint }>();
  /** The values that each product in a DSP block can have. Its net has all the bits of its operands, as the block's adder needs. */
  readonly products = new Map<Net, Range>();
  readonly dsps: DspShare;
  /** How each counter moves, by its count. */
  readonly counters = new Map<Net, Counter>();
  /** The macros that this circuit uses, by their recipe and formats. */
  readonly macros = new Map<string, Macro>();
  /** Comparisons in halves, by zone and operands. Each level asks for the same ones again and again. */
  readonly halved = new Map<string, Net>();
  private readonly made = new Map<string, Net>();
  private readonly scalars = new Map<bigint, Net>();
  private gates = 0;

  constructor(
    readonly fabric: Fabric,
    readonly meter: Meter,
    readonly top: Scope = newTop(),
  ) {
    this.scope = top;
    this.dsps = new DspShare(fabric.ration);
  }

  spend(gates: number): void {
    this.gates += gates;
    const { limits } = this.meter;
    if (this.gates > limits.gates) enforceSoFar(limits, "gates", this.gates, "/nodes");
  }

  /** A net that is never shared: a register, or anything tied to the scope that it is made in. */
  fresh(cell: Cell, count: number, range: Range, scope = this.scope, depth = 0, operands = operandsOf(cell)): Net {
    const { width, signed } = formatOf(range);
    this.spend(width + operands.length);
    this.meter.spend("net");
    const net = {
      id: this.nets.length,
      cell,
      operands,
      count,
      range,
      width,
      signed,
      scope,
      tag: this.tag,
      depth,
      isResult: false,
    };
    this.nets.push(net);
    return net;
  }

  /** A function of its operands. `detail` tells it from other cells of its kind. */
  shared(cell: Cell, detail: string | number, count: number, range: Range): Net {
    if (range.lo === range.hi && cell.kind !== "seam") return this.constant(range.lo, count);
    const { width, signed } = formatOf(range);
    let key = `${cell.kind}${detail} ${this.tag.zone} ${count} ${signed ? -width : width}`;
    let depth = 0;
    const operands = operandsOf(cell);
    for (const operand of operands) {
      key += ` ${operand.id}`;
      depth = Math.max(depth, operand.depth);
    }
    let net = this.made.get(key);
    // The same bits can be asked for with another range, and each caller relies on its own.
    if (net && (net.range.lo < range.lo || net.range.hi > range.hi)) {
      key += ` ${range.lo} ${range.hi}`;
      net = this.made.get(key);
    }
    if (!net) {
      const level = cell.kind === "seam" || cell.kind === "register" ? 0 : depth + (CELLS[cell.kind].depth ?? 0);
      net = this.fresh(cell, count, range, this.scopeFor(operands), level, operands);
      this.made.set(key, net);
    }
    return net;
  }

  /** What is the same in every lane is built once, outside them. */
  scopeFor(operands: readonly Net[]): Scope {
    let lanes = this.top;
    for (const { scope } of operands) if (scope.lanes.depth > lanes.depth) lanes = scope.lanes;
    let scope = this.scope;
    // What follows an engine must not be cut into stages.
    if (lanes === this.top && !scope.isEngine)
      for (const operand of operands) if (operand.scope.isEngine) return operand.scope;
    while (scope.lanes !== lanes && scope.parent) scope = scope.parent;
    return scope;
  }

  constant(value: bigint, count = 1): Net {
    let net = count === 1 ? this.scalars.get(value) : undefined;
    net ??= this.fresh({ kind: "const", values: [value] }, count, exactly(value), this.top);
    if (count === 1) this.scalars.set(value, net);
    return net;
  }

  table(values: readonly bigint[]): Net {
    this.spend(values.length);
    const range = { lo: values.reduce(least), hi: values.reduce(most) };
    if (range.lo === range.hi) return this.constant(at(values, 0), values.length);
    const make = (): Net => this.fresh({ kind: "const", values }, values.length, range, this.top);
    if (values.length > 256) return make();
    const key = values.join();
    const net = this.made.get(key) ?? make();
    this.made.set(key, net);
    return net;
  }

  /** Stands for a net that `connect` gives it later. */
  wire(count = 1, range = BIT): Net {
    return this.fresh({ kind: "wire" }, count, range);
  }

  /** Builds nets under a label of their own. The last of them is called just that. */
  named(label: string, build: () => Net, zone = this.tag.zone): Net {
    const outer = this.tag;
    this.tag = { node: this.scope.kind === "control" ? undefined : outer.node, label, zone };
    const net = build();
    if (net.tag === this.tag) net.isResult = true;
    this.tag = outer;
    return net;
  }

  /** A control unit, beside all the bodies. */
  newControl(name: string, purpose: string, frontier: Frontier | undefined): Scope {
    const { top } = this;
    return { kind: "control", name, parent: top, lanes: top, count: 1, copies: 1, depth: 1, frontier, purpose };
  }

  newEngine(name: string, purpose: string): Scope {
    return { ...this.newControl(name, purpose, undefined), isEngine: true };
  }

  newScope(kind: "body" | "lanes", name: string, count = 1, frontier?: Frontier): Scope {
    const parent = this.scope;
    const scope: Scope = {
      kind,
      name,
      parent,
      lanes: parent.lanes,
      count,
      copies: parent.copies * count,
      depth: parent.depth + 1,
      frontier,
    };
    if (kind === "lanes") scope.lanes = scope;
    return scope;
  }

  within<T>(scope: Scope, build: () => T): T {
    const outer = this.scope;
    this.scope = scope;
    const result = build();
    this.scope = outer;
    return result;
  }
}
