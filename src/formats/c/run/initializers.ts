import { at, remember, sure, times } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { invalid, unsupported } from "../../report.js";
import { constantIn } from "../flow/terms.js";
import { table } from "../flow/wiring.js";
import { bytesOf } from "../text/literals.js";
import { part, parts, type Syntax } from "../text/parse.js";
import type { Token } from "../text/tokens.js";
import type { Context } from "./context.js";
import { constantOf } from "./declarators.js";
import { CHAR, isScalar, type Type } from "./types.js";
import { integerOf, type Location, type Storage, type Value, type Variable, variablesIn } from "./values.js";

/** A part of the object that is being initialized. */
interface Slot {
  readonly type: Type;
  readonly members: readonly string[];
  /** Among the parts of its own type. */
  readonly position: number;
}

interface Entry extends Slot {
  readonly value: Value;
  readonly token: Token;
}

/** An array or a struct that is being filled, and which of its parts is next. */
interface Level {
  readonly slot: Slot;
  next: number;
}

export interface Initializer {
  /** With its length, if it had none. */
  readonly type: Type;
  readonly entries: readonly Entry[];
}

export const isString = ({ type }: Syntax): boolean => type === "string_literal" || type === "concatenated_string";

const charactersOf = (string: Syntax): bigint[] => [...string.words().flatMap(bytesOf), 0n];

const countIn = (type: Type): number =>
  type.kind === "array" ? type.length : type.kind === "struct" ? type.members.size : 1;

function slotAt({ slot, next }: Level): Slot {
  const { type, members, position } = slot;
  if (type.kind === "array") return { type: type.of, members, position: (position && position * type.length) + next };
  const [key, member] = type.kind === "struct" ? at([...type.members], next) : [];
  return key !== undefined && member ? { type: member, members: [...members, key], position } : slot;
}

class Reader {
  readonly entries: Entry[] = [];

  constructor(private readonly context: Context) {}

  /** Gives how many parts of the slot it reaches. */
  fill(slot: Slot, initializer: Syntax): number {
    return this.context.at(initializer, () => {
      const isList = initializer.type === "initializer_list";
      const [only, other] = isList ? initializer.children : [initializer];
      if (only && !other && this.takesString(slot, only)) return this.fillWithString(slot, only);
      if (isList) return this.fillWithList(slot, initializer.children);
      if (slot.type.kind === "array") invalid(initializer.token, "An array is initialized by a list in braces.");
      this.entries.push({ ...slot, value: this.context.evaluate(initializer), token: initializer.token });
      return 1;
    });
  }

  private takesString({ type }: Slot, node: Syntax): boolean {
    return isString(node) && type.kind === "array" && type.of.kind === "integer";
  }

  private fillWithString(slot: Slot, string: Syntax): number {
    const characters = charactersOf(string).slice(0, countIn(slot.type));
    for (const [next, character] of characters.entries())
      this.entries.push({
        ...slotAt({ slot, next }),
        value: integerOf(CHAR, this.context.flow.constant(character)),
        token: string.token,
      });
    return characters.length;
  }

  private designate(levels: Level[], designators: readonly Syntax[]): void {
    levels.length = 1;
    for (const [depth, designator] of designators.entries()) {
      if (depth > 0) levels.push({ slot: slotAt(at(levels, depth - 1)), next: 0 });
      const [level, key] = [at(levels, depth), designator.children[0] ?? designator];
      const { type } = level.slot;
      if (designator.type === "subscript_designator" && type.kind === "array")
        level.next = Number(constantOf(this.context, key, "An index"));
      else if (designator.type === "field_designator" && type.kind === "struct")
        level.next = [...type.members.keys()].indexOf(key.token.text);
      else level.next = -1;
      if (level.next < 0 || level.next >= countIn(type))
        invalid(key.token, `There is no part ${quote(key.token.text)} to initialize here.`);
    }
  }

  private fillWithList(whole: Slot, items: readonly Syntax[]): number {
    const levels: Level[] = [{ slot: whole, next: 0 }];
    const top = (): Level => at(levels, levels.length - 1);
    let reached = 0;
    for (const item of items) {
      const node = item.type === "initializer_pair" ? part(item, "value") : item;
      if (node !== item) this.designate(levels, parts(item, "designator"));
      while (levels.length > 1 && top().next >= countIn(top().slot.type)) {
        levels.pop();
        top().next++;
      }
      if (top().next >= countIn(whole.type) && levels.length === 1)
        invalid(item.token, "There are more values here than the object has room for.");
      if (node.type === "initializer_list") this.fill(slotAt(top()), node);
      else this.fillWithValue(levels, node);
      reached = Math.max(reached, at(levels, 0).next + 1);
      top().next++;
    }
    return reached;
  }

  /** Braces may be left out, so a value goes as far into the next part as its type needs. */
  private fillWithValue(levels: Level[], node: Syntax): void {
    const value = isString(node) ? undefined : this.context.evaluate(node);
    let slot = slotAt(at(levels, levels.length - 1));
    const fits = (): boolean =>
      isScalar(slot.type) || (value ? "type" in value && value.type === slot.type : this.takesString(slot, node));
    while (!fits() && countIn(slot.type) > 0 && (slot.type.kind === "array" || slot.type.kind === "struct")) {
      levels.push({ slot, next: 0 });
      slot = slotAt({ slot, next: 0 });
    }
    if (value) this.entries.push({ ...slot, value, token: node.token });
    else this.fill(slot, node);
  }
}

export function readInitializer(context: Context, type: Type, initializer: Syntax): Initializer {
  const reader = new Reader(context);
  const length = reader.fill({ type, members: [], position: 0 }, initializer);
  if (type.kind === "array" && type.length === Infinity && length === 0)
    invalid(initializer.token, "There are no empty arrays.");
  return {
    type: type.kind === "array" && type.length === Infinity ? { ...type, length } : type,
    entries: reader.entries,
  };
}

/** Sets all of an object, and what its initializer leaves out to 0. Constants in an array become one table. */
export function initialize(context: Context, whole: Storage, entries: readonly Entry[], isStatic: boolean): void {
  const { flow, machine, memory, operators } = context;
  const tables = new Map<Variable, bigint[]>();
  const tableOf = (variable: Variable): bigint[] => remember(tables, variable, () => times(variable.length, () => 0n));
  const rest: [Location, Entry][] = [];
  for (const entry of entries) {
    const { type, members, position, token } = entry;
    flow.place = token;
    const storage = members.reduce((outer, key) => sure((outer as ReadonlyMap<string, Storage>).get(key)), whole);
    const [variable, value] = [storage as Variable, operators.converted(entry.value, type)];
    const constant = isScalar(type) ? constantIn(memory.termOf(variable, value)) : undefined;
    if (constant === undefined && isStatic) unsupported(token, "A static or global variable must start as a constant.");
    if (constant !== undefined && variable.length > 0) tableOf(variable)[position] = constant;
    else rest.push([{ type, storage, index: flow.constant(position) }, entry]);
  }
  for (const variable of variablesIn(whole)) {
    flow.place = variable.place;
    if (variable.type.kind === "pointer") variable.target ??= null;
    machine.set(variable, variable.length > 0 ? table(flow, tableOf(variable)) : flow.never);
  }
  for (const [location, { value, token }] of rest) {
    flow.place = token;
    memory.write(location, value);
  }
}
