import type { Severity } from "@logferry/logging";
import type { Origin, Row } from "../store/row.js";
import { parseIso } from "../time/known-formats.js";
import { Zone } from "../time/zone.js";

// No string of the line can hold this, since its quotes would be escaped there.
const BEFORE_ATTRIBUTES = ',"attributes":';

type Saved = Record<"timestamp" | "id" | "tenant" | "source_name" | "component" | "message", string> &
  Record<"session_id" | "account_id" | "resource_id" | "tag" | "trace_id" | "span_id", string | null> & {
    source: Origin["source"];
    level: Severity;
  };

/** The rows of a backup's entries. Their attributes stay text, so every number keeps its digits. */
export function rowsOfLines(lines: readonly string[]): Row[] {
  const origins = new Map<string, Origin>();
  return lines.map((line) => {
    const cut = line.indexOf(BEFORE_ATTRIBUTES);
    const saved: Saved = JSON.parse(`${line.slice(0, cut)}}`);
    const timestamp = parseIso(saved.timestamp, Zone.utc);
    if (timestamp === undefined) throw new Error(`the entry ${saved.id} has the timestamp ${saved.timestamp}`);
    const key = [
      saved.id.slice(0, 23),
      saved.session_id,
      saved.account_id,
      saved.resource_id,
      saved.source,
      saved.tenant,
    ].join();
    const origin = origins.get(key) ?? originOf(saved);
    origins.set(key, origin);
    return {
      origin,
      sequence: Number.parseInt(saved.id.slice(24), 16),
      timestamp,
      sourceName: saved.source_name,
      level: saved.level,
      component: saved.component,
      message: saved.message,
      tag: saved.tag,
      traceId: saved.trace_id,
      spanId: saved.span_id,
      attributes: line.slice(cut + BEFORE_ATTRIBUTES.length, -1),
    };
  });
}

function originOf({ id, tenant, source, session_id, account_id, resource_id }: Saved): Origin {
  return {
    tenant,
    source,
    sessionId: session_id,
    accountId: account_id,
    idPrefix: Buffer.from(id.slice(0, 23).replaceAll("-", ""), "hex"),
    // The resources are restored before the entries, and one that is stored already keeps its attributes.
    resource: resource_id === null ? null : { id: resource_id, json: "{}" },
  };
}
