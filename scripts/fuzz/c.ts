import { readdirSync, readFileSync } from "node:fs";
import type { Request } from "../../src/index.js";
import type { Random } from "../../src/model/support/random.js";
import { randomC } from "../random/c/program.js";
import { damageText } from "./damage.js";

// C with damage that mostly still parses, so that it reaches the passes behind the parser.

const FOLDER = new URL("../../examples/c/", import.meta.url);
/** The large ones only take longer. */
const SOURCES = readdirSync(FOLDER)
  .map((file) => readFileSync(new URL(file, FOLDER), "utf8"))
  .filter((source) => !/\b(gemm32|fir128|stencil64|histogram)\(/.test(source));

// biome-ignore format: a table reads better than a column
const SWAPS: readonly (readonly [pattern: RegExp, others: readonly string[]])[] = [
  [/\b\d+\b/g, ["0", "1", "-1", "2", "300", "65536", "4294967296", "1e308", "0.5", "1/0", "'x'", '"s"', "{0}", "sizeof(int)", "(void*)0", ""]],
  [/\b(int|char|short|float|void|u?int\d+_t)\b/g, ["float", "void", "int *", "_Bool", "struct s", "union { int a; }", "long double", "const int", "static int", "extern int", "typedef int", "enum { E }", "struct { int a[2]; }"]],
  [/ (\+=?|-|\*|<|>|<=|==|=|&&|>>|\^) /g, [" + ", " / ", " % ", " << ", " != ", " = ", " , ", " & ", " * * ", " - & ", " ? 1 : ", " || ", " >= "]],
  [/\+\+|--/g, ["", "--", "++", " += 0", " *= 2", " >>= 1", "()", "[0]", ".a", "->a"]],
  [/\[[^[\]]*\]/g, ["", "[]", "[0][0]", "[*]", "[-1]", "(0)", "[1 << 30]"]],
  [/;/g, ["; break;", "; continue;", "; return;", "; goto end;", "; case 1:;", "; while (1);", "; int a[2] = {[1] = 1, 2};", "; end: ;", "; top();"]],
];

function swapOne(random: Random, source: string): string {
  const names = source.match(/\b[A-Za-z_]\w*/g) ?? ["x"];
  const [pattern, others] = random.chance(0.3) ? [/\b[a-z]\w*\b(?=[[ ,;)])/g, names] : random.pick(SWAPS);
  const matches = [...source.matchAll(pattern)];
  if (matches.length === 0) return source;
  const { index, 0: text } = random.pick(matches);
  return source.slice(0, index) + random.pick(others) + source.slice(index + text.length);
}

export function drawC(random: Random): Request & { source: string } {
  let source = random.chance(0.6) ? random.pick(SOURCES) : randomC(random.between(1, 2 ** 30));
  for (let left = random.between(1, 3); left > 0; left--)
    source = random.chance(0.2) ? damageText(random, source) : swapOne(random, source);
  const float = random.pick(["s24.16", "s24.16", "s24.16", "u1.0", "s8.200 floor saturate", "s0.1"]);
  return { source, ...(/float|double/.test(source) && random.chance(0.9) && { types: { float } }) };
}
