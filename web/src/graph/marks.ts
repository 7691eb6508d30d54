import type { Diagnostic, Estimate } from "../service/types.js";
import { groupBy } from "../state/collections.js";
import type { Selection, Session } from "../state/session.js";
import type { Card } from "../ui/tooltip.js";
import { count, number, percent, time } from "../ui/words.js";
import type { Drawing } from "./drawing.js";
import { originOf, WIRING_KINDS } from "./outline.js";
import type { Picture } from "./paint.js";
import type { Box, Form, Shape, Wire } from "./scene.js";

// What the service says of the user's ids, put on the shapes that stand for them.

export type Item = Shape | Box;
type NodeShape = Shape & { readonly form: Exclude<Form, "vertex"> };
type Subject = Pick<Selection, "kind" | "id">;

/** Kinds that a path can pass without the estimate listing them, as they need no logic. */
const FREE_KINDS = new Set([...WIRING_KINDS, "shl", "shr", "cast", "output"]);

const isNode = (item: Item): item is NodeShape => "form" in item && item.form !== "vertex";

export class Marks {
  constructor(
    private readonly session: Session,
    readonly drawing: Drawing,
    readonly picture: Picture,
  ) {}

  /** The node or frontier of the user's graph that an item stands for. */
  subjectOf(item: Item): Subject | undefined {
    const { outline } = this.session;
    const kind = isNode(item) ? "node" : "frontier";
    if (item.id === null || !outline) return undefined;
    const id =
      this.drawing.view === "graph" ? item.id : originOf(item.id, kind === "node" ? outline.nodes : outline.frontiers);
    return id === undefined ? undefined : { kind, id };
  }

  itemsFor({ kind, id }: Subject): Item[] {
    const { boxes, shapes } = this.picture.scene;
    return [...boxes, ...shapes].filter(
      (item) => isNode(item) === (kind === "node") && this.subjectOf(item)?.id === id,
    );
  }

  /** The user's node, if the shape is a copy of it and not wiring that a rewrite added for it. */
  private nodeOf(shape: Shape): string | undefined {
    const id = isNode(shape) ? this.subjectOf(shape)?.id : undefined;
    return id !== undefined && this.kindOf(shape) === this.session.outline?.nodes.get(id)?.kind ? id : undefined;
  }

  private kindOf({ id }: Shape): string {
    return this.drawing.outline?.nodes.get(id ?? "")?.kind ?? "";
  }

  /** The rows of the breakdown for a node, or for all that is directly in a frontier. */
  private costsOf({ breakdown }: Estimate): (item: Item) => Estimate["breakdown"] {
    const [byNode, byFrontier] = [
      groupBy(breakdown, ({ node }) => node),
      groupBy(breakdown, ({ frontier }) => frontier),
    ];
    return (item) => {
      if (isNode(item)) return byNode.get(this.nodeOf(item) ?? "") ?? [];
      return byFrontier.get(item.id === null ? null : (this.subjectOf(item)?.id ?? "")) ?? [];
    };
  }

  showArea(estimate: Estimate | undefined): void {
    const costs = estimate && this.costsOf(estimate);
    const areas = [...this.picture.shapes].map(([shape, element]) => ({
      element,
      total: costs?.(shape).reduce((sum, row) => sum + row.total, 0) ?? 0,
    }));
    const largest = areas.reduce((most, { total }) => Math.max(most, total), 1);
    for (const { element, total } of areas) element.style.setProperty("--heat", (total / largest).toFixed(3));
  }

  showPath(estimate: Estimate | undefined): void {
    const stops = estimate?.criticalPath ?? [];
    const { boxes, shapes, wires, scene } = this.picture;
    const controls = new Set(stops.filter(({ node }) => node === null).map(({ frontier }) => frontier));
    const regions = new Set(stops.map(({ frontier }) => frontier));
    const path = stops.flatMap(({ node }) => node ?? []);
    const copies = groupBy(scene.shapes, (shape) => this.nodeOf(shape));
    const lit = new Set<Item | Wire>(path.flatMap((node) => copies.get(node) ?? []));
    const leaving = groupBy(
      scene.wires.filter(({ role }) => role !== "carry"),
      ({ from }) => from,
    );
    for (const [index, node] of path.entries()) {
      const next = new Set(copies.get(path[index + 1] ?? "") ?? []);
      for (const start of copies.get(node) ?? [])
        for (const wire of this.wiresBetween(start, next, leaving)) lit.add(wire);
    }
    // A path may pass only one half of an iterate.
    const touched = new Set(scene.wires.filter((wire) => lit.has(wire)).flatMap(({ from, to }) => [from, to]));
    for (const { role, from, to } of scene.wires) {
      if (role === "carry" && touched.has(from) !== touched.has(to)) lit.delete(touched.has(from) ? to : from);
    }
    for (const [box, element] of boxes)
      element.classList.toggle("critical", controls.has(this.subjectOf(box)?.id ?? ""));
    for (const [shape, element] of shapes) {
      const isLit = isNode(shape)
        ? lit.has(shape)
        : regions.has(shape.id === null ? null : (this.subjectOf(shape)?.id ?? ""));
      element.classList.toggle("critical", isLit);
    }
    for (const [wire, element] of wires) {
      // Wires from one source overlap, so a lit one goes on top.
      if (element.classList.toggle("critical", lit.has(wire))) element.parentNode?.append(element);
    }
  }

  /** The shortest way from a shape to any of some others, through borders and wiring. */
  private wiresBetween(start: Shape, ends: ReadonlySet<Shape>, leaving: ReadonlyMap<Shape, Wire[]>): Wire[] {
    const reached = new Map<Shape, Wire | undefined>([[start, undefined]]);
    for (const shape of ends.size > 0 ? reached.keys() : []) {
      for (const wire of leaving.get(shape) ?? []) {
        if (ends.has(wire.to)) {
          const way: Wire[] = [];
          for (let step: Wire | undefined = wire; step; step = reached.get(step.from)) way.push(step);
          return way;
        }
        const isFree = wire.to.letter !== undefined || FREE_KINDS.has(this.kindOf(wire.to));
        if (isFree && !reached.has(wire.to)) reached.set(wire.to, wire);
      }
    }
    return [];
  }

  private faultsOf(item: Item): readonly Diagnostic[] {
    const faults = this.drawing.view === "graph" ? this.session.reading.value?.faults : undefined;
    return faults?.[isNode(item) ? "node" : "frontier"].get(item.id ?? "") ?? [];
  }

  showFaults(): void {
    for (const [item, element] of [...this.picture.boxes, ...this.picture.shapes]) {
      const severities = this.faultsOf(item).map(({ severity }) => severity);
      for (const severity of ["error", "warning"] as const)
        element.classList.toggle(severity, severities.includes(severity));
    }
  }

  showSelection(): void {
    const { selection } = this.session;
    const chosen = new Set(selection ? this.itemsFor(selection) : []);
    const { boxes, shapes, wires } = this.picture;
    for (const [item, element] of [...boxes, ...shapes]) element.classList.toggle("selected", chosen.has(item));
    for (const [{ from, to }, element] of wires) {
      if (element.classList.toggle("selected", chosen.has(from) || chosen.has(to))) element.parentNode?.append(element);
    }
  }

  cardFor(item: Item): Card {
    const { outline } = this.drawing;
    const estimate = this.session.estimate.fresh;
    const origin = this.subjectOf(item)?.id;
    const rows = estimate ? this.costsOf(estimate)(item) : [];
    const areaOf = (part: "data" | "control"): string | false => {
      const total = rows.reduce((sum, row) => sum + (row.part === part ? row.total : 0), 0);
      return (
        estimate !== undefined &&
        total > 0 &&
        `${number(total)} ${estimate.area.unit}, ${percent(total / estimate.area.total)} of the design`
      );
    };
    const faults = this.faultsOf(item)
      .slice(0, 3)
      .map(({ severity, message }) => [severity, message] as const);
    const common = [["stands for", origin !== item.id && origin] as const, ...faults];
    if (!isNode(item)) {
      const frontier = outline?.frontiers.get(item.id ?? "");
      const runs = frontier?.repeat !== undefined && count(frontier.repeat, frontier.isParallel ? "lane" : "run");
      const facts = [
        ["frontier", runs || item.subtitle],
        ["data path", areaOf("data")],
        ["control", areaOf("control")],
        ...common,
      ] as const;
      return { title: item.id ?? "root", facts, note: frontier?.description };
    }
    const node = outline?.nodes.get(item.id ?? "");
    const stop = estimate?.criticalPath.findLast((candidate) => candidate.node === this.nodeOf(item));
    const copies = rows[0]?.copies ?? 1;
    const facts: Card["facts"] = [
      ["kind", node?.kind],
      ["type", node?.type],
      ...(node?.fields ?? []),
      ["area", areaOf("data")],
      ["copies", copies > 1 && number(copies)],
      ["critical path", stop && `reached at ${time(stop.arrivalNs)}`],
      ...common,
    ];
    return { title: item.id ?? "", facts, note: node?.description };
  }
}
