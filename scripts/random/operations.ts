import { times } from "../../src/model/support/collections.js";
import { elementsIn, typeText } from "../../src/model/values/value-type.js";
import type { Drawn, Place } from "./place.js";

// One random arithmetic or wiring node. `bits` is only a ceiling on a value's width, which keeps products from exploding.

const LARGEST_ARRAY = 48;
const WIDEST_DIVISION = 20;

type Maker = (place: Place) => Drawn;

const widest = (values: readonly Drawn[]): number => Math.max(...values.map(({ bits }) => bits));
const operands = (place: Place): Drawn[] =>
  times(place.random.chance(0.8) ? 2 : place.random.between(3, 4), () => place.scalar());

const sum: Maker = (place) => {
  const kind = place.random.pick(["add", "add", "sub"] as const);
  const terms = kind === "sub" ? [place.scalar(), place.scalar()] : operands(place);
  return place.arithmetic(kind, terms, widest(terms) + terms.length);
};

const product: Maker = (place) => {
  const factors = operands(place).map((factor) => place.atMost(factor, place.widestFactor));
  return place.arithmetic(
    "mul",
    factors,
    factors.reduce((bits, factor) => bits + factor.bits, 0),
  );
};

const division: Maker = (place) => {
  const divisor = place.random.chance(0.5) ? place.constant([]) : place.atMost(place.scalar(), WIDEST_DIVISION);
  const dividend = place.atMost(
    place.scalar(),
    Math.min(place.widestFactor, place.random.chance(0.9) ? WIDEST_DIVISION : 40),
  );
  return place.arithmetic(place.random.pick(["div", "rem"] as const), [dividend, divisor], dividend.bits + 1);
};

const bitwise: Maker = (place) => {
  const terms = operands(place);
  return place.arithmetic(place.random.pick(["min", "max", "and", "or", "xor"] as const), terms, widest(terms) + 1);
};

const unary: Maker = (place) => {
  const [value, by] = [place.scalar(), place.random.between(0, 5)];
  const kind = place.random.pick(["neg", "abs", "not", "shl", "shr"] as const);
  if (kind === "not") return place.typed(kind, value);
  if (kind === "neg" || kind === "abs") return place.arithmetic(kind, [value], value.bits + 1);
  return place.arithmetic(kind, [value], value.bits + (kind === "shl" ? by : 0), { by });
};

const comparison: Maker = (place) =>
  place.arithmetic(
    place.random.pick(["eq", "ne", "lt", "le", "gt", "ge"] as const),
    [place.scalar(), place.scalar()],
    1,
  );

const choice: Maker = (place) => {
  const then = place.random.chance(0.75) ? place.scalar() : place.anyArray();
  const arms = [then, place.shaped(then.shape)];
  const condition = place.random.chance(0.7) ? comparison(place) : place.scalar();
  return place.arithmetic("select", [condition, ...arms], widest(arms) + 1, {}, then.shape);
};

const lookup: Maker = (place) => {
  const array = place.anyArray();
  return place.arithmetic(
    "lookup",
    [array, place.atMost(place.scalar(), place.random.between(2, 5))],
    array.bits,
    {},
    array.shape.slice(1),
  );
};

const conversion: Maker = (place) =>
  place.typed(
    place.random.pick(["cast", "saturate"] as const),
    place.random.chance(0.75) ? place.scalar() : place.anyArray(),
  );

const wiring: Maker = (place) => {
  const { random } = place;
  const array = place.anyArray();
  const { shape, bits } = array;
  const [length = 1, ...rest] = shape;
  const [step, start, size] = [random.between(1, 2), random.between(0, length - 1), random.between(1, length)];
  const isSmall = elementsIn(shape) * Math.max(2, size) <= LARGEST_ARRAY && shape.length < 3;
  const kind = random.pick([
    "explode",
    "reverse",
    "transpose",
    "reshape",
    "slice",
    "window",
    "concat",
    "implode",
  ] as const);
  if (kind === "explode") return place.elementOf(array);
  if (kind === "transpose" && rest[0]) return place.add(kind, [array], [rest[0], length, ...rest.slice(1)], bits);
  if (kind === "reshape") {
    const changed = rest.length > 0 ? [elementsIn(shape)] : length % 2 === 0 ? [2, length / 2] : [length, 1];
    return place.add(kind, [array], changed, bits, { shape: changed });
  }
  if (kind === "slice") {
    const count = random.between(1, Math.ceil((length - start) / step));
    return place.add(kind, [array], [count, ...rest], bits, { start, count, step });
  }
  if (kind === "window" && isSmall)
    return place.add(kind, [array], [Math.floor((length - size) / step) + 1, size, ...rest], bits, { size, step });
  if ((kind !== "concat" && kind !== "implode") || !isSmall) return place.add("reverse", [array], shape, bits);
  const other = place.shaped(kind === "concat" ? [size, ...rest] : shape);
  return place.add(
    kind,
    [array, other],
    kind === "concat" ? [length + size, ...rest] : [2, ...shape],
    widest([array, other]) + 1,
  );
};

const MAKERS = [
  sum,
  sum,
  sum,
  product,
  product,
  bitwise,
  unary,
  comparison,
  choice,
  lookup,
  conversion,
  wiring,
  wiring,
];

export const addOperation: Maker = (place) => (place.random.chance(0.05) ? division : place.random.pick(MAKERS))(place);

/** A `next` that folds something into an iterate, as loops usually do. */
export function foldInto(place: Place, current: Drawn): Drawn {
  const { random } = place;
  const kind = random.pick(["add", "add", "add", "add", "sub", "min", "max", "xor", "and", "or", "mul"] as const);
  const term = place.atMost(place.scalar(), kind === "mul" ? 4 : Infinity);
  const terms = kind === "sub" || random.chance(0.5) ? [current, term] : [term, current];
  const folded = place.add(
    kind,
    terms,
    [],
    current.bits + term.bits,
    random.chance(0.15) ? { type: typeText(place.draft.format()) } : {},
  );
  return random.chance(0.8) ? folded : place.add("select", [comparison(place), folded, current], [], folded.bits + 1);
}
