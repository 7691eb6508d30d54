import { wordSet } from "../../../model/graph/identifiers.js";
import { DefactorError, didYouMean } from "../../../model/support/diagnostic.js";
import { fail, faultOf, type Report, type Source } from "../../report.js";
import { Scanner, SDX_LEXICON } from "../scanner.js";
import type { Notes } from "../writer.js";
import { type Expression, parseExpression } from "./expressions.js";
import {
  type Branch,
  DEFINITION_KINDS,
  type Definition,
  type End,
  type Item,
  type Port,
  type Reference,
  type Use,
} from "./syntax.js";

const READ_ITEMS = wordSet("def include application syndex_version");
const SKIPPED_DEFINITIONS = wordSet("operator media medium architecture");
const SKIPPED_ITEMS = wordSet(`
  extra_durations_operator extra_durations_media extra_durations_medium software_component operation_group constraint
  absolute relative schedules operation_scheduled schedule_dependences schedule_conditions`);
const DATA_DEPENDENCES = wordSet("strong_precedence_data weak_precedence_data data");
const PHASES = wordSet("initseq loopseq endseq");
const AN_ITEM = '"def", "include" or "main algorithm", or more of the definition before';
const DIRECTION = /[?!&]/y;
const MAIN_ALGORITHM = /main\s+algorithm\b/y;
const SKIPPED_TOKEN = /[A-Za-z_][\w*-]*|[^"#\sA-Za-z_]+/y;

/** Whether a text starts like a .sdx file. */
export function startsLikeSdx(source: Source): boolean {
  const scanner = new Scanner(source, SDX_LEXICON);
  if (scanner.takeWord("syndex_version")) return true;
  if (scanner.takeWord("include")) return scanner.sees('"');
  if (scanner.takeWord("application"))
    return /^(description|def|include|main|syndex_version)$/.test(scanner.peekName() ?? "");
  if (scanner.takeWord("main")) return /^(algorithm|architecture)$/.test(scanner.peekName() ?? "");
  if (!scanner.takeWord("def")) return false;
  const kind = scanner.peekName() ?? "";
  return SKIPPED_DEFINITIONS.has(kind) || DEFINITION_KINDS.some((known) => known === kind);
}

/** Reads versions 6 and 7 alike, one item at a time. */
export class SdxParser {
  private readonly scanner: Scanner;
  private unreadable = 0;

  constructor(
    readonly source: Source,
    private readonly report: Report,
  ) {
    this.scanner = new Scanner(source, SDX_LEXICON);
  }

  next(): Item | undefined {
    const { scanner } = this;
    while (!scanner.atEnd) {
      const { place } = scanner;
      if (scanner.takeWord("syndex_version")) {
        scanner.expect(":");
        scanner.string("a version in quotation marks");
      } else if (scanner.takeWord("application")) return { is: "application", description: this.description() };
      else if (scanner.takeWord("include")) {
        const name = scanner.string("a file's name in quotation marks");
        scanner.expect(";");
        return { is: "include", name, place };
      } else if (scanner.takeWord("main")) {
        if (scanner.takeWord("algorithm")) {
          const use = this.use();
          scanner.expect(";");
          return { is: "main", use };
        }
        if (!scanner.takeWord("architecture")) scanner.expected('"algorithm" or "architecture"');
        this.skip();
      } else if (scanner.takeWord("def")) {
        if (!SKIPPED_DEFINITIONS.has(scanner.peekName() ?? ""))
          return { is: "definition", definition: this.definitionOrItsName() };
        this.skip();
      } else if (SKIPPED_ITEMS.has(scanner.peekName() ?? "")) this.skip();
      else scanner.expected(AN_ITEM);
    }
    return undefined;
  }

  /** Passes over architectures, constraints and schedules, whatever punctuation they hold. */
  private skip(): void {
    const { scanner } = this;
    while (!scanner.atEnd && !READ_ITEMS.has(scanner.peekName() ?? "")) {
      const { place } = scanner;
      const token = scanner.match(SKIPPED_TOKEN);
      if (token === undefined) scanner.string("a string");
      else if (token === "main" && scanner.peekName() === "algorithm") {
        scanner.rewind(place);
        return;
      }
    }
  }

  private description(): string | undefined {
    if (!this.scanner.takeWord("description")) return undefined;
    this.scanner.expect(":");
    return this.scanner.string("a description in quotation marks");
  }

  private enclosed<T>(opener: string, closer: string, read: () => T): T | undefined {
    if (!this.scanner.take(opener)) return undefined;
    const result = read();
    this.scanner.expect(closer);
    return result;
  }

  private angled<T>(item: () => T): T[] {
    return this.enclosed("<", ">", () => (this.scanner.sees(">") ? [] : this.scanner.separated(";", item))) ?? [];
  }

  private expression(): Expression {
    return parseExpression(this.scanner);
  }

  private position(): Notes {
    const { scanner } = this;
    if (!scanner.take("@")) return {};
    const x = scanner.integer("a position");
    scanner.expect(",");
    return { meta: { x, y: scanner.integer("a position") } };
  }

  private period(): void {
    const { place } = this.scanner;
    if (this.scanner.optionalInteger())
      this.report.assume(place, "Periods are not read: every operation is taken to run once in each step.");
  }

  /** A fault in the text is kept with the definition, since it matters only if the definition is used. */
  private definitionOrItsName(): Definition {
    const { scanner } = this;
    const start = scanner.place;
    try {
      const definition = this.definition();
      const next = scanner.peekName() ?? "";
      if (!scanner.atEnd && next !== "main" && !READ_ITEMS.has(next) && !SKIPPED_ITEMS.has(next))
        scanner.expected(AN_ITEM);
      return definition;
    } catch (error) {
      if (!(error instanceof DefactorError) || error.code !== "syntax") throw error;
      this.report.enforce("nodes", ++this.unreadable, start);
      scanner.rewind(start);
      const [, name = ""] = ["a kind", "a name"].map((what) => (this.seesOwnWord() ? scanner.name(what) : ""));
      if (faultOf(() => this.skip())) throw error;
      const nothing = { parameters: [], range: [], inputs: [], outputs: [], branches: [], description: undefined };
      return { kind: "algorithm", name, ...nothing, place: start, unreadable: error.diagnostics[0] };
    }
  }

  /** Whether a name comes next that does not start another item. */
  private seesOwnWord(): boolean {
    const word = this.scanner.peekName();
    return word !== undefined && !READ_ITEMS.has(word) && !this.scanner.peek(MAIN_ALGORITHM);
  }

  private definition(): Definition {
    const { scanner } = this;
    const kind =
      DEFINITION_KINDS.find((word) => scanner.takeWord(word)) ??
      scanner.expected(
        "a kind of definition",
        didYouMean(scanner.peekName() ?? "", [...DEFINITION_KINDS, ...SKIPPED_DEFINITIONS]),
      );
    const { place } = scanner;
    const name = scanner.name("the definition's name");
    const bounds = () => scanner.separated("..", () => this.expression());
    const range = (kind === "memory" && this.enclosed("[", "]", bounds)) || [];
    const parameters = this.angled(() => scanner.name("a parameter's name"));
    if (scanner.optionalInteger() !== undefined) {
      scanner.expect(",");
      scanner.integer("the window's height");
    }
    scanner.expect(":");
    const { inputs, outputs } = this.ports(kind);
    const branches: Branch[] = [];
    while (kind === "algorithm" && scanner.peekName() === "conditions") branches.push(this.branch());
    if (scanner.takeWord("code_phases")) {
      scanner.expect(":");
      while (PHASES.has(scanner.peekName() ?? "")) scanner.name("a phase");
      scanner.expect(";");
    }
    return { kind, name, parameters, range, inputs, outputs, branches, description: this.description(), place };
  }

  private ports(kind: Definition["kind"]): { inputs: Port[]; outputs: Port[] } {
    const { scanner } = this;
    const ports: { inputs: Port[]; outputs: Port[] } = { inputs: [], outputs: [] };
    const only = kind === "actuator" ? "?" : kind === "sensor" || kind === "constant" ? "!" : undefined;
    while (scanner.peek(DIRECTION)) {
      const { place } = scanner;
      const direction = scanner.match(DIRECTION);
      if (only && direction !== only) fail("syntax", place, `Every port of this ${kind} must start with "${only}".`);
      const type = scanner.name("a type");
      const size = this.enclosed("[", "]", () => this.expression());
      const name = scanner.name("the port's name");
      const port = { name, type, size, rank: scanner.optionalInteger(), notes: this.position(), place };
      scanner.expect(";");
      this.period();
      if (direction !== "!") ports.inputs.push(port);
      if (direction !== "?") ports.outputs.push({ ...port });
    }
    return ports;
  }

  private branch(): Branch {
    const { scanner } = this;
    const { place } = scanner;
    const heading = (word: string): void => {
      scanner.expectWord(word);
      scanner.expect(":");
    };
    heading("conditions");
    let condition: Branch["condition"] = true;
    if (scanner.takeWord("false")) condition = false;
    else if (!scanner.takeWord("true") && !scanner.sees(";")) {
      const port = scanner.name('"true" or the name of a port');
      scanner.expect("=");
      condition = { port, value: scanner.integer("an integer") };
    }
    scanner.expect(";");

    heading("references");
    const references: Reference[] = [];
    while (scanner.peekName() !== "dependences") references.push(this.reference());

    heading("dependences");
    const dependences: Branch["dependences"][number][] = [];
    for (;;) {
      const word = scanner.peekName() ?? "";
      if (word !== "precedence" && !DATA_DEPENDENCES.has(word)) return { condition, references, dependences, place };
      scanner.take(word);
      const from = this.end();
      scanner.expect("->");
      const to = this.end();
      scanner.expect(";");
      if (word !== "precedence") dependences.push({ from, to });
    }
  }

  private end(): End {
    const { scanner } = this;
    const { place } = scanner;
    const first = scanner.name("a port or a reference");
    return scanner.take(".")
      ? { reference: first, port: scanner.name("a port's name"), place }
      : { reference: undefined, port: first, place };
  }

  private use(what = "a definition's name"): Use {
    const { scanner } = this;
    const { place } = scanner;
    const first = scanner.name(what);
    const second = scanner.take("/") ? scanner.name("a definition's name") : undefined;
    const args = this.angled(() => this.expression());
    return { library: second === undefined ? undefined : first, definition: second ?? first, args, place };
  }

  private reference(): Reference {
    const { scanner } = this;
    const use = this.use('a reference or "dependences"');
    const pair = (): [string, string] => {
      const left = scanner.name("a port's name");
      scanner.expect("<-");
      return [left, scanner.name("a port's name")];
    };
    const repetition = this.enclosed("[", "]", () => ({
      repeat: this.expression(),
      pairs: scanner.take(":") ? scanner.separated(",", pair) : [],
    }));
    const name = scanner.name("the reference's name");
    const position = this.position();
    const description = scanner.optionalString();
    this.period();
    // "Abstract" tells SynDEx how to schedule a reference, not what it computes.
    if (!scanner.takeWord("true")) scanner.takeWord("false");
    scanner.expect(";");
    const notes = { ...(description ? { description } : {}), ...position };
    return { ...use, name, repeat: repetition?.repeat, pairs: repetition?.pairs ?? [], notes };
  }
}
