// CommonJS, because only `require` is lazy, synchronous and followed by bundlers, all at once.
/** Loads parts of the OpenTelemetry SDK, which an application that only logs never asks for. */
export = {
  core: (): typeof import("@opentelemetry/core") => require("@opentelemetry/core"),
  context: (): typeof import("@opentelemetry/context-async-hooks") => require("@opentelemetry/context-async-hooks"),
  resources: (): typeof import("@opentelemetry/resources") => require("@opentelemetry/resources"),
  trace: (): typeof import("@opentelemetry/sdk-trace-base") => require("@opentelemetry/sdk-trace-base"),
  metrics: (): typeof import("@opentelemetry/sdk-metrics") => require("@opentelemetry/sdk-metrics"),
  otlp: (): typeof import("@opentelemetry/otlp-transformer") => require("@opentelemetry/otlp-transformer"),
};
