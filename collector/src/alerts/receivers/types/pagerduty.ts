import { optional, required, word } from "../../../parameters/parameters.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";
import { detailsOf, linesOf, titleOf } from "../wording.js";

const SUMMARY_LENGTH = 1024;

/** PagerDuty's Events API v2. A group is one incident, which its resolved notice closes. */
export const pagerduty: ReceiverType<{ routing_key: string; severity?: string }> = {
  parameters: {
    url: optional(webUrl),
    routing_key: required(secret, "PagerDuty's integration key."),
    severity: optional(word(["critical", "error", "warning", "info"]), "The severity in PagerDuty. Default: error."),
  },
  defaultUrl: "https://events.pagerduty.com/v2/enqueue",
  send(notice, { url, routing_key, severity = "error" }, network) {
    return network.post(url, {
      routing_key,
      event_action: notice.status === "firing" ? "trigger" : "resolve",
      dedup_key: notice.group_id,
      payload: {
        summary: titleOf(notice, SUMMARY_LENGTH),
        source: `logferry/${notice.tenant}`,
        severity,
        custom_details: { details: detailsOf(notice), entries: linesOf(notice), notice_id: notice.id },
      },
      links: [{ href: notice.url, text: "Open in Logferry" }],
    });
  },
};
