import { optional, required, word } from "../../../parameters/parameters.js";
import { detailsOf, entryLinesOf, titleOf } from "../format.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";

const SUMMARY_LENGTH = 1024;

/** PagerDuty's Events API v2. Each group is one incident, which the group's resolved notification closes. */
export const pagerduty: ReceiverType<{ routing_key: string; severity?: string }> = {
  parameters: {
    url: optional(webUrl),
    routing_key: required(secret, "For pagerduty: the integration key."),
    severity: optional(
      word(["critical", "error", "warning", "info"]),
      "For pagerduty: the severity, one of critical, error, warning and info. Default: error.",
    ),
  },
  defaultUrl: "https://events.pagerduty.com/v2/enqueue",
  send(notification, { url, routing_key, severity = "error" }, network) {
    return network.post(url, {
      routing_key,
      event_action: notification.status === "firing" ? "trigger" : "resolve",
      dedup_key: notification.group_id,
      payload: {
        summary: titleOf(notification, SUMMARY_LENGTH),
        source: `logferry/${notification.tenant}`,
        severity,
        custom_details: {
          details: detailsOf(notification),
          entries: entryLinesOf(notification),
          notice_id: notification.id,
        },
      },
      links: [{ href: notification.url, text: "Open in Logferry" }],
    });
  },
};
