import { at, sure } from "../../../model/support/collections.js";
import { invalid, unsupported } from "../../report.js";
import type { Term } from "../flow/terms.js";
import { optional, part, type Syntax } from "../text/parse.js";
import type { Call, Context, Target } from "./context.js";
import { declare } from "./declarations.js";
import { constantOf } from "./declarators.js";
import { promoted } from "./types.js";

const LOOPS = new Set(["for_statement", "while_statement", "do_statement"]);

const isDeclaration = ({ type }: Syntax): boolean =>
  type === "declaration" || type === "type_definition" || type.endsWith("_specifier");
const callIn = ({ calls }: Context): Call => at(calls, calls.length - 1);

function truthOf(context: Context, condition: Syntax): Term {
  const value = context.evaluate(condition);
  context.flow.place = condition.token;
  return context.operators.truth(value);
}

function executeAll(context: Context, statements: readonly Syntax[]): void {
  // A switch may jump past a declaration, and still use its name.
  for (const statement of statements)
    if (context.machine.isReached || isDeclaration(statement)) context.execute(statement);
}

function choose(context: Context, node: Syntax): void {
  const otherwise = optional(node, "alternative")?.children ?? [];
  context.machine.branch(
    truthOf(context, part(node, "condition")),
    () => context.execute(part(node, "consequence")),
    () => executeAll(context, otherwise),
  );
}

function within(context: Context, target: Target, work: () => void): Target {
  const { targets } = callIn(context);
  targets.push(target);
  work();
  targets.pop();
  return target;
}

/** Leaves the innermost loop with a note that the call is over, or else the call itself. */
function leaveCall(context: Context): void {
  const { machine, flow } = context;
  const { targets, hasReturned, returns } = callIn(context);
  const loop = targets.findLast(({ continues }) => continues);
  if (loop) machine.set(hasReturned, flow.always);
  (loop?.breaks ?? returns).push(machine.leave());
}

/** The first variable that the loop's head steps, or else tests. */
function variableOf(context: Context, node: Syntax): string {
  const words = ["update", "condition"].flatMap((field) => optional(node, field)?.words() ?? []);
  const isVariable = (text: string): boolean => context.scope.find(text)?.kind === "object";
  return words.find(({ kind, text }) => kind === "name" && isVariable(text))?.text ?? "loop";
}

function repeat(context: Context, node: Syntax, label?: string): void {
  const { machine, flow } = context;
  const [start, condition, step] = ["initializer", "condition", "update"].map((field) => optional(node, field));
  if (start) isDeclaration(start) ? context.execute(start) : context.evaluate(start);
  const { hasReturned } = callIn(context);
  const before = machine.get(hasReturned);
  const body = (): Target["breaks"] => {
    const { breaks, continues } = within(context, { breaks: [], continues: [] }, () =>
      context.execute(part(node, "body")),
    );
    machine.arrive(sure(continues));
    if (step && machine.isReached) context.evaluate(step);
    return breaks;
  };
  const test = (): Term => (condition ? truthOf(context, condition) : flow.always);
  machine.repeat(
    { name: label ?? variableOf(context, node), place: node.token },
    { testsFirst: node.type !== "do_statement", test, body },
  );
  const after = machine.get(hasReturned);
  if (after === before) return;
  machine.branch(
    after,
    () => leaveCall(context),
    () => machine.set(hasReturned, flow.never),
  );
}

function dispatch(context: Context, node: Syntax): void {
  const { machine, flow, operators } = context;
  const { type, term } = operators.integer(context.evaluate(part(node, "condition")), "What a switch tests");
  const sections = part(node, "body").children;
  const matches = sections.map((section) => {
    const value = section.type === "case_statement" ? optional(section, "value") : undefined;
    return (
      value && flow.apply("eq", term, flow.wrap(flow.constant(constantOf(context, value, "A case")), promoted(type)))
    );
  });
  const isOther = flow.not(
    matches.reduce<Term>((any, match) => flow.apply("or", any, match ?? flow.never), flow.never),
  );
  const hasDefault = sections.some((section, position) => section.type === "case_statement" && !matches[position]);
  const [entry, jumps] = [machine.leave(), jumpsOutOf(context)];
  const { breaks } = within(context, { breaks: [], continues: undefined }, () => {
    for (const [position, section] of sections.entries()) {
      const [isCase, flag] = [section.type === "case_statement", matches[position] ?? isOther];
      if (isCase) machine.state = machine.merged(machine.within(entry, flag), machine.state, flag);
      executeAll(context, isCase ? section.children.filter(({ field }) => field !== "value") : [section]);
    }
  });
  machine.arrive(hasDefault ? breaks : [...breaks, machine.within(entry, isOther)]);
  if (jumpsOutOf(context) === jumps) machine.state = { ...machine.state, path: entry.path };
}

/** How many states have left for the ends of all that is open. */
function jumpsOutOf(context: Context): number {
  const { returns, targets } = callIn(context);
  return targets.reduce(
    (count, { breaks, continues }) => count + breaks.length + (continues?.length ?? 0),
    returns.length,
  );
}

function jump(context: Context, { type, token }: Syntax): void {
  const { targets } = callIn(context);
  const states =
    type === "break_statement" ? targets.at(-1)?.breaks : targets.findLast(({ continues }) => continues)?.continues;
  (states ?? invalid(token, `This ${token.text} is in no loop.`)).push(context.machine.leave());
}

function giveBack(context: Context, { children: [expression], token }: Syntax): void {
  const [{ result }, value] = [callIn(context), expression && context.evaluate(expression)];
  context.flow.place = token;
  if (result && value) context.memory.write(result, value);
  leaveCall(context);
}

function labelled(context: Context, node: Syntax): void {
  const statement = at(node.children, 1);
  if (LOOPS.has(statement.type)) context.inScope(context.scope, () => repeat(context, statement, node.token.text));
  else context.execute(statement);
}

const scoped =
  (rule: (context: Context, node: Syntax) => void) =>
  (context: Context, node: Syntax): void =>
    context.inScope(context.scope, () => rule(context, node));

const RULES = new Map<string, (context: Context, node: Syntax) => void>([
  ["compound_statement", scoped((context, node) => executeAll(context, node.children))],
  ["expression_statement", scoped((context, { children: [expression] }) => expression && context.evaluate(expression))],
  ["if_statement", scoped(choose)],
  ["switch_statement", scoped(dispatch)],
  ...[...LOOPS].map((type) => [type, scoped(repeat)] as const),
  ["labeled_statement", labelled],
  ["break_statement", jump],
  ["continue_statement", jump],
  ["return_statement", scoped(giveBack)],
]);

export function execute(context: Context, node: Syntax): void {
  const { type, token } = node;
  const rule = isDeclaration(node) ? declare : RULES.get(type);
  if (type === "goto_statement")
    unsupported(
      token,
      "A goto has no place in hardware with exact cycles.",
      "Use break, continue or return, or a flag that the loops test.",
    );
  if (type === "case_statement")
    unsupported(
      token,
      "This case is not directly inside a switch.",
      "Move it out of the block or the loop that it is in.",
    );
  if (!rule) unsupported(token, `A ${type.replaceAll("_", " ")} cannot stand here.`, "Write it in standard C.");
  rule(context, node);
}
