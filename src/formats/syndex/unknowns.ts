import { type Diagnostic, quote } from "../../model/support/diagnostic.js";
import type { Advice } from "../advice.js";
import type { Overrides } from "../overrides.js";
import { faultAt, type Place } from "../report.js";
import { recipeFor } from "./built-in.js";
import type { Leaf } from "./leaf.js";
import type { Meaning } from "./meanings.js";
import { type Entry, toPaste } from "./paste.js";

const FLOATING_POINT = /^(float|double|real|dpreal|single|half|complex)[\d_t]*$/i;

/** Any ports fit this. */
const ZERO = "const:0";
/** A cost of about one adder, in look-up tables and nanoseconds. */
const SOME_COST = "call:32:10";

/** A meaning that the ports of a leaf allow. One without outputs needs none, and cannot always be a port. */
function standInFor(leaf: Leaf): string | undefined {
  if (leaf.outputs.length === 0) return leaf.inputs.length > 0 && !leaf.isConditioned ? "output" : undefined;
  if (leaf.inputs.length === 0) return "input";
  const kind = leaf.inputs.length === 1 ? "cast" : "add";
  const fits = leaf.outputs.map((output) => typeof recipeFor({ ...leaf, outputs: [output] }, { kind }) === "function");
  return fits.includes(true) ? fits.map((fit) => (fit ? kind : ZERO)).join("/") : ZERO;
}

/** One sentence about some names, or none if there are none. */
function sentence(names: readonly string[], one: (name: string) => string, many: (names: string) => string): string[] {
  return names.length === 0 ? [] : [(names.length === 1 ? one : many)(names.map(quote).join(", "))];
}

/** Gathers what only the user can tell, so that one answer can ask for all of it. */
export class Unknowns {
  private readonly types = new Set<string>();
  private readonly constants = new Set<string>();
  /** The stand-in that fits every use of each leaf. */
  private readonly leaves = new Map<string, string | undefined>();
  /** The leaves that became the user's own operators. */
  private readonly called = new Set<string>();
  private firstNeeded: Place | undefined;
  private firstLeaf: Place | undefined;

  constructor(private readonly meanings: Overrides<Meaning>) {}

  addType(name: string, place: Place): void {
    this.types.add(name);
    this.firstNeeded ??= place;
  }

  addConstant(name: string, place: Place): void {
    this.constants.add(name);
    this.firstNeeded ??= place;
  }

  addLeaf(leaf: Leaf): void {
    const standIn = standInFor(leaf);
    const agrees = !this.leaves.has(leaf.name) || this.leaves.get(leaf.name) === standIn;
    this.leaves.set(leaf.name, agrees ? standIn : leaf.outputs.length > 0 ? ZERO : undefined);
    if (leaf.outputs.length > 0) this.called.add(leaf.name);
    if (standIn) this.firstLeaf ??= leaf.site.place;
  }

  /**
   * An error if a type or a constant is unknown, and a warning if only leaves are: those can be supplied in VHDL.
   * `width` is enough for the numbers of the file.
   */
  summary(width: number): Diagnostic[] {
    const place = this.firstNeeded ?? (this.openLeaves.length > 0 ? this.firstLeaf : undefined);
    if (!place) return [];
    const types = [...this.types];
    const floats = types.filter((name) => FLOATING_POINT.test(name));
    const message = [
      ...sentence(
        floats,
        (name) => `The type ${name} is floating point, and only integers can be built.`,
        (names) => `The types ${names} are floating point, and only integers can be built.`,
      ),
      ...sentence(
        types.filter((name) => !FLOATING_POINT.test(name)),
        (name) => `The width of the type ${name} is not known.`,
        (names) => `The widths of the types ${names} are not known.`,
      ),
      ...sentence(
        [...this.constants],
        (name) => `The file does not tell the value of the constant ${name}.`,
        (names) => `The file does not tell the values of the constants ${names}.`,
      ),
      ...this.aboutLeaves(),
    ].join(" ");
    const scaling = floats.length > 0 ? "A type scales nothing: fractions must be made whole in the file. " : "";
    const hint = scaling + this.standIns(types.map((name) => [name, `s${width}`]));
    return this.firstNeeded
      ? [faultAt("import-unsupported", place, message, hint)]
      : [{ ...faultAt("import-assumed", place, message, hint), severity: "warning" }];
  }

  /** A leaf that became the user's own operator stops a simulation, and without a cost an estimate. */
  get advice(): Advice[] {
    if (this.called.size === 0) return [];
    const costs = [...this.called].map((name) => this.entry(name, SOME_COST));
    const rule = "Give each leaf its cost as call:LUTS:NANOSECONDS, or a kind such as add. These costs are stand-ins.";
    return [
      { code: "not-simulable", remark: this.aboutLeaves().join(" "), hint: this.standIns([]) },
      { code: "missing-cost", hint: `${rule} ${toPaste([], costs)}` },
    ];
  }

  private get openLeaves(): Entry[] {
    return [...this.leaves].flatMap(([name, standIn]) => (standIn ? [[name, standIn] as const] : []));
  }

  private aboutLeaves(): string[] {
    return sentence(
      this.openLeaves.map(([name]) => name),
      (name) => `The file does not tell what the leaf ${name} computes.`,
      (names) => `The file does not tell what the leaves ${names} compute.`,
    );
  }

  private entry(name: string, meaning: string): Entry {
    return [this.meanings.keyOf(name), meaning];
  }

  private standIns(types: readonly Entry[]): string {
    const operators = [
      ...[...this.constants].map((name) => this.entry(name, ZERO)),
      ...this.openLeaves.map(([name, standIn]) => this.entry(name, standIn)),
    ];
    const own = this.called.size > 0 ? " A leaf that you supply in VHDL or Verilog is call:LUTS:NANOSECONDS." : "";
    return `These stand-ins fit the file: put the true values in their place.${own} ${toPaste(types, operators)}`;
  }
}
