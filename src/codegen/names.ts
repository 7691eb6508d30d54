import { RESERVED_WORDS, wordSet } from "../model/graph/identifiers.js";
import { remember } from "../model/support/collections.js";

// The one naming pass: any id becomes a name that is legal in VHDL, in Verilog and in SystemVerilog.

export const VERILOG_WORDS = wordSet(`
  accept_on always always_comb always_ff always_latch assign automatic before bind bins binsof bit break buf bufif0
  bufif1 byte casex casez cell chandle checker class clocking cmos config const constraint continue covergroup
  coverpoint cross deassign defparam design disable dist do edge endcase endchecker endclass endclocking endconfig
  endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence
  endspecify endtable endtask enum event eventually expect export extends extern final first_match foreach forever
  fork forkjoin genvar global highz0 highz1 iff ifnone ignore_bins illegal_bins implements implies import incdir
  include initial input inside instance int integer interconnect interface intersect join join_any join_none large let
  liblist local localparam logic longint macromodule matches medium modport module negedge nettype nexttime nmos
  noshowcancelled notif0 notif1 output packed pmos posedge primitive priority program pull0 pull1 pulldown pullup
  pulsestyle_ondetect pulsestyle_onevent rand randc randcase randsequence rcmos real realtime ref reg reject_on repeat
  rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared shortint
  shortreal showcancelled signed small soft solve specify specparam static string strong0 strong1 struct super supply0
  supply1 sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran tranif0
  tranif1 tri tri0 tri1 triand trior trireg typedef union unique unique0 unsigned until_with untyped uwire var
  vectored virtual void wait_order wand weak weak0 weak1 wildcard wire within wor bool wone wreal
`);

/** What the generated text itself refers to, and a signal of the same name would hide. */
const WORDS_IN_USE = wordSet(`
  ieee std work std_logic_1164 numeric_std std_logic std_ulogic std_logic_vector boolean natural positive true false
  resize to_signed to_unsigned to_integer rising_edge clk rst structure
  plus minus minus_inverted less below flag following place known power_up resize_each integer_list
`);

/** The same for signals alone: the top has kept such names since the first release, and nothing in it uses them. */
const INNER_WORDS = wordSet(`
  lhs rhs lhs_bits rhs_bits so_far was packed_items resized_items nth first_nth unused whole repeated choose image
  cut_each pad_each extend_each all_ones nth_bit mailbox semaphore less_than takes_borrow plus_product fenced_bits
  known_bits
`);

const LONGEST_NAME = 64;
const isReserved = (name: string): boolean =>
  RESERVED_WORDS.has(name) || VERILOG_WORDS.has(name) || WORDS_IN_USE.has(name);

/** GHDL names its own wires n12_o and so on, and <instance>_<port>. Our labels all start with u_ or g_. */
const looksGenerated = (name: string): boolean => /^(n\d+(_(o|q|data))?$|[ug]_|wrap_|sb_)/.test(name);

const SPELLED: Readonly<Record<string, string>> = {
  ß: "ss",
  æ: "ae",
  Æ: "AE",
  œ: "oe",
  Œ: "OE",
  ø: "o",
  Ø: "O",
  ł: "l",
  Ł: "L",
  đ: "d",
  Đ: "D",
};

/** The nearest identifier: accents dropped, other scripts as code points, and everything else as underscores. */
function spell(id: string): string {
  const spelled = id
    .slice(0, 2 * LONGEST_NAME)
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(
      /[^\0-\x7f]/gu,
      (character) =>
        SPELLED[character] ?? (/\p{L}|\p{N}/u.test(character) ? `_x${character.codePointAt(0)?.toString(16)}` : "_"),
    )
    .replace(/[^A-Za-z0-9]+/g, "_")
    .slice(0, LONGEST_NAME)
    .replace(/^_|_$/g, "");
  return /^[A-Za-z]/.test(spelled) ? spelled : spelled ? `x_${spelled}` : "x";
}

/** Hands out names that differ even when case is ignored. */
export class Namer {
  private readonly taken = new Set<string>();
  private readonly attempts = new Map<string, number>();
  private readonly sharedNames = new Map<string, string>();

  constructor(taken: Iterable<string> = []) {
    for (const name of taken) this.taken.add(name.toLowerCase());
  }

  /** A stem that is free with each of the endings, which are then all taken. */
  private claim(stem: string, endings: readonly string[]): string {
    const isFree = (candidate: string): boolean =>
      endings.every(
        (ending) =>
          !this.taken.has((candidate + ending).toLowerCase()) && !isReserved((candidate + ending).toLowerCase()),
      );
    let candidate = stem;
    let attempt = this.attempts.get(stem.toLowerCase()) ?? 1;
    while (!isFree(candidate)) candidate = `${stem}_${++attempt}`;
    this.attempts.set(stem.toLowerCase(), attempt);
    for (const ending of endings) this.taken.add((candidate + ending).toLowerCase());
    return candidate;
  }

  /** A stem for signals that end in each of `endings`. */
  stem(id: string, endings: readonly string[]): string {
    const spelled = spell(id);
    const isSafe =
      endings.every((ending) => !looksGenerated(`${spelled}${ending}`.toLowerCase())) && !/^[ug]$/i.test(spelled);
    return this.claim(isSafe ? spelled : `s_${spelled}`, endings);
  }

  signal(id: string): string {
    const spelled = spell(id);
    if (/^[ug]$/i.test(spelled) && !this.taken.has(spelled.toLowerCase())) return this.claim(spelled, [""]);
    const isTaken = isReserved(spelled.toLowerCase()) || INNER_WORDS.has(spelled.toLowerCase());
    return this.stem(isTaken ? `${spelled}_value` : spelled, [""]);
  }

  /** The same name each time: loops that are not inside each other share their variable's. */
  shared(stem: string): string {
    return remember(this.sharedNames, stem, () => this.signal(stem));
  }

  /** A port's stem is the user's id wherever the languages allow it. Labels keep clear of ports instead. */
  port(prefix: string, id: string): string {
    return this.claim(prefix + spell(id), ["_tdata", "_tvalid", "_tready", "_tlast"]);
  }

  /** GHDL names the wire on each output of an instance <label>_<port>, so those names are taken too. */
  label(prefix: "u" | "g", id: string, outputs: readonly string[] = []): string {
    return this.claim(`${prefix}_${spell(id)}`, ["", ...outputs.map((port) => `_${port}`)]);
  }

  module(prefix: string, id: string): string {
    return this.claim(prefix + spell(id), [""]);
  }
}

/** Marks the modules that belong to a top. No top's own name holds it, so designs never clash. */
const OWNED = "_df_";

export function topName(name: string, taken: Iterable<string>): string {
  const spelled = spell(name).replace(/_df(?=_|$)/gi, "_df0");
  const isSafe = !isReserved(spelled.toLowerCase()) && !/^sb_/i.test(spelled);
  return new Namer(taken).module("", isSafe ? spelled : `${/^sb_/i.test(spelled) ? "top_" : ""}${spelled}_top`);
}

export const prefixOf = (top: string): string => top + OWNED;
