import type { Severity } from "@logferry/logging";
import { isAtLeast } from "./level-words.js";
import type { ParsedRecord } from "./parsed-record.js";

/** An HTTP request, as a server or a proxy logs it. */
export interface LoggedRequest {
  readonly method: string | undefined;
  /** A path with any query, or a whole URL. */
  readonly target: string | undefined;
  /** Such as `HTTP/1.1`. */
  readonly version?: string | undefined;
  readonly status: string | undefined;
}

const TARGET = /^(?:[a-z]+:\/\/([^/?]*))?([^?]*)(?:\?(.*))?$/s;

/** The level of a response: a 4xx status is a warning, and a 5xx an error. */
export function levelOfStatus(status: number): Severity {
  if (status >= 500) return "error";
  return status >= 400 ? "warn" : "info";
}

/** Adds a request to a record: prefixes the message, sets the attributes, and raises the level to match the status. */
export function describeRequest(record: ParsedRecord, { method, target, version, status }: LoggedRequest): void {
  record.message = [method, target, version, status, record.message].filter(Boolean).join(" ");
  const { attributes } = record;
  const [, server, path, query] = TARGET.exec(target ?? "") ?? [];
  if (server) attributes["server.address"] ??= server;
  if (method) attributes["http.request.method"] = method;
  if (path) attributes["url.path"] = path;
  if (query !== undefined) attributes["url.query"] = query;

  if (!/^[1-9]\d\d$/.test(status ?? "")) return;
  attributes["http.response.status_code"] = Number(status);
  const level = levelOfStatus(Number(status));
  if (level !== "info" && !isAtLeast(record.level, level)) record.level = level;
}
