import type { Crew, Design, Link, Overlap } from "../../model/analysis/design.js";
import type { Pacing } from "../../model/analysis/schedule.js";
import {
  enclosing,
  type GraphNode,
  isPort,
  type Region,
  referenceTo,
  type Value,
  workplace,
} from "../../model/graph/graph.js";
import { countOf } from "../../model/storage/sizes.js";
import { at, maxOf, remember, sure } from "../../model/support/collections.js";
import { formatOf } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import { Editor, type Fields } from "../editor.js";
import { Chains, type Item, itemOf, operandsOf } from "./clusters.js";
import { type CutRegion, Cutter, isFloating, isStint, type Stint } from "./cuts.js";

// Each stint becomes a worker: a copy of the frontiers around it, with its own counters. Links carry the values between.

interface Worker {
  readonly position: number;
  /** Its copy of each region around its stint. */
  readonly copies: Map<Region, string>;
  /** In each of those regions, the part that it belongs to. */
  readonly parts: Map<Region, Stint | CutRegion>;
  /** What stands in it for the nodes that are built wherever they are read, and for the values that it receives. */
  readonly standIns: Map<GraphNode | Value, string>;
}

type OpenLink = Omit<Link, "ends"> & { readonly ends: Link["ends"][number][] };

class WorkerWriter {
  /** False if a worker needs a result of its own crew, which is there only after all its repetitions. */
  isSound = true;
  readonly workers: Worker[] = [];
  readonly links = new Map<string, OpenLink>();
  private readonly editor: Editor;
  private readonly homes = new Map<Item, Worker>();
  /** For what has no home, the last worker on which it depends. */
  private readonly latest = new Map<Item, Worker>();
  /** The workers that receive each value, with their receivers. */
  private readonly received = new Map<Value, [Worker, string][]>();
  private readonly pending: (() => void)[] = [];
  private readonly divided: Region[] = [];

  constructor(
    private readonly design: Design,
    private readonly chains: Chains,
  ) {
    this.editor = new Editor(design);
  }

  private hire(stint: Stint, around: readonly (readonly [Region, Stint | CutRegion])[]): Worker {
    const position = this.workers.length;
    const worker = { position, copies: new Map<Region, string>(), parts: new Map(around), standIns: new Map() };
    let parent: string | undefined;
    for (const [region] of around) {
      const { id, repeat = 1 } = region.frontier ?? {};
      parent = this.editor.addFrontier(`${id ?? "worker"}_${position + 1}`, parent, repeat, id);
      worker.copies.set(region, parent);
    }
    for (const item of stint.items) this.homes.set(item, worker);
    this.workers.push(worker);
    return worker;
  }

  /** The recursion follows the nesting of frontiers, which is limited. */
  crewOf({ region, parts }: CutRegion, around: readonly (readonly [Region, Stint | CutRegion])[] = []): Crew {
    this.divided.push(region);
    const members = parts.map((part, index) => {
      const [inside, first] = [[...around, [region, part] as const], this.workers.length];
      const member = isStint(part) ? sure(this.hire(part, inside).copies.get(region)) : this.crewOf(part, inside);
      if (index > 0) this.linkOf(at(this.workers, first - 1), at(this.workers, first), region);
      return member;
    });
    return { repeat: region.frontier?.repeat ?? 1, members };
  }

  private linkOf(from: Worker, to: Worker, region: Region): OpenLink {
    this.isSound &&= from.position < to.position && from.parts.get(region) !== to.parts.get(region);
    const [source, target] = [sure(from.copies.get(region)), sure(to.copies.get(region))];
    // Each worker on the way may be in a repetition of its own.
    const places = to.position - from.position + 1;
    return remember(this.links, JSON.stringify([source, target]), () => ({
      from: source,
      to: target,
      places,
      ends: [],
    }));
  }

  /** The worker that makes a value. The results of a divided frontier are made where its joins and iterates are. */
  private homeOf(value: Value): Worker | undefined {
    return this.homes.get(itemOf(value)) ?? this.homes.get(value.node);
  }

  /** A join, and arithmetic on single numbers, stay with the last of their operands. The inner regions go first. */
  private settle(region: Region): void {
    for (const cluster of this.chains.clustersOf(region).filter(isFloating)) {
      const node = at(cluster.items, 0) as GraphNode;
      const sources = operandsOf(node).flatMap(
        (operand) => this.homeOf(operand) ?? this.latest.get(operand.node) ?? [],
      );
      const last = this.workers[maxOf(sources, ({ position }) => position, -1)];
      const isNumber = node.value.shape.length === 0 && last !== undefined && isStint(sure(last.parts.get(region)));
      if (node.kind === "join")
        this.homes.set(node, last ?? sure(this.workers.find(({ copies }) => copies.has(region))));
      else if (last) (isNumber ? this.homes : this.latest).set(node, last);
    }
  }

  private addEnd(value: Value, worker: Worker, name: string, fields: Pick<Fields, "kind" | "in">): string {
    const { node, region, range, shape } = value;
    const frontier = worker.copies.get(sure(region));
    return this.editor.add(node, node.operator ? "helper" : "copy", name, {
      ...fields,
      frontier,
      type: typeText(formatOf(range), shape),
    });
  }

  private receive(value: Value, worker: Worker): string {
    const receiver = this.addEnd(value, worker, "received", { kind: "input" });
    remember(this.received, value, () => []).push([worker, receiver]);
    return receiver;
  }

  /** An array stays where it was made, for all its readers. A number is handed on from each to the next, which takes fewer registers. */
  private send(value: Value, receivers: readonly [Worker, string][]): void {
    const region = sure(value.region);
    const holders: { worker: Worker; operand: string; sender?: string }[] = [
      { worker: sure(this.homeOf(value)), operand: referenceTo(value) },
    ];
    for (const [worker, receiver] of receivers.toSorted(([a], [b]) => a.position - b.position)) {
      const from =
        holders.findLast((holder) => holder.worker.parts.get(region) !== worker.parts.get(region)) ?? at(holders, 0);
      from.sender ??= this.addEnd(value, from.worker, "sent", { kind: "output", in: [from.operand] });
      this.linkOf(from.worker, worker, region).ends.push({ sender: from.sender, receiver });
      if (countOf(value) === 1) holders.push({ worker, operand: receiver });
    }
  }

  /** The operands and the frontier that a node has in a worker. */
  private fieldsIn(worker: Worker, node: GraphNode): Partial<Fields> {
    const isTied = node.frontier !== undefined || isPort(node) || node.kind === "delay";
    const operands = node.operands.map((operand) => this.operandIn(worker, operand));
    return { in: operands, frontier: isTied ? worker.copies.get(sure(workplace(node))) : undefined };
  }

  private operandIn(worker: Worker, value: Value): string {
    const { node } = value;
    const home = this.homeOf(value);
    if (!value.region || home === worker) return referenceTo(value);
    if (home) return remember(worker.standIns, value, () => this.receive(value, worker));
    const copy = (): string => {
      const id = this.editor.add(node, "copy", `${worker.position + 1}`, { kind: node.kind });
      const { id: _id, meta: _meta, ...fields } = node.fields;
      this.pending.push(() => this.editor.replace(id, { ...fields, ...this.fieldsIn(worker, node) }));
      return id;
    };
    return referenceTo(value, remember(worker.standIns, node, copy));
  }

  write(): Design {
    const { editor, homes } = this;
    for (const region of this.divided.toReversed()) this.settle(region);
    for (const region of this.divided) {
      for (const item of this.chains.clustersOf(region).flatMap(({ items }) => items)) {
        const home = homes.get(item);
        if (item.kind !== "frontier") {
          if (home) editor.amend(item, this.fieldsIn(home, item));
          else editor.remove(item);
        } else if (home) {
          editor.reshapeFrontier(item, { parent: home.copies.get(region) });
          for (const entry of item.entries.filter(({ live }) => live))
            editor.redirect(entry, 0, this.operandIn(home, at(entry.operands, 0)));
        } else editor.removeFrontier(item);
      }
    }
    for (let next = this.pending.pop(); next; next = this.pending.pop()) next();
    for (const [value, receivers] of this.received) this.send(value, receivers);
    return this.isSound ? editor.done() : this.design;
  }
}

/** Whether the last beat of a step is sure to come from the last worker. Only that one's times follow from a formula. */
function endsLast({ graph, taps }: Design, { workers, crew, links }: Overlap): boolean {
  const senders = new Set(links.flatMap(({ ends }) => ends.map(({ sender }) => sender)));
  const outputs = graph.nodes.filter(({ kind, id }) => kind === "output" && !senders.has(id));
  const own = outputs.filter(({ value }) => enclosing(value.region).at(-1)?.id === workers.at(-1));
  let depth = 0;
  for (let member: Crew | string | undefined = crew; typeof member === "object"; member = member.members.at(-1))
    depth++;
  const movesToTheEnd = (output: GraphNode): boolean =>
    enclosing(output.value.region).every(({ repeat }, level, around) => {
      const span = taps.get(output)?.[level];
      return level < around.length - depth || !span || span.from + span.count === repeat;
    });
  return own.length === outputs.length || own.some(movesToTheEnd);
}

/** The design as workers, with as few cuts as the plan's `overlap` allows. If not `cutsInside`, only the root's chain is cut. */
export function overlapped(design: Design, cutsInside: boolean): Design {
  const { graph, layout } = design;
  if (layout.overlap === Infinity) return design;
  const chains = new Chains(cutsInside);
  const interval = Math.max(layout.overlap, chains.shortestInterval(graph.root));
  const writer = new WorkerWriter(design, chains);
  const crew = writer.crewOf(new Cutter(design, chains).divide(graph.root, interval));
  if (writer.workers.length < 2) return design;
  const written = writer.write();
  const overlap = {
    workers: writer.workers.map(({ copies }) => sure(copies.get(graph.root))),
    crew,
    links: [...writer.links.values()],
  };
  if (writer.isSound && endsLast(written, overlap)) return { ...written, overlap };
  return cutsInside ? overlapped(design, false) : design;
}

/** Whether the copies of divided frontiers go from one run into the next without a gap, which their timing takes for granted. */
export function runsWithoutGaps({ graph, overlap }: Design, { finishing }: Pacing): boolean {
  const members = new Set<string | Crew>(overlap?.crew.members);
  for (const member of members) if (typeof member === "object") for (const inner of member.members) members.add(inner);
  const copies = graph.frontiers
    .filter(({ id }) => members.has(id))
    .flatMap(({ body }) => enclosing(body).slice(0, -1));
  return copies.every(
    (copy) => !finishing.has(copy.body) && copy.outside.children.every((other) => other === copy || !other.live),
  );
}
