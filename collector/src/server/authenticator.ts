import type { IncomingMessage } from "node:http";
import { CollectorError } from "@logferry/telemetry";
import { TOKEN_SUBPROTOCOL } from "@logferry/telemetry/internal";
import { type Caller, SCOPES } from "../access/caller.js";
import type { CredentialCheck } from "../access/credential-check.js";
import type { CollectorSettings } from "../config/options.js";
import { excerpt } from "../values/json.js";
import { cookieOf, SESSION_COOKIE } from "./cookies.js";
import { isLoopback, plainAddress } from "./listen.js";

/** The parts of an HTTP or gRPC request that identify its caller. */
export interface RequestHead extends Pick<IncomingMessage, "headers" | "httpVersion"> {
  readonly socket: { readonly remoteAddress?: string | undefined };
}

const PROXY_HEADERS = ["forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip"];

/** Identifies the caller of an HTTP request or a WebSocket handshake, and enforces the origin and loopback rules. */
export class Authenticator {
  readonly #credentialCheck: CredentialCheck;
  readonly #onLoopback: boolean;
  readonly #insecure: boolean;
  readonly #origins: readonly string[];

  constructor(
    credentialCheck: CredentialCheck,
    host: string,
    { insecure = false, allowOrigin = [] }: CollectorSettings,
  ) {
    this.#credentialCheck = credentialCheck;
    this.#onLoopback = isLoopback(host);
    this.#insecure = insecure;
    this.#origins = allowOrigin;
  }

  /** Start-up warnings about how exposed the collector is. */
  warnings(hasTls: boolean): string[] {
    if (this.#onLoopback) return [];
    const access = this.#insecure
      ? "With --insecure and no account or token, anyone who reaches the collector can read and write."
      : 'There is no account or token, so every request is refused. Run "logferry token create" on this machine, with the same --data-dir or --database-url.';
    const clear = "Without --tls-cert, logs and credentials cross the network in the clear, unless a proxy adds TLS.";
    return [...(this.#credentialCheck.secured ? [] : [access]), ...(hasTls ? [] : [clear])];
  }

  /** The request's origin, if --allow-origin lets that origin call the collector. */
  allowedOrigin({ headers: { origin } }: RequestHead): string | undefined {
    return this.#origins.some((allowed) => allowed === origin || allowed === "*") ? origin : undefined;
  }

  /**
   * Identifies a request's caller. With `lenient`, an invalid secret is ignored, so a stale cookie cannot block a
   * login.
   */
  async identify(request: RequestHead, lenient = false): Promise<Caller> {
    const { headers, socket } = request;
    const crossOrigin = isCrossOrigin(request);
    if (crossOrigin && !this.allowedOrigin(request)) {
      throw new CollectorError(
        "forbidden",
        `A page of ${excerpt(headers.origin ?? "another site")} may not call the collector. Pass that origin to --allow-origin.`,
      );
    }
    // Prevents DNS rebinding: a page whose domain resolves to this machine passes the origin check, but not this one.
    const byLoopbackName = isLoopback(hostnameOf(headers.host));
    if (this.#onLoopback && !byLoopbackName && !this.#insecure && !this.#credentialCheck.secured) {
      throw new CollectorError(
        "forbidden",
        `A collector with no account or token accepts only loopback host names, not ${excerpt(headers.host)}.`,
      );
    }
    const address = plainAddress(socket.remoteAddress);
    // By default nginx adds no proxy header, but it can be recognised by its use of HTTP/1.0.
    const proxied = PROXY_HEADERS.some((name) => name in headers) || request.httpVersion === "1.0";
    const presented = {
      location: { address, proxied, local: isLoopback(address) && byLoopbackName && !proxied && !crossOrigin },
      secret: tokenOf(request) ?? (crossOrigin ? undefined : cookieOf(headers, SESSION_COOKIE)),
      scopesWhileOpen:
        this.#onLoopback || this.#insecure ? SCOPES.filter((scope) => !crossOrigin || scope !== "admin") : [],
    };
    return this.#credentialCheck
      .identify(presented)
      .catch((error) =>
        lenient ? this.#credentialCheck.identify({ ...presented, secret: undefined }) : Promise.reject(error),
      );
  }
}

function hostnameOf(host = ""): string {
  const name = host.replace(/:\d+$/, "").replace(/^\[|\]$/g, "");
  return name.endsWith(".localhost") ? "localhost" : name;
}

/** Whether a browser sends the request on behalf of another site's page. Following a link does not count. */
function isCrossOrigin({ headers }: RequestHead): boolean {
  const { origin, host, "x-forwarded-host": forwarded, "sec-fetch-site": site, "sec-fetch-mode": mode } = headers;
  if (site === "same-origin") return false;
  if (origin === undefined) return (site === "cross-site" || site === "same-site") && mode !== "navigate";
  return !URL.canParse(origin) || ![host, forwarded].includes(new URL(origin).host);
}

/**
 * A bearer token, the password of basic authentication, or a token in a subprotocol (a browser's WebSocket cannot set
 * headers).
 */
function tokenOf({ headers }: RequestHead): string | undefined {
  const [, scheme, value = ""] = /^(bearer|basic) +(\S+)$/i.exec(headers.authorization ?? "") ?? [];
  if (scheme?.toLowerCase() === "bearer") return value;
  if (scheme) {
    const userAndPassword = Buffer.from(value, "base64").toString();
    return userAndPassword.replace(/^[^:]*:/, "");
  }
  return subprotocolsOf(headers)
    .find((name) => name.startsWith(TOKEN_SUBPROTOCOL))
    ?.slice(TOKEN_SUBPROTOCOL.length);
}

/** The subprotocols that a WebSocket's handshake offers. */
export function subprotocolsOf(headers: IncomingMessage["headers"]): string[] {
  return headers["sec-websocket-protocol"]?.split(",").map((name) => name.trim()) ?? [];
}
