// All network access by receivers goes through this file, which guards against server-side request forgery (SSRF).
// Unless the receiver belongs to the operator's tenant, every address of its host must be public. The connection then
// goes to an address that was checked, so DNS rebinding cannot send it elsewhere. Redirects are not followed, and
// response bodies are not read.
import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import http from "node:http";
import https from "node:https";
import { isIP, type LookupFunction } from "node:net";
import { messageOf } from "@logferry/logging/internal";
import { createAgent } from "@logferry/telemetry/internal";
import { VERSION } from "../../version/version.js";

/** How long one attempt may take. */
export const SEND_TIMEOUT_MS = 10_000;

// These statuses reject the notification itself. After any other, a retry may succeed, perhaps once the receiver's
// settings are fixed.
const REJECTION_STATUSES = [400, 413, 422];

/** Resolves a host name to its addresses. */
export type Resolver = (host: string) => Promise<LookupAddress[]>;

/** A failure to send a notification. Its message contains no secret. */
export class DeliveryFailure extends Error {
  /** Whether the receiver rejected this one notification, and so may still accept others. */
  readonly isRejection: boolean;
  readonly retryAfterMs: number;

  constructor(message: string, { isRejection = false, retryAfterMs = 0 } = {}) {
    super(message);
    this.isRejection = isRejection;
    this.retryAfterMs = retryAfterMs;
  }
}

/** Thrown when a host has a private address, and the tenant may only reach public ones. */
export class PrivateAddress extends DeliveryFailure {}

/** Network access for one tenant's receivers. */
export class Network {
  readonly #allowsPrivate: boolean;
  readonly #resolve: Resolver;

  constructor(allowsPrivate: boolean, resolve: Resolver = (host) => lookup(host, { all: true })) {
    this.#allowsPrivate = allowsPrivate;
    this.#resolve = resolve;
  }

  /**
   * Returns the checked addresses to connect to, or undefined if any address is allowed. Rejects with a {@link
   * DeliveryFailure}.
   */
  async addressesOf(url: URL): Promise<LookupAddress[] | undefined> {
    if (this.#allowsPrivate) return undefined;
    const host = hostOf(url);
    const addresses = isIP(host)
      ? [{ address: host, family: isIP(host) }]
      : await this.#resolve(host).catch(() => Promise.reject(new DeliveryFailure(`The host ${host} was not found.`)));
    const { default: ipaddr } = await import("ipaddr.js");
    const isPublic = ({ address }: LookupAddress) => {
      // `process` converts an IPv4-mapped IPv6 address to IPv4.
      const parsed = ipaddr.process(address);
      return parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(ipaddr.parseCIDR("2000::/3")));
    };
    if (addresses.length > 0 && addresses.every(isPublic)) return addresses;
    throw new PrivateAddress(`${host} is a loopback or private address, which only the operator's tenant may use.`);
  }

  /** Posts JSON, and resolves if the response has a 2xx status. Rejects with a {@link DeliveryFailure}. */
  async post(target: string, body: object | string, headers: Record<string, string> = {}): Promise<void> {
    const url = new URL(target);
    const addresses = await this.addressesOf(url);
    const options: https.RequestOptions = {
      method: "POST",
      headers: { "content-type": "application/json", "user-agent": `logferry/${VERSION}`, ...headers },
      signal: AbortSignal.timeout(SEND_TIMEOUT_MS),
      // A proxy would resolve the host again, so only the operator's receivers go through one.
      ...(addresses ? { agent: false, lookup: lookupIn(addresses) } : { agent: createAgent(target, {}) }),
    };
    const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
      const request = (url.protocol === "https:" ? https : http).request(url, options, resolve);
      request.on("error", (error) => reject(unreachable(url, error)));
      request.end(typeof body === "string" ? body : JSON.stringify(body));
    });
    response.destroy();
    const { statusCode: status = 0 } = response;
    if (status >= 200 && status < 300) return;
    const advice = status >= 300 && status < 400 ? " Redirects are not followed, so use the final URL." : "";
    throw new DeliveryFailure(`${url.host} responded with status ${status}.${advice}`, {
      isRejection: REJECTION_STATUSES.includes(status),
      retryAfterMs: (Number(response.headers["retry-after"]) || 0) * 1000,
    });
  }
}

/** A URL's host, without the brackets of an IPv6 address. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, "");
}

function lookupIn(addresses: LookupAddress[]): LookupFunction {
  const [{ address, family }] = addresses as [LookupAddress];
  return (_host, { all }, done) => (all ? done(null, addresses) : done(null, address, family));
}

function unreachable(url: URL, error: Error): DeliveryFailure {
  const why =
    error.name === "AbortError" ? `it did not respond within ${SEND_TIMEOUT_MS / 1000} seconds` : messageOf(error);
  return new DeliveryFailure(`${url.host} could not be reached: ${why}.`);
}
