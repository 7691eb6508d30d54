import { posix } from "node:path";
import { at, remember } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { trimMarks } from "../../decode.js";
import type { ImportOptions } from "../../import-options.js";
import { invalid, type Place, type Report, Source } from "../../report.js";
import { conditionHolds } from "./conditions.js";
import { PREDEFINED, STANDARD_HEADERS } from "./headers.js";
import { Macros } from "./macros.js";
import { type Token, textOf, tokensOf } from "./tokens.js";

/** An #if that has not met its #endif. */
interface Conditional {
  readonly directive: Token;
  isKept: boolean;
  /** Whether no later branch can be kept. */
  isSettled: boolean;
}

const OPENING = new Set(["if", "ifdef", "ifndef"]);

const normalized = (path: string): string => posix.normalize(path.replaceAll("\\", "/"));

class Preprocessor {
  readonly tokens: Token[] = [];
  private readonly macros: Macros;
  private readonly files: ReadonlyMap<string, readonly [name: string, text: string]>;
  private readonly sources = new Map<string, Source>();
  private readonly readOnce = new Set<Source | string>();
  private depth = 0;

  constructor(
    private readonly options: ImportOptions,
    private readonly report: Report,
  ) {
    this.macros = new Macros(report);
    this.files = new Map(Object.entries(options.files ?? {}).map((file) => [normalized(file[0]), file]));
  }

  /** The recursion follows includes, whose depth is limited. */
  read(source: Source): void {
    const tokens = tokensOf(source, this.report);
    const open: Conditional[] = [];
    for (let start = 0, end = 1; start < tokens.length; start = end++) {
      const isDirective = at(tokens, start).text === "#";
      const goesOn = ({ startsLine, text }: Token): boolean => !startsLine || (!isDirective && text !== "#");
      while (end < tokens.length && goesOn(at(tokens, end))) end++;
      const isKept = open.at(-1)?.isKept ?? true;
      const [directive, ...rest] = isDirective ? tokens.slice(start + 1, end) : [];
      if (directive && !this.branch(directive, rest, open) && isKept) this.obey(directive, rest, source);
      if (!isDirective && isKept)
        for (const token of this.macros.expand(tokens.slice(start, end))) this.tokens.push(token);
    }
    for (const { directive } of open) invalid(directive, `This #${directive.text} is never closed.`, "Add #endif.");
  }

  /** Says whether the directive is one of those that choose what is kept. */
  private branch(directive: Token, rest: readonly Token[], open: Conditional[]): boolean {
    const { text } = directive;
    if (OPENING.has(text)) open.push({ directive, isKept: false, isSettled: open.at(-1)?.isKept === false });
    else if (text !== "elif" && text !== "else" && text !== "endif") return false;
    const last = open.at(-1) ?? invalid(directive, `This #${text} has no #if before it.`);
    if (text === "endif") open.pop();
    else last.isKept = !last.isSettled && this.holds(directive, rest);
    last.isSettled ||= last.isKept;
    return true;
  }

  private holds(directive: Token, rest: readonly Token[]): boolean {
    const { text } = directive;
    if (text === "if" || text === "elif") return conditionHolds(directive, rest, this.macros, this.report);
    return text === "else" || this.macros.has(this.nameAfter(directive, rest).text) === (text === "ifdef");
  }

  private nameAfter(directive: Token, [name]: readonly Token[]): Token {
    return name?.kind === "name" ? name : invalid(directive, `#${directive.text} needs the name of a macro.`);
  }

  private obey(directive: Token, rest: readonly Token[], source: Source): void {
    const { report, macros } = this;
    const { text, kind } = directive;
    if (text === "define") macros.define(this.nameAfter(directive, rest), rest.slice(1));
    else if (text === "undef") macros.remove(this.nameAfter(directive, rest).text);
    else if (text === "include") this.include(directive, rest, source);
    else if (text === "error") invalid(directive, `The source stops itself: ${quote(textOf(rest))}.`);
    else if (text === "pragma" && rest[0]?.text === "once") this.readOnce.add(source);
    else if (text === "pragma" || text === "warning") {
      const message = `#${text} ${quote(textOf(rest))} has no effect.`;
      const hint =
        text === "pragma" ? "Give constraints or a plan: they unroll, pipeline and place arrays." : undefined;
      report.warn("ignored", message, directive, message, hint);
    } else if (text !== "line" && kind !== "number") invalid(directive, `There is no directive ${quote(`#${text}`)}.`);
  }

  private include(directive: Token, rest: readonly Token[], from: Source): void {
    const written = textOf(rest[0]?.kind === "name" ? this.macros.expand(rest) : rest);
    const [, name] = /^["<]([^">]+)[">]/.exec(written) ?? [];
    const place = rest[0] ?? directive;
    if (name === undefined) invalid(place, "#include needs the name of a file, in quotes or in angle brackets.");
    const standard = STANDARD_HEADERS.get(name);
    const own = standard !== undefined && written.startsWith("<") ? undefined : this.fileNamed(name, from);
    if (this.readOnce.has(own ?? name)) return;
    if (!own) this.readOnce.add(name);
    this.report.enforce("sourceNesting", ++this.depth, place);
    this.read(own ?? new Source(standard ?? this.refuseMissing(name, place), undefined, place));
    this.depth--;
  }

  /** Beside the file that asks for it, or else beside the source, or else wherever `files` has one of that name. */
  private fileNamed(name: string, from: Source): Source | undefined {
    const paths = [posix.join(posix.dirname(normalized(from.file ?? ".")), normalized(name)), normalized(name)];
    const namesakes = [...this.files.keys()].filter((path) => posix.basename(path) === posix.basename(at(paths, 0)));
    for (const path of [...paths, ...(namesakes.length === 1 ? namesakes : [])]) {
      const [file, text] = this.files.get(path) ?? [path, this.options.readInclude?.(path, undefined)];
      if (text !== undefined) return remember(this.sources, file, () => new Source(trimMarks(text), file));
    }
    return undefined;
  }

  private refuseMissing(name: string, place: Place): never {
    const hint = `Give its text as "files": {${quote(name)}: "..."}. The command looks beside the file that includes it.`;
    return invalid(place, `The included file ${quote(name)} was not given.`, hint);
  }
}

/** The tokens of a source once its directives are obeyed and its macros expanded. */
export function preprocess(source: Source, options: ImportOptions, report: Report): Token[] {
  const preprocessor = new Preprocessor(options, report);
  preprocessor.read(new Source(PREDEFINED, undefined, { source, offset: 0 }));
  preprocessor.read(source);
  return preprocessor.tokens;
}
