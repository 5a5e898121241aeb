import { createHmac } from "node:crypto";
import { expect, test } from "vitest";
import { checkout } from "../../support/files.js";
import { withoutAdditions } from "../additions.js";
import { readRecorded } from "../releases.js";
import { checkedApiAs, openReleasedDeployment } from "./deployment.js";
import { FAILING_HOST } from "./mock-receivers.js";
import { maskVolatile, releasedResponses } from "./responses.js";

function releasedResponseOf(deployment, route) {
  const { request, response } = releasedResponses(deployment).find((each) =>
    each.request.path?.startsWith(`${route}?`),
  );
  return { ...request, body: response[0] };
}

/** The signature that Standard Webhooks requires on a request. */
function signatureOf({ headers, raw }, secret) {
  const signed = `${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${raw}`;
  return `v1,${createHmac("sha256", secret).update(signed).digest("base64")}`;
}

/** Defines the tests of a release's alerts and receivers on an engine. */
export function alertsContract(release, engine) {
  const recorded = () => readRecorded(release, `${engine.name}/alerts.json`);

  test("keeps the alerts' state through an evaluation, sends only the undelivered notification, and can resolve its group", async () => {
    const { undelivered } = recorded();
    const startedAt = Date.now();
    const deployment = await openReleasedDeployment(checkout, release, engine, { outageIsOver: true });
    const api = await checkedApiAs(deployment, "account");
    const { requests } = deployment.receivers;
    const notEvaluated = async () =>
      (await api("GET", "alerts")).alerts.filter(({ evaluated_at }) => !(Date.parse(evaluated_at) >= startedAt));
    await expect.poll(notEvaluated, { timeout: 60_000 }).toEqual([]);
    const withBacklog = async () => (await api("GET", "receivers")).receivers.filter(({ unsent }) => unsent > 0);
    await expect.poll(withBacklog).toEqual([]);

    const alerts = releasedResponseOf(deployment, "alerts");
    const currentAlerts = maskVolatile(await api("GET", alerts.path), alerts.volatile);
    expect(withoutAdditions(currentAlerts, alerts.body)).toEqual(alerts.body);
    const history = releasedResponseOf(deployment, "alerts/history");
    const idsOf = (body) => body.history.map(({ id }) => id);
    expect(idsOf(await api("GET", history.path))).toEqual(idsOf(history.body));
    expect(requests.map(({ host }) => host)).toEqual([FAILING_HOST]);
    expect(withoutAdditions(requests[0].body, undelivered)).toEqual(undelivered);

    await api("DELETE", `alerts/${encodeURIComponent(undelivered.alert.name)}`);
    // One goes to each of the two receivers that were notified of the firing.
    const resolved = { status: "resolved", group_id: undelivered.group_id, started_at: undelivered.started_at };
    await expect.poll(() => requests.slice(1).map(({ body }) => body)).toMatchObject([resolved, resolved]);
  });

  test("still sends to each receiver's URL with its secrets", async () => {
    const deployment = await openReleasedDeployment(checkout, release, engine);
    const api = await checkedApiAs(deployment, "account");
    // The mock speaks no SMTP.
    const receivers = recorded().receivers.filter(({ url }) => url.startsWith("http:") && !url.includes(FAILING_HOST));
    expect(receivers).not.toEqual([]);
    for (const { name, url, token, secret, routing_key, topic } of receivers) {
      expect(await api("POST", `receivers/${name}/test`), name).toMatchObject({ delivered: true });
      const { host, pathname } = new URL(url);
      const request = deployment.receivers.requests.find((each) => each.host === host);
      expect(request.path.slice(0, pathname.length), name).toBe(pathname);
      expect(request.headers.authorization, name).toBe(token && `Bearer ${token}`);
      expect(request.headers["webhook-signature"], name).toBe(secret && signatureOf(request, secret));
      expect([request.body.routing_key, request.body.topic], name).toEqual([routing_key, topic]);
    }
  });
}
