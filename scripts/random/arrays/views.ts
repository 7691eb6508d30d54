import { times } from "../../../src/model/support/collections.js";
import type { Random } from "../../../src/model/support/random.js";
import { elementsIn, type Shape, sameShape } from "../../../src/model/values/value-type.js";
import type { Drawn } from "../place.js";
import { isArray, LARGEST, lengthOf, type Scope } from "./scope.js";

// Where values come from, and the wiring that arrays are seen through.

export function anyShape(random: Random, most = LARGEST): Shape {
  const rank = most < 8 ? 1 : random.pick([1, 1, 1, 2, 2, 2, 3]);
  if (rank === 1) return [random.between(2, Math.max(2, random.chance(0.75) ? Math.min(most, 12) : most))];
  const shape = times(rank, () => (random.chance(0.05) ? 1 : random.between(2, rank === 2 ? 7 : 4)));
  return elementsIn(shape) <= most && elementsIn(shape) > 1 ? shape : anyShape(random, most);
}

/** A shape of rank 1 to 3 that holds `count` numbers. */
function factored(random: Random, count: number, rank = random.between(1, 3)): Shape {
  const divisors = times(count, (n) => n + 1).filter((n) => n > 1 && n < count && count % n === 0);
  if (rank === 1 || divisors.length === 0) return [count];
  const length = random.pick(divisors);
  return [length, ...factored(random, count / length, rank - 1)];
}

const visibleArrays = (scope: Scope | undefined): Drawn[] =>
  scope ? [...scope.shared, ...visibleArrays(scope.outside)] : [];

/** An array that exists already, and most often one that nothing has read, so that frontiers form chains. */
function knownArray(scope: Scope): Drawn | undefined {
  const known = visibleArrays(scope);
  const unread = known.filter(({ isRead }) => !isRead);
  if (unread.length > 0 && scope.random.chance(0.85)) return scope.bring(scope.random.pick(unread));
  return known.length > 0 && scope.random.chance(0.5) ? scope.bring(scope.random.pick(known)) : undefined;
}

export const anyArray = (scope: Scope): Drawn => knownArray(scope) ?? scope.share(fresh(scope, anyShape(scope.random)));

/** Fetches a value from outside, through a fork where there is room for one, or else a diffuse. */
function entering(scope: Scope, outside: Scope, shape: Shape, fetch: (scope: Scope, shape: Shape) => Drawn): Drawn {
  const whole = [scope.repeat, ...shape];
  const canFork = elementsIn(whole) <= LARGEST && whole.length <= 3;
  return canFork && scope.random.chance(0.75) ? scope.fork(fetch(outside, whole)) : scope.bring(fetch(outside, shape));
}

/** A value from a new input. */
export function fresh(scope: Scope, shape: Shape): Drawn {
  const { outside, random } = scope;
  if (outside && !(scope.hasEffects && random.chance(0.6))) return entering(scope, outside, shape, fresh);
  const [rows, columns, ...rest] = shape;
  if (rows && columns && random.chance(0.25)) return scope.transpose(scope.port([columns, rows, ...rest]));
  return scope.port(shape);
}

/** A constant, or a part of a table that reaches here through nested forks. */
export function tabled(scope: Scope, shape: Shape): Drawn {
  const { outside, random } = scope;
  return outside && random.chance(0.85) ? entering(scope, outside, shape, tabled) : scope.constant(shape);
}

function reused(scope: Scope, shape: Shape): Drawn {
  const { outside, random } = scope;
  if (outside && random.chance(0.75)) return entering(scope, outside, shape, reused);
  const known = knownArray(scope);
  return known ? fitted(scope, known, shape) : scope.share(fresh(scope, shape));
}

export const data = (scope: Scope, shape: Shape): Drawn => (scope.random.chance(0.5) ? fresh : reused)(scope, shape);

export const anyOf = (scope: Scope, shape: Shape): Drawn => (scope.random.chance(0.25) ? tabled : data)(scope, shape);

export function condition(scope: Scope): Drawn {
  const { random } = scope;
  if (scope.frontier && random.chance(0.25)) {
    return scope.add(random.pick(["lt", "ne", "ge"]), [scope.index(), scope.number(random.between(1, 3))], [], 1);
  }
  return scope.add("and", [data(scope, []), scope.number(random.pick([1, 1, 3]))], [], 2);
}

/** The array in another order, or with other numbers, but in the same shape. */
export function rearranged(scope: Scope, array: Drawn): Drawn {
  const { random } = scope;
  const [length, count] = [lengthOf(array), elementsIn(array.shape)];
  switch (random.pick(["reverse", "reverse", "rotate", "shuffle", "shuffle", "cast", "saturate", "select"])) {
    case "rotate": {
      if (length < 2) return array;
      const cut = random.between(1, length - 1);
      return scope.concat(scope.slice(array, cut, length - cut), scope.slice(array, 0, cut));
    }
    case "shuffle": {
      const shape = factored(random, count, 2);
      return shape.length < 2 ? array : scope.reshape(scope.transpose(scope.reshape(array, shape)), array.shape);
    }
    case "cast":
      return scope.typed("cast", array);
    case "saturate":
      return scope.typed("saturate", array);
    case "select":
      return scope.select(
        condition(scope),
        array,
        random.chance(0.4) ? scope.reverse(array) : anyOf(scope, array.shape),
      );
    default:
      return scope.reverse(array);
  }
}

function sliced(scope: Scope, array: Drawn, count: number): Drawn {
  const { random } = scope;
  const widestStep = count > 1 ? Math.floor((lengthOf(array) - 1) / (count - 1)) : 1;
  const step = random.between(1, Math.min(3, widestStep));
  return scope.slice(array, random.between(0, lengthOf(array) - 1 - (count - 1) * step), count, step);
}

/** The array cut, or made longer, to fit a shape. */
export function fitted(scope: Scope, array: Drawn, shape: Shape): Drawn {
  if (sameShape(array.shape, shape)) return scope.random.chance(0.3) ? rearranged(scope, array) : array;
  if (sameShape(array.shape.slice(1), shape)) return scope.elementOf(array);
  if (shape.length === 0) return scope.elementOf(scope.flat(array));
  const [have, want] = [elementsIn(array.shape), elementsIn(shape)];
  if (have === want) return scope.reshape(array, shape);
  const flat = scope.flat(array);
  const rest = (): Drawn => (want === 2 * have ? scope.reverse(flat) : anyOf(scope, [want - have]));
  const numbers = have > want ? sliced(scope, flat, want) : scope.concat(flat, rest());
  return shape.length > 1 ? scope.reshape(numbers, shape) : numbers;
}

/** One piece of wiring, or none if the one that is drawn does not suit the array. */
function wired(scope: Scope, array: Drawn): Drawn {
  const { random } = scope;
  const [length, count, rank] = [lengthOf(array), elementsIn(array.shape), array.shape.length];
  const perElement = count / length;
  // biome-ignore format: a table reads better than a column
  const kind = random.pick([
    "transpose", "transpose", "reshape", "slice", "slice", "window", "window", "concat", "implode", "explode", "same", "same", "same",
  ]);
  switch (kind) {
    case "transpose":
      return rank > 1 ? scope.transpose(array) : array;
    case "reshape":
      return scope.reshape(array, factored(random, count));
    case "slice":
      return length > 2 ? sliced(scope, array, random.between(2, length - 1)) : array;
    case "window": {
      const [size, step] = [random.between(2, 4), random.pick([1, 1, 1, 2, 3])];
      const fits = size <= length && (Math.floor((length - size) / step) + 1) * size * perElement <= LARGEST;
      return fits && rank < 3 ? scope.window(array, size, step) : array;
    }
    case "concat": {
      const extra = random.between(1, 4);
      if (count + extra * perElement > LARGEST) return array;
      const other = anyOf(scope, [extra, ...array.shape.slice(1)]);
      return random.chance(0.5) ? scope.concat(array, other) : scope.concat(other, array);
    }
    case "implode":
      if (2 * count > LARGEST || rank > 2) return array;
      return scope.implode([array, random.chance(0.5) ? scope.reverse(array) : anyOf(scope, array.shape)]);
    case "explode": {
      if (length > 6) return rank > 1 && perElement > 1 ? scope.elementOf(array) : array;
      const elements = scope.explode(array);
      return scope.implode(times(Math.max(2, length), () => random.pick(elements)));
    }
    default:
      return rearranged(scope, array);
  }
}

/** The value through up to three pieces of wiring. */
export function seen(scope: Scope, value: Drawn): Drawn {
  let view = value;
  if (!isArray(value)) return value;
  for (let left = scope.random.pick([0, 0, 1, 1, 1, 2, 3]); left > 0; left--) view = wired(scope, view);
  return view;
}

/** A position in an array. It may lie outside the array, and is often the same twice in a row. */
export function positionIn(scope: Scope, array: Drawn): Drawn {
  const { random } = scope;
  const length = lengthOf(array);
  const width = Math.max(1, Math.ceil(Math.log2(length)));
  const wrapped = (signed: boolean, bits: number): Drawn =>
    scope.typed("cast", data(scope, []), { signed, width: bits });
  switch (random.pick(["data", "data", "data", "few", "wide", "signed", "index", "index", "table", "fixed"])) {
    case "few":
      return wrapped(false, 1);
    case "wide":
      return wrapped(false, width + 1);
    case "signed":
      return wrapped(true, width + 1);
    case "index": {
      if (!scope.frontier) return wrapped(false, width);
      const index = (scope.outside?.frontier && random.chance(0.3) ? scope.outside : scope).index();
      const here = scope.bring(index);
      if (random.chance(0.4)) return here;
      return random.chance(0.5) ? scope.shiftedDown(here, 1) : scope.combine("sub", scope.number(length - 1), here);
    }
    case "table":
      return scope.typed("cast", tabled(scope, []), { signed: false, width });
    case "fixed":
      return scope.number(random.between(0, length));
    default:
      return wrapped(false, width);
  }
}

/** One number of an array of any rank. */
export function lookedUp(scope: Scope, array: Drawn): Drawn {
  let value = array;
  while (isArray(value)) value = scope.lookup(value, positionIn(scope, value));
  return value;
}
