import type { Connection, End } from "../../model/graph/connections.js";
import { at, times } from "../../model/support/collections.js";
import { all, any, asFlag, choice, compare, HIGH, LOW, logic, named, not, unknown, word } from "../rtl/expressions.js";
import { asExpression, INTEGER, integer, product, remainder, sum } from "../rtl/integers.js";
import { assign, check, comment, onEdge, registers, when } from "../rtl/statements.js";
import type { Expression, Name } from "../rtl/syntax.js";
import { type Board, BoardBuilder, clk, type Mounted, rst, type Wires } from "./board.js";

/** What a bench runs. */
export interface Batches {
  /** For a port of a part: the beats that it has moved by the end of each batch. */
  dueAt(end: End): readonly number[];
  /** Whether a port is an output with a condition. On other inputs than the bench's, it gives other counts of beats. */
  hasCondition(end: End): boolean;
  /** For each batch and each part: the cycles of that load, if nothing stalls. */
  readonly cycles: readonly (readonly number[])[];
}

/** A load's first beat is taken at its first edge and its last an edge after it is offered, and then it is seen to have ended. */
const HANDOVER = 3;
/** What the board adds to each load, with the cycle of reset. */
export const RELOAD_CYCLES = HANDOVER + 1;

const [batch, load, elapsed] = [integer("batch_0"), integer("load_0"), integer("elapsed_0")];
const [isLoading, hasStalled] = [named("is_loading_0"), named("has_stalled_0")];

class Host {
  /** For each channel, whether its part runs and it has beats left in this batch. */
  private readonly unfinished: Expression[] = [];
  /** The same for all the channels whose beats do not depend on data. */
  private readonly timed: Expression[] = [];
  private readonly stalls: Expression[] = [];
  private readonly running: Name[];
  private count = 0;

  constructor(
    private readonly builder: BoardBuilder,
    parts: number,
    private readonly batches: Batches,
  ) {
    builder.declarations.push(...registers(batch, load, elapsed, isLoading, hasStalled));
    this.running = times(parts, (part) =>
      builder.define(named(`runs_${part}`), asFlag(all(compare(load, "=", part), not(isLoading), not(rst)))),
    );
    for (const [part, runs] of this.running.entries()) builder.mount(part, not(runs));
  }

  private table(name: string, values: readonly number[], position: Expression): Expression {
    const words = { name, type: INTEGER, depth: values.length };
    this.builder.declarations.push({ kind: "table", words, values: values.map(BigInt) });
    return word(words, position);
  }

  /** Counts the beats of a part's port. It is open while the part runs, until the batch's last has moved. */
  private gate(end: End, { valid, ready }: Wires): { isOpen: Name; moved: Name; moves: Expression } {
    const { builder } = this;
    const number = this.count++;
    const due = this.batches.dueAt(end);
    const moved = integer(`moved_${number}`);
    const last = builder.define(integer(`due_${number}`), this.table(`DUES_${number}`, [...due, 0], batch));
    const isOpen = builder.define(
      named(`open_${number}`),
      asFlag(all(at(this.running, end.part), compare(moved, "<", last))),
    );
    const moves = all(isOpen, valid, ready);
    builder.declarations.push(...registers(moved));
    builder.body.push(onEdge(clk, [when(rst, [assign(moved, 0)], [when(moves, [assign(moved, sum(moved, 1))])])]));
    this.unfinished.push(isOpen);
    if (!this.batches.hasCondition(end)) this.timed.push(isOpen);
    return { isOpen, moved, moves };
  }

  port(port: BoardBuilder["ports"][number]): void {
    const { builder } = this;
    const [from, to] = builder.sidesOf(port);
    const { isOpen } = this.gate(port.end, builder.wiresAt(port.end));
    const isInput = port.outer.direction === "in";
    builder.carry(from, to);
    builder.body.push(assign(to.valid, all(isOpen, from.valid)), assign(from.ready, all(isOpen, to.ready)));
    this.stalls.push(all(isOpen, not(isInput ? from.valid : to.ready)));
    if (this.batches.hasCondition(port.end)) this.stalls.push(all(from.valid, not(isOpen)));
  }

  /** A link is a memory that holds one batch. */
  link({ from, to }: Connection, number: number): void {
    const { builder } = this;
    const [sender, receiver] = [builder.wiresAt(from), builder.wiresAt(to)];
    const [writing, reading] = [this.gate(from, sender), this.gate(to, receiver)];
    const words = { name: `waiting_${number}`, type: sender.data.type, depth: at(this.batches.dueAt(from), 0) };
    const placeOf = (name: string, moved: Name): Expression =>
      word(words, builder.define(integer(`${name}_${number}`), remainder(moved, words.depth)));
    const [written, read] = [placeOf("written", writing.moved), placeOf("read", reading.moved)];
    builder.declarations.push({ kind: "memory", words, isPrivate: false });
    builder.body.push(
      onEdge(clk, [when(writing.moves, [assign(written, sender.data)])]),
      assign(sender.ready, writing.isOpen),
      assign(receiver.valid, reading.isOpen),
      assign(receiver.data, choice(reading.isOpen, read, unknown(words.type))),
    );
  }

  /** Loads the next part once every channel of this one has moved its batch. */
  sequence(): void {
    const { builder, unfinished, running } = this;
    const { cycles } = this.batches;
    const isBusy = builder.define(named("is_busy_0"), logic("or", unfinished));
    const isTimed = builder.define(named("is_timed_0"), logic("or", [LOW, ...this.timed]));
    const turn = builder.define(integer("turn_0"), asExpression(sum(product(batch, running.length), load)));
    const allowed = builder.define(integer("allowed_0"), this.table("CYCLES_0", [...cycles.flat(), 0], turn));
    const start = [assign(elapsed, 0), assign(hasStalled, LOW)];
    const next = when(
      compare(load, "<", running.length - 1),
      [assign(load, sum(load, 1))],
      [assign(load, 0), assign(batch, sum(batch, 1))],
    );
    const run = [
      assign(elapsed, sum(elapsed, 1)),
      when(logic("or", this.stalls), [assign(hasStalled, HIGH)]),
      check(
        any(hasStalled, not(isTimed), compare(elapsed, "<", sum(allowed, HANDOVER))),
        "load ",
        load,
        " took more than ",
        allowed,
        " cycles",
      ),
      when(not(isBusy), [next, assign(isLoading, HIGH)]),
    ];
    builder.body.push(
      onEdge(clk, [
        when(
          rst,
          [assign(batch, 0), assign(load, 0), assign(isLoading, LOW), ...start],
          [when(isLoading, [assign(isLoading, LOW), ...start], [when(compare(batch, "<", cycles.length), run)])],
        ),
      ]),
    );
  }
}

/** The parts one after another, as a host would load them. A part that is not loaded is held in reset. */
export function boardOfConfigurations(
  name: string,
  parts: readonly Mounted[],
  connections: readonly Connection[],
  batches: Batches,
): Board {
  const builder = new BoardBuilder(parts, connections);
  const host = new Host(builder, parts.length, batches);
  for (const port of builder.ports) host.port(port);
  for (const [number, connection] of connections.entries()) host.link(connection, number);
  host.sequence();
  return builder.finish(name, [
    comment(`The ${parts.length} parts of ${name}, each of which computes a batch before the next is loaded.`),
    comment(
      "A reset stands for a load. Links wait in memories, and a load that is not stalled must keep to its cycles.",
    ),
  ]);
}
