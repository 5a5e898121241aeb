// The only way from a receiver to the network. Unless the receiver is the operator's, every address that its host
// resolves to must be public, and the connection goes to an address that was checked, so a second answer from DNS
// cannot send it elsewhere. No redirect is followed, and no answer's body is read.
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

// With any other status the same body may be taken later, if only once the receiver's settings are mended.
const REFUSES_BODY = [400, 413, 422];

/** Gives the addresses of a host. */
export type Resolver = (host: string) => Promise<LookupAddress[]>;

/** Why a notice was not sent. Its message holds no secret. */
export class DeliveryFailure extends Error {
  /** Whether the receiver refused this very notice, so that others may still get through. */
  readonly isOfNotice: boolean;
  readonly retryAfterMs: number;

  constructor(message: string, { isOfNotice = false, retryAfterMs = 0 } = {}) {
    super(message);
    this.isOfNotice = isOfNotice;
    this.retryAfterMs = retryAfterMs;
  }
}

/** The failure of a host that a receiver may not name. */
export class PrivateAddress extends DeliveryFailure {}

/** The network, as far as one tenant's receivers may reach it. */
export class Network {
  readonly #allowsPrivate: boolean;
  readonly #resolve: Resolver;

  constructor(allowsPrivate: boolean, resolve: Resolver = (host) => lookup(host, { all: true })) {
    this.#allowsPrivate = allowsPrivate;
    this.#resolve = resolve;
  }

  /** The checked addresses to connect to, or undefined if any will do. Rejects with a {@link DeliveryFailure}. */
  async addressesOf(url: URL): Promise<LookupAddress[] | undefined> {
    if (this.#allowsPrivate) return undefined;
    const host = hostOf(url);
    const addresses = isIP(host)
      ? [{ address: host, family: isIP(host) }]
      : await this.#resolve(host).catch(() => Promise.reject(new DeliveryFailure(`The host ${host} was not found.`)));
    const { default: ipaddr } = await import("ipaddr.js");
    const isPublic = ({ address }: LookupAddress) => {
      // This reads an IPv4 address that is written as IPv6 as what it is.
      const parsed = ipaddr.process(address);
      return parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(ipaddr.parseCIDR("2000::/3")));
    };
    if (addresses.length > 0 && addresses.every(isPublic)) return addresses;
    throw new PrivateAddress(`${host} is a loopback or private address, which only the operator's tenant may name.`);
  }

  /** Posts JSON, and resolves if the answer is a success. Rejects with a {@link DeliveryFailure}. */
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
    const advice =
      status >= 300 && status < 400 ? " A redirect is not followed, so give the URL that it leads to." : "";
    throw new DeliveryFailure(`${url.host} answered with status ${status}.${advice}`, {
      isOfNotice: REFUSES_BODY.includes(status),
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
    error.name === "AbortError" ? `it did not answer within ${SEND_TIMEOUT_MS / 1000} seconds` : messageOf(error);
  return new DeliveryFailure(`${url.host} could not be reached: ${why}.`);
}
