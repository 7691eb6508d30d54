import { BUS_SIGNALS, type BusShape, type BusSignal } from "../../circuit/external/bus.js";
import { counterBits } from "../../model/values/numbers.js";
import { portOnBus } from "../design/bus.js";
import {
  added,
  all,
  any,
  asFlag,
  asKind,
  bit,
  bits,
  choice,
  compare,
  extend,
  HIGH,
  isHigh,
  known,
  LOW,
  literal,
  named,
  not,
  repeat,
  slice,
  subtracted,
  unknown,
  unsigned,
  word,
} from "../rtl/expressions.js";
import { INTEGER, integer, product, quotient, remainder, sum } from "../rtl/integers.js";
import { assign, check, comment, input, onEdge, registers, signals, when } from "../rtl/statements.js";
import type { Action, Expression, Module, Name, Port } from "../rtl/syntax.js";
import { PACES } from "./passes.js";

export interface MemoryModel {
  readonly shape: BusShape;
  readonly words: number;
  readonly latency: number;
}

const PAGE_BITS = 12;
const SLAVE_ERROR = 2n;
/** A memory that is not eager takes at most so many times as long. */
export const SLOWEST_MEMORY = 8;

/** The same port, as the other side has it. */
const opposite = (port: Port): Port => ({ ...port, direction: port.direction === "in" ? "out" : "in" });

/** An AXI4 slave that takes one burst at a time, and checks the master's side of the protocol. */
export function memoryModule(name: string, { shape, words, latency }: MemoryModel): Module {
  const [clk, rst, pace, failing] = [input("clk"), input("rst"), input("pace", INTEGER), input("failing")];
  const on = (signal: BusSignal): Port => opposite(portOnBus(shape, signal));
  const bytes = shape.dataWidth / 8;
  const [byteBits, place] = [Math.log2(bytes), unsigned(shape.addressWidth + 1)];
  const contents = { name: "words", type: bits(shape.dataWidth), depth: words };
  const [address, following, asked] = [named("address", place), named("next_address", place), named("asked", place)];
  const [left, fetched] = [named("beats_left", unsigned(8)), named("fetched", contents.type)];
  const [reads, writes, answers, hasFailed] = [named("reads"), named("writes"), named("answers"), named("has_failed")];
  const [seed, rest, latest, gap] = [integer("seed"), integer("rest"), integer("latency"), integer("gap")];
  const [isFree, isDue, isLast, takesRead, takesWrite, gives, takes, ends] = [
    named("is_free"),
    named("is_due"),
    named("is_last"),
    named("takes_read"),
    named("takes_write"),
    named("gives_beat"),
    named("takes_beat"),
    named("ends_write"),
  ];
  const is = (wanted: (typeof PACES)[number]): Expression => compare(pace, "=", PACES.indexOf(wanted));
  const oneOf = (choices: number, shift: number) => remainder(quotient(seed, 2 ** shift), choices);
  const willing = (flag: Name, shift: number): Expression =>
    all(flag, asFlag(any(is("eager"), compare(oneOf(3, shift), ">", 0))));
  const wordAt = (at: Name): Expression => word(contents, slice(at, byteBits, counterBits(Math.max(2, words))));
  const equals = (signal: BusSignal, value: number): Expression =>
    compare(on(signal), "=", literal(BigInt(value), on(signal).type));

  /** A request must stay as it is until it is taken. */
  const requests = (["aw", "ar"] as const).map((channel) => {
    const parts = [on(`${channel}addr`), on(`${channel}len`)];
    const kept = parts.map(({ name: own, type }) => named(`${own}_before`, type));
    const [valid, waits] = [on(`${channel}valid`), named(`${channel}_waits`)];
    const isSame = parts.map((part, position) => compare(part, "=", kept[position] ?? part));
    const actions: Action[] = [
      check(any(isHigh(valid), isHigh(not(valid))), `${channel}valid is neither 0 nor 1`),
      when(waits, [check(all(valid, ...isSame), `a request on ${channel} was not held until it was taken`)]),
      when(valid, [
        check(
          all(equals(`${channel}size`, byteBits), equals(`${channel}burst`, 1)),
          `a burst on ${channel} has the wrong form`,
        ),
      ]),
      ...parts.map((part, position) => assign(kept[position] ?? part, part)),
    ];
    return {
      kept,
      waits,
      actions,
      waiting: assign(waits, all(valid, not(channel === "aw" ? takesWrite : takesRead), not(rst))),
    };
  });
  const dataWaits = named("w_waits");
  const beat: Action[] = [
    check(compare(address, "<", literal(BigInt(words * bytes), place)), "a burst goes past the memory's end"),
    check(
      any(isLast, compare(slice(following, 0, PAGE_BITS), "/=", literal(0n, unsigned(PAGE_BITS)))),
      "a burst crosses a border of 4 KB",
    ),
    assign(address, following),
    assign(left, subtracted(left, literal(1n, left.type))),
    assign(rest, gap),
  ];
  const start = (length: BusSignal, flag: Name): Action[] => [
    assign(address, asked),
    assign(left, asKind(on(length), "unsigned")),
    assign(flag, HIGH),
  ];
  const serve: Action[] = [
    ...requests.flatMap(({ actions }) => actions),
    when(dataWaits, [check(on("wvalid"), "a beat on w was not held until it was taken")]),
    check(any(hasFailed, isHigh(not(on("error")))), "the design reports an error that the memory did not give"),
    check(any(isHigh(not(hasFailed)), on("error")), "the design does not report the memory's error"),
    when(compare(rest, ">", 0), [assign(rest, sum(rest, -1))]),
    when(takesRead, [...start("arlen", reads), assign(rest, sum(latest, -1)), assign(fetched, wordAt(asked))]),
    when(takesWrite, [...start("awlen", writes), assign(rest, gap)]),
    when(gives, [...beat, assign(fetched, wordAt(following)), assign(reads, not(isLast))]),
    when(takes, [
      ...beat,
      check(compare(on("wlast"), "=", isLast), "wlast is wrong"),
      check(compare(on("wstrb"), "=", repeat("bits", bit(on("wstrb"), 0), bytes)), "a word is written in part"),
      when(bit(on("wstrb"), 0), [assign(wordAt(address), on("wdata"))]),
      when(isLast, [assign(writes, LOW), assign(answers, HIGH), assign(rest, sum(latest, -1))]),
    ]),
    when(ends, [assign(answers, LOW)]),
    when(all(failing, any(gives, ends)), [assign(hasFailed, HIGH)]),
  ];
  const restart: Action[] = [
    check(not(any(on("awvalid"), on("arvalid"), on("wvalid"))), "the master is valid during a reset"),
    ...[reads, writes, answers, hasFailed].map((flag) => assign(flag, LOW)),
    assign(rest, 0),
  ];
  const response = choice(failing, literal(SLAVE_ERROR, bits(2)), literal(0n, bits(2)));
  const widened = (signal: BusSignal): Expression => extend(asKind(on(signal), "unsigned"), place.width);
  return {
    name,
    heading: [
      comment(
        `The external memory. At the pace 0 it answers after ${latency} cycles; at 1 it is erratic on every channel; at 2 it is slow. While \`failing\`, every answer is an error.`,
      ),
    ],
    parameters: [],
    ports: [clk, rst, pace, failing, ...BUS_SIGNALS.map(on)],
    declarations: [
      { kind: "memory", words: contents, isPrivate: true },
      ...registers(address, left, reads, writes, answers, hasFailed, seed, rest, dataWaits, fetched),
      ...requests.flatMap(({ kept, waits }) => registers(...kept, waits)),
      ...signals(following, asked, latest, gap, isFree, isDue, isLast, takesRead, takesWrite, gives, takes, ends),
      ...signals(named("read_address", place), named("write_address", place)),
    ],
    body: [
      assign(latest, choice(is("eager"), latency, choice(is("slow"), 2 * latency + 3, sum(oneOf(3 * latency, 3), 1)))),
      assign(gap, choice(is("eager"), 0, choice(is("slow"), 1, quotient(oneOf(8, 5), 3)))),
      assign(isFree, not(any(reads, writes, answers, rst))),
      assign(isDue, all(asFlag(compare(rest, "=", 0)), not(rst))),
      assign(isLast, asFlag(compare(left, "=", literal(0n, left.type)))),
      assign(on("awready"), willing(isFree, 7)),
      assign(on("arready"), all(willing(isFree, 9), not(on("awvalid")))),
      assign(on("wready"), all(writes, isDue)),
      assign(on("rvalid"), all(reads, isDue)),
      assign(on("bvalid"), all(answers, isDue)),
      assign(takesWrite, all(on("awvalid"), willing(isFree, 7))),
      assign(takesRead, all(on("arvalid"), willing(isFree, 9), not(on("awvalid")))),
      assign(gives, all(reads, isDue, on("rready"))),
      assign(takes, all(writes, isDue, on("wvalid"))),
      assign(ends, all(answers, isDue, on("bready"))),
      assign(named("read_address", place), widened("araddr")),
      assign(named("write_address", place), widened("awaddr")),
      assign(asked, choice(takesWrite, named("write_address", place), named("read_address", place))),
      assign(following, added(address, literal(BigInt(bytes), place))),
      assign(on("rdata"), choice(all(reads, isDue), known(fetched), unknown(fetched.type))),
      assign(on("rlast"), isLast),
      assign(on("rresp"), response),
      assign(on("bresp"), response),
      onEdge(clk, [
        assign(seed, remainder(sum(product(75, seed), 74), 65_537)),
        ...requests.map(({ waiting }) => waiting),
        assign(dataWaits, all(on("wvalid"), not(takes), not(rst))),
        when(rst, restart, serve),
      ]),
    ],
  };
}
