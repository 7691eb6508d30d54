import { sure } from "../model/support/collections.js";
import {
  type Diagnostic,
  didYouMean,
  fault,
  plural,
  quote,
  refuse,
  refuseIfWrong,
  warning,
} from "../model/support/diagnostic.js";
import { listed } from "../operations/advice/wording.js";
import type { Cell, Netlist } from "../place/netlist.js";
import { type Assignment, type Line, PCF_POINTER } from "./pcf.js";
import type { Pin } from "./pins.js";

// Which pin each signal gets: the user's where there is one, and else one that the board's file does not name.

const MOST_NAMED = 6;

const signalOf = ({ name }: Cell): string => name.replace(/\$sb_io$/, "");

const some = (names: readonly string[]): string =>
  listed([...names.slice(0, MOST_NAMED), ...(names.length > MOST_NAMED ? [`${names.length - MOST_NAMED} more`] : [])]);

export class Pinout {
  readonly warnings: Diagnostic[] = [];
  /** The pins that the pads may have. */
  readonly usable: readonly Pin[];
  private readonly pads: ReadonlyMap<string, Cell>;
  private readonly given = new Map<Cell, Line>();

  /** Fixes the pads that the lines name, and the clock's. */
  constructor({ cells }: Netlist, pins: readonly Pin[], lines: readonly Line[] | undefined, clock: string) {
    this.pads = new Map(cells.filter(({ kind }) => kind === "pad").map((cell) => [signalOf(cell), cell]));
    this.take(lines ?? []);
    const open = [...this.pads.values()].filter((pad) => !this.given.has(pad));
    const named = new Set(lines?.map(({ pin }) => pin));
    const free = pins.filter((pin) => !named.has(pin));
    if (free.length < open.length)
      refuse(
        "bad-pins",
        PCF_POINTER,
        `${plural(open.length, "signal")} have no pin, and the file leaves only ${free.length} free.`,
        {
          hint: "Name them in it, or make the ports narrower.",
        },
      );
    const plain = free.filter(({ isOpenDrain }) => !isOpenDrain);
    const leds = free.filter(({ isOpenDrain }) => isOpenDrain).slice(0, Math.max(0, open.length - plain.length));
    this.usable = [...[...this.given.values()].map(({ pin }) => pin), ...plain, ...leds];

    const clockPad = open.find((pad) => signalOf(pad) === clock);
    if (clockPad) clockPad.fixed = plain.find(({ isForClock }) => isForClock)?.site;
    const inputs = open.filter((pad) => pad !== clockPad && pad.inputs.size === 0);
    for (const [position, pad] of inputs.slice(0, leds.length).entries()) pad.fixed = leds[position]?.site;
    if (lines && open.length > 0) {
      const message = `The pin file leaves out ${some(open.map(signalOf).sort())}, so other pins were chosen.`;
      this.warnings.push(
        warning("pins-chosen", PCF_POINTER, message, {
          hint: "Before you load it, see that the board has nothing else on them.",
        }),
      );
    }
  }

  private take(lines: readonly Line[]): void {
    const [faults, unknown, taken] = [[] as Diagnostic[], [] as Line[], new Map<Pin, Line>()];
    for (const own of lines) {
      const { signal, pin, line } = own;
      // A vector of one bit has no subscript in the netlist.
      const pad = this.pads.get(signal) ?? this.pads.get(signal.replace(/\[0\]$/, ""));
      const earlier = pad && (this.given.get(pad) ?? taken.get(pin));
      if (!pad) unknown.push(own);
      else if (earlier) {
        const what = earlier.pin === pin ? `The pin ${pin.name}` : `The signal ${quote(signal)}`;
        faults.push(
          fault("bad-pins", PCF_POINTER, `${what} is already taken, in line ${earlier.line}.`, { line, column: 1 }),
        );
      } else {
        pad.fixed = pin.site;
        this.given.set(pad, own);
        taken.set(pin, own);
      }
    }
    refuseIfWrong(faults);
    const missed = unknown.filter(({ isOptional }) => !isOptional);
    const [first] = missed;
    if (!first) return;
    const message = `The design has no ${some(missed.map(({ signal }) => quote(signal)))}.`;
    const hint = didYouMean(first.signal, this.pads.keys());
    this.warnings.push(warning("ignored", PCF_POINTER, message, { hint, line: first.line, column: 1 }));
  }

  get isWhole(): boolean {
    return [...this.pads.values()].every(({ fixed }) => fixed !== undefined);
  }

  /** Fixes the other pads too, and gives them all. */
  settle(siteOf: (pad: Cell) => number | undefined): Assignment[] {
    return [...this.pads].map(([signal, pad]) => {
      pad.fixed ??= siteOf(pad);
      const pin = sure(this.usable.find(({ site }) => site === pad.fixed));
      return { signal, pin, options: this.given.get(pad)?.options ?? [] };
    });
  }
}
