export { Bindings } from "./logger/bindings.js";
export { compose } from "./logger/compose.js";
export { inheritedLevel, LEVELS, type Level } from "./logger/levels.js";
export { describeError } from "./record/exception.js";
export { parseJson, stringifyJson } from "./record/json.js";
export { envelopeMember, formatLine } from "./record/line.js";
export { compileRedaction, type Redaction } from "./record/redaction.js";
export { SEVERITIES, type Severity } from "./record/severity.js";
export { encodeValue } from "./record/value.js";
