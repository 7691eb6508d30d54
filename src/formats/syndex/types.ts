import { fault, pointerStep, quote } from "../../model/support/diagnostic.js";
import { pastLimit } from "../../model/support/limits.js";
import type { Format } from "../../model/values/numbers.js";
import { parseType, typeText } from "../../model/values/value-type.js";
import { Overrides } from "../overrides.js";
import type { Place, Report } from "../report.js";
import { inShort } from "./paste.js";
import type { Unknowns } from "./unknowns.js";

const NAMES_OF_TYPE = {
  u1: "bool boolean logical bit",
  s8: "char schar",
  u8: "uchar byte",
  s16: "short",
  u16: "ushort",
  s32: "int integer",
  u32: "uint unsigned",
  s64: "long",
  u64: "ulong",
};

const USUAL_TYPES = new Map(
  Object.entries(NAMES_OF_TYPE).flatMap(([type, names]) => names.split(" ").map((name) => [name, type] as const)),
);

/** Stands in for a type that was refused, so that the rest of the file can still be checked. */
const STAND_IN: Format = { signed: true, width: 64 };

function usualFormat(name: string): Format | undefined {
  const [, unsigned, width] = /^(u?)int(\d{1,4})(?:_t)?$/i.exec(name) ?? [];
  return parseType(width ? `${unsigned ? "u" : "s"}${width}` : (USUAL_TYPES.get(name.toLowerCase()) ?? name));
}

/** Gives a width to each type name, since the file has none. */
export class Types {
  readonly given = new Overrides<Format>("types");
  private readonly known = new Map<string, Format>();

  constructor(
    types: Readonly<Record<string, string>>,
    private readonly report: Report,
    private readonly unknowns: Unknowns,
  ) {
    for (const [name, text] of Object.entries(types)) {
      const pointer = `/types${pointerStep(name)}`;
      const type = parseType(text);
      const problem =
        type?.shape.length === 0
          ? pastLimit(report.limits, "width", type.width, pointer)
          : fault("import-invalid", pointer, `${quote(text)} is not the type of one number.`, {
              hint: "Write u (unsigned) or s (signed) and a width, such as s16. Sizes come from the file.",
            });
      if (problem) report.add(problem);
      this.given.set(name, type ?? STAND_IN);
    }
  }

  formatOf(name: string, place: Place): Format {
    const format = this.known.get(name) ?? this.given.find(name)?.value ?? this.guess(name, place);
    this.known.set(name, format);
    return format;
  }

  private guess(name: string, place: Place): Format {
    const format = usualFormat(name);
    if (!format) {
      this.unknowns.addType(name, place);
      return STAND_IN;
    }
    this.report.enforce("width", format.width, place);
    const hint = `Choose with ${inShort("type", name, "s16")}.`;
    this.report.assume(place, `The type ${quote(name)} is taken as ${typeText(format)}.`, hint);
    return format;
  }
}
