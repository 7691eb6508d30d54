import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import type { Estimate, Optimum } from "../../src/index.js";
import { eventually, example, useWorkbench, type Workbench } from "./workbench.js";

const { open, openWithoutChart, ask } = useWorkbench();
const mvp = example("mvp");
const priced = (plan: object, target = "xc4000") => ask<Estimate>("estimate", { graph: mvp, target, plan });
const leaderOf = ({ plan, area, cycles, latencyNs }: Estimate) => {
  return { plan, area: area.total, blockRams: area.blockRams, dsps: area.dsps ?? 0, cycles, latencyNs };
};
const event = (name: string, data: object): string => `event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;

/** Answers the next request to a route with a stream that the test writes. */
async function nextStream({ page }: Workbench, route: string) {
  const server = createServer();
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  await page.route(`**/v1/${route}`, (one) => one.continue({ url }), { times: 1 });
  const arrival = once(server, "request");
  return async () => {
    const [request, response] = await arrival;
    expect(request.headers.accept).toBe("text/event-stream");
    request.resume();
    return response.writeHead(200, { "content-type": "text/event-stream" });
  };
}

test("a search shows its best plan and its gap, and Stop ends it with that plan", async () => {
  const bench = await openWithoutChart();
  const arrival = await nextStream(bench, "optimize");
  await bench.enter("Cycles", "18");
  const stream = await arrival();
  stream.write(`: waiting\n\n${event("progress", { evaluated: 3, objective: "area" })}`);
  await eventually(() => bench.text("#verdict")).toBe("No plan within the limits yet. 3 plans priced.");
  expect(await bench.page.locator("#stop").isVisible()).toBe(false);

  const best = await priced({ factors: { rows: 3, cols: 2 }, elementsPerBeat: 6 });
  const report = event("progress", {
    evaluated: 7,
    objective: "area",
    best: leaderOf(best),
    lowerBound: 40,
    gap: 0.25,
  });
  stream.write(report.slice(0, 50));
  stream.write(report.slice(50));
  await eventually(() => bench.text("#verdict")).toMatch(/best plan so far.*rows ×3, cols ×2.*gap 25%.*under 40 CLB/);
  expect(await bench.text("#activity")).toContain("gap 25%");

  await Promise.all([once(stream, "close"), bench.press("Stop")]);
  await bench.shows(best);
  expect(await bench.text("#verdict")).toMatch(/^Stopped.*Not proven optimal; gap 25%/);
  await bench.press("Search again");
  await bench.shows((await ask<Optimum>("optimize", { graph: mvp, constraints: { cycles: 18 } })).estimate);
});

test("a stream's last event is shown: a proof with what it leaves out, a refusal, or a time-out with the best so far", async () => {
  const bench = await openWithoutChart();
  const optimum = await ask<Optimum>("optimize", { graph: mvp, constraints: { cycles: 6 } });
  const search = async (cycles: string) => {
    const arrival = await nextStream(bench, "optimize");
    await bench.enter("Cycles", cycles);
    return arrival();
  };
  (await search("6")).end(event("result", { ...optimum, optimal: true, outsideProof: ["share", "overlap"] }));
  await eventually(() => bench.text("#verdict")).toContain("optimal. Other values of share and overlap are not ruled");
  (await search("7")).end(event("error", { status: 422, code: "infeasible", detail: "None.", diagnostics: [] }));
  await eventually(() => bench.text("#verdict")).toContain("No plan foundNone.");

  const stream = await search("8");
  stream.write(event("progress", { evaluated: 1, objective: "area", best: leaderOf(optimum.estimate) }));
  await eventually(() => bench.text("#verdict")).toContain("so far");
  stream.end(event("error", { status: 503, code: "timeout", detail: "Time is up.", diagnostics: [] }));
  await eventually(() => bench.text("#verdict")).toMatch(/^Stopped.*Time is up/);
});

test("the chart trades the blocks that the target has, draws as it goes, and a point gives its whole plan", async () => {
  const bench = await open();
  const { page } = bench;
  const offered = () => page.locator("#trade label:visible").allInnerTexts();
  expect(await offered()).toEqual([]);
  await page.getByLabel("Target").selectOption("ice40");
  await eventually(offered).toEqual(["Trade RAMs"]);
  await page.getByLabel("Target").selectOption("ice40up");
  await eventually(offered).toEqual(["Trade RAMs", "Trade DSPs"]);
  await bench.settled();

  const plans = [{ factors: { rows: 6, cols: 6 } }, { factors: { rows: 2 }, dsps: 0, storage: "registers" }, {}];
  const estimates = await Promise.all(plans.map((plan) => priced(plan, "ice40up")));
  const points = estimates.map((one, index) => ({ ...leaderOf(one), blockRams: 2 * index }));
  const arrival = await nextStream(bench, "pareto");
  const [request] = await Promise.all([page.waitForRequest("**/v1/pareto"), page.getByLabel("Trade RAMs").check()]);
  expect(request.postDataJSON().search.trade).toEqual(["blockRams"]);
  const stream = await arrival();
  stream.write(event("progress", { evaluated: 9, objective: "area", points }));
  await eventually(() => bench.text("#chart-legend")).toMatch(/^block RAMs024best of 9 plans so far/);

  await Promise.all([once(stream, "close"), bench.press("Stop")]);
  await page.getByRole("button", { name: /^rows ×2; storage registers; at most 0 DSP blocks, area .* 2 RAM/ }).click();
  await bench.shows(estimates[1] as Estimate);
  expect(await page.locator("#storage").inputValue()).toBe("registers");
  await bench.settled();
  expect([await bench.text("#chart-legend"), await page.locator(".point").count()]).toEqual([
    expect.stringContaining("stopped"),
    3,
  ]);
});
