import { remember, sure } from "../../../model/support/collections.js";
import { fail, type Place } from "../../report.js";
import { type Loop, loopsAround, type Site, type Wire, type Writer } from "../writer.js";
import { bring, type Signal } from "./signals.js";

/**
 * A set of instants, as a reduced binary decision diagram over logical signals. Equal sets are the same object, which
 * is how "when c, or else when not c" is seen to be always.
 */
export interface Condition {
  readonly id: number;
  /** The later a signal was first tested, the higher its rank and the nearer the top it is. */
  readonly rank: number;
  /** The most signals that are tested on any one path. */
  readonly height: number;
  readonly test?: { readonly signal: Signal; readonly yes: Condition; readonly no: Condition };
}

export const NEVER: Condition = { id: 0, rank: 0, height: 0 };
export const ALWAYS: Condition = { id: 1, rank: 0, height: 0 };

/** The methods below recurse along a path of a diagram, so its length is bounded. */
const MOST_TESTS = 512;

export class Conditions {
  private readonly known = new Map<string, Condition>();
  private readonly choices = new Map<string, Condition>();
  private readonly wires = new Map<Loop | undefined, Map<Condition, Wire>>();
  private ranks = 0;

  constructor(private readonly writer: Writer) {}

  /** The instants at which a signal, of which nothing else is known, is true. */
  whenTrue(signal: Signal): Condition {
    return this.node(++this.ranks, signal, ALWAYS, NEVER, signal.site.place);
  }

  private node(rank: number, signal: Signal, yes: Condition, no: Condition, place: Place): Condition {
    if (yes === no) return yes;
    const height = 1 + Math.max(yes.height, no.height);
    if (height > MOST_TESTS) fail("limit-exceeded", place, `This clock depends on more than ${MOST_TESTS} conditions.`);
    const id = this.known.size + 2;
    return remember(this.known, `${rank} ${yes.id} ${no.id}`, () => ({ id, rank, height, test: { signal, yes, no } }));
  }

  /** `yes` at the instants of `condition`, and `no` at the others. */
  choose(condition: Condition, yes: Condition, no: Condition, place: Place): Condition {
    if (condition === ALWAYS || yes === no) return yes;
    if (condition === NEVER) return no;
    if (yes === ALWAYS && no === NEVER) return condition;
    return remember(this.choices, `${condition.id} ${yes.id} ${no.id}`, () => {
      this.writer.report.spend("unfoldedNodes", 4, place);
      const top = [yes, no].reduce((a, b) => (b.rank > a.rank ? b : a), condition);
      const half = (side: "yes" | "no"): Condition => {
        const cut = (part: Condition): Condition => (part.rank === top.rank ? sure(part.test)[side] : part);
        return this.choose(cut(condition), cut(yes), cut(no), place);
      };
      return this.node(top.rank, sure(top.test).signal, half("yes"), half("no"), place);
    });
  }

  all(conditions: readonly Condition[], place: Place): Condition {
    return conditions.reduce((a, b) => this.choose(a, b, NEVER, place), ALWAYS);
  }

  any(conditions: readonly Condition[], place: Place): Condition {
    return conditions.reduce((a, b) => this.choose(a, ALWAYS, b, place), NEVER);
  }

  not(condition: Condition, place: Place): Condition {
    return this.choose(condition, NEVER, ALWAYS, place);
  }

  /** Whether a condition can differ between the repetitions of a pattern. */
  variesIn(condition: Condition, loop: Loop, place: Place): boolean {
    const reached = new Set([condition]);
    for (const { test } of reached) {
      if (!test) continue;
      this.writer.report.spend("operations", 50, place);
      if (loopsAround(test.signal.site.loop).includes(loop)) return true;
      reached.add(test.yes).add(test.no);
    }
    return false;
  }

  /** A value in the site's region that is not 0 at the instants of a condition. */
  wireOf(condition: Condition, site: Site): Wire {
    const { writer } = this;
    const { test } = condition;
    const wires = remember(this.wires, site.loop, () => new Map<Condition, Wire>());
    return remember(wires, condition, () => {
      if (!test) return writer.filled(site, condition === ALWAYS ? 1 : 0);
      const tested = bring(writer, test.signal, site.loop);
      if (test.yes === ALWAYS && test.no === NEVER) return tested;
      const arms = [test.yes, test.no].map((arm) => this.wireOf(arm, site));
      return writer.helper(site, "present", { kind: "select" }, [tested, ...arms]);
    });
  }
}
