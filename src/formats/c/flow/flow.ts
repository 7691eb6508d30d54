import { PURE } from "../../../model/graph/kinds.js";
import { at, remember } from "../../../model/support/collections.js";
import { opposite } from "../../../model/values/intervals.js";
import {
  BIT,
  clamp,
  exactly,
  type Format,
  formatOf,
  overlap,
  type Range,
  rangeOf,
  within,
  wrap,
  wrapRange,
  ZERO,
} from "../../../model/values/numbers.js";
import type { Place, Report } from "../../report.js";
import { affineFrom, fixedAffine, rangeOfAffine } from "./affine.js";
import { isFlag } from "./flags.js";
import { simplified } from "./simplify.js";
import type { Affine, Arithmetic, Carry, Holder, Loop, Operation, Port, Term } from "./terms.js";

/** A term takes about as long to make as this many nodes of the syntax take to run. */
const WORK_PER_TERM = 4;

/** The range of some arithmetic, or of any other operation on numbers. */
export function rangeAfter(operation: Operation, ranges: readonly Range[]): Range {
  if (operation.kind === "known")
    return { lo: clamp(at(ranges, 0).lo, operation.range), hi: clamp(at(ranges, 0).hi, operation.range) };
  if (operation.kind === "not") return opposite(overlap(at(ranges, 0), BIT));
  if (operation.kind === "wrap") return wrapRange(at(ranges, 0), operation.format);
  const kind = operation.kind as Arithmetic;
  const applied = { fields: { id: kind, kind }, type: undefined };
  if (ranges.some(({ lo, hi }) => lo < hi)) return PURE[kind].range(ranges, applied);
  const values = ranges.map(({ lo }) => lo);
  return exactly(PURE[kind].run(values, applied, []) as bigint);
}

const deepest = (operands: readonly Term[]): Loop | undefined =>
  operands.reduce<Loop | undefined>(
    (most, { region }) => ((region?.depth ?? 0) > (most?.depth ?? 0) ? region : most),
    undefined,
  );

/** Makes terms, each only once and as simple as it can. */
export class Flow {
  private count = 0;
  private readonly made = new Map<string, Term>();
  private readonly ofLoops = new Map<Loop, Map<string, Term>>();
  private readonly constants = new Map<bigint, Term>();

  /** `place` is that of the terms that are made next. */
  constructor(
    readonly report: Report,
    public place: Place,
  ) {}

  fresh(operation: Operation, operands: readonly Term[], range: Range, length: number, region: Loop | undefined): Term {
    const { report, place } = this;
    report.spend("translation", WORK_PER_TERM + operands.length, place);
    const id = this.count++;
    return { id, operation, operands, range, length, region, place, name: undefined, affine: undefined, isRead: false };
  }

  /** A function of its operands. `detail` tells it from others of its kind. */
  shared(operation: Operation, operands: readonly Term[], range: Range, length = 0, detail = ""): Term {
    if (length === 0 && range.lo === range.hi) return this.constant(range.lo);
    const key = `${operation.kind}${detail} ${operands.map(({ id }) => id).join()}`;
    return remember(this.made, key, () => this.fresh(operation, operands, range, length, deepest(operands)));
  }

  constant(number: bigint | number): Term {
    const value = BigInt(number);
    return remember(this.constants, value, () => {
      const term = this.fresh({ kind: "const", value }, [], exactly(value), 0, undefined);
      term.affine = fixedAffine(value);
      return term;
    });
  }

  get always(): Term {
    return this.constant(1n);
  }

  get never(): Term {
    return this.constant(0n);
  }

  apply(kind: Arithmetic, ...operands: Term[]): Term {
    const operation = { kind };
    const affine = affineFrom(operation, operands);
    const loose = rangeAfter(
      operation,
      operands.map(({ range }) => range),
    );
    const range = affine ? overlap(loose, rangeOfAffine(affine)) : loose;
    if (range.lo === range.hi) return this.constant(range.lo);
    const simpler = simplified(this, kind, operands, affine);
    if (simpler) return simpler;
    this.report.enforce("width", formatOf(range).width, this.place);
    const term = this.shared(operation, operands, range);
    term.affine ??= affine;
    return term;
  }

  add(a: Term, b: Term | bigint | number): Term {
    return this.apply("add", a, typeof b === "object" ? b : this.constant(b));
  }

  times(a: Term, factor: bigint | number): Term {
    return this.apply("mul", a, this.constant(factor));
  }

  /** `termFor` gives what stands for each of its terms here. */
  sum({ constant, multiples }: Affine, termFor = (term: Term): Term => term): Term {
    let total = this.constant(0n);
    for (const [term, multiple] of [...multiples].sort(
      ([a, x], [b, y]) => Number(x < 0n) - Number(y < 0n) || a.id - b.id,
    ))
      total = this.apply(
        multiple < 0n ? "sub" : "add",
        total,
        this.times(termFor(term), multiple < 0n ? -multiple : multiple),
      );
    return this.add(total, constant);
  }

  not(flag: Term): Term {
    if (flag.operation.kind === "not") return at(flag.operands, 0);
    return this.shared({ kind: "not" }, [flag], opposite(flag.range));
  }

  /** 1 where a number is not 0. */
  truth(term: Term): Term {
    return isFlag(term) ? term : this.not(this.apply("eq", term, this.never));
  }

  wrap(term: Term, { width, signed }: Format): Term {
    const [format, { operation }] = [{ width, signed }, term];
    const { lo } = term.range;
    if (within(term.range, rangeOf(format))) return term;
    if (operation.kind === "const") return this.constant(wrap(lo, format));
    if (operation.kind === "wrap" && operation.format.width >= width) return this.wrap(at(term.operands, 0), format);
    return this.shared({ kind: "wrap", format }, [term], wrapRange(term.range, format), 0, `${signed} ${width}`);
  }

  known(term: Term, range: Range): Term {
    const operation = { kind: "known", range } as const;
    if (within(term.range, range)) return term;
    return this.shared(operation, [term], rangeAfter(operation, [term.range]), 0, `${range.lo} ${range.hi}`);
  }

  input(port: Port, length: number): Term {
    return this.named(this.fresh({ kind: "input", port }, [], rangeOf(port.format), length, undefined), port);
  }

  past(holder: Holder, initial: readonly bigint[], length: number): Term {
    return this.named(
      this.fresh({ kind: "past", holder, initial }, [], rangeOf(holder.format), length, undefined),
      holder,
    );
  }

  /** What a variable holds before it is written. */
  blank(length: number): Term {
    return length === 0 ? this.never : this.fresh({ kind: "blank" }, [], ZERO, length, undefined);
  }

  index(loop: Loop): Term {
    const range = { lo: 0n, hi: BigInt((loop.count ?? this.report.limits.repeat) - 1) };
    return this.ofLoop("index", loop, range);
  }

  active(loop: Loop): Term {
    return this.ofLoop("active", loop, BIT);
  }

  private ofLoop(kind: "index" | "active", loop: Loop, range: Range): Term {
    const own = remember(this.ofLoops, loop, () => new Map<string, Term>());
    return remember(own, kind, () => this.fresh({ kind, loop }, [], range, 0, loop));
  }

  /** Until it is told otherwise, it stays as it is. */
  carry(loop: Loop, { name, place, format, isRunning }: Holder, first: Term, reach = rangeOf(format)): Carry {
    const carry = { loop, name, place, format, isRunning, reach, self: first, next: first, left: first };
    const self = this.named(
      this.fresh({ kind: "carried", carry }, [first], rangeOf(format), first.length, loop),
      carry,
    );
    return Object.assign(carry, { self, next: self, left: self });
  }

  final(carry: Carry): Term {
    const { format, self, loop } = carry;
    return this.named(this.fresh({ kind: "final", carry }, [], rangeOf(format), self.length, loop.parent), carry);
  }

  private named(term: Term, { name }: Holder): Term {
    term.name = name;
    return term;
  }
}
