import { createHmac } from "node:crypto";
import { optional, required } from "../../../parameters/parameters.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";

const BASE64_KEY_PREFIX = "whsec_";

/** Posts the notification as JSON, with the headers of the Standard Webhooks specification. */
export const webhook: ReceiverType<{ secret?: string; token?: string }> = {
  parameters: {
    url: required(webUrl, "The URL to send notifications to."),
    secret: optional(secret, "For webhook: the key that signs each notification."),
    token: optional(secret, "For webhook, ntfy and alertmanager: a bearer token for the Authorization header."),
  },
  send(notification, settings, network) {
    const body = JSON.stringify(notification);
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers: Record<string, string> = { "webhook-id": notification.id, "webhook-timestamp": timestamp };
    if (settings.token) headers.authorization = `Bearer ${settings.token}`;
    if (settings.secret) {
      const { secret: signingSecret } = settings;
      const key = signingSecret.startsWith(BASE64_KEY_PREFIX)
        ? Buffer.from(signingSecret.slice(BASE64_KEY_PREFIX.length), "base64")
        : signingSecret;
      headers["webhook-signature"] =
        `v1,${createHmac("sha256", key).update(`${notification.id}.${timestamp}.${body}`).digest("base64")}`;
    }
    return network.post(settings.url, body, headers);
  },
};
