import { optional, type ParameterType, required } from "../../../parameters/parameters.js";
import { textOf, titleOf } from "../format.js";
import { DeliveryFailure } from "../network.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";

// ntfy accepts messages of 4,096 bytes, and some versions apply that limit to the whole body.
const BODY_BYTES = 4096;

/** A topic is a secret: on a public server, anyone who knows it can read its messages. */
const topic: ParameterType<string> = {
  ...secret,
  expected: "up to 64 letters, digits, hyphens and underscores",
  parse: (value) => (typeof value === "string" && /^[\w-]{1,64}$/.test(value) ? value : undefined),
};

/** Publishes to an ntfy topic. */
export const ntfy: ReceiverType<{ topic?: string; token?: string }> = {
  parameters: {
    url: required(webUrl),
    topic: optional(topic, "For ntfy: the topic. Default: the last segment of the URL."),
    token: optional(secret),
  },
  async send(notification, settings, network) {
    const root = new URL(settings.url);
    const [, base = "", last] = /^(.*)\/([^/]+)\/?$/.exec(root.pathname) ?? [];
    if (!settings.topic) root.pathname = `${base}/`;
    if (!(settings.topic ?? last))
      throw new DeliveryFailure("The receiver has no topic. Add one to the end of the URL, or set topic.");
    const isFiring = notification.status === "firing";
    const body = {
      topic: settings.topic ?? last,
      title: titleOf(notification, 200),
      message: textOf(notification),
      priority: isFiring ? 4 : 3,
      tags: [isFiring ? "rotating_light" : "white_check_mark"],
      click: notification.url,
    };
    while (Buffer.byteLength(JSON.stringify(body)) > BODY_BYTES && body.message.length > 100)
      body.message = `${body.message.slice(0, -100).toWellFormed()}…`;
    await network.post(root.href, body, settings.token ? { authorization: `Bearer ${settings.token}` } : {});
  },
};
