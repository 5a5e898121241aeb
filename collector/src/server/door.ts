import type { IncomingMessage } from "node:http";
import { CollectorError } from "@logferry/telemetry";
import { TOKEN_SUBPROTOCOL } from "@logferry/telemetry/internal";
import { type Caller, SCOPES } from "../access/caller.js";
import type { Gate } from "../access/gate.js";
import { excerpt } from "../formats/parsed-record.js";
import type { CollectorSettings } from "../options.js";
import { isLoopback } from "./listen.js";

/** The cookie that holds the web page's session. */
export const SESSION_COOKIE = "logferry_session";

const PROXY_HEADERS = ["forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip"];

/** Reads who is asking from a request or a WebSocket's handshake, and turns away other sites' pages. */
export class Door {
  readonly #gate: Gate;
  readonly #onLoopback: boolean;
  readonly #insecure: boolean;
  readonly #origins: readonly string[];

  constructor(gate: Gate, host: string, { insecure = false, allowOrigin = [] }: CollectorSettings) {
    this.#gate = gate;
    this.#onLoopback = isLoopback(host);
    this.#insecure = insecure;
    this.#origins = allowOrigin;
  }

  /** What the operator should know of how the collector can be reached. */
  warnings(hasTls: boolean): string[] {
    if (this.#onLoopback) return [];
    const access = this.#insecure
      ? "With --insecure and no account or token, anyone who reaches the collector can read and write."
      : 'There is no account or token, so every request is refused. Run "logferry token create" on this machine, with the same --data-dir or --database-url.';
    const clear = "Without --tls-cert, logs and credentials cross the network in the clear, unless a proxy adds TLS.";
    return [...(this.#gate.secured ? [] : [access]), ...(hasTls ? [] : [clear])];
  }

  /** The origin of another site's page that may call the collector, if the request comes from one. */
  guestOrigin({ headers: { origin } }: IncomingMessage): string | undefined {
    return this.#origins.some((allowed) => allowed === origin || allowed === "*") ? origin : undefined;
  }

  /** With `lenient`, a secret that does not hold counts as none, so that a stale cookie cannot bar the login. */
  async identify(request: IncomingMessage, lenient = false): Promise<Caller> {
    const { headers, socket } = request;
    const foreign = isForeign(request);
    if (foreign && !this.guestOrigin(request)) {
      throw new CollectorError(
        "forbidden",
        `A page of ${excerpt(headers.origin ?? "another site")} may not call the collector. Pass that origin to --allow-origin.`,
      );
    }
    // A page whose own name has been pointed at this machine is of the same origin, but cannot change its Host.
    const byLoopbackName = isLoopback(hostnameOf(headers.host));
    if (this.#onLoopback && !byLoopbackName && !this.#insecure && !this.#gate.secured) {
      throw new CollectorError(
        "forbidden",
        `A collector with no account or token answers to loopback names only, not to ${excerpt(headers.host)}.`,
      );
    }
    const address = socket.remoteAddress?.replace(/^::ffff:/, "") ?? "";
    // Unless told otherwise, nginx adds no header, but speaks HTTP/1.0.
    const proxied = PROXY_HEADERS.some((name) => name in headers) || request.httpVersion === "1.0";
    const visitor = {
      place: { address, proxied, local: isLoopback(address) && byLoopbackName && !proxied && !foreign },
      secret: tokenOf(request) ?? (foreign ? undefined : cookieOf(request)),
      scopesWhileOpen:
        this.#onLoopback || this.#insecure ? SCOPES.filter((scope) => !foreign || scope !== "admin") : [],
    };
    return this.#gate
      .identify(visitor)
      .catch((error) => (lenient ? this.#gate.identify({ ...visitor, secret: undefined }) : Promise.reject(error)));
  }
}

function hostnameOf(host = ""): string {
  const name = host.replace(/:\d+$/, "").replace(/^\[|\]$/g, "");
  return name.endsWith(".localhost") ? "localhost" : name;
}

/** Whether a browser makes the request for another site's page. Following a link from one is not that. */
function isForeign({ headers }: IncomingMessage): boolean {
  const { origin, host, "x-forwarded-host": forwarded, "sec-fetch-site": site, "sec-fetch-mode": mode } = headers;
  if (site === "same-origin") return false;
  if (origin === undefined) return (site === "cross-site" || site === "same-site") && mode !== "navigate";
  return !URL.canParse(origin) || ![host, forwarded].includes(new URL(origin).host);
}

/** A bearer token, the password of basic authentication, or what a browser's WebSocket can send in their place. */
function tokenOf({ headers }: IncomingMessage): string | undefined {
  const [, scheme, value = ""] = /^(bearer|basic) +(\S+)$/i.exec(headers.authorization ?? "") ?? [];
  if (scheme)
    return scheme.toLowerCase() === "bearer"
      ? value
      : Buffer.from(value, "base64")
          .toString()
          .replace(/^[^:]*:/, "");
  return subprotocolsOf(headers)
    .find((name) => name.startsWith(TOKEN_SUBPROTOCOL))
    ?.slice(TOKEN_SUBPROTOCOL.length);
}

/** The subprotocols that a WebSocket's handshake offers. */
export function subprotocolsOf(headers: IncomingMessage["headers"]): string[] {
  return headers["sec-websocket-protocol"]?.split(/\s*,\s*/) ?? [];
}

function cookieOf({ headers }: IncomingMessage): string | undefined {
  return new RegExp(`(?:^|; *)${SESSION_COOKIE}=(\\w+)`).exec(headers.cookie ?? "")?.[1];
}
