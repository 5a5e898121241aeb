import { activeContext } from "../context/context.js";
import { isError, messageOf, readProperty } from "../record/exception.js";
import { isObject } from "../record/json.js";
import type { RecordParts } from "../record/line.js";
import { describeKnownKind } from "../record/plain.js";
import { encodeValue } from "../record/value.js";
import type { Bindings } from "./bindings.js";
import { addField, copyFields, type Fields, spreadException } from "./fields.js";
import type { Route } from "./route.js";

/** The message and the fields of a log call, without the envelope. */
export interface Composed {
  readonly body: string;
  readonly parts: RecordParts;
}

/** Merges a call's first argument and message with its logger's bindings and with the active context. */
export function compose(
  route: Pick<Route, "redaction" | "activeSpan" | "activeFields">,
  bindings: Bindings,
  firstArgument: object | null,
  message: unknown,
): Composed {
  const { redaction } = route;
  const { serializers } = bindings;
  let fields = firstArgument === null ? undefined : fieldsOfFirstArgument(firstArgument);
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
  context?.addTo(parts, fields, bindings.fields, redaction);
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

function fieldsOfFirstArgument(firstArgument: object): Fields {
  if (firstArgument.constructor === Object) return firstArgument as Fields;
  if (isError(firstArgument)) return { err: firstArgument };
  const described = describeKnownKind(firstArgument) ?? firstArgument;
  return (isObject(described) || described === firstArgument ? described : { value: described }) as Fields;
}

/** The message of a call that passed none: its `msg` field or its error's, as in pino. */
function messageFromFields(fields: Fields): [string, Fields] {
  const message = readProperty(fields, "msg");
  if (typeof message === "string") return [message, copyFields(fields, "msg")];
  const error = readProperty(fields, "err") ?? readProperty(fields, "error");
  return [isError(error) ? messageOf(error) : "", fields];
}
