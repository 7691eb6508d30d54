import type { Operator, OperatorPort } from "../graph/graph.js";
import { isIdentifier, RESERVED_WORDS } from "../graph/identifiers.js";
import { type Diagnostic, fault, pointerStep, quote } from "../support/diagnostic.js";
import { pastLimit } from "../support/limits.js";
import { elementsIn, parseType, type ValueType } from "../values/value-type.js";
import type { Draft } from "./draft.js";

/** An operator cannot take these names, because its VHDL component declaration uses them. */
const NEEDED_BY_PORTS = new Set(["std_logic_vector", "ieee", "std", "work"]);

/** Reads a type and holds it against the limits. */
export function readType(draft: Draft, text: string, pointer: string, node?: string): ValueType | undefined {
  const type = parseType(text);
  const { limits } = draft;
  const problem: Diagnostic | undefined = type
    ? (pastLimit(limits, "width", type.width, pointer, node) ??
      pastLimit(limits, "dimensions", type.shape.length, pointer, node) ??
      pastLimit(limits, "elements", elementsIn(type.shape), pointer, node))
    : fault("bad-type", pointer, `${quote(text)} is not a type.`, {
        node,
        hint: "Write u (unsigned) or s (signed), a width from 1, then any array lengths from 1: u8, s12, u3[6][4].",
      });
  if (problem) draft.diagnostics.push(problem);
  return problem ? undefined : type;
}

/** The graph's own operators by name. One with a fault maps to undefined. */
export function readOperators(draft: Draft): Map<string, Operator | undefined> {
  const operators = new Map<string, Operator | undefined>();
  const entities = new Set<string>();
  for (const [index, fields] of (draft.document.operators ?? []).entries()) {
    const before = draft.diagnostics.length;
    const pointer = `/operators/${index}`;
    const report = (place: string, message: string, hint: string): void => {
      draft.diagnostics.push(fault("bad-operator", pointer + place, message, { hint }));
    };
    const claim = (name: string, place: string, taken: Set<string>): void => {
      const folded = name.toLowerCase();
      if (!isIdentifier(name) || RESERVED_WORDS.has(folded) || NEEDED_BY_PORTS.has(folded)) {
        report(
          place,
          `${quote(name)} cannot be a name in VHDL.`,
          "Use a letter, then letters, digits and single underscores, and no reserved word.",
        );
      } else if (taken.has(folded)) {
        report(place, `${quote(name)} is declared twice.`, "VHDL ignores case, so rename one of them.");
      }
      taken.add(folded);
    };
    claim(fields.name, "/name", entities);
    const portNames = new Set<string>();
    const readPorts = (side: "inputs" | "outputs"): OperatorPort[] =>
      Object.entries(fields[side]).flatMap(([name, text]) => {
        const place = `/${side}${pointerStep(name)}`;
        claim(name, place, portNames);
        const type = readType(draft, text, pointer + place);
        return type ? [{ name, type }] : [];
      });
    const operator = { index, fields, inputs: readPorts("inputs"), outputs: readPorts("outputs") };
    if (Object.keys(fields.outputs).length === 0) {
      report("/outputs", `The operator ${quote(fields.name)} has no output.`, "Declare at least one.");
    }
    operators.set(fields.name, draft.diagnostics.length === before ? operator : undefined);
  }
  return operators;
}
