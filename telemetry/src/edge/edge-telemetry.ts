import {
  addRoute,
  compileRedaction,
  envelopeMember,
  isFailure,
  type Level,
  levelsOfText,
  messageOf,
  type Route,
  removeRoute,
} from "@logferry/logging/portable";
import { BatchQueue } from "../portable/batch-queue.js";
import { baseUrl, checkLevel, createDiagnose, createLevels, createOrigin } from "../portable/setup.js";
import type { StreamingStats } from "../protocol/clients.js";
import { activeSpanIds } from "../tracing/active-span.js";
import { FetchSender, sleep } from "./fetch-sender.js";

const DEFAULT_TIMEOUT_MS = 10_000;
const FULL_BATCH = { batchSize: 1000, batchCharacters: 256 * 1024 };
const NO_RECORDS: StreamingStats = { emitted: 0, acknowledged: 0, pending: 0, dropped: 0, rejected: 0 };

/** How an edge or serverless function logs. The variables are read where the runtime has `process.env`. */
export interface EdgeOptions {
  /** The collector, or several with commas between. Default: `LOGFERRY_URL`. With none, records are printed. */
  url?: string;
  /** Default: `LOGFERRY_TOKEN`. */
  token?: string;
  /** Default: `OTEL_SERVICE_NAME`. */
  serviceName?: string;
  serviceVersion?: string;
  /** Default: `LOGFERRY_LEVEL`, or `info`. */
  severity?: Level;
  channels?: Readonly<Record<string, Level>>;
  /** Keys or dotted paths whose values are masked, at any depth. Default: `LOGFERRY_REDACT`. */
  redact?: readonly string[];
  /** The platform's function that keeps it running until a promise settles. It is given each delivery. */
  waitUntil?: (promise: Promise<unknown>) => void;
  /** How long a record below `error` waits to be batched with others. Default 50. */
  flushIntervalMs?: number;
  /** The size limit of the queue, in characters. Beyond it the oldest records are dropped. Default 8,000,000. */
  maxQueueBytes?: number;
  /** Receives Logferry's own failures, each once. Default: `console.warn`. */
  onDiagnostic?: (message: string) => void;
}

/** A function's running telemetry. */
export interface EdgeTelemetry {
  setLevel(channel: string, level: Level): void;
  /** Resolves when every record so far is acknowledged or rejected, the collector stays down, or the time runs out. */
  flush(limit?: { timeoutMs?: number }): Promise<void>;
  shutdown(limit?: { timeoutMs?: number }): Promise<{ pending: number }>;
  stats(): StreamingStats;
}

/** Starts sending records by `fetch`. Call it once, as the module loads. */
export function startTelemetry(options: EdgeOptions = {}): EdgeTelemetry {
  const settings = readOptions(options);
  const { urls, token, resource, waitUntil, flushIntervalMs } = settings;
  const { levels, setLevel } = createLevels(settings.levels);
  const diagnose = createDiagnose(options.onDiagnostic);
  const limits = { ...FULL_BATCH, maxCharacters: settings.maxQueueBytes };

  // Made at the first record, since Cloudflare allows no random numbers while a module loads.
  let sender: FetchSender | undefined;
  // A time and not a flag, since a runtime may drop the timer along with the request that set it.
  let nextFlushAt = 0;

  const flush = async ({ timeoutMs = DEFAULT_TIMEOUT_MS } = {}) => sender?.flush(timeoutMs);
  const flushIn = async (delayMs: number) => {
    // At least a millisecond ahead, so that the records of one turn share a flush.
    nextFlushAt = Date.now() + Math.max(delayMs, 1);
    await sleep(delayMs);
    nextFlushAt = 0;
    await flush();
  };
  const send: Route["write"] = (line, severity) => {
    sender ??= new FetchSender({ urls, token }, new BatchQueue(undefined, createOrigin(resource), limits), diagnose);
    sender.queue.add(line);
    const delayMs = isFailure(severity) ? 0 : flushIntervalMs;
    const remainingMs = nextFlushAt - Date.now();
    const isFlushDueInTime = remainingMs > 0 && remainingMs <= Math.max(delayMs, 1);
    if (isFlushDueInTime) return;
    const delivered = flushIn(delayMs).catch((error) => diagnose(`Cannot send: ${messageOf(error)}`));
    waitUntil?.(delivered);
  };
  const write: Route["write"] = (line, severity) => {
    try {
      if (urls.length > 0) send(line, severity);
      else console.log(line.trimEnd());
    } catch (error) {
      // A platform may refuse timers, random numbers and `waitUntil` outside a request. A log call never throws.
      diagnose(`A record was logged where it may not be sent: ${messageOf(error)}`);
    }
  };

  const service = envelopeMember("service", resource["service.name"]);
  const redaction = compileRedaction(settings.redact);
  const route: Route = { levels, redaction, service, activeSpan: activeSpanIds, write, flush };
  addRoute(route);

  const stats = () => sender?.queue.stats() ?? NO_RECORDS;
  const shutdown = async (limit?: { timeoutMs?: number }) => {
    removeRoute(route);
    await flush(limit);
    return { pending: stats().pending };
  };
  return { setLevel, flush, shutdown, stats };
}

function readOptions(options: EdgeOptions) {
  const variables: Record<string, string | undefined> = globalThis.process?.env ?? {};
  const levels: [string, Level][] = [["", "info"], ...levelsOfText(variables.LOGFERRY_LEVEL ?? "", checkLevel)];
  if (options.severity) levels.push(["", options.severity]);
  return {
    urls: itemsOf(options.url ?? variables.LOGFERRY_URL).map((url) => baseUrl(new URL(url))),
    token: options.token ?? variables.LOGFERRY_TOKEN?.trim(),
    resource: {
      "service.name": options.serviceName || variables.OTEL_SERVICE_NAME?.trim() || "unknown_service",
      "service.version": options.serviceVersion,
    },
    levels: [...levels, ...Object.entries(options.channels ?? {})],
    redact: options.redact ?? itemsOf(variables.LOGFERRY_REDACT),
    waitUntil: options.waitUntil,
    flushIntervalMs: options.flushIntervalMs ?? 50,
    maxQueueBytes: options.maxQueueBytes ?? 8_000_000,
  };
}

function itemsOf(list = ""): string[] {
  return list.split(",").flatMap((item) => item.trim() || []);
}
