// Post-processing that some dialects need, beyond finding a record's parts by name.
import { parseTraceId, stringifyJson } from "@logferry/logging/internal";
import { isObject } from "../../values/json.js";
import { levelOfWord } from "../level-words.js";
import type { ParsedRecord } from "../parsed-record.js";
import { levelOfStatus } from "../request.js";
import { isValidResource } from "./resource.js";

// The columns of an entry that the collector sets itself, whatever a record says.
const COLLECTORS_COLUMNS = ["id", "source", "session_id", "account_id", "tenant"];
const METHOD_KEYS = ["method", "request_method", "httpMethod", "http_method"];
const STATUS_KEYS = ["status", "statusCode", "status_code"];
const TEMPLATE_HOLE = /\{\{|\}\}|\{[@$]?(\w{1,100})(?:[,:][^{}]{1,40})?\}/g;

/** Finishes an entry that was exported by `logferry logs` or by the web page. */
export function finishEntry(record: ParsedRecord, entry: Record<string, unknown>): void {
  const own = isObject(entry.attributes) ? entry.attributes : {};
  const { resource } = entry;
  if (isValidResource(resource)) record.resource = resource;
  const isResourceKept = record.resource || !isObject(resource) || Object.keys(resource).length === 0;
  for (const column of isResourceKept ? [...COLLECTORS_COLUMNS, "resource"] : COLLECTORS_COLUMNS) {
    if (!Object.hasOwn(own, column)) delete record.attributes[column];
  }
}

/** Builds the message for a logger that stores the raw arguments of each call. */
export function takeArguments(record: ParsedRecord, { data: values }: Record<string, unknown>): void {
  if (!Array.isArray(values) || record.message) return;
  record.message = values.map((value) => (typeof value === "string" ? value : stringifyJson(value))).join(" ");
  delete record.attributes.data;
}

/** Decodes a systemd journal message that has control characters, such as colours, and so comes as a byte array. */
export function decodeJournalBytes(record: ParsedRecord, { MESSAGE }: Record<string, unknown>): void {
  if (Array.isArray(MESSAGE) && MESSAGE.every(Number.isInteger)) record.message = Buffer.from(MESSAGE).toString();
}

/** Takes the service from a Lambda function's log group, `/aws/lambda/<name>`. */
export function takeLambdaName(record: ParsedRecord, { logGroup, logGroupName }: Record<string, unknown>): void {
  const group = logGroup ?? logGroupName;
  if (typeof group === "string") record.service ??= /^\/aws\/lambda\/([\w.-]{1,100})$/.exec(group)?.[1];
}

/** Until version 8, Kibana put the level first among a record's tags. */
export function takeLevelOfTags(record: ParsedRecord, { tags }: Record<string, unknown>): void {
  if (Array.isArray(tags) && typeof tags[0] === "string") record.level ??= levelOfWord(tags[0]);
}

/** Takes a missing level from `status`, which may be a level's name, as in Datadog, or an HTTP status. */
export function takeLevelOfStatus(record: ParsedRecord, object: Record<string, unknown>): void {
  if (record.level !== undefined) return;
  const status = String(STATUS_KEYS.map((key) => object[key]).find((value) => typeof value !== "object" && value));
  const isOfRequest = /^[1-5]\d\d$/.test(status) && METHOD_KEYS.some((key) => typeof object[key] === "string");
  if (isOfRequest) record.level = levelOfStatus(Number(status));
  else if (/^(?:debug|info|warn(?:ing)?|error|critical|emergency)$/i.test(status)) record.level = levelOfWord(status);
}

/** Google names a trace `projects/<project>/traces/<id>`. */
export function takeGoogleTrace(record: ParsedRecord, { trace }: Record<string, unknown>): void {
  if (typeof trace === "string") record.traceId ??= parseTraceId(trace.slice(-32));
}

/** Fills in a message template such as `Cart {Id} loaded`. Each property is used once, which bounds the length. */
export function fillTemplate(record: ParsedRecord, template: unknown): void {
  if (record.message !== template) return;
  const { attributes } = record;
  const filled = new Set<string>();
  record.message = record.message.replace(TEMPLATE_HOLE, (hole, name: string | undefined) => {
    if (name === undefined) return hole.charAt(0);
    if (!Object.hasOwn(attributes, name) || filled.has(name)) return hole;
    filled.add(name);
    const value = attributes[name];
    return typeof value === "string" ? value : stringifyJson(value);
  });
  if (filled.size > 0) attributes["message.template"] = template;
}
