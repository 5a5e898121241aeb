// The entry point of `@logferry/logging` on an edge runtime, which has neither pino nor files.
export { getContext } from "./context/context.js";
export { withContext } from "./context/edge.js";
export { makePortableLogger as makeLogger, type PortableLogger as Logger } from "./logger/portable-logger.js";
export { SEVERITIES, SEVERITY_NUMBERS, type Severity, severityOfNumber } from "./record/severity.js";
