import {
  addRoute,
  compileRedaction,
  isFailure,
  type Level,
  makePortableLogger,
  type Route,
  removeRoute,
} from "@logferry/logging/portable";
import { BatchQueue } from "../portable/batch-queue.js";
import { baseUrl, createDiagnose, createLevels, createOrigin } from "../portable/setup.js";
import type { StreamingStats } from "../protocol/clients.js";
import { BrowserSender } from "./sender.js";

// A page can send at most 64 KB in total while it closes.
const FULL_BATCH_CHARACTERS = 16_000;

/** How a page logs. */
export interface BrowserOptions {
  /** The collector, which must allow the page's origin. */
  url: string;
  /** A write token. Every visitor can read it. */
  token?: string;
  /** Default: the page's host name. */
  serviceName?: string;
  serviceVersion?: string;
  /** Default `info`. */
  severity?: Level;
  channels?: Readonly<Record<string, Level>>;
  /** Keys or dotted paths whose values are masked, at any depth. */
  redact?: readonly string[];
  /** Logs uncaught errors and unhandled rejections on the channel `window`. Default false. */
  captureErrors?: boolean;
  /** Default 100. */
  batchSize?: number;
  /** Default 5000. */
  flushIntervalMs?: number;
  /** The size limit of the queue, in characters. Beyond it the oldest records are dropped. Default 1,000,000. */
  maxQueueBytes?: number;
  /** Receives Logferry's own failures, each once. Default: `console.warn`. */
  onDiagnostic?: (message: string) => void;
}

/** A page's running telemetry. */
export interface BrowserTelemetry {
  setLevel(channel: string, level: Level): void;
  /** Resolves when every record so far is acknowledged or rejected, or when the time runs out. */
  flush(limit?: { timeoutMs?: number }): Promise<void>;
  shutdown(limit?: { timeoutMs?: number }): Promise<{ pending: number }>;
  stats(): StreamingStats;
}

/** Starts sending a page's records, and those that earlier pages of its origin left. */
export function startTelemetry(options: BrowserOptions): BrowserTelemetry {
  const { severity = "info", channels = {}, redact = [], flushIntervalMs = 5000 } = options;
  const { levels, setLevel } = createLevels(Object.entries({ "": severity, ...channels }));

  const sender = createSender(options);
  const { queue } = sender;
  const sendAll = () => {
    queue.seal();
    sender.send();
  };
  const write: Route["write"] = (line, lineSeverity) => {
    queue.add(line);
    // An error does not wait for the timer, unless other batches are in flight or cannot be sent.
    if (isFailure(lineSeverity) && queue.batches.length === 1) queue.seal();
    if (!queue.open) sender.send();
  };
  const route: Route = { levels, redaction: compileRedaction(redact), service: "", write, flush: () => flush() };
  addRoute(route);
  const timer = setInterval(sendAll, flushIntervalMs);
  const stopListening = listen(sender, options.captureErrors === true);
  sender.send();

  const stats = () => queue.stats();
  const flush = ({ timeoutMs = 10_000 } = {}) =>
    new Promise<void>((resolve) => {
      sendAll();
      const awaited = [...queue.batches];
      const check = (late = false) => {
        if (!late && awaited.some((batch) => queue.batches.includes(batch))) return;
        sender.waiters.delete(check);
        resolve();
      };
      sender.waiters.add(check);
      setTimeout(check, timeoutMs, true);
      check();
    });
  const shutdown = async (limit?: { timeoutMs?: number }) => {
    removeRoute(route);
    clearInterval(timer);
    stopListening();
    await flush(limit);
    sender.close();
    return { pending: stats().pending };
  };
  return { setLevel, flush, shutdown, stats };
}

function createSender(options: BrowserOptions): BrowserSender {
  const {
    token,
    serviceName = location.hostname,
    serviceVersion,
    batchSize = 100,
    maxQueueBytes = 1_000_000,
  } = options;
  if (typeof options.url !== "string") throw new TypeError("Missing option url. Expected the collector's address.");
  const url = baseUrl(new URL(options.url, location.href));
  const origin = createOrigin({
    "service.name": serviceName,
    "service.version": serviceVersion,
    "user_agent.original": navigator.userAgent,
  });
  // Records are never sent to another collector, or under another token.
  const prefix = `logferry.v1 ${url} ${serviceName} ${token?.slice(-8) ?? ""} `;
  const limits = { batchSize, batchCharacters: FULL_BATCH_CHARACTERS, maxCharacters: maxQueueBytes };
  return new BrowserSender(url, token, new BatchQueue(prefix, origin, limits), createDiagnose(options.onDiagnostic));
}

function listen(sender: BrowserSender, captureErrors: boolean): () => void {
  const listening = new AbortController();
  const { signal } = listening;
  const onHide = () => {
    sender.queue.seal();
    sender.sendLast();
  };
  addEventListener("pagehide", onHide, { signal });
  document.addEventListener("visibilitychange", () => document.hidden && onHide(), { signal });
  if (captureErrors) {
    const log = makePortableLogger("window");
    const logThrown = (thrown: unknown, fields = {}) =>
      thrown instanceof Error ? log.error({ err: thrown, ...fields }) : log.error(fields, thrown);
    addEventListener(
      "error",
      ({ error, message, filename, lineno }) =>
        logThrown(error ?? message, { "code.file.path": filename, "code.line.number": lineno }),
      { signal },
    );
    addEventListener("unhandledrejection", ({ reason }) => logThrown(reason), { signal });
  }
  return () => listening.abort();
}
