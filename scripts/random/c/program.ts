import { times } from "../../../src/model/support/collections.js";
import { Random } from "../../../src/model/support/random.js";
import { TYPES, type Variable } from "./expressions.js";
import { type Site, Statements } from "./statements.js";

const MACROS = `#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) >= (b) ? (a) : (b))
#define CLAMP(x, lo, hi) MIN(MAX(x, lo), hi)
enum mode { FAST = 2, SLOW = FAST - 1 };`;

const parameterOf = ({ name, type, shape, isConst }: Variable): string =>
  `${isConst ? "const " : ""}${type} ${name}${shape.map((length) => `[${length}]`).join("")}`;

/** A C source whose function `top` has a defined result for all its arguments, given -fwrapv. */
export function randomC(seed: number): string {
  const random = new Random(seed);
  const statements = new Statements(random);
  const { expressions } = statements;
  const lines = [MACROS, `typedef ${random.pick(["int", "uint8_t", "short", "unsigned long"])} word;`];
  let site: Site = { variables: [], counters: [], functions: [], procedures: [], jumps: [], depth: 0 };
  const constant = (): string => expressions.any({ ...site, variables: [] }, 0);
  const withVariables = (variables: readonly Variable[], jump: string): Site => ({
    ...site,
    variables: [...site.variables, ...variables],
    jumps: [jump],
  });

  for (const table of times(random.between(0, 1), () => statements.variable("t", 1))) {
    lines.push(`static const ${statements.declaration(table, constant)}`);
    site = { ...site, variables: [{ ...table, isConst: true }] };
  }
  for (const name of times(random.between(0, 2), () => statements.fresh("f"))) {
    const own = times(2, () => statements.variable("a", 0));
    const body = statements.block(
      { ...withVariables(own, `return ${own[0]?.name};`), depth: 2 },
      random.between(0, 2),
      (end) => `return ${expressions.any(end, 2)};`,
    );
    lines.push(`static ${random.pick(TYPES)} ${name}(${own.map(parameterOf).join(", ")}) ${body}`);
    site = { ...site, functions: [...site.functions, name] };
  }
  const procedure = statements.fresh("g");
  const given = [{ name: "(*to)", type: "word", shape: [] }, statements.variable("a", 0)];
  lines.push(
    `static void ${procedure}(word *to, ${given.slice(1).map(parameterOf)}) ${statements.block({ ...withVariables(given, "return;"), depth: 2 }, 2)}`,
  );
  site = { ...site, procedures: [procedure] };

  const [first, second] = [random.pick(TYPES), random.pick(TYPES)];
  lines.push(`struct pair { ${first} a; ${second} b[3]; ${random.pick(["int", "unsigned"])} c : 5; };`);
  lines.push(`static struct pair pairs[2] = {{${constant()}, {${constant()}}}, {.c = 3}};`);
  const members = [
    { name: "pairs[0].a", type: first, shape: [] },
    { name: "(pairs + 1)->b", type: second, shape: [3] },
    { name: "pairs[1].c", type: "int", shape: [] },
  ];
  const inputs = times(random.between(1, 3), () => ({ ...statements.variable("x", 0.7), isConst: true }));
  const outputs = times(random.between(1, 2), () => statements.variable("y", 1));
  const usesStruct = random.chance(0.2);
  const top = withVariables([...inputs, ...outputs, ...(usesStruct ? members : [])], `return ${constant()};`);
  const ending = (end: Site): string =>
    `${usesStruct ? `if (${expressions.condition(end)}) pairs[0] = pairs[1];` : ""} return ${times(3, () => `(${expressions.any(end, 1)})`).join(" + ")};`;
  lines.push(
    `${random.pick(TYPES)} top(${[...inputs, ...outputs].map(parameterOf).join(", ")}) ${statements.block(top, random.between(2, 6), ending)}`,
  );
  return `${lines.join("\n")}\n`;
}
