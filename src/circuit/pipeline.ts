import type { Unit } from "../model/analysis/schedule.js";
import { at, maxOf, remember, sumOf, sure } from "../model/support/collections.js";
import { enforce, type Limits } from "../model/support/limits.js";
import { BIT } from "../model/values/numbers.js";
import { NO_TAG } from "./builder.js";
import type { Cell, Circuit, Net } from "./netlist.js";
import { groupsOf } from "./pipeline/groups.js";
import { type CellDelays, Staging } from "./pipeline/staging.js";

// The control does not depend on the data. So it stays as it is, in the first stage, and each later stage does what
// the unpipelined circuit would have done that many cycles ago, told by enables that are delayed with the data.

/** A frozen pipeline needs one place for the value on the port, and one for the value that was already on its way. */
const FROZEN_QUEUE = 2;
/** Beside its bits, a register takes about as much memory as this many gates. */
const GATES_PER_REGISTER = 16;

const isEnable = ({ cell }: Net): boolean => cell.kind === "control" && cell.signal === "en";

/** Room for all the values that can start before the first of them has left the port and been counted out. */
const queueDepth = (unit: Unit, lastStage: number): number => Math.ceil((lastStage + 2) / (unit.cycles / unit.repeat));

/** Copies a circuit's nets, with registers wherever one is read in a later stage than its own. */
class Retimer {
  readonly nets: Net[] = [];
  private readonly copies = new Map<Net, Net[]>();
  private readonly gated = new Map<Net, Net>();
  private readonly run: Net | undefined;

  constructor(
    private readonly stageOf: (net: Net) => number | undefined,
    anyFlag: Net,
    freezes: boolean,
  ) {
    this.run = freezes ? this.add({ ...anyFlag, tag: NO_TAG }, { kind: "run" }, []) : undefined;
  }

  private add(like: Net, cell: Cell, operands: Net[]): Net {
    const net = { ...like, id: this.nets.length, cell, operands, isResult: like.isResult && cell === like.cell };
    this.nets.push(net);
    return net;
  }

  copyAll(nets: readonly Net[]): void {
    const late: Net[] = [];
    for (const net of nets) {
      const closesLoop = net.operands.some((operand) => !this.copies.has(operand));
      if (closesLoop) late.push(net);
      const like = net.cell.kind === "control" ? { ...net, tag: NO_TAG } : net;
      this.copies.set(net, [this.add(like, net.cell, closesLoop ? [] : this.operandsOf(net))]);
    }
    for (const net of late) at(sure(this.copies.get(net)), 0).operands.push(...this.operandsOf(net));
  }

  private operandsOf(net: Net): Net[] {
    return net.operands.map((operand) => this.seenFrom(this.stageOf(net) ?? 0, operand));
  }

  /** A net as a stage sees it. */
  seenFrom(stage: number, net: Net): Net {
    const { run } = this;
    const chain = sure(this.copies.get(net));
    const lag = stage - (this.stageOf(net) ?? stage);
    while (chain.length <= lag) {
      const previous = at(chain, chain.length - 1);
      // A reset must also stop the work that is on its way, so delayed enables are cleared.
      chain.push(this.add(previous, { kind: "pipe", resets: isEnable(net) }, run ? [previous, run] : [previous]));
    }
    const delayed = at(chain, lag);
    if (!run || lag === 0 || !isEnable(net)) return delayed;
    return remember(this.gated, delayed, () =>
      this.add({ ...delayed, tag: { ...NO_TAG, label: `stage_${stage}_en` } }, { kind: "logic", operation: "and" }, [
        delayed,
        run,
      ]),
    );
  }
}

/** Cuts the paths of a circuit that was built for a clock, so that none is longer than `budgetNs` unless it is a loop or one cell. */
export function pipeline(circuit: Circuit, delays: CellDelays, budgetNs: number, limits: Limits): Circuit {
  const { top, outputs } = circuit;
  const nets = [...circuit.nets];
  const enables = new Map(
    nets.flatMap((net) => (net.cell.kind === "control" && isEnable(net) ? [[net.cell.unit, net] as const] : [])),
  );
  const loads = outputs.map(({ unit }) =>
    remember(enables, unit, () => {
      const cell = { kind: "control", unit, signal: "en" } as const;
      const net = {
        id: -1,
        cell,
        operands: [],
        count: 1,
        range: BIT,
        width: 1,
        signed: false,
        scope: top,
        tag: NO_TAG,
        depth: 0,
        isResult: false,
      };
      nets.push(net);
      return net;
    }),
  );
  const { groups, groupOf } = groupsOf(nets);
  let gates = 0;
  const spend = (crossing: ReadonlySet<Net>): void => {
    gates += sumOf(crossing, ({ width }) => GATES_PER_REGISTER + 2 * width);
    enforce(limits, "gates", gates, "/plan/clockNs");
  };
  const last = new Staging(groups, groupOf, delays, budgetNs).assign(
    [...outputs.map(({ net }) => net), ...loads],
    spend,
  );

  // Freezing keeps the queues short. But it would let one output hold up another frontier's, which a consumer may be waiting for.
  const haveOnePace = outputs.every(({ unit }) => unit === at(outputs, 0).unit);
  const freezes = haveOnePace && maxOf(outputs, ({ unit }) => queueDepth(unit, last)) > FROZEN_QUEUE;
  const retimer = new Retimer((net) => groupOf.get(net)?.stage, at(loads, 0), freezes);
  retimer.copyAll(nets);
  return {
    ...circuit,
    outputs: outputs.map((port, position) => ({
      ...port,
      net: retimer.seenFrom(last, port.net),
      queue: {
        depth: freezes ? FROZEN_QUEUE : queueDepth(port.unit, last),
        load: retimer.seenFrom(last, at(loads, position)),
      },
    })),
    nets: retimer.nets,
    backPressure: freezes ? "freeze" : "credits",
    cycles: circuit.cycles + last,
  };
}

/** The nets of the loop that a net lies on, or none. */
export function loopThrough(circuit: Circuit, net: Net): Net[] {
  const nets = groupsOf(circuit.nets).groupOf.get(net)?.nets ?? [];
  return nets.length > 1 ? nets.toSorted((a, b) => a.id - b.id) : [];
}
