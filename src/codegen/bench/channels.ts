import {
  all,
  any,
  asFlag,
  bits,
  choice,
  compare,
  HIGH,
  isHigh,
  LOW,
  named,
  not,
  slice,
  unknown,
} from "../rtl/expressions.js";
import { difference, INTEGER, integer, product, quotient, remainder, sum } from "../rtl/integers.js";
import {
  assign,
  byName,
  check,
  comment,
  input,
  instance,
  onEdge,
  output,
  parameter,
  registers,
  signals,
  when,
} from "../rtl/statements.js";
import type { Action, Expression, Message, Module, Name, Size, Statement } from "../rtl/syntax.js";
import { PACES } from "./passes.js";

// The ends of a bench's channels.

const [STEP_BEATS, LONG_REST, PAUSE] = [parameter("STEP_BEATS"), parameter("LONG_REST", 2), parameter("PAUSE")];
const FIRST_SEED = parameter("FIRST_SEED");
const PACING = [STEP_BEATS, LONG_REST, PAUSE, FIRST_SEED];
const [NAME, WIDTH, COUNT] = [parameter("NAME", ""), parameter("WIDTH"), parameter("COUNT")];
const [clk, rst, dirtying, pace] = [input("clk"), input("rst"), input("dirtying"), input("pace", INTEGER)];
const [position, moves] = [output("position", INTEGER), output("moves")];
const [moved, awake] = [named("moved"), named("awake")];

const is = (wanted: (typeof PACES)[number]): Expression => compare(pace, "=", PACES.indexOf(wanted));
const isKnown = (flag: Expression): Expression => any(isHigh(flag), isHigh(not(flag)));

export function pacer(prefix: string): Module {
  const [moving, counts] = [input("moves"), input("counts")];
  const [beats, isAwake] = [output("beats", INTEGER), output("awake")];
  const [seed, beat, pauseBeat, rest] = [integer("seed"), integer("beat"), integer("pause_beat"), integer("rest")];
  const [draw, nextBeat, nextPause, odds] = [
    integer("draw"),
    integer("next_beat"),
    integer("next_pause"),
    integer("odds"),
  ];
  const [drawn, mixed, usualOdds] = [integer("drawn_from"), integer("mixed"), integer("usual_odds")];
  const oneOf = (choices: Size, shift: number): Size => remainder(quotient(draw, 2 ** shift), choices);
  const resting = (cycles: Size): Action[] => [assign(rest, cycles)];
  const chooseRest = when(is("eager"), resting(0), [
    when(all(is("slow"), compare(nextBeat, "=", nextPause)), resting(PAUSE), [
      when(compare(remainder(draw, odds), "=", 0), resting(difference(LONG_REST, oneOf(quotient(LONG_REST, 2), 16))), [
        when(all(is("fitful"), compare(oneOf(2, 12), "=", 0)), resting(0), resting(sum(oneOf(3, 16), 1))),
      ]),
    ]),
  ]);
  const isMidStep = all(compare(STEP_BEATS, ">", usualOdds), compare(remainder(sum(nextBeat, 1), STEP_BEATS), ">", 1));
  return {
    name: `${prefix}pacer`,
    heading: [
      comment(
        "Counts a channel's beats since the reset, and says when it rests. A rest runs down only while `counts` is 1.",
      ),
      comment(
        "At the pace 0 it never rests; at 1 it rests at random, now and then for long; at 2 it rests after every beat.",
      ),
    ],
    parameters: PACING,
    ports: [clk, rst, moving, counts, pace, beats, isAwake],
    declarations: [
      ...registers(seed, beat, pauseBeat, rest),
      ...signals(drawn, mixed, draw, nextBeat, nextPause, usualOdds, odds),
    ],
    body: [
      assign(drawn, choice(compare(seed, "=", 0), FIRST_SEED, seed)),
      comment("Park and Miller's generator, in the form that stays within 32 bits."),
      assign(mixed, difference(product(16807, remainder(drawn, 127773)), product(2836, quotient(drawn, 127773)))),
      assign(draw, choice(compare(mixed, "<", 0), sum(mixed, 2 ** 31 - 1), mixed)),
      assign(nextBeat, choice(rst, 0, sum(beat, 1))),
      assign(nextPause, choice(rst, oneOf(STEP_BEATS, 4), pauseBeat)),
      assign(usualOdds, choice(is("slow"), 4, 16)),
      comment("However many beats a step has, about one long rest falls between its first and its last."),
      assign(odds, choice(isMidStep, STEP_BEATS, usualOdds)),
      onEdge(clk, [
        when(
          any(rst, moving),
          [assign(seed, draw), assign(beat, nextBeat), assign(pauseBeat, nextPause), chooseRest],
          [when(all(compare(rest, ">", 0), counts), resting(sum(rest, -1)))],
        ),
      ]),
      assign(beats, beat),
      assign(isAwake, asFlag(compare(rest, "=", 0))),
    ],
  };
}

const pacing = (prefix: string, counts: Expression, beats: Name): Statement =>
  instance("u_pacer", pacer(prefix), byName(...PACING), {
    ...byName(clk, rst, pace, awake),
    moves: moved,
    counts,
    beats,
  });

export function source(prefix: string): Module {
  const [feeding, clears, value] = [input("feeding"), input("clears"), input("value", bits(WIDTH))];
  const [tdata, tvalid, tready] = [output("tdata", value.type), output("tvalid"), input("tready")];
  const [sent, offers, beat] = [integer("sent"), named("offers"), named("beat", value.type)];
  return {
    name: `${prefix}source`,
    heading: [comment("Feeds COUNT beats to an input, inverted while `dirtying`. Between beats, tdata is garbage.")],
    parameters: [NAME, WIDTH, COUNT, ...PACING],
    ports: [clk, rst, dirtying, feeding, clears, pace, value, position, moves, tdata, tvalid, tready],
    declarations: signals(sent, awake, offers, moved, beat),
    body: [
      pacing(prefix, HIGH, sent),
      assign(offers, choice(compare(sent, "<", COUNT), all(feeding, awake), LOW)),
      assign(moved, all(offers, tready)),
      assign(beat, choice(dirtying, not(value), value)),
      assign(tdata, choice(offers, beat, unknown(value.type))),
      assign(tvalid, offers),
      assign(moves, moved),
      assign(position, remainder(sent, COUNT)),
      onEdge(clk, [
        check(all(isKnown(tready), not(all(tready, rst))), NAME, " is ready during a reset, or is neither 0 nor 1"),
        check(not(all(tready, clears)), NAME, " is ready while memories are cleared"),
      ]),
    ],
  };
}

export function sink(prefix: string): Module {
  const [SHOWN, MOST, VALUE_BEATS] = [parameter("SHOWN"), parameter("MOST"), parameter("VALUE_BEATS")];
  const MOST_DIRTY = parameter("MOST_DIRTY");
  const [tdata, expected] = [input("tdata", bits(WIDTH)), input("expected", bits(WIDTH))];
  const [tvalid, tlast, tready, beats] = [input("tvalid"), input("tlast"), output("tready"), output("beats", INTEGER)];
  const [taken, counts] = [integer("taken"), named("counts")];
  const [isWaiting, offered, isLast] = [named("is_waiting"), named("offered", tdata.type), named("is_last")];
  const checkAt = (condition: Expression, messageAt: (place: Message) => Message): Action =>
    when(
      compare(VALUE_BEATS, "=", 1),
      [check(condition, ...messageAt(["value ", taken]))],
      [
        check(
          condition,
          ...messageAt(["beat ", remainder(taken, VALUE_BEATS), " of value ", quotient(taken, VALUE_BEATS)]),
        ),
      ],
    );
  const checkNew = [
    check(
      any(compare(taken, "<", MOST), all(dirtying, compare(taken, "<", MOST_DIRTY))),
      NAME,
      " gave more values than its inputs allow",
    ),
    checkAt(any(compare(taken, ">=", COUNT), dirtying, compare(tdata, "=", expected)), (place) => [
      ...place,
      ...[" of ", NAME, " is ", slice(tdata, 0, SHOWN), " instead of ", slice(expected, 0, SHOWN)],
    ]),
    assign(offered, tdata),
  ];
  const checkBeat = [
    check(isKnown(tvalid), "tvalid of ", NAME, " is neither 0 nor 1"),
    when(isWaiting, [
      checkAt(all(tvalid, compare(tdata, "=", offered)), (place) => [
        NAME,
        " did not hold ",
        ...place,
        " until it was taken",
      ]),
    ]),
    when(tvalid, [
      checkAt(compare(tlast, "=", isLast), (place) => ["tlast of ", NAME, " is ", tlast, " on ", ...place]),
      when(not(isWaiting), checkNew),
    ]),
  ];
  return {
    name: `${prefix}sink`,
    heading: [
      comment(
        "Takes beats from an output. It checks the first COUNT, unless `dirtying`; that tlast ends each value; that each beat is held until taken; and that no more than MOST come, or MOST_DIRTY. A message shows the lowest SHOWN bits.",
      ),
    ],
    parameters: [NAME, WIDTH, SHOWN, COUNT, MOST, MOST_DIRTY, VALUE_BEATS, ...PACING],
    ports: [clk, rst, dirtying, pace, expected, position, beats, moves, tdata, tvalid, tready, tlast],
    declarations: [...signals(taken, awake, moved, counts, isLast, offered), ...registers(isWaiting)],
    body: [
      pacing(prefix, counts, taken),
      comment("A slow sink rests only while it sees tvalid, so an output that waits for tready hangs."),
      assign(counts, choice(is("slow"), tvalid, HIGH)),
      assign(tready, awake),
      assign(moved, all(tvalid, awake)),
      assign(moves, choice(compare(taken, "<", COUNT), moved, LOW)),
      assign(position, choice(compare(taken, "<", COUNT), taken, 0)),
      assign(beats, taken),
      assign(isLast, asFlag(compare(remainder(sum(taken, 1), VALUE_BEATS), "=", 0))),
      onEdge(clk, [
        when(rst, [check(not(tvalid), "tvalid of ", NAME, " is not 0 during a reset")], checkBeat),
        assign(isWaiting, all(not(rst), tvalid, not(awake))),
      ]),
    ],
  };
}
