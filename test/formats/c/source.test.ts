import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { compareWithGcc } from "../../../scripts/c/compare.js";
import { estimate, importGraph, simulate, validate } from "../../../src/index.js";
import { readText, thrownBy, upTo } from "../../support/cases.js";
import { appWith, command, post, scratch } from "../../support/harness.js";

const lines = (count: number, lineOf: (number: number) => string) => upTo(count).map(lineOf).join("\n");
const portsOf = (source: string) =>
  importGraph({ source })
    .graph.nodes.filter(({ kind }) => kind === "input" || kind === "output")
    .map(({ kind, id, type }) => `${kind} ${id} ${type}`);

test.each([
  ["void f(const short a[2][3], char *r) { *r = a[1][2]; }", ["input a s16[2][3]", "output r s8"]],
  ["void f(int a[4]) { for (int i = 0; i < 4; i++) a[i] = i; }", ["output a s32[4]"]],
  ["void f(int a[4]) { for (int i = 1; i < 4; i++) a[i] = i; }", ["input a s32[4]", "output a_out s32[4]"]],
  ["_Bool f(const unsigned char *p) { return p[0] < p[5]; }", ["input p u8[6]", "output result u1"]],
  [
    "struct z { short re, im; }; long f(struct z a) { return a.re * a.im; }",
    ["input a_re s16", "input a_im s16", "output result s64"],
  ],
])("%s has the ports %j", (source, ports) => expect(portsOf(source)).toEqual(ports));

test.concurrent.each([
  "#define CAT(a, b) a##b\n#define ALL(...) (__VA_ARGS__)\n#if defined CAT && 3 > 2 ? 1 : 1 / 0\nint f(int x1) { return ALL(1, CAT(x, 1)) * __LINE__; }\n#else\n#error no\n#endif",
  "#include <limits.h>\nunsigned f(signed char a, unsigned b) { return a < b ? a >> 1 : (unsigned short)(a * b) / (CHAR_BIT - 1); }",
  "typedef int T; enum { A = 2, B }; int f(int x) { T * p = &x; (*p)++; return (T) - x * B + -x++; }",
  "int f(unsigned char x) { int n = 0; switch (x & 3) { case 0: n++; case 1: n += 2; break; default: return -1; } return n; }",
  "int f(const short a[9]) { int s = 0; for (const short *p = a; p < a + 9; p += 2) { if (*p < 0) continue; if (*p == 1) break; s += *p; } return s; }",
  "int f(const char a[5][5]) { int s = 0, i = 4; do for (int j = 0; j <= i; j++) s ^= a[i][j] << j; while (i--); return s; }",
  "int f(unsigned char x) { int n = 0; while (x) { x &= x - 1; n++; } return n; }",
  "int count; static int next(void) { return count += 3; } int f(int x) { return x & 1 && next() ? count : -count; }",
  "#include <ctype.h>\nint f(unsigned char c) { return (isalpha(c) ? toupper(c) + tolower(c) : 0) + !isspace(c) + 2 * !isxdigit(c) + 4 * !isalnum(c) + 8 * !isprint(c); }",
  // Pointers that change their array, or that may be NULL.
  "int f(const char x[4]) { short a[4], b[4], *from = a, *to = b; for (int i = 0; i < 4; i++) a[i] = x[i]; for (int k = 0; k < 3; k++) { for (int i = 0; i < 4; i++) to[i] = from[i] + 2 * from[3 - i]; short *t = from; from = to; to = t; } return from[1] - to[2] + (from == b); }",
  "int f(int x, int y) { int *larger = x > y ? &x : &y; *larger /= 2; return x - y; }",
  "#include <stddef.h>\nint f(const short a[6]) { const short *best = NULL; for (int i = 0; i < 6; i++) if (a[i] & 1 && (!best || a[i] < *best)) best = a + i; return best != NULL ? best - a : -1; }",
  "struct s { char key, v[2]; }; static struct s *find(struct s *t, int key) { for (int i = 0; i < 3; i++) if ((t[i].key & 3) == key) return &t[i]; return 0; } int f(char x, char y) { struct s t[3] = {{x, {1, y}}, {y, {2, x}}, {x ^ y, {3, 4}}}, *p = find(t, 1); if (p) p->v[1]++; return p ? p->v[0] + t[1].v[1] : 999; }",
  "static char a[2], b[2] = {5, 6}, *now = a, *next = b; int f(char x) { char *t = now; now[x & 1] += x; now = next; next = t; return now[0] - 3 * now[1]; }",
  "int f(char x) { static char kept, *p; if (!p) { kept = x; p = &kept; } return *p + x; }",
  // The outer loop is dead, but for the subscripts that an inner one lends it.
  "int f(short y[6]) { int v[3] = {0}; for (unsigned i = 0; i < 3; i++) { for (short *p = y; p < y + 5; p++) p[1] += *p; for (int j = 0; j < 1 && i ^ i; j++) for (int k = 2; k-- > 0;) { y[k + (int)i] && v[j + (int)i]++; v[k]++; } } return 1; }",
])("%s gives gcc's outputs", async (source) => void (await compareWithGcc(source, 12, 1)));

test.each([
  ["int f(int x) {\n  return x ? f(x - 1) : 0;\n}", "2:14", /recursive/, /loop/],
  ["#include <stdlib.h>\nint f(int x) { int *p = malloc(x); return *p; }", "2:25", /heap/, /array/],
  ["int f(int x) {\n  if (x) goto end;\nend: return x;\n}", "2:10", /goto/, /break/],
  ["int f(unsigned x) {\n  while (x != 1) x = x & 1 ? 3 * x + 1 : x / 2;\n  return x;\n}", "2:3", /no bound/, /k < 64/],
  ["int f(int x) {\n  int y = x + 1\n  return y;\n}", "3:3", /cannot come/, /semicolon/],
  ["int f(int total) {\r\n  return totl;\r\n}", "2:10", /not declared/, /total/],
  ["#define HALF(x) x / two\nint f(int x) {\n  return HALF(x);\n}", "3:10", /"two"/, /^/],
  ["float f(float x) { return x; }", "1:7", /fixed point/, /s24\.16/],
  ["int f(int x) { return x; }\nint g(int x) { return x; }", "2:5", /top/, /--function/],
  ['#include "/etc/passwd"\nint f(int x) { return x; }', "1:10", /not given/, /files/],
])("%j is refused at %s", (source, place, message, hint) => {
  const [fault] = thrownBy(() => estimate({ source })).diagnostics;
  expect(`${fault.line}:${fault.column}`).toBe(place);
  expect(fault.message).toMatch(message);
  expect(fault.hint ?? "").toMatch(hint);
});

const nested = (open: string, depth: number) => `int f(int x) { return ${open.repeat(depth)}x${")".repeat(depth)}; }`;

test.each([
  ["macros that double", "TOKENS", `#define D(x) x + x\n${nested("D(", 40)}`],
  ["strings that double", "TOKENS", `#define P(a) #a #a\n#define Q(a) P(a)\n${nested("Q(", 60)}`],
  ["brackets", "SOURCE_NESTING", nested("(", 100_000)],
  ["a file that includes itself", "SOURCE_NESTING", '#include "self.h"'],
  [
    "calls that double",
    "TRANSLATION",
    `static int g0(int x) { return x * x; }\n${lines(40, (n) => `static int g${n}(int x) { return g${n - 1}(g${n - 1}(x)); }`)}\n${nested("g40(", 1)}`,
  ],
])("%s meet the limit %s", (_, limit, source) => {
  const [fault] = thrownBy(() => importGraph({ source, files: { "self.h": '#include "self.h"' } })).diagnostics;
  expect(fault).toMatchObject({ code: "limit-exceeded", hint: `DEFACTOR_MAX_${limit} sets this limit.` });
  expect(fault.line).toBeGreaterThan(0);
});

test("a pragma gets a warning and no more", () => {
  const source = "int f(int x) {\n#pragma HLS pipeline II=1\n  return x + 1;\n}";
  expect(validate({ source })).toMatchObject({ valid: true, diagnostics: [{ code: "ignored", line: 2 }] });
  expect(simulate({ source, inputs: [4] }).outputs).toEqual({ result: [5] });
});

test("an estimate speaks in the C's names and lines", () => {
  const { cycles, breakdown } = estimate({ source: readText("examples/c/fir.c"), plan: { factors: { taps: 2 } } });
  expect(cycles).toBe(4);
  expect(breakdown.map(({ node }) => node)).toEqual(expect.arrayContaining(["past", "sum", "mul_line9"]));
});

const TWO = '#include "inc/k.h"\nint up(int x) { return x + K; }\nint down(int x) { return x - K; }';

test("the service takes C as a body, or with its includes", async () => {
  const app = await appWith();
  onTestFinished(() => app.close());
  const bare = await post(app, "/v1/estimate?factor=taps=4", readText("examples/c/fir.c"), {
    "content-type": "text/x-c",
  });
  expect(bare.json().cycles).toBe(2);
  const body = { source: TWO, files: { "inc/k.h": "#define K 3" }, inputs: [10] };
  expect((await post(app, "/v1/simulate?function=down", body)).json().outputs).toEqual({ result: [7] });
  expect((await post(app, "/v1/simulate", body)).statusCode).toBe(422);
});

test("the command finds includes beside the source, and names the file of a fault", () => {
  const cwd = scratch();
  mkdirSync(join(cwd, "inc"));
  writeFileSync(join(cwd, "two.c"), TWO);
  writeFileSync(join(cwd, "inc/k.h"), "#define K 3\n");
  const run = () => command(["simulate", "two.c", "--function", "up", "--inputs", "-", "--json"], { cwd, input: "10" });
  expect(JSON.parse(run().stdout).outputs).toEqual({ result: [13] });
  writeFileSync(join(cwd, "inc/k.h"), "\n#error no K\n");
  expect(run()).toMatchObject({ status: 1, stderr: expect.stringContaining("inc/k.h:2:2:") });
});
