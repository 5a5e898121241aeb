import { now } from "../../../collector/dist/time/micros.js";
import { producer, uuid } from "../../store/rows.js";

/** The row of a span, whose trace id is `traceIdOf(n)`. */
export function spanRow(n, timestamp = now(), name = "work") {
  const columns = {
    trace_id: traceIdOf(n),
    span_id: "b".repeat(16),
    parent_span_id: null,
    name,
    kind: "server",
    status: "ok",
    duration_ms: 1,
    attributes: "{}",
    detail: "{}",
  };
  return { table: "spans", id: uuid(n), origin: producer()().origin, timestamp, sourceName: "shop", columns };
}

export function traceIdOf(n) {
  return String(n).padStart(32, "a");
}
