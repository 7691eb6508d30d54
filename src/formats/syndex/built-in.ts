import { type ArithmeticKind, WIRING_KINDS } from "../../model/graph/document.js";
import { PURE } from "../../model/graph/kinds.js";
import { at, sumOf } from "../../model/support/collections.js";
import { plural } from "../../model/support/diagnostic.js";
import { describeShape, elementsIn, SCALAR, sameShape, typeText } from "../../model/values/value-type.js";
import type { Leaf, Terminal } from "./leaf.js";
import type { Meaning } from "./meanings.js";
import { writePower } from "./power.js";
import type { Fields, Site, Wire, Writer } from "./writer.js";

/** Writes a leaf's nodes. It is returned only once the ports are known to fit the meaning. */
type Recipe = (writer: Writer) => void;

const sizeOf = ({ type }: Terminal): number => elementsIn(type.shape);
const flat = (writer: Writer, site: Site, terminal: Terminal): Wire =>
  writer.reshaped(site, terminal.wire, terminal.type.shape, [sizeOf(terminal)]);

/** Drives an output with the elements of a flat array. */
function deliver(writer: Writer, site: Site, elements: Wire, output: Terminal): void {
  const { type } = output;
  const shaped = writer.reshaped(site, elements, [sizeOf(output)], type.shape);
  output.wire.driver = writer.main(site, { kind: "cast", type: typeText(type, type.shape) }, [shaped]);
}

function split({ site, inputs, outputs }: Leaf): Recipe | string {
  const [whole] = inputs;
  if (!whole || inputs.length > 1 || sizeOf(whole) !== sumOf(outputs, sizeOf))
    return "needs one input, as large as the outputs together";
  return (writer) => {
    const elements = flat(writer, site, whole);
    let start = 0;
    for (const output of outputs) {
      const part = writer.helper(site, output.name, { kind: "slice", start, count: sizeOf(output) }, [elements]);
      deliver(writer, { ...site, id: `${site.id}/${output.name}` }, part, output);
      start += sizeOf(output);
    }
  };
}

function rearrange({ site, inputs }: Leaf, output: Terminal, { kind, start = 0, step }: Meaning): Recipe | string {
  const count = sizeOf(output);
  const fields: Fields & { kind: "slice" | "reverse" | "concat" } =
    kind === "slice" ? { kind, start, count, ...(step && { step }) } : { kind: kind === "reverse" ? kind : "concat" };
  const rule = PURE[fields.kind];
  if (inputs.length < 1 || inputs.length > rule.arity[1]) return `cannot take ${plural(inputs.length, "input")}`;
  const shapes = inputs.map((input) => [sizeOf(input)]);
  const shape = rule.shape(shapes, { fields: { id: site.id, ...fields }, type: undefined });
  if (typeof shape === "string") return shape;
  if (shape[0] !== count) return `gives ${shape[0]} elements, but the output has ${count}`;
  return (writer) => {
    const operands = inputs.map((input) => flat(writer, site, input));
    deliver(writer, site, writer.helper(site, kind, fields, operands), output);
  };
}

/** Applies an operation on scalars to each element, in a frontier of its own. A scalar input goes to them all. */
function eachElement(
  writer: Writer,
  { site, inputs }: Leaf,
  output: Terminal,
  apply: (site: Site, operands: readonly Terminal[]) => Wire,
): Wire {
  const loop = writer.loop(site, sizeOf(output));
  const frontier = loop.id;
  const operands = inputs.map((input) => ({
    ...input,
    wire:
      input.type.shape.length === 0
        ? writer.helper(site, input.name, { kind: "diffuse", frontier }, [input.wire])
        : writer.helper(site, input.name, { kind: "fork", frontier }, [flat(writer, site, input)]),
  }));
  const joined = writer.helper(site, output.name, { kind: "join", frontier }, [apply({ ...site, loop }, operands)]);
  return writer.reshaped(site, joined, [loop.repeat], output.type.shape);
}

function arithmetic(leaf: Leaf, output: Terminal, meaning: Meaning): Recipe | string {
  const { kind } = meaning;
  const isShift = kind === "shl" || kind === "shr";
  const fixedDistance = isShift && leaf.inputs.length === 2 ? leaf.inputs[1]?.constant : undefined;
  const inputs = fixedDistance === undefined ? leaf.inputs : leaf.inputs.slice(0, 1);
  const by = fixedDistance === undefined ? (meaning.by ?? leaf.setting) : Number(fixedDistance);
  const model = kind === "power" ? "sub" : kind === "lognot" ? "neg" : (kind as ArithmeticKind);
  const [least, most] = PURE[model].arity;
  if (inputs.length < least || inputs.length > most)
    return `takes ${plural(least, "input")}${most > least ? " or more" : ""}, not ${inputs.length}`;
  if (isShift && !(by !== undefined && Number.isSafeInteger(by) && by >= 0))
    return `needs a distance, as in {"kind": "${kind}", "by": 2}`;

  const { shape } = output.type;
  const shapes = inputs.map(({ type }) => type.shape);
  const natural = PURE[model].shape(shapes, { fields: { id: leaf.site.id, kind: model }, type: undefined });
  const isDirect = typeof natural !== "string" && sameShape(natural, shape);
  const isElementwise =
    kind !== "lookup" &&
    kind !== "update" &&
    shapes.some((input) => input.length > 0) &&
    shapes.every((input) => input.length === 0 || sameShape(input, shape));
  if (!isDirect && !isElementwise) return `cannot make ${describeShape(shape)} from inputs of these sizes`;

  const type = typeText(output.type, isDirect ? shape : SCALAR);
  return (writer) => {
    const apply = (site: Site, operands: readonly Terminal[]): Wire => {
      if (kind === "power") return writePower(writer, site, at(operands, 0), at(operands, 1), type);
      const wires = operands.map(({ wire }) => wire);
      if (kind === "lognot") return writer.main(site, { kind: "eq", type }, [...wires, writer.filled(site, 0)]);
      return writer.main(site, { kind: model, type, ...(isShift && { by }) }, wires);
    };
    output.wire.driver = isDirect ? apply(leaf.site, inputs) : eachElement(writer, { ...leaf, inputs }, output, apply);
  };
}

/** How to write a leaf that means an arithmetic or wiring kind, or else why its ports do not allow it. */
export function recipeFor(leaf: Leaf, meaning: Meaning): Recipe | string {
  if (meaning.kind === "explode") return split(leaf);
  const [output] = leaf.outputs;
  if (!output || leaf.outputs.length > 1) return `gives one output, not ${leaf.outputs.length}`;
  return WIRING_KINDS.some((kind) => kind === meaning.kind)
    ? rearrange(leaf, output, meaning)
    : arithmetic(leaf, output, meaning);
}
