import { quote } from "../../../model/support/diagnostic.js";
import type { ImportOptions } from "../../import-options.js";
import { faultOf, invalid, type Report, type Source } from "../../report.js";
import { Definitions, type Linked } from "./definitions.js";
import { Includes, notGiven } from "./includes.js";
import { SdxParser } from "./parser.js";
import { STOCK_LIBRARIES } from "./stock.js";
import type { Use } from "./syntax.js";
import { excused, unusedFaults } from "./unused.js";

export interface Application {
  readonly main: Linked;
  readonly use: Use;
  readonly description: string | undefined;
}

const MOST_MISSING_FILES = 20;

interface OpenFile {
  readonly parser: SdxParser;
  readonly library: string | undefined;
}

/** Reads a source and its includes, and refuses the faults of what the main algorithm uses. */
class Loader {
  private readonly includes: Includes;
  private readonly definitions: Definitions;
  private use: Use | undefined;
  private description: string | undefined;

  constructor(
    options: ImportOptions,
    private readonly report: Report,
  ) {
    this.includes = new Includes(options, report);
    this.definitions = new Definitions(this.includes, report);
  }

  load(source: Source): Application {
    const { report, definitions } = this;
    const stop = faultOf(() => this.read(source));
    const { use, description } = this;
    const lacking = this.includes.missing.filter(({ name }) => !STOCK_LIBRARIES.has(name.toLowerCase()));
    if (!use || stop) {
      if (stop?.code === "limit-exceeded") report.add(stop);
      // Any of these may be the reason why the main algorithm was not reached.
      for (const library of stop ? [] : lacking) report.add(notGiven(library));
      for (const { unreadable } of definitions.all) if (unreadable) report.add(unreadable);
      if (stop) report.add(stop);
      report.stopIfWrong();
      const end = { source, offset: source.text.trimEnd().length };
      invalid(end, "The file names no main algorithm.", 'Add a line "main algorithm NAME;".');
    }

    const main = definitions.find(use);
    const used = new Set(typeof main === "function" ? [] : [main]);
    for (const definition of used) for (const target of definition.targets.values()) used.add(target);
    if (typeof main === "function") report.add(main());
    for (const definition of definitions.all)
      if (used.has(definition)) for (const fault of definition.faults) report.add(fault());
    const unused = definitions.all.filter((definition) => !used.has(definition) && !definition.isStock);
    if (report.isWrong || typeof main === "function") {
      // Text that could not be read may hold a definition that is missed.
      for (const warning of unusedFaults(
        unused.filter(({ unreadable }) => unreadable),
        report,
      ))
        report.add(warning);
      return report.stop();
    }

    const stocked = new Set([...used].flatMap(({ isStock, library }) => (isStock ? [library] : [])));
    for (const { file, place } of this.includes.missing.filter(({ name }) => stocked.has(name)))
      report.assume(place, `The file ${quote(file)} was not given, so the built-in definitions are taken.`);
    for (const warning of unusedFaults(unused, report)) report.warnings.push(warning);
    for (const library of lacking.slice(0, MOST_MISSING_FILES)) report.warnings.push(excused(notGiven(library), "it"));
    return { main, use, description };
  }

  private read(source: Source): void {
    const { includes, report } = this;
    const open: OpenFile[] = [{ parser: new SdxParser(source, report), library: undefined }];
    for (let file = open.at(-1); file; file = open.at(-1)) {
      const { parser, library } = file;
      const item = parser.next();
      if (!item) {
        open.pop();
        if (library !== undefined) includes.leave(library);
      } else if (item.is === "include") {
        const entered = includes.enter(item.name, item.place);
        if (entered?.source) open.push({ parser: new SdxParser(entered.source, report), library: entered.name });
      } else if (item.is === "definition") this.definitions.define(item.definition, library);
      else if (library !== undefined) continue;
      else if (item.is === "application") this.description = item.description;
      else if (this.use) invalid(item.use.place, "The file names a second main algorithm.", "Keep one.");
      else this.use = item.use;
    }
  }
}

export const loadApplication = (source: Source, options: ImportOptions, report: Report): Application =>
  new Loader(options, report).load(source);
