import type { Circuit } from "../circuit/netlist.js";
import type { GraphNode } from "../model/graph/graph.js";
import { runsPerStep } from "../model/simulation/simulate.js";
import { at, sure } from "../model/support/collections.js";
import { type Data, flatten } from "../model/values/data.js";
import type { Channel } from "./control.js";
import type { DesignText } from "./design.js";
import { BENCH_PARTS, partText } from "./library.js";
import { prefixOf } from "./names.js";
import { fill } from "./printer.js";

/** The values of every port over `steps` steps, by its id. */
export interface Vectors {
  readonly steps: number;
  readonly values: ReadonlyMap<string, readonly Data[]>;
}

/** Wide values are cut into words of this many hexadecimal digits, to keep lines and literals short. */
const WORD_DIGITS = 64;
/** A long stall outlasts a step, unless steps are so long that the bench would crawl. */
const LONGEST_REST = 2000;

export const benchName = (top: string): string => `${prefixOf(top)}bench`;

/** A value as `tdata` carries it, in hexadecimal words from the lowest. */
function wordsOf(data: Data, width: number, digits: number, count: number): string[] {
  const bits = flatten(data)
    .map((value) => BigInt.asUintN(width, value).toString(2).padStart(width, "0"))
    .reverse()
    .join("")
    .padStart(4 * digits * count, "0");
  const words: string[] = [];
  for (let end = bits.length; end > 0; end -= 4 * digits) {
    words.push(
      `x"${BigInt(`0b${bits.slice(end - 4 * digits, end)}`)
        .toString(16)
        .padStart(digits, "0")}"`,
    );
  }
  return words;
}

interface Parts {
  readonly declarations: string[];
  readonly statements: string[];
}

/** The bench's own names end in the channel's number, and the design's in _tdata, _tvalid or _tready, so none clash. */
function channelParts(
  channel: Channel,
  node: GraphNode,
  number: number,
  vectors: Vectors,
  prefix: string,
  hasInputs: boolean,
): Parts {
  const { data, valid, ready, width, direction } = channel;
  const values = sure(vectors.values.get(node.id));
  const digits = Math.min(WORD_DIGITS, Math.ceil(width / 4));
  const [wordBits, perValue] = [4 * digits, Math.ceil(width / (4 * digits))];
  const words = values.flatMap((value) => wordsOf(value, sure(node.type).width, digits, perValue));
  const items =
    words.length === 1
      ? [`0 => ${words[0]}`]
      : words.map((text, position) => (position < words.length - 1 ? `${text},` : text));
  const value = `value_${number}(${width - 1} downto 0)`;
  // A stream that needs no input may run ahead into the next step, but cannot finish it.
  const most = hasInputs ? values.length + runsPerStep(node.value.region) - 1 : "integer'high";
  const generics = `NAME => "${data.slice(0, -"_tdata".length)}", WIDTH => ${width}, COUNT => ${values.length}${direction === "out" ? `, MOST => ${most}` : ""}`;
  const own =
    direction === "in"
      ? `feeding => feeding, pace => input_pace, value => ${value}`
      : `pace => output_pace, expected => ${value}, received => received_${number}`;
  return {
    declarations: [
      "",
      `type words_${number} is array (0 to ${words.length - 1}) of std_logic_vector(${wordBits - 1} downto 0);`,
      `constant VALUES_${number} : words_${number} := (`,
      ...fill(items).map((line) => `  ${line}`),
      ");",
      `signal ${data} : std_logic_vector(${width - 1} downto 0);`,
      `signal ${valid}, ${ready}, moves_${number} : std_logic;`,
      `signal value_${number} : std_logic_vector(${wordBits * perValue - 1} downto 0);`,
      `signal position_${number}${direction === "out" ? `, received_${number}` : ""} : natural := 0;`,
    ],
    statements: [
      "",
      ...(perValue === 1
        ? [`value_${number} <= VALUES_${number}(position_${number});`]
        : [
            `g_words_${number} : for i in 0 to ${perValue - 1} generate`,
            `  value_${number}(${wordBits} * i + ${wordBits - 1} downto ${wordBits} * i) <= VALUES_${number}(${perValue} * position_${number} + i);`,
            "end generate;",
          ]),
      `u_channel_${number} : entity work.${prefix}${direction === "in" ? "source" : "sink"}`,
      `  generic map (${generics}, LONGEST_REST => LONGEST_REST, FIRST_SEED => ${(number * 7919 + 1) % 65521})`,
      "  port map (",
      `    clk => clk, rst => rst, ${own},`,
      `    position => position_${number}, moves => moves_${number},`,
      `    tdata => ${data}, tvalid => ${valid}, tready => ${ready}`,
      "  );",
    ],
  };
}

/** A self-checking test bench. It reports PASS, or stops at the first fault with FAIL. */
export function writeBench(circuit: Circuit, { top, channels }: DesignText, vectors: Vectors): string {
  const prefix = prefixOf(top);
  const nodes = [...circuit.inputs, ...circuit.outputs].map(({ node }) => node);
  const hasInputs = circuit.inputs.length > 0;
  const parts = channels.map((channel, number) =>
    channelParts(channel, at(nodes, number), number, vectors, prefix, hasInputs),
  );
  const numbers = (direction: string): number[] =>
    channels.flatMap((channel, number) => (channel.direction === direction ? [number] : []));
  const anyMoves = (direction: string): string[] => [
    "'0'",
    ...numbers(direction).map((number) => `or moves_${number}`),
  ];
  const list = (items: string[]): string[] =>
    fill(
      items.map((item, position) => (position < items.length - 1 ? `${item},` : item)),
      "    ",
    );
  const connections = ["clk", "rst", ...channels.flatMap(({ data, valid, ready }) => [data, valid, ready])].map(
    (name) => `${name} => ${name}`,
  );
  const slowest = numbers("out").map((number) => {
    const steps = `received_${number} / ${runsPerStep(at(nodes, number).value.region)}`;
    return `  if ${steps} < fewest then fewest := ${steps}; end if;`;
  });
  const indent = (lines: string[]): string[] => lines.map((line) => (line ? `  ${line}` : line));
  const bench = [
    `-- The test bench of ${top}.`,
    "library ieee;",
    "use ieee.std_logic_1164.all;",
    `use work.${prefix}pacing.all;`,
    "",
    `entity ${benchName(top)} is`,
    "end entity;",
    "",
    `architecture bench of ${benchName(top)} is`,
    ...indent([
      `constant LONGEST_REST : positive := ${Math.min(LONGEST_REST, 3 * circuit.cycles + 8)};`,
      "signal clk, rst, feeding, input_moves, output_moves : std_logic;",
      "signal input_pace, output_pace : pace_type;",
      "signal steps_done : natural := 0;",
      ...parts.flatMap(({ declarations }) => declarations),
    ]),
    "begin",
    ...indent([
      `u_design : entity work.${top}`,
      "  port map (",
      ...list(connections).map((line) => `    ${line.trim()}`),
      "  );",
      "",
      `u_sequencer : entity work.${prefix}sequencer`,
      `  generic map (STEPS => ${vectors.steps}, CYCLES => ${circuit.cycles}, INTERVAL => ${circuit.interval}, LONGEST_REST => LONGEST_REST, HAS_INPUTS => ${hasInputs})`,
      "  port map (",
      "    input_moves => input_moves, output_moves => output_moves, steps_done => steps_done,",
      "    clk => clk, rst => rst, feeding => feeding, input_pace => input_pace, output_pace => output_pace",
      "  );",
      "",
      `${fill(["input_moves <=", ...anyMoves("in")], "  ").join("\n  ")};`,
      `${fill(["output_moves <=", ...anyMoves("out")], "  ").join("\n  ")};`,
      "",
      `process (${list(numbers("out").map((number) => `received_${number}`)).join("\n  ")})`,
      "  variable fewest : natural;",
      "begin",
      "  fewest := natural'high;",
      ...slowest,
      "  steps_done <= fewest;",
      "end process;",
      ...parts.flatMap(({ statements }) => statements),
    ]),
    "end architecture;",
    "",
  ];
  return [...BENCH_PARTS.map((part) => partText(part, prefix)), bench.join("\n")].join("\n");
}

/** Runs a bench in GHDL from wherever the script lies, and leaves nothing behind. */
export function writeScript(top: string, files: readonly string[]): string {
  return `# Runs the test bench of ${top} in GHDL. Prints PASS, or else FAIL with a status of 1. STD=93 chooses VHDL-93.
here=$(cd "$(dirname "$0")" && pwd) || exit 1
work=$(mktemp -d) || exit 1
trap 'rm -rf "$work"' EXIT
cd "$work" || exit 1
std="--std=\${STD:-08}"

if ghdl -a "$std" ${files.map((file) => `"$here/${file}"`).join(" ")} &&
  ghdl --elab-run "$std" ${benchName(top)} --assert-level=error --ieee-asserts=disable-at-0 >log 2>&1 &&
  grep -o 'PASS.*' log; then
  exit 0
fi
[ -f log ] && cat log
echo FAIL
exit 1
`;
}
