import { deepStrictEqual, ok } from "node:assert";
import type { BusInput, BusOutput } from "../../src/circuit/external/bus.js";
import type { Random } from "../../src/model/support/random.js";

type Offers = Readonly<Record<BusOutput, bigint>>;

interface Burst {
  address: number;
  beats: number;
}

const PAGE = 4096;

/**
 * An AXI4 memory, written apart from the generated bench's so that each checks the other. It takes write data before
 * its address too, and throws where the master breaks a rule.
 */
export class Slave {
  /** The chance that a channel stalls in a cycle. At 0 it answers after exactly `latency` cycles. */
  stalling = 0;
  readonly counts = { bursts: 0, beats: 0 };
  private readonly words = new Map<number, bigint>();
  private reading: (Burst & { due: number }) | undefined;
  private writing: Burst | undefined;
  private data: Offers[] = [];
  private answerDue: number | undefined;
  private edge = 0;
  private waiting = new Map<string, readonly bigint[]>();
  private answers = { awready: false, wready: false, arready: false, rvalid: false, bvalid: false };

  constructor(
    private readonly dataWidth: number,
    private readonly bytes: number,
    private readonly latency: number,
    private readonly random: Random,
  ) {}

  reset(): void {
    [this.reading, this.writing, this.answerDue, this.data, this.waiting] = [
      undefined,
      undefined,
      undefined,
      [],
      new Map(),
    ];
    this.answers = { awready: false, wready: false, arready: false, rvalid: false, bvalid: false };
    Object.assign(this.counts, { bursts: 0, beats: 0 });
  }

  /** Decides what it does in the coming cycle. */
  begin(): void {
    const isWilling = (): boolean => !this.random.chance(this.stalling);
    const isDue = (due = Infinity): boolean => this.edge >= due && isWilling();
    this.answers = {
      awready: !this.writing && isWilling(),
      wready: isWilling(),
      arready: !this.reading && isWilling(),
      rvalid: this.answers.rvalid || isDue(this.reading?.due),
      bvalid: this.answers.bvalid || isDue(this.answerDue),
    };
  }

  valueOf(signal: BusInput): bigint {
    const { answers, reading, random } = this;
    if (signal === "rdata")
      return (answers.rvalid && reading ? this.words.get(reading.address) : undefined) ?? random.bits(this.dataWidth);
    if (signal === "rlast") return answers.rvalid ? BigInt(reading?.beats === 1) : random.bits(1);
    if (signal === "rresp" || signal === "bresp")
      return answers[signal === "rresp" ? "rvalid" : "bvalid"] ? 0n : random.bits(2);
    return BigInt(answers[signal]);
  }

  /** Whether a channel moves a beat. What it offers must stay until it does. */
  private moves(channel: "aw" | "ar" | "w", offers: Offers): boolean {
    const [isValid, isReady] = [offers[`${channel}valid`] === 1n, this.answers[`${channel}ready`]];
    const payload =
      channel === "w"
        ? [offers.wdata, offers.wstrb, offers.wlast]
        : [offers[`${channel}addr`], offers[`${channel}len`]];
    const before = this.waiting.get(channel);
    if (before) deepStrictEqual(isValid && payload, before, `The master took back what it offered on ${channel}`);
    if (isValid && !isReady) this.waiting.set(channel, payload);
    else this.waiting.delete(channel);
    return isValid && isReady;
  }

  private burstOf(channel: "aw" | "ar", offers: Offers): Burst {
    const size = this.dataWidth / 8;
    const [address, beats] = [Number(offers[`${channel}addr`]), Number(offers[`${channel}len`]) + 1];
    const end = address + beats * size;
    deepStrictEqual([2 ** Number(offers[`${channel}size`]), offers[`${channel}burst`], address % size], [size, 1n, 0]);
    ok(Math.floor(address / PAGE) === Math.floor((end - 1) / PAGE), "A burst crosses a border of 4 KB");
    ok(end <= this.bytes, `A burst ends at ${end}, past the ${this.bytes} bytes of the estimate`);
    this.counts.bursts++;
    this.counts.beats += beats;
    return { address, beats };
  }

  /** The edge that ends a cycle. */
  clock(offers: Offers): void {
    const { answers, reading } = this;
    const step = (burst: Burst): boolean => {
      burst.address += this.dataWidth / 8;
      return --burst.beats === 0;
    };
    ok(offers.error === 0n, "The design reports an error that the memory did not give");
    if (answers.rvalid && offers.rready === 1n && reading) {
      answers.rvalid = false;
      if (step(reading)) this.reading = undefined;
    }
    if (answers.bvalid && offers.bready === 1n) [answers.bvalid, this.answerDue] = [false, undefined];
    if (this.moves("ar", offers)) this.reading = { ...this.burstOf("ar", offers), due: this.edge + this.latency };
    if (this.moves("aw", offers)) this.writing = this.burstOf("aw", offers);
    if (this.moves("w", offers)) this.data.push(offers);
    for (let beat = this.writing && this.data.shift(); beat && this.writing; beat = this.writing && this.data.shift()) {
      ok(beat.wlast === BigInt(this.writing.beats === 1), "wlast is wrong");
      if (beat.wstrb !== 0n) this.words.set(this.writing.address, beat.wdata);
      if (step(this.writing)) [this.writing, this.answerDue] = [undefined, this.edge + this.latency];
    }
    this.edge++;
  }
}
