// All that the service and the command may use of what lies below them.

export { GENERATED } from "../codegen/files.js";
export { EstimateSchema } from "../estimate/estimate.js";
export { TargetSchema } from "../estimate/target.js";
export { decodeText } from "../formats/decode.js";
export { parseJson } from "../formats/json.js";
export { locate } from "../formats/locate.js";
export { isObject } from "../formats/schema.js";
export { ConstraintsSchema } from "../heuristic/goal.js";
export { FrontierSchema, GraphSchema, NodeSchema, OperatorSchema, PlanSchema } from "../model/graph/document.js";
export { DefactorError, DiagnosticSchema, didYouMean, fault, plural, quote } from "../model/support/diagnostic.js";
export { LIMITS, limitsFrom } from "../model/support/limits.js";
export * from "./answers.js";
export * from "./catalogue.js";
export * from "./environment.js";
export type { Context } from "./job.js";
export * from "./operations.js";
export { OPTIONS, type Option, type Setting, settingOf, takesNames } from "./options.js";
export { performOn, readQuery, runOnBytes } from "./perform.js";
export * from "./practice.js";
export * from "./problem.js";
export * from "./render.js";
export * from "./request.js";
export { throttled } from "./throttle.js";
export { blocksText, listed } from "./wording.js";
