import { at } from "../../../model/support/collections.js";
import { didYouMean, quote, refuse } from "../../../model/support/diagnostic.js";
import { invalid, type Place, unsupported } from "../../report.js";
import type { Flow } from "../flow/flow.js";
import type { Holder, Port, Program, Term } from "../flow/terms.js";
import type { Syntax } from "../text/parse.js";
import { invoke, nameOf, type Parameter } from "./calls.js";
import { Context } from "./context.js";
import { declareFile } from "./declarations.js";
import { hasWord } from "./declarators.js";
import { evaluate } from "./expressions.js";
import { PoolGrown, type Roaming } from "./pools.js";
import type { Reals } from "./reals.js";
import { execute } from "./statements.js";
import { type Value, type Variable, variablesIn } from "./values.js";

// One call of the top function, with its parameters as ports.

const MOST_LISTED = 8;

function topAmong(definitions: readonly Syntax[], wanted: string | undefined, start: Place): Syntax {
  const names = definitions.map((definition) => nameOf(definition).text);
  if (definitions.length === 0)
    invalid(start, "The source defines no function.", "Write the algorithm as one, whose parameters are its ports.");
  if (wanted !== undefined) {
    if (names.includes(wanted)) return at(definitions, names.indexOf(wanted));
    refuse("import-invalid", "/function", `The source defines no function ${quote(wanted)}.`, {
      hint: didYouMean(wanted, names),
    });
  }
  // A main that only tests the kernel is the usual second one.
  const own = definitions.filter((definition) => nameOf(definition).text !== "main");
  const visible = own.filter((definition) => !hasWord(definition, "static"));
  const candidates = [visible, own, definitions].find(({ length }) => length > 0) ?? [];
  if (candidates.length === 1) return at(candidates, 0);
  const listed = candidates.slice(0, MOST_LISTED).map((definition) => quote(nameOf(definition).text));
  const hint = `Name one with "function" or --function, or make the others static.`;
  return invalid(nameOf(at(candidates, 1)), `Any of these functions could be the top: ${listed.join(", ")}.`, hint);
}

class Top {
  private readonly inputs: Term[] = [];
  /** The ports of what the caller sees again after the call, each with what it held before. */
  private readonly shared = new Map<Variable, readonly [Port, Term]>();
  private readonly names = new Set<string>();

  constructor(private readonly context: Context) {}

  private portFor({ name, place, format, shape, type }: Variable, mayBeSingle = false): Port {
    if (type.kind === "pointer")
      unsupported(
        place,
        `The port ${quote(name)} would carry a pointer.`,
        "Pass the array itself, with all its dimensions.",
      );
    const fraction = type.kind === "real" ? this.context.reals.fixedOf(type).fraction : undefined;
    return { name, place, format, shape, fraction, mayBeSingle };
  }

  private readonly valueFor = ({ name, type }: Parameter): Value => {
    const { flow, machine, memory } = this.context;
    const isPointer = type.kind === "pointer";
    const location = memory.allocate(
      isPointer ? { kind: "array", of: type.to, length: Infinity } : type,
      { name: name.text, place: name },
      0,
    );
    for (const variable of variablesIn(location.storage)) {
      if (this.names.has(variable.name))
        invalid(name, `Two ports would be called ${quote(variable.name)}.`, "Rename one.");
      this.names.add(variable.name);
      const port = this.portFor(variable, isPointer);
      const input = flow.input(port, variable.length);
      this.inputs.push(input);
      machine.set(variable, input);
      if (location.type.kind === "array") this.shared.set(variable, [port, input]);
    }
    return memory.read(location);
  };

  run(definition: Syntax): Program {
    const { context } = this;
    const { machine, statics } = context;
    const kept = [...statics.values()].flatMap(({ storage }) => variablesIn(storage));
    for (const variable of kept) if (variable.initial) machine.set(variable, variable.initial);
    const result = invoke(context, definition, this.valueFor);
    const outputs = new Map<Port, Term>();
    for (const [variable, [port, input]] of this.shared)
      if (machine.get(variable) !== input) outputs.set(port, machine.get(variable));
    for (const variable of result ? variablesIn(result.storage) : [])
      outputs.set(this.portFor(variable), machine.get(variable));
    return {
      inputs: this.inputs,
      outputs,
      kept: new Map<Holder, Term>(kept.map((variable) => [variable, machine.get(variable)])),
    };
  }
}

interface Translation {
  readonly name: string;
  readonly program: Program;
}

function translate(context: Context, declarations: readonly Syntax[], wanted: string | undefined): Translation {
  const [start, { statics }] = [context.flow.place, context];
  const changing = (): number =>
    [...statics.values()].filter(({ storage }) => variablesIn(storage).some(({ initial }) => initial)).length;
  const definition = topAmong(declareFile(context, declarations), wanted, start);
  // A loop must know every variable as it starts, and a static one is found only when control comes to it.
  for (let known = changing(); ; known = changing()) {
    context.machine.reset();
    const program = new Top(context).run(definition);
    if (changing() > known) continue;
    const name = nameOf(definition);
    if (program.outputs.size === 0)
      invalid(
        name,
        `${quote(name.text)} gives nothing back.`,
        "Return a value, or write to an array or a pointer that it is given.",
      );
    return { name: name.text, program };
  }
}

/** What one call of a source's top function computes. */
export function programOf(
  flow: Flow,
  reals: Reals,
  declarations: readonly Syntax[],
  wanted: string | undefined,
): Translation {
  const roaming: Roaming = new Map();
  for (;;) {
    try {
      return translate(new Context(flow, reals, roaming, { evaluate, execute }), declarations, wanted);
    } catch (error) {
      if (!(error instanceof PoolGrown)) throw error;
    }
  }
}
