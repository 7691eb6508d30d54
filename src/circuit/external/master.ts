import { GLUE_ZONE } from "../../model/analysis/zones.js";
import { times } from "../../model/support/collections.js";
import { BIT, counterBits, rangeOf } from "../../model/values/numbers.js";
import { concat } from "../arithmetic/arrays.js";
import { bitOf, field, shiftLeft, splice } from "../arithmetic/bits.js";
import { equal, invert, less, nonzero, select } from "../arithmetic/logic.js";
import { mux } from "../arithmetic/mux.js";
import type { Builder } from "../builder.js";
import { connect } from "../cells.js";
import { counter } from "../control/counters.js";
import { all, any, not } from "../control/flags.js";
import type { Net } from "../netlist.js";
import { type BusInput, type BusOutput, type BusShape, longestBurstOf, pageOf, widthOnBus } from "./bus.js";
import { Engine } from "./engine.js";

/** What the master tells a client. */
export interface Grant {
  /** A word comes in, or the next is to be fetched for going out. */
  readonly moves: Net;
  readonly word: Net;
  /** The burst is over, and the memory has answered it. */
  readonly ends: Net;
}

/** What a client asks for. It keeps to that until its burst ends. */
export interface Claim {
  readonly wants: Net;
  readonly isWrite: Net;
  /** Of the next word, and how many more follow it in the memory. */
  readonly address: Net;
  readonly following: Net;
  /** A cycle after `moves`: the word that goes out, and whether it is to be written. */
  readonly outgoing: { readonly word: Net; readonly isWritten: Net } | undefined;
}

const INCREMENTING = 1n;

/** The AXI4 master. It has one burst under way at a time, and its clients take turns. */
export function buildMaster(
  builder: Builder,
  shape: BusShape,
  clients: readonly ((grant: Grant) => Claim)[],
): Record<BusOutput, Net> {
  const purpose = "The AXI4 master. It has one burst under way at a time, and gives each of its clients one in turn.";
  const engine = new Engine(builder, builder.newEngine("axi_master", purpose), "axi");
  const pin = (signal: BusInput): Net =>
    builder.fresh(
      { kind: "bus", signal },
      1,
      rangeOf({ width: widthOnBus(shape, signal) ?? 1, signed: false }),
      builder.top,
    );
  const number = (value: number): Net => builder.constant(BigInt(value));
  builder.tag = { node: undefined, label: "axi", zone: GLUE_ZONE };
  const [arrives, answers] = [pin("rvalid"), pin("bvalid")];

  const [moves, advances] = [engine.wire("moves"), engine.wire("advances")];
  const turn = engine.signal("turn", () => counter(builder, clients.length, advances).count);
  const word = engine.register("word", pin("rdata"), arrives);
  const hasLast = engine.flag("has_last", () => all(builder, arrives, pin("rlast")));
  const ends = engine.flag("ends", () => any(builder, hasLast, answers));
  const claims = clients.map((client, position) => {
    const own = (flag: Net): Net =>
      engine.signal(`for_${position}`, () => all(builder, flag, equal(builder, turn, number(position))));
    return client({ moves: own(moves), word, ends: own(ends) });
  });
  const chosen = (role: string, nets: readonly (Net | undefined)[]): Net => {
    const some = nets.find((net) => net !== undefined) ?? number(0);
    return engine.signal(role, () =>
      mux(
        builder,
        concat(
          builder,
          nets.map((net) => net ?? some),
        ),
        turn,
        1,
      ),
    );
  };
  const ofClaims = (part: Exclude<keyof Claim, "outgoing">): Net =>
    chosen(
      `own_${part}`,
      claims.map((claim) => claim[part]),
    );

  const starts = engine.wire("starts");
  const isBusy = engine.latch("busy", starts, ends);
  const wants = ofClaims("wants");
  engine.close(starts, () => all(builder, wants, not(isBusy)));
  engine.close(advances, () => any(builder, ends, all(builder, not(wants), not(isBusy))));
  const isWrite = engine.register("writes", ofClaims("isWrite"), starts);
  const address = engine.register("address", ofClaims("address"), starts);
  const opens = engine.flag("opens", () => starts);

  const lengthBits = counterBits(longestBurstOf(shape));
  const length = engine.signal("length", () => {
    const most = number(2 ** lengthBits - 1);
    const capped = claims.map(({ following }) =>
      field(builder, select(builder, less(builder, most, following), most, following), 0, lengthBits),
    );
    const format = { width: lengthBits, signed: false };
    const beats = builder.fresh(
      { kind: "register", use: "state", enable: any(builder, starts, opens) },
      1,
      rangeOf(format),
    );
    const toBorder = field(builder, invert(builder, field(builder, address, 0, lengthBits), format), 0, lengthBits);
    const upper = times(counterBits(pageOf(shape)) - lengthBits, (bit) => bitOf(builder, address, lengthBits + bit));
    const cut = select(builder, all(builder, ...upper, less(builder, toBorder, beats)), toBorder, beats);
    connect(beats, "register", { next: select(builder, opens, cut, chosen("own_following", capped)) });
    return beats;
  });
  const asking = (role: string, isOwn: Net, ready: Net): Net =>
    engine.latch(
      role,
      engine.signal(`${role}_soon`, () => all(builder, opens, isOwn)),
      ready,
    );
  const asksWrite = asking("asks_write", isWrite, pin("awready"));
  const asksRead = asking(
    "asks_read",
    engine.signal("reads", () => all(builder, not(isWrite))),
    pin("arready"),
  );

  const [feeds, isFinal] = [engine.wire("feeds"), engine.wire("final")];
  const isTaken = pin("wready");
  const isOffering = engine.latch("offering", feeds, isTaken);
  const isFeeding = engine.latch(
    "feeding",
    engine.signal("feeding_soon", () => all(builder, opens, isWrite)),
    engine.signal("fed", () => all(builder, feeds, isFinal)),
  );
  engine.close(feeds, () => all(builder, isFeeding, any(builder, not(isOffering), isTaken)));
  engine.close(isFinal, () => equal(builder, counter(builder, 2 ** lengthBits, feeds, isFinal).count, length));
  const hasArrived = engine.flag("arrived", () => arrives);
  engine.close(moves, () => any(builder, feeds, hasArrived));

  const fails = engine.signal("fails", () =>
    any(
      builder,
      all(builder, arrives, nonzero(builder, pin("rresp"))),
      all(builder, answers, nonzero(builder, pin("bresp"))),
    ),
  );
  const reset = builder.fresh({ kind: "reset" }, 1, BIT, builder.top);
  const offered = (role: string, flag: Net): Net => engine.signal(role, () => all(builder, flag, not(reset)));
  const bytes = shape.dataWidth / 8;
  const isWritten = chosen(
    "written",
    claims.map(({ outgoing }) => outgoing?.isWritten),
  );
  const byteAddress = engine.signal("byte_address", () => shiftLeft(builder, address, Math.log2(bytes)));
  const [size, burst, protection] = [number(Math.log2(bytes)), builder.constant(INCREMENTING), number(0)];
  const allBytes = { net: isWritten, from: 0, count: bytes, repeats: bytes > 1 };
  return {
    ...{ awaddr: byteAddress, awlen: length, awsize: size, awburst: burst, awprot: protection },
    ...{ araddr: byteAddress, arlen: length, arsize: size, arburst: burst, arprot: protection },
    awvalid: offered("awvalid", asksWrite),
    arvalid: offered("arvalid", asksRead),
    wdata: chosen(
      "outgoing",
      claims.map(({ outgoing }) => outgoing?.word),
    ),
    wstrb: engine.signal("strobes", () => splice(builder, [allBytes], rangeOf({ width: bytes, signed: false }))),
    wlast: engine.register("last", isFinal, feeds),
    wvalid: offered("wvalid", isOffering),
    bready: number(1),
    rready: number(1),
    error: engine.latch("failed", fails, number(0)),
  };
}
