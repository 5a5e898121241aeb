/** Every parser's target by name, loaded when it is wanted. To add a parser, add a line. */
export const TARGETS = {
  lines: async () => (await import("./lines.js")).lines,
  files: async () => (await import("./lines.js")).files,
  times: async () => (await import("./times.js")).times,
  query: async () => (await import("./queries.js")).query,
  parameters: async () => (await import("./queries.js")).parameters,
  json: async () => (await import("./submit.js")).json,
  frames: async () => (await import("./submit.js")).frames,
  "account-frames": async () => (await import("./account-frames.js")).accountFrames,
  "loki-json": async () => (await import("./loki.js")).lokiJson,
  "loki-labels": async () => (await import("./loki.js")).lokiLabels,
  "loki-protobuf": async () => (await import("./loki.js")).lokiProtobuf,
  "otlp-json": async () => (await import("./otlp.js")).otlpJson,
  "otlp-protobuf": async () => (await import("./otlp.js")).otlpProtobuf,
  masks: async () => (await import("./masks.js")).masks,
  spool: async () => (await import("./spool.js")).spool,
  blocks: async () => (await import("./blocks.js")).blocks,
};
