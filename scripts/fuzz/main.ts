import { parseArgs } from "node:util";
import { pino } from "pino";
import { buildApp } from "../../src/api/app.js";
import { configFrom } from "../../src/api/config.js";
import { fuzz } from "./fuzz.js";

const { values } = parseArgs({
  options: { seed: { type: "string", default: "1" }, requests: { type: "string", default: "100000" } },
});
console.log(`${values.requests} requests, from seed ${values.seed}.`);
const app = await buildApp(configFrom(process.env), pino({ level: "error" }));
const { statuses, faults } = await fuzz(app, Number(values.seed), Number(values.requests));
await app.close();
console.log([...faults, ...[...statuses].sort().map(([status, count]) => `${status}: ${count}`)].join("\n"));
process.exitCode = faults.length > 0 ? 1 : 0;
