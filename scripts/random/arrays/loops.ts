import { elementsIn } from "../../../src/model/values/value-type.js";
import type { Drawn } from "../place.js";
import { isArray, LARGEST, lengthOf, type Scope } from "./scope.js";
import { anyArray, anyOf, anyShape, data, fitted, lookedUp, positionIn, rearranged, seen } from "./views.js";

// Frontiers that read arrays and make arrays.

const MIXES = ["add", "add", "sub", "xor", "xor", "mul", "max"] as const;

/** A scalar that depends on `value`, and most often on something else too. */
export function mixed(scope: Scope, value: Drawn): Drawn {
  const { random } = scope;
  const mix = (other: Drawn): Drawn => scope.combine(random.pick(MIXES), value, other);
  switch (random.pick(["same", "number", "index", "other", "other", "other", "table", "lookup"])) {
    case "number":
      return mix(scope.number(random.between(1, 5)));
    case "index":
      return scope.frontier ? mix(scope.index()) : value;
    case "other":
      return mix(anyOf(scope, []));
    case "table": {
      const table = scope.constant(anyShape(random));
      const width = Math.max(1, Math.ceil(Math.log2(lengthOf(table))));
      return lookedUp(scope, scope.lookup(table, scope.typed("cast", value, { signed: false, width })));
    }
    case "lookup":
      return mix(lookedUp(scope, seen(scope, anyArray(scope))));
    default:
      return value;
  }
}

/** A running fold of a scalar over the repetitions of `inner`. The order of its terms may matter. */
function folded(inner: Scope, term: Drawn): { running: Drawn; final: Drawn } {
  const { random } = inner;
  const first = random.chance(0.8) || !inner.outside ? inner.number(random.pick([0, 0, 1])) : data(inner.outside, []);
  const { current, close } = inner.iterate(first, { signed: random.chance(0.5), width: Math.min(term.bits + 3, 12) });
  const kept = random.chance(0.4) ? inner.combine("mul", current, inner.number(3)) : current;
  const next = inner.combine(random.pick(["add", "add", "xor", "sub"]), kept, term);
  return { running: random.chance(0.7) ? next : inner.combine("add", current, term), final: close(next) };
}

/** Takes a value out of a frontier, as an array of every repetition's or as a fold. */
export function gathered(inner: Scope, value: Drawn): Drawn {
  const { random } = inner;
  const canJoin = (part: Drawn): boolean => inner.repeat * elementsIn(part.shape) <= LARGEST && part.shape.length < 3;
  if (inner.hasEffects && random.chance(0.4)) inner.output(value);
  if (isArray(value)) return canJoin(value) ? inner.join(value) : gathered(inner, lookedUp(inner, value));
  if (!canJoin(value) || random.chance(inner.depth > 1 ? 0.4 : 0.2)) return folded(inner, value).final;
  if (random.chance(0.25)) return inner.join(folded(inner, value).running);
  const isPair = 2 * inner.repeat <= LARGEST && random.chance(0.15);
  return inner.join(isPair ? inner.implode([value, mixed(inner, value)]) : value);
}

/** What the body of a frontier makes of one element. */
function worked(scope: Scope, element: Drawn): Drawn {
  const { random } = scope;
  if (!isArray(element)) return mixed(scope, element);
  const view = seen(scope, element);
  if (random.chance(0.1)) return view;
  if (random.chance(0.1)) return scope.lookup(view, positionIn(scope, view));
  if (view.shape.length === 1 && lengthOf(view) <= 4 && random.chance(0.4)) {
    return scope.explode(view).reduce((a, b) => scope.combine(random.pick(MIXES), a, b));
  }
  const result = traversed(scope, view);
  return seen(scope, isArray(result) && random.chance(0.3) ? traversed(scope, seen(scope, result)) : result);
}

/** A nest of frontiers over an array. Its result is an array or a scalar. */
export function traversed(scope: Scope, array: Drawn): Drawn {
  const { random } = scope;
  if (lengthOf(array) > scope.spareRuns) return lookedUp(scope, array);
  const inner = scope.open(lengthOf(array));
  let element = inner.fork(array);
  if (random.chance(0.2)) {
    const again = inner.fork(random.chance(0.8) ? rearranged(scope, array) : array);
    if (!isArray(element)) element = inner.combine(random.pick(MIXES), element, again);
    else if (elementsIn(element.shape) <= 6) element = inner.concat(element, again);
    else element = inner.select(inner.typed("cast", inner.index(), { signed: false, width: 1 }), element, again);
  }
  return gathered(inner, worked(inner, element));
}

/** A frontier that makes an array from ports inside it, its index, or lookups. */
export function generated(scope: Scope): Drawn {
  const { random } = scope;
  const inner = scope.open(random.between(2, 9));
  if (random.chance(0.4)) return gathered(inner, lookedUp(inner, seen(scope, anyArray(scope))));
  return gathered(inner, worked(inner, data(inner, random.chance(0.4) ? [] : anyShape(random, 12))));
}

/** The array after one pass of a frontier over it, in the shape that it had. */
export function remade(scope: Scope, array: Drawn): Drawn {
  const result = traversed(scope, seen(scope, array));
  return fitted(scope, isArray(result) ? result : scope.implode([result]), array.shape);
}

/** The array with one element pushed in at an end, and one dropped at the other. */
export function shifted(scope: Scope, past: Drawn, element: Drawn): { all: Drawn; kept: Drawn } {
  const [isAtFront, now] = [scope.random.chance(0.5), scope.implode([element])];
  const all = isAtFront ? scope.concat(now, past) : scope.concat(past, now);
  return { all, kept: scope.slice(all, isAtFront ? 0 : 1, lengthOf(past)) };
}
