// All that the service and the command may use of what lies below them.

export { GENERATED } from "../codegen/files.js";
export { EstimateSchema } from "../estimate/schema.js";
export { TargetSchema } from "../estimate/targets/target.js";
export { decodeText } from "../formats/decode.js";
export { locate } from "../formats/json/locate.js";
export { parseJson } from "../formats/json/read.js";
export { isObject } from "../formats/json/schema.js";
export { ConstraintsSchema } from "../heuristic/goal.js";
export { FrontierSchema, GraphSchema, NodeSchema, OperatorSchema, PlanSchema } from "../model/graph/document.js";
export { DefactorError, DiagnosticSchema, didYouMean, fault, plural, quote } from "../model/support/diagnostic.js";
export { LIMITS, limitsFrom } from "../model/support/limits.js";
export { blocksText, listed } from "./advice/wording.js";
export * from "./catalogue.js";
export * from "./hosting/environment.js";
export * from "./hosting/practice.js";
export { throttled } from "./hosting/throttle.js";
export * from "./operations.js";
export * from "./requests/answers.js";
export type { Context } from "./requests/job.js";
export { OPTIONS, type Option, type Setting, settingOf, takesNames } from "./requests/options.js";
export { performOn, readQuery, runOnBytes } from "./requests/perform.js";
export * from "./requests/problem.js";
export * from "./requests/render.js";
export * from "./requests/request.js";
