// The register-transfer form: all that designs and benches are made of, as data. Only the printers know a language.

/** A whole number that is fixed before anything runs. It may depend on parameters and on the variables of loops. */
export type Size = number | Expression;

export type VectorKind = "unsigned" | "signed" | "bits";

export interface VectorType {
  readonly kind: VectorKind;
  readonly width: Size;
}

/** A flag is a wire of one bit, and a condition is what a comparison gives. */
export type Type = { readonly kind: "flag" | "condition" | "integer" | "text" } | VectorType;

export interface Name {
  readonly kind: "name";
  readonly name: string;
  readonly type: Type;
}

/** `depth` words of one type: a memory, or a table of constants. */
export interface Words {
  readonly name: string;
  readonly type: Type;
  readonly depth: Size;
}

export type Relation = "=" | "/=" | "<" | "<=" | ">" | ">=";
export type Operator = "and" | "or" | "xor" | "+" | "-" | "*" | "/" | "mod" | Relation;

/** Nothing is extended or cut unless it says so: the operands of an operator have one type, but for those of a product. */
export type Expression =
  | Name
  | ({ readonly type: Type } & (
      | { readonly kind: "literal"; readonly value: bigint }
      | { readonly kind: "quoted"; readonly text: string }
      | { readonly kind: "unknown" }
      /** An integer: `offset`, and a multiple of each term. */
      | { readonly kind: "linear"; readonly offset: number; readonly terms: readonly Term[] }
      | { readonly kind: "infix"; readonly operator: Operator; readonly operands: readonly Expression[] }
      | { readonly kind: "not"; readonly operand: Expression }
      /** The bits of its type's width, from `low` up. As a flag, that one bit. */
      | { readonly kind: "slice"; readonly of: Name; readonly low: Size }
      /** Where the address is past the last word, or the word was never written, it may be anything. */
      | { readonly kind: "word"; readonly of: Words; readonly address: Expression }
      /** The highest bits come first. */
      | { readonly kind: "concat"; readonly parts: readonly Expression[] }
      | { readonly kind: "repeat"; readonly item: Expression; readonly count: Size }
      /** A number made wider, by its sign if it has one. */
      | { readonly kind: "extend"; readonly operand: Expression }
      /** The same value in another kind of type. */
      | { readonly kind: "convert"; readonly operand: Expression }
      /** What a memory gave. A simulation may put any value in place of unknown bits. */
      | { readonly kind: "known"; readonly operand: Expression }
      /** One of some items, by a tree of two-way choices. Past the last item, it is an earlier one. */
      | { readonly kind: "entry"; readonly items: Name; readonly position: Name }
      | {
          readonly kind: "call";
          readonly routine: Routine;
          readonly operands: readonly Expression[];
          readonly sizes: readonly number[];
        }
      /** Only as the whole value of an assignment outside a process, or as the `otherwise` of another. */
      | {
          readonly kind: "choice";
          readonly condition: Expression;
          readonly chosen: Expression;
          readonly otherwise: Expression;
        }
    ));

/** A wider literal other than zero must be a named constant: GHDL 2.0 exports one past 32 bits wrongly, and routines add two. */
export const WIDEST_LITERAL = 30;

export type Term = readonly [factor: number, of: Expression];

export interface Assignment {
  readonly kind: "assign";
  readonly target: Expression;
  readonly value: Expression;
  /** In a process or a routine, the value may be wider than the target by so many low bits, which are dropped. */
  readonly dropped?: Size;
}

export type Message = readonly (string | Size)[];

/** What a process does on an edge, or a routine when it is called. */
export type Action =
  | Assignment
  | {
      readonly kind: "if";
      readonly condition: Expression;
      readonly actions: readonly Action[];
      readonly otherwise: readonly Action[];
    }
  | { readonly kind: "loop"; readonly variable: Name; readonly count: Size; readonly actions: readonly Action[] }
  /** Ends a simulation with FAIL, unless the condition is known to hold. */
  | { readonly kind: "check"; readonly condition: Expression; readonly message: Message }
  | { readonly kind: "report"; readonly message: Message };

export interface Definition {
  readonly variables: readonly Name[];
  readonly actions: readonly Action[];
  /** Its value, from which so many low bits may be dropped. */
  readonly result: Pick<Assignment, "value" | "dropped">;
}

/** A function for operands of any width. A language that has no such functions gets one for each width that is used. */
export interface Routine {
  readonly name: string;
  readonly purpose: string;
  readonly operands: readonly string[];
  /** Whole numbers that it is given beside its operands. */
  readonly sizes: readonly string[];
  /** Whether it does something else for signed operands. */
  readonly mindsSign: boolean;
  typeOf(operands: readonly Expression[], sizes: readonly Size[]): Type;
  define(operands: readonly Name[], sizes: readonly Size[]): Definition;
}

export interface Port extends Name {
  readonly direction: "in" | "out";
}

export interface Parameter extends Name {
  /** A value under which the module is legal. */
  readonly preset: number | string;
}

export interface Traits {
  /** A register may power up as zero, which keeps a simulation free of unknowns. No result of a design depends on it. */
  readonly startsAtZero?: boolean;
  /** Whether some of its bits follow from its others, as in a chain of lanes. */
  readonly isChain?: boolean;
}

export type Declaration =
  | ({ readonly kind: "signal"; readonly signal: Name } & Traits)
  /** An integer that follows from parameters and the variables of loops. */
  | { readonly kind: "size"; readonly signal: Name; readonly value: Size }
  /** `count` numbers of the type `element`, the first in the lowest bits. One value stands for all. */
  | {
      readonly kind: "constant";
      readonly signal: Name;
      readonly element: VectorType & { readonly width: number };
      readonly count: number;
      readonly values: readonly bigint[];
    }
  | { readonly kind: "table"; readonly words: Words; readonly values: readonly bigint[] }
  /** A memory that only its process reads must be read there before it is written. */
  | { readonly kind: "memory"; readonly words: Words; readonly isPrivate: boolean };

export interface Instance {
  readonly kind: "instance";
  readonly label: string;
  readonly module: string;
  /** Whether the user supplies the module, so that its names are theirs. */
  readonly isForeign?: boolean;
  readonly parameters: readonly (readonly [string, Size])[];
  readonly connections: readonly (readonly [Port, Expression])[];
}

export interface Generate {
  readonly kind: "generate";
  readonly label: string;
  readonly variable: Name;
  readonly count: Size;
  readonly declarations: readonly Declaration[];
  readonly body: readonly Statement[];
}

/** Lines of our own, and lines of the user's. */
export interface Comment {
  readonly kind: "comment";
  readonly text: string;
  readonly quoted?: string | undefined;
}

export type Statement =
  | Assignment
  | Comment
  | Instance
  | Generate
  /** Its assignments all take effect after the rising edge, and the last to a target wins. */
  | { readonly kind: "process"; readonly clock: Expression; readonly actions: readonly Action[] }
  /** Drives a bench's clock. The simulation ends when `stop` rises. */
  | { readonly kind: "clock"; readonly clock: Name; readonly stop: Name }
  /** Drives `target` with a line of a file, which has a comment and then `count` lines of hexadecimal. */
  | {
      readonly kind: "file";
      readonly label: string;
      readonly folder: Name;
      readonly file: string;
      readonly count: number;
      readonly position: Name;
      readonly target: Name;
    };

export interface Module {
  readonly name: string;
  readonly heading: readonly Comment[];
  readonly parameters: readonly Parameter[];
  readonly ports: readonly Port[];
  readonly declarations: readonly Declaration[];
  readonly body: readonly Statement[];
}

export const isVector = (type: Type): type is VectorType => "width" in type;

export const widthOf = ({ type }: { readonly type: Type }): Size => (isVector(type) ? type.width : 1);
