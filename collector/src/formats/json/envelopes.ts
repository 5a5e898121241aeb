import { isObject } from "../../values/json.js";
import { dialectByKeys } from "./dialects.js";

type JsonObject = Record<string, unknown>;
type Hit = JsonObject & { _source: JsonObject };

/** The keys under which exports and APIs list their records. */
const LISTS = [
  ...["events", "logEvents", "results", "Records"], // CloudWatch and CloudTrail
  ...["entries", "records", "value"], // Google, Logferry's own API, and Azure
  ...["logs", "items", "data", "messages"],
];
const LIST_START = new RegExp(String.raw`^\s*\{\s*"(?:${LISTS.join("|")}|resourceLogs)"\s*:\s*\[`);
// The metadata keys that an export may have beside its list. An object with any other key is itself a record.
const METADATA_KEY =
  /token|cursor|^next|^@odata|^(?:status|statistics|meta|links|count|total|truncated|queryLanguage|owner|messageType|log(?:Group|Stream)|subscriptionFilters|searchedLogStreams)$/i;
const OWN_PARTS = /^@?(?:msg|message|body|level|severity|time|timestamp|ts|t|mt)$/i;
// These members of the envelope are copied to each item.
const SHARED = ["logGroup", "logStream"];
const MAX_SHARED_CHARACTERS = 512;

/** Whether some text begins as an export of many records does. */
export function startsEnvelope(text: string): boolean {
  return LIST_START.test(text.slice(0, 200));
}

/** Returns the records of an object that only wraps a list of them, as exports and API responses do. */
export function itemsOfEnvelope(envelope: JsonObject): JsonObject[] | undefined {
  // A result of Splunk.
  if (isObject(envelope.result) && "_raw" in envelope.result) return [envelope.result];
  if (isHit(envelope)) return [objectOfHit(envelope)];
  const hits = isObject(envelope.hits) && "_shards" in envelope ? envelope.hits.hits : undefined;
  if (Array.isArray(hits) && hits.length > 0 && hits.every(isHit)) return hits.map(objectOfHit);
  const list = LISTS.map((key) => envelope[key]).find(Array.isArray);
  if (!list || !Object.keys(envelope).every((key) => envelope[key] === list || METADATA_KEY.test(key)))
    return undefined;
  const items = list.map((item) => (Array.isArray(item) ? objectOfInsightsRow(item) : item));
  if (!items.every(looksLikeRecord)) return undefined;

  const isShort = (value: unknown) => typeof value === "string" && value.length <= MAX_SHARED_CHARACTERS;
  const shared = Object.fromEntries(SHARED.filter((key) => isShort(envelope[key])).map((key) => [key, envelope[key]]));
  return items.map((item) => ({ ...shared, ...item }));
}

/** Whether a value is a document that a search of Elasticsearch has found. */
function isHit(value: unknown): value is Hit {
  return isObject(value) && isObject(value._source) && "_index" in value;
}

function objectOfHit({ _source, ...hit }: Hit): JsonObject {
  return { ...hit, ..._source };
}

/** CloudWatch Logs Insights gives each record as a list of fields and values. */
function objectOfInsightsRow(row: unknown[]): JsonObject | undefined {
  const isPair = (pair: unknown): pair is { field: string; value: unknown } =>
    isObject(pair) && typeof pair.field === "string";
  return row.every(isPair) ? Object.fromEntries(row.map(({ field, value }) => [field, value])) : undefined;
}

function looksLikeRecord(item: unknown): item is JsonObject {
  if (!isObject(item)) return false;
  const keys = Object.keys(item);
  return keys.some((key) => OWN_PARTS.test(key) || /time/i.test(key)) || dialectByKeys(keys) !== undefined;
}
