// The error groups of a release's databases. They cover each way of grouping, since a change to any would change ids.
import { expect } from "vitest";
import { checkedApiAs } from "../databases/deployment.js";
import { BUSY_DAY, BUSY_RANGE } from "./calendar.js";
import { batch, sendBatch } from "./contents.js";

const SERVICE = "storefront";

/** The filter that selects these errors. */
export const ERRORS_FILTER = { ...BUSY_RANGE, source_name: SERVICE };

const withStack = (...lines) => ({ "exception.stacktrace": lines.join("\n") });
const EXPRESS_FRAME = "    at Layer.handle (/app/node_modules/express/lib/router/layer.js:95:5)";

/** Each error's message and attributes, and the status that its group must end with. */
const ERRORS = [
  {
    status: "resolved",
    body: "Payment failed",
    attributes: withStack(
      "TypeError: no cart",
      "    at pay (/app/src/pay.js:10:2)",
      "    at async Object.checkout (/app/src/routes/index.js:31:9)",
      EXPRESS_FRAME,
    ),
  },
  {
    status: "ignored",
    body: "Request failed",
    attributes: withStack("RangeError: bad page", "    at /app/src/server.js:52:11", EXPRESS_FRAME),
  },
  {
    status: "regressed",
    body: "Saving failed",
    attributes: withStack(
      "Error: cannot save",
      "    at save (/app/dist/orders.js:7:3)",
      "Caused by: Error: connect ECONNREFUSED",
      "    at connect (/app/dist/db.js:2:1)",
    ),
  },
  {
    status: "open",
    body: "Render failed",
    attributes: withStack(
      "TypeError: x is null",
      "    at t (https://shop.example.com/assets/main-4f9a1c2e.js:1:48211)",
    ),
  },
  {
    status: "resolved",
    body: [
      "Traceback (most recent call last):",
      '  File "/srv/app/views.py", line 12, in refund',
      "    total = order['total']",
      "KeyError: 'total'",
    ].join("\n"),
  },
  {
    status: "open",
    body: "Export failed",
    attributes: withStack(
      "java.lang.IllegalStateException: closed",
      "\tat com.example.Exporter.write(Exporter.java:88)",
      "\tat java.base/java.lang.Thread.run(Thread.java:840)",
    ),
  },
  { status: "ignored", body: "Query failed", attributes: { fingerprint: ["db", "timeout"] } },
  { status: "resolved", body: "Order 4711 of user 3f6c1d0a was not found", attributes: { "error.type": "NotFound" } },
];

function recordOf({ body, attributes }, timestamp) {
  return { timestamp, severity: "ERROR", body, attributes };
}

/** Logs each error twice, and sets the statuses of the groups. */
export async function writeErrorGroups(deployment) {
  const records = ["08", "17"].flatMap((hour) =>
    ERRORS.map((error, index) => recordOf(error, `${BUSY_DAY}T${hour}:0${index}:00Z`)),
  );
  await sendBatch(deployment, batch("errors", SERVICE, records));
  const api = await checkedApiAs(deployment, "account");
  const groupsByMessage = async () => {
    const { groups } = await api("GET", `errors?${new URLSearchParams(ERRORS_FILTER)}`);
    return new Map(groups.map((group) => [group.example.message, group]));
  };
  const groups = await groupsByMessage();
  for (const { body, status } of ERRORS) {
    await api("POST", `errors/${groups.get(body).id}`, { status: status === "regressed" ? "resolved" : status });
  }

  // A group regresses when a read finds an error of it from after it was resolved. That is then stored.
  const again = ERRORS.filter(({ status }) => status === "regressed");
  const now = new Date(Date.now() + 1).toISOString();
  await sendBatch(
    deployment,
    batch(
      "again",
      SERVICE,
      again.map((error) => recordOf(error, now)),
    ),
  );
  await api("GET", `errors?source_name=${SERVICE}`);

  const decided = await groupsByMessage();
  expect(ERRORS.map(({ body }) => decided.get(body).status)).toEqual(ERRORS.map(({ status }) => status));
  const methods = new Set(Array.from(decided.values(), ({ grouped_by }) => grouped_by));
  expect(methods).toEqual(new Set(["fingerprint", "stack", "message"]));
}
