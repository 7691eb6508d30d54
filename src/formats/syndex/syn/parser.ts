import { didYouMean, quote } from "../../../model/support/diagnostic.js";
import { elementsIn } from "../../../model/values/value-type.js";
import { invalid, type Place, type Report, type Source, unsupported } from "../../report.js";
import { Scanner, SYN_LEXICON } from "../scanner.js";
import {
  type Entry,
  type Listed,
  type Literal,
  PLAIN_KINDS,
  type Port,
  type PortName,
  type PortType,
  type Program,
  type Vertex,
} from "./syntax.js";

const NUMBER = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?/y;
const INSTRUCTIONS = [...PLAIN_KINDS, "function", "memory", "iterate", "hinput", "connect", "exec", "execroots"];

/** Whether a text starts like a .syn file. */
export function startsLikeSyn(source: Source): boolean {
  const scanner = new Scanner(source, SYN_LEXICON);
  return scanner.take("(") && scanner.peekName() !== undefined;
}

class SynParser {
  private readonly scanner: Scanner;
  private readonly program: Program = { vertices: [], connections: [], schedules: [] };

  constructor(
    source: Source,
    private readonly report: Report,
  ) {
    this.scanner = new Scanner(source, SYN_LEXICON);
  }

  parse(): Program {
    const { scanner, program } = this;
    while (!scanner.atEnd) {
      const { place } = scanner;
      scanner.expect("(");
      const word = scanner.name("an instruction");
      if (word === "connect") {
        const [from, to] = [this.portName(), [] as PortName[]];
        while (!scanner.sees(")")) to.push(this.portName());
        program.connections.push({ from, to });
      } else if (word === "exec" || word === "execroots") {
        program.schedules.push({ condition: word === "exec" ? this.portName() : undefined, listed: this.listed(")") });
      } else {
        this.report.enforce("nodes", program.vertices.push(this.vertex(word, place)), place);
      }
      scanner.expect(")");
    }
    return program;
  }

  private portName(): PortName {
    const { scanner } = this;
    const { place } = scanner;
    const vertex = scanner.name("a vertex and its port");
    scanner.expect("/");
    return { vertex, port: scanner.name("a port's name"), place };
  }

  private listed(closer: string): Listed[] {
    const { scanner } = this;
    const listed: Listed[] = [];
    while (!scanner.sees(closer)) {
      const { place } = scanner;
      if (scanner.take("{")) {
        listed.push({ pattern: scanner.nested(() => this.listed("}")), place });
        scanner.expect("}");
      } else listed.push({ vertex: scanner.name(`a vertex or ${quote(closer)}`), place });
    }
    return listed;
  }

  private vertex(word: string, place: Place): Vertex {
    const { scanner } = this;
    if (!INSTRUCTIONS.includes(word)) {
      const name = scanner.peekName();
      const subject = `The instruction ${quote(word)}${name === undefined ? "" : ` of ${quote(name)}`}`;
      if (word !== "cell")
        unsupported(place, `${subject} is not one that can be imported.`, didYouMean(word, INSTRUCTIONS));
      const hint = "On one clock, write it as a default of the input and a memory of the result.";
      unsupported(
        place,
        `${subject} carries a value from one clock to another, and only one clock can be built.`,
        hint,
      );
    }
    const head = { name: scanner.name("the vertex's name"), place };
    const kind = PLAIN_KINDS.find((known) => known === word);
    if (kind) return { kind, ...head, ...this.ports() };
    if (word === "memory") return this.memory(head);
    if (word === "iterate") {
      const isDownward = scanner.takeWord("decr");
      if (!isDownward && !scanner.takeWord("incr")) scanner.expected('"incr" or "decr"');
      return { kind: word, isDownward, count: this.count("A number of repetitions"), ...head, ...this.ports() };
    }
    const procedure = scanner.name("a procedure's name");
    // The duration on a processor says nothing about hardware.
    scanner.match(NUMBER);
    return word === "hinput"
      ? { kind: word, ...head, ...this.ports() }
      : { kind: "function", procedure, ...head, ...this.ports() };
  }

  private count(what: string): number {
    const { place } = this.scanner;
    const count = this.scanner.integer("an integer");
    return count >= 1 ? count : invalid(place, `${what} must be 1 or more, but is ${count}.`);
  }

  private memory(head: Pick<Vertex, "name" | "place">): Vertex {
    const { scanner } = this;
    const type = this.type();
    const input = this.port("?", type);
    const delay = scanner.take("$") ? this.count("A delay") : 0;
    const window = scanner.takeWord("window") ? this.count("A window's length") : undefined;
    if (delay === 0 && window === undefined) scanner.expected('"$" or "window"');
    const output = this.port("!", window === undefined ? type : { ...type, shape: [window, ...type.shape] });
    const initial = scanner.takeWord("init") ? this.literal() : undefined;
    return { kind: "memory", delay, window, initial, ...head, inputs: [input], outputs: [output] };
  }

  private type(): PortType {
    const { scanner, report } = this;
    const { place } = scanner;
    const shape: number[] = [];
    while (scanner.take("[")) {
      scanner.separated(",", () => report.enforce("dimensions", shape.push(this.count("A dimension")), place));
      scanner.expect("]");
    }
    report.enforce("elements", elementsIn(shape), place);
    return { name: scanner.name("a type"), shape };
  }

  private port(mark: "?" | "!", type: PortType): Port {
    const { scanner } = this;
    const { place } = scanner;
    scanner.expect(mark);
    if (mark === "!" || !scanner.take("'"))
      return { name: scanner.name("a port's name"), type, constant: undefined, place };
    const constant = this.literal();
    scanner.expect("'");
    return { name: undefined, type, constant, place };
  }

  private ports(): Pick<Vertex, "inputs" | "outputs"> {
    const { scanner } = this;
    const inputs: Port[] = [];
    const outputs: Port[] = [];
    scanner.separated(",", () => {
      const type = this.type();
      if (!scanner.sees("?") && !scanner.sees("!")) scanner.expected('a port that starts with "?" or "!"');
      while (scanner.sees("?") || scanner.sees("!")) {
        if (scanner.sees("?")) inputs.push(this.port("?", type));
        else outputs.push(this.port("!", type));
      }
    });
    return { inputs, outputs };
  }

  private literal(): Literal {
    const { scanner } = this;
    const { place } = scanner;
    if (scanner.takeWord("true")) return { number: "1", place };
    if (scanner.takeWord("false")) return { number: "0", place };
    if (!scanner.take("["))
      return { number: (scanner.match(NUMBER) ?? scanner.expected("a value")).replace(/d/i, "e"), place };
    const entries = scanner.nested(() => scanner.separated(",", () => this.entry()));
    scanner.expect("]");
    return { entries, place };
  }

  private entry(): Entry {
    const { scanner } = this;
    let range: Omit<Entry, "value">;
    if (scanner.take("[")) {
      const index = scanner.integer("an index");
      range = { from: index, to: index, step: 1 };
      scanner.expect("]");
    } else {
      const isBraced = scanner.take("{");
      const from = scanner.takeWord("in") ? scanner.integer("an index") : 1;
      if (!scanner.takeWord("to")) scanner.expected('an index in brackets, or a range with "to"');
      const to = scanner.integer("an index");
      range = { from, to, step: scanner.takeWord("step") ? scanner.integer("a step") : 1 };
      if (isBraced) scanner.expect("}");
    }
    scanner.expect(":");
    return { ...range, value: this.literal() };
  }
}

export const parseSyn = (source: Source, report: Report): Program => new SynParser(source, report).parse();
