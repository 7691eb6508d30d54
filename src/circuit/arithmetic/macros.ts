import { sumOf } from "../../model/support/collections.js";
import { Meter } from "../../model/support/meter.js";
import { type Format, type Range, rangeOf } from "../../model/values/numbers.js";
import { typeText } from "../../model/values/value-type.js";
import { Builder } from "../builder.js";
import type { Macro, Net } from "../netlist.js";
import { inOrder } from "../passes/tidy.js";
import { knownIn } from "./bits.js";

const MOST_REMEMBERED = 512;
const LARGEST_REMEMBERED = 400;

/** Macros depend on formats, lookup tables and carry chains alone, so they are kept from one plan and one request to the next. */
const remembered = new Map<string, Macro>();

export interface MacroRecipe {
  readonly kind: Macro["kind"];
  /** Whatever, beside the operands' formats, decides what `build` makes. */
  readonly detail: string;
  build(builder: Builder, a: Net, b: Net): Net;
}

function makeMacro(outer: Builder, recipe: MacroRecipe, a: Format, b: Format): Macro {
  const builder = new Builder(outer.fabric, new Meter(outer.meter.limits));
  const argument = (format: Format, label: string): Net => {
    builder.tag = { ...builder.tag, label };
    return builder.fresh({ kind: "argument" }, 1, rangeOf(format));
  };
  const inputs: [Net, Net] = [argument(a, "a"), argument(b, "b")];
  builder.tag = { ...builder.tag, label: "row" };
  const output = recipe.build(builder, ...inputs);
  const name = `${recipe.kind}_${typeText(a)}_${typeText(b)}`;
  return { kind: recipe.kind, name, inputs, output, nets: inOrder(builder.nets, [...inputs, output]) };
}

/** The result of a macro on two operands, known to lie in `range`. */
export function useMacro(builder: Builder, recipe: MacroRecipe, a: Net, b: Net, range: Range): Net {
  // A pipeline cuts between the rows, so it needs them in the open.
  if (builder.fabric.isFineGrained) return knownIn(builder, recipe.build(builder, a, b), range);
  const { lutInputs, choosesAfterSum, invertsOnCarry } = builder.fabric;
  const key = [recipe.kind, typeText(a), typeText(b), recipe.detail, lutInputs, choosesAfterSum, invertsOnCarry].join(
    " ",
  );
  const own = builder.macros;
  // The work is counted before it is done, and the same whether or not the macro is remembered.
  builder.spend(a.width * b.width * (own.has(key) ? 1 / 16 : 3));
  const macro = own.get(key) ?? remembered.get(key) ?? makeMacro(builder, recipe, a, b);
  if (!own.has(key) && macro.nets.length > LARGEST_REMEMBERED) {
    builder.meter.spend("net", macro.nets.length);
    builder.meter.spend(
      "gate",
      sumOf(macro.nets, ({ width }) => width),
    );
  }
  own.set(key, macro);
  if (macro.nets.length <= LARGEST_REMEMBERED && !remembered.has(key)) {
    if (remembered.size >= MOST_REMEMBERED) remembered.clear();
    remembered.set(key, macro);
  }
  return builder.shared({ kind: "macro", macro, a, b }, key, 1, range);
}
