import {
  all,
  asKind,
  bits,
  choice,
  compare,
  concat,
  known,
  LOW,
  multiplied,
  named,
  repeat,
  slice,
  unknown,
  unsigned,
  word,
} from "../rtl/expressions.js";
import { difference, product } from "../rtl/integers.js";
import { assign, comment, input, onEdge, output, parameter, registers, signals, when } from "../rtl/statements.js";
import type { Action, Module, Name, Words } from "../rtl/syntax.js";

// The generic modules that designs are made of. Each design gets its own copies, under its own prefix.

/** A module before it has a name. */
export type Part = Omit<Module, "name">;

const WIDTH = parameter("WIDTH", 2);
const DEPTH = parameter("DEPTH", 2);
const [clk, rst, en] = [input("clk"), input("rst"), input("en")];
const [d, q] = [input("d", bits(WIDTH)), output("q", bits(WIDTH))];

function fork(): Part {
  const [ENTRIES, POSITION_WIDTH] = [parameter("ENTRIES", 2), parameter("POSITION_WIDTH")];
  const items = input("items", bits(product(ENTRIES, WIDTH)));
  const position = input("position", unsigned(POSITION_WIDTH));
  const item = output("item", bits(WIDTH));
  return {
    heading: [
      comment("One of ENTRIES items, by a tree of two-way choices. Past the last item, it gives an earlier one."),
    ],
    parameters: [ENTRIES, WIDTH, POSITION_WIDTH],
    ports: [items, position, item],
    declarations: [],
    body: [assign(item, { kind: "entry", type: item.type, items, position })],
  };
}

const shiftIn = (stored: Name, item: Name): Action => ({
  ...assign(stored, concat("bits", [item, stored])),
  dropped: WIDTH,
});

function join(isCleared: boolean): Part {
  const COUNT = parameter("COUNT");
  const [item, items] = [input("item", bits(WIDTH)), output("items", bits(product(COUNT, WIDTH)))];
  const stored = named("stored", items.type);
  const shifting = when(en, [shiftIn(stored, item)]);
  const clearing = when(rst, [assign(stored, repeat("bits", LOW, product(COUNT, WIDTH)))], [shifting]);
  return {
    heading: [comment("The values of the latest COUNT repetitions, the oldest in the lowest bits.")],
    parameters: [COUNT, WIDTH],
    ports: [clk, ...(isCleared ? [rst] : []), en, item, items],
    declarations: registers(stored),
    body: [onEdge(clk, [isCleared ? clearing : shifting]), assign(items, stored)],
  };
}

function delay(declare: typeof registers): Part {
  const init = input("init", bits(WIDTH));
  const stored = named("stored", bits(product(DEPTH, WIDTH)));
  return {
    heading: [comment("The value of DEPTH runs ago, in registers.")],
    parameters: [DEPTH, WIDTH],
    ports: [clk, rst, en, init, d, q],
    declarations: declare(stored),
    body: [
      onEdge(clk, [when(rst, [assign(stored, repeat("bits", init, DEPTH))], [when(en, [shiftIn(stored, d)])])]),
      assign(q, slice(stored, 0, WIDTH)),
    ],
  };
}

function multiplier(kind: "signed" | "unsigned"): Part {
  const [A_WIDTH, B_WIDTH] = [parameter("A_WIDTH", 2), parameter("B_WIDTH", 2)];
  const [a, b] = [input("a", { kind, width: A_WIDTH }), input("b", { kind, width: B_WIDTH })];
  const value = multiplied(a, b);
  const result = output("result", value.type);
  return {
    heading: [comment("A product that fits one DSP block.")],
    parameters: [A_WIDTH, B_WIDTH],
    ports: [a, b, result],
    declarations: [],
    body: [assign(result, value)],
  };
}

function rotator(): Part {
  const STEP = parameter("STEP");
  const [load, stored] = [input("load"), named("stored", bits(WIDTH))];
  const turned = concat("bits", [slice(stored, 0, STEP), slice(stored, STEP, difference(WIDTH, STEP))]);
  return {
    heading: [
      comment(
        "An input's register that is a fork too. It turns down by STEP bits at each repetition, so the current element is always at the bottom.",
      ),
    ],
    parameters: [WIDTH, STEP],
    ports: [clk, load, en, d, q],
    declarations: registers(stored),
    body: [onEdge(clk, [when(load, [assign(stored, d)], [when(en, [assign(stored, turned)])])]), assign(q, stored)],
  };
}

const ADDRESS_WIDTH = parameter("ADDRESS_WIDTH");
const address = input("address", unsigned(ADDRESS_WIDTH));
const [write, writeAddress] = [input("write"), input("write_address", unsigned(ADDRESS_WIDTH))];
const words: Words = { name: "words", type: bits(WIDTH), depth: DEPTH };
const writing = when(write, [assign(word(words, writeAddress), d)]);

function ram(): Part {
  const fetched = named("fetched", bits(WIDTH));
  const collides = all(write, compare(asKind(writeAddress, "bits"), "=", asKind(address, "bits")));
  const fetching = when(en, [
    assign(fetched, word(words, address)),
    when(collides, [assign(fetched, unknown(fetched.type))]),
  ]);
  return {
    heading: [
      comment(
        "A RAM that is read on the clock. A word that is read while it is written comes out unknown, which no result depends on, and which spares synthesis the logic to decide it.",
      ),
    ],
    parameters: [DEPTH, WIDTH, ADDRESS_WIDTH],
    ports: [clk, address, en, write, writeAddress, d, q],
    declarations: [{ kind: "memory", words, isPrivate: true }, ...signals(fetched)],
    body: [onEdge(clk, [fetching, writing]), assign(q, known(fetched))],
  };
}

function singlePortRam(): Part {
  const [place, fetched] = [named("port_address", address.type), named("fetched", bits(WIDTH))];
  const fetching = when(en, [assign(fetched, word(words, place))]);
  return {
    heading: [
      comment("A RAM that is written, or else read, on the clock. No result depends on what it gives after a write."),
    ],
    parameters: [DEPTH, WIDTH, ADDRESS_WIDTH],
    ports: [clk, address, en, write, writeAddress, d, q],
    declarations: [{ kind: "memory", words, isPrivate: true }, ...signals(place, fetched)],
    body: [
      assign(place, choice(write, writeAddress, address)),
      onEdge(clk, [when(write, [assign(word(words, place), d)], [fetching])]),
      assign(q, known(fetched)),
    ],
  };
}

function lutRam(): Part {
  return {
    heading: [comment("A RAM in lookup tables, which is read without a clock.")],
    parameters: [DEPTH, WIDTH, ADDRESS_WIDTH],
    ports: [clk, address, write, writeAddress, d, q],
    declarations: [{ kind: "memory", words, isPrivate: false }],
    body: [onEdge(clk, [writing]), assign(q, known(word(words, address)))],
  };
}

export const LIBRARY = {
  rotator: rotator(),
  fork: fork(),
  join: join(false),
  cleared_join: join(true),
  delay: delay(registers),
  preset_delay: delay(signals),
  ram: ram(),
  lut_ram: lutRam(),
  single_port_ram: singlePortRam(),
  signed_product: multiplier("signed"),
  unsigned_product: multiplier("unsigned"),
};

export type PartName = keyof typeof LIBRARY;

/** A table in block RAM. Its words stand in the module itself, since not every language has a list as a parameter. */
export function rom(values: readonly bigint[], width: number, addressWidth: number): Part {
  const table: Words = { name: "WORDS", type: bits(width), depth: values.length };
  const [place, fetched] = [input("address", unsigned(addressWidth)), output("q", table.type)];
  return {
    heading: [comment(`A table of ${values.length} words in block RAM, read on the clock.`)],
    parameters: [],
    ports: [clk, place, en, fetched],
    declarations: [{ kind: "table", words: table, values }],
    body: [onEdge(clk, [when(en, [assign(fetched, word(table, place))])])],
  };
}
