import { isIP } from "node:net";
import { optionTypes } from "@logferry/logging/internal";
import { type ParameterType, required } from "../../../parameters/parameters.js";
import { DeliveryFailure, hostOf, SEND_TIMEOUT_MS } from "../network.js";
import { type ReceiverType, urlWith } from "../receiver-type.js";
import { textOf, titleOf } from "../wording.js";

const ADDRESS = /^[\w.+=-]{1,64}@[a-z\d.-]{1,190}$/i;
const MAX_RECIPIENTS = 20;

const address: ParameterType<string> = {
  expected: "an address such as alerts@example.com",
  schema: { type: "string" },
  parse: (value) => (typeof value === "string" && ADDRESS.test(value) ? value : undefined),
};

const addresses: ParameterType<string[]> = {
  expected: `up to ${MAX_RECIPIENTS} addresses such as ops@example.com, with commas between`,
  schema: { type: "string" },
  parse: (value) => {
    const list = optionTypes.names.parse(value) ?? [];
    return list.length > 0 && list.length <= MAX_RECIPIENTS && list.every(address.parse) ? list : undefined;
  },
};

/** Plain text by SMTP. `smtp://` turns to TLS where the server offers it, and `smtps://` begins with it. */
export const email: ReceiverType<{ from: string; to: string[] }> = {
  parameters: {
    url: required(urlWith("smtp", "smtps")),
    from: required(address, "The sender of an e-mail."),
    to: required(addresses, "Its recipients."),
  },
  async send(notice, { url: written, from, to }, network) {
    const url = new URL(written);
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
      // A password goes in the clear only to this machine.
      requireTLS: url.username !== "" && !/^(?:localhost|127\.[\d.]+|::1)$/.test(host),
      connectionTimeout: SEND_TIMEOUT_MS,
      greetingTimeout: SEND_TIMEOUT_MS,
      socketTimeout: SEND_TIMEOUT_MS,
    });
    const mail = {
      from,
      to,
      subject: titleOf(notice, 200),
      text: `${textOf(notice)}\n\n${notice.url}\n`,
      messageId: `<${notice.id}@logferry>`,
    };
    try {
      await transport.sendMail(mail);
    } catch (error) {
      // The server's own words could repeat what it was sent.
      const { code = "", responseCode } = error as { code?: string; responseCode?: number };
      const why = responseCode ? `it answered ${responseCode} (${code})` : (error as Error).message;
      throw new DeliveryFailure(`${url.host} did not take the e-mail: ${why}.`, {
        isOfNotice: code === "EMESSAGE" && Number(responseCode) >= 500,
      });
    } finally {
      transport.close();
    }
  },
};
