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

/** What a check can read. */
export interface Sources {
  readonly store: Pick<Store, "reader" | "signals">;
  readonly control: Control;
  readonly clients: Pick<Clients, "ofTenant">;
}

/** One look at one stretch of time. */
export interface Look extends Sources {
  readonly tenant: string;
  readonly window: TimeRange;
  /** When the alert began to watch what it watches now. */
  readonly createdAt: Micros;
  /** The check's own, to change. It is stored with the outcome, as JSON, and is empty at first. */
  readonly memory: Record<string, unknown>;
  /** Whether a group is pending or firing. */
  isActive(labels: Finding["labels"]): boolean;
}

/** A group for which an alert's condition holds. */
export interface Finding {
  /** What tells it from the alert's other groups. */
  readonly labels: Record<string, string>;
  readonly values: Record<string, number | null>;
  readonly summary: string;
  /** Where the page shows it. The range is added. */
  readonly page: PageState;
  /** A few of its entries. Only called for a notice. */
  entries?(): Promise<LogEntry[]>;
}

/** One kind of alert. */
export interface Check<Own = unknown> {
  /** The members that a rule of this kind has. */
  readonly parameters: ParameterTable;
  /** Throws a `CollectorError` for a rule that could never be evaluated. */
  validate?(rule: Rule & Own): void;
  find(rule: Rule & Own, look: Look): Promise<Finding[]>;
  /** The entries that can raise it, if any that arrive late can. */
  watched?(rule: Rule & Own, tenant: string, range: TimeRange): Selection | undefined;
  /** Why it has no preview, if it has none. */
  readonly whyNoPreview?: string;
}

/** How many entries a notice shows. */
export const SAMPLE_ENTRIES = 5;

/** A figure in a summary. */
export function figure(value: number | null): string {
  return value === null ? "none" : String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
}
