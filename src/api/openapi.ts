import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance, FastifySchema } from "fastify";
import * as operations from "../operations/index.js";
import {
  exampleText,
  isObject,
  MEDIA_TYPES,
  OPERATIONS,
  OPTIONS,
  type OperationName,
  type Option,
  packageVersion,
  searches,
  syndexExampleText,
  takesNames,
} from "../operations/index.js";
import { EVENT_STREAM } from "./accept.js";

// Routes carry their schemas for the OpenAPI document. Requests are checked against the same ones by the operations,
// which the command and the library share.

const COMPONENTS = {
  Request: operations.RequestSchema,
  Graph: operations.GraphSchema,
  Node: operations.NodeSchema,
  Frontier: operations.FrontierSchema,
  Operator: operations.OperatorSchema,
  Plan: operations.PlanSchema,
  Constraints: operations.ConstraintsSchema,
  Search: operations.SearchSchema,
  Target: operations.TargetSchema,
  Estimate: operations.EstimateSchema,
  Progress: operations.ProgressSchema,
  Diagnostic: operations.DiagnosticSchema,
  Problem: operations.ProblemSchema,
};

/** TypeBox copies a schema to make it optional, but its properties stay the same object. */
const NAMES = new Map<unknown, string>(Object.entries(COMPONENTS).map(([name, { properties }]) => [properties, name]));

function withReferences(schema: unknown, isDefinition = false): unknown {
  if (Array.isArray(schema)) return schema.map((item) => withReferences(item));
  if (!isObject(schema)) return schema;
  const name = NAMES.get(schema.properties);
  if (name && !isDefinition) return { $ref: `${name}#` };
  return Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, withReferences(value)]));
}

export const jsonResponse = (schema: unknown, description: string) => ({
  description,
  content: { "application/json": { schema: withReferences(schema) } },
});

export const problemResponse = (description: string) => ({
  description,
  content: { "application/problem+json": { schema: { $ref: "Problem#" } } },
});

export const UNAUTHORIZED = { 401: problemResponse("The service has a bearer token, and the request lacks it.") };

function exampleFor(name: OperationName): object {
  const graph = JSON.parse(exampleText("mvp"));
  const { topics } = OPERATIONS[name];
  if (topics.includes("partition")) return { graph, constraints: { device: "HX1K", latencyNs: 800 } };
  if (topics.includes("search")) return { graph, constraints: { latencyNs: 800 } };
  if (topics.includes("plan")) return { graph, plan: { style: "lanes", factors: { rows: 2, cols: 3 } } };
  const row = [1, 2, 3, 4, 5, 6];
  return name === "simulate"
    ? { graph, inputs: { A: [row.map(() => row)], B: [row] } }
    : { source: syndexExampleText() };
}

function parameterOf(option: Option): object {
  const { value, description } = option;
  if (takesNames(option)) return { type: "array", items: { type: "string" }, description: `${value}: ${description}` };
  if (value === "time") return { anyOf: [{ type: "number" }, { type: "string" }], description };
  return { type: value === undefined ? "boolean" : value === "count" ? "integer" : "string", description };
}

const EVENTS = {
  schema: {
    type: "string",
    description:
      "For `Accept: text/event-stream`: server-sent events, each with one line of JSON. Any number of `progress` " +
      "(a Progress) come first, and then either `result` (the JSON answer) or `error` (a Problem). What is refused " +
      "before the stream begins has its own status. To end the search, close the connection.",
    examples: ['event: progress\ndata: {"evaluated":1,"objective":"area"}\n\nevent: result\ndata: {...}\n\n'],
  },
};

export function operationSchema(name: OperationName): FastifySchema {
  const { summary, topics, formats, schema } = OPERATIONS[name];
  const options = [...OPTIONS].filter(([, option]) => option.topics.some((topic) => topics.includes(topic)));
  const content = formats.map((format) => [
    MEDIA_TYPES[format],
    {
      schema:
        format === "json"
          ? withReferences(schema)
          : { type: "string", ...(format === "zip" ? { format: "binary" } : {}) },
    },
  ]);
  return {
    operationId: name,
    summary,
    tags: ["Operations"],
    querystring: {
      type: "object",
      properties: {
        ...Object.fromEntries(options.map(([key, option]) => [key, parameterOf(option)])),
        format: { type: "string", enum: formats, description: `the form of the answer (${formats[0]})` },
      },
    },
    body: {
      content: {
        "application/json": {
          schema: { anyOf: [{ $ref: "Request#" }, { $ref: "Graph#" }], examples: [exampleFor(name)] },
        },
        "text/plain": {
          schema: {
            type: "string",
            description: "The text of a JSON, C, .sdx or .syn file. Any content type will do.",
          },
        },
      },
    },
    response: {
      200: {
        description: "The answer.",
        content: { ...Object.fromEntries(content), ...(searches(name) && { [EVENT_STREAM]: EVENTS }) },
      },
      400: problemResponse("The body cannot be read, or does not fit the schema."),
      ...UNAUTHORIZED,
      413: problemResponse("The body is too large."),
      415: problemResponse("The body's Content-Encoding is not gzip, deflate or br."),
      422: problemResponse("The graph or the plan is wrong, a limit is passed, or no plan meets the constraints."),
      503: problemResponse("The queue is full, the request ran out of time, or the service is stopping."),
    },
  };
}

export async function registerOpenApi(app: FastifyInstance): Promise<void> {
  for (const [$id, schema] of Object.entries(COMPONENTS))
    app.addSchema({ $id, ...Object(withReferences(schema, true)) });
  await app.register(swagger, {
    convertConstToEnum: false,
    refResolver: { buildLocalReference: (schema) => String(schema.$id) },
    openapi: {
      openapi: "3.1.0",
      info: {
        title: "defactor",
        version: packageVersion(),
        description:
          "Turns a factorized data-dependence graph into the smallest FPGA hardware that meets a latency limit.",
        license: { name: "MIT", identifier: "MIT" },
      },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
      security: [{}, { token: [] }],
    },
  });
  await app.register(swaggerUi, {
    routePrefix: "/docs",
    theme: { title: "defactor API" },
    uiConfig: { layout: "BaseLayout" },
  });
}
