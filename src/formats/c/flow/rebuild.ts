import { at, remember, sure } from "../../../model/support/collections.js";
import type { Report } from "../../report.js";
import { load, store } from "./accesses.js";
import { Flow } from "./flow.js";
import {
  type Carry,
  constantIn,
  type Holder,
  type Loop,
  liveTerms,
  type Program,
  type Term,
  termsOf,
} from "./terms.js";
import { concat, join, paste, view } from "./wiring.js";

/** Copies the live terms of a program, which simplifies them again. A pass overrides what it changes. */
export class Rebuilder {
  protected readonly flow: Flow;
  private readonly terms = new Map<Term, Term>();
  private readonly loops = new Map<Loop, Loop>();
  private readonly carries = new Map<Carry, Carry>();
  private readonly kept = new Set<Holder>();

  constructor(
    protected readonly program: Program,
    report: Report,
    protected readonly live = liveTerms(program),
  ) {
    this.flow = new Flow(report, at(live, 0).place);
  }

  run(): Program {
    const { flow, program } = this;
    for (const old of new Set([...program.inputs, ...this.live])) {
      if (!this.has(old)) this.visit(old);
    }
    for (const [old, carry] of this.carries) {
      flow.place = old.loop.place;
      this.close(old, carry);
    }
    for (const [old, loop] of this.loops) this.end(old, loop);
    return {
      inputs: program.inputs.map(this.of).filter(({ operation }) => operation.kind === "input"),
      outputs: new Map([...program.outputs].map(([port, term]) => [port, this.of(term)])),
      kept: new Map(
        [...this.kept].map((holder) => [holder, this.keep(holder, this.of(sure(program.kept.get(holder))))]),
      ),
    };
  }

  private visit(old: Term): void {
    this.flow.place = old.place;
    const term = this.replace(old) ?? this.copy(old);
    term.name ??= old.name;
    this.terms.set(old, term);
  }

  /** The same as `of` for a term whose turn may not have come. */
  protected readonly early = (old: Term): Term => {
    const needed = new Set(this.has(old) ? [] : [old]);
    for (const term of needed) for (const operand of term.operands) if (!this.has(operand)) needed.add(operand);
    for (const term of [...needed].sort((a, b) => a.id - b.id)) this.visit(term);
    return this.of(old);
  };

  protected readonly of = (old: Term): Term => sure(this.terms.get(old));

  protected has(old: Term): boolean {
    return this.terms.has(old);
  }

  /** Undefined for a term that is copied as it is. */
  protected replace(_old: Term): Term | undefined {
    return undefined;
  }

  /** The recursion follows the nesting of loops. */
  protected loopFor(old: Loop): Loop {
    return remember(this.loops, old, () => {
      const parent = this.parentFor(old);
      return { ...old, parent, depth: 1 + (parent?.depth ?? 0), count: this.countFor(old), ending: undefined };
    });
  }

  protected parentFor({ parent }: Loop): Loop | undefined {
    return parent && this.loopFor(parent);
  }

  protected countFor({ count }: Loop): number | undefined {
    return count;
  }

  /** Makes it if nothing has read it inside the loop. Its first value then does not matter. */
  protected carryFor(old: Carry, first?: Term, reach = old.reach): Carry {
    const { flow } = this;
    const make = (): Carry => flow.carry(this.loopFor(old.loop), old, first ?? flow.blank(old.self.length), reach);
    return remember(this.carries, old, make);
  }

  protected close(old: Carry, carry: Carry): void {
    [carry.next, carry.left] = [this.of(old.next), this.of(old.left)];
  }

  /** A loop that is only the parent of a live one has lost its ending, though some terms of that may serve others. */
  protected end({ ending }: Loop, loop: Loop): void {
    if (!ending || !termsOf(ending).every((term) => this.has(term))) return;
    const subscripts = ending.subscripts.map((one) => ({ ...one, index: this.of(one.index) }));
    loop.ending = { entered: this.of(ending.entered), again: this.of(ending.again), subscripts };
  }

  protected past(holder: Holder, initial: readonly bigint[], length: number): Term {
    this.kept.add(holder);
    return this.flow.past(holder, initial, length);
  }

  protected keep(_holder: Holder, next: Term): Term {
    return next;
  }

  private copy({ operation, operands, length, range }: Term): Term {
    const { flow } = this;
    const own = operands.map(this.of);
    const operand = (position: number): Term => at(own, position);
    switch (operation.kind) {
      case "const":
        return flow.constant(operation.value);
      case "blank":
      case "table":
        return flow.fresh(operation, [], range, length, undefined);
      case "input":
        return flow.input(operation.port, length);
      case "past":
        return this.past(operation.holder, operation.initial, length);
      case "index":
      case "active":
        return flow[operation.kind](this.loopFor(operation.loop));
      case "carried":
        return this.carryFor(operation.carry, operand(0)).self;
      case "final":
        return flow.final(this.carryFor(operation.carry));
      case "join":
        return join(flow, this.loopFor(operation.loop), sure(operation.loop.count), operand(0));
      case "not":
        return flow.not(flow.truth(operand(0)));
      case "known":
        return flow.known(operand(0), operation.range);
      case "wrap":
        return flow.wrap(operand(0), operation.format);
      case "load":
        return load(flow, operand(0), operand(1));
      case "store":
        return store(flow, operand(0), operand(1), operand(2), operand(3));
      case "concat":
        return concat(flow, own);
      case "view":
        return view(flow, operand(0), operand(1), operation.axes);
      case "paste":
        return paste(flow, operand(0), Number(constantIn(operand(1))), operation.axes, operand(2));
      default:
        return flow.apply(operation.kind, ...own);
    }
  }
}
