import { expect, test } from "vitest";
import { range } from "../../../test/support/files.js";
import { FlightRecorder } from "./flight-recorder.js";

function recorderOf(maxBytes) {
  const recorder = new FlightRecorder({ level: "debug", maxBytes });
  const written = [];
  recorder.output = (line) => written.push(line);
  return { recorder, written };
}

test("writes a failed trace's earlier records in order, and its later ones at once", () => {
  const { recorder, written } = recorderOf(10_000);
  recorder.hold("before", "debug", "failed");
  recorder.hold("unrelated", "debug", "fine");
  expect(written).toEqual([]);
  recorder.release("failed");
  recorder.hold("after", "debug", "failed");
  recorder.release("failed");
  expect(written).toEqual(["before", "after"]);
});

test("stays within its size by dropping the oldest records", () => {
  // Each record counts as about 100 bytes, so each of the two generations holds nine.
  const { recorder, written } = recorderOf(2000);
  for (const n of range(30)) recorder.hold(String(n), "debug", "failed");
  recorder.hold("x".repeat(2000), "debug", "failed");
  recorder.release("failed");
  expect(written).toEqual(range(12, 18).map(String));
});
