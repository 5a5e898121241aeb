// The alerts and receivers of a release's databases.
//
// The tests' collectors evaluate these alerts on any later day, so each must keep its state for good. The ones that
// fire watch a service that never logs, and none sends reminders.
import { expect } from "vitest";
import { checkedApiAs } from "../databases/deployment.js";
import { FAILING_HOST } from "../databases/mock-receivers.js";
import { CENTURY } from "./calendar.js";

const RECEIVERS = [
  { name: "hook", type: "webhook", url: "http://hook.invalid/in/abc", secret: "signing-key", token: "hook-token" },
  { name: "down", type: "webhook", url: `http://${FAILING_HOST}/in` },
  { name: "slack", type: "slack", url: "http://slack.invalid/services/T1/B2/c3" },
  { name: "discord", type: "discord", url: "http://discord.invalid/api/webhooks/1/d4" },
  { name: "teams", type: "teams", url: "http://teams.invalid/workflows/e5" },
  { name: "pager", type: "pagerduty", url: "http://pager.invalid/v2/enqueue", routing_key: "f6", severity: "critical" },
  { name: "ntfy", type: "ntfy", url: "http://ntfy.invalid/", topic: "g7", token: "ntfy-token" },
  { name: "manager", type: "alertmanager", url: "http://manager.invalid/base", token: "manager-token" },
  { name: "mail", type: "email", url: "smtps://ann:h8@mail.invalid", from: "logs@example.com", to: "ops@example.com" },
];

const silent = (service) => ({ type: "silent", service, repeat: "off", receivers: ["hook"] });

/** Each alert, with the state that it must reach. */
const ALERTS = [
  ["firing", { name: "Mailer is silent", ...silent("mailer"), receivers: ["hook", "down"] }],
  ["firing", { name: "No import", q: "service:importer | stats count() | where count=0", repeat: "off" }],
  ["firing", { name: "Silenced", ...silent("retired") }],
  ["firing", { name: "To be removed", ...silent("removed") }],
  ["pending", { name: "Pending", ...silent("nightly"), window: "1h", every: "10m", for: CENTURY }],
  ["ok", { name: "Crashes 😀", q: "service:shop level:fatal", receivers: ["slack", "pager", "mail"] }],
  [
    "ok",
    { name: "Slow spans", signal: "spans", q: "service:shop | stats max(duration_ms) as ms by name | where ms>1" },
  ],
  ["ok", { name: "Latency", metric: "latency", figure: "p95", above: 0.5, by: ["region"], service: "shop" }],
  ["ok", { name: "Drops", type: "drops", service: "shop", receivers: ["manager"] }],
  ["ok", { name: "New errors", type: "errors", q: "service:billing" }],
];

/**
 * Leaves receivers of every type, alerts of every type and state, silences, and a history with a resolved group.
 * Returns the `receivers` with their secrets, and the notification that is still `undelivered`.
 */
export async function writeAlerts(deployment) {
  const api = await checkedApiAs(deployment, "account");
  for (const receiver of RECEIVERS) await api("POST", "receivers", receiver);
  await api("POST", "silences", { for: CENTURY, labels: { service: "retired" } });
  for (const [, alert] of ALERTS) await api("POST", "alerts", alert);
  await api("POST", "silences", { for: CENTURY, alert: "Drops", comment: "Known, and being fixed" });

  const states = async () => {
    const evaluated = (await api("GET", "alerts")).alerts.filter(({ evaluated_at }) => evaluated_at);
    return Object.fromEntries(evaluated.map(({ name, state }) => [name, state]));
  };
  const expected = Object.fromEntries(ALERTS.map(([state, { name }]) => [name, state]));
  await expect.poll(states, { interval: 500, timeout: 60_000 }).toEqual(expected);
  await api("DELETE", "alerts/To be removed");

  const backlog = async () => (await api("GET", "receivers")).receivers.filter(({ unsent }) => unsent > 0);
  await expect.poll(backlog).toMatchObject([{ name: "down", unsent: 1, error: expect.stringContaining("503") }]);
  const { history } = await api("GET", "alerts/history");
  expect(new Set(history.map(({ state }) => state))).toEqual(new Set(["pending", "firing", "resolved"]));
  const { body: undelivered } = deployment.receivers.requests.find(({ host }) => host === FAILING_HOST);
  return { receivers: RECEIVERS, undelivered };
}
