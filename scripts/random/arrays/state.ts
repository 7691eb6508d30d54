import type { Format } from "../../../src/model/values/numbers.js";
import { elementsIn, type Shape } from "../../../src/model/values/value-type.js";
import type { Drawn } from "../place.js";
import { gathered, mixed, remade, shifted, traversed } from "./loops.js";
import { isArray, lengthOf, type Scope } from "./scope.js";
import { anyOf, anyShape, condition, data, fitted, lookedUp, positionIn, rearranged, seen } from "./views.js";

// Arrays that are carried from one repetition, or one step, to the next.

/** One update, which goes down through the rows of an array of arrays, or replaces a whole row. */
function written(scope: Scope, array: Drawn): Drawn {
  const { random } = scope;
  const position = positionIn(scope, array);
  const element = array.shape.slice(1);
  if (element.length > 0 && random.chance(0.7)) {
    return scope.update(array, position, written(scope, scope.lookup(array, position)));
  }
  if (random.chance(0.3)) return scope.update(array, position, anyOf(scope, element));
  const old = scope.lookup(array, random.chance(0.75) ? position : positionIn(scope, array));
  if (isArray(old)) return scope.update(array, position, rearranged(scope, old));
  const term = random.chance(0.5) ? scope.number(1) : data(scope, []);
  return scope.update(array, position, scope.combine(random.pick(["add", "add", "xor", "sub"]), old, term));
}

function swapped(scope: Scope, array: Drawn): Drawn {
  const [p, q] = [positionIn(scope, array), positionIn(scope, array)];
  return scope.update(scope.update(array, p, scope.lookup(array, q)), q, scope.lookup(array, p));
}

function changedOnce(scope: Scope, array: Drawn, format: Format): Drawn {
  const { random } = scope;
  switch (random.pick(["write", "write", "write", "write", "swap", "maybe", "maybe", "either", "nested", "nested"])) {
    case "swap":
      return swapped(scope, array);
    case "maybe": {
      const [when, next] = [condition(scope), written(scope, array)];
      return random.chance(0.5) ? scope.select(when, next, array) : scope.select(when, array, next);
    }
    case "either":
      return scope.select(condition(scope), written(scope, array), written(scope, array));
    case "nested": {
      if (scope.spareRuns < 2 || !scope.frontier) return written(scope, array);
      const inner = scope.open(random.between(2, Math.min(5, scope.spareRuns)));
      const { current, close } = inner.iterate(array, random.chance(0.85) ? format : scope.draft.format());
      return close(changed(inner, current, format));
    }
    default:
      return written(scope, array);
  }
}

/** The array after a chain of updates and selects of itself. `format` is that of the numbers that it is kept in. */
export function changed(scope: Scope, array: Drawn, format = scope.draft.format()): Drawn {
  let next = array;
  for (let left = scope.random.pick([1, 1, 1, 2, 2, 3]); left > 0; left--) next = changedOnce(scope, next, format);
  return next;
}

/** Reads an array that is being carried: a number of it, or all of it. */
const sampled = (scope: Scope, array: Drawn): Drawn =>
  scope.random.chance(0.5) ? lookedUp(scope, array) : traversed(scope, seen(scope, array));

function firstValue(scope: Scope, shape: Shape): Drawn {
  if (scope.random.chance(0.5)) return data(scope, shape);
  return scope.random.chance(0.6) ? scope.zeros(shape) : scope.constant(shape);
}

/** A frontier that carries an array. Gives its results. */
export function iterated(scope: Scope, how: "update" | "join" | "shift"): Drawn[] {
  const { random, draft } = scope;
  const shape = anyShape(random, how === "update" ? 30 : 16);
  const most = how === "update" ? (random.chance(0.7) ? 8 : 24) : how === "join" ? 4 : 8;
  const first = firstValue(scope, shape);
  const inner = scope.open(random.between(2, Math.max(2, Math.min(most, scope.spareRuns))));
  const format = draft.format();
  const { current, close } = inner.iterate(first, format);
  let next: Drawn;
  if (how === "update") next = changed(inner, current, format);
  else if (how === "join") next = remade(inner, current);
  else next = shifted(inner, current, data(inner, shape.slice(1))).kept;
  if (!random.chance(how === "shift" ? 0.8 : 0.3)) return [close(next)];
  const read = random.pick([current, next]);
  const observed = gathered(
    inner,
    how === "update" && random.chance(0.7) ? lookedUp(inner, read) : sampled(inner, read),
  );
  const final = close(next);
  return random.chance(0.5) ? [observed, final] : [observed];
}

/** An array delay, in a region that may hold one. Gives what is read of it. */
export function delayed(scope: Scope, how: "update" | "join" | "shift" | "plain"): Drawn {
  const { random, draft } = scope;
  const shape = anyShape(random, scope.frontier ? 10 : 24);
  const format = draft.format();
  const depth = random.chance(how === "plain" || how === "join" ? 0.5 : 0.15) ? random.between(2, 4) : 1;
  const { current, close } = scope.delay(shape, format, depth);
  if (how === "shift") {
    const element = random.chance(0.7) ? scope.port(shape.slice(1), format) : data(scope, shape.slice(1));
    const { all, kept } = shifted(scope, current, element);
    close(kept);
    return sampled(scope, random.pick([all, all, kept, current]));
  }
  if (how === "update") {
    const next = changed(scope, current, format);
    close(next);
    const read = random.pick([current, next]);
    return random.chance(0.2) ? read : sampled(scope, read);
  }
  if (how === "plain") close(data(scope, shape));
  else if (random.chance(0.5)) close(remade(scope, data(scope, shape)));
  else close(accumulated(scope, current));
  return random.chance(0.3) ? current : sampled(scope, current);
}

/** The array with new data added to it, number by number. */
function accumulated(scope: Scope, array: Drawn): Drawn {
  if (elementsIn(array.shape) > scope.spareRuns) return scope.reverse(array);
  const flat = scope.flat(array);
  const inner = scope.open(lengthOf(flat));
  const sum = inner.combine("add", mixed(inner, inner.fork(flat)), data(inner, []));
  return fitted(scope, inner.join(sum), array.shape);
}
