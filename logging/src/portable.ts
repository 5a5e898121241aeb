// The parts that do not depend on Node, for Logferry's other packages at the same version. Not part of the public
// contract.

export { captureContext, contextAsLogged } from "./context/context.js";
export { Bindings } from "./logger/bindings.js";
export { compose } from "./logger/compose.js";
export { copyFields } from "./logger/fields.js";
export { inheritedLevel, LEVELS, type Level, levelsOfText } from "./logger/levels.js";
export { loggerOnRoute, makePortableLogger, type PortableLogger } from "./logger/portable-logger.js";
export { current, type Route, type SpanIds } from "./logger/route.js";
export { addRoute, applyLevels, removeRoute } from "./logger/routing.js";
export { shared } from "./process/shared.js";
export { describeError, isError, messageOf } from "./record/exception.js";
export { isObject, parseJson, parseObject, stringifyJson } from "./record/json.js";
export { envelopeMember, formatLine } from "./record/line.js";
export { compileRedaction, joinRedactions, type Redaction } from "./record/redaction.js";
export { isFailure, SEVERITIES, type Severity } from "./record/severity.js";
export { encodeValue } from "./record/value.js";
