import { expect, onTestFinished, test } from "vitest";
import { chainOfNodes } from "../../bench/workloads.js";
import { estimate } from "../../src/index.js";
import { practiceRequests } from "../../src/operations/hosting/practice.js";
import { startService } from "../support/service.js";

test("no practice request is refused, and they have memories and long graphs among them", () => {
  const requests = practiceRequests(0.2);
  const estimates = Array.from({ length: 60 }, () => estimate(requests.next().value));
  expect(estimates.some(({ memories }) => memories.length > 0)).toBe(true);
  expect(estimates.some(({ breakdown }) => breakdown.length > 50)).toBe(true);
});

test.each([
  ["has practised", {}],
  ["was refused most of its practice", { DEFACTOR_MAX_WIDTH: "9" }],
])("a worker that %s gives the library's answer", async (_, environment) => {
  const { url, stop, complaints } = await startService({ DEFACTOR_WARM_UP_MILLISECONDS: "2000", ...environment });
  onTestFinished(() => stop());
  const graph = chainOfNodes(1200);
  const response = await fetch(`${url}/v1/estimate`, { method: "POST", body: JSON.stringify(graph) });
  expect([await response.json(), complaints]).toEqual([estimate(graph), []]);
});
