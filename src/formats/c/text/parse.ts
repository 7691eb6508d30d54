import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { at, sure } from "../../../model/support/collections.js";
import { quote } from "../../../model/support/diagnostic.js";
import { invalid, type Report } from "../../report.js";
import type { Line, Reply } from "./parser-thread.js";
import { spellingsOf } from "./spelling.js";
import type { Token } from "./tokens.js";

/** A node of tree-sitter-c's tree, under the grammar's own names. */
export interface Syntax {
  readonly type: string;
  /** What it is to its parent. */
  readonly field: string | null;
  /** Its first. */
  readonly token: Token;
  readonly children: Syntax[];
  /** All its tokens. */
  words(): readonly Token[];
}

export const optional = ({ children }: Syntax, name: string): Syntax | undefined =>
  children.find(({ field }) => field === name);
export const part = (node: Syntax, name: string): Syntax => sure(optional(node, name));
export const parts = ({ children }: Syntax, name: string): Syntax[] => children.filter(({ field }) => field === name);

/** A thread runs compiled code, also when this file is run from its source. */
const THREAD = new URL("../../../../dist/formats/c/text/parser-thread.js", import.meta.url);
const PATIENCE_MILLISECONDS = 60_000;
const NAMES = new Set(["identifier", "field_expression"]);

let started: (Line & { readonly thread: Worker }) | undefined;

function start(): Line & { thread: Worker } {
  const { port1, port2 } = new MessageChannel();
  const replied = new Int32Array(new SharedArrayBuffer(4));
  const workerData: Line = { port: port2, replied };
  const thread = new Worker(THREAD, { workerData, transferList: [port2], execArgv: [] });
  thread.on("error", () => undefined).unref();
  return { port: port1, replied, thread };
}

function ask(text: string): Exclude<Reply, { error: unknown }> {
  started ??= start();
  const { port, replied, thread } = started;
  Atomics.store(replied, 0, 0);
  port.postMessage(text);
  Atomics.wait(replied, 0, 0, PATIENCE_MILLISECONDS);
  const reply: Reply = receiveMessageOnPort(port)?.message ?? { error: new Error("The parser of C does not answer") };
  if (!("error" in reply)) return reply;
  started = undefined;
  void thread.terminate();
  throw reply.error;
}

function refuseAfter(tokens: readonly Token[], row: number): never {
  const [last, next] = [tokens[row], tokens[row + 1]];
  const isOnNewLine = !next || (last && next.source.locate(next.offset).line !== last.source.locate(last.offset).line);
  const hint = last && isOnNewLine ? `Is a semicolon missing after ${quote(last.text)}?` : undefined;
  if (!next) invalid(sure(last), "The source ends in the middle of a declaration.", hint);
  return invalid(next, `${quote(next.text)} cannot come ${last ? `after ${quote(last.text)}` : "first"} here.`, hint);
}

/** The grammar reads -x++ as (-x)++. This moves the ++ down to the operand. */
function reattach(update: Syntax): void {
  for (let node = update; at(node.children, 0).type === "unary_expression"; ) {
    const [unary, operator] = node.children as [Syntax, Syntax];
    const [sign, operand] = unary.children as [Syntax, Syntax];
    const inner = { ...node, field: "argument", token: operand.token, children: [operand, operator] };
    Object.assign(node, { type: unary.type, children: [sign, inner] });
    node = inner;
  }
}

/** The declarations of a source's tokens. */
export function parse(tokens: readonly Token[], report: Report): Syntax[] {
  if (tokens.length === 0) return [];
  const reply = ask(spellingsOf(tokens, report).join("\n"));
  if ("stuckAfter" in reply) refuseAfter(tokens, reply.stuckAfter);
  const [open, updates]: [Syntax[], Syntax[]] = [[], []];
  let deepest = Infinity;
  for (const [type, field, depth, first, last] of reply.rows) {
    if (depth > deepest) continue;
    // A name's spelling may have parts, which mean nothing.
    const isName = first === last && NAMES.has(type);
    const words = (): Token[] => tokens.slice(first, last + 1);
    const node = { type: isName ? "identifier" : type, field, token: at(tokens, first), children: [], words };
    open[depth - 1]?.children.push(node);
    if (type === "update_expression") updates.push(node);
    [open[depth], deepest] = [node, isName ? depth : Infinity];
  }
  for (const update of updates) reattach(update);
  return at(open, 0).children;
}
