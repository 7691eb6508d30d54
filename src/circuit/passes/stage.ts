import { at, flatMapped, maxOf, remember, sumOf, sure } from "../../model/support/collections.js";
import { enforceSoFar } from "../../model/support/limits.js";
import { Builder, NO_TAG } from "../builder.js";
import { type Cell, drive, mapOperands } from "../cells.js";
import { all } from "../control/flags.js";
import type { Draft } from "../draft.js";
import { toldLate } from "../external/offchip.js";
import { type Circuit, isControl, isState, type Net } from "../netlist.js";
import { type Group, type Grouping, groupsOf } from "../pipeline/groups.js";
import { lagsOf, openLoops } from "../pipeline/loops.js";
import { type CellDelays, Staging } from "../pipeline/staging.js";
import { FROZEN_QUEUE, queueDepth } from "./outputs.js";
import { netsOf } from "./tidy.js";

// The control does not depend on the data. So it stays as it is, in the first stage, and each later stage does what
// the unpipelined circuit would have done that many cycles ago, told by enables that are delayed with the data.

/** Beside its bits, a register takes about as much memory as this many gates. */
const GATES_PER_REGISTER = 16;

/** What a pipeline must meet. */
export interface Cuts {
  readonly delays: CellDelays;
  readonly budgetNs: number;
  /** A loop that takes longer is opened. */
  readonly loopNs: number;
}

/** Copies a draft's nets, with registers wherever one is read in a later stage than its own. */
class Retimer {
  private readonly copies = new Map<Net, Net[]>();
  private readonly run: Net | undefined;

  constructor(
    private readonly builder: Builder,
    nets: readonly Net[],
    private readonly stageOf: (net: Net) => number | undefined,
    /** The nets that make things happen. A reset must clear them on their way, or that work would still be done. */
    private readonly strobes: ReadonlySet<Net>,
    run: Net | undefined,
    /** The memories that are written a stage before they are read. */
    private readonly early: ReadonlySet<Net>,
  ) {
    // Its readers are found only on the way, so it comes first.
    if (run) this.run = this.copy(run, { kind: "wire" });
    const late: Net[] = [];
    for (const net of nets) {
      if (net === run) continue;
      const cell = net.operands.every((operand) => this.copies.has(operand)) ? this.cellOf(net) : undefined;
      if (!cell) late.push(net);
      this.copy(net, cell);
    }
    for (const net of late) drive(this.same(net), this.cellOf(net));
  }

  private copy(net: Net, cell = net.cell): Net {
    this.builder.tag = net.tag;
    const copy = this.builder.fresh(cell, net.count, net.range, net.scope, net.depth);
    copy.isResult = net.isResult;
    this.copies.set(net, [copy]);
    return copy;
  }

  private cellOf(net: Net): Cell {
    const stage = (this.stageOf(net) ?? 0) - Number(this.early.has(net));
    return mapOperands(net.cell, (operand, name) => {
      if (name === "memory") return this.same(operand);
      return name === "enable" && isState(net) ? this.strobeAt(stage, operand) : this.seenFrom(stage, operand);
    });
  }

  /** The copy of a net, in its own stage. */
  readonly same = (net: Net): Net => at(sure(this.copies.get(net)), 0);

  has(net: Net): boolean {
    return this.copies.has(net);
  }

  seenFrom(stage: number, net: Net): Net {
    const { builder } = this;
    const chain = sure(this.copies.get(net));
    // The state of an opened loop is read as it is by the stages before its own.
    const lag = Math.max(0, stage - (this.stageOf(net) ?? stage));
    while (chain.length <= lag) {
      builder.tag = isControl(net) ? { ...NO_TAG, label: net.tag.label } : net.tag;
      const initial = this.strobes.has(net) ? builder.constant(0n) : undefined;
      const cell: Cell = {
        kind: "register",
        use: "pipe",
        next: at(chain, chain.length - 1),
        enable: this.run,
        initial,
      };
      chain.push(builder.fresh(cell, net.count, net.range, isControl(net) ? builder.top : net.scope));
    }
    return at(chain, lag);
  }

  /** A strobe as a stage sees it: low while the pipeline is frozen. */
  strobeAt(stage: number, net: Net): Net {
    const delayed = this.seenFrom(stage, net);
    if (!this.run || stage === 0) return delayed;
    this.builder.tag = { ...NO_TAG, label: `stage_${stage}` };
    return all(this.builder, delayed, this.run);
  }
}

/** The enables of the state and of the outputs, and the flags that those are made of. */
function strobesOf(nets: readonly Net[], { offers, offChip }: Draft): Set<Net> {
  const strobes = new Set([...offers.map(({ load }) => load), ...toldLate(offChip).strobes]);
  for (const { cell } of nets) if ("enable" in cell && cell.enable) strobes.add(cell.enable);
  for (const net of strobes) {
    if (net.cell.kind === "quorum" && !isControl(net)) for (const flag of net.cell.flags) strobes.add(flag);
  }
  return strobes;
}

/** The links' block RAMs whose writes can come a stage before their reads. A fetch then sees each word in time. */
function writtenEarly({ linked, builder }: Draft, groupOf: ReadonlyMap<Net, Group>): Set<Net> {
  const early = new Set<Net>();
  for (const memory of builder.fabric.blockRamShapes.length > 0 ? linked : []) {
    const group = groupOf.get(memory);
    const sources = memory.operands.flatMap((operand) => groupOf.get(operand) ?? []);
    if (!group || sources.length === 0 || sources.includes(group)) continue;
    for (const source of sources) group.earlier.add(source);
    early.add(memory);
  }
  return early;
}

/** Cuts the paths of a draft, so that none is longer than the budget unless it is a loop or one cell. */
export function stagePipeline(draft: Draft, { delays, budgetNs, loopNs }: Cuts): Draft {
  const { offers } = draft;
  const { fabric, meter, top } = draft.builder;
  const nets = netsOf(draft);
  const stagingOf = ({ groups, groupOf }: Grouping): Staging => new Staging(groups, groupOf, delays, budgetNs, meter);
  const slowAmong = (grouping: Grouping): Group[] => {
    if (loopNs === Infinity) return [];
    const staging = stagingOf(grouping);
    return grouping.groups.filter(
      (group) => group.nets.length > 1 && !group.isFirst && staging.longestIn(group) > loopNs,
    );
  };
  const { opened, ...grouping } = openLoops(draft, nets, slowAmong);
  const { groupOf } = grouping;
  const early = writtenEarly(draft, groupOf);
  let gates = 0;
  const spend = (crossing: ReadonlySet<Net>): void => {
    gates += sumOf(crossing, ({ width }) => GATES_PER_REGISTER + 2 * width);
    enforceSoFar(meter.limits, "gates", gates, "/plan/clockNs");
  };
  const results = flatMapped(offers, ({ value, last, condition, load }) =>
    [value, last, condition, load].filter((net) => net !== undefined),
  );
  const last = stagingOf(grouping).assign([...results, ...Object.values(toldLate(draft.offChip)).flat()], spend);
  const lagging = lagsOf(draft, nets, groupOf, opened);

  const readStages = new Map<Net, number[]>();
  for (const net of nets) {
    if (net.cell.kind === "read") remember(readStages, net.cell.memory, () => []).push(groupOf.get(net)?.stage ?? 0);
  }
  const lags = new Map<Net, number>();
  for (const { memory } of draft.handovers) {
    const [group, reads] = [groupOf.get(memory), readStages.get(memory)];
    if (!group || !reads) continue;
    // The next run's first write must not overtake this run's last fetch.
    if (!group.isFirst) group.stage = Math.max(group.stage, Math.max(...reads) - 1);
    lags.set(memory, group.stage - Math.min(...reads));
  }

  // Freezing keeps the queues short. But it would let one output hold up another frontier's, which a consumer may be waiting for.
  const haveOnePace = offers.every(({ unit }) => unit === at(offers, 0).unit);
  const freezes = haveOnePace && maxOf(offers, ({ unit }) => queueDepth(unit, last)) > FROZEN_QUEUE;
  const builder = new Builder(fabric, meter, top);
  const stageOf = (net: Net): number | undefined => groupOf.get(net)?.stage;
  const retimer = new Retimer(builder, nets, stageOf, strobesOf(nets, draft), freezes ? draft.run : undefined, early);
  const { same } = retimer;
  return {
    ...draft,
    builder,
    inputs: draft.inputs.map(({ node, ready }) => ({ node, ready: same(ready) })),
    offers: offers.map((offer) => ({
      ...offer,
      value: retimer.seenFrom(last, offer.value),
      last: offer.last && retimer.seenFrom(last, offer.last),
      condition: offer.condition && retimer.seenFrom(last, offer.condition),
      start: same(offer.start),
      load: retimer.strobeAt(last, offer.load),
    })),
    wires: new Map(
      [...draft.wires].map(([unit, { space, finish, resting }]) => [
        unit,
        {
          space: same(space),
          resting: resting && { isDue: same(resting.isDue), rested: same(resting.rested), moves: same(resting.moves) },
          finish: finish && {
            finished: same(finish.finished),
            settled: same(finish.settled),
            release: same(finish.release),
          },
        },
      ]),
    ),
    run: same(sure(draft.run)),
    memories: draft.memories.map((memory) => ({
      ...memory,
      banks: memory.banks.filter((bank) => retimer.has(bank)).map(same),
    })),
    handovers: [
      ...draft.handovers.flatMap(({ memory, writers }) => {
        const lag = lags.get(memory);
        return lag === undefined ? [] : [{ memory: same(memory), writers, lag }];
      }),
      // No read meets a write in these either, and nobody has to finish for that.
      ...[...early, ...opened.keys()].map((memory) => ({ memory: same(memory), writers: [], lag: 0 })),
    ],
    lags: lagging,
    kept: draft.kept.map(same),
    stages: {
      last,
      backPressure: freezes ? "freeze" : "credits",
      staged: {
        has: (net) => retimer.has(net),
        copyOf: same,
        valueAtEnd: (net) => retimer.seenFrom(last, net),
        strobeAtEnd: (net) => builder.within(top, () => retimer.strobeAt(last, net)),
      },
    },
  };
}

/** The nets of the loop that a net lies on, or none. */
export function loopThrough(circuit: Circuit, net: Net): Net[] {
  const nets =
    groupsOf(
      circuit.nets.filter((one) => !isControl(one)),
      { handedOver: new Set() },
    ).groupOf.get(net)?.nets ?? [];
  return nets.length > 1 ? nets.toSorted((a, b) => a.id - b.id) : [];
}
