import { expect, test } from "vitest";
import { BadRecord } from "../../formats/parsed-record.js";
import { runInSlices } from "../../load/time-slices.js";
import { RequestBudget } from "../request-budget.js";
import { submissionsOfLogs } from "./logs.js";

const requestOf = (logRecords) => ({ resourceLogs: [{ scopeLogs: [{ scope: { name: "lib" }, logRecords }] }] });

/** Parses an OTLP/JSON request into its records, each with its resource, or the reason for its rejection. */
async function recordsOf(json) {
  const body = { bytes: Buffer.from(json), encoding: "JSON" };
  const submissions = await runInSlices(submissionsOfLogs(body, new RequestBudget({ add() {} }), undefined));
  return submissions.flatMap(({ resource, records }) =>
    records.map((record) =>
      record instanceof BadRecord ? record.message : { ...record, resource, attributes: JSON.parse(record.attributes) },
    ),
  );
}

test.each([
  ["that is null", "null", /must be an object/],
  ["that is not JSON", "{body:1}", /not OTLP JSON/],
  ["with a word for its time", '{"timeUnixNano":"soon"}', /timeUnixNano must be/],
  ["with bare text for its body", '{"body":"text"}', /must be an object/],
  ["with an unknown enum name", '{"severityNumber":"LOUD"}', /severityNumber must be/],
])("rejects a record %s, and keeps its neighbours", async (_what, bad, reason) => {
  const good = { body: { stringValue: "good" } };
  const json = JSON.stringify(requestOf([good, "BAD", good])).replace('"BAD"', bad);
  expect(await recordsOf(json)).toMatchObject([
    { message: "good" },
    expect.stringMatching(reason),
    { message: "good" },
  ]);
});

test("reads nulls in arrays, enums by name and ids in base64, and keeps an id that it cannot read", async () => {
  const [traceId, spanId] = [Buffer.alloc(16, 0xfb), Buffer.alloc(8, 0xfe)];
  const list = { arrayValue: { values: [{ intValue: 1 }, null, { intValue: 3 }] } };
  const request = requestOf([
    { severityNumber: "SEVERITY_NUMBER_ERROR2", attributes: [null, { key: "list", value: list }] },
    { traceId: traceId.toString("base64"), spanId: spanId.toString("base64url") },
    { traceId: "request-7" },
  ]);
  request.resourceLogs.unshift(null);
  expect(await recordsOf(JSON.stringify(request))).toMatchObject([
    { level: "error", attributes: { list: [1, null, 3], "otel.severity_number": 18 } },
    { traceId: "fb".repeat(16), spanId: "fe".repeat(8) },
    { traceId: null, attributes: { "otel.trace_id": "request-7" } },
  ]);
});
