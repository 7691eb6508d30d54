import { finalOf, type GraphNode, type Value } from "../../model/graph/graph.js";
import { at, flatMapped, groupBy, sure } from "../../model/support/collections.js";
import { rangeOf, within } from "../../model/values/numbers.js";
import { eachElement, elementsOf, gather, slice } from "../arithmetic/arrays.js";
import { bitwise, flip, nonzero, select } from "../arithmetic/logic.js";
import { sum } from "../arithmetic/sums.js";
import type { Builder, Needed } from "../builder.js";
import { fixedValue, type Net, type Scope } from "../netlist.js";
import type { Lowering } from "./lowering.js";
import { type Associative, combine } from "./operations.js";

// An iterate that only folds values into itself need not pass through the lanes in turn: a tree gives the same bits.

/** A value that is folded in, while each guard's condition is as given. */
interface Addend {
  readonly value: Value;
  readonly negated: boolean;
  readonly guards: readonly (readonly [condition: Value, when: boolean])[];
}

export interface Reduction {
  readonly kind: Associative;
  readonly addends: readonly Addend[];
  /** The nodes that carry the iterate to its `next`. None of them is built. */
  readonly carriers: ReadonlySet<GraphNode>;
}

/** What one lane, or one group of lanes, folds in: all the elements of `net`. */
export interface Contribution {
  readonly net: Net;
  readonly factor: bigint;
  readonly guard: Net | undefined;
}

const MOST_CARRIERS = 64;
/** Up to this many values meet in a tree of single cells; more are first halved by rows of identical ones. */
const WIDEST_TREE = 8;
const ASSOCIATIVE = new Set(["add", "mul", "min", "max", "and", "or", "xor"]);

function carriersOf(iterate: GraphNode): Set<Value> | undefined {
  const carriers = new Set([iterate.value]);
  for (const value of carriers) {
    for (const reader of value.readers) {
      if (reader !== iterate) carriers.add(reader.kind === "iterate" ? finalOf(reader) : reader.value);
    }
    if (carriers.size > MOST_CARRIERS) return undefined;
  }
  return carriers;
}

/** Whether no wrapping on the way to `next` can make the order matter. */
function keepsBits(lowering: Lowering, iterate: GraphNode, { kind, addends, carriers }: Reduction): boolean {
  if (kind !== "min" && kind !== "max") {
    return [...carriers].every((node) => lowering.formatOf(node).width >= lowering.formatOf(iterate).width);
  }
  const needed = rangeOf(sure(iterate.type));
  return (
    addends.every(({ value }) => within(value.range, needed)) &&
    [...carriers].every(({ type }) => !type || within(needed, rangeOf(type)))
  );
}

/** Recognizes `next = iterate (op) something`, also through selects and through the iterates of inner parallel frontiers. */
export function reductionOf(lowering: Lowering, iterate: GraphNode): Reduction | undefined {
  const values = iterate.value.shape.length === 0 ? carriersOf(iterate) : undefined;
  if (!values?.has(at(iterate.operands, 1))) return undefined;
  const kinds = new Set<string>();
  const folded = new Map<Value, readonly Addend[]>([[iterate.value, []]]);
  const plain = (value: Value, negated = false): Addend => ({ value, negated, guards: [] });

  const follow = (value: Value): readonly Addend[] | undefined => {
    const { node } = value;
    const [first, second, third] = node.operands.map((operand) => folded.get(operand));
    const carried = node.operands.filter((operand) => values.has(operand));
    if (node.kind === "select") {
      if (first || !second || !third) return undefined;
      const guarded = (arm: readonly Addend[], other: readonly Addend[], when: boolean): Addend[] =>
        arm
          .filter((addend) => !other.includes(addend))
          .map((addend) => ({ ...addend, guards: [...addend.guards, [at(node.operands, 0), when]] }));
      const addends = [
        ...second.filter((addend) => third.includes(addend)),
        ...guarded(second, third, true),
        ...guarded(third, second, false),
      ];
      return addends.length > MOST_CARRIERS ? undefined : addends;
    }
    if (carried.length !== 1) return undefined;
    if (node.kind === "cast") return first;
    if (node.kind === "iterate") {
      const inner = first && sure(node.frontier).parallel ? reductionOf(lowering, node) : undefined;
      if (inner) kinds.add(inner.kind);
      return inner && first && [...first, plain(value)];
    }
    kinds.add(node.kind === "sub" ? "add" : node.kind);
    if (node.kind === "sub") return first && [...first, plain(at(node.operands, 1), true)];
    const before = ASSOCIATIVE.has(node.kind) ? folded.get(at(carried, 0)) : undefined;
    return (
      before && [...before, ...node.operands.filter((operand) => !values.has(operand)).map((operand) => plain(operand))]
    );
  };

  for (let waiting = [...values].slice(1); waiting.length > 0; ) {
    const isReady = ({ node }: Value): boolean =>
      node.operands.every((operand) => !values.has(operand) || folded.has(operand));
    const value = waiting.find(isReady);
    const addends = value && follow(value);
    if (!value || !addends) return undefined;
    folded.set(value, addends);
    waiting = waiting.filter((other) => other !== value);
  }
  const [kind] = kinds;
  if (kinds.size !== 1 || iterate.value.readers.includes(iterate)) return undefined;
  const carriers = new Set([...values].map(({ node }) => node));
  const reduction = { kind: kind as Associative, addends: sure(folded.get(at(iterate.operands, 1))), carriers };
  return keepsBits(lowering, iterate, reduction) ? reduction : undefined;
}

/** The value that changes nothing when it is folded in. */
function neutral(builder: Builder, iterate: GraphNode, kind: Associative): Net {
  const { lo, hi } = rangeOf(sure(iterate.type));
  return builder.constant({ add: 0n, or: 0n, xor: 0n, mul: 1n, and: -1n, min: hi, max: lo }[kind]);
}

/** What the lane that has just been built folds in. `lanes` is its scope, if it stands for several. */
export function contributionsOf(
  lowering: Lowering,
  iterate: GraphNode,
  reduction: Reduction,
  lanes: Scope | undefined,
): Contribution[] {
  const { builder } = lowering;
  return flatMapped(reduction.addends, ({ value, negated, guards }): Contribution[] => {
    const flags = guards.map(([condition, when]) => {
      const flag = nonzero(builder, lowering.read(condition));
      return when ? flag : flip(builder, flag);
    });
    let guard: Net | undefined = flags.reduce((a, b) => bitwise(builder, "and", a, b), builder.constant(1n));
    if (fixedValue(guard) === 0n) return [];
    if (fixedValue(guard) === 1n) guard = undefined;
    let net = lowering.read(value);
    let factor = negated ? -1n : 1n;
    const multiple = reduction.kind === "add" && value.readers.length === 1 ? builder.multiples.get(net) : undefined;
    if (multiple) [net, factor] = [multiple.base, factor * multiple.factor];
    if (guard && guard.scope.lanes === lanes)
      [net, guard] = [select(builder, guard, net, neutral(builder, iterate, reduction.kind)), undefined];
    return [{ net: lanes ? gather(builder, net, lanes) : net, factor, guard }];
  });
}

/** A long array halved until few values are left. */
function halve(builder: Builder, kind: Associative, array: Net, needed: Needed): Net[] {
  const odd: Net[] = [];
  let rest = array;
  while (rest.count > WIDEST_TREE) {
    const half = rest.count >> 1;
    if (rest.count % 2 === 1) odd.push(slice(builder, rest, 2 * half, 1));
    rest = eachElement(builder, [slice(builder, rest, 0, half), slice(builder, rest, half, half)], (a, b) =>
      combine(builder, kind, [a, b], needed),
    );
  }
  return [...elementsOf(builder, rest), ...odd];
}

/** All the contributions folded together, and then into `first`, which is often the last to arrive and closes a loop. */
export function foldAll(
  lowering: Lowering,
  iterate: GraphNode,
  { kind }: Reduction,
  contributions: readonly Contribution[],
  first: Net | undefined,
): Net {
  const { builder } = lowering;
  const needed = kind === "min" || kind === "max" ? undefined : lowering.formatOf(iterate);
  const nothing = neutral(builder, iterate, kind);
  const totals = [...groupBy(contributions, ({ guard }) => guard)].map(([guard, group]) => {
    const terms = flatMapped(group, ({ net, factor }) =>
      halve(builder, kind, net, needed).map((element) => ({ net: element, factor })),
    );
    const total =
      kind === "add"
        ? sum(builder, terms, needed)
        : combine(
            builder,
            kind,
            terms.map(({ net }) => net),
            needed,
          );
    return guard ? select(builder, guard, total, nothing) : total;
  });
  const total = totals.length > 0 ? combine(builder, kind, totals, needed) : nothing;
  return first ? combine(builder, kind, [first, total], needed) : total;
}
