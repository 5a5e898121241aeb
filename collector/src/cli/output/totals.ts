import type { Totals } from "../../backup/totals.js";
import { counted } from "../../values/text.js";

/** Describes how much a backup or a restore has processed. */
export function describeTotals(totals: Totals): string {
  return [
    counted(totals.of("telemetry_logs"), "entry", "entries"),
    counted(totals.of("telemetry_spans"), "span"),
    counted(totals.of("telemetry_metric_points"), "metric point"),
    counted(totals.of("logferry_accounts"), "account"),
    counted(totals.of("logferry_tokens"), "token"),
  ].join(", ");
}
