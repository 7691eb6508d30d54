import { maxOf, sure } from "../../../model/support/collections.js";
import { plural, quote } from "../../../model/support/diagnostic.js";
import { invalid, type Report } from "../../report.js";
import { inOrder } from "../order.js";
import { type Body, type Link, type Member, socketName } from "./body.js";
import { countOf, evaluate, type Scope } from "./expressions.js";
import type { Port } from "./syntax.js";

// No frontier is written in a .sdx file. A reference is repeated, and the sizes of its ports tell how.

export interface Repetition {
  readonly count: number;
  readonly forks: ReadonlySet<Port>;
  /** For each input that is an Iterate, the output that feeds it in the next repetition. */
  readonly iterates: ReadonlyMap<Port, Port>;
  /** The dependences that take the last repetition's value. The others that leave the reference are Joins. */
  readonly finals: ReadonlySet<Link>;
}

const RULE = "A port of a reference that is repeated N times meets a port of its own size, or of N times that.";

function mismatch(link: Link, sent: number, remark: string, hint = RULE): never {
  const message = `${socketName(link.from)} sends ${plural(sent, "value")} and ${socketName(link.to)} takes ${link.to.size}, ${remark}.`;
  return invalid(link.place, message, hint);
}

class Inference {
  readonly settled = new Map<Member, Repetition>();

  constructor(
    private readonly scope: Scope | undefined,
    private readonly report: Report,
  ) {}

  /** How many values a dependence carries. */
  private sent(link: Link): number {
    const { member, size } = link.from;
    const repetition = member && this.settled.get(member);
    return !repetition || repetition.finals.has(link) ? size : size * repetition.count;
  }

  /** The largest ratio above 1, which every other one above 1 must equal. */
  private commonRatio(links: readonly Link[], ratioOf: (link: Link) => number, member: Member): number {
    const count = maxOf(links, ratioOf, 1);
    for (const link of links) {
      const ratio = ratioOf(link);
      if (ratio > 1 && !Number.isInteger(ratio)) mismatch(link, this.sent(link), "and neither divides the other");
    }
    for (const link of links) {
      const ratio = ratioOf(link);
      if (ratio <= 1 || ratio === count) continue;
      const remark = `which repeats ${quote(member.reference.name)} ${ratio} times, but another port repeats it ${count} times`;
      mismatch(link, this.sent(link), remark);
    }
    return count;
  }

  private countOf(member: Member): number {
    const { reference, definition, feeds, readers } = member;
    const { repeat, name, place } = reference;
    const stated = repeat ? countOf(evaluate(repeat, this.scope, this.report), "A repetition count", place) : 1;
    if (definition.kind === "memory") {
      if (stated === 1) return 1;
      invalid(
        place,
        `The memory ${quote(name)} cannot be repeated.`,
        "Enlarge its ports, or repeat an algorithm that holds it.",
      );
    }
    let count = this.commonRatio([...feeds.values()], (link) => this.sent(link) / link.to.size, member);
    if (count === 1)
      count = this.commonRatio([...readers.values()].flat(), ({ from, to }) => to.size / from.size, member);
    if (count === 1 || count === stated) return stated;
    const message = `${quote(name)} is marked [${stated}], but the sizes of its ports repeat it ${count} times.`;
    if (stated > 1) invalid(place, message, "Correct the count, or leave it out.");
    if (repeat) this.report.assume(place, `${message} The sizes are taken.`);
    return count;
  }

  private statedIterates({ reference, definition }: Member): Map<Port, Port> {
    const { inputsByName, outputsByName } = definition;
    const iterates = new Map<Port, Port>();
    for (const [left, right] of reference.pairs) {
      const [from, to] = inputsByName.has(left) && outputsByName.has(right) ? [right, left] : [left, right];
      const [input, output] = [inputsByName.get(to), outputsByName.get(from)];
      if (!input || !output)
        invalid(
          reference.place,
          `${quote(left)} and ${quote(right)} are not an input and an output of ${quote(definition.fullName)}.`,
        );
      if (iterates.has(input)) invalid(reference.place, `The input ${quote(to)} is in two pairs.`);
      iterates.set(input, output);
    }
    return iterates;
  }

  settle(member: Member): void {
    const { definition, reference, feeds, readers, sizes } = member;
    const count = this.countOf(member);
    const stated = this.statedIterates(member);
    const iterates = count > 1 ? stated : new Map<Port, Port>();
    const forks = new Set<Port>();
    const lastValueReaders = (output: Port): Link[] =>
      (readers.get(output) ?? []).filter(({ from, to }) => from.size === to.size);
    for (const [input, link] of count > 1 ? feeds : []) {
      const namesake = definition.outputsByName.get(input.name);
      if (this.sent(link) > link.to.size) forks.add(input);
      else if (namesake && !iterates.has(input) && lastValueReaders(namesake).length > 0) iterates.set(input, namesake);
    }
    for (const [input, output] of iterates) {
      const iterate = `The Iterate of ${quote(reference.name)} from ${quote(output.name)} to ${quote(input.name)}`;
      if (input.type !== output.type || sizes.get(input) !== sizes.get(output))
        invalid(
          reference.place,
          `${iterate} joins ports that differ in type or size.`,
          "Make them alike, or rename one.",
        );
      if (forks.has(input)) invalid(reference.place, `${iterate} has a first value that is larger than its port.`);
    }
    const finals = new Set([...new Set(iterates.values())].flatMap(lastValueReaders));
    this.settled.set(member, { count, forks, iterates, finals });
  }

  verify(link: Link): void {
    const { from, to } = link;
    const repetition = to.member && sure(this.settled.get(to.member));
    const sent = this.sent(link);
    if (sent === to.size * (repetition?.forks.has(to.port) ? repetition.count : 1)) return;
    const { member } = sent < to.size ? from : to;
    if (!member) mismatch(link, sent, "and a port of the enclosing definition cannot be repeated");
    const name = quote(member.reference.name);
    if (member.definition.kind === "memory") mismatch(link, sent, `and the memory ${name} cannot be repeated`);
    mismatch(link, sent, `while ${name} runs ${plural(sure(this.settled.get(member)).count, "time")}`);
  }
}

/** Settles each reference after those that feed it, since a Join enlarges what the next one receives. */
export function inferRepetitions(
  body: Body,
  scope: Scope | undefined,
  report: Report,
): ReadonlyMap<Member, Repetition> {
  const inference = new Inference(scope, report);
  const sourcesOf = ({ feeds }: Member): Member[] =>
    [...feeds.values()].flatMap(({ from: { member } }) =>
      member && member.definition.kind !== "memory" ? [member] : [],
    );
  for (const member of inOrder(body.members, sourcesOf)) inference.settle(member);
  for (const link of body.links) inference.verify(link);
  return inference.settled;
}
