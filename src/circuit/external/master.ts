import { remember, times } from "../../model/support/collections.js";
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

type Client = (grant: Grant) => Claim;

class Master {
  private readonly engine: Engine;
  private readonly pins = new Map<BusInput, Net>();
  /** Whose turn it is. */
  private readonly turn: Net;
  private readonly claims: Claim[];
  /** Wires: a word moves, the turn passes on, and a client's burst starts. */
  private readonly moves: Net;
  private readonly advances: Net;
  private readonly starts: Net;
  private readonly ends: Net;

  constructor(
    private readonly builder: Builder,
    private readonly shape: BusShape,
    clients: readonly Client[],
  ) {
    const purpose = "The AXI4 master. It has one burst under way at a time, and gives each of its clients one in turn.";
    const engine = new Engine(builder, builder.newEngine("axi_master", purpose), "axi");
    this.engine = engine;
    [this.moves, this.advances, this.starts] = [engine.wire("moves"), engine.wire("advances"), engine.wire("starts")];
    this.turn = engine.signal("turn", () => counter(builder, clients.length, this.advances).count);
    const word = engine.register("word", this.pin("rdata"), this.pin("rvalid"));
    const hasLast = engine.flag("has_last", () => all(builder, this.pin("rvalid"), this.pin("rlast")));
    this.ends = engine.flag("ends", () => any(builder, hasLast, this.pin("bvalid")));
    this.claims = clients.map((client, position) => {
      const isOwn = engine.signal(`at_${position}`, () => equal(builder, this.turn, this.number(position)));
      const own = (role: string, flag: Net): Net =>
        engine.signal(`${role}_${position}`, () => all(builder, flag, isOwn));
      return client({ moves: own("moves", this.moves), word, ends: own("ends", this.ends) });
    });
  }

  private pin(signal: BusInput): Net {
    const range = rangeOf({ width: widthOnBus(this.shape, signal) ?? 1, signed: false });
    return remember(this.pins, signal, () => this.builder.fresh({ kind: "bus", signal }, 1, range, this.builder.top));
  }

  private number(value: number): Net {
    return this.builder.constant(BigInt(value));
  }

  /** What the client whose turn it is has to say. */
  private chosen(role: string, netOf: (claim: Claim) => Net | undefined): Net {
    const { builder } = this;
    const given = this.claims.map(netOf);
    const some = given.find((net) => net !== undefined) ?? this.number(0);
    const nets = given.map((net) => net ?? some);
    return this.engine.signal(role, () => mux(builder, concat(builder, nets), this.turn, 1));
  }

  private takeTurns(): void {
    const { builder, engine, starts, ends } = this;
    const isBusy = engine.latch("busy", starts, ends);
    const wants = this.chosen("wanted", (claim) => claim.wants);
    engine.close(starts, () => all(builder, wants, not(isBusy)));
    engine.close(this.advances, () => any(builder, ends, all(builder, not(wants), not(isBusy))));
  }

  /** The beats of a burst but one. It takes what its client has, and a cycle later is cut at the end of its page. */
  private lengthOf(address: Net, opens: Net): Net {
    const { builder, shape } = this;
    const format = { width: counterBits(longestBurstOf(shape)), signed: false };
    const low = (net: Net): Net => field(builder, net, 0, format.width);
    const most = this.number(2 ** format.width - 1);
    const asked = this.chosen("following", ({ following }) =>
      low(select(builder, less(builder, most, following), most, following)),
    );
    const enable = any(builder, this.starts, opens);
    const length = builder.fresh({ kind: "register", use: "state", enable }, 1, rangeOf(format));
    const room = low(invert(builder, low(address), format));
    const upper = times(counterBits(pageOf(shape)) - format.width, (bit) =>
      bitOf(builder, address, format.width + bit),
    );
    const cut = select(builder, all(builder, ...upper, less(builder, room, length)), room, length);
    connect(length, "register", { next: select(builder, opens, cut, asked) });
    return length;
  }

  /** Fetches each word from its client as the one before is taken. It does not wait for the address to be. */
  private writeData(opens: Net, length: Net) {
    const { builder, engine } = this;
    const [feeds, isFinal, isTaken] = [engine.wire("feeds"), engine.wire("final"), this.pin("wready")];
    const isOffering = engine.latch("offering", feeds, isTaken);
    const isFed = engine.signal("fed", () => all(builder, feeds, isFinal));
    const isFeeding = engine.latch("feeding", opens, isFed);
    engine.close(feeds, () => all(builder, isFeeding, any(builder, not(isOffering), isTaken)));
    engine.close(isFinal, () => equal(builder, counter(builder, 2 ** length.width, feeds, isFinal).count, length));
    const bytes = this.shape.dataWidth / 8;
    const strobe = {
      net: this.chosen("written", ({ outgoing }) => outgoing?.isWritten),
      from: 0,
      count: bytes,
      repeats: bytes > 1,
    };
    return {
      feeds,
      wdata: this.chosen("outgoing", ({ outgoing }) => outgoing?.word),
      wstrb: engine.signal("strobes", () => splice(builder, [strobe], rangeOf({ width: bytes, signed: false }))),
      wlast: engine.register("last", isFinal, feeds),
      wvalid: this.offered("wvalid", isOffering),
    };
  }

  /** A reset takes an offer back at once. */
  private offered(role: string, flag: Net): Net {
    const { builder } = this;
    const reset = builder.fresh({ kind: "reset" }, 1, BIT, builder.top);
    return this.engine.signal(role, () => all(builder, flag, not(reset)));
  }

  private error(): Net {
    const { builder, engine } = this;
    const fails = (channel: "r" | "b"): Net =>
      all(builder, this.pin(`${channel}valid`), nonzero(builder, this.pin(`${channel}resp`)));
    const hasError = engine.signal("fails", () => any(builder, fails("r"), fails("b")));
    return engine.latch("failed", hasError, this.number(0));
  }

  build(): Record<BusOutput, Net> {
    const { builder, engine, starts } = this;
    this.takeTurns();
    const [ownWrites, ownAddress] = [
      this.chosen("own_writes", (claim) => claim.isWrite),
      this.chosen("own_address", (claim) => claim.address),
    ];
    const [isWrite, address] = [
      engine.register("writes", ownWrites, starts),
      engine.register("address", ownAddress, starts),
    ];
    const opens = engine.flag("opens", () => starts);
    const opensWrite = engine.signal("opens_write", () => all(builder, opens, isWrite));
    const opensRead = engine.signal("opens_read", () => all(builder, opens, not(isWrite)));
    const length = engine.signal("length", () => this.lengthOf(address, opens));
    const { feeds, ...data } = this.writeData(opensWrite, length);
    const hasArrived = engine.flag("arrived", () => this.pin("rvalid"));
    engine.close(this.moves, () => any(builder, feeds, hasArrived));

    const byteBits = Math.log2(this.shape.dataWidth / 8);
    const byteAddress = engine.signal("byte_address", () => shiftLeft(builder, address, byteBits));
    const [size, burst, protection] = [this.number(byteBits), builder.constant(INCREMENTING), this.number(0)];
    return {
      ...{ awaddr: byteAddress, awlen: length, awsize: size, awburst: burst, awprot: protection },
      awvalid: this.offered("awvalid", engine.latch("asks_write", opensWrite, this.pin("awready"))),
      ...data,
      bready: this.number(1),
      ...{ araddr: byteAddress, arlen: length, arsize: size, arburst: burst, arprot: protection },
      arvalid: this.offered("arvalid", engine.latch("asks_read", opensRead, this.pin("arready"))),
      rready: this.number(1),
      error: this.error(),
    };
  }
}

/** The AXI4 master. It has one burst under way at a time, and its clients take turns. */
export const buildMaster = (builder: Builder, shape: BusShape, clients: readonly Client[]): Record<BusOutput, Net> =>
  new Master(builder, shape, clients).build();
