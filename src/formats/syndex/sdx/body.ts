import { sure } from "../../../model/support/collections.js";
import { didYouMean, quote } from "../../../model/support/diagnostic.js";
import { faultAt, invalid, type Place, type Report } from "../../report.js";
import type { Wire } from "../writer.js";
import type { Linked } from "./definitions.js";
import { type Argument, countOf, evaluate, type Scope } from "./expressions.js";
import { stockArgument } from "./stock.js";
import type { Branch, End, Port, Reference, Use } from "./syntax.js";

/** A definition with its arguments given, and so with its sizes known. */
export interface Bound {
  readonly definition: Linked;
  readonly args: readonly Argument[];
  readonly scope: Scope | undefined;
  readonly sizes: ReadonlyMap<Port, number>;
}

/** A reference in one use of a branch. */
export interface Member extends Bound {
  readonly reference: Reference;
  readonly feeds: Map<Port, Link>;
  readonly readers: Map<Port, Link[]>;
}

export interface Socket {
  /** Undefined for a port of the enclosing definition. */
  readonly member: Member | undefined;
  readonly port: Port;
  readonly size: number;
}

/** A data dependence. Its wire holds all that its source sends, which is more than one port's worth after a Join. */
export interface Link {
  readonly from: Socket;
  readonly to: Socket;
  readonly place: Place;
  readonly wire: Wire;
}

export interface Body {
  readonly members: readonly Member[];
  readonly links: readonly Link[];
  /** The link into each output of the definition. */
  readonly results: ReadonlyMap<Port, Link>;
}

export const socketName = ({ member, port }: Pick<Socket, "member" | "port">): string =>
  quote(member ? `${member.reference.name}.${port.name}` : port.name);

export function bind(use: Use, definition: Linked, outer: Scope | undefined, report: Report): Bound {
  const { isStock, parameters } = definition;
  const given = use.args.map((expression) => evaluate(expression, outer, report));
  const args = isStock ? parameters.map((name, position) => sure(stockArgument(name, given[position]))) : given;
  const values = new Map(parameters.map((name, position) => [name, sure(args[position])]));
  const scope = values.size > 0 ? { values, outer } : outer;
  const sizes = new Map<Port, number>();
  for (const port of [...definition.inputs, ...definition.outputs]) {
    // The user cannot see a built-in definition, so a wrong size is reported at its use.
    const { place } = isStock ? use : port;
    const expression = isStock && port.size ? { ...port.size, place } : port.size;
    const size = expression
      ? countOf(evaluate(expression, scope, report), `The size of ${quote(port.name)}`, place)
      : 1;
    report.enforce("elements", size, place);
    sizes.set(port, size);
  }
  return { definition, args, scope, sizes };
}

function socketAt(end: End, isSource: boolean, owner: Bound, members: ReadonlyMap<string, Member>): Socket {
  const member = end.reference === undefined ? undefined : members.get(end.reference);
  if (end.reference !== undefined && !member) {
    const message = `There is no reference ${quote(end.reference)} in this body of ${quote(owner.definition.fullName)}.`;
    invalid(end.place, message, didYouMean(end.reference, members.keys()));
  }
  const { definition, sizes } = member ?? owner;
  const isOutput = isSource === (member !== undefined);
  const ports = isOutput ? definition.outputsByName : definition.inputsByName;
  const port = ports.get(end.port);
  if (!port) {
    const message = `${quote(definition.fullName)} has no ${isOutput ? "output" : "input"} ${quote(end.port)}.`;
    invalid(end.place, message, didYouMean(end.port, ports.keys()));
  }
  return { member, port, size: sure(sizes.get(port)) };
}

/** Binds the references of a branch and follows its dependences. Undefined if a fault was reported. */
export function wireBody(
  owner: Bound,
  branch: Branch,
  bindTo: (reference: Reference, definition: Linked) => Bound,
  report: Report,
): Body | undefined {
  const members = new Map<string, Member>();
  for (const reference of branch.references) {
    const definition = sure(owner.definition.targets.get(reference));
    const bound = report.attempt(() => bindTo(reference, definition));
    if (bound) members.set(reference.name, { ...bound, reference, feeds: new Map(), readers: new Map() });
  }
  if (members.size < branch.references.length) return undefined;

  const links: Link[] = [];
  const results = new Map<Port, Link>();
  const connect = (source: End, target: End): void => {
    const { place } = source;
    const [from, to] = [socketAt(source, true, owner, members), socketAt(target, false, owner, members)];
    if (from.port.type !== to.port.type) {
      const message = `${socketName(from)} has the type ${quote(from.port.type)}, but ${socketName(to)} has ${quote(to.port.type)}.`;
      invalid(place, message, "Both ends of a dependence carry the same type.");
    }
    const feeds = to.member?.feeds ?? results;
    if (feeds.has(to.port)) invalid(target.place, `${socketName(to)} has two sources.`, "Remove one dependence.");
    const link = { from, to, place, wire: {} };
    feeds.set(to.port, link);
    const readers = from.member?.readers.get(from.port);
    if (readers) readers.push(link);
    else from.member?.readers.set(from.port, [link]);
    links.push(link);
  };
  for (const { from, to } of branch.dependences) report.attempt(() => connect(from, to));
  if (links.length < branch.dependences.length) return undefined;

  let isSound = true;
  for (const member of members.values()) {
    const { place } = member.reference;
    for (const port of member.definition.inputs.filter((input) => !member.feeds.has(input))) {
      const message = `The input ${socketName({ member, port })} has no source.`;
      report.add(faultAt("import-invalid", place, message, "Add a dependence that ends there."));
      isSound = false;
    }
    for (const port of member.definition.outputs.filter((output) => !member.readers.has(output))) {
      const message = `Nothing reads the output ${socketName({ member, port })}.`;
      report.warn("unused", `${place.offset} ${message}`, place, message);
    }
  }
  return isSound ? { members: [...members.values()], links, results } : undefined;
}
