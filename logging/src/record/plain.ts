// Converts the objects that JSON would print as `{}` or at great length into a useful form. Types are recognised by
// their tag or their methods, since `instanceof` fails for another realm's objects and for a library's own copy of a
// class.
import { maskHeaders } from "./credentials.js";
import { describeError, isError } from "./exception.js";

const MAX_BINARY_BYTES = 1024;
const MAX_TYPED_ITEMS = 100;

/** An object as plain data or text, or the object itself. Its members are left as they are. */
export function toPlain(value: object): unknown {
  if (value.constructor === Object && !("toJSON" in value)) return value;
  if (Array.isArray(value) && !("toJSON" in value)) return value;
  if (isError(value)) return describeError(value);
  const { toJSON } = value as { toJSON?: unknown };
  // A Buffer's own `toJSON` gives a number for each byte.
  if (typeof toJSON === "function" && !ArrayBuffer.isView(value)) return toJSON.call(value);
  return describeKnownKind(value) ?? value;
}

/** Describes a known built-in type. Returns undefined for any other object, which its own members describe best. */
export function describeKnownKind(value: object): unknown {
  const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (ArrayBuffer.isView(value)) return describeBinary(value, kind);
  if (value instanceof Map || kind === "Map") return fromEntries(value as Map<unknown, unknown>);
  if (value instanceof Set || kind === "Set") return [...(value as Set<unknown>)];
  return describeBuiltIn(value, kind) ?? summariseConnection(value);
}

function fromEntries(map: Map<unknown, unknown>): object {
  return Object.fromEntries(Array.from(map, ([key, item]) => [String(key), item]));
}

function describeBinary(view: ArrayBufferView, kind: string): unknown {
  if (kind === "DataView") return `[${view.byteLength} bytes]`;
  const items = view as Uint8Array;
  if (kind !== "Uint8Array") return items.length > MAX_TYPED_ITEMS ? `[${kind} of ${items.length}]` : [...items];
  return items.length > MAX_BINARY_BYTES ? `[${items.length} bytes]` : btoa(String.fromCharCode(...items));
}

function describeBuiltIn(value: object, kind: string): unknown {
  switch (kind) {
    case "Headers":
      return maskHeaders(groupByName(value as Headers));
    case "URLSearchParams":
    case "FormData":
      return groupByName(value as Iterable<[string, unknown]>);
    case "Request": {
      const { method, url } = value as Request;
      return { method, url: withoutQuery(url) };
    }
    case "Response": {
      const { status, statusText, url } = value as Response;
      return { status, statusText, url: withoutQuery(url) };
    }
    case "ArrayBuffer":
    case "SharedArrayBuffer":
      return `[${(value as ArrayBuffer).byteLength} bytes]`;
    case "Blob":
    case "File":
      return `[${kind} of ${(value as Blob).size} bytes]`;
    case "RegExp":
      return String(value);
    case "Boolean":
    case "Number":
    case "String":
      return value.valueOf();
    case "Promise":
    case "ReadableStream":
    case "WeakMap":
    case "WeakSet":
    case "WritableStream":
      return `[${kind}]`;
    default:
      return undefined;
  }
}

/** A name that is there more than once gets an array. */
function groupByName(pairs: Iterable<[string, unknown]>): Record<string, unknown> {
  const groups: Record<string, unknown> = Object.create(null);
  for (const [name, value] of pairs) {
    const earlier = groups[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else groups[name] = earlier === undefined ? value : [earlier, value];
  }
  return groups;
}

/** Node's requests, sockets, servers and agents refer to one another, and to the raw text of every header. */
function summariseConnection(value: object): unknown {
  const object = value as Record<string, unknown>;
  const has = (method: string) => typeof object[method] === "function";
  if (!has("on")) return undefined;
  if ((has("setHeader") && has("pipe")) || "rawHeaders" in object) {
    const { method, host, statusCode, url, path } = object;
    // A response has null for a method, and a request for a status.
    return { method: method ?? undefined, host, url: withoutQuery(url || path), statusCode: statusCode ?? undefined };
  }
  const isStream = "_readableState" in object || "_writableState" in object;
  const isAgent = "freeSockets" in object || (has("dispatch") && has("upgrade"));
  const isConnection = isStream || isAgent || has("getConnections");
  return isConnection ? `[${value.constructor?.name}]` : undefined;
}

/** A query may hold a secret, which redaction cannot reach inside the text. */
function withoutQuery(url: unknown): string | undefined {
  return typeof url === "string" ? url.split("?", 1)[0] : undefined;
}
