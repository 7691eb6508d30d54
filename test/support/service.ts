import { startService as start } from "../../scripts/service.js";

export { COMMAND } from "../../scripts/service.js";

/** The built service, on a free port. No test measures its speed, so it warms up only where a test asks. */
export const startService = (environment = {}, command?: string) =>
  start({ DEFACTOR_WARM_UP_MILLISECONDS: "0", ...environment }, command);
