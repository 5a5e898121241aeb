import { optional, required } from "../../../parameters/parameters.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";
import { inert, textOf, titleOf } from "../wording.js";

const ROUTE = "/api/v2/alerts";
const OWN_LABELS = ["alertname", "tenant", "logferry_group"];

/** Prometheus' Alertmanager. It ends an alert by itself at `endsAt`, so each evaluation moves that on. */
export const alertmanager: ReceiverType<{ token?: string }> = {
  parameters: { url: required(webUrl), token: optional(secret) },
  needsRefresh: true,
  send(notice, settings, network) {
    const url = new URL(settings.url);
    if (!url.pathname.endsWith(ROUTE)) url.pathname = url.pathname.replace(/\/?$/, ROUTE);
    const labels = Object.entries(notice.labels).filter(([, value]) => value !== "");
    // As Prometheus does, it outlasts three evaluations that are missed.
    const lastsMs = 4 * Math.max(notice.alert.every_seconds, 60) * 1000;
    const alert = {
      labels: {
        ...Object.fromEntries(
          labels.map(([name, value]) => [
            labelName(name),
            /^[\w./:-]*$/.test(value) && !value.includes("//") ? value : inert(value),
          ]),
        ),
        alertname: notice.alert.name,
        tenant: notice.tenant,
        logferry_group: notice.group_id,
      },
      annotations: { summary: titleOf(notice, 300), description: textOf(notice), notice_id: notice.id },
      startsAt: notice.started_at,
      endsAt: notice.ended_at ?? new Date(Date.now() + lastsMs).toISOString(),
      generatorURL: notice.url,
    };
    return network.post(url.href, [alert], settings.token ? { authorization: `Bearer ${settings.token}` } : {});
  },
};

function labelName(name: string): string {
  const plain = name.replace(/\W/g, "_");
  return /^\d|^__/.test(plain) || OWN_LABELS.includes(plain) ? `label_${plain}` : plain;
}
