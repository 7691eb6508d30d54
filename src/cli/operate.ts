import { performOn, searches, throttled } from "../operations/index.js";
import { deliveryOf } from "./deliver.js";
import { stoppable } from "./interrupt.js";
import { type Call, REFUSED, Reading, SUCCESS } from "./reading.js";
import { WrongCall } from "./system.js";
import { complainsToTerminal } from "./terminal.js";

/** Runs one operation, and gives the exit status. What is wrong with the call itself is thrown. */
export function operate(call: Call): number {
  const { name, flags } = call;
  const reading = new Reading(call);
  const { format, progress } = reading;
  if (flags.json && format !== "json" && name !== "export")
    throw new WrongCall(`--json and --format ${format} cannot both be given.`);
  const deliver = deliveryOf(call, format);
  try {
    const { bytes, context } = reading.read();
    const onProgress = complainsToTerminal() ? throttled((report) => progress.showSearch(report)) : undefined;
    const answer = searches(name)
      ? stoppable(onProgress, (hooks) => performOn(name, bytes, { ...context, ...hooks }))
      : performOn(name, bytes, context);
    reading.report(typeof answer === "string" ? [] : (answer.diagnostics ?? []));
    deliver(answer);
    return typeof answer !== "string" && "valid" in answer && !answer.valid ? REFUSED : SUCCESS;
  } catch (error) {
    return reading.refused(error);
  }
}
