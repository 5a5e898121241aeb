import { compileRedaction, LEVELS, type Level } from "@logferry/logging/portable";
import type { StreamingStats } from "../protocol/clients.js";
import { current, makeLogger } from "./logger.js";
import { BatchQueue } from "./queue.js";
import { BrowserSender } from "./sender.js";

export { type Logger, makeLogger } from "./logger.js";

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
  /** The most that waits, counted in characters. Past it the oldest records go. Default 1,000,000. */
  maxQueueBytes?: number;
  /** Receives Logferry's own failures, each once. Default: `console.warn`. */
  onDiagnostic?: (message: string) => void;
}

/** A page's running telemetry. */
export interface BrowserTelemetry {
  setLevel(channel: string, level: Level): void;
  /** Resolves when every record so far is settled, or when the time runs out. */
  flush(limit?: { timeoutMs?: number }): Promise<void>;
  shutdown(limit?: { timeoutMs?: number }): Promise<{ pending: number }>;
  stats(): StreamingStats;
}

/** Starts sending a page's records, and those that earlier pages of its origin left. */
export function startTelemetry(options: BrowserOptions): BrowserTelemetry {
  const { severity = "info", channels = {}, redact = [], flushIntervalMs = 5000 } = options;
  const levels = new Map<string, Level>();
  const setLevel = (channel: string, level: Level) => {
    if (!LEVELS.includes(level)) throw new TypeError(`Invalid level: ${level}. Expected one of ${LEVELS.join(", ")}.`);
    levels.set(channel, level);
  };
  for (const [channel, level] of Object.entries({ "": severity, ...channels })) setLevel(channel, level);

  const sender = createSender(options);
  const { queue } = sender;
  const sendAll = () => {
    queue.seal();
    sender.send();
  };
  const write = (line: string) => {
    queue.add(line);
    if (!queue.open) sender.send();
  };
  const route = { levels, redaction: compileRedaction(redact), write };
  current.route = route;
  const timer = setInterval(sendAll, flushIntervalMs);
  const stopListening = listen(sender, options.captureErrors === true);
  sender.send();

  const stats = () => {
    const [{ emitted, dropped }, { acknowledged, rejected }] = [queue, sender];
    return { emitted, acknowledged, pending: emitted - acknowledged - dropped - rejected, dropped, rejected };
  };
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
    if (current.route === route) current.route = undefined;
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
  const url = new URL(options.url, location.href).href.replace(/^ws/, "http").replace(/\/+(stream)?$/, "");
  // `randomUUID` is only for pages that came over HTTPS.
  const hex = Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join(
    "",
  );
  const origin = {
    producer_id: hex,
    session_id: hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"),
    resource: {
      "service.name": serviceName,
      "service.version": serviceVersion,
      "user_agent.original": navigator.userAgent,
    },
  };
  const told = new Set<string>();
  const diagnose = (message: string) => {
    if (!told.has(message) && told.add(message).size <= 10)
      (options.onDiagnostic ?? console.warn)(`logferry: ${message}`);
  };
  // Records are never sent to another collector, or under another token.
  const prefix = `logferry.v1 ${url} ${serviceName} ${token?.slice(-8) ?? ""} `;
  return new BrowserSender(url, token, new BatchQueue(prefix, origin, batchSize, maxQueueBytes), diagnose);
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
    const log = makeLogger("window");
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
