import type { FrontierDocument, GraphDocument, NodeDocument, OperatorDocument } from "../../model/graph/document.js";
import { remember } from "../../model/support/collections.js";
import { quote } from "../../model/support/diagnostic.js";
import { formatOf, type Range } from "../../model/values/numbers.js";
import type { Shape } from "../../model/values/value-type.js";
import { Ids } from "../ids.js";
import { type Declared, readWidth } from "./arguments.js";
import { type Caller, mistake } from "./mistake.js";
import { tellingIds } from "./names.js";

export type Fields = Omit<NodeDocument, "id" | "in">;

/** The root, or the inside of a loop. */
export interface Region {
  readonly frontier: FrontierDocument | undefined;
  readonly parent: Region | undefined;
  readonly depth: number;
  /** The diffuse that brings in each value of the parent. */
  readonly diffuses: Map<Term, Term>;
}

export interface SketchNode {
  /** The id that it would like. Only a port is sure to get it. */
  id: string;
  /** Whether nobody has chosen that id. It is then made anew from the names around it. */
  isNameless?: boolean;
  fields: Fields;
  readonly operands: Term[];
  /** A node that the builder inserted on its own is dropped if nothing reads it. */
  isWanted: boolean;
}

/** A value of the graph being built. */
export interface Term {
  readonly sketch: Sketch;
  readonly node: SketchNode;
  readonly part?: string;
  readonly shape: Shape;
  readonly range: Range;
  /** Undefined for a constant, which is in every region. */
  readonly region: Region | undefined;
  readonly declared?: Declared;
  /** Its range counts in units of 2^-fraction. An integer has none. */
  readonly fraction?: number | undefined;
}

export const isPort = ({ fields }: SketchNode): boolean => fields.kind === "input" || fields.kind === "output";

/** A graph while it is being built: its nodes so far, and the loops and scopes that are open. */
export class Sketch {
  region: Region = { frontier: undefined, parent: undefined, depth: 0, diffuses: new Map() };
  isFinished = false;
  readonly operators = new Map<string, OperatorDocument>();
  readonly unfedDelays = new Map<SketchNode, Caller>();
  readonly scalars = new Map<bigint, Term>();
  readonly explodes = new Map<Term, SketchNode>();
  private prefix = "";
  private readonly nodes: SketchNode[] = [];
  private readonly frontiers: FrontierDocument[] = [];
  private readonly ports = new Set<string>();
  private readonly paths = new Ids();

  constructor(readonly isIdeal: boolean) {}

  /** The same as `add` for a node that the user has not named. */
  addNameless(fields: Fields, operands: Term[], isWanted: boolean): SketchNode {
    return Object.assign(this.add(this.scoped(fields.kind), fields, operands, isWanted), { isNameless: true });
  }

  scoped(id: string): string {
    return this.prefix + id;
  }

  add(id: string, fields: Fields, operands: Term[], isWanted: boolean): SketchNode {
    if (this.isFinished) mistake("region", "This graph is finished.", "Add to it only while its function is running.");
    const node = { id, fields, operands, isWanted };
    if (isPort(node) && this.ports.has(id))
      mistake("duplicate-id", `Two ports have the id ${quote(id)}.`, "Rename one.");
    if (isPort(node)) this.ports.add(id);
    this.nodes.push(node);
    return node;
  }

  term(node: SketchNode, facts: Omit<Term, "sketch" | "node">): Term {
    readWidth(formatOf(facts.range).width);
    return { ...facts, sketch: this, node };
  }

  /** The regions from the innermost open loop out to the root. */
  openRegions(): Region[] {
    const regions: Region[] = [];
    for (let region: Region | undefined = this.region; region; region = region.parent) regions.push(region);
    return regions;
  }

  /** Refuses a value that cannot be read here. */
  reachable(term: Term): Term {
    if (term.sketch !== this) mistake("bad-operand", "This signal belongs to another graph.");
    if (term.region?.frontier && !this.openRegions().includes(term.region)) {
      const message = `This signal lives inside the loop ${quote(term.region.frontier.id)}, which has ended.`;
      mistake("region", message, "Return it from the body of map, reduce or scan, and use their result.");
    }
    return term;
  }

  /** A reachable value as it is read in `target`, through a diffuse for each loop on the way. */
  bring(term: Term, target: Region = this.region): Term {
    const inward: Region[] = [];
    for (let region = target; term.region && region.parent && region !== term.region; region = region.parent)
      inward.unshift(region);
    let value = term;
    for (const region of inward) {
      const [outer, frontier] = [value, region.frontier?.id];
      value = remember(region.diffuses, outer, () => {
        const node = this.add(`${frontier}/diffuse`, { kind: "diffuse", frontier }, [outer], false);
        node.isNameless = true;
        return { ...outer, node, part: undefined, region };
      });
    }
    return value;
  }

  /** Runs a body with `id` in front of the ids that it makes. The body is given the whole path. */
  inScope<T>(id: string, body: (path: string) => T): T {
    const outer = this.prefix;
    const path = this.paths.claim(outer + id);
    this.prefix = `${path}/`;
    try {
      return body(path);
    } finally {
      this.prefix = outer;
    }
  }

  inLoop<T>(id: string, repeat: number, parallel: boolean, body: (frontier: string) => T): T {
    const parent = this.region;
    return this.inScope(id, (path) => {
      const frontier = {
        id: path,
        repeat,
        ...(parent.frontier && { parent: parent.frontier.id }),
        ...(parallel && { parallel }),
      };
      this.frontiers.push(frontier);
      this.region = { frontier, parent, depth: parent.depth + 1, diffuses: new Map() };
      try {
        return body(path);
      } finally {
        this.region = parent;
      }
    });
  }

  contents(): Pick<GraphDocument, "operators" | "frontiers" | "nodes"> {
    const kept = new Set(this.nodes.filter((node) => node.isWanted));
    for (const node of kept) for (const operand of node.operands) kept.add(operand.node);
    const written = this.nodes.filter((node) => kept.has(node));
    const [ids, wishes] = [new Ids(this.ports), tellingIds(written)];
    const idOf = new Map<SketchNode, string>();
    // An id that the user chose comes first.
    for (const node of [...written.filter(({ isNameless }) => !isNameless), ...wishes.keys()])
      idOf.set(node, isPort(node) ? node.id : ids.claim(wishes.get(node) ?? node.id));
    const nodes = written.map((node): NodeDocument => {
      const operands = node.operands.map(
        ({ node: source, part }) => `${idOf.get(source)}${part === undefined ? "" : `.${part}`}`,
      );
      const { kind, ...fields } = node.fields;
      const given = Object.entries(fields).filter(([, value]) => value !== undefined);
      return {
        id: idOf.get(node) ?? node.id,
        kind,
        ...(operands.length > 0 && { in: operands }),
        ...Object.fromEntries(given),
      };
    });
    const used = new Set(nodes.map((node) => node.frontier));
    for (const { id, parent } of this.frontiers.toReversed()) if (used.has(id)) used.add(parent);
    return {
      ...(this.operators.size > 0 && { operators: [...this.operators.values()] }),
      frontiers: this.frontiers.filter(({ id }) => used.has(id)),
      nodes,
    };
  }
}
