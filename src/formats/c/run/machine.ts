import { at, sure } from "../../../model/support/collections.js";
import { load, store } from "../flow/accesses.js";
import type { Flow } from "../flow/flow.js";
import { type Carry, constantIn, type Loop, type Subscript, type Term } from "../flow/terms.js";
import type { Named, Variable } from "./values.js";

// Runs every path through the C at once. Numbers are chosen between where paths meet. An array has one line of versions,
// on which each store is guarded, so that it can stay in one memory.

/** Where control is if `path` is 1, counted from the start of the innermost repetition or call. */
export interface State {
  readonly path: Term;
  readonly numbers: Map<Variable, Term>;
}

/** A loop or a call that is open. */
interface Frame {
  /** The path on which it was entered. */
  readonly path: Term;
  readonly loop: Loop | undefined;
  readonly subscripts: Subscript[];
}

export interface Repetition {
  readonly testsFirst: boolean;
  test(): Term;
  /** Gives the states in which it breaks out. */
  body(): readonly State[];
}

export class Machine {
  state: State;
  arrays = new Map<Variable, Term>();
  private readonly frames: Frame[] = [];
  private loops = 0;

  constructor(readonly flow: Flow) {
    this.state = { path: flow.always, numbers: new Map() };
  }

  /** Forgets every variable. */
  reset(): void {
    [this.state, this.arrays] = [{ path: this.flow.always, numbers: new Map() }, new Map()];
  }

  get depth(): number {
    return this.frames.length;
  }

  get isReached(): boolean {
    return constantIn(this.state.path) !== 0n;
  }

  private holderOf({ length }: Variable): Map<Variable, Term> {
    return length > 0 ? this.arrays : this.state.numbers;
  }

  /** Whether a variable is in scope. */
  has(variable: Variable): boolean {
    return (variable.fixed ?? variable.initial) !== undefined || this.holderOf(variable).has(variable);
  }

  /** All of a variable. */
  get(variable: Variable): Term {
    return (
      variable.fixed ?? this.holderOf(variable).get(variable) ?? variable.initial ?? this.flow.blank(variable.length)
    );
  }

  set(variable: Variable, term: Term): void {
    if (constantIn(term) === undefined) term.name ??= variable.name;
    this.holderOf(variable).set(variable, term);
  }

  forget(variable: Variable): void {
    this.holderOf(variable).delete(variable);
  }

  /** 1 where control is here, given that it came to the declaration of a variable. */
  guardFor({ depth }: Variable): Term {
    const { flow } = this;
    const conditions = this.frames
      .slice(depth)
      .flatMap(({ path, loop }) => (loop ? [path, flow.active(loop)] : [path]));
    return [...conditions, this.state.path].reduce((all, one) => flow.apply("and", all, one));
  }

  /** Whether control cannot come here without every repetition and branch since a variable's declaration doing so. */
  isSureFor({ depth }: Variable): boolean {
    return (
      constantIn(this.state.path) === 1n &&
      this.frames.slice(depth).every(({ path, loop }) => !loop && constantIn(path) === 1n)
    );
  }

  read(variable: Variable, index: Term, whole = this.get(variable)): Term {
    return variable.length > 0 ? load(this.flow, whole, index, this.guardFor(variable)) : whole;
  }

  write(variable: Variable, index: Term, value: Term): void {
    if (variable.length === 0) this.set(variable, value);
    else this.set(variable, store(this.flow, this.get(variable), index, value, this.guardFor(variable)));
  }

  /** Tells the loops that make an access in each repetition how far its subscript can go. */
  note(index: Term, length: number): void {
    let [path, isSure] = [this.state.path, true];
    for (const frame of this.frames.toReversed()) {
      if (constantIn(path) !== 1n || length === Infinity || constantIn(index) !== undefined) return;
      if (frame.loop) frame.subscripts.push({ index, length, isSure });
      [path, isSure] = [frame.path, isSure && !frame.loop];
    }
  }

  /** The part of a state in which a flag is 1. */
  within({ path, numbers }: State, flag: Term): State {
    this.flow.report.spend("translation", numbers.size, this.flow.place);
    return { path: this.flow.apply("and", path, flag), numbers: new Map(numbers) };
  }

  /** Gives the present state, after which nothing is reached. */
  leave(): State {
    const { state } = this;
    this.state = this.within(state, this.flow.never);
    return state;
  }

  /** `isFirst` is 1 in the first state, and 0 in the second. */
  merged(first: State, second: State, isFirst = first.path): State {
    const { flow } = this;
    if (constantIn(first.path) === 0n) return second;
    if (constantIn(second.path) === 0n) return first;
    const numbers = new Map(second.numbers);
    for (const [variable, term] of first.numbers) {
      const other = second.numbers.get(variable) ?? term;
      const either = other === term ? term : flow.apply("select", isFirst, term, other);
      if (constantIn(either) === undefined) either.name ??= variable.name;
      numbers.set(variable, either);
    }
    return { path: flow.apply("or", first.path, second.path), numbers };
  }

  /** Lets control that has jumped here join in. */
  arrive(jumped: readonly State[]): void {
    for (const state of jumped.toReversed()) this.state = this.merged(state, this.state);
  }

  /** Runs both arms of a choice, but none that cannot be reached. */
  branch<T>(flag: Term, chosen: () => T, otherwise: () => T): [T | undefined, T | undefined] {
    const before = this.state;
    const run = (condition: Term, arm: () => T): [State, T | undefined, boolean] => {
      this.state = this.within(before, condition);
      const { path } = this.state;
      const result = this.isReached ? arm() : undefined;
      return [this.state, result, this.state.path === path];
    };
    const [[first, a, isFirstWhole], [second, b, isSecondWhole]] = [
      run(flag, chosen),
      run(this.flow.not(flag), otherwise),
    ];
    this.state = this.merged(first, second, flag);
    if (isFirstWhole && isSecondWhole) this.state = { ...this.state, path: before.path };
    return [a, b];
  }

  /** Runs the body of a call. */
  enter(body: () => void): void {
    const { path, numbers } = this.state;
    this.frames.push({ path, loop: undefined, subscripts: [] });
    this.state = { path: this.flow.always, numbers };
    body();
    this.frames.pop();
    this.state = { path, numbers: this.state.numbers };
  }

  /** Runs a loop's body once, on values that stand for those of any repetition. */
  repeat({ name, place }: Named, { testsFirst, test, body }: Repetition): void {
    const { flow } = this;
    const entered = testsFirst ? test() : flow.always;
    if (constantIn(entered) === 0n) return;
    const [before, arraysBefore] = [this.state, this.arrays];
    const parent = this.frames.findLast((frame) => frame.loop)?.loop;
    const depth = 1 + (parent?.depth ?? 0);
    flow.report.enforce("nesting", depth, place);
    flow.place = place;
    const loop: Loop = { number: this.loops++, name, place, parent, depth, count: undefined, ending: undefined };
    const carries = new Map<Variable, Carry>();
    const carried = (terms: ReadonlyMap<Variable, Term>): Map<Variable, Term> => {
      for (const [variable, term] of terms) carries.set(variable, flow.carry(loop, variable, term));
      return new Map([...terms.keys()].map((variable) => [variable, sure(carries.get(variable)).self]));
    };
    [this.state, this.arrays] = [{ path: flow.always, numbers: carried(before.numbers) }, carried(arraysBefore)];
    this.frames.push({ path: before.path, loop, subscripts: [] });

    const breaks = body();
    const goesOn = this.isReached;
    const again = goesOn ? flow.apply("and", this.state.path, test()) : flow.never;
    const last = this.state;
    this.arrive(breaks);
    loop.ending = { entered, again, subscripts: at(this.frames, this.depth - 1).subscripts };
    this.frames.pop();

    flow.place = place;
    for (const [variable, carry] of carries) {
      carry.left = this.holderOf(variable).get(variable) ?? carry.self;
      carry.next = (goesOn && last.numbers.get(variable)) || carry.left;
    }
    [this.state, this.arrays] = [before, arraysBefore];
    for (const [variable, carry] of carries)
      if (carry.left !== carry.self || carry.next !== carry.self) this.set(variable, flow.final(carry));
  }

  /** Runs some work for its type alone. */
  withoutEffects<T>(work: () => T): T {
    const [state, arrays, frames] = [this.state, this.arrays, this.frames.splice(0)];
    [this.state, this.arrays] = [{ path: this.flow.always, numbers: new Map(state.numbers) }, new Map(arrays)];
    try {
      return work();
    } finally {
      [this.state, this.arrays] = [state, arrays];
      this.frames.splice(0, Infinity, ...frames);
    }
  }
}
