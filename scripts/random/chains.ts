import { buildGraph } from "../../src/formats/builder.js";
import type { Signal } from "../../src/index.js";
import type { GraphDocument } from "../../src/model/graph/document.js";
import { sure, times } from "../../src/model/support/collections.js";
import { Random } from "../../src/model/support/random.js";
import { brackets } from "../../src/model/values/value-type.js";

// Random chains of passes over a small image. Passes hold chains of their own, repeat each other's bodies and use
// multipliers and dividers, which is where overlap and sharing have work to do.

type Tools = Parameters<Parameters<typeof buildGraph>[1]>[0];

const TYPE = "s7";
/** So large that a link may be a stack. */
const LARGE_SHAPES = [[300], [18, 18]];

/** The ways in which a pass makes a number of its state, its element and one from outside. */
const STEPS: readonly ((state: Signal, x: Signal, other: Signal) => Signal)[] = [
  (state, x) => x.mul(3).add(state).shr(2),
  (state, x, other) => state.add(x.mul(other)),
  (state, x, other) => state.mul(x).add(x.mul(other).shr(3)),
  (state, x, other) => x.div(other).sub(state.rem(x)),
  (state, x, other) => state.max(x).xor(other),
  (_, x, other) => x.add(other),
];

class Chain {
  /** A few, so that bodies repeat. */
  private readonly steps;
  private readonly isLarge: boolean;

  constructor(
    private readonly tools: Tools,
    private readonly random: Random,
  ) {
    this.steps = times(random.between(1, 3), () => random.pick(STEPS));
    this.isLarge = random.chance(0.15);
  }

  private source(id: string, shape: readonly number[]): Signal {
    const [length, ...rest] = shape;
    if (length === undefined || (this.random.chance(0.5) && !this.isLarge))
      return this.tools.input(id, TYPE + brackets(shape));
    return this.tools.loop(`${id}_in`, length).map(() => this.source(id, rest));
  }

  private sink(id: string, value: Signal): void {
    if (value.shape.length === 0 || (this.random.chance(0.5) && !this.isLarge)) this.tools.output(id, value);
    else this.tools.loop(`${id}_out`, value).forEach((item) => void this.sink(id, item));
  }

  private pass(array: Signal, numbers: Signal[]): Signal {
    const { random, tools } = this;
    const [step, other] = [random.pick(this.steps), random.pick(numbers)];
    const turned = random.chance(0.5)
      ? array
      : array.shape.length > 1 && random.chance(0.6)
        ? array.transpose()
        : array.reverse();
    if (turned.shape.length > 1)
      return tools.loop("rows", turned).map((row) => this.chain(row, [...numbers], random.between(1, 3)));
    const choice = random.between(0, this.isLarge ? 5 : 9);
    if (choice < 5)
      return tools.loop("scan", turned).scan(TYPE, random.chance(0.8) ? 0 : other, (state, x) => step(state, x, other));
    if (choice < 6)
      return tools.loop("past", turned).map((x) => step(x.delay({ depth: random.between(1, 6) }), x, other).cast(TYPE));
    if (choice < 7)
      return tools
        .loop("slow", turned)
        .map((x) => tools.loop("sum", turned).reduce(TYPE, 0, (sum, y) => step(sum, y, x)));
    if (choice < 8) return tools.loop("change", turned).reduce(TYPE, turned, (all, x) => all.update(x.and(3), other));
    const total = tools.loop("total", turned).reduce(TYPE, 0, (sum, x) => step(sum, x, other));
    numbers.push(random.chance(0.3) ? total.delay() : random.chance(0.5) ? total : total.mul(other).cast(TYPE));
    return tools.loop("scale", turned).map((x) => step(other, x, sure(numbers.at(-1))).cast(TYPE));
  }

  private chain(first: Signal, numbers: Signal[], passes: number): Signal {
    const { random, tools } = this;
    const arrays = [first];
    for (let left = passes; left > 0; left--) arrays.push(this.pass(sure(arrays.at(-1)), numbers));
    const [last, earlier] = [sure(arrays.at(-1)), random.pick(arrays)];
    if (last.shape.length > 1 || random.chance(0.75)) return last;
    return tools.loop("both", last, earlier).map((x, y) => x.sub(y).cast(TYPE));
  }

  write(): void {
    const { random, tools } = this;
    const small = random.chance(0.35) ? [random.pick([4, 6, 8, 12])] : [random.between(2, 4), random.between(2, 5)];
    const shape = this.isLarge ? random.pick(LARGE_SHAPES) : small;
    const numbers = [tools.input("k", TYPE), ...(random.chance(0.3) ? [tools.input("j", "u6")] : [])];
    const middle = this.chain(this.source("x", shape), numbers, random.between(1, 2));
    if (random.chance(0.2)) this.sink("middle", middle);
    this.sink("y", this.chain(middle, numbers, random.between(0, 2)));
    if (random.chance(0.2)) this.sink("number", sure(numbers.at(-1)));
  }
}

export const randomChain = (seed: number): GraphDocument =>
  buildGraph("chain", (tools) => new Chain(tools, new Random(seed)).write());
