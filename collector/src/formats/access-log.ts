import type { ReadOptions } from "./json-record.js";
import type { ParsedRecord } from "./parsed-record.js";

const quoted = (name: string) => String.raw`"(?<${name}>(?:[^"\\]|\\.)*)"`;
const ACCESS = new RegExp(
  String.raw`^(?:(?<server>\S+:\d+) )?(?<client>\S+) (?<ident>\S+) (?<user>\S+) \[(?<time>[^\]]{10,40})\] ${quoted("request")} ` +
    String.raw`(?<status>\d{3}) (?<size>\d+|-)(?: ${quoted("referer")} ${quoted("agent")})?(?: (?<rest>.*))?$`,
);

/** Reads a line of Apache's or nginx's access log, common or combined. A 4xx status is a warning, and a 5xx an error. */
export function readAccessLog(line: string, { times }: ReadOptions): ParsedRecord | undefined {
  const found = ACCESS.exec(line)?.groups;
  const timestamp = found?.time === undefined ? undefined : times.parse(found.time);
  if (!found || timestamp === undefined) return undefined;
  const status = Number(found.status);
  const [, method, path, query] = /^([A-Z]+) ([^\s?]+)(?:\?(\S*))?/.exec(found.request ?? "") ?? [];
  const attributes = Object.entries({
    "server.address": found.server,
    "client.address": found.client,
    "client.ident": found.ident,
    "user.name": found.user,
    "http.request.method": method,
    "url.path": path,
    "url.query": query,
    "http.response.status_code": status,
    "http.response.body.size": found.size === "-" ? undefined : Number(found.size),
    "http.request.header.referer": found.referer,
    "user_agent.original": found.agent,
    "log.suffix": found.rest,
  });
  return {
    timestamp,
    level: status >= 500 ? "error" : status >= 400 ? "warn" : "info",
    message: `${found.request} ${status}`,
    attributes: Object.fromEntries(attributes.filter(([, value]) => value !== undefined && value !== "-")),
  };
}
