import { sumOf } from "../../../model/support/collections.js";
import { type Diagnostic, didYouMean, plural, quote } from "../../../model/support/diagnostic.js";
import { faultAt, type Place, type Report, Source } from "../../report.js";
import type { Expression } from "./expressions.js";
import { type Includes, type Library, notGiven } from "./includes.js";
import { SdxParser } from "./parser.js";
import { mayBeLeftOut, STOCK_LIBRARIES } from "./stock.js";
import type { Definition, Port, Use } from "./syntax.js";

/** Put into words only when it is reported, since a hint may cost a search for a near miss. */
export type Fault = () => Diagnostic;

/** A definition whose references have been looked up. */
export interface Linked extends Definition {
  readonly library: string | undefined;
  /** `library/name`, or the name alone for a definition of the source itself. */
  readonly fullName: string;
  /** Whether it is one of those that stand in for SynDEx's own libraries. */
  readonly isStock: boolean;
  readonly inputsByName: ReadonlyMap<string, Port>;
  readonly outputsByName: ReadonlyMap<string, Port>;
  /** Without the references that have a fault, and those of branches that never run. */
  readonly targets: ReadonlyMap<Use, Linked>;
  /** They matter only if the main algorithm uses the definition, which is known at the end of the file. */
  readonly faults: Fault[];
  /** With the hierarchy written out: how many references it holds, and how many parts of any kind. */
  readonly references: number;
  readonly parts: number;
}

const qualified = (library: string | undefined, name: string): string =>
  library === undefined ? name : `${library}/${name}`;

const stepsIn = (expression: Expression | undefined): number => expression?.steps.length ?? 0;

const wrong =
  (place: Place, message: string, hint?: string): Fault =>
  () =>
    faultAt("import-invalid", place, message, hint);

function byName<T extends { name: string; place: Place }>(items: readonly T[], what: string, faults: Fault[]) {
  const named = new Map<string, T>();
  for (const item of items) {
    if (named.has(item.name))
      faults.push(wrong(item.place, `Two ${what} are named ${quote(item.name)}.`, "Rename one."));
    named.set(item.name, item);
  }
  return named;
}

/** The definitions that have been read. Each comes before its uses, so none can contain itself. */
export class Definitions {
  private readonly named = new Map<string, Linked>();
  private readonly stocked = new Set<string>();

  constructor(
    private readonly includes: Includes,
    private readonly report: Report,
  ) {}

  get all(): Linked[] {
    return [...this.named.values()];
  }

  /** `home` and `within` are the library and the full name of the definition that holds the use. */
  find(use: Use, home?: string, within?: string): Linked | Fault {
    const { place, args } = use;
    const library = use.library === undefined ? undefined : this.includes.named(use.library);
    if (library && !library.source && !this.loadStock(library)) return () => notGiven(library);
    const name = qualified(library?.name ?? use.library ?? home, use.definition);
    if (name === within) return wrong(place, `The definition ${quote(name)} is recursive: it refers to itself.`);
    const found = this.named.get(name);
    if (!found) return () => this.notDefined(use, name, library);
    if (found.kind === "internal")
      return () => faultAt("import-unsupported", place, `${quote(name)} is internal to SynDEx.`);
    const { parameters, isStock, unreadable } = found;
    const isShort = parameters.slice(args.length, args.length + 1).some((next) => !(isStock && mayBeLeftOut(next)));
    if (!unreadable && (isShort || args.length > parameters.length))
      return wrong(
        place,
        `${quote(name)} takes ${plural(parameters.length, "argument")}, but is given ${args.length}.`,
      );
    return found;
  }

  private notDefined(use: Use, name: string, library: Library | undefined): Diagnostic {
    const near = this.named.has(name) ? "" : (didYouMean(name, this.named.keys()) ?? "");
    const advice =
      use.library !== undefined && !library
        ? `Add the line: include "${use.library}.sdx";`
        : library && !library.source
          ? `It is not among the built-in definitions: give the file ${quote(library.file)}. ${near}`
          : `A definition comes before every reference to it, so none can be recursive. ${near}`;
    return faultAt("import-invalid", use.place, `${quote(name)} is not defined before this use.`, advice.trim());
  }

  /** False if the library is not one of SynDEx's own. */
  private loadStock({ name, place }: Library): boolean {
    const text = STOCK_LIBRARIES.get(name.toLowerCase());
    if (text === undefined || this.stocked.has(name)) return text !== undefined;
    this.stocked.add(name);
    const parser = new SdxParser(new Source(text, undefined, place), this.report);
    for (let item = parser.next(); item; item = parser.next())
      if (item.is === "definition") this.define(item.definition, name, true);
    return true;
  }

  define(definition: Definition, library: string | undefined, isStock = false): void {
    const { name, place, inputs, outputs, branches, parameters, unreadable } = definition;
    const fullName = qualified(library, name);
    const earlier = this.named.get(fullName);
    if (earlier && earlier.kind !== "internal" && definition.kind !== "internal")
      earlier.faults.push(wrong(place, `${quote(fullName)} is defined twice.`, "Rename one."));
    if (earlier && (earlier.kind !== "internal" || definition.kind === "internal")) return;

    const faults: Fault[] = unreadable ? [() => unreadable] : [];
    const all = branches.flatMap(({ condition, references }) => (condition === false ? [] : references));
    byName(all, "references", faults);
    byName(
      parameters.map((parameter) => ({ name: parameter, place })),
      "parameters",
      faults,
    );
    const targets = new Map<Use, Linked>();
    for (const reference of all) {
      const found = this.find(reference, library, fullName);
      if (typeof found === "function") faults.push(found);
      else targets.set(reference, found);
    }
    const ownParts =
      sumOf([...inputs, ...outputs], (port) => 1 + stepsIn(port.size)) +
      sumOf(branches, (branch) => 1 + branch.dependences.length) +
      sumOf(all, ({ args, repeat, pairs }) => sumOf(args, stepsIn) + stepsIn(repeat) + pairs.length);
    this.named.set(fullName, {
      ...definition,
      library,
      fullName,
      isStock,
      inputsByName: byName(inputs, "inputs", faults),
      outputsByName: byName(outputs, "outputs", faults),
      targets,
      faults,
      references: sumOf(targets.values(), (target) => 1 + target.references),
      parts: ownParts + sumOf(targets.values(), (target) => target.parts),
    });
  }
}
