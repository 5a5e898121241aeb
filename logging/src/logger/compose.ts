import { activeContext } from "../context/context.js";
import { isError, messageOf, readProperty } from "../record/exception.js";
import type { RecordParts } from "../record/line.js";
import { encodeValue } from "../record/value.js";
import type { Bindings } from "./bindings.js";
import { addField, copyFields, type Fields, spreadException } from "./fields.js";
import type { Route } from "./route.js";

/** What a log call says, less its envelope. */
export interface Composed {
  readonly body: string;
  readonly parts: RecordParts;
}

/** Joins a call's subject and message with its logger's bindings and with the context in which it runs. */
export function compose(
  route: Pick<Route, "redaction" | "activeSpan" | "activeFields">,
  bindings: Bindings,
  subject: object | null,
  message: unknown,
): Composed {
  const { redaction } = route;
  const { serializers } = bindings;
  let fields = subject === null ? undefined : ((subject instanceof Error ? { err: subject } : subject) as Fields);
  let body = message;
  if (fields !== undefined) {
    if (body === undefined) [body, fields] = messageFromFields(fields);
    fields = spreadException(fields, serializers);
  }
  const parts = bindings.begin(fields, redaction);
  if (fields !== undefined) {
    for (const key of Object.keys(fields)) addField(parts, key, readProperty(fields, key), serializers, redaction);
  }
  const context = activeContext();
  context?.addTo(parts, bindings.fields, fields, redaction);
  const ambient = route.activeFields?.();
  for (const key in ambient) {
    const isTaken = [fields, bindings.fields, context?.fields].some((other) => other && key in other);
    if (!isTaken) addField(parts, key, ambient[key], serializers, redaction);
  }
  if (parts.traceId === undefined) {
    const span = route.activeSpan?.();
    parts.traceId = span?.traceId;
    parts.spanId ??= span?.spanId;
  }
  return { body: typeof body === "string" ? body : (encodeValue(body, redaction) ?? ""), parts };
}

/** The message of a call that passed none: its `msg` field or its error's, as in pino. */
function messageFromFields(fields: Fields): [string, Fields] {
  if (isError(fields)) return [messageOf(fields), { err: fields }];
  const message = readProperty(fields, "msg");
  if (typeof message === "string") return [message, copyFields(fields, "msg")];
  const error = readProperty(fields, "err") ?? readProperty(fields, "error");
  return [isError(error) ? messageOf(error) : "", fields];
}
