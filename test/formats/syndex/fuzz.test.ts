import { expect, test } from "vitest";
import { syndexFormatOf } from "../../../src/formats/syndex.js";
import { graphOf } from "../../../src/model/check/check.js";
import { DefactorError } from "../../../src/model/support/diagnostic.js";
import { Random } from "../../../src/model/support/random.js";
import { imported, sample } from "./support.js";

const SEED = Number(process.env.FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FUZZ_RUNS ?? 400);
const CODES = ["syntax", "import-invalid", "import-unsupported", "limit-exceeded"];
// biome-ignore format: a table reads better than a column
const STRANGERS = [
  "0", "-1", "1", "2", "12", "1e9", "0.5", "99999999999999999999", "__proto__", "constructor", "float", "false", '"', "#",
  "&", "%", "|", "{", "}", "[3]", "[2 : a <- o]", "'", "$2", "window 2", "decr", "\0", "\uD800", "\r", 'include "self";',
];
const TOKEN = /"[^"]*"|#.*|\w+|\s+|./g;

/** Most edits swap a word or a number for another, so that many files get past the parser. */
function mutate(text: string, random: Random): string {
  const lines = text.split("\n");
  const line = (): number => random.between(0, lines.length - 1);
  if (random.chance(0.3))
    lines.splice(line(), random.between(0, 1), ...(random.chance(0.7) ? [random.pick(lines)] : []));
  const tokens: string[] = lines.join("\n").match(TOKEN) ?? [];
  for (let edits = random.between(0, 2); edits > 0; edits--) {
    const pattern = random.pick([/^\d/, /^[A-Za-z]\w{0,7}$/, /^[A-Za-z]\w{0,7}$/, /./]);
    const [position] = random.pick([...tokens.entries()].filter(([, token]) => pattern.test(token)));
    tokens[position] = random.pick(random.chance(0.3) ? STRANGERS : tokens.filter((token) => pattern.test(token)));
  }
  return tokens.slice(0, random.chance(0.05) ? random.between(0, tokens.length) : undefined).join("");
}

test.each(["mvp.sdx", "fir.sdx", "conditioned.sdx", "energy.syn"])(
  `a damaged %s gives a valid graph or a located refusal (FUZZ_SEED=${SEED})`,
  (name) => {
    const random = new Random(SEED);
    const original = sample(name);
    let accepted = 0;
    for (let run = 0; run < RUNS; run++) {
      const text = mutate(original, random);
      const context = `FUZZ_SEED=${SEED}, run ${run}:\n${text}`;
      syndexFormatOf(text);
      let graph: ReturnType<typeof imported>["graph"];
      try {
        ({ graph } = imported(text, { files: { self: text } }));
      } catch (error) {
        if (!(error instanceof DefactorError)) throw new Error(context, { cause: error });
        const vague = error.diagnostics.filter(({ code, line, column }) => !CODES.includes(code) || !line || !column);
        expect(vague, context).toEqual([]);
        continue;
      }
      expect(() => graphOf(graph), context).not.toThrow();
      accepted++;
    }
    expect(accepted).toBeGreaterThan(0);
    expect(accepted).toBeLessThan(RUNS);
  },
);
