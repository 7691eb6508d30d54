import { quote } from "../../../model/support/diagnostic.js";
import { within } from "../../../model/values/numbers.js";
import { invalid, unsupported } from "../../report.js";
import type { Flow } from "../flow/flow.js";
import { type Arithmetic, constantIn, type Term } from "../flow/terms.js";
import type { Pools } from "./pools.js";
import { doubleOf, exactOf, type Reals } from "./reals.js";
import { bytesIn, commonOf, elementsOf, INT, type IntegerType, LONG, promoted, type Type, unfolded } from "./types.js";
import {
  type Integer,
  integerOf,
  isNumeric,
  isVariable,
  NOTHING,
  type Numeric,
  nounFor,
  type Pointer,
  type Value,
} from "./values.js";

// C's operators and conversions, on values.

// biome-ignore format: a table reads better than a column
const KINDS = new Map<string, Arithmetic>([
  ["+", "add"], ["-", "sub"], ["*", "mul"], ["/", "div"], ["%", "rem"], ["&", "and"], ["|", "or"], ["^", "xor"],
  ["<<", "shl"], [">>", "shr"],
]);
// biome-ignore format: a table reads better than a column
const ON_DOUBLES = new Map<string, (a: number, b: number) => number>([
  ["+", (a, b) => a + b], ["-", (a, b) => a - b], ["*", (a, b) => a * b], ["/", (a, b) => a / b],
]);

export class Operators {
  constructor(
    private readonly flow: Flow,
    private readonly reals: Reals,
    private readonly pools: Pools,
  ) {}

  private refuse(message: string, hint?: string): never {
    return invalid(this.flow.place, message, hint);
  }

  /** 1 where a value is not 0. */
  truth(value: Value): Term {
    const { flow } = this;
    if (value.kind === "exact") return flow.constant(Number(value.real !== 0));
    if (value.kind === "pointer")
      return this.pools.has(value.storage)
        ? flow.truth(value.index)
        : flow.constant(Number(value.storage !== undefined));
    return "term" in value ? flow.truth(value.term) : this.refuse(`A condition cannot be ${nounFor(value)}.`);
  }

  integer(value: Value, what: string): Integer {
    return value.kind === "integer" ? value : this.refuse(`${what} must be an integer, but this is ${nounFor(value)}.`);
  }

  private toInteger(value: Numeric | Pointer, type: IntegerType): Integer {
    if (type.isBool) return integerOf(type, this.truth(value));
    if (value.kind === "pointer")
      unsupported(
        this.flow.place,
        "A pointer has no address to make a number of.",
        "Subtract the start of its array from it.",
      );
    return integerOf(type, this.flow.wrap(value.kind === "integer" ? value.term : this.reals.whole(value), type));
  }

  converted(value: Value, type: Type): Value {
    const { flow } = this;
    if (type.kind === "void") return NOTHING;
    if (type.kind === "integer" && (isNumeric(value) || value.kind === "pointer")) return this.toInteger(value, type);
    if (type.kind === "real" && isNumeric(value)) {
      const real = value.kind === "real" ? undefined : doubleOf(value);
      return real === undefined ? this.reals.converted(value, type) : exactOf(type, real);
    }
    if (type.kind === "pointer" && value.kind === "pointer") return { ...value, type, length: undefined };
    if (type.kind === "pointer" && value.kind === "integer") {
      if (constantIn(value.term) === 0n) return { kind: "pointer", type, storage: undefined, index: flow.never };
      unsupported(
        flow.place,
        "A number cannot become a pointer: there are no addresses.",
        "Pass the array as a parameter.",
      );
    }
    if (value.kind === "struct" && value.type === type) return value;
    return this.refuse(
      `This is ${nounFor(value)}, which cannot become ${value.kind === type.kind ? "another" : nounFor(type)}.`,
    );
  }

  /** Refuses a pointer that has been cast to elements of another size. */
  checked(pointer: Pointer): Pointer {
    const { storage, type } = pointer;
    const { element } = unfolded(type.to);
    const held = storage && isVariable(storage) ? storage.type : undefined;
    const isAlike = held
      ? held.kind === element.kind &&
        Object.is(bytesIn(held), bytesIn(element)) &&
        (held.kind !== "real" || held === element)
      : !storage ||
        (element.kind === "struct" &&
          !isVariable(storage) &&
          String([...element.members.keys()]) === String([...storage.keys()]));
    if (isAlike) return pointer;
    const hint = "Declare the array in the type that it is used in, and pack or unpack it with shifts.";
    return unsupported(this.flow.place, "This pointer's type is not that of the elements it points to.", hint);
  }

  moved(pointer: Pointer, by: Term): Pointer {
    const { flow } = this;
    const { type, storage, index } = this.checked(pointer);
    const stride = elementsOf(type.to);
    if (stride === Infinity) this.refuse("The rows that this points to have no length.");
    return { kind: "pointer", type, storage, index: flow.add(index, flow.times(by, stride)) };
  }

  private compared(operator: string, a: Term, b: Term): Integer {
    const { flow } = this;
    const isTurned = operator === ">" || operator === "<=";
    const test =
      operator === "==" || operator === "!="
        ? flow.apply("eq", a, b)
        : flow.apply("lt", isTurned ? b : a, isTurned ? a : b);
    return integerOf(INT, operator.endsWith("=") && operator !== "==" ? flow.not(test) : test);
  }

  private onIntegers(operator: string, a: Integer, b: Integer): Integer {
    const { flow } = this;
    const kind = KINDS.get(operator);
    if (kind === "shl" || kind === "shr") {
      const type = promoted(a.type);
      // C defines no other distance, so its low bits are enough.
      const last = BigInt(type.width - 1);
      const distance = within(b.term.range, { lo: 0n, hi: last })
        ? b.term
        : flow.apply("and", b.term, flow.constant(last));
      return integerOf(type, flow.wrap(flow.apply(kind, a.term, distance), type));
    }
    const type = commonOf(a.type, b.type);
    const [x, y] = [flow.wrap(a.term, type), flow.wrap(b.term, type)];
    return kind ? integerOf(type, flow.wrap(flow.apply(kind, x, y), type)) : this.compared(operator, x, y);
  }

  private onReals(operator: string, a: Numeric, b: Numeric): Value {
    const { reals, flow } = this;
    const [kind, run] = [KINDS.get(operator), ON_DOUBLES.get(operator)];
    if (kind && !run) this.refuse(`${quote(operator)} takes integers, and not real numbers.`);
    const [x, y] = [a, b].map((one) => (one.kind === "real" ? undefined : doubleOf(one)));
    if (x !== undefined && y !== undefined)
      return run
        ? exactOf(reals.commonOf(a, b), run(x, y))
        : this.compared(operator, flow.constant(Number(x > y) - Number(x < y)), flow.never);
    if (!kind) return this.compared(operator, ...reals.aligned(a, b).terms);
    return kind === "mul" ? reals.product(a, b) : kind === "div" ? reals.quotient(a, b) : reals.combined(kind, a, b);
  }

  private onPointers(operator: string, left: Pointer, right: Pointer): Value {
    const { flow, pools } = this;
    const [a, b] = pools.has(left.storage) || pools.has(right.storage) ? pools.united(left, right) : [left, right];
    if (a.storage !== b.storage && (operator === "==" || operator === "!="))
      return this.compared(operator, flow.never, flow.always);
    if (a.storage !== b.storage) this.refuse("These pointers point into different arrays.");
    if (!KINDS.has(operator)) return this.compared(operator, a.index, b.index);
    if (operator !== "-") this.refuse(`${quote(operator)} cannot take two pointers.`);
    const stride = elementsOf(this.checked(a).type.to);
    if (stride === Infinity) this.refuse("The rows that this points to have no length.");
    return integerOf(LONG, flow.apply("div", flow.apply("sub", a.index, b.index), flow.constant(stride)));
  }

  binary(operator: string, a: Value, b: Value): Value {
    const { flow } = this;
    if (a.kind === "integer" && b.kind === "integer") return this.onIntegers(operator, a, b);
    if (isNumeric(a) && isNumeric(b)) return this.onReals(operator, a, b);
    if (a.kind === "pointer" && b.kind === "pointer") return this.onPointers(operator, a, b);
    const [pointer, other] = a.kind === "pointer" ? [a, b] : [b, a];
    if (pointer.kind === "pointer" && other.kind === "integer") {
      if (operator === "+") return this.moved(pointer, other.term);
      if (operator === "-" && pointer === a) return this.moved(pointer, flow.times(other.term, -1));
      if (!KINDS.has(operator))
        return this.binary(operator, this.converted(a, pointer.type), this.converted(b, pointer.type));
    }
    return this.refuse(`${quote(operator)} cannot take ${nounFor(a)} and ${nounFor(b)}.`);
  }

  unary(operator: string, value: Value): Value {
    const { flow } = this;
    if (operator === "!") return integerOf(INT, flow.not(this.truth(value)));
    if (!isNumeric(value)) this.refuse(`${quote(operator)} cannot take ${nounFor(value)}.`);
    if (operator !== "~") return this.binary(operator, integerOf(INT, flow.never), value);
    return this.binary("^", this.integer(value, 'The operand of "~"'), integerOf(INT, flow.constant(-1)));
  }

  /** `flag ? a : b`. Where one arm was not run, the other stands for both. */
  chosen(flag: Term, a: Value, b: Value): Value {
    const { flow, reals } = this;
    if (a.kind === "integer" && b.kind === "integer") {
      const type = commonOf(a.type, b.type);
      return integerOf(type, flow.apply("select", flag, flow.wrap(a.term, type), flow.wrap(b.term, type)));
    }
    const known = constantIn(flag);
    if (isNumeric(a) && isNumeric(b)) {
      const real = known === undefined ? undefined : doubleOf(known ? a : b);
      if (real !== undefined) return exactOf(reals.commonOf(a, b), real);
      const { type, terms, fraction } = reals.aligned(a, b);
      return { kind: "real", type, term: flow.apply("select", flag, ...terms), fraction };
    }
    if (a.kind === "void" || b.kind === "void") return NOTHING;
    if (known !== undefined) return known ? a : b;
    const pointer = [a, b].find((arm): arm is Pointer => arm.kind === "pointer" && arm.storage !== undefined) ?? a;
    if (pointer.kind !== "pointer") return this.refuse(`The arms of "?" are ${nounFor(a)} and ${nounFor(b)}.`);
    const [x, y] = [a, b].map((arm) => this.converted(arm, pointer.type)) as [Pointer, Pointer];
    if (x.storage !== y.storage) for (const arm of [x, y]) this.checked(arm);
    const [{ type, storage, index }, other] = this.pools.united(x, y);
    return { kind: "pointer", type, storage, index: flow.apply("select", flag, index, other.index) };
  }
}
