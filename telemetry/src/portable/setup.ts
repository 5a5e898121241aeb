// The setup that browser and edge telemetry share.
import { applyLevels, LEVELS, type Level } from "@logferry/logging/portable";
import type { BatchOrigin } from "../protocol/submit.js";
import { randomId } from "../tracing/ids.js";

const MAX_DIAGNOSTICS = 10;

/** The level that a word names. Throws if there is none. */
export function checkLevel(word: string): Level {
  const level = LEVELS.find((known) => known === String(word).toLowerCase());
  if (!level) throw new TypeError(`Invalid level: ${word}. Expected one of ${LEVELS.join(", ")}.`);
  return level;
}

/** Levels by channel, and the function that changes one. */
export function createLevels(initial: Iterable<[string, Level]>) {
  const levels = new Map<string, Level>();
  const setLevel = (channel: string, level: Level) => {
    levels.set(channel, checkLevel(level));
    applyLevels();
  };
  for (const [channel, level] of initial) setLevel(channel, level);
  return { levels, setLevel };
}

/** A collector's address with an http or https scheme, and no final slash. */
export function baseUrl(url: URL): string {
  return url.href.replace(/^ws/, "http").replace(/\/+(stream)?$/, "");
}

/** The origin of a new run. */
export function createOrigin(resource: Record<string, unknown>): BatchOrigin {
  // `randomUUID` is only for pages that came over HTTPS.
  const hex = randomId(16);
  return { producer_id: hex, session_id: hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-"), resource };
}

/** A function that reports Logferry's own failures, each once. */
export function createDiagnose(report: (message: string) => void = console.warn): (message: string) => void {
  const reported = new Set<string>();
  return (message) => {
    if (reported.has(message) || reported.size === MAX_DIAGNOSTICS) return;
    reported.add(message);
    report(`logferry: ${message}`);
  };
}
