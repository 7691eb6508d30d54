import { at, remember } from "../../model/support/collections.js";
import type { Diagnostic } from "../../model/support/diagnostic.js";
import { visitTolerantly } from "./read.js";

/** A node of the tree of wanted pointers, with its position once the text has shown it. */
interface Place {
  readonly inside: Map<string, Place>;
  position?: { line: number; column: number };
}

const newPlace = (): Place => ({ inside: new Map() });

export const stepsOf = (pointer: string): string[] =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

/** One pass over the text, which keeps only what was asked for. A member of an object is found at its key. */
function findPlaces(text: string, whole: Place): void {
  const top = newPlace();
  top.inside.set("0", whole);
  const open: { place: Place | undefined; key: string | number }[] = [{ place: top, key: -1 }];
  const enter = (key: string | undefined, line: number, column: number): Place | undefined => {
    const level = at(open, open.length - 1);
    level.key = key ?? (typeof level.key === "number" ? level.key + 1 : level.key);
    const place = level.place?.inside.get(String(level.key));
    if (place) place.position ??= { line: line + 1, column: column + 1 };
    return place;
  };
  const begin = (key: string | number, line: number, column: number): void => {
    open.push({ place: enter(undefined, line, column), key });
  };
  visitTolerantly(text, {
    onObjectBegin: (_offset, _length, line, column) => begin("", line, column),
    onArrayBegin: (_offset, _length, line, column) => begin(-1, line, column),
    onObjectEnd: () => open.pop(),
    onArrayEnd: () => open.pop(),
    onObjectProperty: (key, _offset, _length, line, column) => enter(key, line, column),
    onLiteralValue: (_value, _offset, _length, line, column) => enter(undefined, line, column),
  });
}

/**
 * Gives diagnostics the line and column of their pointers in a JSON text that has been parsed, or of the nearest
 * place around. One about a part that the text lacks altogether, such as an option from the query, gets none.
 */
export function locate(diagnostics: readonly Diagnostic[], text: string): Diagnostic[] {
  if (diagnostics.length === 0) return [];
  const whole = newPlace();
  const trails = diagnostics.map(({ pointer }) => {
    const trail: Place[] = [];
    for (const step of stepsOf(pointer)) trail.push(remember((trail.at(-1) ?? whole).inside, step, newPlace));
    return trail.length > 0 ? trail : [whole];
  });
  findPlaces(text, whole);
  return diagnostics.map((diagnostic, index) => ({
    ...diagnostic,
    ...(diagnostic.line === undefined ? at(trails, index).findLast(({ position }) => position)?.position : undefined),
  }));
}
