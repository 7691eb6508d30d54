import { at, sumOf, sure } from "../../model/support/collections.js";
import { counterBits, rangeOf } from "../../model/values/numbers.js";
import { add, subtract } from "../arithmetic/adders.js";
import { bitOf, field, wrapScalar } from "../arithmetic/bits.js";
import { select } from "../arithmetic/logic.js";
import type { Builder, Counter } from "../builder.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, allOf, any, not } from "../control/flags.js";
import type { Staged } from "../draft.js";
import type { Axis } from "../netlist.js";
import { fixedValue, type Net } from "../netlist.js";
import { Engine } from "./engine.js";
import type { Claim, Grant } from "./master.js";
import type { Mover, OffChip } from "./offchip.js";

/** The tiles that lie in a buffer. */
interface Stock {
  readonly engine: Engine;
  /** A wire: a tile has been moved. */
  readonly done: Net;
  /** The tiles that the data path has ended and that are not moved yet. For an anchored reader, those that it has not ended. */
  readonly tiles: readonly Net[];
}

const isFetchedAhead = ({ anchor, isWrite }: Mover): boolean => anchor !== undefined && !isWrite;

/** The clients of the master that move tiles. `staged` gives strobes that are low while the data path stands still. */
export class Movers {
  private readonly stocks = new Map<Mover, Stock>();

  constructor(
    private readonly builder: Builder,
    private readonly offChip: OffChip,
    private readonly staged: Staged,
    private readonly goes: Net,
  ) {
    for (const mover of offChip.movers) this.stocks.set(mover, this.stockOf(mover));
  }

  private stockOf(mover: Mover): Stock {
    const { builder, staged } = this;
    const engine = new Engine(builder, mover.scope, mover.scope.name);
    const done = engine.wire("done");
    const counted = (role: string, ended: Net): Net[] => {
      const ends = engine.signal(`${role}_ends`, () => all(builder, ended, this.goes));
      return isFetchedAhead(mover) ? engine.pair(role, done, ends) : engine.pair(role, ends, done);
    };
    // The control is done with a tile some stages before the data path is.
    const early = counted("early", staged.copyOf(mover.ends));
    const [some, both] = [at(early, 0), at(early, 1)];
    engine.close(staged.copyOf(mover.isReady), () => (isFetchedAhead(mover) ? some : all(builder, not(both))));
    engine.close(staged.copyOf(mover.isIdle), () => all(builder, not(some)));
    return { engine, done, tiles: counted("tiles", staged.strobeAtEnd(mover.ends)) };
  }

  private stock(mover: Mover): Stock {
    return sure(this.stocks.get(mover));
  }

  /** A strobe of the control, once it has come through the pipeline. */
  private late(engine: Engine, role: string, strobe: Net): Net {
    const delayed = this.staged.strobeAtEnd(strobe);
    return engine.signal(role, () => all(this.builder, delayed, this.goes));
  }

  /** For each writer of an array: whether it ends a run, and whether it has a tile to move. */
  writersOf(array: Mover["array"]): { ends: Net; isPending: Net }[] {
    const writers = this.offChip.movers.filter((mover) => mover.isWrite && mover.array === array);
    return writers.map((writer) => {
      const { engine, tiles } = this.stock(writer);
      const { ends } = sure(this.offChip.anchors.get(sure(writer.anchor)));
      return { ends: this.late(engine, "run_ends", ends), isPending: at(tiles, 0) };
    });
  }

  /** Whether tiles of the same array that were written before this run have yet to go out. */
  private awaits(mover: Mover, begins: Net): Net[] {
    const { builder } = this;
    const { engine } = this.stock(mover);
    const writers = this.offChip.movers.filter(
      (other) => other !== mover && other.isWrite && other.array === mover.array,
    );
    return writers.map((writer) => {
      const { tiles, done } = this.stock(writer);
      const flags = tiles.map(() => engine.wire("awaits"));
      const source = (place: number): Net =>
        select(builder, begins, tiles[place] ?? builder.constant(0n), flags[place] ?? builder.constant(0n));
      for (const [place, flag] of flags.entries())
        engine.close(flag, () =>
          engine.flag("awaiting", () => select(builder, done, source(place + 1), source(place))),
        );
      return at(flags, 0);
    });
  }

  /** The address of each word in turn. After a run's last it is back at its first. */
  private walk(mover: Mover, moves: Net, begins: Net | undefined) {
    const { builder } = this;
    const format = { width: counterBits(Math.max(2, this.offChip.words)), signed: false };
    const levels: Axis[] = [...mover.outer, ...mover.extents].reverse();
    const counters: Counter[] = [];
    for (const { count } of levels) {
      const inner = counters.at(-1);
      counters.push(counter(builder, count, inner ? all(builder, inner.enable, inner.last) : moves));
    }
    const stepAt = (level: number): Net => {
      const back = sumOf(levels.slice(0, level), ({ count, stride }) => (count - 1) * stride);
      return builder.constant(BigInt.asUintN(format.width, BigInt((levels[level]?.stride ?? 0) - back)));
    };
    const step = counters.reduceRight(
      (outer, { last }, level) => select(builder, last, outer, stepAt(level)),
      stepAt(levels.length),
    );
    const base = wrapScalar(
      builder,
      this.stock(mover).engine.known("base", this.staged.valueAtEnd(mover.base)),
      format,
    );
    const loads = fixedValue(base) === undefined ? begins : undefined;
    const cell = {
      kind: "register",
      use: "state",
      enable: any(builder, moves, loads),
      initial: loads ? undefined : base,
    } as const;
    const address = builder.named(`${mover.scope.name}_address`, () => builder.fresh(cell, 1, rangeOf(format)));
    const next = add(builder, address, step, format);
    connect(address, "register", { next: loads ? select(builder, loads, base, next) : next });
    const { count: column } = at(counters, 0);
    return {
      address,
      following: subtract(builder, builder.constant(column.range.hi), column),
      isLastTile: allOf(
        builder,
        counters.slice(mover.extents.length).map(({ last }) => last),
      ),
    };
  }

  /** Whether a mover has a tile to move, and may move it. */
  private wants(mover: Mover, begins: Net | undefined, endsRun: Net): Net {
    const { builder } = this;
    const { engine, tiles } = this.stock(mover);
    if (!begins) {
      // A delay's new tile goes where its oldest was, so that one is fetched first.
      const reader = this.offChip.movers.find((other) => other.array === mover.array && !other.isWrite);
      return all(builder, tiles[0], mover.isWrite ? not(at(this.stock(sure(reader)).tiles, 0)) : undefined);
    }
    const hasWork = mover.isWrite ? [at(tiles, 0)] : [engine.latch("active", begins, endsRun), not(at(tiles, 1))];
    return allOf(builder, [...hasWork, ...this.awaits(mover, begins).map(not)]);
  }

  claimOf(mover: Mover, { moves, word: incoming, ends }: Grant): Claim {
    const { builder, staged } = this;
    const { engine, done } = this.stock(mover);
    const { isWrite, isGuarded, isSpare, array, anchor } = mover;
    const begins = anchor && this.late(engine, "begins", sure(this.offChip.anchors.get(anchor)).begins);
    engine.close(staged.copyOf(mover.place.enable), () => moves);
    const { address, following, isLastTile } = engine.within("walk", () => this.walk(mover, moves, begins));
    const endsTile = engine.signal("ends_tile", () => all(builder, moves, staged.copyOf(mover.place.last)));
    const isThrough = engine.latch("through", endsTile, ends);
    engine.close(done, () => all(builder, ends, isThrough));
    const wants = engine.signal("wants", () => this.wants(mover, begins, all(builder, endsTile, isLastTile)));
    const claim = { wants, isWrite: builder.constant(BigInt(isWrite)), address, following };

    const word = staged.copyOf(mover.word);
    if (!isWrite) {
      engine.close(word, () => wrapScalar(builder, incoming, word));
      return { ...claim, outgoing: undefined };
    }
    const isWritten = engine.signal("written", () => {
      const isUnused = isSpare && engine.register("spare", all(builder, isLastTile, staged.copyOf(isSpare)), moves);
      return all(builder, isGuarded ? bitOf(builder, word, array.width) : undefined, isUnused && not(isUnused));
    });
    return {
      ...claim,
      outgoing: { word: engine.signal("outgoing", () => field(builder, word, 0, array.width)), isWritten },
    };
  }
}
