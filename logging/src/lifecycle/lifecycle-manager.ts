import { makeLogger } from "../logger/channels.js";
import { inheritedLevel, type Level } from "../logger/levels.js";
import { current, type Recorder, type Route, type SpanIds } from "../logger/route.js";
import { addRoute, applyLevels, removeRoute } from "../logger/routing.js";
import { atExit, isExiting } from "../process/exit.js";
import { finishOnSignal } from "../process/signals.js";
import { UNCAUGHT_CHANNEL, type Uncaught, watchUncaught } from "../process/uncaught.js";
import { envelopeMember } from "../record/line.js";
import { compileRedaction } from "../record/redaction.js";
import type { Severity } from "../record/severity.js";
import type { ShutdownReport, Sink, SinkFunction, TimeLimit } from "../sinks/sink.js";
import { useDiagnosticHandler } from "./diagnostics.js";
import { GuardedSink } from "./guarded-sink.js";
import { checkOption } from "./option-reader.js";
import { milliseconds } from "./option-types.js";
import { type LoggingOptions, levelType, resolveOptions, sinkType } from "./options.js";

/** What a manager adds to every record. The telemetry package supplies it. */
export interface Enrichment {
  service?: string;
  /** The span in which the log call runs. */
  activeSpan?: () => SpanIds | undefined;
  /** Fields of the context in which the log call runs. Those that are bound or passed win. */
  activeFields?: (() => Record<string, unknown> | undefined) | undefined;
  recorder?: Recorder | undefined;
}

/**
 * Owns the sinks and the levels. Creating one starts logging, also for existing loggers. The newest manager is the
 * active one.
 */
export class LifecycleManager implements AsyncDisposable {
  readonly #sinks: GuardedSink[];
  /** The levels that the application set. `#levels` has the effective ones, with the overrides applied. */
  readonly #ownLevels: Map<string, Level>;
  readonly #levels = new Map<string, Level>();
  #overrides: ReadonlyMap<string, Level> = new Map();
  readonly #route: Route;
  readonly #timeoutMs: number;
  readonly #cancelFlushAtExit: () => void;
  readonly #stopHandlingSignals: (() => void) | undefined;
  readonly #stopCapturingErrors: (() => void) | undefined;
  #shutdown: Promise<ShutdownReport> | undefined;

  constructor(options: LoggingOptions = {}, enrichment: Enrichment = {}) {
    const settings = resolveOptions(options, process.env);
    this.#sinks = settings.sinks.map((sink) => new GuardedSink(sink));
    this.#ownLevels = settings.levels;
    this.#timeoutMs = settings.timeoutMs;
    this.#route = {
      levels: this.#levels,
      redaction: compileRedaction(settings.redact),
      tags: settings.tags.length > 0 ? new Set(settings.tags) : undefined,
      service: envelopeMember("service", enrichment.service),
      activeSpan: enrichment.activeSpan,
      activeFields: enrichment.activeFields,
      recorder: enrichment.recorder,
      capturesErrors: settings.captureErrors,
      onDiagnostic: settings.onDiagnostic,
      write: (line, severity) => this.write(line, severity),
      flush: () => this.flush(),
      onSuperseded: () => {
        for (const sink of this.#sinks) sink.onSuperseded();
      },
    };
    this.#applyLevels();
    addRoute(this.#route);
    useDiagnosticHandler(settings.onDiagnostic);
    this.#cancelFlushAtExit = atExit(() => this.#flushSync());
    if (settings.handleSignals) this.#stopHandlingSignals = finishOnSignal(this);
    if (settings.captureErrors) this.#stopCapturingErrors = watchUncaught((uncaught) => this.#logUncaught(uncaught));
  }

  /** Adds a sink, which the manager then flushes and shuts down. */
  addSink(sink: Sink | SinkFunction): void {
    if (this.#shutdown) throw new Error("Cannot add a sink: the lifecycle manager has shut down. Create a new one.");
    this.#sinks.push(new GuardedSink(checkOption("sink", sink, sinkType)));
  }

  /** Sets the level of a channel and of those below it; `""` is the root. Undefined makes a channel inherit again. */
  setLevel(channel: string, level: Level | undefined): void {
    if (level === undefined && channel !== "") this.#ownLevels.delete(channel);
    else this.#ownLevels.set(channel, checkOption("level", level, levelType));
    this.#applyLevels();
  }

  /** Returns a channel's effective level, whether its own or inherited. */
  getLevel(channel = ""): Level {
    return inheritedLevel(this.#levels, channel);
  }

  /** Returns the effective levels, by channel. */
  getLevels(): Record<string, Level> {
    return Object.fromEntries(this.#levels);
  }

  /** Whether `redact` masks the value at a dotted path. */
  redacts(path: string): boolean {
    return this.#route.redaction?.test(path) ?? false;
  }

  /** Waits until every sink has flushed, or for the time limit. A sink's failure is not thrown. */
  async flush(limit: TimeLimit = {}): Promise<void> {
    const timeoutMs = this.#timeoutOf(limit);
    await (this.#shutdown ?? Promise.all(this.#sinks.map((sink) => sink.flush(timeoutMs))));
  }

  /** Stops logging, then flushes and closes every sink within the time limit. Runs once, however often it is called. */
  shutdown(limit: TimeLimit = {}): Promise<ShutdownReport> {
    this.#shutdown ??= this.#close(this.#timeoutOf(limit));
    return this.#shutdown;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.shutdown();
  }

  /** Overrides the application's own levels, replacing any earlier overrides. */
  protected overrideLevels(levels: ReadonlyMap<string, Level>): void {
    this.#overrides = new Map([...levels].filter(([, level]) => levelType.parse(level)));
    this.#applyLevels();
  }

  /** Gives a finished line to every sink. */
  protected write(line: string, severity: Severity): void {
    for (const sink of this.#sinks) sink.write(line, severity);
    if (severity === "fatal" || isExiting()) this.#flushSync();
  }

  #applyLevels(): void {
    this.#levels.clear();
    for (const [channel, level] of [...this.#ownLevels, ...this.#overrides]) this.#levels.set(channel, level);
    applyLevels();
  }

  #logUncaught({ severity, fields, message }: Uncaught): void {
    if (current.route === this.#route) makeLogger(UNCAUGHT_CHANNEL)[severity](fields, message);
  }

  #timeoutOf({ timeoutMs = this.#timeoutMs }: TimeLimit): number {
    return checkOption("option timeoutMs", timeoutMs, milliseconds);
  }

  #flushSync(): void {
    for (const sink of this.#sinks) sink.flushSync();
  }

  async #close(timeoutMs: number): Promise<ShutdownReport> {
    removeRoute(this.#route);
    this.#stopHandlingSignals?.();
    this.#stopCapturingErrors?.();
    const reports = await Promise.all(this.#sinks.map((sink) => sink.shutdown(timeoutMs)));
    this.#cancelFlushAtExit();
    useDiagnosticHandler(current.route?.onDiagnostic);
    return { pending: reports.reduce((sum, report) => sum + report.pending, 0) };
  }
}
