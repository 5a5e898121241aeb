import { type ParameterTable, type ParameterType, text } from "../../parameters/parameters.js";
import type { Notification } from "../notification.js";
import type { Network } from "./network.js";

/** A receiver's validated settings. */
export type Settings = { readonly url: string } & Readonly<Record<string, unknown>>;

/** A receiver type: its settings, and how to send it a notification. */
export interface ReceiverType<Specific = unknown> {
  /** The type's settings. The API never returns the secret ones, which include `url`. */
  readonly parameters: ParameterTable;
  readonly defaultUrl?: string;
  /** Whether the receiver expires a firing alert unless it is resent regularly. */
  readonly needsRefresh?: boolean;
  /** Makes one attempt to send a notification. Rejects with a `DeliveryFailure`. */
  send(notification: Notification, settings: Settings & Specific, network: Network): Promise<void>;
}

/** A key or a password that is safe to put in an HTTP header. */
export const secret: ParameterType<string> = {
  expected: "up to 500 characters of ASCII, with no space",
  schema: { type: "string", writeOnly: true },
  secret: () => true,
  parse: (value) => (typeof value === "string" && /^[!-~]{1,500}$/.test(value) ? value : undefined),
};

/** A URL with one of the given protocols. It is treated as a secret, since its path often contains a key. */
export function urlWith(...protocols: string[]): ParameterType<string> {
  return {
    expected: `a URL that starts with ${protocols.map((protocol) => `${protocol}://`).join(" or ")}`,
    schema: { type: "string", writeOnly: true },
    secret: () => true,
    parse: (value) => {
      const input = text.parse(value)?.trim() ?? "";
      const url = input.length <= 2000 && URL.canParse(input) ? new URL(input) : undefined;
      return url?.hostname && protocols.includes(url.protocol.slice(0, -1)) && canDecode(url) ? url.href : undefined;
    },
  };
}

function canDecode({ username, password }: URL): boolean {
  try {
    decodeURIComponent(`${username}:${password}`);
    return true;
  } catch {
    return false;
  }
}

/** The URL of a receiver that is called over HTTP. */
export const webUrl = urlWith("https", "http");
