import { Type } from "@sinclair/typebox";
import { createScanner } from "jsonc-parser";
import { Dictionary } from "../model/graph/document.js";
import type { Graph, GraphNode } from "../model/graph/graph.js";
import { feedingHint, inputsOf, readStimulus, type Stimulus } from "../model/simulation/stimulus.js";
import { at, sure } from "../model/support/collections.js";
import {
  DefactorError,
  type Diagnostic,
  fault,
  plural,
  pointerStep,
  quote,
  refuse,
  refuseIfWrong,
} from "../model/support/diagnostic.js";
import type { Limits } from "../model/support/limits.js";
import { nestAll } from "../model/values/data.js";
import { elementsIn, positionOf, typeText } from "../model/values/value-type.js";
import { trimMarks } from "./decode.js";
import { deal, type Hands } from "./inputs/deal.js";
import { Names } from "./inputs/header.js";
import { INPUTS_POINTER, Table } from "./inputs/table.js";
import { locate, stepsOf } from "./json/locate.js";
import { mismatches } from "./json/mismatches.js";
import { parseJson } from "./json/read.js";
import { isObject } from "./json/schema.js";

// A request's `inputs`, in any of its forms: lists by id, one bare list, or the text of a file.

type Lists = Readonly<Record<string, readonly unknown[]>>;

interface Reading {
  readonly graph: Graph;
  readonly steps: number | undefined;
  readonly limits: Limits;
  /** Whether the values of a port with a `fraction` are real numbers. */
  readonly areReals?: boolean | undefined;
  /** Told what was passed over. */
  readonly warnings: Diagnostic[];
}

const CONTROL_CHARACTER = /[^\P{Cc}\s]/u;
const ListsSchema = Dictionary(Type.Array(Type.Unknown()), "For each input's id, its values.");

function changing<T>(change: (diagnostics: readonly Diagnostic[]) => Diagnostic[], work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof DefactorError ? new DefactorError(change(error.diagnostics)) : error;
  }
}

const repointed = (change: (pointer: string) => string) => (diagnostics: readonly Diagnostic[]) =>
  diagnostics.map((one) => ({ ...one, pointer: change(one.pointer) }));
const intoRequest = repointed((pointer) => INPUTS_POINTER + pointer);

const readLists = (lists: Lists, { graph, steps, limits, areReals }: Reading): Stimulus =>
  readStimulus(graph, lists, steps, limits, areReals);

/** Nothing is just right for a graph that has no input. */
function readNothing(reading: Reading): Stimulus {
  const [first] = inputsOf(reading.graph);
  if (!first) return readLists({}, reading);
  return refuse("bad-inputs", INPUTS_POINTER, "The inputs hold no numbers.", { hint: feedingHint(first) });
}

function refuseWithoutPorts(): never {
  const hint = 'Leave them out, and say how long to run with "steps".';
  return refuse("bad-inputs", INPUTS_POINTER, "Inputs are given, but the graph has no input.", { hint });
}

function readBareList(list: readonly unknown[], reading: Reading): Stimulus {
  if (list.length === 0) return readNothing(reading);
  const ports = inputsOf(reading.graph);
  const [port = refuseWithoutPorts(), other] = ports;
  if (other) {
    const message = `The graph has ${ports.length} inputs, and a bare array does not say whose it is.`;
    const hint = `Give a list for each: {${quote(port.id)}: [...], ${quote(other.id)}: [...]}.`;
    refuse("bad-inputs", INPUTS_POINTER, message, { hint });
  }
  let depth = 0;
  for (let level: unknown = list; Array.isArray(level) && depth <= reading.limits.dimensions; level = level[0]) depth++;
  const isOneValue = depth === sure(port.type).shape.length;
  const added = INPUTS_POINTER + pointerStep(port.id) + (isOneValue ? "/0" : "");
  return changing(
    repointed((pointer) => INPUTS_POINTER + pointer.slice(added.length)),
    () => readLists({ [port.id]: isOneValue ? [list] : list }, reading),
  );
}

/** The text may hold the inputs, or a whole request with them in it. */
function readJson(text: string, reading: Reading): Stimulus {
  const json = changing(intoRequest, () => parseJson(text));
  const inner = isObject(json) ? json.inputs : undefined;
  const isPort = inputsOf(reading.graph).some(({ id }) => id === "inputs");
  const isInner = isObject(inner) || (Array.isArray(inner) && !isPort);
  const given = isInner ? inner : json;
  const inText = repointed((pointer) => (isInner ? pointer : pointer.slice(INPUTS_POINTER.length)));
  const located = (diagnostics: readonly Diagnostic[]): Diagnostic[] =>
    locate(inText(diagnostics), text).map((one, index) => ({ ...one, pointer: at(diagnostics, index).pointer }));
  return changing(located, () => {
    if (Array.isArray(given)) return readBareList(given, reading);
    refuseIfWrong(intoRequest(mismatches(ListsSchema, given, '"inputs"')));
    return readLists(given as Lists, reading);
  });
}

/** Among plain integers or semicolons, 1.000 may be a thousand as half of Europe writes it. */
function refuseThousands(table: Table, cells: readonly number[]): void {
  const doubtful = cells.find((cell) => /^[+-]?[1-9]\d{0,2}\.000$/.test(table.textOf(cell)));
  if (doubtful === undefined) return;
  const isThere = (pattern: RegExp): boolean => cells.some((cell) => pattern.test(table.textOf(cell)));
  if (isThere(/^[+-]?(0|\d{4,})\.000$/) || (table.separator !== ";" && !isThere(/^[+-]?\d+$/))) return;
  const message = `${quote(table.textOf(doubtful))} is ambiguous: the point may part thousands, or decimals.`;
  table.refuse("bad-number", table.offsetOf(doubtful), message, "Write whole numbers without a point.");
}

function valuesOf(table: Table, port: GraphNode, cells: readonly number[], { areReals }: Reading): readonly unknown[] {
  const type = sure(port.type);
  const size = elementsIn(type.shape);
  const left = cells.length % size;
  if (left > 0) {
    const message = `The last value of ${quote(port.id)} has only ${left} of its ${plural(size, "number")}.`;
    const hint = `It is ${typeText(type, type.shape)}, and has ${plural(cells.length, "number")} in all.`;
    table.refuse("bad-inputs", table.offsetOf(at(cells, cells.length - left)), message, hint);
  }
  if (!areReals || port.fields.fraction === undefined) refuseThousands(table, cells);
  return nestAll(
    cells.map((cell) => table.textOf(cell)),
    type.shape,
  );
}

/** A fault of one number is at its cell, and a fault of a whole list is at its last. */
function atCells(table: Table, hands: Hands, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const ports = new Map([...hands.keys()].map((port) => [port.id, port]));
  return diagnostics.map((one) => {
    const [, id = "", ...indices] = stepsOf(one.pointer);
    const port = ports.get(id);
    const position = port && indices.length > 0 ? positionOf(indices.map(Number), [0, ...sure(port.type).shape]) : -1;
    const cell = port && hands.get(port)?.at(position);
    return { ...one, pointer: INPUTS_POINTER, ...(cell === undefined ? {} : table.placeOf(table.offsetOf(cell))) };
  });
}

function readTable(text: string, reading: Reading): Stimulus {
  if (CONTROL_CHARACTER.test(text)) {
    const hint = "Save the numbers as CSV, or one a line.";
    throw new DefactorError([fault("unreadable", INPUTS_POINTER, "The inputs are not text.", { hint })]);
  }
  const [table, ports] = [new Table(text), inputsOf(reading.graph)];
  if (ports.length === 0 && table.rows > 0) refuseWithoutPorts();
  const hands = deal(table, new Names(ports), reading.limits, reading.warnings);
  if ([...hands.values()].every(({ length }) => length === 0)) return readNothing(reading);
  const lists = Object.fromEntries([...hands].map(([port, cells]) => [port.id, valuesOf(table, port, cells, reading)]));
  return changing(
    (diagnostics) => atCells(table, hands, diagnostics),
    () => readLists(lists, reading),
  );
}

/** Whether the first thing after any comments is a bracket. */
function isJson(text: string): boolean {
  const scanner = createScanner(text, true);
  scanner.scan();
  return /[[{]/.test(text.charAt(scanner.getTokenOffset()));
}

/** Pointers are into the request. Lines and columns are those of the text, if `given` is one. */
export function readInputs(given: Lists | readonly unknown[] | string, reading: Reading): Stimulus {
  if (typeof given !== "string")
    return isObject(given) ? readLists(given as Lists, reading) : readBareList(given, reading);
  const text = trimMarks(given);
  return isJson(text) ? readJson(text, reading) : readTable(text, reading);
}
