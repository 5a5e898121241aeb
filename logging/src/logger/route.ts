import { shared } from "../process/shared.js";
import type { Redaction } from "../record/redaction.js";
import type { Severity } from "../record/severity.js";
import type { ChannelLevels } from "./levels.js";

/** The ids of a span, in lower-case hex. */
export interface SpanIds {
  readonly traceId: string;
  readonly spanId: string;
}

/** Buffers a trace's records that are below their channel's level, in case the trace fails. */
export interface Recorder {
  /** The lowest severity that it buffers. */
  readonly level: Severity;
  hold(line: string, severity: Severity, traceId: string): void;
  /** Called before an error of the trace is written. */
  release(traceId: string): void;
}

/** The active lifecycle manager, as loggers see it: its levels, its redaction and where to write. */
export interface Route {
  readonly levels: ChannelLevels;
  readonly redaction: Redaction;
  /** When set, only records with one of these tags pass. */
  readonly tags?: ReadonlySet<string | undefined>;
  /** The envelope's `service` member. */
  readonly service: string;
  readonly activeSpan?: () => SpanIds | undefined;
  readonly activeFields?: () => Record<string, unknown> | undefined;
  readonly recorder?: Recorder;
  /** Whether its manager logs uncaught errors. */
  readonly capturesErrors?: boolean;
  /** Set on the preload's route, whose manager the application does not know about. */
  isPreload?: boolean;
  readonly onDiagnostic?: (message: string) => void;
  write(line: string, severity: Severity): void;
  flush(): Promise<void>;
  /** Called when a newer route takes over. */
  onSuperseded?(): void;
}

interface Current {
  /** The route that every logger writes to. Without one, loggers are silent. */
  route?: Route;
  /** Sees each line that a logger writes to a route. The recorder for tests sets it. */
  observe?: (line: string) => void;
  /** Set while Logferry prints through a replaced `write` method, to catch one that would log the output again. */
  printing?: { wasLogged: boolean };
}

/** Where the records of this process go. */
export const current = shared("current", (): Current => ({}));
