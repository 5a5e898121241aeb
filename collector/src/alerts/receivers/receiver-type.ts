import { type ParameterTable, type ParameterType, text } from "../../parameters/parameters.js";
import type { Notice } from "../notification.js";
import type { Network } from "./network.js";

/** A receiver's checked settings. */
export type Settings = { readonly url: string } & Readonly<Record<string, unknown>>;

/** One kind of receiver. */
export interface ReceiverType<Own = unknown> {
  /** Its settings. Those of a secret type are never read back, and neither is `url`. */
  readonly parameters: ParameterTable;
  readonly defaultUrl?: string;
  /** Whether it forgets a firing alert unless that is sent again and again. */
  readonly needsRefresh?: boolean;
  /** Rejects with a `DeliveryFailure`. */
  send(notice: Notice, settings: Settings & Own, network: Network): Promise<void>;
}

/** A key or a password, which can stand in a header. */
export const secret: ParameterType<string> = {
  expected: "up to 500 characters of ASCII, with no space",
  schema: { type: "string", writeOnly: true },
  secret: () => true,
  parse: (value) => (typeof value === "string" && /^[!-~]{1,500}$/.test(value) ? value : undefined),
};

/** A URL with one of some protocols. It is a secret, since its path often is the key. */
export function urlWith(...protocols: string[]): ParameterType<string> {
  return {
    expected: `a URL that starts with ${protocols.map((protocol) => `${protocol}://`).join(" or ")}`,
    schema: { type: "string", writeOnly: true },
    secret: () => true,
    parse: (value) => {
      const written = text.parse(value)?.trim() ?? "";
      const url = written.length <= 2000 && URL.canParse(written) ? new URL(written) : undefined;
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
