import type { Purpose } from "../database.js";

// The purpose of each pooled connection, in order. A collector needs at least the first four.
const ORDER: readonly Purpose[] = [
  ...(["write", "control", "maintenance", "read"] as const),
  ...(["write", "read", "maintenance", "check", "follow", "control", "read", "read", "write", "write"] as const),
];

// The one that listens for other collectors belongs to no pool.
const LISTENING = 1;

/** The fewest connections that a collector can work with, and the most that it has a use for. */
export const CONNECTIONS = { least: 4 + LISTENING, most: ORDER.length + LISTENING };

/** How many of a collector's connections are kept for a purpose. It may be none for `check` and for `follow`. */
export function shareOf(purpose: Purpose, connections: number): number {
  const pooled = Math.max(connections, CONNECTIONS.least) - LISTENING;
  return ORDER.slice(0, pooled).filter((each) => each === purpose).length;
}
