import { at } from "../../../model/support/collections.js";
import type { Report } from "../../report.js";
import { load } from "./accesses.js";
import { affineOf, difference, valueWhere } from "./affine.js";
import { indexOf } from "./families.js";
import { Rebuilder } from "./rebuild.js";
import { isInside, kindOf, type Program, type Term } from "./terms.js";
import { concat } from "./wiring.js";

/** A choice between two of these is one of them on chosen operands, which are cheaper to choose. */
const COSTLY = new Set(["mul", "div", "rem"]);
const DEEPEST = 8;

/** Moves a choice towards the operands where its arms do alike. That spares an operator, and may leave a plain access. */
export class Choices extends Rebuilder {
  private readonly uses = new Map<Term, number>();

  constructor(program: Program, report: Report) {
    super(program, report);
    const nexts = this.live.flatMap(({ operation }) => (operation.kind === "carried" ? [operation.carry.next] : []));
    for (const term of [
      ...this.live.flatMap(({ operands }) => operands),
      ...nexts,
      ...program.outputs.values(),
      ...program.kept.values(),
    ])
      this.uses.set(term, (this.uses.get(term) ?? 0) + 1);
  }

  protected override replace(old: Term): Term | undefined {
    const [flag, chosen, otherwise] = old.operands;
    return kindOf(old) === "select" && flag && chosen && otherwise
      ? this.between(flag, chosen, otherwise, 0)
      : undefined;
  }

  /** The recursion ends at a depth. */
  private between(flag: Term, chosen: Term, otherwise: Term, depth: number): Term {
    const { flow, of } = this;
    const { operation } = chosen;
    const [[a, b], [c, d]] = [chosen.operands, otherwise.operands];
    const inner = (x: Term, y: Term): Term => this.between(flag, x, y, depth + 1);
    const areAlike =
      kindOf(otherwise) === operation.kind &&
      depth < DEEPEST &&
      [chosen, otherwise].every((arm) => this.uses.get(arm) === 1);
    if (areAlike && a && c && operation.kind === "wrap" && otherwise.operation.kind === "wrap") {
      const [own, other] = [operation.format, otherwise.operation.format];
      if (own.width === other.width && own.signed === other.signed) return flow.wrap(inner(a, c), own);
    }
    if (areAlike && a && b && c && d) {
      // A running sum must stay next = sum + something to become a tree, which this keeps.
      if ((operation.kind === "add" || operation.kind === "sub") && a === c)
        return flow.apply(operation.kind, of(a), inner(b, d));
      const areVariable = [a, b, c, d].every((operand) => kindOf(operand) !== "const");
      if (COSTLY.has(operation.kind) && areVariable)
        return flow.apply(operation.kind as "mul", inner(a, c), inner(b, d));
    }
    return this.asLoad(flag, chosen, otherwise) ?? flow.apply("select", of(flag), of(chosen), of(otherwise));
  }

  /** For i == 0 ? a[0] : a[i], and for i == 0 ? x : a[i - 1], where x takes the place just outside the array. */
  private asLoad(flag: Term, chosen: Term, otherwise: Term): Term | undefined {
    const { flow, of } = this;
    const loop = kindOf(otherwise) === "load" ? indexOf(otherwise).region : undefined;
    if (!loop) return undefined;
    const [array, index] = [at(otherwise.operands, 0), indexOf(otherwise)];
    const isBeside = kindOf(chosen) === "load" && chosen.operands[0] === array;
    if (isBeside && valueWhere(flag, difference(index, indexOf(chosen))) === 0n) return of(otherwise);
    const position = valueWhere(flag, affineOf(index));
    const isOnlyThen = affineOf(index).multiples.size === 1 && !isInside(chosen, loop) && !isInside(array, loop);
    if (!isOnlyThen || kindOf(chosen) === "const") return undefined;
    if (position === -1n) return load(flow, concat(flow, [of(chosen), of(array)]), flow.add(of(index), 1));
    return position === BigInt(array.length) ? load(flow, concat(flow, [of(array), of(chosen)]), of(index)) : undefined;
  }
}
