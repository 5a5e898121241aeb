import { formatLine } from "../record/line.js";
import { isFailure, type Severity } from "../record/severity.js";
import type { Composed } from "./compose.js";
import { current, type Route } from "./route.js";

/**
 * Formats a record and writes it to a route. `channelJson` is the line's `logger` member, already serialized. A record that is `belowLevel` goes
 * only to the route's flight recorder.
 */
export function emit(
  route: Route,
  severity: Severity,
  channelJson: string,
  record: Composed,
  belowLevel = false,
): void {
  if (current.printing) {
    current.printing.wasLogged = true;
    return;
  }
  const { body, parts } = record;
  if (route.tags !== undefined && !route.tags.has(parts.tag)) return;
  const { recorder } = route;
  const line = formatLine(severity, body, channelJson, route.service, parts);
  if (belowLevel) {
    if (parts.traceId !== undefined) recorder?.hold(line, severity, parts.traceId);
    return;
  }
  if (parts.traceId !== undefined && isFailure(severity)) recorder?.release(parts.traceId);
  current.observe?.(line);
  route.write(line, severity);
}
