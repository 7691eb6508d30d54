import { GENERATED } from "../codegen/files.js";
import type { Estimate } from "../estimate/schema.js";
import type { Constraints } from "../heuristic/goal.js";
import { DefactorError, type Diagnostic, fault, warning } from "../model/support/diagnostic.js";
import { throttled } from "../operations/hosting/throttle.js";
import { answering, type Run } from "../operations/operations.js";
import type { Synthesis } from "../operations/requests/answers.js";
import type { Context } from "../operations/requests/job.js";
import { InfeasibleError } from "../operations/requests/problem.js";
import { floorplanSvg } from "../place/floorplan.js";
import { type Design, designFor } from "./design.js";
import { bitstreamOf } from "./icestorm.js";
import { countOf, Implementation, Overfull, type Routed, type Setup } from "./implement.js";
import { type BuildOptions, type Checked, checkOptions } from "./options.js";
import { partOf } from "./parts.js";
import { readPcf } from "./pcf.js";
import { pinsOf } from "./pins.js";
import { regionsOf } from "./regions.js";
import type { Attempt, Build, Placed } from "./result.js";
import { faster, neededPeriod, smaller } from "./tighten.js";
import { requireTools, Scratch, ToolFailure } from "./tools.js";

// From a request to a bitstream: search, synthesize, place and route, and again with tighter limits while that misses.

const MOST_ATTEMPTS = 4;

/** Reads the request afresh, and does some work on it. */
export type Reader = <T>(run: Run<T>, onProgress?: Context["onProgress"]) => T;

type Made = Pick<Build, "bitstream" | "pcf" | "floorplan"> &
  Pick<Placed, "periodNs" | "withPinsNs" | "logicCells" | "blockRams" | "dsps" | "placer">;

interface Result {
  readonly design: Design;
  readonly made: Made;
  readonly neededNs: number;
  readonly warnings: readonly Diagnostic[];
}

/** Ours, unless nextpnr's is faster by either measure. But one that meets the limits goes before one that does not. */
function better(ours: Routed, theirs: Routed, neededNs: number): Routed {
  if (ours.path.ns <= neededNs !== theirs.path.ns <= neededNs) return ours.path.ns <= neededNs ? ours : theirs;
  const longest = ({ path, withPinsNs }: Routed): number => Math.max(path.ns, withPinsNs);
  return ours.path.ns <= theirs.path.ns && longest(ours) <= longest(theirs) ? ours : theirs;
}

async function routedBy(
  implementation: Implementation,
  { placer, seed }: Checked,
  setup: Setup,
  neededNs: number,
): Promise<Routed> {
  const byUs = async (): Promise<Routed> => implementation.routeOurs(await implementation.place(seed), seed);
  if (placer) return placer === "defactor" ? byUs() : implementation.byNextpnr(seed, true);
  const [theirs, ours] = await Promise.allSettled([implementation.byNextpnr(seed, false), byUs()]);
  if (ours.status === "fulfilled" && theirs.status === "fulfilled") return better(ours.value, theirs.value, neededNs);
  const [reason] = [ours, theirs].flatMap((one) => (one.status === "rejected" ? [one.reason] : []));
  const [routed] = [ours, theirs].flatMap((one) => (one.status === "fulfilled" ? [one.value] : []));
  if (!routed || !(reason instanceof ToolFailure || reason instanceof Overfull)) throw reason;
  setup.onWarning(warning("retried", "", `${reason.message} The placement of ${routed.placer} was taken.`));
  return routed;
}

async function make(design: Design, setup: Setup, options: Checked, neededNs: number): Promise<Made> {
  const scratch = new Scratch(options.signal);
  try {
    const implementation = await Implementation.of(scratch, setup, design.subject);
    const { netlist, owners, pcf } = implementation;
    const { placer, placement, file, path, withPinsNs } = await routedBy(implementation, options, setup, neededNs);
    const [logicCells, blockRams, dsps] = [countOf(netlist, "logic"), countOf(netlist, "ram"), countOf(netlist, "dsp")];
    const floorplan = floorplanSvg({
      comment: GENERATED,
      title: `${design.subject.top} on the ${setup.part.device}: ${logicCells} logic cells, ${dsps > 0 ? "at least " : ""}${path.ns} ns`,
      placement,
      frontierOf: (cell) => owners.get(cell) ?? null,
      path: path.tiles,
      regions: setup.regions.given,
    });
    const bitstream = await bitstreamOf(scratch, file);
    return { bitstream, pcf, floorplan, periodNs: path.ns, withPinsNs, logicCells, blockRams, dsps, placer };
  } finally {
    await scratch.close();
  }
}

const hundredths = (ns: number): number => Math.floor(ns * 100 + 1e-9) / 100;

function attemptOf({ plan, area, criticalPathNs }: Estimate, outcome: string, made?: Made): Attempt {
  const measured = made && { logicCells: made.logicCells, periodNs: made.periodNs };
  return {
    plan,
    estimated: { logicCells: area.total, periodNs: criticalPathNs },
    ...(measured && { measured }),
    outcome,
  };
}

class Builder {
  private readonly attempts: Attempt[] = [];
  private best: Result | undefined;

  constructor(
    private readonly read: Reader,
    private readonly options: Checked,
    private readonly setup: Omit<Setup, "onStage" | "onWarning">,
    /** The user's own. */
    private readonly limits: Constraints,
  ) {}

  /** Gives the limits for another attempt, if this one calls for it. */
  private async attempt(design: Design, limits: Constraints): Promise<Constraints | undefined> {
    const { options, attempts } = this;
    const { estimate } = design.answer;
    const [attempt, warnings] = [attempts.length + 1, [] as Diagnostic[]];
    const setup: Setup = {
      ...this.setup,
      onStage: (stage, part) => options.onProgress?.({ attempt, stage, part }),
      onWarning(one) {
        warnings.push(one);
        options.onWarning?.(one);
      },
    };
    const neededNs = neededPeriod(this.limits, estimate);
    try {
      const made = await make(design, setup, options, neededNs);
      const { periodNs } = made;
      const { best } = this;
      if (!best || periodNs / neededNs < best.made.periodNs / best.neededNs)
        this.best = { design, made, neededNs, warnings };
      const meets = periodNs <= neededNs;
      attempts.push(
        attemptOf(
          estimate,
          meets ? "It meets the limits." : `It reaches ${periodNs} ns, and needs ${hundredths(neededNs)} ns.`,
          made,
        ),
      );
      return meets ? undefined : faster(limits, estimate, neededNs / periodNs);
    } catch (error) {
      if (!(error instanceof Overfull)) throw error;
      attempts.push(attemptOf(estimate, error.message));
      return smaller(limits, estimate, error);
    }
  }

  private search(limits: Constraints): Design {
    const { read, options, setup, attempts } = this;
    const { onProgress, operatorSources } = options;
    const stage = { attempt: attempts.length + 1, stage: "search" } as const;
    onProgress?.(stage);
    const { graph, subject, ...answer } = read(
      answering((job) => designFor(job, limits, setup.part, operatorSources)),
      onProgress && throttled((search) => onProgress({ ...stage, search })),
    );
    return { graph, subject, answer };
  }

  async run(): Promise<Build> {
    const { attempts, options } = this;
    for (let limits: Constraints | undefined = this.limits; limits && attempts.length < MOST_ATTEMPTS; ) {
      let design: Design;
      try {
        design = this.search(limits);
      } catch (error) {
        if (attempts.length > 0 && error instanceof InfeasibleError) break;
        throw error;
      }
      if (attempts.length > 0) options.onWarning?.(this.retried(attempts.length));
      limits = await this.attempt(design, limits);
    }
    return this.result();
  }

  private retried(attempt: number): Diagnostic {
    return warning(
      "retried",
      "/constraints",
      `Attempt ${attempt} missed. ${this.attempts[attempt - 1]?.outcome} A tighter plan was tried.`,
    );
  }

  private result(): Build {
    const { best, attempts, setup } = this;
    if (!best) {
      const message = `No plan could be placed and routed on the ${setup.part.device}. ${attempts.at(-1)?.outcome}`;
      throw new DefactorError([
        fault("no-device", "/constraints/device", message, {
          hint: "Take a larger device, or loosen the limits on time.",
        }),
      ]);
    }
    const { design, made, neededNs, warnings } = best;
    const { bitstream, pcf, floorplan, ...measured } = made;
    const meetsLimits = measured.periodNs <= neededNs;
    const missed = warning(
      "missed-limit",
      "/constraints",
      `The best design reaches ${measured.periodNs} ns, and the limits need ${hundredths(neededNs)} ns.`,
      {
        hint: "Loosen them, or try another seed.",
      },
    );
    const untimed = warning(
      "untimed",
      "/constraints/device",
      "The open tools do not time paths through the DSP blocks, so the period may be longer.",
      {
        hint: `The estimate counts them, and gives ${design.answer.estimate.criticalPathNs} ns.`,
      },
    );
    const diagnostics = [
      ...(design.answer.diagnostics ?? []),
      ...attempts.slice(1).map((_, index) => this.retried(index + 1)),
      ...warnings,
      ...(measured.dsps > 0 ? [untimed] : []),
      ...(meetsLimits ? [] : [missed]),
    ];
    const answer: Synthesis = { ...design.answer, ...(diagnostics.length > 0 && { diagnostics }) };
    const placed = { ...measured, device: setup.part.device, package: setup.part.package, meetsLimits, attempts };
    return { ...answer, placed, graph: design.graph, bitstream, pcf, floorplan };
  }
}

export async function buildFrom(read: Reader, given: BuildOptions): Promise<Build> {
  const options = checkOptions(given);
  const { part, regions, limits } = read(
    answering(({ request, graph }) => ({
      part: partOf(request, options.package),
      regions: regionsOf(graph, options.regions),
      limits: { ...request.constraints, clockNs: request.constraints?.clockNs ?? request.plan?.clockNs },
    })),
  );
  requireTools();
  const pins = pinsOf(part);
  const pcf = options.pcf === undefined ? undefined : readPcf(options.pcf, pins, part);
  return new Builder(read, options, { part, pins, pcf, regions, patience: options.patience }, limits).run();
}
