// Yosys takes minutes over a register of many thousand bits, so those are cut out of the text before it reads them.
// What is left of one is a wire that may carry anything, and a flag that turns over whenever it would be written.

/** No counter of the control comes near this. If one did, a proof would fail, and not pass wrongly. */
export const MOST_BITS = 128;

/** The attribute on each wire that was a register, and the one on its flag. */
export const [CUT, TURN] = ["proof_cut", "proof_turn"];

/** What Yosys says of a write that was overlooked here. It must be an error. */
export const OVERLOOKED = "is assigned in a block";

export const turnOf = (register: string): string => `${register}$turn`;

/** A join drops its oldest item into `unused`. */
const WRITE = /^( *)(?:(\w+)(?:\[.*\])?|\{(\w+), unused\}) <=\s[^;]*;/gm;
const DECLARATION = /\breg +(\[([^:;]+):0\]) +(\w+);/g;

function cutModule(text: string): string {
  const written = new Set([...text.matchAll(WRITE)].map(([, , whole, part]) => whole ?? part));
  const cut = new Set<string>();
  return text
    .replace(DECLARATION, (declaration, range: string, highest: string, name: string) => {
      // The width of a generic unit is no number. All of those belong to the data path.
      if (!written.has(name) || Number(highest) < MOST_BITS) return declaration;
      cut.add(name);
      return `(* keep, ${CUT} *) wire ${range} ${name}; (* ${TURN} *) reg ${turnOf(name)};`;
    })
    .replace(WRITE, (write, indent: string, whole: string | undefined, part: string) => {
      const name = whole ?? part;
      return cut.has(name) ? `${indent}${turnOf(name)} <= !${turnOf(name)};` : write;
    })
    .replace(/\binitial (?:begin.*?\bend\b|[^;]*;)/gs, (initial) =>
      initial.replace(/\b(\w+) =\s[^;]*;/g, (assignment, name: string) => (cut.has(name) ? ";" : assignment)),
    );
}

export const cutWideRegisters = (verilog: string): string => verilog.replace(/^module .*?^endmodule/gms, cutModule);

/** Whenever the flag is written that says whether a beat's condition held, it may take either value. */
export const cutConditions = (verilog: string): string =>
  verilog.replace(/^( *\w*_(?:given|condition_held)(?:_\d+)?) <=\s[^;]*;/gm, "$1 <= 1'bx;");
