import { createHmac } from "node:crypto";
import { optional, required } from "../../../parameters/parameters.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";

const ENCODED_KEY = "whsec_";

/** The notice as JSON, with the headers of Standard Webhooks. */
export const webhook: ReceiverType<{ secret?: string; token?: string }> = {
  parameters: {
    url: required(webUrl, "Where notices are posted."),
    secret: optional(secret, "The key with which a webhook's notices are signed."),
    token: optional(secret, "A token that is sent as Authorization: Bearer."),
  },
  send(notice, settings, network) {
    const body = JSON.stringify(notice);
    const timestamp = String(Math.floor(Date.now() / 1000));
    const headers: Record<string, string> = { "webhook-id": notice.id, "webhook-timestamp": timestamp };
    if (settings.token) headers.authorization = `Bearer ${settings.token}`;
    if (settings.secret) {
      const { secret: written } = settings;
      const key = written.startsWith(ENCODED_KEY) ? Buffer.from(written.slice(ENCODED_KEY.length), "base64") : written;
      headers["webhook-signature"] =
        `v1,${createHmac("sha256", key).update(`${notice.id}.${timestamp}.${body}`).digest("base64")}`;
    }
    return network.post(settings.url, body, headers);
  },
};
