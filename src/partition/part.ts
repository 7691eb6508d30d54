import { pinsOf } from "../estimate/estimate.js";
import { widthsWithin } from "../heuristic/beats.js";
import type { Allowance, Ledger } from "../heuristic/effort.js";
import { Explorer } from "../heuristic/explorer.js";
import { type Constraints, Goal } from "../heuristic/goal.js";
import { Space } from "../heuristic/space.js";
import { type Found, Trial } from "../heuristic/trial.js";
import { type Graph, isPort } from "../model/graph/graph.js";
import { at } from "../model/support/collections.js";
import type { DefactorError } from "../model/support/diagnostic.js";
import { unlessTooLarge } from "../model/support/limits.js";
import { type LayoutFields, layoutFieldsOf, numbersIn, readLayout } from "../transform/layout.js";
import type { PartDocument } from "./documents.js";
import type { Borders } from "./links.js";
import type { Piece } from "./pieces.js";
import type { Task } from "./task.js";

/** What all the searches for the plans of parts share. */
export interface Workshop {
  readonly task: Task;
  /** What a part must meet on its own, for the whole to have a chance. */
  readonly goal: Goal;
  readonly ledger: Ledger;
  onPlan(): void;
}

/** When one search ends, beside when it has nothing left to try. */
export interface Patience {
  /** The work that it may take, in units of its first plan's. */
  plans(): number;
  isDone?(found: Found): boolean;
}

/** However large its plans are, a search gets no more than this part of a whole effort's work. */
const MOST_WORK = 0.1;

/** Ends a search at once. One that is only told to stop goes on to work out its bound, which a part has no use for. */
const ENOUGH = new Error("The search for a part's plan has ended");

/** Of a field that may be a map, the entries for a graph's nodes. */
function within<T, U extends string | number>(
  graph: Graph,
  field: U | Record<string, T> | undefined,
): U | Record<string, T> | undefined {
  if (typeof field !== "object") return field;
  return Object.fromEntries(graph.nodes.flatMap(({ id }) => (Object.hasOwn(field, id) ? [[id, field[id] as T]] : [])));
}

/** Some pieces as a graph, and the plans that have been priced for it. */
export class Part {
  readonly points: Found[] = [];
  /** Why a plan could not be priced, if one could not. */
  refusal: DefactorError | undefined;
  /** The searches that it has had, by name. */
  private readonly searched = new Set<string>();

  constructor(
    private readonly workshop: Workshop,
    readonly pieces: readonly Piece[],
    readonly borders: Borders,
    readonly written: PartDocument,
    readonly graph: Graph,
  ) {}

  get fitting(): Found[] {
    return this.points.filter((found) => this.workshop.goal.accepts(found));
  }

  /** The smallest plan that meets its goal, or else the one that misses it least. */
  get nearest(): Found | undefined {
    const { goal } = this.workshop;
    const isOut = (found: Found): number => Number(!goal.accepts(found));
    return this.points.toSorted((a, b) => isOut(a) - isOut(b) || goal.rank(a.figures, b.figures))[0];
  }

  /** The widths of its ports that are worth a search. Those of links are fixed, so the user's share the pins that are left. */
  private widths(): LayoutFields["elementsPerBeat"][] {
    const { graph, borders, written, workshop } = this;
    const { elementsPerBeat: given, interface: form = "plain" } = workshop.task.given;
    const ids = [...written.inputs, ...written.outputs];
    const links = new Map([...borders.incoming, ...borders.outgoing].map((link, place) => [at(ids, place), link]));
    const ports = graph.nodes.filter(isPort);
    const [ends, users] = [ports.filter(({ id }) => links.has(id)), ports.filter(({ id }) => !links.has(id))];
    if (typeof given === "number" || ends.every((end) => numbersIn(end) === 1)) return [within(graph, given)];
    const counts = Object.fromEntries(
      [...links].filter(([, { type }]) => type.shape.length > 0).map(([id, link]) => [id, link.elementsPerBeat]),
    );
    const layout = readLayout(graph, { elementsPerBeat: counts, interface: form }, "");
    const pinsLeft = workshop.goal.room.pins - pinsOf(ends, layout) + pinsOf([], layout);
    const rungs = given
      ? [within<number, number>(graph, given)]
      : widthsWithin({ ...graph, nodes: users }, pinsLeft, form).rungs;
    return [...new Set([rungs[0], rungs.at(-1)])].map((own) => {
      if (own === undefined && layout.beats.size === 0) return undefined;
      return { ...(typeof own === "number" ? Object.fromEntries(users.map(({ id }) => [id, own])) : own), ...counts };
    });
  }

  /** Whether its narrowest ports have pins enough. */
  get hasPins(): boolean {
    const { graph, workshop } = this;
    const { interface: form = "plain" } = workshop.task.given;
    const { pins } = workshop.goal.room;
    const elementsPerBeat =
      this.widths()[0] ?? (this.mustStayWhole ? undefined : widthsWithin(graph, pins, form).rungs[0]);
    return pinsOf(graph.nodes, readLayout(graph, { elementsPerBeat, interface: form }, "")) <= pins;
  }

  /** Left to itself, a search would narrow every array's port if the pins ran short, and those of links must not change. */
  private get mustStayWhole(): boolean {
    return [...this.borders.incoming, ...this.borders.outgoing].some(({ elementsPerBeat }) => elementsPerBeat > 1);
  }

  /** Searches for a goal, unless it has done so under that name. Without `patience`, it takes a whole effort. */
  search(name: string, goal: Goal, patience: Patience | undefined, allowance?: Allowance): void {
    if (this.searched.has(name)) return;
    this.searched.add(name);
    const { graph, points } = this;
    const { task, ledger } = this.workshop;
    const { target, limits, given, style } = task;
    const { room } = this.workshop.goal;
    const fixed = graph.frontiers.flatMap((frontier) => {
      const factor = task.fixed.get(frontier.id);
      return factor === undefined ? [] : [[frontier, factor] as const];
    });
    const space = new Space(graph, style, new Map(fixed));
    let isDone = false;
    for (const elementsPerBeat of this.widths()) {
      if (isDone) break;
      let [seen, counted] = [0, 0];
      const settle = (): void => {
        ledger.work += explorer.ledger.work - counted;
        counted = explorer.ledger.work;
      };
      const onPlan = (): void => {
        for (const found of explorer.trials.points.slice(seen)) {
          points.push(found);
          isDone ||= patience?.isDone?.(found) ?? false;
        }
        seen = explorer.trials.points.length;
        ledger.plans++;
        settle();
        this.workshop.onPlan();
        endIfEnough();
      };
      const mostWork = (): number =>
        Math.min(MOST_WORK * ledger.fullWork, (patience?.plans() ?? 0) * (explorer.trials.points[0]?.work ?? Infinity));
      const isSpent = (): boolean => counted > mostWork() || allowance?.hasWork === false;
      const endIfEnough = (): boolean => {
        if (isDone || ledger.isStopped() || (patience !== undefined && isSpent())) throw ENOUGH;
        return false;
      };
      const explorer: Explorer = new Explorer({
        space,
        target,
        limits,
        clockNs: goal.constraints.clockNs,
        given: layoutFieldsOf({
          ...given,
          elementsPerBeat,
          storage: within(graph, given.storage),
          bitsPerCycle: within(graph, given.bitsPerCycle),
        }),
        dsps: target.fabric.dsp && room.dsps < (given.dsps ?? Infinity) ? room.dsps : given.dsps,
        mayUseExternal: task.mayUseExternal,
        pins: room.pins,
        effort: ledger.effort,
        onPlan,
        shouldStop: () => explorer.ledger.plans > 0 && endIfEnough(),
      });
      try {
        unlessTooLarge(() => explorer.explore(explorer.leadersFor(goal)));
      } catch (error) {
        if (error !== ENOUGH) throw error;
      }
      settle();
      this.refusal ??= explorer.trials.refusal;
    }
  }

  /** One of its plans, pipelined to a clock. Undefined if it then misses that clock, or no longer fits. */
  atClock(plan: Found, clockNs: number, allowance: Allowance): Found | undefined {
    const { fields, space, setting } = plan.trial;
    if (plan.trial.clockNs === clockNs) return plan;
    const trial = new Trial({ fields, space, clockNs }, { ...setting, note: () => {} });
    trial.inspect(plan.picks, allowance);
    return trial.points.find((found) => this.workshop.goal.accepts(found));
  }

  /** Searches for the least area. No limit on area is set, so a part that is too large still shows by how much. */
  shrink(patience: Patience, allowance: Allowance): void {
    const { constraints, room } = this.workshop.goal;
    const limits: Constraints = { ...constraints, area: undefined, pins: room.pins, blockRams: room.blockRams };
    this.search("least", new Goal(limits, undefined, { objective: "area" }), patience, allowance);
  }
}
