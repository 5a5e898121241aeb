// The ingest rules and retention rules of a release's databases. Those that change entries belong to the other tenant.
import { checkedApiAs } from "../databases/deployment.js";
import { expectRulesToLeave } from "../databases/rules-contract.js";
import { BUSY_DAY, CENTURY } from "./calendar.js";
import { batch, sendBatch } from "./contents.js";

const MASK = { presets: ["bearer", "email"], keys: ["password"], patterns: ["pin (?<secret>\\d+)"] };

/** A record for each rule. */
const RECORDS = [
  { body: "dropped", attributes: { path: "/healthz" } },
  { body: "Bearer abcdef123 of ann@example.com with pin 1234", attributes: { password: "hunter2", path: "/" } },
  { body: "expired", severity: "DEBUG" },
  { body: "kept by the longer rule", severity: "DEBUG", tag: "audit" },
].map((record, index) => ({ timestamp: `${BUSY_DAY}T10:00:0${index}Z`, ...record }));

const REMAINING = [
  { message: "Bearer [Redacted] of [Redacted] with pin [Redacted]", attributes: { password: "[Redacted]", path: "/" } },
  { message: "kept by the longer rule", attributes: {} },
];

/**
 * Adds the rules, and lets them act on some records. Returns a `batch` of the same records from another `service`, for
 * a test to send, and the entries that must be `remaining` of it.
 */
export async function writeRules(deployment) {
  const operator = await checkedApiAs(deployment, "account");
  const tenantAdmin = await checkedApiAs(deployment, "otherTenant");
  await tenantAdmin("POST", "rules", { action: "drop", q: "path:/healthz" });
  await tenantAdmin("POST", "rules", { action: "mask", ...MASK });
  await operator("POST", "rules", { action: "mask", presets: ["card", "jwt"], service: "legacy" });
  await sendBatch(deployment, batch("before", "before", RECORDS), "otherTenant");

  await operator("POST", "retention", { keep: CENTURY, tenant: "acme" });
  await tenantAdmin("POST", "retention", { q: "tag:audit", keep: CENTURY });
  await operator("POST", "retention", { q: "tag:audit", keep: "forever" });
  await tenantAdmin("POST", "retention", { q: "level<=debug (service:before OR service:after)", keep: "3d" });
  await expectRulesToLeave(deployment, "before", REMAINING);
  return { service: "after", batch: batch("after", "after", RECORDS), remaining: REMAINING };
}
