export { COMMAND, startService } from "../../scripts/service.js";
