import { sure } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import type { Format } from "../../../model/values/numbers.js";
import { elementsIn } from "../../../model/values/value-type.js";
import { invalid, unsupported } from "../../report.js";
import type { Flow } from "../flow/flow.js";
import { constantIn, type Term } from "../flow/terms.js";
import type { Machine } from "./machine.js";
import type { Operators } from "./operators.js";
import type { Pools } from "./pools.js";
import { exactOf, type Reals } from "./reals.js";
import { elementsOf, isScalar, LONG, type ScalarType, type Type, unfolded } from "./types.js";
import {
  integerOf,
  isVariable,
  type Location,
  type Named,
  nounFor,
  type Pointer,
  type Storage,
  type Value,
  type Variable,
  variablesIn,
} from "./values.js";

/** So many elements are copied or filled at once. More take a loop. */
const MOST_AT_ONCE = 8;

/** Makes objects, and reads and writes their parts. */
export class Memory {
  private readonly flow: Flow;

  constructor(
    private readonly machine: Machine,
    private readonly operators: Operators,
    private readonly reals: Reals,
    private readonly pools: Pools,
  ) {
    this.flow = machine.flow;
  }

  private formatOf(type: ScalarType): Format {
    const { width, signed } = type.kind === "real" ? this.reals.fixedOf(type) : type.kind === "pointer" ? LONG : type;
    return { width, signed };
  }

  /** The recursion follows structs, whose nesting is limited. */
  private storageFor(
    type: Type,
    { name, place }: Named,
    outer: readonly number[],
    depth: number,
    nesting: number,
  ): Storage {
    const { report } = this.flow;
    const { element, shape: own } = unfolded(type);
    const shape = [...outer, ...own];
    report.enforce("sourceNesting", nesting, place);
    report.spend("translation", 16, place);
    if (shape.slice(1).includes(Infinity))
      invalid(place, `Only the first dimension of ${quote(name)} may lack a length.`);
    report.enforce("elements", elementsIn(shape.filter(Number.isFinite)), place);
    if (element.kind === "struct" && element.isUnion)
      unsupported(
        place,
        `${quote(name)} is a union, whose members would share their bits.`,
        "Pack and unpack with shifts.",
      );
    const noted = (storage: Storage): Storage => {
      this.pools.note(storage, { name, place }, elementsIn(shape));
      return storage;
    };
    if (element.kind === "struct" && element.members.size > 0) {
      const storageOf = (key: string, member: Type): Storage =>
        this.storageFor(member, { name: `${name}_${key}`, place }, shape, depth, nesting + 1);
      return noted(new Map([...element.members].map(([key, member]) => [key, storageOf(key, member)])));
    }
    if (!isScalar(element))
      invalid(
        place,
        `${quote(name)} cannot be ${element.kind === "struct" ? "a struct that is not defined" : nounFor(element)}.`,
      );
    if (element.kind === "pointer" && shape.length > 0)
      unsupported(
        place,
        `${quote(name)} is an array of pointers.`,
        "Use an array with a further dimension, or one of indices.",
      );
    const length = shape.length > 0 ? elementsIn(shape) : 0;
    return noted({ name, place, format: this.formatOf(element), type: element, shape, length, depth });
  }

  /** An object that holds nothing yet. */
  allocate(type: Type, named: Named, depth = this.machine.depth): Location {
    this.flow.place = named.place;
    return { type, storage: this.storageFor(type, named, [], depth, 0), index: this.flow.never };
  }

  /** A local one, which the machine follows until it is forgotten. */
  declare(type: Type, named: Named): Location {
    const location = this.allocate(type, named);
    for (const variable of variablesIn(location.storage)) {
      if (variable.length === Infinity) invalid(named.place, `The array ${quote(named.name)} has no length.`);
      this.machine.set(variable, this.flow.blank(variable.length));
    }
    return location;
  }

  member({ type, storage, index, subscripts }: Location, name: string): Location {
    const member = type.kind === "struct" ? type.members.get(name) : undefined;
    if (!member || isVariable(storage))
      invalid(
        this.flow.place,
        type.kind === "struct"
          ? `This struct has no member ${quote(name)}.`
          : `This is ${nounFor(type)}, which has no members.`,
      );
    return {
      type: member,
      storage: sure(storage.get(name)),
      index: this.flow.times(index, elementsOf(member)),
      subscripts,
    };
  }

  pointedAt(pointer: Pointer): Location {
    const { type, storage, index, subscripts } = this.operators.checked(pointer);
    if (!storage) invalid(this.flow.place, "This pointer points to nothing.", "Let it point into an array first.");
    return { type: type.to, storage, index, subscripts };
  }

  /** The variable that an access goes to. */
  private accessed({ storage, index, subscripts = [] }: Location): Variable {
    const variable = storage as Variable;
    const position = constantIn(index);
    const limits = [...subscripts, [index, Math.max(1, variable.length)] as const];
    for (const [subscript, length] of limits) this.machine.note(subscript, length);
    if (
      position !== undefined &&
      (position < 0n || position >= Math.max(1, variable.length)) &&
      this.machine.isSureFor(variable)
    )
      invalid(
        this.flow.place,
        `This is element ${position} of ${quote(variable.name)}, which has only ${Math.max(1, variable.length)}.`,
      );
    return variable;
  }

  /** Makes an access to a variable. One to a pool is made to each of its parts, where the index is in that part. */
  private access(variable: Variable, index: Term, visit: (part: Variable, index: Term) => Term): Term {
    const { flow, machine } = this;
    const parts = this.pools.partsOf(variable)?.filter((part) => machine.has(part.variable));
    if (!parts) return visit(variable, index);
    let [term, isLater] = [flow.never, flow.always];
    for (const [position, { variable: part, start }] of parts.entries()) {
      const next = parts[position + 1];
      const isBefore = next ? flow.apply("lt", index, flow.constant(next.start)) : flow.always;
      const isInPart = flow.apply("and", isLater, isBefore);
      const [own] = machine.branch(
        isInPart,
        () => visit(part, flow.add(index, -start)),
        () => undefined,
      );
      if (own) term = position === 0 ? own : flow.apply("select", isLater, own, term);
      isLater = flow.not(isBefore);
    }
    return term;
  }

  /** `arrays` has the versions to read, if those are not the present ones. */
  read(location: Location, arrays?: ReadonlyMap<Variable, Term>): Value {
    const { type, storage, index, subscripts } = location;
    if (type.kind === "array")
      return {
        kind: "pointer",
        type: { kind: "pointer", to: type.of },
        storage,
        index,
        subscripts,
        length: type.length,
      };
    if (type.kind === "struct") return { kind: "struct", type, location };
    if (!isScalar(type)) invalid(this.flow.place, `This is ${nounFor(type)}, which has no value.`);
    const variable = this.accessed(location);
    const term = this.access(variable, index, (part, within) => this.machine.read(part, within, arrays?.get(part)));
    if (type.kind === "pointer")
      return { kind: "pointer", type, storage: this.pools.targetOf(variable, type), index: term };
    if (type.kind === "integer") return integerOf(type, this.flow.wrap(term, type));
    if (variable.exact !== undefined) return exactOf(type, variable.exact);
    return { kind: "real", type, term, fraction: this.reals.fixedOf(type).fraction };
  }

  /** What a variable keeps of a value that has its type. */
  termOf(variable: Variable, value: Value): Term {
    if (value.kind === "exact") return this.reals.converted(value, value.type).term;
    if (value.kind !== "pointer")
      return this.flow.wrap("term" in value ? value.term : this.flow.never, variable.format);
    const index = this.pools.keep(variable, value, this.machine.isSureFor(variable) && !variable.initial);
    if (this.pools.has(this.pools.targetOf(variable, value.type))) this.operators.checked(value);
    return index;
  }

  /** Gives the value as it was stored. */
  write(location: Location, given: Value): Value {
    const { type, index } = location;
    if (type.kind === "array") invalid(this.flow.place, "An array cannot be assigned to.", "Use a loop, or memcpy.");
    const value = this.operators.converted(given, type);
    if (value.kind === "struct") this.copy(location, value.location);
    if (!isScalar(type)) return value;
    const variable = this.accessed(location);
    if (variable.fixed) invalid(this.flow.place, `${quote(variable.name)} is const.`);
    this.access(variable, index, (part, within) => {
      const term = this.termOf(part, value);
      if (!part.fixed) this.machine.write(part, within, term);
      return term;
    });
    return value;
  }

  /** Calls `visit` for each number from 0 up to a count: in a loop, unless they are few. */
  each(name: string, count: Term, visit: (position: Term) => void): void {
    const { flow, machine } = this;
    const known = constantIn(count);
    if (known !== undefined && known <= MOST_AT_ONCE) {
      for (let position = 0; position < known; position++) visit(flow.constant(position));
      return;
    }
    const named = { name, place: flow.place };
    const counter = this.declare(LONG, named).storage as Variable;
    const body = (): [] => {
      visit(machine.get(counter));
      machine.set(counter, flow.add(machine.get(counter), 1));
      return [];
    };
    machine.repeat(named, { testsFirst: true, test: () => flow.apply("lt", machine.get(counter), count), body });
    machine.forget(counter);
  }

  /** Visits the numbers of some objects of one type side by side. The recursion follows structs. */
  eachNumber(name: string, objects: readonly Location[], visit: (...numbers: Location[]) => void): void {
    const { flow } = this;
    const { type } = sure(objects[0]);
    flow.report.spend("translation", 1, flow.place);
    if (type.kind === "struct")
      for (const key of type.members.keys())
        this.eachNumber(
          name,
          objects.map((one) => this.member(one, key)),
          visit,
        );
    else if (type.kind === "array") {
      if (type.length === Infinity) invalid(flow.place, "This array has no length.");
      const elementAt = (position: Term) => (one: Location) =>
        ({
          type: unfolded(type).element,
          storage: one.storage,
          index: flow.add(one.index, position),
        }) satisfies Location;
      this.each(name, flow.constant(elementsOf(type)), (position) =>
        this.eachNumber(name, objects.map(elementAt(position)), visit),
      );
    } else visit(...objects);
  }

  /** The two may overlap. */
  copy(to: Location, from: Location, name = "copy"): void {
    const before = new Map(this.machine.arrays);
    this.eachNumber(name, [to, from], (target, source) => this.write(sure(target), this.read(sure(source), before)));
  }
}
