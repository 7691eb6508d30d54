import { at, groupBy, maxOf, sure } from "../../../model/support/collections.js";
import { plural, quote } from "../../../model/support/diagnostic.js";
import { elementsIn } from "../../../model/values/value-type.js";
import { type Report, unsupported } from "../../report.js";
import { Choices } from "./choices.js";
import { isOverwritten } from "./coverage.js";
import { indexOf } from "./families.js";
import { localized } from "./localize.js";
import { withCounts } from "./loops.js";
import { Rebuilder } from "./rebuild.js";
import { firstOf, kindOf, liveTerms, type Port, type Program, type Term } from "./terms.js";
import { FixedStores, Trimming } from "./tidy.js";

export const portOf = ({ operation }: Term): Port => sure(operation.kind === "input" ? operation.port : undefined);

/** Gives some inputs their lengths, and takes others away. */
class Inputs extends Rebuilder {
  constructor(
    program: Program,
    report: Report,
    private readonly lengths: ReadonlyMap<Term, number>,
    private readonly unread: ReadonlySet<Term>,
  ) {
    super(program, report);
  }

  protected override replace(old: Term): Term | undefined {
    const length = this.lengths.get(old);
    if (this.unread.has(old)) return this.flow.blank(old.length);
    return length === undefined ? undefined : this.flow.input(portOf(old), length);
  }
}

/** The length of each array whose parameter has none: as many rows as its accesses can reach. */
function missingLengths(program: Program, report: Report): Map<Term, number> {
  const [inputOf, reached] = [new Map<Term, Term>(), new Map<Term, number>()];
  for (const term of liveTerms(program)) {
    const { operation, operands } = term;
    const [array] = operation.kind === "final" ? [firstOf(operation.carry)] : operands;
    const input = operation.kind === "input" ? term : array && inputOf.get(array);
    if (input && term.length > 0) inputOf.set(term, input);
    if (input && (kindOf(term) === "load" || kindOf(term) === "store"))
      reached.set(input, Math.max(reached.get(input) ?? 0, Number(indexOf(term).range.hi)));
  }
  const rowOf = (input: Term): number => elementsIn(portOf(input).shape.slice(1));
  const unsized = program.inputs.filter(({ length }) => length === Infinity);
  const lengths = new Map<Term, number>();
  // The members of one struct share their parameter, and so its length.
  for (const [place, members] of groupBy(unsized, (input) => portOf(input).place)) {
    const rows = 1 + maxOf(members, (input) => Math.floor((reached.get(input) ?? 0) / rowOf(input)));
    const name = quote(portOf(at(members, 0)).name);
    const hint = "Declare the parameter as an array, with its length.";
    if (rows * maxOf(members, rowOf) > report.limits.elements)
      unsupported(place, `The parameter ${name} has no length, and its subscripts set no bound on it.`, hint);
    if (rows > 1) report.assume(place, `The parameter ${name} is taken to have ${plural(rows, "element")}.`, hint);
    for (const input of members) lengths.set(input, rows * rowOf(input));
  }
  return lengths;
}

function tidied(program: Program, report: Report): Program {
  const wired = new FixedStores(new Choices(localized(program, report), report).run(), report).run();
  return new Rebuilder(new Trimming(wired, report).run(), report).run();
}

/** From what the C says to what a graph can say. An input that is also an output stays one only if something of it is used. */
export function lowered(start: Program, report: Report): Program {
  const counted = withCounts(start, report);
  const sized = new Inputs(counted, report, missingLengths(counted, report), new Set()).run();
  const program = tidied(sized, report);
  const used = new Set(liveTerms(program).flatMap((term) => (kindOf(term) === "input" ? [portOf(term)] : [])));
  const unread = sized.inputs.filter((input) => {
    const last = sized.outputs.get(portOf(input));
    return last && used.has(portOf(input)) && isOverwritten(input, last, liveTerms(sized));
  });
  return unread.length > 0 ? tidied(new Inputs(sized, report, new Map(), new Set(unread)).run(), report) : program;
}
