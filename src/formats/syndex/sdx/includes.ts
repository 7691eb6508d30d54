import { remember } from "../../../model/support/collections.js";
import { type Diagnostic, quote } from "../../../model/support/diagnostic.js";
import type { ImportOptions } from "../../import-options.js";
import { faultAt, invalid, type Place, type Report, Source } from "../../report.js";

/** What an `include` names. It has no source if its file was not given. */
export interface Library {
  readonly name: string;
  readonly file: string;
  readonly place: Place;
  readonly source: Source | undefined;
}

const baseName = (file: string): string => file.slice(Math.max(file.lastIndexOf("/"), file.lastIndexOf("\\")) + 1);
const libraryOf = (file: string): string => baseName(file).replace(/\.sdx$/i, "");

export function notGiven({ file, place }: Library): Diagnostic {
  const hint = `Give its text as "files": {${quote(file)}: "..."}. The command looks beside the file that includes it.`;
  return faultAt("import-invalid", place, `The included file ${quote(file)} was not given.`, hint);
}

/** Finds included files. A saved file has the paths of its author's machine, where case may not have mattered. */
export class Includes {
  private readonly files: ReadonlyMap<string, string>;
  private readonly filesByLibrary = new Map<string, string[]>();
  private readonly asked = new Set<string>();
  private readonly libraries = new Map<string, Library>();
  private readonly spellings = new Map<string, string>();
  /** The libraries that are being read, outermost first. */
  private readonly open = new Map<string, Library>();
  private characters = 0;

  constructor(
    private readonly options: ImportOptions,
    private readonly report: Report,
  ) {
    this.files = new Map(Object.entries(options.files ?? {}));
    for (const file of this.files.keys())
      remember(this.filesByLibrary, libraryOf(file).toLowerCase(), () => []).push(file);
  }

  get missing(): Library[] {
    return [...this.libraries.values()].filter(({ source }) => !source);
  }

  named(name: string): Library | undefined {
    return this.libraries.get(name) ?? this.libraries.get(this.spellings.get(name.toLowerCase()) ?? name);
  }

  /** Undefined for a library that was met before. One with a source stays open until `leave`. */
  enter(file: string, place: Place): Library | undefined {
    const name = libraryOf(file);
    if (this.open.has(name)) {
      const open = [...this.open.values()];
      const circle = open.slice(open.findIndex((library) => library.name === name)).slice(0, 20);
      invalid(
        place,
        `The include is recursive: ${[...circle, { file }].map((one) => quote(one.file)).join(" includes ")}.`,
      );
    }
    if (this.asked.has(file)) return undefined;
    this.asked.add(file);
    const source = this.read(file, place);
    this.characters += source?.text.length ?? 0;
    this.report.enforce("bodyBytes", this.characters, place);
    const known = this.libraries.get(name);
    if (known?.source && source && known.source.text !== source.text)
      invalid(place, `Two different files make the library ${quote(name)}.`);
    if (known && (known.source || !source)) return undefined;
    const library = { name, file, place, source };
    this.libraries.set(name, library);
    this.spellings.set(name.toLowerCase(), name);
    if (source) this.open.set(name, library);
    return library;
  }

  leave(name: string): void {
    this.open.delete(name);
  }

  private read(file: string, place: Place): Source | undefined {
    const readAs = (name: string): Source | undefined => {
      const text = this.files.get(name) ?? this.options.readInclude?.(name, place.source.file);
      return text === undefined ? undefined : new Source(text, name);
    };
    const base = baseName(file);
    for (const name of new Set([file, file.replaceAll("\\", "/"), base, base.toLowerCase()])) {
      const source = readAs(name);
      if (source) return source;
    }
    const [alike, second] = this.filesByLibrary.get(libraryOf(file).toLowerCase()) ?? [];
    if (alike !== undefined && second !== undefined) {
      const message = `The included file ${quote(file)} could be ${quote(alike)} or ${quote(second)}.`;
      invalid(place, message, "Give one of them under the name that the include has.");
    }
    return alike === undefined ? undefined : readAs(alike);
  }
}
