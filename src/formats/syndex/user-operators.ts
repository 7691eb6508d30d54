import type { OperatorDocument } from "../../model/graph/document.js";
import { RESERVED_WORDS, wordSet } from "../../model/graph/identifiers.js";
import { at, remember } from "../../model/support/collections.js";
import { quote } from "../../model/support/diagnostic.js";
import { typeText } from "../../model/values/value-type.js";
import type { Leaf, Terminal } from "./leaf.js";
import type { Meaning } from "./meanings.js";
import { partOf, type Writer } from "./writer.js";

const LIBRARY_WORDS = wordSet("std_logic_vector ieee std work");

/** Hands out VHDL identifiers that are as close to the file's names as VHDL allows. */
class Identifiers {
  private readonly taken = new Set<string>();
  private readonly attempts = new Map<string, number>();

  claim(name: string, qualifier: string): string {
    const words = name.split(/[^A-Za-z0-9]+/).filter(Boolean);
    let base = (/^[A-Za-z]/.test(words[0] ?? "") ? words : [qualifier, ...words]).join("_");
    const folded = base.toLowerCase();
    if (RESERVED_WORDS.has(folded) || LIBRARY_WORDS.has(folded)) base = `${base}_${qualifier}`;
    let attempt = this.attempts.get(folded) ?? 1;
    let identifier = base;
    while (this.taken.has(identifier.toLowerCase())) identifier = `${base}_${++attempt}`;
    this.attempts.set(folded, attempt);
    this.taken.add(identifier.toLowerCase());
    return identifier;
  }
}

/** Declares an entity for each leaf that the user must supply: one for each set of arguments and port types. */
export class UserOperators {
  private readonly declared = new Map<string, OperatorDocument>();
  private readonly names = new Identifiers();

  constructor(private readonly writer: Writer) {}

  get all(): OperatorDocument[] {
    return [...this.declared.values()];
  }

  call(leaf: Leaf, meaning: Meaning): OperatorDocument {
    const { site, inputs, outputs } = leaf;
    const types = [inputs, outputs].map((side) => side.map(({ type }) => typeText(type, type.shape)).join());
    const key = [leaf.name, leaf.variant, ...types].join("|");
    this.writer.spendText(key.length, site.place);
    const operator = remember(this.declared, key, () => this.declare(leaf, meaning));
    const operands = inputs.map(({ wire }) => wire);
    const call = this.writer.main(site, { kind: "call", operator: operator.name }, operands);
    for (const [position, name] of Object.keys(operator.outputs).entries())
      at(outputs, position).wire.driver = partOf(call, name);
    return operator;
  }

  private declare(leaf: Leaf, { name, cost }: Meaning): OperatorDocument {
    const portNames = new Identifiers();
    const declarePorts = (side: readonly Terminal[], qualifier: string): Record<string, string> =>
      Object.fromEntries(
        side.map((port) => {
          this.writer.spendText(port.name.length, leaf.site.place);
          return [portNames.claim(port.name, qualifier), typeText(port.type, port.type.shape)];
        }),
      );
    return {
      name: this.names.claim(name ?? leaf.name, "op"),
      inputs: declarePorts(leaf.inputs, "i"),
      outputs: declarePorts(leaf.outputs, "o"),
      ...(cost && { cost }),
      description: `The SynDEx leaf ${quote(leaf.name + leaf.variant)}.`,
    };
  }
}
