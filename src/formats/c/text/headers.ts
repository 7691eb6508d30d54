// The standard headers, as on x86-64. Their functions need no declaration: `run/library.ts` knows those that work.

const WIDTHS = [
  [8, "char", ""],
  [16, "short", ""],
  [32, "int", ""],
  [64, "long", "L"],
] as const;

const defined = (macros: Readonly<Record<string, string | number>>): string =>
  Object.entries(macros)
    .map(([name, value]) => `#define ${name} ${value}\n`)
    .join("");

function limitsOf(signed: string, unsigned: string, width: number): string {
  const [most, suffix] = [2n ** BigInt(width - 1) - 1n, width === 64 ? "L" : ""];
  return defined({
    [`${signed}_MAX`]: `${most}${suffix}`,
    [`${signed}_MIN`]: `(-${most}${suffix} - 1)`,
    [`${unsigned}_MAX`]: `${2n * most + 1n}${width < 32 ? "" : "U"}${suffix}`,
  });
}

const integersOf = ([width, type, suffix]: (typeof WIDTHS)[number]): string => {
  const fast = width === 8 ? type : "long";
  return `typedef signed ${type} int${width}_t, int_least${width}_t; typedef signed ${fast} int_fast${width}_t;
typedef unsigned ${type} uint${width}_t, uint_least${width}_t; typedef unsigned ${fast} uint_fast${width}_t;
#define INT${width}_C(x) x${suffix && ` ## ${suffix}`}
#define UINT${width}_C(x) x${width < 32 ? "" : ` ## U${suffix}`}
${limitsOf(`INT${width}`, `UINT${width}`, width)}`;
};

const STDDEF = `typedef unsigned long size_t; typedef long ptrdiff_t, ssize_t;\n${defined({ NULL: "((void *)0)" })}`;
const WITH_STDDEF = "#include <stddef.h>\n";

const STDINT = `${WIDTHS.map(integersOf).join("")}
typedef long intptr_t, intmax_t; typedef unsigned long uintptr_t, uintmax_t;
${limitsOf("INTMAX", "UINTMAX", 64)}${defined({ SIZE_MAX: "UINT64_MAX" })}`;

const LIMITS = [
  defined({ CHAR_BIT: 8, CHAR_MIN: "SCHAR_MIN", CHAR_MAX: "SCHAR_MAX" }),
  limitsOf("SCHAR", "UCHAR", 8),
  limitsOf("SHRT", "USHRT", 16),
  limitsOf("INT", "UINT", 32),
  limitsOf("LONG", "ULONG", 64),
  limitsOf("LLONG", "ULLONG", 64),
].join("");

const { PI, E, SQRT2, SQRT1_2, LN2, LN10, LOG2E } = Math;
// biome-ignore format: a table reads better than a column
const MATH = defined({
  M_PI: PI, M_PI_2: PI / 2, M_PI_4: PI / 4, M_1_PI: 1 / PI, M_2_PI: 2 / PI, M_E: E, M_SQRT2: SQRT2, M_SQRT1_2: SQRT1_2,
  M_LN2: LN2, M_LN10: LN10, M_LOG2E: LOG2E,
});

/** In the "C" locale. */
const CTYPE = Object.entries({
  isupper: "(unsigned)c - 'A' < 26",
  islower: "(unsigned)c - 'a' < 26",
  isalpha: "(unsigned)(c | 32) - 'a' < 26",
  isdigit: "(unsigned)c - '0' < 10",
  isxdigit: "isdigit(c) | ((unsigned)(c | 32) - 'a' < 6)",
  isspace: "(c == ' ') | ((unsigned)c - 9 < 5)",
  isprint: "(unsigned)c - ' ' < 95",
  isalnum: "isdigit(c) || isalpha(c)",
  toupper: "islower(c) ? c - 32 : c",
  tolower: "isupper(c) ? c + 32 : c",
})
  .map(([name, value]) => `static int ${name}(int c) { return ${value}; }\n`)
  .join("");

export const PREDEFINED = defined({
  __DEFACTOR__: 1,
  __STDC__: 1,
  __STDC_VERSION__: "201112L",
  __FILE__: '"source"',
  __func__: '"function"',
  "__attribute__(...)": "",
  "_Alignas(...)": "",
  "_Pragma(...)": "",
  "_Static_assert(...)": "",
  __extension__: "",
  __restrict: "",
  __restrict__: "",
  __inline: "inline",
  __inline__: "inline",
});

export const STANDARD_HEADERS: ReadonlyMap<string, string> = new Map([
  ["stddef.h", STDDEF],
  ["stdint.h", STDINT],
  ["inttypes.h", "#include <stdint.h>\n"],
  ["stdbool.h", defined({ bool: "_Bool", true: 1, false: 0 })],
  ["limits.h", LIMITS],
  ["math.h", MATH],
  ["assert.h", defined({ "assert(...)": "((void)0)", "static_assert(...)": "" })],
  ["string.h", WITH_STDDEF],
  ["stdlib.h", WITH_STDDEF + defined({ EXIT_SUCCESS: 0, EXIT_FAILURE: 1 })],
  ["stdio.h", `${WITH_STDDEF}typedef struct FILE FILE;\n`],
  ["time.h", `${WITH_STDDEF}typedef long time_t, clock_t;\n`],
  ["unistd.h", WITH_STDDEF],
  ["sys/types.h", "#include <stddef.h>\n#include <stdint.h>\n"],
  ["float.h", ""],
  ["ctype.h", CTYPE],
]);
