import { isIP } from "node:net";
import { optionTypes } from "@logferry/logging/internal";
import { type ParameterType, required } from "../../../parameters/parameters.js";
import { textOf, titleOf } from "../format.js";
import { DeliveryFailure, hostOf, SEND_TIMEOUT_MS } from "../network.js";
import { type ReceiverType, urlWith } from "../receiver-type.js";

const ADDRESS = /^[\w.+=-]{1,64}@[a-z\d.-]{1,190}$/i;
const MAX_RECIPIENTS = 20;

const address: ParameterType<string> = {
  expected: "an address such as alerts@example.com",
  schema: { type: "string" },
  parse: (value) => (typeof value === "string" && ADDRESS.test(value) ? value : undefined),
};

const addresses: ParameterType<string[]> = {
  expected: `up to ${MAX_RECIPIENTS} addresses such as ops@example.com, separated by commas`,
  schema: { type: "string" },
  parse: (value) => {
    const list = optionTypes.names.parse(value) ?? [];
    return list.length > 0 && list.length <= MAX_RECIPIENTS && list.every(address.parse) ? list : undefined;
  },
};

/** A plain-text e-mail over SMTP. `smtp://` uses STARTTLS if the server offers it, and `smtps://` uses implicit TLS. */
export const email: ReceiverType<{ from: string; to: string[] }> = {
  parameters: {
    url: required(urlWith("smtp", "smtps")),
    from: required(address, "For email: the sender's address."),
    to: required(addresses, "For email: the recipients' addresses, separated by commas."),
  },
  async send(notification, { url: serverUrl, from, to }, network) {
    const url = new URL(serverUrl);
    const host = hostOf(url);
    const [checked] = (await network.addressesOf(url)) ?? [];
    const secure = url.protocol === "smtps:";
    const { createTransport } = await import("nodemailer");
    // Only these parts of the URL are passed on. Its query could set any of nodemailer's options.
    const transport = createTransport({
      host: checked?.address ?? host,
      port: Number(url.port) || (secure ? 465 : 587),
      secure,
      tls: isIP(host) ? {} : { servername: host },
      auth: url.username
        ? { user: decodeURIComponent(url.username), pass: decodeURIComponent(url.password) }
        : undefined,
      // Only send a password without TLS over loopback.
      requireTLS: url.username !== "" && !/^(?:localhost|127\.[\d.]+|::1)$/.test(host),
      connectionTimeout: SEND_TIMEOUT_MS,
      greetingTimeout: SEND_TIMEOUT_MS,
      socketTimeout: SEND_TIMEOUT_MS,
    });
    const mail = {
      from,
      to,
      subject: titleOf(notification, 200),
      text: `${textOf(notification)}\n\n${notification.url}\n`,
      messageId: `<${notification.id}@logferry>`,
    };
    try {
      await transport.sendMail(mail);
    } catch (error) {
      // Leave out the server's response text, which could echo what it was sent.
      const { code = "", responseCode } = error as { code?: string; responseCode?: number };
      const why = responseCode ? `it responded with ${responseCode} (${code})` : (error as Error).message;
      throw new DeliveryFailure(`${url.host} did not accept the e-mail: ${why}.`, {
        isRejection: code === "EMESSAGE" && Number(responseCode) >= 500,
      });
    } finally {
      transport.close();
    }
  },
};
