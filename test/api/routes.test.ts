import { Ajv2020 } from "ajv/dist/2020.js";
import { strFromU8, unzipSync } from "fflate";
import { afterAll, describe, expect, test } from "vitest";
import * as library from "../../src/index.js";
import { CASES, caseNamed, example, LARGE_CASES, readText } from "../support/cases.js";
import { appWith, post } from "../support/harness.js";
import { CALLER } from "../support/nodes.js";

const app = await appWith();
afterAll(() => app.close());

const openApi = (await app.inject("/openapi.json")).json();
const ajv = new Ajv2020({ strict: false, validateFormats: false });

/** Checks an answer against what the OpenAPI document says of its route, status and media type. */
function documented(path, response) {
  const [operation] = Object.values(openApi.paths[path]);
  const mediaType = response.headers["content-type"].split(";")[0];
  const { schema } = operation.responses[response.statusCode].content[mediaType];
  const body = mediaType.endsWith("json") ? response.json() : response.body;
  const fits = ajv.compile({ ...schema, components: openApi.components });
  expect(fits(body), JSON.stringify(fits.errors)).toBe(true);
  return body;
}

const mvp = caseNamed("mvp");
const OPERATIONS = Object.keys(openApi.paths)
  .filter((path) => openApi.paths[path].post)
  .map((path) => path.slice("/v1/".length));

test("the document is OpenAPI 3.1, with the thirteen operations", () => {
  expect(openApi.openapi).toBe("3.1.0");
  expect(OPERATIONS.sort().join(" ")).toBe(
    "defactorize estimate export import neighbourhood optimize pareto partition simulate synthesize validate verilog vhdl",
  );
});

describe.each(OPERATIONS)("/v1/%s", (name) => {
  const path = `/v1/${name}`;

  test("answers its own example", async () => {
    const media = openApi.paths[path].post.requestBody.content["application/json"];
    const response = await post(app, path, media.example ?? media.schema.examples[0]);
    expect(response.statusCode).toBe(200);
    documented(path, response);
  });

  test("answers as the library does, and as documented", async () => {
    const request = {
      graph: mvp.graph,
      inputs: mvp.inputs,
      ...(/^(synthesize|optimize|pareto|partition)$/.test(name)
        ? { constraints: { latencyNs: 800, device: name === "partition" ? "XC4013XL" : undefined } }
        : { plan: { factors: { rows: 2 } } }),
      search: { strategy: "greedy" },
      paths: 2,
      slack: true,
    };
    expect(documented(path, await post(app, path, request))).toEqual({ ...library }[name](request));
  });

  test("refuses as documented", async () => {
    expect(documented(path, await post(app, path, "{"))).toMatchObject({ status: 400, code: "syntax" });
    const wrong = documented(path, await post(app, path, { name: "empty", nodes: [] }));
    expect(wrong).toMatchObject({
      ...(name === "validate" ? { valid: false } : { status: 422 }),
      diagnostics: [{ code: "no-output", line: 1 }],
    });
  });
});

test("the rarer answers are documented too", async () => {
  expect(documented("/v1/vhdl", await post(app, "/v1/vhdl?target=ice40", CALLER)).estimate).toBeNull();
  expect(documented("/v1/optimize", await post(app, "/v1/optimize?latencyNs=1", mvp.graph))).toMatchObject({
    status: 422,
    best: { cycles: 1 },
  });
  expect(documented("/v1/neighbourhood", await post(app, "/v1/neighbourhood?format=dot", mvp.graph))).toMatch(
    /^digraph/,
  );
  expect(documented("/health", await app.inject("/health")).status).toBe("ok");
  expect(documented("/v1/targets", await app.inject("/v1/targets")).targets.map(({ name }) => name)).toEqual([
    "xc4000",
    "ice40",
    "ice40up",
    "ecp5",
    "xc7",
  ]);
  expect(
    documented("/v1/examples", await app.inject("/v1/examples"))
      .examples.map(({ name }) => name)
      .sort(),
  ).toEqual([...CASES, ...LARGE_CASES].map(({ name }) => name).sort());
  expect(documented("/v1/examples/{name}", await app.inject("/v1/examples/fir"))).toEqual(example("fir"));
  expect(documented("/v1/examples/{name}", await app.inject("/v1/examples/..%2Fpackage")).status).toBe(404);
});

test("a bare graph takes its options from the query, under any content type", async () => {
  const expected = library.estimate({
    graph: mvp.graph,
    target: "ice40",
    plan: { style: "split", factors: { rows: 2, cols: 3 }, clockNs: 20 },
  });
  for (const type of ["application/x-www-form-urlencoded", "text/plain; charset=latin1", "nonsense", undefined]) {
    const response = await post(
      app,
      "/v1/estimate?factor=rows=2&factor=cols=3&style=Split&target=iCE40&clockNs=50MHz",
      readText("examples/mvp.json"),
      type ? { "content-type": type } : {},
    );
    expect(response.json()).toEqual(expected);
  }
});

test("the zip and the one text file hold the design's files", async () => {
  const [json, zip, text] = await Promise.all(
    ["json", "zip", "vhdl"].map((format) => post(app, `/v1/synthesize?latencyNs=1.2us&format=${format}`, mvp.graph)),
  );
  const { files } = json.json();
  expect(Object.entries(unzipSync(zip.rawPayload)).map(([name, bytes]) => [name, strFromU8(bytes)])).toEqual(
    files.map(({ name, content }) => [name, content]),
  );
  expect(zip.headers["content-disposition"]).toBe('attachment; filename="mvp.zip"');
  expect(text.body).toBe(`${files[0].content}\n${files[1].content}`);
});

test("a graph's name stays out of headers and file names", async () => {
  const { headers } = await post(app, "/v1/vhdl?format=zip", { ...mvp.graph, name: '../"é"\r\nSet-Cookie: x' });
  expect(headers["content-disposition"]).toMatch(/^attachment; filename="\w+\.zip"$/);
});

test.each([
  ["GET", "/v1/estimate", 405, "/v1/estimate takes POST, not GET."],
  ["POST", "/v1/estimat", 404, 'There is nothing at "/v1/estimat".'],
  ["GET", "/v1/examples/%", 400, "The request's address, headers or body cannot be read."],
  ["GET", `/v1/examples/${"a".repeat(101)}`, 404, `There is nothing at "/v1/examples/${"a".repeat(64)}...".`],
  ["POST", "/v1/estimate?latency=5", 400, 'There is no option "latency". Did you mean "latencyNs"?'],
  ["POST", "/v1/estimate?format=zip", 400, 'The option "format" of estimate must be "json", but it is "zip".'],
  ["POST", "/v1/optimize?area=5&area=6", 400, '"constraints.area" is given twice, as "5" and as "6".'],
  ["POST", "/v1/optimize?latencyNs=1,200", 400, 'The option "latencyNs" must be a number, but it is "1,200".'],
  ["POST", "/v1/estimate?factor=rows", 400, 'The option "factor" takes frontier=factor, but it is "rows".'],
])("%s %s is a problem", async (method, url, status, detail) => {
  const response = await app.inject({ method, url, payload: method === "POST" ? mvp.graph : undefined });
  expect(response.headers["content-type"]).toContain("application/problem+json");
  expect([response.statusCode, response.json()]).toMatchObject([
    status,
    { status, detail, diagnostics: [{ severity: "error" }] },
  ]);
});

test("a fault of our own shows neither a stack nor a path", async () => {
  const faulty = await appWith();
  faulty.get("/fault", () => readText("no such file"));
  const response = await faulty.inject("/fault");
  await faulty.close();
  expect([response.statusCode, response.json().detail]).toEqual([
    500,
    "defactor has a fault of its own. The service's log has it, under this request's id.",
  ]);
  expect(response.body).not.toContain("ENOENT");
});

test("/docs needs nothing from outside", async () => {
  const page = await app.inject("/docs");
  const sources = [...page.body.matchAll(/(?:src|href)="([^"]+)"/g)].map(
    ([, source]) => new URL(source, "http://service/docs"),
  );
  expect(sources.length).toBeGreaterThan(2);
  for (const { host, pathname } of sources)
    expect([host, (await app.inject(pathname)).statusCode]).toEqual(["service", 200]);
});

test("a token guards the operations and the metrics, and CORS admits the listed origins", async () => {
  const guarded = await appWith({
    DEFACTOR_TOKEN: "open sesame",
    DEFACTOR_CORS_ORIGINS: "https://a.example, https://b.example",
  });
  const statusOf = async (url, authorization = "") =>
    (await guarded.inject({ url, headers: { authorization } })).statusCode;
  expect([
    await statusOf("/v1/targets"),
    await statusOf("/%761/targets"),
    await statusOf("/metrics"),
    await statusOf("/v1/targets", "Bearer open"),
  ]).toEqual([401, 401, 401, 401]);
  expect([await statusOf("/v1/targets", "Bearer open sesame"), await statusOf("/health")]).toEqual([200, 200]);
  expect((await post(guarded, "/v1/estimate", mvp.graph)).json().detail).toBe("This service needs a bearer token.");
  const allowed = async (server, origin) =>
    (
      await server.inject({
        method: "OPTIONS",
        url: "/v1/estimate",
        headers: { origin, "access-control-request-method": "POST" },
      })
    ).headers["access-control-allow-origin"];
  expect([
    await allowed(guarded, "https://b.example"),
    await allowed(guarded, "https://c.example"),
    await allowed(app, "https://b.example"),
  ]).toEqual(["https://b.example", undefined, undefined]);
  await guarded.close();
});
