import type { Plan } from "../../src/index.js";
import { inParallel } from "../flow/workspace.js";
import { runLargeTrial, UNFOLDINGS } from "./large-trial.js";

// Every large example through GHDL, under more plans than `npm test` has time for. Name some to run only those.

const named = process.argv.slice(2);
const trials = Object.entries(UNFOLDINGS)
  .filter(([name]) => named.length === 0 || named.includes(name))
  .flatMap(([name, unfoldings]) => {
    const [factors = {}] = unfoldings;
    const plans: [Plan, "xc4000"?][] = [
      [{}],
      [{ elementsPerBeat: 1 }],
      [{ elementsPerBeat: 3, clockNs: 14 }],
      [{ elementsPerBeat: 2 }, "xc4000"],
      [{ elementsPerBeat: 2, factors, style: "split" }],
      ...unfoldings.map((own): [Plan] => [{ elementsPerBeat: 1, factors: own }]),
    ];
    return plans.map(([plan, target]) => ({ name, plan, target }));
  });

await inParallel(trials, async ({ name, plan, target }) => {
  const verdict = await runLargeTrial(name, plan, target).then(
    () => "PASS",
    (error: Error) => {
      process.exitCode = 1;
      return `FAIL ${error.message}`;
    },
  );
  console.log(`${name} ${JSON.stringify(plan)} ${target ?? "ice40"}: ${verdict}`);
});
