import type { ServiceDay } from "../store/disk-usage.js";
import { toIso } from "../time/micros.js";
import type { Usage } from "./schemas.js";

const LISTED_SERVICES = 50;

/** What some usages have in common, and their sums. */
export interface UsageSum<Key> {
  key: Key;
  entries: number;
  bytes: number;
}

/** Adds up the usages that share a key, in the order in which the keys first come. */
export function sumUsage<Each extends { entries: number; bytes: number }, Key>(
  usages: readonly Each[],
  keyOf: (usage: Each) => Key,
): UsageSum<Key>[] {
  const sums = new Map<Key, UsageSum<Key>>();
  for (const usage of usages) {
    const key = keyOf(usage);
    const { entries = 0, bytes = 0 } = sums.get(key) ?? {};
    sums.set(key, { key, entries: entries + usage.entries, bytes: bytes + usage.bytes });
  }
  return [...sums.values()];
}

/** The sums of each service, largest first. */
export function sumByService<Name>(
  usages: readonly { service: Name; entries: number; bytes: number }[],
): UsageSum<Name>[] {
  return sumUsage(usages, ({ service }) => service).sort((a, b) => b.bytes - a.bytes);
}

/** One tenant's usage, oldest day first. */
export function listUsage(days: readonly ServiceDay[]): Usage[] {
  const largest = sumByService(days).slice(0, LISTED_SERVICES);
  const listed = new Set(largest.map(({ key }) => key));
  const named = days.filter(({ service }) => listed.has(service));
  const rest = days.filter(({ service }) => !listed.has(service));
  const others = sumUsage(rest, ({ day }) => day).map(({ key, ...sums }) => ({ day: key, service: null, ...sums }));
  return [...named, ...others]
    .sort((a, b) => a.day - b.day || b.bytes - a.bytes)
    .map(({ day, service, entries, bytes }) => ({ day: toIso(day).slice(0, 10), service, entries, bytes }));
}
