import { readFileSync } from "node:fs";
import { type MessagePort, workerData } from "node:worker_threads";
import { Language, Parser, type Tree } from "web-tree-sitter";

// The parser can only be started asynchronously. It runs in this thread, so that its caller can wait without giving way.

export interface Line {
  readonly port: MessagePort;
  /** It is set to 1 when a reply has been sent. */
  readonly replied: Int32Array;
}

/** Each named node of the tree, in the order of the text, which has one token on each row. */
export type Row = [type: string, field: string | null, depth: number, first: number, last: number];

export type Reply = { readonly rows: Row[] } | { readonly stuckAfter: number } | { readonly error: unknown };

const { port, replied }: Line = workerData;

async function start(): Promise<Parser> {
  await Parser.init();
  const parser = new Parser();
  parser.setLanguage(await Language.load(readFileSync(new URL("tree-sitter-c.wasm", import.meta.url))));
  return parser;
}

function rowsOf(tree: Tree): Row[] {
  const [rows, cursor]: [Row[], ReturnType<Tree["walk"]>] = [[], tree.walk()];
  for (let depth = 0; depth >= 0; ) {
    const field = cursor.currentFieldName;
    const isKept = field !== null || cursor.nodeIsNamed;
    if (isKept) rows.push([cursor.nodeType, field, depth, cursor.startPosition.row, cursor.endPosition.row]);
    if (isKept && cursor.gotoFirstChild()) depth++;
    else while (depth >= 0 && !cursor.gotoNextSibling()) depth = cursor.gotoParent() ? depth - 1 : -1;
  }
  cursor.delete();
  return rows;
}

/** The last row that could be read. The tree's own errors may span a whole function, so this follows the parser's log. */
function stuckAfter(parser: Parser, text: string): number {
  let [furthest, isStuck] = [-1, false];
  parser.setLogger((line) => {
    isStuck ||= line.startsWith("resume version");
    const [, row, column] = /^process .* row:(\d+), col:(\d+)/.exec(line) ?? [];
    if (row && column !== "0" && !isStuck) furthest = Math.max(furthest, Number(row));
  });
  parser.parse(text, null, { progressCallback: () => isStuck })?.delete();
  parser.setLogger(null);
  return furthest;
}

function parse(parser: Parser, text: string): Reply {
  parser.reset();
  const tree = parser.parse(text, null, { progressCallback: ({ hasError }) => hasError });
  const rows = tree && !tree.rootNode.hasError ? rowsOf(tree) : undefined;
  tree?.delete();
  parser.reset();
  return rows ? { rows } : { stuckAfter: stuckAfter(parser, text) };
}

const starting = start();
port.on("message", async (text: string) => {
  port.postMessage(await starting.then((parser) => parse(parser, text)).catch((error) => ({ error })));
  Atomics.store(replied, 0, 1);
  Atomics.notify(replied, 0);
});
