import { CollectorError } from "@logferry/telemetry";
import { expect, test } from "vitest";
import { recordLogs } from "../../../logging/src/testing.js";
import { Metrics } from "../metrics/metrics.js";
import { failureOf } from "./failure.js";

test("an unexpected error is logged, and the caller learns nothing of it", async () => {
  const records = await recordLogs(() => {
    const failure = failureOf(new Error("password=hunter2"), new Metrics());
    expect(failure.toJSON()).toEqual({ code: "internal", message: "The collector failed. Its own log has the cause." });
  });
  expect(records).toMatchObject([{ attributes: { "exception.message": "password=hunter2" } }]);
});

test("an expected error goes to the caller as it is, and is not logged", async () => {
  const error = new CollectorError("invalid", "Missing q.");
  expect(await recordLogs(() => expect(failureOf(error, new Metrics())).toBe(error))).toEqual([]);
});
