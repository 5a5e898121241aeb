import type { IncomingMessage } from "node:http";
import type { FastifyReply } from "fastify";

/** The cookie that holds the web page's session. */
export const SESSION_COOKIE = "logferry_session";

/** Reads a cookie whose value consists of letters, digits, dots, hyphens and underscores. */
export function cookieOf(headers: IncomingMessage["headers"], name: string): string | undefined {
  return new RegExp(`(?:^|; *)${name}=([\\w.-]+)`).exec(headers.cookie ?? "")?.[1];
}

/** Sets an HttpOnly cookie. With `Lax`, the browser also sends it when following a link from another site. */
export function setCookie(
  reply: FastifyReply,
  name: string,
  value: string,
  seconds: number,
  sameSite = "Strict",
): void {
  const { protocol, headers } = reply.request;
  const secure = protocol === "https" || headers["x-forwarded-proto"] === "https" ? "; Secure" : "";
  reply.header("set-cookie", `${name}=${value}; Max-Age=${seconds}; Path=/; HttpOnly; SameSite=${sameSite}${secure}`);
}
