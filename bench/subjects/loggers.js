// Each function sets a logger up, and returns `channel(name)`, whose level methods take (fields, message), and `end()`,
// which resolves when every record is delivered. It may also return `around(work)`, within which the calls are to run.
import { once } from "node:events";
import { fileURLToPath } from "node:url";

const OTEL_SEVERITIES = { trace: 1, debug: 5, info: 9, warn: 13, error: 17 };

function methods(log) {
  return Object.fromEntries(Object.keys(OTEL_SEVERITIES).map((level) => [level, log(level)]));
}

/** Sets up Logferry, writing to a collector, a file or a sink that discards. */
export async function logferry({ url, spool, service, level, file, discard, context }) {
  const { makeLogger, withContext } = await import("@logferry/logging");
  const { startTelemetry, TelemetryStreamingService } = await import("@logferry/telemetry");
  const exporters = url
    ? [new TelemetryStreamingService({ url, spoolDirectory: spool ? undefined : false, maxQueueBytes: 2 ** 30 })]
    : [];
  const manager = startTelemetry({
    serviceName: service,
    severity: level,
    exporters,
    filename: file,
    maxFileBytes: 2 ** 40,
    sinks: discard && [discard],
  });
  const around = context && ((work) => withContext(context, work));
  return {
    channel: makeLogger,
    around,
    flush: () => manager.flush(),
    end: () => manager.shutdown({ timeoutMs: 600_000 }),
  };
}

/** Sets up pino, writing to a transport, a file or a stream that discards. */
export async function pino({ service, level, file, discard, transport, context }) {
  const { pino: create } = await import("pino");
  const destination = discard ? { write: discard } : file ? create.destination(file) : create.transport(transport);
  if (transport) await once(destination, "ready");
  const root = create({ level, base: { service } }, destination);
  const end = async () => {
    if (discard) return;
    destination.ref?.();
    destination.end();
    await once(destination, "close");
  };
  return { channel: (logger) => root.child({ logger, ...context }), end };
}

/** In this thread: in a worker its timer starves under load, and it then sends everything in one oversized request. */
export async function pinoLoki({ url, service, level }) {
  const { pino: create } = await import("pino");
  const { pinoLoki: stream } = await import("pino-loki");
  const destination = stream({
    host: url,
    labels: { service_name: service },
    batching: { interval: 0.02, maxBufferSize: 0 },
  });
  const root = create({ level, base: { service } }, destination);
  return { channel: (logger) => root.child({ logger }), end: () => destination.end() && untilIdle() };
}

/** For a library that cannot be flushed: resolves when the process has no request left. */
function untilIdle() {
  return once(process, "beforeExit");
}

/** Sets up pino with a transport that inserts into PostgreSQL. */
export function pinoInserts(settings) {
  const target = fileURLToPath(new URL("insert-transport.js", import.meta.url));
  const { databaseUrl, table } = settings;
  return pino({ ...settings, transport: { target, options: { databaseUrl, table } } });
}

async function otelProvider({ url, service, count }) {
  const { BatchLogRecordProcessor, LoggerProvider } = await import("@opentelemetry/sdk-logs");
  const { OTLPLogExporter } = await import("@opentelemetry/exporter-logs-otlp-proto");
  const { resourceFromAttributes } = await import("@opentelemetry/resources");
  const exporter = new OTLPLogExporter({ url: `${url}/v1/logs`, concurrencyLimit: count, timeoutMillis: 600_000 });
  const processor = new BatchLogRecordProcessor({ exporter, maxQueueSize: count, exportTimeoutMillis: 600_000 });
  return new LoggerProvider({ resource: resourceFromAttributes({ "service.name": service }), processors: [processor] });
}

/** Sets up the OpenTelemetry logs SDK, exporting OTLP as protobuf. */
export async function otel(settings) {
  const provider = await otelProvider(settings);
  const channel = (name) => {
    const logger = provider.getLogger(name);
    return methods(
      (level) => (attributes, body) => logger.emit({ severityNumber: OTEL_SEVERITIES[level], body, attributes }),
    );
  };
  return { channel, end: () => provider.shutdown() };
}

/** Sets up LogTape with its OpenTelemetry sink. */
export async function logtape(settings) {
  const { configure, getLogger } = await import("@logtape/logtape");
  const { getOpenTelemetrySink } = await import("@logtape/otel");
  const loggerProvider = await otelProvider(settings);
  const loggers = [
    { category: [], sinks: ["otel"] },
    { category: ["logtape", "meta"], lowestLevel: "error" },
  ];
  await configure({ sinks: { otel: getOpenTelemetrySink({ loggerProvider }) }, loggers });
  const channel = (name) => {
    const logger = getLogger(name);
    return methods((level) => (fields, message) => logger[level](message, fields));
  };
  return { channel, end: () => loggerProvider.shutdown() };
}

/** Sets up winston with its HTTP transport. */
export async function winston({ url, service }) {
  const { createLogger, format, transports } = (await import("winston")).default;
  const { Agent } = await import("node:http");
  const agent = new Agent({ keepAlive: true, maxSockets: 4 });
  const transport = new transports.Http({
    host: "127.0.0.1",
    port: new URL(url).port,
    path: "api/v1/logs",
    batch: true,
    batchCount: 500,
    agent,
  });
  const root = createLogger({
    level: "silly",
    format: format.timestamp(),
    defaultMeta: { service },
    transports: [transport],
  });
  const channel = (logger) => {
    const child = root.child({ logger });
    return methods((level) => (fields, message) => child.log(level === "trace" ? "silly" : level, message, fields));
  };
  return { channel, end: untilIdle };
}
