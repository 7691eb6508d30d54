import type { Outline } from "../graph/outline.js";
import type { Client } from "../service/client.js";
import type {
  Block,
  Constraints,
  Estimate,
  Estimation,
  Example,
  Optimum,
  Pareto,
  TargetSummary,
} from "../service/types.js";
import { hasBlocks } from "./devices.js";
import { Job, type Work } from "./job.js";
import { LAYOUT_FIELDS, type Layout, layoutText, readLayout } from "./layout.js";
import { type Limits, readClock, readLimits } from "./limits.js";
import { bodyOf, type Frontier, type Reading, read } from "./reading.js";
import { BLANK_GRAPH, type Settings } from "./settings.js";

export const TYPING_PAUSE_MS = 250;
/** Lets the estimate, which the user is watching, reach the service before a search does. */
const SEARCH_DELAY_MS = 120;
/** A step of this many runs has plans that take long to price. Its chart, which nobody asked for, gets a small effort. */
const MANY_RUNS = 1000;
const SKETCH_EFFORT = 48;
const SEARCHES = ["optimize", "pareto", "partition"];

export interface Selection {
  readonly kind: "node" | "frontier";
  readonly id: string;
  /** The part of the page that made it, and so need not scroll to it. */
  readonly by: "graph" | "source" | "list";
}

/** The moves of the greedy search, and the plan that it set out from. */
export type GreedyPath = Pick<Optimum, "trace"> & { readonly start: Estimate };

export type Factors = Readonly<Record<string, number>>;

function hasManyRuns(frontiers: readonly Frontier[]): boolean {
  const byId = new Map<string | null, Frontier>(frontiers.map((one) => [one.frontier, one]));
  const runsOf = (one: Frontier | undefined): number => (one ? one.repeat * runsOf(byId.get(one.parent)) : 1);
  return frontiers.some((one) => runsOf(one) >= MANY_RUNS);
}

/** The settings, and the service's answers for them. Every change asks what is newly needed, and redraws the page. */
export class Session {
  readonly jobs: Job<unknown>[] = [];
  readonly catalogue = this.job<{ targets: TargetSummary[]; examples: Example[] }>("Reaching the service");
  readonly reading = this.job<Reading>("Checking the graph");
  readonly estimate = this.job<Estimation>("Pricing the plan");
  readonly optimum = this.job<Optimum>("Searching for the best plan");
  readonly pareto = this.job<Pareto>("Searching for the trade-off");
  readonly greedy = this.job<GreedyPath>("Following the greedy search");
  selection: Selection | undefined;
  /** Counts the graphs opened, so that a part of the page can tell a new graph from an edit. */
  opened = 0;
  /** From the last text that had them, so that the page holds still while the text is broken. */
  outline: Outline | undefined;
  frontiers: readonly Frontier[] = [];
  private revision = 0;
  private readonly watchers: (() => void)[] = [];
  private isDue = false;

  constructor(
    readonly client: Client,
    public settings: Settings,
  ) {
    this.catalogue.want("catalogue", async (signal) => ({
      ...(await client.ask<{ targets: TargetSummary[] }>("targets", undefined, signal)),
      ...(await client.ask<{ examples: Example[] }>("examples", undefined, signal)),
    }));
  }

  /** A job that the page shows the progress of, and can cancel. */
  job<T>(label: string): Job<T> {
    const job = new Job<T>(label, () => this.changed());
    this.jobs.push(job);
    return job;
  }

  watch(watcher: () => void): void {
    this.watchers.push(watcher);
    this.changed();
  }

  update(change: Partial<Settings>): void {
    if ((change.text ?? change.types ?? change.operators ?? change.function) !== undefined) this.revision++;
    this.settings = { ...this.settings, ...change };
    this.changed();
  }

  /** Starts on another graph. */
  open(graph: Partial<Settings> & Pick<Settings, "fileName" | "text">): void {
    for (const job of this.jobs) if (job !== this.catalogue) job.clear();
    [this.selection, this.outline, this.frontiers] = [undefined, undefined, []];
    this.opened++;
    // The editor knows one kind of line end, and places in the text must agree with its own.
    this.update({ ...BLANK_GRAPH, ...graph, text: graph.text.replace(/\r\n?/g, "\n") });
  }

  select(selection: Selection | undefined): void {
    this.selection = selection;
    this.changed();
  }

  /** Takes a plan that the user chose, which no search under way may then replace. */
  choose(factors: Factors): void {
    this.update({ factors: Object.entries(factors), followsSearch: false });
  }

  get target(): TargetSummary | undefined {
    const targets = this.catalogue.value?.targets;
    return targets?.find(({ name }) => name === this.settings.target) ?? targets?.[0];
  }

  get limits(): Limits {
    return readLimits(this.settings.limits);
  }

  /** The blocks that the chart trades, of those that the target has. */
  get traded(): Block[] {
    const wishes = { blockRams: this.settings.tradesBlockRams, dsps: this.settings.tradesDsps };
    return (["blockRams", "dsps"] as const).filter((block) => wishes[block] && hasBlocks(this.target, block));
  }

  /** Whether a frontier takes a factor. One that holds ports does only if they may be widened. */
  readonly canUnfold = ({ pinned, parallel, repeat }: Frontier): boolean =>
    !parallel && repeat > 1 && (!pinned || readLayout(this.settings).widenPorts === true);

  /** The plan on the sliders, made to fit the frontiers as they are now. */
  get plan(): Estimate["plan"] {
    const { style, clock, factors } = this.settings;
    const chosen = new Map(factors);
    const fitting = this.frontiers
      .filter(this.canUnfold)
      .map(({ frontier, repeat }) => [frontier, Math.min(chosen.get(frontier) ?? 1, repeat)]);
    return { style, factors: Object.fromEntries(fitting), clockNs: readClock(clock), ...readLayout(this.settings) };
  }

  /** The fields of a request that say what to run. The service reads the text. */
  get stimulus(): { inputs?: string; steps?: string; reals?: true } {
    const { inputs, steps } = this.settings;
    const hasPoint = [...(this.outline?.nodes.values() ?? [])].some(({ fields }) => fields.has("fraction"));
    return {
      inputs: /\S/.test(inputs) ? inputs : undefined,
      steps: steps.trim() || undefined,
      reals: hasPoint || undefined,
    };
  }

  /** What the user typed, and a search must keep. */
  private get keptLayout(): Layout {
    const layout = readLayout(this.settings);
    for (const name of LAYOUT_FIELDS) if (this.settings.found.includes(name)) layout[name] = undefined;
    return layout;
  }

  private get keptClock(): number | undefined {
    return this.settings.found.includes("clock") ? undefined : this.plan.clockNs;
  }

  /** The request of a search under the limits, with all that the user has chosen for it to keep. */
  get searchRequest(): object {
    const { style, locked } = this.settings;
    const { constraints, fill } = this.limits;
    const fixed = Object.fromEntries(Object.entries(this.plan.factors).filter(([id]) => locked.includes(id)));
    return {
      target: this.target?.name,
      constraints: { ...constraints, clockNs: this.keptClock },
      search: { style, fixed, fill, ...this.keptLayout },
    };
  }

  /** Takes a search's plan, with all that it chose. */
  take(plan: Estimate["plan"], followsSearch = false): void {
    const kept = this.keptLayout;
    // Text that cannot be read is the user's too, and stays for them to mend.
    const open = LAYOUT_FIELDS.filter(
      (name) => kept[name] === undefined && (plan[name] ?? this.plan[name]) !== undefined,
    );
    const choosesClock = this.keptClock === undefined && (plan.clockNs ?? this.plan.clockNs) !== undefined;
    this.update({
      ...(choosesClock && { clock: String(plan.clockNs ?? "") }),
      ...Object.fromEntries(open.map((name) => [name, layoutText(plan[name])])),
      found: [...open.filter((name) => plan[name] !== undefined), ...(choosesClock && plan.clockNs ? ["clock"] : [])],
      factors: Object.entries(plan.factors),
      followsSearch,
    });
  }

  hasPlan(plan: Estimate["plan"]): boolean {
    return (
      this.hasFactors(plan.factors) &&
      this.hasLayout(plan) &&
      (this.keptClock !== undefined || plan.clockNs === this.plan.clockNs)
    );
  }

  private hasLayout(layout: Layout): boolean {
    const own = readLayout(this.settings);
    return LAYOUT_FIELDS.every((name) => layoutText(own[name]) === layoutText(layout[name]));
  }

  /** The reading of the text as it stands, if that is a valid graph. */
  get valid(): Reading | undefined {
    return this.reading.fresh?.isValid ? this.reading.fresh : undefined;
  }

  private hasFactors(factors: Factors): boolean {
    const other = new Map(Object.entries(factors));
    return Object.entries(this.plan.factors).every(([id, factor]) => factor === (other.get(id) ?? 1));
  }

  /** Has a job post the present graph to a route. Without a valid graph, or without `options`, the job rests. */
  post<T>(job: Job<T>, route: string, options: object | undefined, delayMs = 0): void {
    const { valid, client } = this;
    if (!valid || !options) job.rest();
    else {
      const key = JSON.stringify([valid.revision, options]);
      const body = { ...valid.body, ...options };
      const work: Work<T> = (signal, onProgress) =>
        SEARCHES.includes(route) ? client.follow(route, body, signal, onProgress) : client.ask(route, body, signal);
      job.want(key, work, delayMs);
    }
  }

  private changed(): void {
    if (this.isDue) return;
    this.isDue = true;
    queueMicrotask(() => {
      try {
        this.ask();
      } finally {
        this.isDue = false;
      }
      for (const watcher of this.watchers) watcher();
    });
  }

  private ask(): void {
    const { fileName, isEdited } = this.settings;
    const { revision, target } = this;
    if (!target || fileName === "") return;
    const pause = isEdited && this.reading.value ? TYPING_PAUSE_MS : 0;
    const { settings } = this;
    this.reading.want(String(revision), (signal) => read(this.client, revision, bodyOf(settings), signal), pause);
    this.outline = this.reading.value?.outline ?? this.outline;
    this.frontiers = this.reading.value?.frontiers ?? this.frontiers;
    this.search(target.name);
    this.post(this.estimate, "estimate", { target: target.name, plan: this.plan });
  }

  private search(target: string): void {
    const { style, strategy, locked, followsSearch, costView, maximized } = this.settings;
    const { constraints, fill, faults } = this.limits;
    const { factors, clockNs } = this.plan;
    const widened = this.frontiers.filter(({ pinned }) => pinned).map(({ frontier }) => frontier);
    const fixedUnder = ({ widenPorts }: Layout): Factors =>
      Object.fromEntries(
        Object.entries(factors).filter(([id]) => (widened.includes(id) ? widenPorts : locked.includes(id))),
      );
    const request = (
      limits: Constraints,
      more: Layout & { effort?: number; fill?: number; trade?: Block[] },
      how?: Settings["strategy"],
    ) => ({
      target,
      constraints: { clockNs, ...limits },
      search: {
        style,
        fixed: fixedUnder(more),
        strategy: how,
        external: this.settings.mayUseExternal || undefined,
        ...more,
      },
    });
    const isLimited = Object.keys(constraints).length > 0;
    const isWanted = faults.size === 0 && (isLimited || followsSearch);
    this.post(
      this.optimum,
      "optimize",
      isWanted
        ? request({ ...constraints, clockNs: this.keptClock }, { ...this.keptLayout, fill }, strategy)
        : undefined,
    );
    const found = (this.optimum.status === "stopped" ? this.optimum.progress?.best : this.optimum.fresh)?.plan;
    if (followsSearch && found && !this.hasPlan(found)) this.take(found, true);

    // The chart is of the present ports. It chooses the rest where the user has not, so taking a point leaves it as it is.
    const layout = readLayout(this.settings);
    const { elementsPerBeat, rootFactor, widenPorts, overlap = false, share = 1, bitsPerCycle = {} } = layout;
    const { traded } = this;
    const effort = hasManyRuns(this.frontiers) ? SKETCH_EFFORT : undefined;
    const charted = {
      ...this.keptLayout,
      elementsPerBeat,
      rootFactor,
      widenPorts,
      ...(traded.length > 0 ? { trade: traded } : { effort }),
    };
    const showsChart = costView === "tradeoff" && (maximized === "" || maximized === "cost-pane");
    this.post(this.pareto, "pareto", showsChart ? request({}, charted) : undefined, SEARCH_DELAY_MS);

    // Greedy moves only factors, and knows nothing of blocks.
    const points = traded.length > 0 ? [] : (this.pareto.fresh?.points ?? []);
    // It needs somewhere to go. Short of a limit that can be met, it is sent for speed, and with a clock that
    // takes a limit on time: the clock is one itself, and the smallest plan would meet it.
    const fastest = points.findLast(({ plan }) => this.hasLayout(plan));
    const speed =
      clockNs === undefined ? { area: Number.MAX_SAFE_INTEGER } : fastest && { latencyNs: fastest.latencyNs };
    const goal = isLimited && found && this.hasLayout(found) ? constraints : speed;
    const isNext = points.length > 0 && !["running", "cancelled", "stopped"].includes(this.optimum.status);
    const { valid, client } = this;
    if (!valid || !isNext || !goal) this.greedy.rest();
    else {
      const [moves, start] = [
        request(goal, { ...layout, overlap, share, bitsPerCycle, effort, fill }, "greedy"),
        { target, plan: { style, factors: fixedUnder(layout), clockNs, ...layout } },
      ];
      this.greedy.want(JSON.stringify([valid.revision, moves]), async (signal) => ({
        trace: (await client.ask<Optimum>("optimize", { ...valid.body, ...moves }, signal)).trace,
        start: await client.ask<Estimate>("estimate", { ...valid.body, ...start }, signal),
      }));
    }
  }
}
