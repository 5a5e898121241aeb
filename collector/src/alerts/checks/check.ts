import type { LogEntry } from "@logferry/telemetry";
import type { Control } from "../../database/control.js";
import type { Clients } from "../../live/clients.js";
import type { ParameterTable } from "../../parameters/parameters.js";
import type { Selection } from "../../store/reader.js";
import type { Store } from "../../store/store.js";
import type { Micros } from "../../time/micros.js";
import type { TimeRange } from "../../time/time-range.js";
import type { PageState } from "../links.js";
import type { Rule } from "../rule.js";

/** The data sources that a check can read. */
export interface DataSources {
  readonly store: Pick<Store, "reader" | "signals">;
  readonly control: Control;
  readonly clients: Pick<Clients, "ofTenant">;
}

/** What a check is given to evaluate a rule over one time window. */
export interface CheckContext extends DataSources {
  readonly tenant: string;
  readonly window: TimeRange;
  /** When the alert was created, or its condition was last changed. */
  readonly createdAt: Micros;
  /**
   * State that the check may change, and gets back at the next evaluation. It starts empty and is stored as JSON, so
   * the names of its members must not change.
   */
  readonly memory: Record<string, unknown>;
  /** Whether a group is pending or firing. */
  isActive(labels: Match["labels"]): boolean;
}

/** A group for which an alert's condition holds. */
export interface Match {
  /** The labels that identify the group within its alert. */
  readonly labels: Record<string, string>;
  readonly values: Record<string, number | null>;
  readonly summary: string;
  /** The state of the web page that shows the group. A link adds the time range. */
  readonly page: PageState;
  /** Reads a few of the group's entries. Only called when a notification is sent. */
  entries?(): Promise<LogEntry[]>;
}

/** An alert type: its parameters, and how to evaluate it. */
export interface Check<Specific = unknown> {
  /** The parameters that are specific to this alert type. */
  readonly parameters: ParameterTable;
  /** Throws a `CollectorError` for a rule that could never be evaluated. */
  validate?(rule: Rule & Specific): void;
  /** Returns the groups that meet the rule's condition in the context's window. */
  find(rule: Rule & Specific, context: CheckContext): Promise<Match[]>;
  /** Selects the entries that can trigger the alert. Without it, late entries cause no window to be re-evaluated. */
  watched?(rule: Rule & Specific, tenant: string, range: TimeRange): Selection | undefined;
  /** Set if this alert type cannot be previewed: the error message that says why. */
  readonly whyNoPreview?: string;
}

/** How many sample entries a notification includes. */
export const SAMPLE_ENTRIES = 5;

/** Formats a measured value for a summary. A fraction is rounded to four significant digits. */
export function formatValue(value: number | null): string {
  return value === null ? "none" : String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
}
