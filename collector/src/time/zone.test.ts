import { expect, test } from "vitest";
import { HOUR, toIso } from "./micros.js";
import { Zone } from "./zone.js";

const at = (iso: string) => Date.parse(iso) * 1000;

test.each([
  ["America/Havana", ["2025-01-01T00:00 -5", "2025-03-09T05:00 -4", "2025-11-02T05:00 -5"]],
  ["Australia/Lord_Howe", ["2025-01-01T00:00 11", "2025-04-05T15:00 10.5", "2025-10-04T15:30 11"]],
  ["Asia/Kathmandu", ["2025-01-01T00:00 5.75"]],
])("finds each change of the clocks in %s", (name, expected) => {
  const offsets = Zone.named(name)?.offsetsDuring(at("2025-01-01"), at("2026-01-01"));
  expect(offsets?.map(({ from, offset }) => `${toIso(from).slice(0, 16)} ${offset / HOUR}`)).toEqual(expected);
});
