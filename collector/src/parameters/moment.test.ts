import { expect, onTestFinished, test, vi } from "vitest";
import { Zone } from "../time/zone.js";
import { moment } from "./moment.js";

test.each([
  ["now", "UTC", "2026-03-29T20:00Z"],
  ["15m", "UTC", "2026-03-29T19:45Z"],
  ["-1h30m", "UTC", "2026-03-29T18:30Z"],
  ["2 hours ago", "UTC", "2026-03-29T18:00Z"],
  ["100y", "UTC", "1970-01-01T00:00Z"],
  ["today", "Asia/Tokyo", "2026-03-29T15:00Z"],
  // Summer time began there that morning.
  ["today", "Europe/Berlin", "2026-03-28T23:00Z"],
  ["yesterday", "UTC", "2026-03-28T00:00Z"],
  ["2026-01-15T10:30", "Asia/Tokyo", "2026-01-15T01:30Z"],
  ["2026-01-15T10:30:00Z", "Asia/Tokyo", "2026-01-15T10:30Z"],
  ["2026-01-15T10:30:00 02:00", "UTC", "2026-01-15T08:30Z"],
  ["2250-01-01", "UTC", "2200-01-01T00:00Z"],
])("reads %j in %s as %s", (written, zone, expected) => {
  vi.setSystemTime("2026-03-29T20:00Z");
  onTestFinished(() => vi.useRealTimers());
  expect(moment.parse(written)(Zone.named(zone))).toBe(Date.parse(expected) * 1000);
});

test.each(["soon", "1h30", "2026-13-01", 15])("rejects %j", (written) => {
  expect(moment.parse(written)).toBeUndefined();
});
