import { sumOf } from "../../../model/support/collections.js";
import { didYouMean, plural, quote } from "../../../model/support/diagnostic.js";
import type { ImportOptions } from "../options.js";
import { invalid, type Place, type Report, Source, unsupported } from "../report.js";
import type { Expression } from "./expressions.js";
import { SdxParser } from "./parser.js";
import type { Definition, Port, Use } from "./syntax.js";

/** A definition whose references have been looked up. */
export interface Linked extends Definition {
  /** `library/name`, or the name alone for a definition of the source itself. */
  readonly fullName: string;
  readonly inputsByName: ReadonlyMap<string, Port>;
  readonly outputsByName: ReadonlyMap<string, Port>;
  readonly targets: ReadonlyMap<Use, Linked>;
  /** With the hierarchy written out: how many references it holds, and how many parts of any kind. */
  readonly references: number;
  readonly parts: number;
}

export interface Application {
  readonly main: Linked;
  readonly use: Use;
  readonly description: string | undefined;
}

interface OpenFile {
  readonly parser: SdxParser;
  readonly library: string | undefined;
}

const libraryOf = (file: string): string =>
  file.slice(Math.max(file.lastIndexOf("/"), file.lastIndexOf("\\")) + 1).replace(/\.sdx$/i, "");

const qualified = (library: string | undefined, name: string): string =>
  library === undefined ? name : `${library}/${name}`;

const stepsIn = (expression: Expression | undefined): number => expression?.steps.length ?? 0;

/** Reads a source and its includes. A definition comes before its uses, so none can contain itself. */
class Loader {
  private readonly definitions = new Map<string, Linked>();
  private readonly open: OpenFile[] = [];
  private readonly libraries = new Map<string, { readonly text: string; isOpen: boolean }>();
  private readonly included = new Set<string>();
  private readonly files: ReadonlyMap<string, string>;
  private includedCharacters = 0;

  constructor(
    private readonly options: ImportOptions,
    private readonly report: Report,
  ) {
    this.files = new Map(Object.entries(options.files ?? {}));
  }

  load(source: Source): Application {
    const { open, report } = this;
    open.push({ parser: new SdxParser(source, report), library: undefined });
    let use: Use | undefined;
    let description: string | undefined;
    for (let file = open.at(-1); file; file = open.at(-1)) {
      const { parser, library } = file;
      const item = parser.next();
      if (!item) this.close();
      else if (item.is === "include") this.include(item.name, item.place);
      else if (item.is === "definition") this.define(item.definition, library);
      else if (library !== undefined) continue;
      else if (item.is === "application") description = item.description;
      else if (use) invalid(item.use.place, "The file names a second main algorithm.", "Keep one.");
      else use = item.use;
    }
    report.stopIfWrong();
    if (!use) {
      const end = { source, offset: source.text.trimEnd().length };
      invalid(end, "The file names no main algorithm.", 'Add a line "main algorithm NAME;".');
    }
    return { main: this.find(use, undefined), use, description };
  }

  private close(): void {
    const { library } = this.open.pop() ?? {};
    const loaded = library === undefined ? undefined : this.libraries.get(library);
    if (loaded) loaded.isOpen = false;
  }

  private include(name: string, place: Place): void {
    const library = libraryOf(name);
    const loaded = this.libraries.get(library);
    if (loaded?.isOpen) {
      const files = this.open.slice(this.open.findIndex((file) => file.library === library));
      const path = [...files.slice(0, 20).map(({ parser }) => parser.source.file ?? ""), name];
      invalid(place, `The include is recursive: ${path.map(quote).join(" includes ")}.`);
    }
    if (this.included.has(name)) return;
    this.included.add(name);
    const text = this.files.get(name) ?? this.options.readInclude?.(name, place.source.file);
    if (text === undefined) {
      const hint = `Give its text as "files": {${quote(name)}: "..."}. The command looks beside the file that includes it.`;
      invalid(place, `The included file ${quote(name)} was not given.`, hint);
    }
    this.includedCharacters += text.length;
    this.report.enforce("bodyBytes", this.includedCharacters, place);
    if (loaded && loaded.text !== text) invalid(place, `Two different files make the library ${quote(library)}.`);
    if (loaded) return;
    this.libraries.set(library, { text, isOpen: true });
    this.open.push({ parser: new SdxParser(new Source(text, name), this.report), library });
  }

  private find(use: Use, library: string | undefined, within?: string): Linked {
    const name = qualified(use.library ?? library, use.definition);
    const found = this.definitions.get(name);
    if (name === within) invalid(use.place, `The definition ${quote(name)} is recursive: it refers to itself.`);
    if (!found) {
      const rule = "A definition comes before every reference to it, so none can be recursive.";
      const hint = `${rule} ${didYouMean(name, this.definitions.keys()) ?? ""}`.trim();
      invalid(use.place, `${quote(name)} is not defined before this use.`, hint);
    }
    if (found.kind === "internal") unsupported(use.place, `${quote(name)} is internal to SynDEx.`);
    if (use.args.length !== found.parameters.length) {
      const message = `${quote(name)} takes ${plural(found.parameters.length, "argument")}, but is given ${use.args.length}.`;
      invalid(use.place, message);
    }
    return found;
  }

  private byName<T extends { name: string; place: Place }>(items: readonly T[], what: string): Map<string, T> {
    const named = new Map<string, T>();
    for (const item of items) {
      if (named.has(item.name))
        this.report.attempt(() => invalid(item.place, `Two ${what} are named ${quote(item.name)}.`, "Rename one."));
      named.set(item.name, item);
    }
    return named;
  }

  private define(definition: Definition, library: string | undefined): void {
    const { name, place, inputs, outputs, branches, parameters } = definition;
    const fullName = qualified(library, name);
    if (this.definitions.has(fullName) && definition.kind === "internal") return;
    if (this.definitions.has(fullName))
      this.report.attempt(() => invalid(place, `${quote(fullName)} is defined twice.`, "Rename one."));
    const all = branches.flatMap((branch) => branch.references);
    this.byName(all, "references");
    this.byName(
      parameters.map((parameter) => ({ name: parameter, place })),
      "parameters",
    );
    const targets = new Map<Use, Linked>();
    for (const reference of all)
      this.report.attempt(() => targets.set(reference, this.find(reference, library, fullName)));
    const ownParts =
      sumOf([...inputs, ...outputs], (port) => 1 + stepsIn(port.size)) +
      sumOf(branches, (branch) => 1 + branch.dependences.length) +
      sumOf(all, ({ args, repeat, pairs }) => sumOf(args, stepsIn) + stepsIn(repeat) + pairs.length);
    this.definitions.set(fullName, {
      ...definition,
      fullName,
      inputsByName: this.byName(inputs, "inputs"),
      outputsByName: this.byName(outputs, "outputs"),
      targets,
      references: sumOf(targets.values(), (target) => 1 + target.references),
      parts: ownParts + sumOf(targets.values(), (target) => target.parts),
    });
  }
}

export const loadApplication = (source: Source, options: ImportOptions, report: Report): Application =>
  new Loader(options, report).load(source);
