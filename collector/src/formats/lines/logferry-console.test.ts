import { painter } from "@logferry/logging/internal";
import { expect, test } from "vitest";
import { formatPretty } from "../../../../logging/src/sinks/pretty.js";
import { read } from "../../../../test/support/ship.js";

test("reads back what the console sink prints, except for the date", () => {
  const timestamp = "2023-05-06T07:08:09.123456Z";
  const ids = { trace_id: "1".repeat(32), span_id: "2".repeat(16), tag: "007" };
  const attributes = { id: 5, note: "two  words", user: { name: "a b", ids: [1] } };
  const logged = [
    { timestamp, severity: "WARN", body: "late\n  again", logger: "books.db", ...ids, attributes },
    { timestamp, severity: "DEBUG", body: "", logger: "books", attributes: { n: 1 } },
  ];
  const text = logged.map((record) => formatPretty(record, painter(true, {}))).join("");
  expect(read(text)).toMatchObject([
    { level: "warn", component: "books.db", message: "late\n  again", traceId: ids.trace_id, tag: "007", attributes },
    { level: "debug", component: "books", message: "", attributes: { n: 1 } },
  ]);
});
