import type { GraphDocument, Kind } from "../../../model/graph/document.js";
import { at, remember, sure } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { toJson } from "../../../model/values/data.js";
import { type Format, formatOf, rangeOf, within } from "../../../model/values/numbers.js";
import { elementsIn, type Shape, typeText } from "../../../model/values/value-type.js";
import { constantName } from "../../ids.js";
import { invalid, type Report, spanOf } from "../../report.js";
import type { Spans } from "../../spans.js";
import { affineOf } from "../flow/affine.js";
import { indexOf } from "../flow/families.js";
import { portOf } from "../flow/passes.js";
import {
  type Axis,
  type Carry,
  constantIn,
  kindOf,
  liveTerms,
  loopOf,
  type Port,
  type Program,
  readersAmong,
  type Term,
} from "../flow/terms.js";
import { flatConcat, pasted, zeros } from "./arrays.js";
import { gather, type Walk } from "./gather.js";
import { type Fields, type Value, Writer } from "./writer.js";

const OPPOSITES = new Map<string, Kind>([
  ["lt", "ge"],
  ["eq", "ne"],
]);
/** Their nodes can wrap their own results. */
const TYPABLE = new Set(["add", "sub", "mul", "div", "rem", "and", "or", "xor", "shl", "shr", "abs"]);

const shapeOf = ({ length }: Term): Shape => (length > 0 ? [length] : []);

/** The shape of a port whose array has a length. */
function shapeFor({ shape, mayBeSingle }: Port, length: number): Shape {
  const [first, ...rest] = shape;
  const rows = length / elementsIn(rest);
  return first !== Infinity ? shape : rows === 1 && mayBeSingle ? rest : [rows, ...rest];
}

/** The format that a minimum of a maximum, or the other way round, clamps a number into. */
function clampOf(term: Term): { format: Format; operand: Term } | undefined {
  const [inner, outer] = term.operands;
  const [operand, limit] = inner?.operands ?? [];
  const kinds = inner && [kindOf(term), kindOf(inner)].sort().join();
  if (kinds !== "max,min" || !operand || !limit || !outer || kindOf(limit) !== "const" || kindOf(outer) !== "const")
    return undefined;
  const [lo, hi] = (kindOf(term) === "min" ? [limit, outer] : [outer, limit]).map(({ range }) => range.lo) as [
    bigint,
    bigint,
  ];
  const format = formatOf({ lo, hi });
  return within(rangeOf(format), { lo, hi }) ? { format, operand } : undefined;
}

class Emitter {
  readonly writer: Writer;
  private readonly live: Term[];
  private readonly readersOf: (term: Term) => readonly Term[];
  private readonly values = new Map<Term, Value>();
  private readonly iterates = new Map<Carry, Value>();
  private readonly delays = new Map<Value, Term>();
  /** What a node must give as it is, beside the operands of other terms. */
  private readonly roots: Set<Term>;

  constructor(
    private readonly program: Program,
    private readonly report: Report,
  ) {
    this.live = liveTerms(program);
    this.readersOf = readersAmong(this.live);
    this.writer = new Writer(report, at(this.live, 0).place);
    const nexts = this.live.flatMap(({ operation }) => ("carry" in operation ? [operation.carry.next] : []));
    this.roots = new Set([...program.outputs.values(), ...program.kept.values(), ...nexts]);
  }

  run(): void {
    const { writer, program, live } = this;
    const isUsed = new Set(live);
    const inputs = program.inputs.filter((input) => isUsed.has(input) || !program.outputs.has(portOf(input)));
    for (const term of new Set([...inputs, ...live])) {
      writer.place = term.place;
      this.values.set(term, this.write(term));
    }
    for (const [{ next, loop }, { node, shape }] of this.iterates)
      node.operands.push(writer.bring(writer.reshape(this.of(next), shape), loop));
    for (const [{ node, shape }, next] of this.delays) node.operands.push(writer.reshape(this.of(next), shape));
    const ports = new Set(inputs.map((input) => portOf(input).name));
    for (const [port, term] of program.outputs) {
      const name = inputs.some((input) => portOf(input) === port) ? `${port.name}_out` : port.name;
      if (ports.has(name)) invalid(port.place, `Two ports would be called ${quote(name)}.`, "Rename the parameter.");
      ports.add(name);
      const shape = shapeFor(port, term.length);
      writer.place = port.place;
      writer.add(
        name,
        this.portFields("output", port, shape),
        [writer.reshape(this.of(term), shape)],
        shape,
        undefined,
      );
    }
  }

  private readonly of = (term: Term): Value => sure(this.values.get(term));

  private portFields(kind: Kind, { format, fraction }: Port, shape: Shape): Fields {
    return { kind, type: typeText(format, shape), ...(fraction !== undefined && { fraction }) };
  }

  private nameOf(term: Term, kind: string = kindOf(term)): string {
    return `${term.name ?? kind}_line${spanOf(term.place).line}`;
  }

  private compute(term: Term, fields: Fields, operands = term.operands): Value {
    return this.writer.compute(this.nameOf(term, fields.kind), fields, operands.map(this.of));
  }

  private write(term: Term): Value {
    const { writer, of } = this;
    const { operation, operands } = term;
    const source = (name: string, fields: Fields, shape = shapeOf(term)): Value =>
      writer.add(name, fields, [], shape, undefined);
    switch (operation.kind) {
      case "const":
        return source(constantName(operation.value, term.name), { kind: "const", value: toJson(operation.value) });
      case "table":
        return source(term.name ?? this.nameOf(term), { kind: "const", value: toJson(operation.values) });
      case "blank":
        return zeros(writer, `${term.name ?? "array"}_blank`, shapeOf(term));
      case "input": {
        const shape = shapeFor(operation.port, term.length);
        writer.place = operation.port.place;
        return source(operation.port.name, this.portFields("input", operation.port, shape), shape);
      }
      case "past": {
        const { holder, initial } = operation;
        const init = toJson(initial.every((value) => value === initial[0]) ? at(initial, 0) : initial);
        const delay = source(holder.name, { kind: "delay", type: typeText(holder.format, shapeOf(term)), init });
        this.delays.set(delay, sure(this.program.kept.get(holder)));
        return delay;
      }
      case "index":
        return writer.add(operation.loop.name, { kind: "index" }, [], [], operation.loop, operation.loop);
      case "carried":
        return this.iterate(operation.carry, term.length, of(at(operands, 0)));
      case "final":
        return { ...this.iterate(operation.carry, term.length), part: "final", region: operation.carry.loop.parent };
      case "join": {
        const { loop } = operation;
        const item = writer.bring(of(at(operands, 0)), loop);
        const name = `${term.name ?? "results"}_of_${loop.name}`;
        return writer.add(name, { kind: "join" }, [item], [sure(loop.count), ...item.shape], loop.parent, loop);
      }
      case "load":
        return this.gathered(term, []) ?? this.lookup(term);
      case "view":
        return sure(
          this.gathered(
            term,
            operation.axes.filter(({ count }) => count > 1),
            Infinity,
          ),
        );
      case "store":
        return this.update(term);
      case "concat":
        return flatConcat(writer, this.nameOf(term), operands.map(of));
      case "paste": {
        const [array, start, values] = operands as [Term, Term, Term];
        return pasted(
          writer,
          this.nameOf(term),
          writer.flat(of(array)),
          Number(constantIn(start)),
          operation.axes,
          of(values),
        );
      }
      case "active":
        throw new Error("A loop has not been given its count");
      default:
        return this.arithmetic(term);
    }
  }

  private arithmetic(term: Term): Value {
    const { operation, operands, range } = term;
    const [a, b] = operands as [Term, Term?];
    const [opposite, clamp, by] = [OPPOSITES.get(kindOf(a)), clampOf(term), b && constantIn(b)];
    if (operation.kind === "not")
      return opposite
        ? this.compute(term, { kind: opposite }, a.operands)
        : this.compute(term, { kind: "not", type: "u1" });
    if (operation.kind === "known") return this.compute(term, { kind: "cast", type: typeText(formatOf(range)) });
    if (operation.kind === "wrap") {
      const [type, { node }] = [typeText(operation.format), this.of(a)];
      const isAlone = TYPABLE.has(kindOf(a)) && this.readersOf(a).length === 1 && !this.roots.has(a);
      if (!isAlone) return this.compute(term, { kind: "cast", type });
      return this.writer.compute(this.nameOf(term, node.fields.kind), { ...node.fields, type }, node.operands);
    }
    if (clamp) return this.compute(term, { kind: "saturate", type: typeText(clamp.format) }, [clamp.operand]);
    if (b && operation.kind === "sub" && constantIn(a) === 0n) return this.compute(term, { kind: "neg" }, [b]);
    const kind = operation.kind as Kind;
    if (kind !== "shl" && kind !== "shr") return this.compute(term, { kind });
    if (by !== undefined) return this.compute(term, { kind, by: Number(by) }, [a]);
    // The graph may know less of the distance, and would make room for all that it allows.
    return this.compute(term, { kind, ...(kind === "shl" && { type: typeText(formatOf(range)) }) });
  }

  /** Without `first`, nothing in the loop reads it. */
  private iterate(carry: Carry, length: number, first?: Value): Value {
    const { writer } = this;
    const { loop, name, format } = carry;
    return remember(this.iterates, carry, () => {
      const shape = length > 0 ? [length] : [];
      const start = writer.bring(
        first ? writer.reshape(first, shape) : zeros(writer, `${name}_blank`, shape),
        loop.parent,
      );
      return writer.add(name, { kind: "iterate", type: typeText(format, shape) }, [start], shape, loop, loop);
    });
  }

  /** A load or a view as forks, if only the loops between it and its array move it. */
  private gathered(term: Term, axes: readonly Axis[], most = this.report.limits.elements): Value | undefined {
    const array = this.of(at(term.operands, 0));
    const { constant, multiples } = affineOf(indexOf(term));
    const walks: Required<Walk>[] = [];
    for (const [index, stride] of multiples) {
      const loop = kindOf(index) === "index" ? loopOf(index) : undefined;
      if (!loop || loop.depth <= (array.region?.depth ?? 0)) return undefined;
      walks.push({ loop, stride: Number(stride), count: sure(loop.count) });
    }
    return gather(
      this.writer,
      array,
      Number(constant),
      [...walks.sort((a, b) => a.loop.depth - b.loop.depth), ...axes],
      most,
    );
  }

  private lookup(term: Term): Value {
    const [array, index] = term.operands.map(this.of) as [Value, Value];
    const name = this.nameOf(term, `${at(term.operands, 0).name ?? "array"}_read`);
    return this.writer.compute(name, { kind: "lookup" }, [this.writer.flat(array), index]);
  }

  private update(term: Term): Value {
    const { writer } = this;
    const [array, index, value, guard] = term.operands.map(this.of) as [Value, Value, Value, Value];
    const [name, old] = [this.nameOf(term), writer.flat(array)];
    const changed = writer.compute(name, { kind: "update" }, [old, index, value], old.shape);
    if (constantIn(at(term.operands, 3)) === 1n) return changed;
    return writer.compute(`${name}_if`, { kind: "select" }, [guard, changed, old], old.shape);
  }
}

/** The graph of a program whose loops have their counts. */
export function emit(program: Program, name: string, report: Report): { graph: GraphDocument; spans: Spans } {
  const emitter = new Emitter(program, report);
  emitter.run();
  return emitter.writer.finish(name);
}
