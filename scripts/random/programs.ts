import { buildGraph, type GraphDocument, type Signal } from "../../src/index.js";
import { times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";

// Random programs of many loops over a few arrays of one length. Their loops take turns at the same memories, which
// is where ports and memories are shared.

type Tools = Parameters<Parameters<typeof buildGraph>[1]>[0];

/** What a statement can use. It adds its result. */
interface Scope {
  readonly arrays: Signal[];
  readonly numbers: Signal[];
  readonly depth: number;
}

const TYPE = "u6";

class Program {
  private readonly length: number;

  constructor(
    private readonly tools: Tools,
    private readonly random: Random,
  ) {
    this.length = random.pick([3, 4, 4, 6]);
  }

  /** Mostly one of the latest. */
  private recent(values: readonly Signal[]): Signal {
    return this.random.pick(this.random.chance(0.6) ? values.slice(-2) : values);
  }

  private array({ arrays }: Scope): Signal {
    const array = this.recent(arrays);
    return this.random.chance(0.4) ? array.reverse() : array;
  }

  /** A number that depends on a loop's own, so that it is worked out inside that loop. */
  private mixed(scope: Scope, own: Signal): Signal {
    const { random } = this;
    const other = random.pick([
      () => this.recent(scope.numbers),
      () => this.array(scope).at(own.and(0).add(random.between(0, 1))),
      () => this.array(scope).at(own.and(3)),
      () => own.shr(1),
    ])();
    return own.add(other).cast(TYPE);
  }

  private changed(scope: Scope, array: Signal, place: Signal): Signal {
    const next = array.update(place, this.mixed(scope, array.at(this.random.chance(0.5) ? place : place.xor(1))));
    return this.random.chance(0.3) ? next.update(this.recent(scope.numbers).and(3), place) : next;
  }

  private history(scope: Scope, fresh: Signal): Signal {
    const past = this.tools.delay(`${TYPE}[${this.length}]`);
    const pushed = past.concat(this.tools.value([fresh])).slice({ start: 1, count: this.length });
    past.feed(this.random.chance(0.5) ? pushed : this.changed(scope, past, fresh.and(3)));
    return past.at(fresh.and(1));
  }

  private statement(scope: Scope): void {
    const { random, length } = this;
    const { loop } = this.tools;
    const { arrays, numbers, depth } = scope;
    const choice = random.between(0, depth < 2 ? 9 : 7);
    if (choice < 2) arrays.push(loop("map", this.array(scope)).map((x) => this.mixed(scope, x)));
    else if (choice < 3) arrays.push(loop("past", this.array(scope)).map((x) => this.history(scope, x)));
    else if (choice < 5) {
      const over = random.chance(0.5) ? this.array(scope) : random.between(2, 5);
      numbers.push(loop("sum", over).reduce(TYPE, this.recent(numbers), (sum, x) => sum.add(this.mixed(scope, x))));
    } else if (choice < 6) numbers.push(this.recent(arrays).at(this.recent(numbers).and(3)));
    else if (choice < 8) {
      // As in a program, the old array is gone once it has been changed.
      const old = arrays.length > 1 || depth > 0 ? (arrays.pop() as Signal) : this.recent(arrays);
      const others = { ...scope, arrays: arrays.length > 0 ? arrays : [old] };
      arrays.push(loop("change", length).reduce(TYPE, old, (array, place) => this.changed(others, array, place)));
    } else {
      const body = (array: Signal, turn: Signal): Signal =>
        this.block({ arrays: [...arrays, array], numbers: [...numbers, turn], depth: depth + 1 }, random.between(1, 3));
      arrays.push(loop("again", 2).reduce(TYPE, this.array(scope), body));
    }
  }

  /** Gives its latest array. */
  block(scope: Scope, statements: number): Signal {
    times(statements, () => this.statement(scope));
    return scope.arrays.at(-1) as Signal;
  }

  write(): void {
    const { input, output } = this.tools;
    const arrays = times(this.random.between(1, 2), (index) => input(`x${index}`, `${TYPE}[${this.length}]`));
    const scope = { arrays, numbers: [input("k", TYPE)], depth: 0 };
    const last = this.block(scope, this.random.between(3, 6));
    const [one, other] = [this.recent(scope.numbers), this.recent(scope.numbers)];
    output(
      "y",
      this.tools.loop("last", last).map((x) => this.mixed(scope, x.add(one).add(other))),
    );
  }
}

export const randomProgram = (seed: number): GraphDocument =>
  buildGraph("program", (tools) => new Program(tools, new Random(seed)).write());
