import { sumOf } from "../../model/support/collections.js";

// The AXI4 master's signals, and what a burst takes. See docs/external.md.

export interface BusShape {
  /** The bits of a beat, which holds one word. */
  readonly dataWidth: number;
  /** The bits of a byte's address. */
  readonly addressWidth: number;
}

type Width = (shape: BusShape) => number;

const [address, data, strobes]: [Width, Width, Width] = [
  ({ addressWidth }) => addressWidth,
  ({ dataWidth }) => dataWidth,
  ({ dataWidth }) => dataWidth / 8,
];
const fixed =
  (width: number): Width =>
  () =>
    width;

/** A signal without a width is a flag. */
// biome-ignore format: one row for each channel
const SIGNALS = {
  awaddr: address, awlen: fixed(8), awsize: fixed(3), awburst: fixed(2), awprot: fixed(3), awvalid: undefined, awready: undefined,
  wdata: data, wstrb: strobes, wlast: undefined, wvalid: undefined, wready: undefined,
  bresp: fixed(2), bvalid: undefined, bready: undefined,
  araddr: address, arlen: fixed(8), arsize: fixed(3), arburst: fixed(2), arprot: fixed(3), arvalid: undefined, arready: undefined,
  rdata: data, rresp: fixed(2), rlast: undefined, rvalid: undefined, rready: undefined,
  error: undefined,
};

const ANSWERS = ["awready", "wready", "bresp", "bvalid", "arready", "rdata", "rresp", "rlast", "rvalid"] as const;

export type BusSignal = keyof typeof SIGNALS;
/** What the memory drives. */
export type BusInput = (typeof ANSWERS)[number];
export type BusOutput = Exclude<BusSignal, BusInput>;

export const BUS_SIGNALS = Object.keys(SIGNALS) as BusSignal[];

export const isBusInput = (signal: BusSignal): signal is BusInput => ANSWERS.includes(signal as BusInput);

/** Undefined for a flag. */
export const widthOnBus = (shape: BusShape, signal: BusSignal): number | undefined => SIGNALS[signal]?.(shape);

export const pinsOfBus = (shape: BusShape | undefined): number =>
  shape ? sumOf(BUS_SIGNALS, (signal) => widthOnBus(shape, signal) ?? 1) : 0;

export const WIDEST_WORD = 1024;
/** The most beats of a burst. Each array starts at a multiple of so many words. */
export const LONGEST_BURST = 256;
const PAGE_BYTES = 4096;

export const shapeOfBus = (wordWidth: number, words: number): BusShape => {
  const dataWidth = Math.max(8, 2 ** Math.ceil(Math.log2(wordWidth)));
  return { dataWidth, addressWidth: Math.ceil(Math.log2(Math.max(PAGE_BYTES, (words * dataWidth) / 8))) };
};

/** No burst crosses a multiple of so many words. */
export const pageOf = ({ dataWidth }: BusShape): number => (8 * PAGE_BYTES) / dataWidth;

export const longestBurstOf = (shape: BusShape): number => Math.min(LONGEST_BURST, pageOf(shape));

/** The master's own cycles around a burst, and two to spare for a memory that takes an address late. */
const AROUND_A_BURST = 6;

export const burstCycles = (latency: number, beats: number): number => AROUND_A_BURST + latency + beats;
