import type { Design } from "../../model/analysis/design.js";
import { asksForExternal } from "../../model/analysis/layout.js";
import { Neighbourhood } from "../../model/analysis/neighbourhood.js";
import { type Instance, type Schedule, scheduleOf, type Unit, unitsById } from "../../model/analysis/schedule.js";
import { GLUE_ZONE } from "../../model/analysis/zones.js";
import type { GraphNode, Region } from "../../model/graph/graph.js";
import { enclosing } from "../../model/graph/graph.js";
import type { StoragePlan } from "../../model/storage/plan.js";
import { at, flatMapped, sure } from "../../model/support/collections.js";
import type { Meter } from "../../model/support/meter.js";
import { Builder } from "../builder.js";
import { all } from "../control/flags.js";
import { starter } from "../control/inputs.js";
import { buildControls, runsUnfed } from "../control/units.js";
import type { Draft } from "../draft.js";
import { shareExclusiveProducts } from "../dsp/exclusive.js";
import type { Fabric } from "../fabric.js";
import type { Net } from "../netlist.js";
import { MemoryBuilder } from "../storage/memories.js";
import { openDelay } from "./delays.js";
import { Links } from "./links.js";
import { Lowering, live } from "./lowering.js";
import { buildParallel } from "./parallel.js";
import { PortSharing } from "./port-sharing.js";
import { Ports } from "./ports.js";
import { buildSequential } from "./sequential.js";

const NOTHING_SKIPPED: ReadonlySet<GraphNode> = new Set();

class DraftBuilder {
  private readonly lowering: Lowering;
  private readonly sharing: PortSharing;
  private readonly ports: Ports;
  private readonly links: Links;
  /** The units that run alone: the root, or else its workers in their order. */
  private readonly roots: readonly Unit[];

  constructor(
    design: Design,
    builder: Builder,
    storage: StoragePlan,
    private readonly schedule: Schedule,
  ) {
    this.lowering = new Lowering(design, builder, storage, schedule.root.unit);
    this.sharing = new PortSharing(this.lowering, schedule.units);
    this.links = new Links(this.lowering, schedule.units);
    const inputs = flatMapped(schedule.units, ({ region }) => region.inputs).filter((input) => !this.links.has(input));
    this.ports = new Ports(this.lowering, this.sharing, inputs, this.lowering.clearing?.isDone);
    const { unit: root } = schedule.root;
    const workers = unitsById(root.children);
    this.roots = design.overlap?.workers.map((id) => sure(workers.get(id))) ?? [root];
  }

  /** Builds the control units, and gives the wire that would freeze them. */
  private control(): Net | undefined {
    const { lowering, ports, links, roots } = this;
    const { builder, design, gate } = lowering;
    const first = at(roots, 0);
    const isFirst = ({ value }: GraphNode): boolean =>
      (enclosing(value.region).at(-1) ?? null) === first.region.frontier || !design.overlap;
    const inputs = [...ports.inputs].filter(([node]) => isFirst(node)).map(([, handshake]) => handshake);
    // A rest, too, must not begin before the step does.
    const mayStartEarly = design.layout.slowLoops || asksForExternal(design.layout) || first.children.some(runsUnfed);
    const start = inputs.length > 0 && mayStartEarly ? starter(builder, inputs) : undefined;
    const signal = (name: string, build: () => Net): Net =>
      builder.within(gate, () => builder.named(name, build, GLUE_ZONE));
    const run = builder.fabric.isPipelined ? signal("run", () => builder.wire()) : undefined;
    const openOf = (unit: Unit): Net =>
      signal("running", () =>
        all(builder, unit === first ? start?.hasStarted : undefined, run, lowering.clearing?.isDone),
      );
    const fullOf = (input: GraphNode): Net => ports.inputs.get(input)?.full ?? builder.constant(1n);
    lowering.controls = buildControls(builder, design, roots, {
      openOf,
      gatesOf: links.gatesOf,
      roomOf: links.roomOf,
      run,
      fullOf,
    });
    links.start();
    // A frontier that finishes, or drains an output, could otherwise give a whole step's values before their inputs.
    if (lowering.stores.plan.isPaced || design.layout.slowLoops) start?.restartAt(lowering.controlOf(first).enable);
    return run;
  }

  // Frontiers come back here, so the recursion follows their nesting, which is limited.
  private readonly region = (region: Region, instance: Instance, skipped: ReadonlySet<GraphNode>): void => {
    const { lowering, ports, links } = this;
    const { unit } = instance;
    links.open(region, unit);
    const delays = live(region.delays).map((node) => {
      lowering.turnTo(node);
      const delay = openDelay(lowering, node, unit);
      lowering.bind(node.value, lowering.fit(node, delay.current));
      return [node, delay] as const;
    });
    for (const item of region.items) {
      if (item.kind === "frontier") {
        if (!item.live) continue;
        const lanes = sure(instance.inner.get(item));
        if (item.parallel) buildParallel(lowering, item, lanes, this.region, skipped);
        else buildSequential(lowering, item, at(lanes.instances, 0), this.region, this.sharing);
      } else if (item.kind === "input" || item.kind === "output") {
        lowering.turnTo(item);
        if (item.kind === "input")
          lowering.bind(item.value, links.has(item) ? links.receive(item, unit) : ports.input(item, unit));
        else if (links.has(item)) links.send(item, unit);
        else ports.output(item, unit);
      } else if (item.live && !item.frontier && item.kind !== "delay" && !skipped.has(item)) lowering.compute(item);
    }
    for (const [node, delay] of delays) {
      lowering.turnTo(node);
      delay.close();
    }
  };

  build(): Draft {
    const { lowering, ports, schedule } = this;
    const { design, builder } = lowering;
    const run = this.control();
    for (const node of live(design.graph.constants)) lowering.compute(node);
    const { root } = design.graph;
    const workers = this.roots.flatMap(({ region }) => region.frontier ?? []);
    this.region(design.overlap ? { ...root, items: workers } : root, schedule.root, NOTHING_SKIPPED);
    lowering.shared.build();
    const storage = new MemoryBuilder(lowering);
    storage.build(schedule.units);
    const offChip = lowering.external.close();
    const byPosition = (a: { node: GraphNode }, b: { node: GraphNode }): number => a.node.index - b.node.index;
    return {
      design,
      builder,
      schedule,
      inputs: [...ports.inputs.values()].sort(byPosition),
      offers: ports.offers.toSorted(byPosition),
      outputs: [],
      wires: lowering.controls,
      run,
      memories: [...lowering.memories, ...storage.memories],
      handovers: storage.handovers,
      kept: lowering.seams,
      clearing: lowering.clearing?.cycles ?? 0,
      openings: lowering.openings,
      lags: [],
      linked: storage.linked,
      hasStacks: lowering.stores.all.some(({ isStack }) => isStack),
      offChip,
      bus: undefined,
      leads: new Map(),
      gaps: new Map(),
      settling: new Map(),
      rests: new Map(),
      stages: undefined,
    };
  }
}

/** The control and the data path of a design. `finish` makes a circuit of them. */
export function lower(design: Design, storage: StoragePlan, fabric: Fabric, meter: Meter): Draft {
  meter.spend("node", design.graph.nodes.length);
  const schedule = scheduleOf(new Neighbourhood(design.graph), meter, storage);
  const draft = new DraftBuilder(design, new Builder(fabric, meter), storage, schedule).build();
  shareExclusiveProducts(draft);
  return draft;
}
