import type { Search } from "../../../../src/dashboards/schemas.js";

/** The searches of the dashboard that every tenant has. */
export const OVERVIEW: Search[] = [
  { name: "Volume", q: "source:client | stats count() by service every auto", signal: "logs", display: "bar" },
  {
    name: "Errors",
    q: "source:client level>=error | stats count() by service every auto",
    signal: "logs",
    display: "bar",
  },
  {
    name: "Latency in logs, p95 of duration_ms",
    q: "duration_ms:* | stats p95(duration_ms) by service every auto",
    signal: "logs",
    display: "line",
  },
  {
    name: "Latency of server spans, p95 in ms",
    q: "kind:server | stats p95(duration_ms) by service every auto",
    signal: "spans",
    display: "line",
  },
  {
    name: "Services",
    q: "source:client | stats count() as entries, count(level>=error) as errors, 100 * errors / entries as error_percent, p95(duration_ms) by service | sort -entries",
    signal: "logs",
    display: "table",
  },
];
