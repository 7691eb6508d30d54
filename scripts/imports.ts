import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

// Imports run one way, as docs/architecture.md says. This fails on any that does not.

const CORE = ["model", "formats", "transform", "circuit", "estimate", "heuristic", "partition", "codegen"];

/** What each folder may import values from. Those that show answers may also import anyone's types. */
const RULES = new Map<string, { values: readonly string[]; anyTypes?: true }>([
  ["model", { values: [] }],
  ["formats", { values: ["model"] }],
  ["transform", { values: ["model"] }],
  ["circuit", { values: ["model", "transform"] }],
  ["estimate", { values: ["model", "circuit"] }],
  ["heuristic", { values: ["model", "transform", "circuit", "estimate"] }],
  ["partition", { values: ["model", "transform", "circuit", "estimate", "heuristic"] }],
  ["codegen", { values: ["model", "circuit"] }],
  ["operations", { values: CORE }],
  ["place", { values: ["model"] }],
  ["bitstream", { values: [...CORE, "operations", "place"] }],
  ["index", { values: [...CORE, "operations", "bitstream"] }],
  ["api", { values: ["operations"], anyTypes: true }],
  ["cli", { values: ["operations", "bitstream"], anyTypes: true }],
  ["web", { values: [], anyTypes: true }],
]);

const layerOf = (path: string): string => (/^src\/(\w+)/.exec(path) ?? /^([^/]*)/.exec(path))?.[1] ?? "";

/** The imports of one file that go the wrong way. `path` is from the project's root. */
export function wrongImports(path: string, text: string): string[] {
  const layer = layerOf(path);
  const rule = RULES.get(layer);
  if (!rule) return [`${path} is in no folder of the architecture`];
  const typesOnly = new Set<number>();
  for (const statement of ts.createSourceFile(path, text, ts.ScriptTarget.Latest).statements) {
    const isType =
      (ts.isImportDeclaration(statement) && statement.importClause?.isTypeOnly) ||
      (ts.isExportDeclaration(statement) && statement.isTypeOnly);
    if (isType && statement.moduleSpecifier) typesOnly.add(statement.moduleSpecifier.end);
  }
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, end }) => {
    const target = posix.join(posix.dirname(path), fileName);
    const isAllowed =
      !fileName.startsWith(".") ||
      [layer, ...rule.values].includes(layerOf(target)) ||
      (rule.anyTypes && typesOnly.has(end + 2)) ||
      // The one way up: the subcommand that starts the service.
      (layer === "cli" && target === "src/api/server.js");
    return isAllowed ? [] : [`${path} may not import ${target}`];
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const files = ["src", "web"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`),
  );
  const faults = files
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) => wrongImports(file, readFileSync(file, "utf8")));
  for (const line of faults) console.error(line);
  process.exitCode = faults.length > 0 ? 1 : 0;
}
