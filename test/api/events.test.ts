import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { Ajv } from "ajv";
import { fastify } from "fastify";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { wantsEvents } from "../../src/api/accept.js";
import { sendEvents } from "../../src/api/events.js";
import { ProgressSchema } from "../../src/operations/index.js";
import { example } from "../support/cases.js";
import { LONG_SEARCH } from "../support/nodes.js";
import { startService } from "../support/service.js";

// These wait for events and states, and never for a time.

const EVENTS = "text/event-stream";
const SHORT_SEARCH = { graph: example("mvp"), constraints: { latencyNs: 800 } };
const until = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });
const isProgress = new Ajv({ strict: false }).compile(ProgressSchema);

const service = await startService({
  DEFACTOR_WORKERS: "1",
  DEFACTOR_QUEUE: "0",
  DEFACTOR_CORS_ORIGINS: "*",
  DEFACTOR_STOP_MILLISECONDS: "100",
});
afterAll(() => service.stop());

const post = (route, body, headers: object = { accept: EVENTS }) =>
  fetch(`${service.url}/v1/${route}`, { method: "POST", body: JSON.stringify(body), headers });
const metrics = async () => (await fetch(`${service.url}/metrics`)).text();
const logged = (reqId) => service.log.map((line) => JSON.parse(line)).filter((line) => line.reqId === reqId);

async function* eventsOf(response) {
  let rest = "";
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    const blocks = (rest + chunk).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks.filter((one) => !one.startsWith(":"))) {
      const [, name, json] = /^event: (\w+)\ndata: ([^\n]*)$/.exec(block);
      yield { name, json, data: JSON.parse(json) };
    }
  }
  expect(rest).toBe("");
}

async function all(events) {
  const list = [];
  for await (const one of events) list.push(one);
  return list;
}

test.each([
  [undefined, false],
  ["*/*", false],
  ["text/*", false],
  ["Text/Event-Stream; charset=utf-8", true],
  ["text/event-stream, */*", true],
  ["text/event-stream;q=0", false],
  ["application/json, text/event-stream", false],
  ["application/json;q=0.9, text/event-stream", true],
  ["text/event-stream; q=0.5, */*", false],
])("Accept: %s asks for events: %s", (accept, isAsked) => expect(wantsEvents(accept, "json")).toBe(isAsked));

test.each(["optimize", "pareto", "synthesize"])(
  "%s tells of its first plan, and ends with its answer",
  async (name) => {
    const response = await post(name, SHORT_SEARCH, { accept: EVENTS, origin: "http://a.test", "x-request-id": name });
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-type": EVENTS,
      "cache-control": "no-cache",
      "x-accel-buffering": "no",
      "x-request-id": name,
      "access-control-allow-origin": "*",
    });
    const events = await all(eventsOf(response));
    expect(events.pop()).toMatchObject({ name: "result", json: await (await post(name, SHORT_SEARCH, {})).text() });
    expect(events.filter(({ name, data }) => name !== "progress" || !isProgress(data))).toEqual([]);
    expect(events.some(({ data }) => (data.best ?? data.points?.[0])?.latencyNs <= 800)).toBe(true);
    await until(() => expect(logged(name)).toMatchObject([{ route: `/v1/${name}`, status: 200 }]));
    const { paths } = await (await fetch(`${service.url}/openapi.json`)).json();
    expect(paths[`/v1/${name}`].post.responses[200].content).toHaveProperty([EVENTS]);
  },
);

test("a report that no pipe holds at once, with any letters in its ids, comes while the search runs", async () => {
  const id = `\u2028é${"x".repeat(500_000)}`;
  const events = eventsOf(
    await post("pareto", JSON.parse(JSON.stringify(LONG_SEARCH).replaceAll('"rows"', `"${id}"`))),
  );
  for await (const { name, data } of events) {
    expect(name).toBe("progress");
    if (id in ((data.best ?? data.points?.[0])?.plan.factors ?? {})) break;
  }
  await until(async () => expect(await metrics()).toContain('pool="search"} 0\n'));
});

test("what is refused before the stream has its own status, and what cannot be events is not", async () => {
  const outcomes = [];
  for (const [route, body, accept = EVENTS] of [
    ["optimize?latencyNs=soon", SHORT_SEARCH],
    ["optimize", { name: "empty", nodes: [] }],
    ["synthesize?format=zip", SHORT_SEARCH],
    ["synthesize?format=zip", SHORT_SEARCH, `${EVENTS}, */*;q=0.1`],
    ["estimate", example("mvp")],
  ]) {
    const response = await post(route, body, { accept });
    await response.arrayBuffer();
    outcomes.push(`${response.status} ${response.headers.get("content-type").split(";")[0]}`);
  }
  expect(outcomes).toEqual([
    "400 application/problem+json",
    "422 application/problem+json",
    "400 application/problem+json",
    "200 application/zip",
    "200 application/json",
  ]);
});

test("a client that goes away in mid-stream frees the only worker, and is logged", async () => {
  const events = eventsOf(await post("pareto", LONG_SEARCH, { accept: EVENTS, "x-request-id": "leaver" }));
  const [first, second] = [(await events.next()).value, (await events.next()).value];
  expect(second.data.evaluated).toBeGreaterThan(first.data.evaluated);
  expect((await post("optimize", SHORT_SEARCH)).status).toBe(503);
  await events.return();
  await until(async () => expect(await metrics()).toContain('pool="search"} 0\n'));
  expect((await post("optimize", SHORT_SEARCH, {})).status).toBe(200);
  expect(logged("leaver")).toMatchObject([{ status: 499 }]);
});

test("silence is filled with comments, and a reader that stalls misses reports but not the result", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const app = fastify();
  onTestFinished(async () => {
    vi.useRealTimers();
    await app.close();
  });
  const report = JSON.stringify("x".repeat(100_000));
  let held = 0;
  app.get("/", (_, reply) =>
    sendEvents(reply, (onReport) => {
      vi.advanceTimersByTime(5000);
      for (let count = 0; count < 1000; count++) onReport(report);
      held = reply.raw.writableLength;
      return { status: 200, contentType: "", content: "{}", metLimit: false };
    }),
  );
  const [response] = await once(
    request(await app.listen({ host: "127.0.0.1", port: 0 }), { agent: false }).end(),
    "response",
  );
  expect(await text(response)).toMatch(/^: waiting\n\nevent: progress\n.*\n\nevent: result\ndata: {}\n\n$/s);
  expect(held).toBeLessThan(2 * report.length);
});

// This one stops the service, so it comes last.
test("when the time to stop is up, a stream ends with an error, which the log has", async () => {
  const events = eventsOf(await post("pareto", LONG_SEARCH, { accept: EVENTS, "x-request-id": "last" }));
  const [status, rest] = await Promise.all([service.stop(), all(events)]);
  expect([status, rest.pop()]).toMatchObject([0, { name: "error", data: { status: 503, code: "busy" } }]);
  expect(rest.filter(({ name }) => name !== "progress")).toEqual([]);
  await until(() => expect(logged("last")).toMatchObject([{ status: 503 }]));
});
