// All that the library and the command may use of this folder.

export { buildFrom } from "./build.js";
export { PLACERS } from "./nextpnr.js";
export { type BuildOptions, type BuildProgress, checkOptions, DEFAULTS } from "./options.js";
export { PCF_POINTER } from "./pcf.js";
export type { Build, BuildRecord } from "./result.js";
