import { readFileSync, writeFileSync } from "node:fs";
import type { TSchema } from "@sinclair/typebox";
import { KINDS } from "../src/model/graph/document.js";
import { SIGNATURES } from "../src/model/graph/kinds.js";
import {
  EstimateSchema,
  GraphSchema,
  NodeSchema,
  PlanSchema,
  ProblemSchema,
  RequestSchema,
  TargetSchema,
} from "../src/operations/index.js";

// Writes schemas/ from the definitions that also give the types. With --check, it fails if that would change anything.

/** An editor is told each kind's own fields, which the service checks with better words than a schema has. */
const NodeForEditors = {
  ...NodeSchema,
  properties: {
    ...NodeSchema.properties,
    kind: {
      ...NodeSchema.properties.kind,
      anyOf: KINDS.map((kind) => ({ const: kind, description: SIGNATURES[kind].summary })),
    },
  },
  allOf: KINDS.flatMap((kind) => {
    const { requires, arity } = SIGNATURES[kind];
    const required = [...requires, ...(arity[0] > 0 ? ["in"] : [])];
    const condition = { properties: { kind: { const: kind } }, required: ["kind"] };
    return required.length > 0 ? [{ anyOf: [{ not: condition }, { required }] }] : [];
  }),
};

const SCHEMAS: Record<string, TSchema> = {
  graph: { ...GraphSchema, properties: { ...GraphSchema.properties, nodes: { type: "array", items: NodeForEditors } } },
  plan: PlanSchema,
  target: TargetSchema,
  request: RequestSchema,
  estimate: EstimateSchema,
  problem: ProblemSchema,
};

for (const [name, schema] of Object.entries(SCHEMAS)) {
  const file = `schemas/${name}.schema.json`;
  const url = new URL(`../${file}`, import.meta.url);
  const text = `${JSON.stringify({ $schema: "http://json-schema.org/draft-07/schema#", title: `defactor ${name}`, ...schema }, null, 2)}\n`;
  if (!process.argv.includes("--check")) writeFileSync(url, text);
  else if (readFileSync(url, "utf8") !== text) {
    console.error(`${file} is out of date. Run: npm run schemas`);
    process.exitCode = 1;
  }
}
