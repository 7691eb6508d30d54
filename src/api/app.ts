import { createHash, randomUUID, timingSafeEqual } from "node:crypto";
import { fileURLToPath } from "node:url";
import staticFiles from "@fastify/static";
import { type FastifyBaseLogger, type FastifyInstance, type FastifyReply, fastify, LogController } from "fastify";
import type { Config } from "./config.js";
import { Dispatcher } from "./dispatch.js";
import { type Metrics, newMetrics } from "./metrics.js";
import { registerOpenApi } from "./openapi.js";
import { allowOrigins } from "./origins.js";
import { errorHandler, problem, refuseConnection } from "./replies.js";
import { addCatalogue, addOperations, addServiceRoutes } from "./routes.js";

const WORKBENCH = fileURLToPath(new URL("../../dist/web/", import.meta.url));
const WORKBENCH_POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; worker-src 'self' blob:; object-src 'none'";
/** Without it, a client that stops halfway through a body would keep its memory for ever. */
const UPLOAD_MILLISECONDS = 120_000;
/** As nginx has it. */
const CLIENT_GONE = 499;
const SAFE_REQUEST_ID = /^[\w.:-]{1,128}$/;

const digest = (text: string): Buffer => createHash("sha256").update(text).digest();

/** The pages that hold no data stay open, since a browser cannot send a token for them. */
function requireToken(app: FastifyInstance, token: string): void {
  const expected = digest(token);
  app.addHook("onRequest", async ({ routeOptions: { url = "" }, headers }) => {
    if (!url.startsWith("/v1/") && url !== "/metrics") return;
    const given = /^Bearer +(.*)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
    if (!timingSafeEqual(digest(given), expected))
      throw problem(
        "unauthorized",
        "This service needs a bearer token.",
        'Send "Authorization: Bearer" with the value of DEFACTOR_TOKEN.',
      );
  });
}

/** One line for each request. It names the route and not the address, whose query may hold the user's ids. */
function observe(app: FastifyInstance, { requests }: Metrics): void {
  const record = ({ request: { log, method, routeOptions }, elapsedTime }: FastifyReply, status: number): void => {
    const route = routeOptions.url ?? "unknown";
    requests.observe({ route, status }, elapsedTime / 1000);
    log.info({ method, route, status, ms: Math.round(elapsedTime * 10) / 10 }, "answered");
  };
  app.addHook("onResponse", (_request, reply, done) => {
    record(reply, reply.statusCode);
    done();
  });
  // To go away is how a client ends a search, so it must be seen too.
  app.addHook("onRequest", ({ method }, reply, done) => {
    if (method === "POST") reply.raw.once("close", () => reply.raw.writableEnded || record(reply, CLIENT_GONE));
    done();
  });
}

/** The service, not yet listening. */
export async function buildApp(
  config: Config,
  logger: FastifyBaseLogger,
  dispatcher = new Dispatcher(config),
): Promise<FastifyInstance> {
  const onError = errorHandler(config);
  const app = fastify({
    loggerInstance: logger,
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: config.limits.bodyBytes,
    requestTimeout: UPLOAD_MILLISECONDS,
    frameworkErrors: onError,
    clientErrorHandler: refuseConnection,
    genReqId: ({ headers }) => SAFE_REQUEST_ID.exec(String(headers["x-request-id"] ?? ""))?.[0] ?? randomUUID(),
  });
  const metrics = newMetrics(dispatcher);

  // A body is bytes, whatever its content type says: the operations decode it and check it against the schemas.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  app.setValidatorCompiler(() => () => true);
  app.setSerializerCompiler(() => (value) => JSON.stringify(value));
  app.addHook("onRequest", (request, reply, done) => {
    delete request.raw.headers["content-type"];
    reply.header("x-request-id", request.id).header("x-content-type-options", "nosniff");
    done();
  });
  app.setErrorHandler(onError);
  observe(app, metrics);
  app.addHook("onClose", () => dispatcher.close());
  await allowOrigins(app, config.corsOrigins);
  if (config.token) requireToken(app, config.token);

  await registerOpenApi(app);
  addOperations(app, config, dispatcher);
  addCatalogue(app);
  addServiceRoutes(app, metrics);
  await app.register(staticFiles, {
    root: WORKBENCH,
    setHeaders: (response) => response.setHeader("content-security-policy", WORKBENCH_POLICY),
  });
  return app;
}
