// For Logferry's other packages, at the same version. Not part of the public contract.
export { diagnose } from "./lifecycle/diagnostics.js";
export { checkOption, type Environment, OptionReader, type OptionType } from "./lifecycle/option-reader.js";
export * as optionTypes from "./lifecycle/option-types.js";
export { DEFAULT_TIMEOUT_MS } from "./lifecycle/options.js";
export { copyConsole } from "./logger/capture-console.js";
export { atExit, isExiting } from "./process/exit.js";
export * from "./process/timers.js";
export { UNCAUGHT_CHANNEL, watchUncaught } from "./process/uncaught.js";
export { messageOf } from "./record/exception.js";
export { parseJson, stringifyJson } from "./record/json.js";
export { parseSpanId, parseTraceId } from "./record/record.js";
export { compileRedaction, MASK } from "./record/redaction.js";
export { severityOfPinoLevel } from "./record/severity.js";
export { formatFields } from "./sinks/pretty.js";
export { type Paint, painter, printable } from "./sinks/terminal.js";
