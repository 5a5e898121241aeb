import { optional, type ParameterType, required } from "../../../parameters/parameters.js";
import { DeliveryFailure } from "../network.js";
import { type ReceiverType, secret, webUrl } from "../receiver-type.js";
import { textOf, titleOf } from "../wording.js";

// ntfy takes 4,096 bytes, and some versions count the whole body.
const BODY_BYTES = 4096;

/** On a public server, whoever knows the topic can read it. */
const topic: ParameterType<string> = {
  ...secret,
  expected: "up to 64 letters, digits, hyphens and underscores",
  parse: (value) => (typeof value === "string" && /^[\w-]{1,64}$/.test(value) ? value : undefined),
};

/** A topic of ntfy. */
export const ntfy: ReceiverType<{ topic?: string; token?: string }> = {
  parameters: {
    url: required(webUrl),
    topic: optional(topic, "ntfy's topic. Default: the end of the URL."),
    token: optional(secret),
  },
  async send(notice, settings, network) {
    const root = new URL(settings.url);
    const [, base = "", last] = /^(.*)\/([^/]+)\/?$/.exec(root.pathname) ?? [];
    if (!settings.topic) root.pathname = `${base}/`;
    if (!(settings.topic ?? last)) throw new DeliveryFailure("It has no topic. End the URL in one, or set topic.");
    const isFiring = notice.status === "firing";
    const body = {
      topic: settings.topic ?? last,
      title: titleOf(notice, 200),
      message: textOf(notice),
      priority: isFiring ? 4 : 3,
      tags: [isFiring ? "rotating_light" : "white_check_mark"],
      click: notice.url,
    };
    while (Buffer.byteLength(JSON.stringify(body)) > BODY_BYTES && body.message.length > 100)
      body.message = `${body.message.slice(0, -100).toWellFormed()}…`;
    await network.post(root.href, body, settings.token ? { authorization: `Bearer ${settings.token}` } : {});
  },
};
