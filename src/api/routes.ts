import type { FastifyInstance } from "fastify";
import {
  didYouMean,
  ExamplesSchema,
  exampleText,
  GraphSchema,
  listExamples,
  listTargets,
  OPERATION_NAMES,
  packageVersion,
  quote,
  readQuery,
  searches,
  TargetsSchema,
} from "../operations/index.js";
import { wantsEvents } from "./accept.js";
import type { Config } from "./config.js";
import type { Dispatcher } from "./dispatch.js";
import { encodingsOf } from "./encodings.js";
import { sendEvents } from "./events.js";
import type { Metrics } from "./metrics.js";
import { jsonResponse, operationSchema, problemResponse, UNAUTHORIZED } from "./openapi.js";
import { problem, send } from "./replies.js";

const NO_BODY = new Uint8Array();

function queryOf(url: string): [string, string][] {
  const start = url.indexOf("?");
  return start < 0 ? [] : [...new URLSearchParams(url.slice(start))];
}

export function addOperations(app: FastifyInstance, { limits }: Config, dispatcher: Dispatcher): void {
  for (const name of OPERATION_NAMES) {
    app.post<{ Body: Uint8Array | undefined }>(
      `/v1/${name}`,
      { schema: operationSchema(name) },
      async (request, reply) => {
        const { body = NO_BODY, headers } = request;
        const encodings = encodingsOf(headers["content-encoding"], body);
        const task = { name, body, encodings, limits, ...readQuery(name, queryOf(request.url)) };
        if (searches(name) && wantsEvents(headers.accept, task.format))
          return sendEvents(reply, (onReport) => dispatcher.run(task, reply.raw, onReport));
        return send(reply, await dispatcher.run(task, reply.raw));
      },
    );
  }
}

export function addCatalogue(app: FastifyInstance): void {
  const described = (operationId: string, summary: string, schema: unknown, more = {}) => ({
    operationId,
    summary,
    tags: ["Catalogue"],
    response: { 200: jsonResponse(schema, "The answer."), ...UNAUTHORIZED, ...more },
  });
  app.get("/v1/targets", { schema: described("targets", "List the built-in targets", TargetsSchema) }, () => ({
    targets: listTargets(),
  }));
  app.get("/v1/examples", { schema: described("examples", "List the examples", ExamplesSchema) }, () => ({
    examples: listExamples(),
  }));
  const schema = {
    ...described("example", "Give one example's graph", GraphSchema, {
      404: problemResponse("There is no such example."),
    }),
    params: { type: "object", properties: { name: { type: "string", examples: ["mvp"] } }, required: ["name"] },
  };
  app.get<{ Params: { name: string } }>("/v1/examples/:name", { schema }, (request, reply) =>
    reply.type("application/json; charset=utf-8").send(exampleText(request.params.name)),
  );
}

export function addServiceRoutes(app: FastifyInstance, { registry }: Metrics): void {
  const health = { status: "ok", version: packageVersion() };
  const HealthSchema = {
    type: "object",
    properties: { status: { type: "string" }, version: { type: "string" } },
    required: ["status", "version"],
  };
  const tags = ["Service"];
  const healthResponse = { 200: jsonResponse(HealthSchema, "It is up.") };
  app.get(
    "/health",
    { schema: { operationId: "health", summary: "Say that the service is up", tags, response: healthResponse } },
    () => health,
  );
  const metricsResponse = {
    200: { description: "The metrics.", content: { "text/plain": { schema: { type: "string" } } } },
    ...UNAUTHORIZED,
  };
  app.get(
    "/metrics",
    { schema: { operationId: "metrics", summary: "Give metrics for Prometheus", tags, response: metricsResponse } },
    async (_, reply) => reply.type(registry.contentType).send(await registry.metrics()),
  );
  app.get("/openapi.json", { schema: { hide: true } }, () => app.swagger());

  const posts = OPERATION_NAMES.map((name) => `/v1/${name}`);
  const gets = ["/v1/targets", "/v1/examples", "/health", "/metrics", "/openapi.json", "/docs"];
  app.setNotFoundHandler(({ method, url }, reply) => {
    const [path = ""] = url.split("?");
    const allowed = posts.includes(path) ? "POST" : gets.includes(path) ? "GET" : undefined;
    if (!allowed)
      throw problem("not-found", `There is nothing at ${quote(path)}.`, didYouMean(path, [...posts, ...gets]));
    reply.header("allow", allowed);
    throw problem("wrong-method", `${path} takes ${allowed}, not ${method}.`, "See /docs.");
  });
}
