// This imports the build, since the OpenTelemetry SDK is loaded from files that the build creates.
import { getBaggage, injectContext, makeLogger, startTelemetry, withBaggage, withSpan } from "@logferry/telemetry";
import { expect, onTestFinished, test } from "vitest";

const log = makeLogger("app");

test("carries the trace and the baggage through headers, and copies only the chosen keys onto records", () => {
  const records = [];
  const telemetry = startTelemetry({ baggageKeys: ["customer"], exporters: [(record) => records.push(record)] });
  onTestFinished(() => telemetry.shutdown());
  const headers = withBaggage({ customer: "a, b", secret: "s" }, () =>
    withSpan("client", () => injectContext(new Headers())),
  );
  expect(headers.get("baggage")).toBe("customer=a%2C%20b,secret=s");
  const serve = () => {
    log.info("copied");
    log.info({ customer: "mine" }, "passed");
    return getBaggage();
  };
  expect(
    withSpan("server", serve, {
      headers: { TraceParent: headers.get("traceparent"), baggage: headers.get("baggage") },
    }),
  ).toEqual({ customer: "a, b", secret: "s" });
  const trace_id = headers.get("traceparent").split("-")[1];
  expect(records.map((record) => [record.trace_id, record.attributes])).toEqual([
    [trace_id, { customer: "a, b" }],
    [trace_id, { customer: "mine" }],
  ]);
});
