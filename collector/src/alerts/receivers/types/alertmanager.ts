import { optional, required } from "../../../parameters/parameters.js";
import { defang, textOf, titleOf } from "../format.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";

const ROUTE = "/api/v2/alerts";
const RESERVED_LABELS = ["alertname", "tenant", "logferry_group"];

/**
 * Prometheus' Alertmanager. It resolves an alert by itself at `endsAt`, so a firing alert is resent with a later one.
 */
export const alertmanager: ReceiverType<{ token?: string }> = {
  parameters: { url: required(webUrl), token: optional(secret) },
  needsRefresh: true,
  send(notification, settings, network) {
    const url = new URL(settings.url);
    if (!url.pathname.endsWith(ROUTE)) url.pathname = url.pathname.replace(/\/?$/, ROUTE);
    const labels = Object.entries(notification.labels).filter(([, value]) => value !== "");
    // As in Prometheus, the alert survives three missed evaluations.
    const ttlMs = 4 * Math.max(notification.alert.every_seconds, 60) * 1000;
    const alert = {
      labels: {
        ...Object.fromEntries(
          labels.map(([name, value]) => [
            labelName(name),
            /^[\w./:-]*$/.test(value) && !value.includes("//") ? value : defang(value),
          ]),
        ),
        alertname: notification.alert.name,
        tenant: notification.tenant,
        logferry_group: notification.group_id,
      },
      annotations: {
        summary: titleOf(notification, 300),
        description: textOf(notification),
        notice_id: notification.id,
      },
      startsAt: notification.started_at,
      endsAt: notification.ended_at ?? new Date(Date.now() + ttlMs).toISOString(),
      generatorURL: notification.url,
    };
    return network.post(url.href, [alert], settings.token ? { authorization: `Bearer ${settings.token}` } : {});
  },
};

function labelName(name: string): string {
  const plain = name.replace(/\W/g, "_");
  return /^\d|^__/.test(plain) || RESERVED_LABELS.includes(plain) ? `label_${plain}` : plain;
}
