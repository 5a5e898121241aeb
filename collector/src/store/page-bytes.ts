import { parseJson } from "@logferry/logging/internal";
import type { LogEntry } from "@logferry/telemetry";
import { LIMITS } from "../limits/limits.js";

/** What an entry takes without its resource, and which resource it has. */
export interface Sized {
  readonly bytes: number;
  readonly resourceId: string | null;
}

/** A stored resource, as JSON text. */
export interface StoredResource {
  readonly id: string;
  readonly attributes: string;
}

/**
 * Reads resources in the order of their ids. It may leave out those that come after a page's worth of bytes, since the
 * page ends before any entry that has one of them.
 */
export type ResourceReader = (ids: string[]) => Promise<StoredResource[]>;

/**
 * The resource of each entry that fits on a page, so that the list's length says where the page ends. A resource is
 * stored once, but a response repeats it, so it counts for every entry that has it.
 */
export async function resourcesOfPage(
  entries: readonly Sized[],
  read: ResourceReader,
): Promise<LogEntry["resource"][]> {
  const ids = [...new Set(entries.flatMap(({ resourceId }) => resourceId || []))];
  const known = new Map<string | null, { value: LogEntry["resource"]; bytes: number }>();
  for (const { id, attributes } of ids.length > 0 ? await read(ids) : []) {
    known.set(id, { value: parseJson(attributes) as LogEntry["resource"], bytes: Buffer.byteLength(attributes) });
  }

  const resources: LogEntry["resource"][] = [];
  let pageBytes = 0;
  for (const { bytes, resourceId } of entries) {
    if (pageBytes >= LIMITS.pageBytes) break;
    const resource = known.get(resourceId);
    resources.push(resource?.value ?? {});
    pageBytes += bytes + (resource?.bytes ?? 0);
  }
  return resources;
}
