import { at } from "../../model/support/collections.js";
import {
  added,
  all,
  any,
  asFlag,
  asKind,
  bit,
  bits,
  compare,
  concat,
  extend,
  FLAG,
  HIGH,
  LOW,
  logic,
  named,
  not,
  slice,
  subtracted,
  unsigned,
} from "../rtl/expressions.js";
import { product, quotient, sum } from "../rtl/integers.js";
import { loop, orderedLoop } from "../rtl/loops.js";
import { assign, when } from "../rtl/statements.js";
import { type Action, type Expression, type Name, type Routine, type VectorKind, widthOf } from "../rtl/syntax.js";

// Arithmetic that is spelled out, because synthesis would make something larger of the plain operators.

// The names inside routines are among `INNER_WORDS`, so that they hide no signal.
const PAIR = { operands: ["lhs", "rhs"], sizes: [] };

const kindOf = ({ type }: Expression): VectorKind => (type.kind === "signed" ? "signed" : "unsigned");

function adder(name: string, purpose: string, total: (lhs: Expression, rhs: Expression) => Expression): Routine {
  return {
    ...PAIR,
    name,
    purpose,
    mindsSign: false,
    typeOf: (operands) => at(operands, 0).type,
    define: (operands) => ({
      variables: [],
      actions: [],
      result: { value: total(at(operands, 0), at(operands, 1)), dropped: 1 },
    }),
  };
}

const withSpareBit = (number: Expression): Expression => concat(kindOf(number), [number, LOW]);

export const PLUS = adder(
  "plus",
  "A sum on a carry chain of its own. The spare low bit costs nothing, and keeps synthesis from merging a tree of adders into full adders, which take twice the lookup tables.",
  (lhs, rhs) => added(withSpareBit(lhs), withSpareBit(rhs)),
);

export const MINUS = adder("minus", "A difference on a carry chain of its own.", (lhs, rhs) =>
  subtracted(withSpareBit(lhs), withSpareBit(rhs)),
);

export const MINUS_INVERTED = adder(
  "minus_inverted",
  "lhs - rhs as not (not lhs + rhs). A carry chain only adds, and this is smaller where lhs is the cheaper to invert.",
  (lhs, rhs) => not(added(withSpareBit(not(lhs)), withSpareBit(rhs))),
);

/** Copies of both operands that sort as unsigned numbers: a signed one has its sign bit inverted. */
function sortable(operands: readonly Name[]): { lhs: Name; rhs: Name; actions: Action[] } {
  const width = widthOf(at(operands, 0));
  const copies = operands.map(({ name }) => named(`${name}_bits`, unsigned(width)));
  const actions = operands.flatMap((operand, side) => {
    const [copy, sign] = [at(copies, side), bit(at(copies, side), sum(width, -1))];
    return [
      assign(copy, asKind(operand, "unsigned")),
      ...(operand.type.kind === "signed" ? [assign(sign, not(sign))] : []),
    ];
  });
  return { lhs: at(copies, 0), rhs: at(copies, 1), actions };
}

export const LESS: Routine = {
  ...PAIR,
  name: "less",
  purpose: "lhs < rhs, on a carry chain.",
  mindsSign: true,
  typeOf: () => FLAG,
  define(operands) {
    const isSigned = at(operands, 0).type.kind === "signed";
    const { lhs, rhs, actions } = isSigned
      ? sortable(operands)
      : { lhs: at(operands, 0), rhs: at(operands, 1), actions: [] };
    const value = added(concat("unsigned", [LOW, not(lhs)]), concat("unsigned", [LOW, rhs]));
    return { variables: isSigned ? [lhs, rhs] : [], actions, result: { value, dropped: widthOf(lhs) } };
  },
};

export const BORROWS: Routine = {
  ...PAIR,
  name: "takes_borrow",
  purpose: "lhs < rhs, as the sign of their difference. Synthesis would add a test for equality to the plain operator.",
  mindsSign: true,
  typeOf: () => FLAG,
  define(operands) {
    const width = widthOf(at(operands, 0));
    const [lhs, rhs] = operands.map((operand) => extend(operand, sum(width, 1))) as [Expression, Expression];
    return { variables: [], actions: [], result: { value: subtracted(lhs, rhs), dropped: width } };
  },
};

export const LESS_THAN: Routine = {
  ...PAIR,
  name: "less_than",
  purpose: "lhs < rhs, as synthesis sees fit.",
  mindsSign: true,
  typeOf: () => FLAG,
  define: (operands) => ({
    variables: [],
    actions: [],
    result: { value: asFlag(compare(at(operands, 0), "<", at(operands, 1))) },
  }),
};

export const PLUS_PRODUCT: Routine = {
  ...PAIR,
  name: "plus_product",
  purpose: "A sum in the form in which synthesis gives it to the DSP block of a product.",
  mindsSign: true,
  typeOf: (operands) => at(operands, 0).type,
  define: (operands) => ({ variables: [], actions: [], result: { value: added(at(operands, 0), at(operands, 1)) } }),
};

export const FENCED: Routine = {
  name: "fenced_bits",
  purpose: "lhs itself, at no cost. It keeps synthesis from a simplification that some versions of Yosys get wrong.",
  operands: ["lhs"],
  sizes: [],
  mindsSign: false,
  typeOf: (operands) => at(operands, 0).type,
  define(operands) {
    const lhs = at(operands, 0);
    return { variables: [], actions: [], result: { value: all(lhs, any(lhs, not(lhs))) } };
  },
};

export const KNOWN_BITS: Routine = {
  ...FENCED,
  name: "known_bits",
  purpose: "lhs itself, at no cost. In a simulation, an unknown bit becomes 0, so that it cannot reach the control.",
  define(operands) {
    const lhs = at(operands, 0);
    const cleaned = named("lhs_bits", lhs.type);
    const each = orderedLoop(widthOf(lhs), (place) => [
      when(bit(cleaned, place), [assign(bit(cleaned, place), HIGH)], [assign(bit(cleaned, place), LOW)]),
    ]);
    return { variables: [cleaned], actions: [assign(cleaned, lhs), each], result: { value: cleaned } };
  },
};

const SO_FAR = named("so_far");

export const BELOW: Routine = {
  ...PAIR,
  name: "below",
  purpose: "lhs < rhs in plain logic, which is smaller than a carry chain where rhs is constant.",
  mindsSign: true,
  typeOf: () => FLAG,
  define(operands) {
    const { lhs, rhs, actions } = sortable(operands);
    const ripple = orderedLoop(widthOf(lhs), (place) => {
      const [isLow, isHigh] = [not(bit(lhs, place)), bit(rhs, place)];
      return [assign(SO_FAR, any(all(isLow, isHigh), all(any(isLow, isHigh), SO_FAR)))];
    });
    return {
      variables: [lhs, rhs, SO_FAR],
      actions: [...actions, assign(SO_FAR, LOW), ripple],
      result: { value: SO_FAR },
    };
  },
};

/** Up to this width, `FOLLOWING` is smaller than a carry chain. */
export const WIDEST_PLAIN_COUNT = 4;

export const FOLLOWING: Routine = {
  name: "following",
  purpose: "lhs + 1, which wraps round. A few bits count in fewer cells without a carry chain.",
  operands: ["lhs"],
  sizes: [],
  mindsSign: false,
  typeOf: (operands) => at(operands, 0).type,
  define(operands) {
    const count = at(operands, 0);
    const [next, was] = [named("lhs_bits", count.type), named("was")];
    const ripple = orderedLoop(widthOf(count), (place) => [
      assign(was, bit(next, place)),
      assign(bit(next, place), logic("xor", [was, SO_FAR])),
      assign(SO_FAR, all(SO_FAR, was)),
    ]);
    return {
      variables: [next, was, SO_FAR],
      actions: [assign(next, count), assign(SO_FAR, HIGH), ripple],
      result: { value: next },
    };
  },
};

/** `kind` is how the elements are extended. Without one they are cut. */
function resizer(name: string, purpose: string, kind?: VectorKind): Routine {
  const typeOf: Routine["typeOf"] = (operands, sizes) =>
    bits(product(quotient(widthOf(at(operands, 0)), at(sizes, 0)), at(sizes, 1)));
  return {
    name,
    purpose,
    operands: ["packed_items"],
    sizes: ["from_width", "to_width"],
    mindsSign: false,
    typeOf,
    define(operands, sizes) {
      const [items, from, to] = [at(operands, 0), at(sizes, 0), at(sizes, 1)];
      const resized = named("resized_items", typeOf(operands, sizes));
      const each = loop(quotient(widthOf(items), from), (place) => {
        const item = slice(items, product(place, from), kind ? from : to);
        return [
          assign(slice(resized, product(place, to), to), kind ? asKind(extend(asKind(item, kind), to), "bits") : item),
        ];
      });
      return { variables: [resized], actions: [each], result: { value: resized } };
    },
  };
}

export const CUT_EACH = resizer("cut_each", "Keeps the low bits of each element of a flat array.");
export const PAD_EACH = resizer("pad_each", "Widens each element of a flat array with zeros.", "unsigned");
export const EXTEND_EACH = resizer("extend_each", "Widens each element of a flat array by its sign.", "signed");
