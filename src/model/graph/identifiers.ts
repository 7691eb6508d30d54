/** A basic identifier of VHDL, in ASCII. */
export const isIdentifier = (name: string): boolean => /^[A-Za-z]\w*$/.test(name) && !/__|_$/.test(name);

export const wordSet = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** The reserved words of VHDL-93 to VHDL-2019, with those of PSL that GHDL reserves. */
export const RESERVED_WORDS = wordSet(`
  abs access after alias all and architecture array assert assume assume_guarantee attribute begin block body buffer
  bus case component configuration constant context cover default disconnect downto else elsif end entity exit
  fairness file for force function generate generic group guarded if impure in inertial inherit inout is label library
  linkage literal loop map mod nand new next nor not null of on open or others out package parameter port postponed
  private procedure process property protected pure range record register reject release rem report restrict
  restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong subtype then to
  transport type unaffected units until use variable view vmode vpkg vprop vunit wait when while with xnor xor
`);
