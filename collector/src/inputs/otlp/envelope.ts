import { stringifyJson } from "@logferry/logging/internal";
import { CollectorError } from "@logferry/telemetry";
import type { Field, Type } from "protobufjs";
import { BadRecord, orBadRecord } from "../../formats/parsed-record.js";
import type { SubmittedRecord } from "../../ingest/submission.js";
import { LIMITS } from "../../limits/limits.js";
import type { Steps } from "../../load/time-slices.js";
import { readSentRecord } from "../long-records/reading-thread.js";
import { JsonScanner } from "../outline/json-scanner.js";
import { type InnerField, Malformed, type Outline, outlineOf } from "../outline/outline.js";
import { ProtobufScanner } from "../outline/protobuf-scanner.js";
import type { RequestBudget } from "../request-budget.js";
import { decodeMessage, type Encoding, type Message, SCHEMA, snakeCase } from "./decode.js";

/** The body of an export request. JSON is in UTF-8. */
export interface ExportBody {
  readonly bytes: Buffer;
  readonly encoding: Encoding;
}

/** What a log record, a span or a point inherits from the messages that enclose it. */
export interface ItemContext {
  readonly encoding: Encoding;
  /** The item's type in the schema. */
  readonly typeName: string;
  readonly scope: Message;
  /** For a point: its metric. The members specific to the metric's type are nested under that type's name. */
  readonly metric?: Message;
}

/** Says where the items of one signal are in a request, and how to parse each. */
export interface ItemReader<Item extends SubmittedRecord> {
  readonly layers: readonly OtlpField[];
  /** The module that exports `read`. */
  readonly moduleUrl: string;
  read(bytes: Buffer, itemContext: ItemContext): Item | BadRecord;
}

/** The records parsed from one resource's items. */
export interface ResourceRecords<Item> {
  /** Undefined if the sender described none. */
  readonly resource: Message | undefined;
  readonly records: (Item | BadRecord)[];
}

interface OtlpField extends InnerField {
  /** The type of its values. */
  readonly type: Type;
}

/** Describes the nesting of a request type. The path lists the field names of each layer, from the outside in. */
export function layersOf(typeName: string, [names = [], ...deeper]: readonly string[][]): OtlpField[] {
  return names.map((name) => {
    const { id, repeated, type } = SCHEMA.lookupType(typeName).fields[name] as Field;
    const inner = deeper.length > 0 ? layersOf(type, deeper) : undefined;
    return { names: [name, snakeCase(name)], id, repeated, inner, type: SCHEMA.lookupType(type) };
  });
}

/** Reads an export request. Throws a `CollectorError` if its items cannot be found, or are too many or too large. */
export function* readExport<Item extends SubmittedRecord>(
  body: ExportBody,
  reader: ItemReader<Item>,
  budget: RequestBudget,
): Steps<ResourceRecords<Item>[]> {
  const groups: ResourceRecords<Item>[] = [];
  for (const outline of yield* outlineResources(body, reader.layers, budget)) {
    const resource = orBadRecord(() => resourceOf(headOf(outline, body)));
    const isBad = resource instanceof BadRecord;
    const records: (Item | BadRecord)[] = [];
    const reading = { body, reader, budget, records };
    for (const scoped of outline.children) yield* readLayer(scoped, isBad ? resource : { scope: {} }, reading);
    groups.push({ resource: isBad ? undefined : resource, records });
  }
  return groups;
}

function* outlineResources(
  { bytes, encoding }: ExportBody,
  layers: readonly OtlpField[],
  budget: RequestBudget,
): Steps<readonly Outline[]> {
  if (bytes.length === 0) return [];
  const scanner = encoding === "JSON" ? new JsonScanner(bytes) : new ProtobufScanner(bytes);
  try {
    return (yield* outlineOf(scanner, layers, budget))?.children ?? [];
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new CollectorError("invalid", `The request is not OTLP ${encoding}: ${error.message}.`);
  }
}

type Layers = Pick<ItemContext, "scope" | "metric">;

interface Reading<Item extends SubmittedRecord> {
  readonly body: ExportBody;
  readonly reader: ItemReader<Item>;
  readonly budget: RequestBudget;
  readonly records: (Item | BadRecord)[];
}

/** Reads the items in a scope or a metric. If an enclosing layer is invalid, each item is rejected for that reason. */
function* readLayer<Item extends SubmittedRecord>(
  outline: Outline,
  outer: Layers | BadRecord,
  reading: Reading<Item>,
  outerSize = 0,
): Steps<void> {
  const { body, reader, budget, records } = reading;
  const field = outline.field as OtlpField;
  yield;
  const head = outer instanceof BadRecord ? outer : orBadRecord(() => headOf(outline, body));
  const layers = head instanceof BadRecord ? head : withLayer(outer as Layers, field, head);
  const copiedSize = head instanceof BadRecord ? 0 : outerSize + stringifyJson(head).length;
  for (const child of outline.children) yield* readLayer(child, layers, reading, copiedSize);

  const [{ type }] = field.inner as [OtlpField];
  const itemContext =
    layers instanceof BadRecord ? layers : { ...layers, encoding: body.encoding, typeName: type.name };
  for (const { start, end } of outline.records) {
    const record =
      itemContext instanceof BadRecord
        ? itemContext
        : yield* readSentRecord(reader.moduleUrl, reader.read, body.bytes.subarray(start, end), itemContext);
    budget.charge(record, end - start, copiedSize);
    records.push(record);
  }
}

/** Decodes a log record, a span or a point. Throws a {@link BadRecord}. */
export function decodeItem(bytes: Buffer, { typeName, encoding }: ItemContext): Message {
  return decodeMessage(SCHEMA.get(typeName) as Type, bytes, encoding);
}

function headOf({ field, head }: Outline, { encoding }: ExportBody): Message {
  const { type } = field as OtlpField;
  if (head) return decodeMessage(type, head, encoding);
  throw new BadRecord(`The ${type.name} has more than the limit of ${LIMITS.headBytes} bytes beside its records.`);
}

function resourceOf({ resource: described = {}, schema_url }: Message): Message | undefined {
  const { attributes, ...rest } = described as Message;
  const resource = { ...(attributes as Message), ...prefixed("otel.", { ...rest, schema_url }) };
  return Object.keys(resource).length > 0 ? resource : undefined;
}

function withLayer(outer: Layers, { type, names }: OtlpField, head: Message): Layers {
  if (type.name.startsWith("Scope"))
    return { ...outer, scope: { ...(head.scope as Message), schema_url: head.schema_url } };
  if (type.name === "Metric") return { ...outer, metric: head };
  return { ...outer, metric: { ...outer.metric, [names[1] as string]: head } };
}

/** Copies the defined members of a message, with a prefix on their names. */
export function prefixed(prefix: string, message: Message): Message {
  const result: Message = {};
  for (const name in message) if (message[name] !== undefined) result[prefix + name] = message[name];
  return result;
}
