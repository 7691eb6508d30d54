import { checkGraph } from "../../model/check/check.js";
import type { FrontierDocument, GraphDocument, NodeDocument } from "../../model/graph/document.js";
import { sumOf } from "../../model/support/collections.js";
import { isError, quote } from "../../model/support/diagnostic.js";
import { nest, toJson } from "../../model/values/data.js";
import { elementsIn, type Shape, sameShape } from "../../model/values/value-type.js";
import { faultAt, invalid, type Place, type Report, spanOf } from "../report.js";
import type { Spans } from "../spans.js";

export type Fields = Omit<NodeDocument, "id" | "in">;
export type Notes = Pick<NodeDocument, "description" | "meta">;

/** A frontier being written. Where one is expected, undefined is the root. */
export interface Loop {
  readonly id: string;
  readonly repeat: number;
  readonly parent: Loop | undefined;
  readonly depth: number;
}

/** What in the file some nodes stand for, and where in the graph they go. */
export interface Site {
  readonly id: string;
  readonly place: Place;
  readonly loop: Loop | undefined;
  readonly notes?: Notes;
}

interface Written {
  readonly id: string;
  readonly fields: Fields;
  readonly operands: readonly Wire[];
  readonly place: Place;
  /** Nodes that only carry a value are written in case they are needed, and dropped if nothing reads them. */
  kept: boolean;
}

/** A value. It can be read before its driver is known, so neither format has to be translated in order. */
export interface Wire {
  driver?: Wire;
  readonly node?: Written;
  readonly part?: string;
}

export const partOf = ({ node }: Wire, part: string): Wire => ({ node, part });

/** The frontiers around a site, innermost first. */
export function loopsAround(innermost: Loop | undefined): Loop[] {
  const loops: Loop[] = [];
  for (let loop = innermost; loop; loop = loop.parent) loops.push(loop);
  return loops;
}

/** Hands out each name as it is the first time, and with a number afterwards. */
class Ids {
  private readonly uses = new Map<string, number>();

  claim(wanted: string): string {
    const uses = (this.uses.get(wanted) ?? 0) + 1;
    this.uses.set(wanted, uses);
    return uses === 1 ? wanted : `${wanted}~${uses}`;
  }
}

const CYCLE_HINT = "A cycle must cross a memory, and a repetition's results can feed it only through one outside it.";

/** Writes the graph, and remembers the place in the file that each part came from. */
export class Writer {
  private readonly nodes: Written[] = [];
  private readonly frontiers: { readonly fields: FrontierDocument; readonly place: Place }[] = [];
  private readonly nodeIds = new Ids();
  private readonly frontierIds = new Ids();

  private largest = 0n;

  constructor(readonly report: Report) {}

  /** The first usual width at which a signed type holds every number that has been written. */
  get widthOfNumbers(): number {
    return [16, 32].find((width) => this.largest < 2 ** (width - 1)) ?? 64;
  }

  /** The node that a site stands for. It takes the site's id and notes. */
  main(site: Site, fields: Fields, operands: readonly Wire[] = []): Wire {
    return this.write(site, site.id, { ...fields, ...site.notes }, operands, true);
  }

  /** A node that serves a site. */
  helper(site: Site, role: string, fields: Fields, operands: readonly Wire[] = []): Wire {
    return this.write(site, `${site.id}:${role}`, fields, operands, false);
  }

  private write({ place }: Site, id: string, fields: Fields, operands: readonly Wire[], kept: boolean): Wire {
    this.report.spend("nodes", 1, place);
    this.spendText(id.length + (fields.description?.length ?? 0), place);
    const node = { id: this.nodeIds.claim(id), fields, operands, place, kept };
    this.nodes.push(node);
    return { node };
  }

  /** A graph must fit in a request, which bounds what a small file can make of long names and long lists. */
  spendText(characters: number, place: Place): void {
    this.report.spend("bodyBytes", characters, place);
  }

  loop(site: Site, repeat: number, parallel = false): Loop {
    const { place, loop: parent, notes } = site;
    const depth = (parent?.depth ?? 0) + 1;
    this.report.spend("frontiers", 1, place);
    this.report.enforce("nesting", depth, place);
    this.report.enforce("repeat", repeat, place);
    this.spendText(site.id.length + (notes?.description?.length ?? 0), place);
    const id = this.frontierIds.claim(site.id);
    const fields = { id, repeat, ...(parent && { parent: parent.id }), ...(parallel && { parallel }), ...notes };
    this.frontiers.push({ fields, place });
    return { id, repeat, parent, depth };
  }

  /** Numbers as the graph format holds them. `values` is repeated until it fills the shape. */
  numbers(values: readonly bigint[], shape: Shape, place: Place): NodeDocument["value"] {
    const count = elementsIn(shape);
    this.report.enforce("elements", count, place);
    this.spendText((count / values.length) * sumOf(values, (value) => String(value).length + 1), place);
    for (const value of values) {
      const magnitude = value < 0n ? ~value : value;
      if (magnitude > this.largest) this.largest = magnitude;
    }
    const filled = Array.from({ length: count }, (_, index) => values[index % values.length] ?? 0n);
    return toJson(nest(filled, shape));
  }

  /** A constant with `value` in every element. */
  filled(site: Site, value: number, shape: Shape = []): Wire {
    return this.helper(site, `${value}`, { kind: "const", value: this.numbers([BigInt(value)], shape, site.place) });
  }

  reshaped(site: Site, wire: Wire, from: Shape, to: Shape): Wire {
    return sameShape(from, to) ? wire : this.helper(site, "reshaped", { kind: "reshape", shape: [...to] }, [wire]);
  }

  /** The checked document, and where each part came from. What the checker finds is reported at its place in the file. */
  finish(head: Omit<GraphDocument, "nodes" | "frontiers">, start: Place): { graph: GraphDocument; spans: Spans } {
    this.report.stopIfWrong();
    const written = this.keptNodes();
    const nodes = written.map((node): NodeDocument => {
      const operands = node.operands.map((wire) => operandText(driverOf(wire, node)));
      this.spendText(sumOf(operands, (operand) => operand.length) + (node.fields.frontier?.length ?? 0), node.place);
      const { kind, ...rest } = node.fields;
      return { id: node.id, kind, ...(operands.length > 0 && { in: operands }), ...rest };
    });
    const used = new Set(nodes.map((node) => node.frontier));
    for (const { fields } of this.frontiers.toReversed()) if (used.has(fields.id)) used.add(fields.parent);
    const frontiers = this.frontiers.filter(({ fields }) => used.has(fields.id));
    const graph = { ...head, frontiers: frontiers.map(({ fields }) => fields), nodes };

    for (const { code, pointer, message, hint } of checkGraph(graph, this.report.limits).diagnostics.filter(isError)) {
      const [, list, index] = pointer.split("/");
      const { place = start } =
        (list === "nodes" ? written : list === "frontiers" ? frontiers : [])[Number(index)] ?? {};
      const importCode = code === "limit-exceeded" ? code : "import-invalid";
      this.report.add(faultAt(importCode, place, message, code === "cycle" ? CYCLE_HINT : hint));
    }
    this.report.stopIfWrong();
    // An operator has no declaration in the file, so its first call stands for it.
    const firstCalls = new Map(written.toReversed().map(({ fields, place }) => [fields.operator, place]));
    const spans = {
      nodes: written.map(({ place }) => spanOf(place)),
      frontiers: frontiers.map(({ place }) => spanOf(place)),
      operators: (head.operators ?? []).map(({ name }) => spanOf(firstCalls.get(name) ?? start)),
    };
    return { graph, spans };
  }

  get hasOutput(): boolean {
    return this.nodes.some((node) => node.fields.kind === "output");
  }

  private keptNodes(): Written[] {
    const pending = this.nodes.filter((node) => node.kept);
    for (let reader = pending.pop(); reader; reader = pending.pop()) {
      for (const wire of reader.operands) {
        const { node } = driverOf(wire, reader);
        if (!node || node.kept) continue;
        node.kept = true;
        pending.push(node);
      }
    }
    return this.nodes.filter((node) => node.kept);
  }
}

const operandText = ({ node, part }: Wire): string => (part === undefined ? `${node?.id}` : `${node?.id}.${part}`);

function driverOf(wire: Wire, reader: Written): Wire {
  const passed = new Set<Wire>();
  let end = wire;
  for (; end.driver && !passed.has(end); end = end.driver) passed.add(end);
  if (!end.node) invalid(reader.place, `${quote(reader.id)} reads a value that depends only on itself.`, CYCLE_HINT);
  for (const link of passed) link.driver = end;
  return end;
}
