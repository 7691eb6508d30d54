import { sure } from "../model/support/collections.js";
import { zeros } from "../model/support/slabs.js";
import { Gate, type Gates } from "./gates/gates.js";
import { onGlobalEnables } from "./gates/global-enables.js";
import type { Mapped } from "./gates/mapping.js";
import type { Delays } from "./targets/target.js";

// Static timing over the gates. A path's delay is a sum over its steps, so carry chains overlap as they do in silicon.

export const NEVER = -Infinity;
/** Wires slow down as a design grows past this area. */
const SMALL_AREA = 100;
/** A chain through lanes is followed for this many, and extended at the rate found. */
const LANES_FOLLOWED = 4;
/** The further steps of a run of lookup tables fall off by this power, so the run grows about as the logarithm of its length. */
const FLATTENING = 1.2;

const LOGARITHMS = Float64Array.from({ length: 64 }, (_, whole) => Math.log2(whole));

/** Nearly every fan-out is a small whole number, and `Math.log2` is slow. */
const log2 = (fanOut: number): number =>
  fanOut < LOGARITHMS.length && Number.isInteger(fanOut) ? (LOGARITHMS[fanOut] as number) : Math.log2(fanOut);

/** When a path may start at a gate. NEVER leaves it out, and undefined keeps what the target says. */
export type Launch = (gate: number) => number | undefined;

export const isStart = (kind: Gate): boolean => kind === Gate.Q || kind === Gate.RamOutput;
const isWire = (kind: Gate): boolean => kind === Gate.Tap || kind === Gate.Seam || kind === Gate.Feedback;
export const isEnd = (kind: Gate): boolean => kind === Gate.D || kind === Gate.RamInput;

export class Timer {
  readonly gates: Gates;
  /** When each gate's output settles. For a register's input, when the clock may come. */
  readonly arrivals: Float64Array;
  private readonly wires: Float64Array;
  /** For each lookup table: the part of a step that is left of it, once synthesis has flattened the run that it lies in. */
  private readonly flattened: Float32Array;
  /** The D gates whose enable takes a global network. */
  private readonly globals: ReadonlySet<number>;
  private readonly growth: number;
  private readonly inner = new Map<Mapped, Timer>();
  private feedbacks: Map<number, number> | undefined;

  constructor(
    readonly mapped: Mapped,
    readonly delays: Delays,
    private readonly area: number,
  ) {
    const { gates } = mapped;
    this.gates = gates;
    this.growth = 1 + delays.wireGrowth * Math.log2(Math.max(1, area / SMALL_AREA));
    this.arrivals = zeros(Float64Array, gates.count);
    this.wires = zeros(Float64Array, gates.count);
    this.flattened = zeros(Float32Array, gates.count);
    const { keptLevels = Infinity, globalEnable } = delays;
    this.globals = globalEnable === undefined ? new Set() : onGlobalEnables(gates);
    for (let gate = 0; gate < gates.count; gate++) {
      const kind = gates.kind(gate);
      const kept = kind === Gate.Lut ? keptLevels / (gates.levels(gate) + 1) : 1;
      this.flattened[gate] = kept < 1 ? kept ** FLATTENING : 1;
      const fanOut = gates.reads(gate) / gates.copies(gate);
      this.wires[gate] = this.growth * (fanOut > 1 ? delays.wire + delays.wirePerFanOut * log2(fanOut) : delays.wire);
    }
  }

  arrival(gate: number): number {
    return this.arrivals[gate] as number;
  }

  /** One plain connection in this design. */
  get wireNs(): number {
    return this.growth * this.delays.wire;
  }

  /** The connection from an input to a gate. */
  wireInto(gate: number, position: number): number {
    const { gates } = this;
    const kind = gates.kind(gate);
    const input = gates.input(gate, position);
    const from = gates.kind(input);
    if (
      isWire(kind) ||
      from === Gate.Carry ||
      kind === Gate.MacroBit ||
      (kind === Gate.Wide && gates.levels(gate) === 0)
    )
      return 0;
    if (kind === Gate.D && position === 1 && this.globals.has(gate))
      return sure(this.delays.globalEnable) - this.delays.enableSetup;
    if (kind === Gate.Lut) return (this.wires[input] as number) * (this.flattened[input] as number);
    const sharesCell =
      kind === Gate.D &&
      position === 0 &&
      from >= Gate.Inverter &&
      from <= Gate.Wide &&
      gates.reads(input) <= gates.copies(input);
    const feedsChain =
      position === 0 &&
      from === Gate.Lut &&
      gates.chain.tables === "before" &&
      (kind === Gate.Sum || kind === Gate.Carry);
    if (kind === Gate.RamInput) return (this.wires[input] as number) + (this.delays.ramWire ?? 0);
    return sharesCell || feedsChain ? 0 : (this.wires[input] as number);
  }

  /** The way through a gate from one of its inputs. Not for the bits of a macro. */
  logicIn(gate: number, position: number): number {
    const { gates, delays } = this;
    switch (gates.kind(gate)) {
      case Gate.Lut:
        return delays.lut * (this.flattened[gates.input(gate, position)] as number);
      case Gate.Inverter:
        return delays.lut;
      case Gate.Sum:
      case Gate.MovedSum:
        return gates.kind(gates.input(gate, position)) === Gate.Carry ? delays.carryOut : delays.lut;
      case Gate.Carry:
        return gates.kind(gates.input(gate, position)) === Gate.Carry ? delays.carry : delays.carryIn;
      case Gate.Wide:
        return gates.levels(gate) * delays.lut + Math.max(0, gates.levels(gate) - 1) * this.wireNs;
      case Gate.Call:
      case Gate.Dsp:
        return gates.levels(gate);
      case Gate.D:
        return position > 0 ? delays.enableSetup : delays.setup + (gates.owner(gate).isPortRegister ? delays.port : 0);
      case Gate.RamInput:
        return delays.setup;
      default:
        return 0;
    }
  }

  launchOf(gate: number): number {
    const { gates, delays } = this;
    if (gates.kind(gate) === Gate.RamOutput) return delays.ramRead;
    return delays.clockToOutput + (gates.owner(gate).isPortRegister ? delays.port : 0);
  }

  private latest(gate: number): number {
    const { gates, arrivals, wires } = this;
    const kind = gates.kind(gate);
    let latest = NEVER;
    for (let position = gates.arity(gate) - 1; position >= 0; position--) {
      const input = gates.input(gate, position);
      let arrival = arrivals[input] as number;
      if (arrival === NEVER) continue;
      // Most gates are plain lookup tables or lie on a carry chain, and this is the innermost loop of every search.
      const followsCarry = gates.kind(input) === Gate.Carry;
      if (followsCarry && kind === Gate.Carry) arrival += this.delays.carry;
      else if (followsCarry && kind === Gate.Sum) arrival += this.delays.carryOut;
      else if (kind === Gate.Lut && !followsCarry)
        arrival = arrival + ((wires[input] as number) + this.delays.lut) * (this.flattened[input] as number);
      else if (!isWire(kind)) arrival = arrival + this.wireInto(gate, position) + this.logicIn(gate, position);
      if (arrival > latest) latest = arrival;
    }
    return latest;
  }

  /** A macro's own gates are timed afresh for each use, from when its operands come. */
  private throughMacro(gate: number): Timer {
    const { inner, operands } = sure(this.mapped.macros.get(gate));
    const timer = this.inner.get(inner) ?? new Timer(inner, this.delays, this.area);
    this.inner.set(inner, timer);
    timer.arrivals.fill(NEVER);
    for (const [bit, input] of inner.inputs.entries()) timer.arrivals[input] = this.arrival(operands[bit] as number);
    timer.sweep(0, inner.gates.count, undefined, true);
    return timer;
  }

  private sweep(from: number, to: number, launch: Launch | undefined, keepsSources: boolean): void {
    const { gates, arrivals } = this;
    let macro: Timer | undefined;
    for (let gate = from; gate < to; gate++) {
      if (gates.reads(gate) <= 0) continue;
      const kind = gates.kind(gate);
      if (kind === Gate.Free || isStart(kind) || kind === Gate.Seam) {
        if (keepsSources || kind === Gate.Free) continue;
        const isCrossed = kind === Gate.Seam && !launch;
        arrivals[gate] = launch?.(gate) ?? Math.max(this.launchOf(gate), isCrossed ? this.latest(gate) : NEVER);
      } else if (kind === Gate.MacroBit) {
        const inner = sure(this.mapped.macros.get(gates.input(gate, 0))).inner;
        arrivals[gate] = sure(macro).arrival(inner.outputs[gates.size(gate)] as number);
      } else if (kind === Gate.Feedback) {
        if (!keepsSources) gate = this.throughLanes(gate, launch) - 1;
      } else {
        arrivals[gate] = this.latest(gate);
        if (kind === Gate.Macro) macro = this.throughMacro(gate);
      }
    }
  }

  /** Times lanes that feed each other, from their first Feedback gate, and returns the gate after them. */
  private throughLanes(start: number, launch: Launch | undefined): number {
    const { gates, arrivals } = this;
    const links: number[] = [];
    let end = start + 1;
    for (let gate = start; gate < end || (gate < gates.count && gates.kind(gate) === Gate.Feedback); gate++) {
      if (gates.kind(gate) !== Gate.Feedback || gates.reads(gate) <= 0) continue;
      links.push(gate);
      for (const input of gates.inputs(gate)) end = Math.max(end, gate + 1, input + 1);
    }
    // A macro's bits are read off its timer, so they are swept with it.
    while (end < gates.count && gates.kind(end) === Gate.MacroBit) end++;
    const round = (keepsSources: boolean, extra = 0): number => {
      const times = links.map((link) => this.latest(link) + extra);
      for (const [position, link] of links.entries()) arrivals[link] = times[position] as number;
      let from = start;
      for (const link of [...links, end]) {
        this.sweep(from, link, launch, keepsSources);
        from = link + 1;
      }
      return Math.max(...times);
    };
    // The rate is found from the links alone, so that it is the same whichever paths are being timed.
    this.feedbacks ??= new Map();
    let rate = this.feedbacks.get(start);
    if (rate === undefined) {
      const saved = arrivals.slice(0, start);
      arrivals.fill(NEVER, 0, end);
      for (const link of links) for (const input of gates.inputs(link)) if (input > start) arrivals[input] = 0;
      const reached = [0, 1, 2, 3].map(() => round(true));
      rate = Math.max(0, (reached[3] as number) - (reached[2] as number) || 0);
      this.feedbacks.set(start, rate);
      arrivals.set(saved);
    }
    arrivals.fill(NEVER, start, end);
    for (let lane = 1; lane < LANES_FOLLOWED; lane++) round(false);
    round(false, rate * Math.max(0, gates.size(start) - LANES_FOLLOWED));
    return end;
  }

  /** Times every gate, and returns the longest path. Nothing is known across a seam, so a path may also start or stop
   * at one; with `launch`, all do. */
  run(launch?: Launch): number {
    const { gates } = this;
    this.arrivals.fill(NEVER);
    this.sweep(0, gates.count, launch, false);
    let longest = NEVER;
    for (let gate = 0; gate < gates.count; gate++) {
      if (isEnd(gates.kind(gate)) || gates.kind(gate) === Gate.Seam) longest = Math.max(longest, this.arrival(gate));
    }
    return longest;
  }

  /** When the value that a seam passes on is there, on the side that it comes from. */
  beforeSeam(gate: number): number {
    return this.latest(gate);
  }
}

/** Periods are reported in hundredths of a nanosecond, and everything after them is worked out from that figure. */
export const roundedNs = (ns: number): number => Math.round(ns * 100) / 100;
