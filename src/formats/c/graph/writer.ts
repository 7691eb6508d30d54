import type { FrontierDocument, GraphDocument, NodeDocument } from "../../../model/graph/document.js";
import { at, remember, sure } from "../../../model/support/collections.js";
import { elementsIn, type Shape, sameShape } from "../../../model/values/value-type.js";
import { Ids } from "../../ids.js";
import { type Place, type Report, spanOf } from "../../report.js";
import type { Span, Spans } from "../../spans.js";
import type { Loop } from "../flow/terms.js";

export type Fields = Omit<NodeDocument, "id" | "in" | "frontier">;

export interface Node {
  /** The id that it would like. Only a port is sure to get it. */
  readonly name: string;
  readonly place: Place;
  fields: Fields;
  readonly operands: Value[];
  readonly frontier: Loop | undefined;
}

export interface Value {
  readonly node: Node;
  readonly part?: string;
  readonly shape: Shape;
  /** Undefined in the root. */
  readonly region: Loop | undefined;
  /** Then it is in every region. */
  readonly isConstant: boolean;
}

/** An explode names every element of its array. */
const MOST_EXPLODED = 64;

/** For an editor that shows the graph beside the C. */
function metaOf(place: Place): Omit<Span, "pointer"> {
  const { pointer: _, ...position } = spanOf(place);
  return position;
}

const isPort = ({ fields }: Node): boolean => fields.kind === "input" || fields.kind === "output";

/** Writes the nodes of a graph. Each goes as far out as its operands allow, and they are diffused to it. */
export class Writer {
  private readonly nodes: Node[] = [];
  private readonly derived = new Map<Value, Map<string | Loop, Value>>();

  /** `place` is that of the nodes that are written next. */
  constructor(
    private readonly report: Report,
    public place: Place,
  ) {}

  /** A node whose operands are where it needs them. */
  add(name: string, fields: Fields, operands: Value[], shape: Shape, region: Loop | undefined, frontier?: Loop): Value {
    const node = { name, place: this.place, fields, operands, frontier };
    this.report.spend("translation", 1 + operands.length, this.place);
    this.nodes.push(node);
    const isPure = !frontier && fields.kind !== "input" && fields.kind !== "delay";
    return { node, shape, region, isConstant: isPure && operands.every(({ isConstant }) => isConstant) };
  }

  compute(name: string, fields: Fields, operands: readonly Value[], shape: Shape = []): Value {
    const depthOf = (region: Loop | undefined): number => region?.depth ?? 0;
    const region = operands.reduce<Loop | undefined>(
      (most, one) => (depthOf(one.region) > depthOf(most) ? one.region : most),
      undefined,
    );
    const brought = operands.map((operand) => this.bring(operand, region));
    return this.add(name, fields, brought, shape, region);
  }

  private once(from: Value, key: string | Loop, make: () => Value): Value {
    const own = remember(this.derived, from, () => new Map<string | Loop, Value>());
    return remember(own, key, make);
  }

  /** The recursion follows the nesting of loops. */
  bring(value: Value, region: Loop | undefined): Value {
    if (value.isConstant || value.region === region || !region) return value;
    const outside = this.bring(value, region.parent);
    return this.once(outside, region, () =>
      this.add(`${value.node.name}_in_${region.name}`, { kind: "diffuse" }, [outside], value.shape, region, region),
    );
  }

  fork(array: Value, loop: Loop, name: string): Value {
    const outside = this.bring(array, loop.parent);
    const forks = this.once(outside, "forks", () => ({ ...outside }));
    return this.once(forks, loop, () => this.add(name, { kind: "fork" }, [outside], array.shape.slice(1), loop, loop));
  }

  /** Wiring of one array, which is written once however many ask for it. */
  wire(array: Value, suffix: string, fields: Fields, shape: Shape): Value {
    return this.once(array, JSON.stringify(fields), () =>
      this.compute(`${array.node.name}_${suffix}`, fields, [array], shape),
    );
  }

  reshape(array: Value, shape: Shape): Value {
    const source = array.node.fields.kind === "reshape" ? at(array.node.operands, 0) : array;
    if (sameShape(array.shape, shape)) return array;
    if (sameShape(source.shape, shape)) return source;
    if (shape.length === 0) return this.element(this.flat(source), 0);
    const whole = source.shape.length === 0 ? this.wire(source, "alone", { kind: "implode" }, [1]) : source;
    return sameShape(whole.shape, shape)
      ? whole
      : this.wire(whole, "shaped", { kind: "reshape", shape: [...shape] }, shape);
  }

  flat(array: Value): Value {
    return this.reshape(array, [elementsIn(array.shape)]);
  }

  slice(array: Value, start: number, count: number, step = 1): Value {
    const [length, ...rest] = array.shape;
    const fields: Fields = { kind: "slice", start, count, ...(step > 1 && count > 1 && { step }) };
    return count === length ? array : this.wire(array, "part", fields, [count, ...rest]);
  }

  transpose(array: Value): Value {
    const [rows = 1, columns = 1, ...rest] = array.shape;
    if (rows === 1 || columns === 1) return this.reshape(array, [columns, rows, ...rest]);
    return this.wire(array, "turned", { kind: "transpose" }, [columns, rows, ...rest]);
  }

  element(array: Value, position: number): Value {
    const [length = 1, ...shape] = array.shape;
    return this.once(array, String(position), () => {
      if (length <= MOST_EXPLODED)
        return { ...this.wire(array, "items", { kind: "explode" }, array.shape), part: String(position), shape };
      const index = this.add(`${array.node.name}_position`, { kind: "const", value: position }, [], [], undefined);
      return this.compute(`${array.node.name}_${position}`, { kind: "lookup" }, [array, index], shape);
    });
  }

  /** The ports, and all that they need. */
  finish(name: string): { graph: GraphDocument; spans: Spans } {
    const kept = new Set(this.nodes.filter(isPort));
    for (const { operands } of kept) for (const { node } of operands) kept.add(node);
    const nodes = this.nodes.filter((node) => kept.has(node));
    const used = new Set(nodes.flatMap(({ frontier }) => frontier ?? []));
    for (const { parent } of used) if (parent) used.add(parent);
    // Of two loops with one name, the one that is written first keeps it.
    const loops = [...used].sort((a, b) => a.number - b.number);
    const [nodeIds, loopIds] = [new Ids(nodes.filter(isPort).map((port) => port.name)), new Ids()];
    const claim = ({ name: own, place }: Node): string =>
      nodeIds.claim(nodeIds.has(own) && !/_line\d+$/.test(own) ? `${own}_line${spanOf(place).line}` : own);
    const idOf = new Map<Node | Loop, string>([
      ...nodes.map((node) => [node, isPort(node) ? node.name : claim(node)] as const),
      ...loops.map((loop) => [loop, loopIds.claim(loop.name)] as const),
    ]);
    const frontierOf = (loop: Loop): FrontierDocument => ({
      id: sure(idOf.get(loop)),
      repeat: sure(loop.count),
      ...(loop.parent && { parent: idOf.get(loop.parent) }),
      description: `The loop of line ${spanOf(loop.place).line}.`,
      meta: metaOf(loop.place),
    });
    const documentOf = (node: Node): NodeDocument => {
      const [{ kind, ...fields }, { operands, frontier }] = [node.fields, node];
      const references = operands.map(({ node: source, part }) => `${idOf.get(source)}${part ? `.${part}` : ""}`);
      const id = sure(idOf.get(node));
      return {
        id,
        kind,
        ...(operands.length > 0 && { in: references }),
        ...(frontier && { frontier: idOf.get(frontier) }),
        ...fields,
        meta: metaOf(node.place),
      };
    };
    return {
      graph: { name, frontiers: loops.map(frontierOf), nodes: nodes.map(documentOf) },
      spans: {
        nodes: nodes.map(({ place }) => spanOf(place)),
        frontiers: loops.map(({ place }) => spanOf(place)),
        operators: [],
      },
    };
  }
}
