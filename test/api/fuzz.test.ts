import { expect, test } from "vitest";
import { fuzz } from "../../scripts/fuzz/fuzz.js";
import { SEED } from "../support/cases.js";
import { appWith } from "../support/harness.js";

test(`1,500 damaged requests from seed ${SEED} are each answered or explained`, async () => {
  const app = await appWith();
  const { statuses, faults } = await fuzz(app, SEED, 1500);
  await app.close();
  expect(faults).toEqual([]);
  for (const status of [200, 400, 422]) expect(statuses.get(status)).toBeGreaterThan(150);
});
