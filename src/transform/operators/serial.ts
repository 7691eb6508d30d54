import { type Design, keptFormat, keptRange } from "../../model/analysis/design.js";
import { costlyKind } from "../../model/analysis/sharing.js";
import type { Kind } from "../../model/graph/document.js";
import type { GraphNode } from "../../model/graph/graph.js";
import { at, remember, sure, times } from "../../model/support/collections.js";
import { enforceSoFar } from "../../model/support/limits.js";
import type { Meter } from "../../model/support/meter.js";
import { toJson } from "../../model/values/data.js";
import { inverted } from "../../model/values/intervals.js";
import { exactly, type Format, formatOf, hull, rangeOf } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import { Editor, type Fields } from "../editor.js";

// A multiplier or a divider that works a few bits a cycle is a frontier over the digits of one operand.

/** About how many nodes each bit of an operand takes. */
const PARTS_PER_ROW = 4;

const unsigned = (width: number): string => `u${width}`;

/** Writes the parts of one node's arithmetic. */
class Parts {
  private loop: string | undefined;

  constructor(
    private readonly editor: Editor,
    private readonly node: GraphNode,
  ) {}

  add(name: string, kind: Kind, operands: string[], fields: Partial<Fields> = {}): string {
    return this.editor.add(this.node, "part", name, { kind, in: operands, ...fields });
  }

  constant(value: bigint): string {
    return this.add("constant", "const", [], { value: toJson(value) });
  }

  /** An operand, and the format of those of its bits that matter. */
  operand(position: number, mostBits = Infinity): { id: string; format: Format } {
    const { width, signed } = keptFormat(this.editor.design, at(this.node.operands, position));
    const format = { width: Math.min(width, mostBits), signed };
    return {
      id: this.add("operand", "cast", [this.editor.operand(this.node, position)], { type: typeText(format) }),
      format,
    };
  }

  /** Opens the loop, and gives the present one of a number's digits. `shifts` says where each lies. */
  digitOf(number: string, shifts: readonly number[], bits: number): string {
    this.loop = this.editor.addLoop(this.node, "digits", sure(this.node.value.region), shifts.length);
    const digits = shifts.map((by) => this.add("bits", "shr", [number], { by, type: unsigned(bits) }));
    return this.border("digit", "fork", [this.add("digits", "implode", digits)]);
  }

  border(name: string, kind: Kind, operands: string[], type?: string): string {
    return this.add(name, kind, operands, { frontier: this.loop, type });
  }

  /** An iterate, whose next value `step` makes. Gives its final value. */
  carry(name: string, first: bigint, type: string, step: (current: string) => string): string {
    const current = this.border(name, "iterate", [], type);
    this.editor.replace(current, {
      kind: "iterate",
      in: [this.constant(first), step(current)],
      frontier: this.loop,
      type,
    });
    return `${current}.final`;
  }

  /** The digit that each repetition has made. */
  gathered(digit: string, count: number): string[] {
    const all = this.add("each", "explode", [this.border("made", "join", [digit])]);
    return times(count, (index) => `${all}.${index}`);
  }

  /** The number that some digits spell, the highest first. It recurses on halves. */
  spelled(digits: readonly string[], bits: number): string {
    if (digits.length === 1) return at(digits, 0);
    const half = digits.length >> 1;
    const raised = this.add("raised", "shl", [this.spelled(digits.slice(0, half), bits)], {
      by: (digits.length - half) * bits,
    });
    return this.add("spelled", "add", [raised, this.spelled(digits.slice(half), bits)]);
  }
}

/** Adds a multiple of the wider operand for each digit of the other, lowest first, and shifts one finished digit out. */
function product(parts: Parts, bits: number, resultBits: number): string {
  const [narrow, wide] = [parts.operand(0, resultBits), parts.operand(1, resultBits)].sort(
    (a, b) => a.format.width - b.format.width,
  );
  const [{ id: multiplier, format }, multiplicand] = [sure(narrow), sure(wide)];
  const count = Math.ceil(format.width / bits);
  const digit = parts.digitOf(
    multiplier,
    times(count, (index) => index * bits),
    bits,
  );
  const factor = parts.border("factor", "diffuse", [multiplicand.id]);
  const zero = parts.constant(0n);
  const multiple = (by: string, width: number): string =>
    width === 1 ? parts.add("row", "select", [by, factor, zero]) : parts.add("rows", "mul", [factor, by]);
  // The sign's row is inverted, and the 1 that makes that a negation is in the sum from the start.
  const withSign = (): string => {
    const isLast = parts.add("is_last", "eq", [parts.border("place", "index", []), parts.constant(BigInt(count - 1))]);
    const top = multiple(parts.add("top", "shr", [digit], { by: bits - 1 }), 1);
    const row = parts.add(
      "signed_row",
      "shl",
      [parts.add("inverted", "xor", [top, parts.add("mask", "neg", [isLast])])],
      { by: bits - 1 },
    );
    return bits === 1
      ? row
      : parts.add("rows", "add", [
          row,
          multiple(parts.add("low", "cast", [digit], { type: unsigned(bits - 1) }), bits - 1),
        ]);
  };
  const first = format.signed ? 1n << BigInt(count * bits - 1) : 0n;
  const own = rangeOf(multiplicand.format);
  const high = hull(hull(own, exactly(first)), format.signed ? inverted(own) : own);
  let total = "";
  const top = parts.carry("high", first, typeText(formatOf(high)), (current) => {
    total = parts.add("total", "add", [current, format.signed ? withSign() : multiple(digit, bits)]);
    return parts.add("higher", "shr", [total], { by: bits });
  });
  const lows = parts.gathered(parts.add("finished", "cast", [total], { type: unsigned(bits) }), count);
  return parts.spelled([top, ...lows.reverse()], bits);
}

/** Restoring division of the magnitudes, highest digit first. */
function division(parts: Parts, bits: number): Record<"div" | "rem", string> {
  const [a, b] = [parts.operand(0), parts.operand(1)];
  const count = Math.ceil(a.format.width / bits);
  const digit = parts.digitOf(
    parts.add("size", "abs", [a.id]),
    times(count, (index) => (count - 1 - index) * bits),
    bits,
  );
  const divisor = parts.border("divisor", "diffuse", [parts.add("size", "abs", [b.id])]);
  const [zero, type] = [parts.constant(0n), unsigned(b.format.width)];
  const fitting: string[] = [];
  const rest = parts.carry("rest", 0n, type, (current) =>
    times(bits, (row) => bits - 1 - row).reduce((before, by) => {
      const trial = parts.spelled([before, parts.add("bit", "shr", [digit], { by, type: "u1" })], 1);
      const difference = parts.add("difference", "sub", [trial, divisor]);
      fitting.push(parts.add("fits", "ge", [difference, zero]));
      return parts.add("left", "select", [sure(fitting.at(-1)), difference, trial], { type });
    }, current),
  );
  const quotient = parts.spelled(parts.gathered(parts.spelled(fitting, 1), count), bits);
  const [aSign, bSign] = [parts.add("sign", "lt", [a.id, zero]), parts.add("sign", "lt", [b.id, zero])];
  const result = (size: string, sign: string, byZero: string): string =>
    parts.add("result", "select", [
      b.id,
      parts.add("signed", "select", [sign, parts.add("negated", "neg", [size]), size]),
      byZero,
    ]);
  return { div: result(quotient, parts.add("sign", "xor", [aSign, bSign]), zero), rem: result(rest, aSign, a.id) };
}

/** The bits that a node's operator would work through, one row for each. */
export function rowsOf(design: Design, node: GraphNode): number {
  const widths = node.operands.map((operand) => keptFormat(design, operand).width);
  return node.kind === "mul" ? Math.min(...widths, formatOf(keptRange(design, node)).width) : at(widths, 0);
}

/** Makes a loop of each multiplier and divider that the plan gives fewer bits a cycle than it has. */
export function serializeOperators(design: Design, meter: Meter): Design {
  const { graph, layout, nodeOrigins } = design;
  if (layout.bitsPerCycle === Infinity && layout.bitsPerCycleOf.size === 0) return design;
  const editor = new Editor(design);
  let loops = 0;
  const divisions = new Map<string, Record<"div" | "rem", string>>();
  for (const node of graph.nodes) {
    const { node: origin, role } = at(nodeOrigins, node.index);
    const { kind, operands, live, value, fields } = node;
    if (!live || !value.region || role !== "copy" || kind !== origin.kind || operands.length !== 2) continue;
    const bits = layout.bitsPerCycleOf.get(origin) ?? (costlyKind(design, node) ? layout.bitsPerCycle : Infinity);
    if (bits >= rowsOf(design, node)) continue;
    enforceSoFar(meter.limits, "frontiers", ++loops, "/plan/bitsPerCycle");
    meter.spend("node", PARTS_PER_ROW * rowsOf(design, node));
    const parts = new Parts(editor, node);
    const result =
      kind === "div" || kind === "rem"
        ? remember(divisions, `${operands.map(({ index }) => index)} ${bits}`, () => division(parts, bits))[kind]
        : product(parts, bits, formatOf(keptRange(design, node)).width);
    editor.replace(node.id, { kind: "shl", by: 0, in: [result], type: fields.type });
  }
  return editor.done();
}
