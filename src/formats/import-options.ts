import { type Static, type TObject, Type } from "@sinclair/typebox";
import { Closed, Dictionary, NodeSchema, OperatorSchema, TypeText } from "../model/graph/document.js";

const { value, by, start, step } = NodeSchema.properties;

export const LeafMeaningSchema = Closed({
  kind: Type.Optional(Type.String({ description: 'A kind of node. The default is "call": your own VHDL entity.' })),
  value,
  by,
  start,
  step,
  name: Type.Optional(OperatorSchema.properties.name),
  cost: OperatorSchema.properties.cost,
});

export type LeafMeaning = Static<typeof LeafMeaningSchema>;

/** What a source leaves unsaid. */
export const SourceProperties = {
  files: Type.Optional(Dictionary(Type.String(), "The text of each file that the source includes, by its name.")),
  types: Type.Optional(
    Dictionary(
      TypeText("A scalar type."),
      'A type for each SynDEx type name, as in {"int": "s16"}. For C: for float, double or a typedef, as in {"float": "s24.16"}.',
    ),
  ),
  function: Type.Optional(
    Type.String({ minLength: 1, description: "The top function of C. It may be left out if only one is not static." }),
  ),
  operators: Type.Optional(
    Dictionary(
      Type.Unsafe<string | LeafMeaning>({
        type: ["string", "object"],
        properties: LeafMeaningSchema.properties,
        additionalProperties: false,
        description: "A kind of node, or an object with the kind and its fields.",
      }),
      'What each leaf computes, as in {"plus": "add", "half": {"kind": "shr", "by": 1}}.',
    ),
  ),
};

export type ImportOptions = Static<TObject<typeof SourceProperties>> & {
  /** Asks for real numbers in place of fixed point, as near as a graph comes to them. */
  isIdeal?: boolean;
  /** The graph's name, where the file has none of its own. */
  name?: string;
  /** The target that a cost is for, where the cost names none. */
  target?: string | { readonly name: string };
  /** Finds an include that `files` lacks. `from` is the include that asks for it, or undefined for the source. */
  readInclude?: (name: string, from: string | undefined) => string | undefined;
};
