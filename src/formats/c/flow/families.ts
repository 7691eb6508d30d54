import { at } from "../../../model/support/collections.js";
import { type Carry, firstOf, kindOf, type Term } from "./terms.js";

/** The versions that an array goes through in one repetition of a loop, and all that reads or writes them. */
export interface Family {
  readonly carry: Carry;
  readonly versions: ReadonlySet<Term>;
  readonly loads: readonly Term[];
  readonly stores: readonly Term[];
  /** Whether a loop inside changes it. */
  readonly isNested: boolean;
}

export const indexOf = ({ operands }: Term): Term => at(operands, 1);

/** Undefined if anything but loads and stores touches the array. */
export function familyOf(
  carry: Carry,
  readersOf: (term: Term) => readonly Term[],
  finals: ReadonlyMap<Carry, Term>,
): Family | undefined {
  const versions = new Set([carry.self]);
  const [loads, stores, carries]: [Term[], Term[], Carry[]] = [[], [], [carry]];
  for (const version of versions) {
    for (const reader of readersOf(version)) {
      const { operation } = reader;
      if (operation.kind === "load") loads.push(reader);
      else if (operation.kind === "store") stores.push(reader);
      else if (operation.kind === "carried") carries.push(operation.carry);
      else return undefined;
      if (operation.kind !== "load") versions.add(reader);
      const final = operation.kind === "carried" && finals.get(operation.carry);
      if (final) versions.add(final);
    }
  }
  const isWhole = stores.length > 0 && carries.every(({ next }) => versions.has(next));
  return isWhole ? { carry, versions, loads, stores, isNested: carries.length > 1 } : undefined;
}

/** The version of an array that a store or a loop has changed into this one. */
export function versionBefore({ operation, operands }: Term): Term | undefined {
  if (operation.kind === "final") return firstOf(operation.carry);
  return operation.kind === "store" ? operands[0] : undefined;
}

/** Whether a loop around an array hands it on from one of its repetitions to the next. */
export function isHandedOn(array: Term): boolean {
  let oldest = array;
  for (let before = versionBefore(oldest); before; before = versionBefore(oldest)) oldest = before;
  return kindOf(oldest) === "carried";
}
