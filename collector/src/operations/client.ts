// The typed client of the operations. It takes only types from the registry, so the web page and the commands can use
// it without loading any of the collector.
import type { Operations } from "./registry.js";
import type { JsonResponse } from "./responses.js";

/** An operation's method and its path below `/api/v1`, such as `GET /traces/:id`. */
export type OperationKey = keyof Operations;

/** The response of an operation. */
export type ResponseOf<Key extends OperationKey> = JsonResponse<Operations[Key]["output"]>;

type PathParameter<Key extends string> = Key extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${string}`
    ? Name
    : Rest
  : never;

/** The input of an operation. Values often come from flags and forms as text, so only the collector checks them. */
export type InputOf<Key extends OperationKey> = { readonly [Name in PathParameter<Key>]: string } & {
  readonly [Name in keyof Operations[Key]["input"]]?: unknown;
};

/** The input as a function's arguments. It may be left out if the path has no parameter. */
export type InputArgument<Key extends OperationKey> = [PathParameter<Key>] extends [never]
  ? [input?: InputOf<Key>]
  : [input: InputOf<Key>];

/** Calls operations, over HTTP or in the collector's own process. */
export interface Client {
  call<Key extends OperationKey>(key: Key, ...input: InputArgument<Key>): Promise<ResponseOf<Key>>;
}

/** An HTTP request, with a path that is relative to the collector's address. */
export interface ApiRequest {
  readonly method: string;
  readonly path: string;
  readonly body: string | undefined;
}

/** The request for a route. The input fills the path, and the rest of it is the body of a POST or else the query. */
export function requestFor(key: string, input: object = {}): ApiRequest {
  const [method = "", template = ""] = key.split(" ");
  const rest = new Map(Object.entries(input).filter(([, value]) => value !== undefined));
  const path = `api/v1${template}`.replace(/:(\w+)/g, (_match, name: string) => {
    const value = rest.get(name);
    rest.delete(name);
    return encodeURIComponent(value);
  });
  if (method === "POST")
    return { method, path, body: JSON.stringify(template.includes(":") ? Object.fromEntries(rest) : input) };
  return { method, path: rest.size > 0 ? `${path}?${new URLSearchParams([...rest])}` : path, body: undefined };
}
