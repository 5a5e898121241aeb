import type { Message } from "./decode.js";

/** The log records, spans or metrics of one resource, each with its scope. */
export interface ResourceItems {
  /** Undefined if the sender described none. */
  readonly resource: Message | undefined;
  readonly items: { readonly scope: Message; readonly item: Message }[];
}

/** The members of a repeated field. */
export function listOf(message: Message, name: string): Message[] {
  return (message[name] ?? []) as Message[];
}

/** Opens the two layers that every export request has around its items. */
export function itemsByResource(request: Message, signal: "logs" | "spans" | "metrics"): ResourceItems[] {
  return listOf(request, `resource_${signal}`).map((group) => {
    const { attributes, ...rest } = (group.resource ?? {}) as Message;
    const resource = { ...(attributes as Message), ...prefixed("otel.", { ...rest, schema_url: group.schema_url }) };
    const items = listOf(group, `scope_${signal}`).flatMap((scoped) => {
      const scope = { ...(scoped.scope as Message), schema_url: scoped.schema_url };
      return listOf(scoped, signal === "logs" ? "log_records" : signal).map((item) => ({ scope, item }));
    });
    return { resource: Object.keys(resource).length > 0 ? resource : undefined, items };
  });
}

/** The members of a message that have a value, under longer names. */
export function prefixed(prefix: string, message: Message): Message {
  const result: Message = {};
  for (const name in message) if (message[name] !== undefined) result[prefix + name] = message[name];
  return result;
}
